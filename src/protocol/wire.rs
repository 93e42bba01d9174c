//! The envelope in which messages cross a network.
