//! What passes between the sweeping order and one resting order: a trade, or self-trade prevention.

use std::collections::BTreeMap;

use super::Sweep;
use crate::engine::book::{PartSlot, Rank};
use crate::engine::post::Post;
use crate::market::{Cancel, Event, Party, Qty, Side, Step, Stp, Trade};

impl Post<'_> {
    pub(super) fn is_twin(&self, sweep: &Sweep, part: PartSlot) -> bool {
        sweep.stp.is_some()
            && self.hall.store.order_of(part).is_twin_of(&self.hall.store[sweep.order])
    }

    pub(super) fn is_set_aside(&self, part: PartSlot) -> bool {
        self.hall.workings.set_aside.contains(&self.hall.store[part].order)
    }

    /// Gives `qty` shares to a resting part. A twin's share is cancelled from both orders instead,
    /// which is STPD (Rule 7.31(i)(2)(C)): the other modifiers never let a twin get this far.
    #[inline]
    pub(super) fn fill(&mut self, sweep: &mut Sweep, slot: PartSlot, qty: Qty, step: Step) {
        let twin = self.is_twin(sweep, slot);
        sweep.left -= qty;
        if !twin {
            sweep.traded += qty;
        }
        if sweep.rehearsal {
            return;
        }
        let part = &self.hall.store[slot];
        let (order, rank, lane) = (part.order, part.working, part.lane);
        if !twin {
            self.hall.store[order].filled += qty;
            self.hall.store[sweep.order].filled += qty;
        }
        let resting = self.take(order, Some(slot), qty);
        let incoming = self.take(sweep.order, sweep.part, qty);
        if twin {
            self.report_cancel(resting, qty, Cancel::StpDecrement);
            self.report_cancel(incoming, qty, Cancel::StpDecrement);
        } else {
            let store = &self.hall.store;
            sweep.may_trade_twice |= store[order].show().is_some()
                && (store.parts_of(order).map(|other| (other, &store[other]))).any(
                    |(other, part)| other != slot && part.working == rank && part.lane == lane,
                );
            self.report_trade(incoming, resting, qty, rank, step);
        }
        if step == Step::MplMinimum {
            self.cancel_if_below_minimum(order);
        }
    }

    #[inline]
    pub(super) fn report_trade(
        &mut self,
        incoming: Party,
        resting: Party,
        qty: Qty,
        rank: Rank,
        step: Step,
    ) {
        let side = incoming.side.side();
        let (buy, sell) = if side == Side::Buy { (incoming, resting) } else { (resting, incoming) };
        self.events.push(Event::Trade(Trade {
            symbol: self.symbol(),
            qty,
            price: rank.price(),
            buy,
            sell,
            taker: Some(side),
            step,
        }));
    }

    /// One trade is reported for each order and step, so a Reserve Order's later parts join the trade
    /// of its first. `from` is where the step's events begin.
    pub(super) fn merge_trades(&mut self, sweep: &Sweep, from: usize) {
        let (side, sweeping) = (sweep.reach.side, self.hall.store[sweep.order].id);
        let (mut places, mut left) = (BTreeMap::new(), None);
        for event in self.events.split_off(from) {
            let earlier = match event {
                Event::Trade(trade) => {
                    left.get_or_insert(trade.party(side).left + trade.qty);
                    let key = (trade.step, trade.party(side.contra()).id);
                    let place = *places.entry(key).or_insert(self.events.len());
                    self.events.get_mut(place)
                }
                Event::Cancelled { order, qty, .. } if order.id == sweeping => {
                    left.get_or_insert(order.left + qty);
                    None
                }
                _ => None,
            };
            match (earlier, event) {
                (Some(Event::Trade(first)), Event::Trade(later)) => {
                    first.qty += later.qty;
                    *first.party_mut(side.contra()) = later.party(side.contra());
                }
                _ => self.events.push(event),
            }
        }
        // Shares have moved to earlier events, so what the sweeping order had left is counted again.
        let mut left = left.unwrap_or_default();
        for event in &mut self.events[from..] {
            let (qty, party) = match event {
                Event::Trade(trade) => (trade.qty, trade.party_mut(side)),
                Event::Cancelled { order, qty, .. } if order.id == sweeping => (*qty, order),
                _ => continue,
            };
            left -= qty;
            party.left = left;
        }
    }

    /// Applies a modifier that cancels whole orders to a twin that would have received shares
    /// (Rule 7.31(i)(2)(A), (B) and (D)).
    pub(super) fn prevent_self_trade(&mut self, sweep: &mut Sweep, stp: Stp, twin: PartSlot) {
        let twin = self.hall.store[twin].order;
        let (resting, incoming) = match stp {
            Stp::CancelNewest => (None, Some(Cancel::StpNewest)),
            Stp::CancelOldest => (Some(Cancel::StpOldest), None),
            Stp::CancelBoth => (Some(Cancel::StpBoth), Some(Cancel::StpBoth)),
            Stp::Decrement => (None, None),
        };
        sweep.stopped |= incoming.is_some();
        if sweep.rehearsal {
            self.hall.workings.set_aside.insert(twin);
            return;
        }
        for (order, reason) in [(twin, resting), (sweep.order, incoming)] {
            // Another part of the same twin may have been reached first.
            if let Some(reason) = reason.filter(|_| !self.hall.store[order].open.is_zero()) {
                self.cancel(order, reason);
            }
        }
    }
}
