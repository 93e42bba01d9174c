//! The steps that go one order at a time: A, E, G and H of Rule 7.37(b)(1).

use std::ops::Bound;

use super::Sweep;
use crate::engine::book::{LevelSlot, PartSlot};
use crate::engine::post::Post;
use crate::market::{Step, Stp};

impl Post<'_> {
    pub(super) fn allocate_by_time(&mut self, sweep: &mut Sweep, level: LevelSlot, step: Step) {
        let contra = sweep.contra();
        let front = |post: &Self| {
            post.book.ladders[contra][level].wheel(step).first().map(|lane| lane.front)
        };
        if step == Step::MplMinimum {
            return self.allocate_by_minimum(sweep, level);
        }
        let mut next = front(self);
        while let Some(part) = next.filter(|_| sweep.goes_on()) {
            self.meet(sweep, part, step);
            // Each part met leaves the queue or ends the sweep, except in a rehearsal.
            next =
                if sweep.rehearsal { self.hall.store.neighbours(part).behind } else { front(self) };
        }
    }

    /// Step E: smallest minimum first. One is passed over by an order with fewer shares left.
    fn allocate_by_minimum(&mut self, sweep: &mut Sweep, level: LevelSlot) {
        let mut met = Bound::Unbounded;
        while sweep.goes_on()
            && let queue = &self.book.ladders[sweep.contra()][level].by_minimum
            && let Some(&next @ (minimum, _, part)) = queue.range((met, Bound::Unbounded)).next()
            && minimum <= Some(sweep.left)
        {
            met = Bound::Excluded(next);
            self.meet(sweep, part, Step::MplMinimum);
        }
    }

    pub(super) fn meet(&mut self, sweep: &mut Sweep, part: PartSlot, step: Step) {
        match sweep.stp {
            Some(stp) if stp != Stp::Decrement && self.is_twin(sweep, part) => {
                self.prevent_self_trade(sweep, stp, part)
            }
            _ => self.fill(sweep, part, sweep.left.min(self.hall.store[part].qty), step),
        }
    }
}
