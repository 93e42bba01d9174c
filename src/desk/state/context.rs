//! The read-only access to the desk that panes and popups are given.

use super::SeatSelection;
use crate::desk::keymap::Keymap;
use crate::desk::prelude::*;
use crate::market::{ClosingBell, Conditions, Direction, Price, Qty, Role, Side, Ticker, Time};
use crate::protocol::{
    Activity, ActivityKind, Cross, CustomerOrder, CustomerState, Position, SeatInfo, SeatName,
};

/// The whole desk, as a popup or a bar sees it.
#[derive(Clone, Copy)]
pub struct DeskContext<'a> {
    pub state: &'a DeskState,
    /// The active seat's context and panes.
    pub ctx: SeatContext<'a>,
    pub panes: &'a Panes,
}

impl<'a> DeskContext<'a> {
    pub fn new(state: &'a DeskState, panes: &'a [Panes; 2]) -> Option<DeskContext<'a>> {
        let panes = &panes[state.navigation.active_desk as usize];
        Some(DeskContext { state, ctx: state.context()?, panes })
    }

    pub fn view(self) -> View {
        self.state.navigation.view
    }

    pub fn focus(self) -> PaneId {
        self.state.navigation.focus()
    }
}

/// The floor, as one seat's panes see it.
#[derive(Clone, Copy)]
pub struct SeatContext<'a> {
    pub mirror: &'a Mirror,
    pub selection: &'a SeatSelection,
    pub seat: &'a SeatInfo,
    pub keymap: &'a Keymap,
    /// The symbols with an alert that has not been looked at.
    pub flagged: &'a [Ticker],
    pub order_size: Qty,
}

impl<'a> SeatContext<'a> {
    pub fn now(self) -> Option<Time> {
        self.mirror.clock.time
    }

    pub fn bell(self) -> ClosingBell {
        self.mirror.clock.bell
    }

    pub fn is_dmm(self) -> bool {
        self.seat.role == Role::Dmm
    }

    pub fn in_drill(self) -> bool {
        self.mirror.drill.is_some()
    }

    pub fn trades(self) -> bool {
        self.seat.role.trades() && !self.in_drill()
    }

    /// Whether something of `seat`'s belongs on this desk.
    pub fn shows(self, seat: SeatName) -> bool {
        self.mirror.floor.sees_all || seat == self.seat.name
    }

    /// In the selected symbol only.
    pub fn is_own_fill(self, entry: &Activity) -> bool {
        entry.kind == ActivityKind::Fill
            && entry.symbol == self.selection.symbol
            && entry.seat.is_some_and(|seat| self.shows(seat))
    }

    pub fn symbol(self) -> Option<&'a SymbolState> {
        self.mirror.symbol(self.selection.symbol?)
    }

    pub fn conditions(self) -> Option<&'a Conditions> {
        self.symbol()?.conditions()
    }

    pub fn symbols(self) -> impl Iterator<Item = &'a SymbolState> {
        self.mirror.symbols_of(self.seat)
    }

    /// This DMM's symbols whose auctions wait for it.
    pub fn waiting(self) -> impl Iterator<Item = (Time, &'a SymbolState)> {
        (self.symbols().filter(move |symbol| symbol.is_assigned_to(self.seat)))
            .filter_map(|symbol| Some((symbol.waiting_since()?, symbol)))
    }

    /// The selected symbol if it waits for its auction, or else the one that has waited longest, or
    /// else the selected one if it has an auction to preview.
    pub fn next_auction(self) -> Option<&'a SymbolState> {
        let is_other = |symbol: &SymbolState| Some(symbol.ticker()) != self.selection.symbol;
        let waiting = self.waiting().min_by_key(|&(since, symbol)| (is_other(symbol), since));
        waiting.map(|(_, symbol)| symbol).or(self.symbol()).filter(|it| it.auction.is_some())
    }

    /// The pinned price, or else one that follows the market. For a buy that is 10.01 if the quote
    /// is 10.00 x 10.05, and 10.00 if it is 10.00 x 10.01.
    pub fn price(self) -> Option<Price> {
        let side = self.selection.side;
        let following = || {
            let conditions = self.symbol()?.conditions()?;
            let (near, far) = (conditions.nbbo[side], conditions.nbbo[side.contra()]);
            let inside = near.and_then(|near| near.tick_behind(side.contra()));
            let inside = inside.filter(|&inside| far.is_some_and(|far| side.betters(far, inside)));
            inside.or(near).or(conditions.last).or(far).map(|price| price.round_behind(side))
        };
        self.selection.pinned.or_else(following)
    }

    /// A seat that cannot trade sees a price highlighted only if it has chosen one.
    pub fn highlighted(self) -> Option<Price> {
        if self.trades() { self.price() } else { self.selection.pinned }
    }

    pub fn positions(self) -> impl Iterator<Item = &'a Position> {
        self.mirror.symbols.iter().filter_map(|symbol| symbol.position(self.seat.name))
    }

    pub fn crosses(self) -> impl Iterator<Item = &'a Cross> {
        self.mirror.crosses.values().filter(move |cross| self.shows(cross.seat))
    }

    pub fn customers(self) -> impl DoubleEndedIterator<Item = &'a CustomerOrder> {
        self.mirror.customers.values().filter(move |order| self.shows(order.seat))
    }

    pub fn customers_to_work(self) -> impl Iterator<Item = &'a CustomerOrder> {
        self.customers().filter(|o| o.state == CustomerState::Open && !o.unworked().is_zero())
    }

    pub fn selected_customer(self) -> Option<&'a CustomerOrder> {
        self.customers().find(|order| Some(order.id) == self.selection.customer)
    }

    /// In the customers' list, the selected row. Elsewhere it prefers an order in the selected
    /// symbol, then the selected order, then the selected side, then the oldest.
    pub fn customer_to_work(self, focus: PaneId) -> Option<&'a CustomerOrder> {
        let selected = self.selected_customer().map(|order| order.id);
        let mut left = self.customers_to_work();
        match selected {
            Some(id) if focus == PaneId::Customers => left.find(|order| order.id == id),
            _ => left.min_by_key(|order| {
                let elsewhere = Some(order.symbol) != self.selection.symbol;
                (elsewhere, Some(order.id) != selected, order.side.side() != self.selection.side)
            }),
        }
    }

    /// A sale of more than the seat holds is short.
    pub fn default_direction(self, symbol: &SymbolState, side: Side, qty: Qty) -> Direction {
        let held = u64::try_from(symbol.shares(self.seat.name)).unwrap_or(0);
        if side == Side::Sell && qty.get() > held { Direction::Short } else { side.into() }
    }

    /// What to press for `action`: its key, or failing that its name on the command line.
    pub fn key(self, action: Action) -> Phrase {
        let context = action.contexts()[0];
        match self.keymap.key(context, action) {
            Some(key) => Phrase::new(key, StyleId::Key),
            None if context == KeyContext::Desk => {
                Phrase::new(format_args!(":{action}"), StyleId::Key)
            }
            None => Phrase::new(action, StyleId::Key),
        }
    }
}
