//! The workstation: state, actions, keymap, theme and one file per pane.

mod action;

pub use action::{Action, Context, Group};
