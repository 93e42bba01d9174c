//! Who may connect to a shared floor, and how they prove it.

mod roster;
mod ssh_key;
mod store;
mod token;

pub use roster::{Roster, SeatGrant};
pub use ssh_key::SshKey;
pub use store::{SeatStore, StoreError};
pub use token::Token;

use crate::floor::HOUSE;
use crate::protocol::SeatName;

/// The SSH user name of a visitor, which no seat may have.
pub const DEMO: &str = "demo";

pub fn check_name(name: SeatName) -> Result<(), &'static str> {
    if name.as_str().eq_ignore_ascii_case(DEMO) {
        Err("that name is kept for SSH visitors")
    } else if name.as_str().eq_ignore_ascii_case(HOUSE) {
        Err("that name is kept for the DMM of symbols that no seat has")
    } else {
        Ok(())
    }
}
