//! After every command the book settles: reserves refill, parts move, and those that moved sweep.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::book::{Order, OrderSlot, PartSlot, Rank, Stamp, Store};
use super::post::Post;
use super::sweep::{Reach, Sweep};
use crate::market::{Cancel, OrderId, OrderType, Placing, Qty, Side, Status};

/// Work that a command has left for settling. There is none between commands.
#[derive(Default)]
pub struct Unsettled {
    /// Reserve Orders that have lost shares, oldest first.
    refills: BTreeSet<(Stamp, OrderId)>,
    /// Parts yet to sweep: buys first, then best price, then oldest.
    moved: BinaryHeap<(Reverse<Side>, Rank, Reverse<Stamp>, PartSlot)>,
    /// ALO Orders that moved past a displayed order, and may now lock the one behind it.
    swept_alos: Vec<(Stamp, PartSlot)>,
    /// Parts yet to be repriced in the current pass, oldest first.
    pub stale: BinaryHeap<Reverse<(Stamp, PartSlot)>>,
}

impl Unsettled {
    pub fn is_empty(&self) -> bool {
        let sweeps = self.moved.len() + self.swept_alos.len();
        self.refills.is_empty() && self.stale.is_empty() && sweeps == 0
    }

    pub fn may_refill(&mut self, order: &Order) {
        self.refills.insert((order.arrived, order.id));
    }

    pub fn moved(&mut self, store: &Store, slot: PartSlot) {
        let part = &store[slot];
        if !part.waits() {
            self.moved.push((
                Reverse(store.order_of(slot).side()),
                part.working,
                Reverse(part.stamp),
                slot,
            ));
        }
    }
}

impl Post<'_> {
    #[inline(always)]
    pub fn settle(&mut self) {
        let (book, work) = (&*self.book, &self.hall.unsettled);
        let at_rest = book.followers.is_empty() && !book.has_revisits();
        if !(at_rest && work.refills.is_empty() && work.moved.is_empty()) {
            self.settle_in_full();
        }
    }

    fn settle_in_full(&mut self) {
        if self.book.day.status != Status::Open {
            return self.hall.unsettled.refills.clear();
        }
        loop {
            while let Some((_, id)) = self.hall.unsettled.refills.pop_first() {
                self.hall.store.find(id).into_iter().for_each(|order| self.refill(order));
            }
            while (self.book.market_has_stirred() || self.book.has_revisits())
                && self.reprice_stale()
            {}
            if !(self.sweep_moved() || self.unlock_alos() || self.trigger_discretion()) {
                break;
            }
        }
    }

    /// Rule 7.31(d)(1): once less than a round lot is displayed, a new part comes out of the reserve.
    fn refill(&mut self, slot: OrderSlot) {
        let store = &self.hall.store;
        let order = &store[slot];
        let Some(reserve) =
            store.parts_of(slot).last().filter(|&part| !store[part].shows && !store[part].waits())
        else {
            return;
        };
        let (held, reserve_works_at) = (store[reserve].qty, store[reserve].working);
        let Some(show) = order.show().filter(|_| order.open - held < self.book.listing.lot) else {
            return;
        };
        let (side, mut qty, open) = (order.side(), show.min(held), order.open);

        // The quote that it pegs to may be another reserve's, which is about to be refilled too.
        let mut bounds = self.bounds_for(slot, false).or_peg(self.book.held_peg[side]);
        let order = &self.hall.store[slot];
        let cap = bounds.cap(order, Rank::NONE).0;
        if order.kind == OrderType::Limit && order.is_routable() && cap >= bounds.away {
            let reach = Reach { routes: true, ..Reach::plain(side, cap) };
            self.sweep(Sweep::new(slot, order, Some(reserve), qty, reach));
            qty = qty.saturating_sub(open - self.hall.store[slot].open);
            bounds = self.bounds_for(slot, false);
        }
        if qty == Qty::ZERO {
            return;
        }

        self.book.shrink_part(&mut self.hall.store, reserve, qty);
        let Some(part) = self.place(slot, qty, true, Placing::Refilled, &bounds) else { return };
        // A new part has not moved, so it sweeps only where its reserve has had no chance to.
        if self.hall.store[part].working > reserve_works_at || self.locks_our_quote(part) {
            self.hall.unsettled.moved(&self.hall.store, part);
        }
    }

    fn locks_our_quote(&self, part: PartSlot) -> bool {
        let contra = self.hall.store.order_of(part).side().contra();
        self.hall.store[part].display >= self.book.ladders[contra].best_shown().across()
    }

    /// Sweeps with moved parts until one changes something, and says whether one did.
    fn sweep_moved(&mut self) -> bool {
        let reported = self.events.len();
        while let Some((.., Reverse(stamp), part)) = self.hall.unsettled.moved.pop() {
            if self.hall.store.is_current(part, stamp) {
                self.sweep_from_rest(part);
            }
            if self.events.len() > reported {
                return true;
            }
        }
        false
    }

    fn sweep_from_rest(&mut self, slot: PartSlot) {
        let part = &self.hall.store[slot];
        let (order_slot, qty, working, stamp) = (part.order, part.qty, part.working, part.stamp);
        let kind = self.hall.store[order_slot].kind;
        let capped = matches!(kind, OrderType::Market | OrderType::Alo)
            .then(|| self.bounds_for(order_slot, false));
        let order = &self.hall.store[order_slot];
        let cap = capped.map(|bounds| bounds.cap(order, self.hall.store[slot].display).0);
        let reach = match cap {
            Some(cap) if kind == OrderType::Market => self.market_reach(order, cap),
            _ => Reach {
                short_of_it: cap == Some(working),
                triggers_discretion: order.triggers_discretion_at_rest(),
                ..Reach::plain(order.side(), working)
            },
        };
        if self.may_meet(&reach) {
            self.sweep(Sweep::new(order_slot, order, Some(slot), qty, reach));
        }
        match kind {
            _ if !self.hall.store.is_current(slot, stamp) => {}
            OrderType::Alo => self.hall.unsettled.swept_alos.push((stamp, slot)),
            OrderType::Market
                if !self.bounds_for(order_slot, false).holds_back(&self.hall.store[order_slot]) =>
            {
                self.cancel(order_slot, Cancel::MarketRemainder)
            }
            _ => {}
        }
    }

    /// Rule 7.31(e)(2)(B) for what an ALO Order has left after a move, as for one that arrives.
    fn unlock_alos(&mut self) -> bool {
        while let Some((stamp, part)) = self.hall.unsettled.swept_alos.pop() {
            if self.hall.store.is_current(part, stamp)
                && self.locks_our_quote(part)
                && self.reprice(part, Rank::NONE)
            {
                return true;
            }
        }
        false
    }
}
