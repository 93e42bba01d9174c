//! Changes to a book that are reported as events. This file takes shares off it; `resting` puts them on.

use super::book::{Book, BookOrder, OrderSlot, OrderStore, PartSlot, Rank};
use super::clock::Schedule;
use super::day::DayEditor;
use super::settle::Unsettled;
use crate::market::{Cancel, Editions, Event, Party, Qty, SymbolId};

/// Where an order's shares come from. Among several parts, the reserve goes first and then the newest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The order has no parts yet.
    Arriving,
    Part(PartSlot),
    /// Its parts that work at this price.
    WorkingAt(Rank),
    AnyPart,
}

impl Source {
    pub fn parts(self, store: &OrderStore, order: OrderSlot) -> impl Iterator<Item = PartSlot> {
        store.parts_of(order).filter(move |&part| match self {
            Source::Arriving => false,
            Source::Part(only) => part == only,
            Source::WorkingAt(rank) => store[part].working == rank,
            Source::AnyPart => true,
        })
    }
}

pub struct BookEditor<'a> {
    pub book: &'a mut Book,
    pub store: &'a mut OrderStore,
    /// Where it notes the work that its changes leave for settling.
    pub unsettled: &'a mut Unsettled,
    pub editions: &'a Editions,
    pub schedule: &'a Schedule,
    pub events: &'a mut Vec<Event>,
}

impl BookEditor<'_> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> BookEditor<'_> {
        let BookEditor { book, store, unsettled, editions, schedule, events } = self;
        BookEditor { book, store, unsettled, editions, schedule, events }
    }

    pub fn day(&mut self) -> DayEditor<'_> {
        DayEditor { book: self.book, schedule: self.schedule, events: self.events }
    }

    pub fn symbol(&self) -> SymbolId {
        self.book.listing.id
    }

    /// Cancels all that an order has left.
    #[inline(always)]
    pub fn cancel(&mut self, slot: OrderSlot, reason: Cancel) {
        let party = self.store[slot].party();
        self.book.remove_order(self.store, slot);
        self.report_cancel(Party { left: Qty::ZERO, ..party }, party.left, reason);
    }

    #[inline(always)]
    pub fn report_cancel(&mut self, order: Party, qty: Qty, reason: Cancel) {
        self.events.push(Event::Cancelled { symbol: self.symbol(), order, qty, reason });
    }

    /// Cancels, oldest first, each order for which `reason` gives one.
    pub fn cancel_where(&mut self, reason: impl Fn(&BookOrder) -> Option<Cancel>) {
        for order in self.book.orders(self.store) {
            if let Some(reason) = reason(&self.store[order]) {
                self.cancel(order, reason);
            }
        }
    }

    /// Rule 7.31(i)(3): an order may not stay with fewer shares than its minimum trade size.
    pub fn cancel_if_below_minimum(&mut self, slot: OrderSlot) {
        let order = &self.store[slot];
        if order.mts().is_some_and(|mts| !order.open.is_zero() && order.open < mts) {
            self.cancel(slot, Cancel::BelowMinimum);
        }
    }

    /// Reduces an order's open shares. An order left with nothing is removed.
    #[inline]
    pub fn take(&mut self, slot: OrderSlot, source: Source, qty: Qty) -> Party {
        let part = match source {
            Source::Arriving => None,
            Source::Part(part) => Some(part),
            Source::WorkingAt(_) | Source::AnyPart => return self.take_newest(slot, source, qty),
        };
        let order = &mut self.store[slot];
        order.open -= qty;
        let party = order.party();
        if party.left.is_zero() {
            self.book.remove_order(self.store, slot);
        } else if let Some(part) = part {
            if order.show().is_some() {
                self.unsettled.may_refill(order);
            }
            self.book.shrink_part(self.store, part, qty);
        }
        party
    }

    /// The same, for shares that have traded.
    #[inline]
    pub fn take_fill(&mut self, slot: OrderSlot, source: Source, qty: Qty) -> Party {
        self.store[slot].filled += qty;
        self.take(slot, source, qty)
    }

    fn take_newest(&mut self, order: OrderSlot, source: Source, mut qty: Qty) -> Party {
        while let Some(part) = source.parts(self.store, order).last().filter(|_| !qty.is_zero()) {
            let taken = qty.min(self.store[part].qty);
            self.take(order, Source::Part(part), taken);
            qty -= taken;
        }
        self.store[order].party()
    }
}
