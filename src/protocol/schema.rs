//! The protocol's JSON Schema.
