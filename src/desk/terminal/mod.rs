//! Everything between a [`Desk`](super::Desk) and a real terminal, local or at the far end of SSH.

mod abilities;
#[cfg(any(not(unix), test))]
mod console;
mod decoder;
mod local;
mod pace;
mod save;
mod screen;
mod session;
#[cfg(unix)]
mod unix;

pub use abilities::{VARIABLES, abilities};
pub use local::LocalTerminal;
pub use pace::FrameRate;
pub use screen::{LEAVE, enter};
pub use session::{TerminalChannels, TerminalEvent, run};
