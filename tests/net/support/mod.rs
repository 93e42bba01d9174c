//! What the tests of a shared floor are made from.

mod bot;
mod home;
mod proxy;
mod server;

use std::time::{Duration, Instant};

pub use bot::{Bot, order};
pub use home::{Home, Ran};
pub use proxy::{Proxy, Way};
pub use server::{QUIET_FLOOR, Server};

/// How long anything is waited for. Only a failing test waits so long.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "it never came to pass that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
