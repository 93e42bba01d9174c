//! What the tests of a shared floor are made from.

mod home;

pub use home::{Home, Ran};
