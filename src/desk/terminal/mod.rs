//! Everything between a [`Desk`](super::Desk) and a real terminal, local or at the far end of SSH.

mod abilities;
#[cfg(any(not(unix), test))]
mod console;
mod decoder;
mod event_loop;
mod frame_rate;
mod local;
mod save;
mod screen;
#[cfg(unix)]
mod unix;

pub use abilities::{VARIABLES, abilities};
pub use event_loop::{TerminalChannels, TerminalEvent, run};
pub use frame_rate::FrameRate;
pub use local::LocalTerminal;
pub use screen::{LEAVE, enter};
