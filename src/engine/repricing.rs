//! Reprices the parts that the market has left behind, without trading.
//!
//! The result is that of pricing every part in turn, oldest first in each pass, each against the
//! quotes that the moves before it have made. Only parts that may move are looked at.

use std::cmp::Reverse;

use super::book::{Follows, PartSlot, Pass, Rank, Stamp};
use super::post::Post;
use crate::market::{Side, Step};

impl Post<'_> {
    /// One round of the three passes. Says whether anything changed.
    pub fn reprice_stale(&mut self) -> bool {
        let mut changed = false;
        let revisits = self.take_revisits();
        for pass in [Pass::Unpegged, Pass::Pegged, Pass::Midpoint] {
            let newest = self.hall.store.stamp;
            for &(_, noted) in revisits.iter().filter(|revisit| revisit.0 == pass) {
                self.hall.unsettled.stale.push(Reverse(noted));
            }
            self.flag_stale(pass, None, newest);
            while let Some(Reverse((stamp, part))) = self.hall.unsettled.stale.pop() {
                if self.hall.store.is_current(part, stamp)
                    && self.reprice(part, self.hall.store[part].display)
                {
                    changed = true;
                    // It may have shifted a quote under younger parts. Older ones wait for the next round.
                    self.flag_stale(pass, Some(stamp), newest);
                }
            }
        }
        changed
    }

    /// Queues the parts of a pass that may have to move, from its start or from after `reached`.
    fn flag_stale(&mut self, pass: Pass, reached: Option<Stamp>, newest: Stamp) {
        for at in 0..self.book.followers.cohorts.len() {
            let cohort = &self.book.followers.cohorts[at];
            if cohort.key.follows.pass() != pass || cohort.is_empty() {
                continue;
            }
            let mark = self.book.bounds(cohort.key).mark();
            let cohort = &mut self.book.followers.cohorts[at];
            cohort.observe(mark);
            for part in cohort.flag(reached.is_none()).into_iter().flatten() {
                let stamp = self.hall.store[part].stamp;
                if reached < Some(stamp) && stamp <= newest {
                    self.hall.unsettled.stale.push(Reverse((stamp, part)));
                }
            }
        }
    }

    /// Parts that no cohort would bring up: those past a new Price Band, and those done waiting.
    fn take_revisits(&mut self) -> Vec<(Pass, (Stamp, PartSlot))> {
        let (store, mut parts) = (&self.hall.store, Vec::new());
        for side in Side::BOTH {
            let from = std::mem::replace(&mut self.book.revisit_from[side], Rank::ANY);
            if from == Rank::ANY {
                continue;
            }
            for slot in self.book.ladders[side].parts(store, from) {
                let (order, part) = (store.order_of(slot), &store[slot]);
                let still_waits = part.waits() && self.must_wait(order.kind).is_some();
                if !still_waits && !matches!(part.step(), Step::Cco | Step::Rpi) {
                    parts.push((Follows::for_order(order, false).pass(), (part.stamp, slot)));
                }
            }
        }
        parts
    }
}
