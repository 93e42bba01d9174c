//! What passes between the sweeping order and one resting order: a trade, or self-trade prevention.

use std::collections::BTreeMap;

use super::Sweep;
use crate::engine::book::{PartSlot, Rank};
use crate::engine::editor::Source;
use crate::market::{Cancel, Event, Party, Qty, Side, Step, Stp, Trade};

impl Sweep<'_> {
    pub(super) fn is_twin(&self, part: PartSlot) -> bool {
        self.stp.is_some()
            && self.editor.store.order_of(part).is_twin_of(&self.editor.store[self.order])
    }

    pub(super) fn is_set_aside(&self, part: PartSlot) -> bool {
        self.scratch.set_aside.contains(&self.editor.store[part].order)
    }

    /// Gives `qty` shares to a resting part. A twin's share is cancelled from both orders instead,
    /// which is STPD (Rule 7.31(i)(2)(C)): the other modifiers never let a twin get this far.
    #[inline]
    pub(super) fn fill(&mut self, slot: PartSlot, qty: Qty, step: Step) {
        let twin = self.is_twin(slot);
        self.left -= qty;
        if !twin {
            self.traded += qty;
        }
        if self.dry_run {
            return;
        }
        let part = &self.editor.store[slot];
        let (order, rank, lane) = (part.order, part.working, part.lane);
        if !twin {
            self.editor.store[order].filled += qty;
            self.editor.store[self.order].filled += qty;
        }
        let resting = self.editor.take(order, Source::Part(slot), qty);
        let incoming = self.editor.take(self.order, self.source, qty);
        if twin {
            self.editor.report_cancel(resting, qty, Cancel::StpDecrement);
            self.editor.report_cancel(incoming, qty, Cancel::StpDecrement);
        } else {
            let store = &self.editor.store;
            self.may_trade_twice |= store[order].show().is_some()
                && (store.parts_of(order).map(|other| (other, &store[other]))).any(
                    |(other, part)| other != slot && part.working == rank && part.lane == lane,
                );
            self.report_trade(incoming, resting, qty, rank, step);
        }
        if step == Step::MplMinimum {
            self.editor.cancel_if_below_minimum(order);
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
        self.editor.events.push(Event::Trade(Trade {
            symbol: self.editor.symbol(),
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
    pub(super) fn merge_trades(&mut self, from: usize) {
        let (side, sweeping) = (self.reach.side, self.editor.store[self.order].id);
        let (mut places, mut left) = (BTreeMap::new(), None);
        for event in self.editor.events.split_off(from) {
            let earlier = match event {
                Event::Trade(trade) => {
                    left.get_or_insert(trade.party(side).left + trade.qty);
                    let key = (trade.step, trade.party(side.contra()).id);
                    let place = *places.entry(key).or_insert(self.editor.events.len());
                    self.editor.events.get_mut(place)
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
                _ => self.editor.events.push(event),
            }
        }
        // Shares have moved to earlier events, so what the sweeping order had left is counted again.
        let mut left = left.unwrap_or_default();
        for event in &mut self.editor.events[from..] {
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
    pub(super) fn prevent_self_trade(&mut self, stp: Stp, twin: PartSlot) {
        let twin = self.editor.store[twin].order;
        let (resting, incoming) = match stp {
            Stp::CancelNewest => (None, Some(Cancel::StpNewest)),
            Stp::CancelOldest => (Some(Cancel::StpOldest), None),
            Stp::CancelBoth => (Some(Cancel::StpBoth), Some(Cancel::StpBoth)),
            Stp::Decrement => (None, None),
        };
        self.stopped |= incoming.is_some();
        if self.dry_run {
            self.scratch.set_aside.insert(twin);
            return;
        }
        for (order, reason) in [(twin, resting), (self.order, incoming)] {
            // Another part of the same twin may have been reached first.
            if let Some(reason) = reason.filter(|_| !self.editor.store[order].open.is_zero()) {
                self.editor.cancel(order, reason);
            }
        }
    }
}
