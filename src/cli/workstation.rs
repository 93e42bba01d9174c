//! Opens the workstation on this terminal, for every command that has one.
