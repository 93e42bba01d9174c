//! The panes that the views are made of.

mod accounts;
mod activity;
mod chart;
mod customers;
pub mod drill;
pub mod ladder;
mod list;
mod obligations;
pub mod orders;
mod symbols;
mod tape;

use std::ops::{Index, IndexMut};

use strum::VariantArray;

pub use accounts::{account_cells, totals_cells};
pub use activity::{activity_cells, activity_text};
pub use customers::customer_cells;
use list::{ListKind, ListPane};
pub use obligations::{miss_lines, obligation_cells};
pub use symbols::{status, waiting_badge};

use crate::desk::prelude::*;

/// In the order in which Tab visits them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum PaneId {
    Drill,
    Ladder,
    Orders,
    Activity,
    Tape,
    News,
    Symbols,
    Accounts,
    Customers,
    Fills,
    Chart,
    Obligations,
}

impl PaneId {
    fn create(&self) -> Box<dyn Pane> {
        let list = |kind, rows| Box::new(ListPane::new(kind, rows));
        match self {
            PaneId::Drill => Box::<drill::DrillPane>::default(),
            PaneId::Ladder => Box::<ladder::LadderPane>::default(),
            PaneId::Orders => list(ListKind::Orders, orders::list),
            PaneId::Activity => list(ListKind::Log, activity::own),
            PaneId::Tape => list(ListKind::Log, tape::list),
            PaneId::News => list(ListKind::Log, activity::news),
            PaneId::Symbols => list(ListKind::Symbols, symbols::list),
            PaneId::Accounts => list(ListKind::Symbols, accounts::list),
            PaneId::Customers => list(ListKind::Customers, customers::list),
            PaneId::Fills => list(ListKind::Log, activity::fills),
            PaneId::Chart => Box::new(chart::ChartPane),
            PaneId::Obligations => Box::new(obligations::ObligationsPane),
        }
    }
}

/// A pane that only shows something needs only `draw`.
pub trait Pane: Send {
    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea);

    fn handle(&mut self, _: SeatContext, _: PaneEvent) -> Option<Intent> {
        None
    }

    /// What Enter does while this pane has the focus.
    fn confirm_action(&self) -> Action {
        Action::Why
    }

    /// Its own keys, for the hint bar.
    fn hints(&self, _: SeatContext) -> Vec<Hint> {
        Vec::new()
    }

    /// Handles Escape. Returns whether there was anything to undo.
    fn go_back(&mut self) -> bool {
        false
    }

    /// Forgets the reader's place, because its contents have been replaced.
    fn rewind(&mut self) {}

    fn as_list(&self) -> Option<&ListPane> {
        None
    }
}

#[derive(Clone)]
pub enum PaneEvent {
    Move(Move),
    /// To the next or previous row, wrapping round.
    Cycle {
        forward: bool,
    },
    Click(ClickTarget),
    TabbedTo,
    SetFilter(String),
    FilterConfirmed,
}

#[derive(Clone, Copy)]
pub struct PaneArea {
    pub area: Rect,
    pub borders: PaneBorders,
    pub focused: bool,
}

impl PaneArea {
    fn frame(self, canvas: &mut Canvas, title: Phrase) -> Rect {
        canvas.frame(self.area, self.borders, self.focused, title)
    }
}

/// One of each pane.
pub struct Panes(Vec<Box<dyn Pane>>);

impl Default for Panes {
    fn default() -> Panes {
        Panes(PaneId::VARIANTS.iter().map(PaneId::create).collect())
    }
}

impl Index<PaneId> for Panes {
    type Output = Box<dyn Pane>;

    fn index(&self, id: PaneId) -> &Box<dyn Pane> {
        &self.0[id as usize]
    }
}

impl IndexMut<PaneId> for Panes {
    fn index_mut(&mut self, id: PaneId) -> &mut Box<dyn Pane> {
        &mut self.0[id as usize]
    }
}
