//! Step F: D Orders trade inside the spread, at the other order's price (Rule 7.31(d)(4)(C)).

use std::cmp::Reverse;

use super::{Reach, Sweep};
use crate::engine::book::{Book, Order, PartSlot, Quotes, Rank};
use crate::engine::post::Post;
use crate::market::{Direction, OrderType, Side, Step};

impl Book {
    #[inline]
    pub fn best_d_limit(&self, side: Side) -> Rank {
        self.d_orders[side].first().map_or(Rank::NONE, |&(Reverse(limit), ..)| limit)
    }

    /// Whether any order but a CCO or an RPI works at `worst` or better, inside the protected quote.
    #[inline]
    fn has_orders_inside(&self, side: Side, worst: Rank) -> bool {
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
    pub fn discretion_cap(&self, order: &Order, quotes: &Quotes) -> Rank {
        let cap = order.limit.min(self.band(order.side()));
        if order.direction == Direction::Short {
            cap.min(self.permitted_over(quotes.nbbo.bid))
        } else {
            cap
        }
    }
}

impl Post<'_> {
    pub(super) fn use_discretion(&mut self, sweep: &mut Sweep, quotes: &Quotes, rank: Rank) {
        let mut willing = std::mem::take(&mut self.hall.workings.d_orders);
        let mut deal = std::mem::take(&mut self.hall.workings.deal);
        let (store, lot) = (&self.hall.store, self.book.listing.lot);
        let incoming = &store[sweep.order];
        willing.clear();
        for &(_, _, slot) in
            self.book.d_orders[sweep.contra()].iter().take_while(|(limit, ..)| limit.0 >= rank)
        {
            let order = &store[slot];
            // Rule 7.31(i)(2)(E): a twin is left out, and nothing is cancelled.
            let trades = self.book.discretion_cap(order, quotes) >= rank
                && !order.is_twin_of(incoming)
                && !store.is_waiting(slot);
            willing.extend(
                order
                    .first_part
                    .filter(|_| trades)
                    .map(|part| (order.owner.participant, part, order.open)),
            );
        }

        if self
            .minimum_of_each(sweep)
            .is_some_and(|mts| willing.iter().any(|holding| holding.2 < mts))
        {
            sweep.stopped = true;
        } else {
            deal.afresh(&willing, sweep.left, lot, incoming.entered() < lot);
            self.report_turns(&deal, sweep, rank, Step::Discretion);
            for share in &deal.shares {
                sweep.left -= share.got;
                sweep.traded += share.got;
                if !sweep.rehearsal {
                    // From the reserve first, so that the D Order keeps its place at the peg.
                    let order = self.hall.store[share.holding].order;
                    self.hall.store[order].filled += share.got;
                    let resting = self.take_newest(order, share.got);
                    let incoming = self.take_fill(sweep.order, sweep.part, share.got);
                    self.report_trade(incoming, resting, share.got, rank, Step::Discretion);
                }
            }
        }
        (self.hall.workings.d_orders, self.hall.workings.deal) = (willing, deal);
    }

    /// Offers a part that is on the book to the D Orders, at its working price.
    pub(super) fn offer_to_d_orders(&mut self, slot: PartSlot) {
        let (order, part) = (self.hall.store.order_of(slot), &self.hall.store[slot]);
        let reach = Reach { triggers_discretion: true, ..Reach::plain(order.side(), part.working) };
        self.sweep(Sweep {
            discretion_only: true,
            ..Sweep::new(part.order, order, Some(slot), part.qty, reach)
        });
    }

    /// Lets the first resting part that can trigger discretion do so. Says whether one did.
    pub fn trigger_discretion(&mut self) -> bool {
        for side in Side::BOTH {
            let worst = self.book.best_d_limit(side.contra()).across();
            if !self.book.has_orders_inside(side, worst) {
                continue;
            }
            let (store, quotes) = (&self.hall.store, self.book.quotes());
            let worst = worst.max(Rank::or_any(quotes.midpoint(), side));
            let mut in_range: Vec<_> = (self.book.ladders[side].levels())
                .take_while(|level| level.rank >= worst)
                .flat_map(|level| &level.lanes)
                .filter(|lane| !matches!(lane.key.step, Step::Cco | Step::Rpi))
                .flat_map(|lane| store.queue_from(lane.front))
                .filter(|&part| {
                    store.order_of(part).triggers_discretion_at_rest()
                        && quotes.invites_discretion(side, store[part].working)
                })
                .collect();
            in_range
                .sort_unstable_by_key(|&part| (Reverse(store[part].working), store[part].stamp));
            let reported = self.events.len();
            for part in in_range {
                self.offer_to_d_orders(part);
                if self.events.len() > reported {
                    return true;
                }
            }
        }
        false
    }
}

impl Order {
    pub fn triggers_discretion_at_rest(&self) -> bool {
        use OrderType::*;
        !matches!(self.kind, Market | Alo | Cco | Rpi | D | DMid)
    }
}
