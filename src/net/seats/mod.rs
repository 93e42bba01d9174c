//! Who may connect to a shared floor, and how they prove it.

mod roster;
mod ssh_key;
mod store;
mod token;

pub use roster::{Holder, Roster};
pub use ssh_key::SshKey;
pub use store::{SeatStore, StoreError};
pub use token::Token;

/// The SSH user name of a visitor, which no seat may have.
pub const DEMO: &str = "demo";
