//! The arithmetic of parity (Rule 7.37(b)(2)), apart from any book.
//!
//! Participants take turns of a round lot each. If A has 500, B has 200 and C has 100, an order for 600
//! gives 100 each to A, B, C, A, B and A. Whole rounds are allocated at once, so the cost depends on the
//! number of Participants and parts, not on the number of round lots.

use std::collections::VecDeque;

use crate::market::{Participant, Qty};

/// What one Participant had and got in an allocation.
#[derive(Clone, Copy)]
pub struct ParticipantShare {
    pub participant: Participant,
    pub had: Qty,
    pub got: Qty,
}

impl ParticipantShare {
    pub fn rest(&self) -> Qty {
        self.had - self.got
    }
}

/// What one holding, a part or a whole order, is allocated.
#[derive(Clone, Copy)]
pub struct HoldingShare<K> {
    pub holding: K,
    had: Qty,
    pub got: Qty,
    /// Which turn first reached it: the round, and then its Participant's place.
    pub reached: (u64, usize),
}

impl<K> HoldingShare<K> {
    fn rest(&self) -> Qty {
        self.had - self.got
    }
}

/// One allocation on one wheel. It is cleared and reused, so that it needs no new memory.
pub struct WheelAllocation<K> {
    /// The wheel, front first.
    pub participants: Vec<ParticipantShare>,
    /// How many Participants go to the back. Turns go round in order, so the wheel only ever rotates.
    pub passed: usize,
    pub shares: Vec<HoldingShare<K>>,
    /// Holdings that go to the back of their Floor broker's, in that order.
    pub rotated: Vec<K>,
    served: VecDeque<usize>,
}

impl<K> Default for WheelAllocation<K> {
    fn default() -> Self {
        WheelAllocation {
            participants: Vec::new(),
            passed: 0,
            shares: Vec::new(),
            rotated: Vec::new(),
            served: VecDeque::new(),
        }
    }
}

impl<K: Copy> WheelAllocation<K> {
    pub fn clear(&mut self) {
        self.participants.clear();
        self.shares.clear();
        self.rotated.clear();
        self.passed = 0;
    }

    /// Adds a Participant at the back.
    pub fn add_participant(&mut self, participant: Participant, had: Qty) {
        self.participants.push(ParticipantShare { participant, had, got: Qty::ZERO });
    }

    /// Allocates on a new wheel, which Participants join with their first holding.
    pub fn allocate_on_new_wheel(
        &mut self,
        holdings: &[(Participant, K, Qty)],
        wanted: Qty,
        lot: Qty,
        odd_lot: bool,
    ) {
        self.clear();
        for &(participant, _, qty) in holdings {
            match self.participants.iter_mut().find(|entry| entry.participant == participant) {
                Some(entry) => entry.had += qty,
                None => self.add_participant(participant, qty),
            }
        }
        self.turn(wanted, lot, odd_lot);
        for place in 0..self.participants.len() {
            let participant = self.participants[place].participant;
            let own = holdings.iter().filter(|holding| holding.0 == participant);
            self.share_out(place, own.map(|&(_, holding, qty)| (holding, qty)), lot);
        }
    }

    /// Allocates `wanted` shares among the Participants. `odd_lot` says that the order was entered for
    /// less than a round lot, so that it goes whole to the first who can fill it.
    pub fn turn(&mut self, mut wanted: Qty, lot: Qty, odd_lot: bool) {
        if let [only] = &mut self.participants[..] {
            only.got = wanted.min(only.had);
            return;
        }
        if odd_lot
            && let Some(place) = self.participants.iter().position(|entry| entry.had >= wanted)
        {
            (self.participants[place].got, self.passed) = (wanted, place);
            return;
        }
        while !wanted.is_zero() {
            let rests =
                self.participants.iter().map(ParticipantShare::rest).filter(|rest| !rest.is_zero());
            let Some(each) = whole_rounds(rests, wanted, lot) else { return };
            for entry in self.participants.iter_mut().filter(|entry| !entry.rest().is_zero()) {
                entry.got += each;
                wanted -= each;
            }
            // One more round, turn by turn, either ends the allocation or uses up a Participant.
            for (place, entry) in self.participants.iter_mut().enumerate() {
                let turn = lot.min(wanted).min(entry.rest());
                entry.got += turn;
                wanted -= turn;
                if wanted.is_zero() {
                    self.passed = place + usize::from(turn == lot);
                    return;
                }
            }
        }
    }

    /// Shares what the Participant at `place` got among its holdings, which come front first.
    pub fn share_out(&mut self, place: usize, holdings: impl Iterator<Item = (K, Qty)>, lot: Qty) {
        let ParticipantShare { participant, got, .. } = self.participants[place];
        if got.is_zero() {
            return;
        }
        if let Participant::Broker(_) = participant {
            return self.rotate(place, holdings, lot);
        }
        let mut dealt = Qty::ZERO;
        for (holding, had) in holdings {
            let share = had.min(got - dealt);
            self.shares.push(HoldingShare {
                holding,
                had,
                got: share,
                reached: (dealt / lot, place),
            });
            dealt += share;
            if dealt == got {
                break;
            }
        }
    }

