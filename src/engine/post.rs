//! A trading post: one symbol's book, with all that a command needs in order to work on it.
//!
//! The rules are methods of [`Post`], a file to each. This one has the moves that they share.

use super::book::{Book, Order, OrderSlot, PartSlot, Store};
use super::day::Schedule;
use super::seats::Seats;
use super::settle::Unsettled;
use super::sweep::Workings;
use crate::market::entry::Market;
use crate::market::{
    Cancel, Editions, Event, Imbalance, OrderId, Party, Price, Qty, Reject, Session, Side, Status,
    SymbolId, Time, Touch,
};

/// What the posts have in common.
#[derive(Default)]
pub struct Hall {
    pub editions: Editions,
    pub schedule: Schedule,
    pub seats: Seats,
    /// The highest id that has been accepted. A rejected order does not use up its own.
    pub last_id: OrderId,
    pub store: Store,
    pub unsettled: Unsettled,
    pub workings: Workings,
}

impl Hall {
    #[inline]
    pub fn check_id(&self, id: OrderId) -> Result<(), Reject> {
        if id > self.last_id { Ok(()) } else { Err(Reject::IdUsed) }
    }
}

pub struct Post<'a> {
    pub book: &'a mut Book,
    pub hall: &'a mut Hall,
    pub events: &'a mut Vec<Event>,
}

impl Post<'_> {
    pub fn symbol(&self) -> SymbolId {
        self.book.listing.id
    }

    /// What follows every command that was carried out.
    #[inline(always)]
    pub fn conclude(&mut self) {
        self.settle();
        self.keep_watch();
    }

    /// The same, after a command that could affect other orders only through our own quote: an
    /// order rested without meeting anything or was cancelled, or an away quote changed behind the best.
    #[inline(always)]
    pub fn conclude_quietly(&mut self) {
        if !self.book.followers.is_empty() && !self.book.is_undisturbed() {
            self.settle();
        }
        self.keep_watch();
    }

    /// Crosses and timers, which watch the quotes without moving them.
    #[inline(always)]
    fn keep_watch(&mut self) {
        if !self.book.crosses.is_empty() {
            self.alert_crosses();
        }
        if let Some(now) = self.hall.schedule.clock {
            self.watch(now);
        }
    }

    /// Cancels all that an order has left.
    #[inline]
    pub fn cancel(&mut self, slot: OrderSlot, reason: Cancel) {
        let party = self.hall.store[slot].party();
        self.book.dismiss(&mut self.hall.store, slot);
        self.report_cancel(Party { left: Qty::ZERO, ..party }, party.left, reason);
    }

    #[inline]
    pub fn report_cancel(&mut self, order: Party, qty: Qty, reason: Cancel) {
        self.events.push(Event::Cancelled { symbol: self.symbol(), order, qty, reason });
    }

    /// Cancels, oldest first, each order for which `reason` gives one.
    pub fn cancel_where(&mut self, reason: impl Fn(&Order) -> Option<Cancel>) {
        for order in self.book.orders(&self.hall.store) {
            if let Some(reason) = reason(&self.hall.store[order]) {
                self.cancel(order, reason);
            }
        }
    }

    /// Takes shares from an order for good: out of `part`, unless the order is arriving and has
    /// none. An order left with nothing is dismissed.
    #[inline]
    pub fn take(&mut self, slot: OrderSlot, part: Option<PartSlot>, qty: Qty) -> Party {
        let store = &mut self.hall.store;
        let order = &mut store[slot];
        order.open -= qty;
        let party = order.party();
        if party.left.is_zero() {
            self.book.dismiss(store, slot);
        } else if let Some(part) = part {
            if order.show().is_some() {
                self.hall.unsettled.may_refill(order);
            }
            self.book.shrink_part(store, part, qty);
        }
        party
    }

    /// The same, for shares that have traded.
    #[inline]
    pub fn take_fill(&mut self, slot: OrderSlot, part: Option<PartSlot>, qty: Qty) -> Party {
        self.hall.store[slot].filled += qty;
        self.take(slot, part, qty)
    }

    /// Takes shares from a resting order: its reserve first, then its newest part.
    pub fn take_newest(&mut self, order: OrderSlot, mut qty: Qty) -> Party {
        while let Some(part) = self.hall.store.parts_of(order).last().filter(|_| !qty.is_zero()) {
            let taken = qty.min(self.hall.store[part].qty);
            self.take(order, Some(part), taken);
            qty -= taken;
        }
        self.hall.store[order].party()
    }

    /// Rule 7.31(i)(3): an order may not stay with fewer shares than its minimum trade size.
    pub fn cancel_if_below_minimum(&mut self, slot: OrderSlot) {
        let order = &self.hall.store[slot];
        if order.mts().is_some_and(|mts| !order.open.is_zero() && order.open < mts) {
            self.cancel(slot, Cancel::BelowMinimum);
        }
    }
}

impl Market for Post<'_> {
    fn is_utp(&self) -> bool {
        self.book.listing.utp
    }
    fn lot(&self) -> Qty {
        self.book.listing.lot
    }
    fn session(&self) -> Session {
        self.hall.schedule.session
    }
    fn status(&self) -> Status {
        self.book.day.status
    }
    fn clock(&self) -> Option<Time> {
        self.hall.schedule.clock
    }
    fn last_sale(&self) -> Option<Price> {
        self.book.day.last_sale
    }
    #[inline(always)]
    fn national_best(&self, side: Side) -> Option<Price> {
        self.book.national(side).priced()
    }
    fn peg(&self, side: Side) -> Option<Price> {
        self.book.peg(side).priced()
    }
    fn pbbo(&self) -> Touch {
        self.book.pbbo().touch()
    }
    fn imbalance(&self) -> Option<Imbalance> {
        self.book.day.imbalance
    }
}
