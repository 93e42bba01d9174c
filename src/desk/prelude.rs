//! The names that nearly every pane, popup and bar is written with.

pub use itertools::Itertools;
pub use ratatui::layout::Rect;

pub use super::action::{Action, KeyContext, Move, cycle};
pub use super::intent::Intent;
pub use super::keymap::Keystroke;
pub use super::paint::figures::{self, optional, refusal};
pub use super::paint::*;
pub(super) use super::pane;
pub use super::pane::{Pane, PaneArea, PaneEvent, PaneId, Panes};
pub use super::popup::{Popup, PopupEvent};
pub use super::screen::Hint;
pub use super::state::{DeskContext, DeskState, Mirror, RowKey, SeatContext, SymbolState, View};
pub use super::theme::StyleId;
