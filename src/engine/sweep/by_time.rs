//! The steps that go one order at a time: A, E, G and H of Rule 7.37(b)(1).

use std::ops::Bound;

use super::Sweep;
use crate::engine::book::{LevelSlot, PartSlot};
use crate::market::{Step, Stp};

impl Sweep<'_> {
    pub(super) fn allocate_by_time(&mut self, level: LevelSlot, step: Step) {
        let contra = self.contra();
        let front = |it: &Self| {
            it.editor.book.ladders[contra][level].wheel(step).first().map(|lane| lane.front)
        };
        if step == Step::MplMinimum {
            return self.allocate_by_minimum(level);
        }
        let mut next = front(self);
        while let Some(part) = next.filter(|_| self.goes_on()) {
            self.meet(part, step);
            // Each part met leaves the queue or ends the sweep, except in a dry run.
            next =
                if self.dry_run { self.editor.store.neighbours(part).behind } else { front(self) };
        }
    }

    /// Step E: smallest minimum first. One is passed over by an order with fewer shares left.
    fn allocate_by_minimum(&mut self, level: LevelSlot) {
        let mut met = Bound::Unbounded;
        while self.goes_on()
            && let queue = &self.editor.book.ladders[self.contra()][level].by_minimum
            && let Some(&next @ (minimum, _, part)) = queue.range((met, Bound::Unbounded)).next()
            && minimum <= Some(self.left)
        {
            met = Bound::Excluded(next);
            self.meet(part, Step::MplMinimum);
        }
    }

    pub(super) fn meet(&mut self, part: PartSlot, step: Step) {
        match self.stp {
            Some(stp) if stp != Stp::Decrement && self.is_twin(part) => {
                self.prevent_self_trade(stp, part)
            }
            _ => self.fill(part, self.left.min(self.editor.store[part].qty), step),
        }
    }
}
