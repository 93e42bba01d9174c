//! Where the user is: the view on screen, the seat that acts, and the focused pane.

use ratatui::layout::Size;

use super::SeatSelection;
use crate::desk::prelude::*;
use crate::market::{Role, Ticker};
use crate::protocol::{Drill, SeatInfo};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The DMM's desk. A seat that does not trade uses it too.
    Dmm,
    /// The Floor broker's desk. A member uses it too.
    Broker,
    Tape,
    Day,
}

impl View {
    pub const DESKS: [View; 2] = [View::Dmm, View::Broker];

    pub const fn is_desk(self) -> bool {
        matches!(self, View::Dmm | View::Broker)
    }

    fn of(seat: &SeatInfo) -> View {
        if matches!(seat.role, Role::Broker | Role::Member) { View::Broker } else { View::Dmm }
    }
}

pub struct Navigation {
    /// Of the whole window.
    pub size: Size,
    pub view: View,
    /// The desk shown last. Its seat also acts in the Tape and Day views.
    pub active_desk: View,
    /// One for each of [`View::DESKS`].
    pub selections: [SeatSelection; 2],
    /// One for each view.
    focus: [PaneId; 4],
}

impl Default for Navigation {
    fn default() -> Navigation {
        Navigation {
            size: Size::ZERO,
            view: View::Dmm,
            active_desk: View::Dmm,
            selections: [SeatSelection::NONE; 2],
            focus: [PaneId::Ladder, PaneId::Ladder, PaneId::Tape, PaneId::Accounts],
        }
    }
}

impl Navigation {
    /// Which of [`View::DESKS`] supplies the seat and the panes of `view`.
    pub fn desk_index(&self, view: View) -> usize {
        (if view.is_desk() { view } else { self.active_desk }) as usize
    }

    pub fn selection_in(&self, view: View) -> &SeatSelection {
        &self.selections[self.desk_index(view)]
    }

    pub fn selection(&self) -> &SeatSelection {
        self.selection_in(self.active_desk)
    }

    pub fn selection_mut(&mut self) -> &mut SeatSelection {
        &mut self.selections[self.active_desk as usize]
    }

    pub fn focus_in(&self, view: View) -> PaneId {
        self.focus[view as usize]
    }

    pub fn focus(&self) -> PaneId {
        self.focus_in(self.view)
    }

    pub fn set_focus(&mut self, pane: PaneId) {
        self.focus[self.view as usize] = pane;
    }

    /// The pane that a filter applies to. The ladder has no rows, so from there it is the orders.
    pub fn pane_to_filter(&self) -> PaneId {
        if self.focus() == PaneId::Ladder { PaneId::Orders } else { self.focus() }
    }

    fn seat<'a>(&self, mirror: &'a Mirror, desk: View) -> Option<&'a SeatInfo> {
        mirror.seat(self.selection_in(desk).seat?)
    }

    fn lists(&self, mirror: &Mirror, desk: View, ticker: Ticker) -> bool {
        let seat = self.seat(mirror, desk);
        seat.is_some_and(|seat| mirror.symbols_of(seat).any(|symbol| symbol.ticker() == ticker))
    }

    /// Whether the window is wide enough for the two desks side by side, and the link has both.
    pub fn shows_both_desks(&self, mirror: &Mirror) -> bool {
        self.size.width >= 180
            && mirror.drill.is_none()
            && View::DESKS.into_iter().all(|desk| self.seat(mirror, desk).is_some())
    }

    pub fn show_view(&mut self, mirror: &Mirror, view: View) {
        if view.is_desk() && view != self.active_desk {
            // With one desk on screen at a time, keep the symbol if the other desk lists it.
            let symbol = self.selection().symbol.filter(|_| !self.shows_both_desks(mirror));
            self.active_desk = view;
            if let Some(symbol) = symbol.filter(|&symbol| self.lists(mirror, view, symbol)) {
                self.selection_mut().select_symbol(symbol);
            }
        }
        self.view = view;
    }

    /// Changes desk if only the other one lists the symbol.
    pub fn go_to_symbol(&mut self, mirror: &Mirror, symbol: Ticker) {
        let lists = |&desk: &View| self.lists(mirror, desk, symbol);
        if let Some(desk) = [self.active_desk].into_iter().chain(View::DESKS).find(lists) {
            self.active_desk = desk;
            self.view = if self.view.is_desk() { desk } else { self.view };
        }
        self.selection_mut().select_symbol(symbol);
    }

    /// After a snapshot: keeps the seats and symbols that still exist, and fills an empty desk.
    pub fn take_seats(&mut self, mirror: &Mirror, same_floor: bool) {
        if !same_floor {
            *self = Navigation { size: self.size, ..Navigation::default() };
        }
        for (selection, desk) in self.selections.iter_mut().zip(View::DESKS) {
            let held = selection.seat.and_then(|seat| mirror.seat(seat));
            let first = mirror.seats.iter().find(|seat| View::of(seat) == desk);
            selection.seat = held.or(first).map(|seat| seat.name);
            selection.symbol.take_if(|symbol| mirror.symbol(*symbol).is_none());
        }
        if !same_floor || self.selection().seat.is_none() {
            self.active_desk = mirror.seats.first().map_or(View::Dmm, View::of);
            self.view = self.active_desk;
        }
    }

    /// Goes to the seat and the symbol that a drill's line is about.
    pub fn follow_drill(&mut self, mirror: &Mirror, drill: &Drill) {
        if let Some(seat) = drill.seat.and_then(|seat| mirror.seat(seat)) {
            self.selections[View::of(seat) as usize].seat = Some(seat.name);
            self.show_view(mirror, View::of(seat));
        }
        for selection in &mut self.selections {
            drill.symbol.into_iter().for_each(|symbol| selection.select_symbol(symbol));
            selection.follow_market();
        }
        self.focus[self.active_desk as usize] = PaneId::Drill;
    }
}
