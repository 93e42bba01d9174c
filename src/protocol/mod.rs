//! The messages between a floor and a workstation.
