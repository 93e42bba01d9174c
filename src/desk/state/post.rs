//! Where the user is: the views, their panes, and what is selected at each of the two desks.

use strum::EnumCount;

use crate::desk::Action;
use crate::desk::paint::ColumnWidths;
use crate::market::{OrderId, Price, Side, Ticker};
use crate::protocol::{ParentId, SeatName, TradeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The DMM's desk, which is also that of a seat that does not trade.
    Dmm,
    /// The Floor broker's desk, which is also a member's.
    Broker,
    Tape,
    Day,
}

impl View {
    pub const DESKS: [View; 2] = [View::Dmm, View::Broker];

    pub const fn is_desk(self) -> bool {
        matches!(self, View::Dmm | View::Broker)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount)]
pub enum Pane {
    Symbols,
    Customers,
    Ladder,
    Orders,
    Activity,
    Drill,
    Tape,
    News,
    Accounts,
    Chart,
    Obligations,
    Fills,
}

impl Pane {
    /// Whether its newest row comes first, and is the selected one until another is chosen.
    pub const fn is_log(self) -> bool {
        matches!(self, Pane::Activity | Pane::Tape | Pane::News | Pane::Fills)
    }

    pub const fn lists_symbols(self) -> bool {
        matches!(self, Pane::Symbols | Pane::Accounts)
    }
}

/// What a row is about. A selection is one of these and never a row's number, so that it stays
/// with its order however the list changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKey {
    Symbol(Ticker),
    Order(OrderId),
    Customer(ParentId),
    Logged(u64),
    Print(TradeId),
    /// A place in a list that never changes.
    Item(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Down the screen by so many rows; negative is up.
    By(isize),
    Top,
    Bottom,
}

impl Move {
    pub const PAGE: isize = 10;

    pub const fn of(action: Action) -> Option<Move> {
        Some(match action {
            Action::Up | Action::Previous => Move::By(-1),
            Action::Down | Action::Next => Move::By(1),
            Action::PageUp => Move::By(-Move::PAGE),
            Action::PageDown => Move::By(Move::PAGE),
            Action::Top => Move::Top,
            Action::Bottom => Move::Bottom,
            _ => return None,
        })
    }

    /// Where it leads from `at`, with `last` as far as it can go.
    pub fn from(self, at: usize, last: usize) -> usize {
        match self {
            Move::By(rows) => at.saturating_add_signed(rows).min(last),
            Move::Top => 0,
            Move::Bottom => last,
        }
    }
}

/// A list's selection, filter and scroll.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    pub key: Option<RowKey>,
    pub filter: String,
    /// The first row in view, which drawing adjusts.
    pub top: std::cell::Cell<usize>,
    /// The row in which the selection last was.
    pub row: std::cell::Cell<usize>,
    /// Drawing keeps these, so that columns hold still.
    pub widths: std::cell::RefCell<ColumnWidths>,
}

/// One seat's desk.
#[derive(Clone, Debug)]
pub struct Post {
    pub seat: Option<SeatName>,
    pub symbol: Option<Ticker>,
    /// The ladder's selected side.
    pub side: Side,
    /// The ladder's selected price. Without one the selection follows the market.
    pub pinned: Option<Price>,
    /// The price in the middle of the ladder, which drawing adjusts.
    pub centre: std::cell::Cell<Option<Price>>,
    cursors: [Cursor; Pane::COUNT],
}

impl Default for Post {
    fn default() -> Post {
        Post {
            seat: None,
            symbol: None,
            side: Side::Buy,
            pinned: None,
            centre: None.into(),
            cursors: Default::default(),
        }
    }
}

impl Post {
    pub fn cursor(&self, pane: Pane) -> &Cursor {
        &self.cursors[pane as usize]
    }

    pub fn cursor_mut(&mut self, pane: Pane) -> &mut Cursor {
        &mut self.cursors[pane as usize]
    }

    /// What was last selected in a list, whether or not it is still there.
    pub fn selected(&self, pane: Pane) -> Option<RowKey> {
        match pane.lists_symbols() {
            true => self.symbol.map(RowKey::Symbol),
            false => self.cursor(pane).key,
        }
    }

    pub fn select(&mut self, pane: Pane, key: Option<RowKey>) {
        match key {
            Some(RowKey::Symbol(symbol)) => self.show(symbol),
            _ => self.cursor_mut(pane).key = key,
        }
    }

    pub fn show(&mut self, symbol: Ticker) {
        if self.symbol.replace(symbol) != Some(symbol) {
            self.follow();
            self.select(Pane::Orders, None);
        }
    }

    /// Lets the ladder follow the market again.
    pub fn follow(&mut self) {
        self.pinned = None;
        self.centre.set(None);
    }
}

/// The next or previous of `choices`, going round; the first, if `from` is not among them.
pub fn cycle<T: Copy + PartialEq>(choices: &[T], from: T, forward: bool) -> T {
    let step = if forward { 1 } else { choices.len().saturating_sub(1) };
    let at = choices.iter().position(|&choice| choice == from);
    at.map(|at| choices[(at + step) % choices.len()]).or(choices.first().copied()).unwrap_or(from)
}
