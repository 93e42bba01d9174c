//! One seat's outlook on the floor, from which its panes and tickets are drawn.

use super::{Mirror, Pane, Post, RowKey, SymbolState};
use crate::desk::keymap::Keymap;
use crate::desk::paint::Phrase;
use crate::desk::theme::StyleId;
use crate::desk::{Action, KeyContext};
use crate::market::{Direction, OrderId, Price, Qty, Role, Side, Ticker, Time};
use crate::protocol::{Cross, CustomerOrder, CustomerState, SeatInfo, SeatName};

#[derive(Clone, Copy)]
pub struct SeatContext<'a> {
    pub mirror: &'a Mirror,
    pub post: &'a Post,
    pub seat: &'a SeatInfo,
    pub keymap: &'a Keymap,
    /// The symbols with an alert that has not been looked at.
    pub flagged: &'a [Ticker],
    /// The size that a ticket begins with.
    pub size: Qty,
}

impl<'a> SeatContext<'a> {
    pub fn now(self) -> Option<Time> {
        self.mirror.clock.time
    }

    pub fn is_dmm(self) -> bool {
        self.seat.role == Role::Dmm
    }

    pub fn trades(self) -> bool {
        self.seat.role.trades() && self.mirror.drill.is_none()
    }

    /// Whether something of `seat`'s belongs on this desk.
    pub fn shows(self, seat: SeatName) -> bool {
        self.mirror.floor.sees_all || seat == self.seat.name
    }

    pub fn symbol(self) -> Option<&'a SymbolState> {
        self.mirror.symbol(self.post.symbol?)
    }

    /// A DMM's assigned symbols; for any other seat, all of them.
    pub fn symbols(self) -> impl Iterator<Item = &'a SymbolState> {
        let all = !self.is_dmm() || self.mirror.floor.sees_all;
        self.mirror.symbols.iter().filter(move |symbol| all || symbol.trader(self.seat).assigned)
    }

    /// This DMM's symbols whose auctions wait for it.
    pub fn waiting(self) -> impl Iterator<Item = (Time, &'a SymbolState)> {
        (self.symbols().filter(move |symbol| symbol.trader(self.seat).assigned))
            .filter_map(|symbol| Some((symbol.waiting_since()?, symbol)))
    }

    /// The ladder's selected price. Until the user picks one it is the best on the selected side,
    /// or a tick better where the spread has room.
    pub fn price(self) -> Option<Price> {
        let side = self.post.side;
        let following = || {
            let conditions = self.symbol()?.conditions()?;
            let (near, far) = (conditions.nbbo[side], conditions.nbbo[side.contra()]);
            let inside = near.and_then(|near| near.tick_behind(side.contra()));
            let inside = inside.filter(|&inside| far.is_some_and(|far| side.betters(far, inside)));
            inside.or(near).or(conditions.last).or(far).map(|price| price.round_behind(side))
        };
        self.post.pinned.or_else(following)
    }

    /// The price that the ladder marks. Where no order can be sent, only one that the user chose.
    pub fn highlighted(self) -> Option<Price> {
        if self.trades() { self.price() } else { self.post.pinned }
    }

    /// The order or cross last selected, which may have ended since.
    pub fn selected_id(self) -> Option<OrderId> {
        match self.post.selected(Pane::Orders)? {
            RowKey::Order(id) => Some(id),
            _ => None,
        }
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
        let selected = self.post.selected(Pane::Customers)?;
        self.customers().find(|order| RowKey::Customer(order.id) == selected)
    }

    /// The customer order to work from `focus`. In their list it is the selected row. Elsewhere one
    /// in the selected symbol comes first, then the selected one, then the oldest.
    pub fn customer_to_work(self, focus: Pane) -> Option<&'a CustomerOrder> {
        let selected = self.selected_customer().map(|order| order.id);
        let mut left = self.customers_to_work();
        match selected {
            Some(id) if focus == Pane::Customers => left.find(|order| order.id == id),
            _ => left.min_by_key(|order| {
                let elsewhere = Some(order.symbol) != self.post.symbol;
                (elsewhere, Some(order.id) != selected, order.side.side() != self.post.side)
            }),
        }
    }

    /// How a sale is marked unless the user says otherwise: short if it is more than is held.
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
