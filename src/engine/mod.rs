//! The rulebook as a pure state machine.