    /// Inside a Floor broker, the holding that ends a full turn goes behind the broker's others.
    fn rotate(&mut self, place: usize, holdings: impl Iterator<Item = (K, Qty)>, lot: Qty) {
        let mut unserved = holdings.peekable();
        let mut wanted = self.participants[place].got;
        let (mut round, mut turns_before_shortcut) = (0, 0);
        while !wanted.is_zero() {
            if turns_before_shortcut == 0 && unserved.peek().is_none() {
                let rests = self.served.iter().map(|&share| self.shares[share].rest());
                let Some(each) = whole_rounds(rests, wanted, lot) else { break };
                self.served.retain(|&share| {
                    self.shares[share].got += each;
                    wanted -= each;
                    !self.shares[share].rest().is_zero()
                });
                turns_before_shortcut = self.served.len();
            }
            turns_before_shortcut = turns_before_shortcut.saturating_sub(1);

            let mut turn = lot.min(wanted);
            let full = turn == lot;
            wanted -= turn;
            while !turn.is_zero() {
                let first_served = unserved.next().map(|(holding, had)| {
                    self.shares.push(HoldingShare {
                        holding,
                        had,
                        got: Qty::ZERO,
                        reached: (round, place),
                    });
                    self.shares.len() - 1
                });
                let Some(at) = first_served.or_else(|| self.served.pop_front()) else { break };
                let share = &mut self.shares[at];
                let taken = turn.min(share.rest());
                share.got += taken;
                turn -= taken;
                match share.rest().is_zero() {
                    false if full => self.served.push_back(at),
                    false if first_served.is_none() => self.served.push_front(at),
                    _ => {}
                }
            }
            round += 1;
        }
        self.rotated.extend(self.served.drain(..).map(|share| self.shares[share].holding));
    }
}

/// What each holder gets from all the rounds in which every one of them takes a full turn; `None`
/// if there are no holders.
fn whole_rounds(rests: impl Iterator<Item = Qty>, wanted: Qty, lot: Qty) -> Option<Qty> {
    let (holders, least) =
        rests.fold((0, wanted), |(holders, least), rest| (holders + 1, least.min(rest)));
    let round = lot * holders;
    (holders > 0)
        .then(|| if wanted < round { Qty::ZERO } else { lot * (wanted / round).min(least / lot) })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::market::SeatId;

    type Wheel = VecDeque<(Participant, VecDeque<(usize, u64)>)>;

    /// The rule as it is told: a round lot at a time.
    fn turn_by_turn(wheel: &mut Wheel, mut wanted: u64) {
        while let Some((participant, parts)) = wheel.front_mut().filter(|_| wanted > 0) {
            let turn = wanted.min(100).min(parts.iter().map(|part| part.1).sum());
            let mut left = turn;
            while left > 0 {
                let taken = left.min(parts[0].1);
                (parts[0].1, left) = (parts[0].1 - taken, left - taken);
                if parts[0].1 == 0 {
                    parts.pop_front();
                } else if turn == 100 && matches!(participant, Participant::Broker(_)) {
                    parts.rotate_left(1);
                }
            }
            wanted -= turn;
            if parts.is_empty() {
                wheel.pop_front();
            } else if turn == 100 {
                wheel.rotate_left(1);
            }
        }
    }

    fn dealt(wheel: &mut Wheel, wanted: u64) {
        let holdings: Vec<_> = (wheel.iter())
            .flat_map(|(who, parts)| parts.iter().map(|&(part, qty)| (*who, part, Qty::new(qty))))
            .collect();
        let mut allocation = WheelAllocation::default();
        allocation.allocate_on_new_wheel(&holdings, Qty::new(wanted), Qty::LOT, false);
        wheel.rotate_left(allocation.passed);
        for (_, parts) in wheel.iter_mut() {
            parts
                .make_contiguous()
                .sort_by_key(|part| allocation.rotated.iter().position(|&p| p == part.0));
            parts.retain_mut(|(part, qty)| {
                *qty -= allocation
                    .shares
                    .iter()
                    .find(|share| share.holding == *part)
                    .map_or(0, |share| share.got.get());
                *qty > 0
            });
        }
        wheel.retain(|(_, parts)| !parts.is_empty());
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2_000))]

        #[test]
        fn whole_rounds_give_what_single_turns_would(
            sizes in prop::collection::vec(prop::collection::vec(prop_oneof![1..900u64, (1..9u64).prop_map(|n| n * 100)], 1..5), 1..5),
            wanted in prop_oneof![1..5_000u64, (1..50u64).prop_map(|n| n * 100)],
        ) {
            let mut names = 0..;
            let mut expected: Wheel = (0u16..).zip(sizes).map(|(seat, sizes)| {
                let who = if seat == 1 { Participant::Book } else { Participant::Broker(SeatId(seat)) };
                (who, names.by_ref().zip(sizes).collect())
            }).collect();
            let mut actual = expected.clone();
            turn_by_turn(&mut expected, wanted);
            dealt(&mut actual, wanted);
            prop_assert_eq!(actual, expected);
        }
    }
}
