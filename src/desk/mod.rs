//! The workstation: state, actions, keymap, theme and one file per pane.
