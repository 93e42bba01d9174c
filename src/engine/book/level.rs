//! One price on one side: its wheels, its queues and its displayed shares.
//!
//! A *lane* is one Participant's queue of parts in one step of Rule 7.37(b)(1). The lanes of a step, in
//! order, are that step's wheel.

use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use super::order::{Part, PartSlot, Stamp};
use super::rank::Rank;
use super::store::{Neighbours, OrderStore};
use crate::market::{Participant, Qty, SeatId, Step};

/// Names a lane: a step, and a Participant in it. It is flat so that two compare as one word.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
pub struct LaneKey {
    pub step: Step,
    role: u8,
    broker: u16,
}

impl LaneKey {
    /// A step that goes by time has a single lane, which is filed under the Book.
    #[inline(always)]
    pub fn new(step: Step, participant: Participant) -> LaneKey {
        let (role, broker) = match participant {
            _ if !step.is_parity() => (0, 0),
            Participant::Book => (0, 0),
            Participant::Dmm => (1, 0),
            Participant::Broker(seat) => (2, seat.0),
        };
        LaneKey { step, role, broker }
    }

    pub fn participant(self) -> Participant {
        match self.role {
            0 => Participant::Book,
            1 => Participant::Dmm,
            _ => Participant::Broker(SeatId(self.broker)),
        }
    }
}

impl PartialEq for LaneKey {
    #[inline(always)]
    fn eq(&self, other: &LaneKey) -> bool {
        let word = |key: &LaneKey| {
            key.step as u32 | u32::from(key.role) << 8 | u32::from(key.broker) << 16
        };
        word(self) == word(other)
    }
}

/// One Participant's parts in one step, front first.
#[derive(Clone, Copy)]
pub struct Lane {
    pub key: LaneKey,
    pub shares: Qty,
    pub front: PartSlot,
    pub(super) back: PartSlot,
}

pub struct Level {
    pub rank: Rank,
    /// Shares displayed at this price, some of which may work at another.
    pub shown: Qty,
    pub shown_pegged: Qty,
    pub dmm_shown: Qty,
    /// How many of the DMM's parts work here without being displayed here.
    pub dmm_unseen_parts: usize,
    pub setter: Option<PartSlot>,
    /// Sorted by step, so that each step's lanes are a slice in wheel order.
    pub lanes: SmallVec<[Lane; 3]>,
    /// The parts of step E in their order: smallest minimum trade size first, then oldest.
    pub by_minimum: BTreeSet<(Option<Qty>, Stamp, PartSlot)>,
}

impl Level {
    pub fn new(rank: Rank) -> Level {
        Level {
            rank,
            shown: Qty::ZERO,
            shown_pegged: Qty::ZERO,
            dmm_shown: Qty::ZERO,
            dmm_unseen_parts: 0,
            setter: None,
            lanes: SmallVec::new(),
            by_minimum: BTreeSet::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shown.is_zero() && self.lanes.is_empty()
    }

    #[inline]
    fn span(&self, step: Step) -> Range<usize> {
        let start = self.lanes.iter().take_while(|lane| lane.key.step < step).count();
        start..start + self.lanes[start..].iter().take_while(|lane| lane.key.step == step).count()
    }

    #[inline]
    pub fn wheel(&self, step: Step) -> &[Lane] {
        &self.lanes[self.span(step)]
    }

    /// Sends the first `passed` Participants of a wheel to its back.
    pub fn turn_wheel(&mut self, step: Step, passed: usize) {
        let span = self.span(step);
        self.lanes[span].rotate_left(passed);
    }

    /// Where the lane of a part that rests here is among the lanes.
    #[inline(always)]
    pub fn lane_of(&self, part: &Part) -> usize {
        let found = self.lanes.iter().position(|lane| lane.key == part.lane);
        found.expect("a resting part is in a lane of its level")
    }

    /// Puts a part at the back of its lane. A new Participant joins the back of the wheel.
    #[inline(always)]
    pub fn join(&mut self, store: &mut OrderStore, slot: PartSlot) {
        let Part { lane: key, qty, .. } = store[slot];
        let Some(lane) = self.lanes.iter_mut().find(|lane| lane.key == key) else {
            *store.neighbours_mut(slot) = Neighbours::default();
            return self.open_lane(Lane { key, shares: qty, front: slot, back: slot });
        };
        lane.shares += qty;
        let ahead = std::mem::replace(&mut lane.back, slot);
        *store.neighbours_mut(slot) = Neighbours { ahead: Some(ahead), behind: None };
        store.neighbours_mut(ahead).behind = Some(slot);
    }

    fn open_lane(&mut self, lane: Lane) {
        let behind =
            self.lanes.iter().rev().take_while(|other| other.key.step > lane.key.step).count();
        match behind {
            0 => self.lanes.push(lane),
            _ => self.lanes.insert(self.lanes.len() - behind, lane),
        }
    }

    /// Takes a part out of its lane. A Participant leaves the wheel with its last part.
    #[inline(always)]
    pub fn leave(&mut self, store: &mut OrderStore, slot: PartSlot) {
        let Neighbours { ahead, behind } = store.neighbours(slot);
        let at = self.lane_of(&store[slot]);
        let lane = &mut self.lanes[at];
        debug_assert!(
            ahead.is_some() != (lane.front == slot) && behind.is_some() != (lane.back == slot)
        );
        lane.shares -= store[slot].qty;
        match (ahead, behind) {
            (Some(ahead), _) => store.neighbours_mut(ahead).behind = behind,
            (None, Some(behind)) => lane.front = behind,
            (None, None) => {
                self.lanes.remove(at);
                return;
            }
        }
        match behind {
            Some(behind) => store.neighbours_mut(behind).ahead = ahead,
            None => lane.back = ahead.unwrap_or(lane.back),
        }
    }

    pub fn send_to_back(&mut self, store: &mut OrderStore, slot: PartSlot) {
        if store.neighbours(slot).behind.is_some() {
            self.leave(store, slot);
            self.join(store, slot);
        }
    }

    #[inline]
    pub fn shrink(&mut self, part: &Part, by: Qty) {
        let at = self.lane_of(part);
        self.lanes[at].shares -= by;
    }
}
