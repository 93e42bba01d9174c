//! Step F: D Orders trade inside the spread, at the other order's price (Rule 7.31(d)(4)(C)).

use std::cmp::Reverse;

use super::Sweep;
use crate::engine::book::{Book, BookOrder, Quotes, Rank};
use crate::engine::editor::Source;
use crate::market::{Direction, Remark, Side, Step};

impl Book {
    #[inline]
    pub fn best_d_limit(&self, side: Side) -> Rank {
        self.d_orders[side].first().map_or(Rank::NONE, |&(Reverse(limit), ..)| limit)
    }

    /// Whether any order but a CCO or an RPI works at `worst` or better, inside the protected quote.
    #[inline]
    pub fn has_orders_inside(&self, side: Side, worst: Rank) -> bool {
        (self.ladders[side].levels())
            .take_while(|level| {
                level.rank >= worst
                    && level.rank > self.away.protected[side]
                    && level.shown < self.listing.lot
            })
            .any(|level| {
                level.lanes.iter().any(|lane| !matches!(lane.key.step, Step::Cco | Step::Rpi))
            })
    }

    /// How far a D Order's discretion may go: its cap, with the peg left aside.
    pub fn discretion_cap(&self, order: &BookOrder, quotes: &Quotes) -> Rank {
        let cap = order.limit.min(self.band(order.side()));
        if order.direction == Direction::Short {
            cap.min(self.permitted_over(quotes.nbbo.bid))
        } else {
            cap
        }
    }
}

impl Sweep<'_> {
    pub(super) fn use_discretion(&mut self, rank: Rank) {
        let mut willing = std::mem::take(&mut self.scratch.d_orders);
        let mut allocation = std::mem::take(&mut self.scratch.allocation);
        let (store, lot) = (&self.editor.store, self.editor.book.listing.lot);
        let incoming = &store[self.order];
        let mut twins = Vec::new();
        willing.clear();
        for &(_, _, slot) in self.editor.book.d_orders[self.contra()]
            .iter()
            .take_while(|(limit, ..)| limit.0 >= rank)
        {
            let order = &store[slot];
            if self.editor.book.discretion_cap(order, &self.quotes) < rank || store.is_waiting(slot)
            {
                continue;
            }
            // Rule 7.31(i)(2)(E): a twin is left out, and nothing is cancelled.
            match order.is_twin_of(incoming) {
                true => twins.extend(self.reach.reports_twins.then_some(slot)),
                false => willing.extend(
                    order.first_part.map(|part| (order.owner.on_wheel(), part, order.open)),
                ),
            }
        }
        let odd_lot = incoming.entered() < lot;
        twins.into_iter().for_each(|twin| self.remark(twin, Remark::TwinLeftOut));

        if self.minimum_of_each().is_some_and(|mts| willing.iter().any(|holding| holding.2 < mts)) {
            self.stopped = true;
        } else {
            allocation.allocate_on_new_wheel(&willing, self.left, lot, odd_lot);
            self.report_turns(&allocation, rank, Step::Discretion);
            for share in &allocation.shares {
                self.left -= share.got;
                self.traded += share.got;
                if !self.dry_run {
                    // From the reserve first, so that the D Order keeps its place at the peg.
                    let order = self.editor.store[share.holding].order;
                    let resting = self.editor.take_fill(order, Source::AnyPart, share.got);
                    let incoming = self.editor.take_fill(self.order, self.source, share.got);
                    self.report_trade(incoming, resting, share.got, rank, Step::Discretion);
                }
            }
        }
        (self.scratch.d_orders, self.scratch.allocation) = (willing, allocation);
    }
}
