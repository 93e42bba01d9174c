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
mod watch;

#[cfg(feature = "internals")]
pub use command::COMMANDS;
pub use command::{Command, form_of};
pub use keys::Presses;
