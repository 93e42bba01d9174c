//! The steps that go round a level's wheel: B, C and D of Rule 7.37(b)(1), and RPIs.
//!
//! A step is allocated in full before anything trades, because self-trade prevention concerns only
//! the twins that would have received shares.

use super::Sweep;
use crate::engine::book::{LevelSlot, PartSlot, Rank};
use crate::engine::wheel::WheelAllocation;
use crate::market::{Direction, Event, Participant, Qty, SetterEdition, Step, Stp, Turn};

/// Step B: the part with Setter Priority and what it gets ahead of the wheel.
type SetterShare = Option<(PartSlot, Qty)>;

impl Sweep<'_> {
    pub(super) fn allocate_on_parity(&mut self, level: LevelSlot, step: Step) {
        let rank = self.editor.book.ladders[self.contra()][level].rank;
        if step == Step::Rpi && !self.rpis_may_trade(rank) {
            return;
        }
        // The Book or the DMM, alone on a wheel, simply goes by time.
        if let [lane] = self.editor.book.ladders[self.contra()][level].wheel(step)
            && !matches!(lane.key.participant(), Participant::Broker(_))
            && self.stp.is_none()
            && !self.dry_run
            && step != Step::Rpi
        {
            if let Some((setter, qty)) = self.setter_share(level, step) {
                self.fill(setter, qty, Step::Setter);
            }
            return self.allocate_by_time(level, step);
        }
        let mut allocation = std::mem::take(&mut self.scratch.allocation);
        while !self.stopped {
            let setter = self.setter_share(level, step);
            self.plan_allocation(&mut allocation, (level, step), setter);
            if !self.prevent_twins(&allocation, setter) {
                self.carry_out(&allocation, (level, step), setter);
                break;
            }
        }
        self.scratch.allocation = allocation;
    }

    /// Rule 7.44: strictly inside a two-sided PBBO that is not locked, and within the Price Band.
    fn rpis_may_trade(&self, rank: Rank) -> bool {
        let (side, contra) = (self.reach.side, self.contra());
        let band =
            Rank::or_any(self.editor.book.day.bands.map(|bands| bands.limiting(contra)), contra);
        self.quotes.midpoint().is_some()
            && rank > self.quotes.pbbo[contra]
            && rank < self.quotes.pbbo[side].across()
            && rank <= band
    }

    /// Rule 7.37(b)(1)(B), if the setter's price was the BBO when the sweep began.
    fn setter_share(&self, level: LevelSlot, step: Step) -> SetterShare {
        let level = &self.editor.book.ladders[self.contra()][level];
        let at_bbo = step == Step::Displayed && level.rank == self.quotes.bbo[self.contra()];
        let setter = level.setter.filter(|&part| at_bbo && !self.is_set_aside(part))?;
        let lot = self.editor.book.listing.lot;
        let due = match self.editor.editions.setter {
            SetterEdition::Full => self.left,
            SetterEdition::Fifteen => lot * (self.left.get() * 15).div_ceil(lot.get() * 100),
        };
        Some((setter, due.min(self.left).min(self.editor.store[setter].qty)))
    }

    fn plan_allocation(
        &self,
        allocation: &mut WheelAllocation<PartSlot>,
        (level, step): (LevelSlot, Step),
        setter: SetterShare,
    ) {
        let (store, lot) = (&self.editor.store, self.editor.book.listing.lot);
        let level = &self.editor.book.ladders[self.contra()][level];
        // An RPI is never repriced, so a short one can be left under the Permitted Price.
        let shorts_barred =
            step == Step::Rpi && level.rank > self.editor.book.permitted_over(self.quotes.nbbo.bid);
        let some_left_out = shorts_barred || !self.scratch.set_aside.is_empty();
        let left_out = |part| {
            some_left_out
                && (self.is_set_aside(part)
                    || shorts_barred && store.order_of(part).direction == Direction::Short)
        };
        let as_setter =
            |part| setter.filter(|share| share.0 == part).map_or(Qty::ZERO, |share| share.1);
        let holdings = |front| {
            (store.queue_from(front).filter(|&part| !left_out(part)))
                .map(|part| (part, store[part].qty - as_setter(part)))
                .filter(|holding| !holding.1.is_zero())
        };

        allocation.clear();
        let (wheel, mut wanted) = (level.wheel(step), self.left);
        for lane in wheel {
            let taken = setter
                .filter(|share| store[share.0].lane == lane.key)
                .map_or(Qty::ZERO, |share| share.1);
            wanted -= taken;
            let shares = if some_left_out {
                holdings(lane.front).map(|holding| holding.1).sum()
            } else {
                lane.shares - taken
            };
            allocation.add_participant(lane.key.participant(), shares);
        }
        allocation.turn(wanted, lot, store[self.order].entered() < lot);
        for (place, lane) in wheel.iter().enumerate() {
            allocation.share_out(place, holdings(lane.front), lot);
        }
    }

    /// Applies self-trade prevention to the twins that would get shares. Says whether there were any, in
    /// which case the step must be allocated again. With STPD it need not be: the wheel turns as usual.
    fn prevent_twins(
        &mut self,
        allocation: &WheelAllocation<PartSlot>,
        setter: SetterShare,
    ) -> bool {
        let Some(stp) = self.stp.filter(|&stp| stp != Stp::Decrement) else { return false };
        // The setter sorts first, having been reached before any turn.
        let mut twins: Vec<_> = (setter.map(|share| (None, share.0)).into_iter())
            .chain(allocation.shares.iter().map(|share| (Some(share.reached), share.holding)))
            .filter(|&(_, part)| self.is_twin(part))
            .collect();
        twins.sort_by_key(|twin| twin.0);
        for &(_, twin) in &twins {
            if !self.stopped {
                self.prevent_self_trade(stp, twin);
            }
        }
        !twins.is_empty()
    }

    fn carry_out(
        &mut self,
        allocation: &WheelAllocation<PartSlot>,
        (level, step): (LevelSlot, Step),
        setter: SetterShare,
    ) {
        let level = &mut self.editor.book.ladders[self.reach.side.contra()][level];
        let rank = level.rank;
        if !self.dry_run {
            level.turn_wheel(step, allocation.passed);
            for &part in &allocation.rotated {
                level.send_to_back(self.editor.store, part);
            }
        }
        if let Some((setter, qty)) = setter {
            self.fill(setter, qty, Step::Setter);
        }
        self.report_turns(allocation, rank, step);
        for share in &allocation.shares {
            self.fill(share.holding, share.got, step);
        }
    }

    pub(super) fn report_turns(
        &mut self,
        allocation: &WheelAllocation<PartSlot>,
        rank: Rank,
        step: Step,
    ) {
        let on_wheel =
            || allocation.participants.iter().enumerate().filter(|(_, entry)| !entry.had.is_zero());
        if self.dry_run || allocation.shares.is_empty() || on_wheel().nth(1).is_none() {
            return;
        }
        let staying = on_wheel()
            .filter(|(place, entry)| *place >= allocation.passed && !entry.rest().is_zero());
        // The next free places: among those who stay in front, and among those who go behind them.
        let mut next_place = [1, staying.count() as u16 + 1];
        for (before, (place, entry)) in (1..).zip(on_wheel()) {
            let next_place = &mut next_place[usize::from(place < allocation.passed)];
            let after = (!entry.rest().is_zero()).then_some(*next_place);
            *next_place += u16::from(after.is_some());
            self.editor.events.push(Event::Turn(Turn {
                symbol: self.editor.book.listing.id,
                price: rank.price(),
                step,
                participant: entry.participant,
                before,
                after,
                had: entry.had,
                got: entry.got,
            }));
        }
    }
}
