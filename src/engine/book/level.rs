//! One price on one side: its wheels, its queues and its displayed shares.

use std::ops::Range;

use smallvec::SmallVec;

use super::order::{Part, PartSlot};
use super::rank::Rank;
use super::slab::Slab;
use crate::market::{Participant, Qty, Step};

/// One Participant's parts in one step, front first.
pub struct Lane {
    pub step: Step,
    pub participant: Participant,
    pub shares: Qty,
    pub front: PartSlot,
    back: PartSlot,
}

pub struct Level {
    pub rank: Rank,
    /// Shares displayed at this price, some of which may work at another.
    pub shown: Qty,
    pub shown_pegged: Qty,
    pub setter: Option<PartSlot>,
    /// Sorted by step, so that each step's lanes are a slice in wheel order.
    pub lanes: SmallVec<[Lane; 2]>,
}

impl Level {
    pub fn new(rank: Rank) -> Level {
        Level {
            rank,
            shown: Qty::ZERO,
            shown_pegged: Qty::ZERO,
            setter: None,
            lanes: SmallVec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.is_empty() && self.shown.is_zero()
    }

    fn span(&self, step: Step) -> Range<usize> {
        let start = self.lanes.iter().take_while(|lane| lane.step < step).count();
        start..start + self.lanes[start..].iter().take_while(|lane| lane.step == step).count()
    }

    pub fn wheel(&self, step: Step) -> &[Lane] {
        &self.lanes[self.span(step)]
    }

    /// Sends the first `passed` Participants of a wheel to its back.
    pub fn turn_wheel(&mut self, step: Step, passed: usize) {
        let span = self.span(step);
        self.lanes[span].rotate_left(passed);
    }

    #[inline]
    fn lane_of(&self, part: &Part) -> Option<usize> {
        self.lanes.iter().position(|lane| lane.step == part.step && lane.participant == part.lane)
    }

    /// Puts a part at the back of its lane. A new Participant joins the back of the wheel.
    #[inline]
    pub fn join(&mut self, parts: &mut Slab<Part>, slot: PartSlot) {
        let part = &mut parts[slot];
        part.next = None;
        let Some(at) = self.lane_of(part) else {
            part.prev = None;
            let lane = Lane {
                step: part.step,
                participant: part.lane,
                shares: part.qty,
                front: slot,
                back: slot,
            };
            return self.lanes.insert(self.span(part.step).end, lane);
        };
        let lane = &mut self.lanes[at];
        lane.shares += part.qty;
        let ahead = std::mem::replace(&mut lane.back, slot);
        part.prev = Some(ahead);
        parts[ahead].next = Some(slot);
    }

    /// Takes a part out of its lane. A Participant leaves the wheel with its last part.
    #[inline]
    pub fn leave(&mut self, parts: &mut Slab<Part>, slot: PartSlot) {
        let Part { prev, next, qty, .. } = parts[slot];
        let Some(at) = self.lane_of(&parts[slot]) else { return };
        let lane = &mut self.lanes[at];
        lane.shares -= qty;
        match (prev, next) {
            (Some(prev), Some(next)) => {
                (parts[prev].next, parts[next].prev) = (Some(next), Some(prev))
            }
            (Some(prev), None) => (parts[prev].next, lane.back) = (None, prev),
            (None, Some(next)) => (lane.front, parts[next].prev) = (next, None),
            (None, None) => drop(self.lanes.remove(at)),
        }
    }

    pub fn send_to_back(&mut self, parts: &mut Slab<Part>, slot: PartSlot) {
        if parts[slot].next.is_some() {
            self.leave(parts, slot);
            self.join(parts, slot);
        }
    }

    pub fn shrink(&mut self, part: &Part, by: Qty) {
        if let Some(at) = self.lane_of(part) {
            self.lanes[at].shares -= by;
        }
    }
}
