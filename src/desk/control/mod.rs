//! How a desk answers: to keys, the mouse and typed commands, and to what the floor tells it.

mod command;
mod dispatch;
mod hearing;
mod keys;
mod legal;
mod mouse;
mod moving;
mod practice;
mod trading;
mod verb;
mod watch;

pub use command::{Command, usage};
pub use keys::Presses;
#[cfg(feature = "internals")]
pub use verb::Verb;
