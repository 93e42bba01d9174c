//! The steps that go one order at a time: A, E, G and H of Rule 7.37(b)(1).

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
        let mut next = front(self);
        if let Some(first) = next.filter(|_| step == Step::MplMinimum) {
            return self.allocate_by_minimum(sweep, first);
        }
        while let Some(part) = next.filter(|_| sweep.goes_on()) {
            self.meet(sweep, part, step);
            // Each part met leaves the queue or ends the sweep, except in a rehearsal.
            next =
                if sweep.rehearsal { self.hall.store.neighbours(part).behind } else { front(self) };
        }
    }

    /// Step E: smallest minimum first. One is passed over by an order with fewer shares left.
    fn allocate_by_minimum(&mut self, sweep: &mut Sweep, first: PartSlot) {
        let mut queue = std::mem::take(&mut self.hall.workings.queue);
        let store = &self.hall.store;
        queue.extend(store.queue_from(first));
        queue.sort_unstable_by_key(|&part| (store.order_of(part).mts(), store[part].stamp));
        for part in queue.drain(..) {
            if sweep.goes_on() && self.hall.store.order_of(part).mts() <= Some(sweep.left) {
                self.meet(sweep, part, Step::MplMinimum);
            }
        }
        self.hall.workings.queue = queue;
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
