//! Moves resting parts to the prices that the market now gives them, without trading.
//!
//! A round has three passes, in this order, because each can move a quote that the next one follows.
//! For example, the away market is 10.00 x 10.05, and a non-routable buy with a limit of 10.07 is
//! displayed at 10.04, a tick under the away offer. Then that offer rises to 10.09:
//!
//! 1. Unpegged parts: the buy moves to its limit, so the best bid is 10.07.
//! 2. Pegged parts: a Primary Peg to buy follows the best bid from 10.04 to 10.07.
//! 3. Midpoint parts: an MPL Order moves from 10.045 to 10.08.
//!
//! Within a pass, parts are priced oldest first, each against the quotes that the moves before it have
//! made. Only the parts that may move are looked at: `book/followers.rs` finds them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::book::{Follows, PartSlot, Rank, RepricingPass, Stamp};
use super::editor::BookEditor;
use crate::market::Side;

pub fn reprice_until_stable(editor: &mut BookEditor) {
    let mut repricing = Repricing { editor: editor.reborrow(), queue: BinaryHeap::new() };
    while (repricing.editor.book.followed_prices_changed()
        || repricing.editor.book.has_forced_repricing())
        && repricing.round()
    {}
}

struct Repricing<'a> {
    editor: BookEditor<'a>,
    /// Parts yet to be repriced in the current pass, oldest first.
    queue: BinaryHeap<Reverse<(Stamp, PartSlot)>>,
}

impl Repricing<'_> {
    /// Says whether anything changed.
    fn round(&mut self) -> bool {
        let mut changed = false;
        let forced = self.take_forced();
        for pass in [RepricingPass::Unpegged, RepricingPass::Pegged, RepricingPass::Midpoint] {
            let newest = self.editor.store.stamp;
            self.queue.extend(forced.iter().filter(|it| it.0 == pass).map(|it| Reverse(it.1)));
            self.queue_stale(pass, None, newest);
            while let Some(Reverse((stamp, part))) = self.queue.pop() {
                if self.editor.store.is_current(part, stamp)
                    && self.editor.reprice(part, self.editor.store[part].display)
                {
                    changed = true;
                    // The move may have changed a quote that other parts follow. Younger ones are
                    // priced in this pass, and older ones in the next round.
                    self.queue_stale(pass, Some(stamp), newest);
                }
            }
        }
        changed
    }

    /// Queues the parts of a pass that may have to move: those younger than `after`, but not those
    /// that have moved in this pass, which are younger than `newest`.
    fn queue_stale(&mut self, pass: RepricingPass, after: Option<Stamp>, newest: Stamp) {
        let BookEditor { book, store, .. } = &mut self.editor;
        for at in 0..book.followers.cohorts.len() {
            let cohort = &book.followers.cohorts[at];
            if cohort.key.follows.pass() != pass || cohort.is_empty() {
                continue;
            }
            let inputs = book.bounds(cohort.key).inputs(book.followers.cohorts[at].key.follows);
            let cohort = &mut book.followers.cohorts[at];
            cohort.observe(inputs);
            for part in cohort.take_stale(after.is_none()).into_iter().flatten() {
                let stamp = store[part].stamp;
                if after < Some(stamp) && stamp <= newest {
                    self.queue.push(Reverse((stamp, part)));
                }
            }
        }
    }

    /// Parts that must be repriced though they may be in no cohort: those past a new Price Band, and
    /// those that have finished waiting.
    fn take_forced(&mut self) -> Vec<(RepricingPass, (Stamp, PartSlot))> {
        let BookEditor { book, store, schedule, .. } = &mut self.editor;
        let mut parts = Vec::new();
        for side in Side::BOTH {
            let from = std::mem::replace(&mut book.reprice_from[side], Rank::ANY);
            if from == Rank::ANY {
                continue;
            }
            for slot in book.ladders[side].parts(store, from) {
                let (order, part) = (store.order_of(slot), &store[slot]);
                let stays = match part.waits() {
                    true => book.must_wait(order.kind, schedule.session).is_some(),
                    false => order.kind.has_fixed_price(),
                };
                if !stays {
                    parts.push((Follows::for_order(order, false).pass(), (part.stamp, slot)));
                }
            }
        }
        parts
    }
}
