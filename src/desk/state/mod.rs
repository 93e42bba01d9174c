//! The data that panes and popups share: what the floor has said, what the desk has asked, and
//! where its user is.

mod context;
mod left_open;
mod mirror;
mod navigation;
mod notices;
mod outbox;
mod presses;
mod selection;
mod symbol;

pub use context::{DeskContext, SeatContext};
pub use left_open::LeftOpen;
pub use mirror::Mirror;
pub use navigation::{Navigation, View};
pub use notices::Notices;
pub use outbox::{Outbox, SentRequest};
pub use presses::{Press, Presses};
pub use selection::{RowKey, SeatSelection};
pub use symbol::SymbolState;

use std::collections::VecDeque;
use std::time::Instant;

use super::screen;
use crate::desk::prelude::*;
use crate::desk::settings::Settings;
use crate::market::Qty;
use crate::protocol::LinkState;

pub struct DeskState {
    pub settings: Settings,
    pub can_save: bool,
    /// The time of the event being handled.
    pub now: Instant,
    /// `None` until the floor's first snapshot.
    pub mirror: Option<Mirror>,
    pub link: LinkState,
    pub outbox: Outbox,
    pub notices: Notices,
    /// Shown until the first key or click.
    pub greeting: Option<Phrase>,
    pub navigation: Navigation,
    /// The size that a new ticket begins with.
    pub order_size: Qty,
    /// The command lines that have been run, oldest first.
    pub history: VecDeque<String>,
    /// The user has had a fill and read a story, so the tips for beginners stop.
    pub coached: bool,
    pub presses: Presses,
}

impl DeskState {
    pub fn new(settings: Settings, now: Instant) -> DeskState {
        DeskState {
            order_size: settings.sizes()[1],
            settings,
            can_save: true,
            now,
            mirror: None,
            link: LinkState::Live,
            outbox: Outbox::default(),
            notices: Notices::default(),
            greeting: None,
            navigation: Navigation::default(),
            history: VecDeque::new(),
            coached: false,
            presses: Presses::default(),
        }
    }

    /// For the seat that acts in `view`. `None` if the link holds no such seat.
    pub fn context_in(&self, view: View) -> Option<SeatContext<'_>> {
        let (mirror, selection) = (self.mirror.as_ref()?, self.navigation.selection_in(view));
        Some(SeatContext {
            mirror,
            selection,
            seat: mirror.seat(selection.seat?)?,
            keymap: self.settings.keymap(),
            flagged: &self.notices.flagged,
            order_size: self.order_size,
        })
    }

    pub fn context(&self) -> Option<SeatContext<'_>> {
        self.context_in(self.navigation.view)
    }

    pub fn say(&mut self, text: Phrase) {
        self.notices.answer(text, self.now);
    }

    /// Gives each seat a symbol, moves the focus off a pane that has gone, and clears the selected
    /// symbol's flag.
    pub fn repair_selections(&mut self) {
        for desk in View::DESKS {
            if let Some(ctx) = self.context_in(desk).filter(|ctx| ctx.selection.symbol.is_none()) {
                let first = ctx.symbols().next().map(SymbolState::ticker);
                self.navigation.selections[desk as usize].symbol = first;
            }
        }
        let panes = self.tab_order();
        if let Some(&first) = panes.first().filter(|_| !panes.contains(&self.navigation.focus())) {
            self.navigation.set_focus(first);
        }
        let selected = self.navigation.selection().symbol;
        self.notices.flagged.retain(|&symbol| Some(symbol) != selected);
    }

    pub fn tab_order(&self) -> Vec<PaneId> {
        self.context().map(|ctx| screen::tab_order(ctx, self.navigation.view)).unwrap_or_default()
    }
}
