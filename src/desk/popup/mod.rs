//! What opens over the views and takes the keys. Tickets are popups too, in their own module.

mod command;
mod command_line;
mod filter;
mod help;
mod line_editor;
pub mod menus;
mod page;
mod picker;
mod report;
mod story;

use std::any::Any;

pub use command_line::CommandLine;
pub use filter::FilterLine;
pub use help::help;
use line_editor::LineEditor;
pub use page::{Page, PageContent};
use picker::{MenuItem, Picker};
pub use report::DayReport;

use crate::desk::prelude::*;
use crate::market::{AuctionRow, Ticker};

pub trait Popup: Any + Send {
    /// Most popups have a line of text to type in.
    fn key_context(&self) -> KeyContext {
        KeyContext::Prompt
    }

    /// Never sees `Back` or `Quit`, which work the same in every popup.
    fn handle(&mut self, desk: DeskContext, event: PopupEvent) -> Vec<Intent>;

    fn draw(&mut self, canvas: &mut Canvas, desk: DeskContext);

    /// Its keys, most useful first. `None` makes it a prompt, which draws itself in place of the
    /// message line and the hint bar, and leaves the focused pane lit.
    fn hints(&self, _: DeskContext) -> Option<Vec<Hint>> {
        None
    }

    /// Whether `key` is to be typed even though the keymap binds it.
    fn takes_as_text(&self, _key: Keystroke) -> bool {
        false
    }

    /// Undoes anything that it was only previewing.
    fn on_close(&self) -> Option<Intent> {
        None
    }
}

#[derive(Clone, Copy)]
pub enum PopupEvent<'a> {
    Action(Action),
    /// A key that the keymap does not bind.
    Key(Keystroke),
    Paste(&'a str),
    Click(ClickTarget),
    ClickOutside,
    Scroll(Move),
    /// Some symbol's auction table has changed.
    AuctionChanged,
    /// The floor's answer to a query about one price.
    AuctionRow(Ticker, AuctionRow),
}

impl PopupEvent<'_> {
    /// The step that an arrow key or the wheel asks for.
    fn movement(self) -> Option<Move> {
        match self {
            PopupEvent::Action(action) => Move::of(action),
            PopupEvent::Scroll(by) => Some(by),
            _ => None,
        }
    }
}
