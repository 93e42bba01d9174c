//! The workstation: state, actions, keymap, theme and one file per pane.

mod action;
pub mod keymap;
pub mod settings;
pub mod theme;

pub use action::{Action, Context, Group};
