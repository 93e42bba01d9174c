//! The steps that go round a level's wheel: B, C and D of Rule 7.37(b)(1), and RPIs.
//!
//! A step is dealt in full before anything trades, because self-trade prevention concerns only
//! the twins that would have received shares.

use super::Sweep;
use crate::engine::book::{LevelSlot, PartSlot, Quotes, Rank};
use crate::engine::post::Post;
use crate::engine::wheel::Deal;
use crate::market::{Direction, Event, Participant, Qty, SetterEdition, Step, Stp, Turn};

/// Step B: the part with Setter Priority and what it gets ahead of the wheel.
type SetterShare = Option<(PartSlot, Qty)>;

impl Post<'_> {
    pub(super) fn allocate_on_parity(
        &mut self,
        sweep: &mut Sweep,
        quotes: &Quotes,
        level: LevelSlot,
        step: Step,
    ) {
        let rank = self.book.ladders[sweep.contra()][level].rank;
        if step == Step::Rpi && !self.rpis_may_trade(sweep, quotes, rank) {
            return;
        }
        // The Book or the DMM, alone on a wheel, simply goes by time.
        if let [lane] = self.book.ladders[sweep.contra()][level].wheel(step)
            && !matches!(lane.key.participant(), Participant::Broker(_))
            && sweep.stp.is_none()
            && !sweep.rehearsal
            && step != Step::Rpi
        {
            if let Some((setter, qty)) = self.setter_share(sweep, quotes, level, step) {
                self.fill(sweep, setter, qty, Step::Setter);
            }
            return self.allocate_by_time(sweep, level, step);
        }
        let mut deal = std::mem::take(&mut self.hall.workings.deal);
        while !sweep.stopped {
            let setter = self.setter_share(sweep, quotes, level, step);
            self.deal(&mut deal, sweep, quotes, (level, step), setter);
            if !self.prevent_twins(&deal, sweep, setter) {
                self.carry_out(&deal, sweep, (level, step), setter);
                break;
            }
        }
        self.hall.workings.deal = deal;
    }

    /// Rule 7.44: strictly inside a two-sided PBBO that is not locked, and within the Price Band.
    fn rpis_may_trade(&self, sweep: &Sweep, quotes: &Quotes, rank: Rank) -> bool {
        let (side, contra) = (sweep.reach.side, sweep.contra());
        let band = Rank::or_any(self.book.day.bands.map(|bands| bands.limiting(contra)), contra);
        quotes.midpoint().is_some()
            && rank > quotes.pbbo[contra]
            && rank < quotes.pbbo[side].across()
            && rank <= band
    }

    /// Rule 7.37(b)(1)(B), if the setter's price was the BBO when the sweep began.
    fn setter_share(
        &self,
        sweep: &Sweep,
        quotes: &Quotes,
        level: LevelSlot,
        step: Step,
    ) -> SetterShare {
        let level = &self.book.ladders[sweep.contra()][level];
        let at_bbo = step == Step::Displayed && level.rank == quotes.bbo[sweep.contra()];
        let setter = level.setter.filter(|&part| at_bbo && !self.is_set_aside(part))?;
        let lot = self.book.listing.lot;
        let due = match self.hall.editions.setter {
            SetterEdition::Full => sweep.left,
            SetterEdition::Fifteen => lot * (sweep.left.get() * 15).div_ceil(lot.get() * 100),
        };
        Some((setter, due.min(sweep.left).min(self.hall.store[setter].qty)))
    }

    fn deal(
        &self,
        deal: &mut Deal<PartSlot>,
        sweep: &Sweep,
        quotes: &Quotes,
        (level, step): (LevelSlot, Step),
        setter: SetterShare,
    ) {
        let (store, lot) = (&self.hall.store, self.book.listing.lot);
        let level = &self.book.ladders[sweep.contra()][level];
        // An RPI is never repriced, so a short one can be left under the Permitted Price.
        let shorts_barred =
            step == Step::Rpi && level.rank > self.book.permitted_over(quotes.nbbo.bid);
        let some_left_out = shorts_barred || !self.hall.workings.set_aside.is_empty();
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

        deal.clear();
        let (wheel, mut wanted) = (level.wheel(step), sweep.left);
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
            deal.seat(lane.key.participant(), shares);
        }
        deal.turn(wanted, lot, store[sweep.order].entered() < lot);
        for (place, lane) in wheel.iter().enumerate() {
            deal.share_out(place, holdings(lane.front), lot);
        }
    }

    /// Says whether a twin undid the deal. STPD does not: the wheel turns as usual.
    fn prevent_twins(
        &mut self,
        deal: &Deal<PartSlot>,
        sweep: &mut Sweep,
        setter: SetterShare,
    ) -> bool {
        let Some(stp) = sweep.stp.filter(|&stp| stp != Stp::Decrement) else { return false };
        // The setter sorts first, having been reached before any turn.
        let mut twins: Vec<_> = (setter.map(|share| (None, share.0)).into_iter())
            .chain(deal.shares.iter().map(|share| (Some(share.reached), share.holding)))
            .filter(|&(_, part)| self.is_twin(sweep, part))
            .collect();
        twins.sort_by_key(|twin| twin.0);
        for &(_, twin) in &twins {
            if !sweep.stopped {
                self.prevent_self_trade(sweep, stp, twin);
            }
        }
        !twins.is_empty()
    }

    fn carry_out(
        &mut self,
        deal: &Deal<PartSlot>,
        sweep: &mut Sweep,
        (level, step): (LevelSlot, Step),
        setter: SetterShare,
    ) {
        let level = &mut self.book.ladders[sweep.contra()][level];
        let rank = level.rank;
        if !sweep.rehearsal {
            level.turn_wheel(step, deal.passed);
            for &part in &deal.rotated {
                level.send_to_back(&mut self.hall.store, part);
            }
        }
        if let Some((setter, qty)) = setter {
            self.fill(sweep, setter, qty, Step::Setter);
        }
        self.report_turns(deal, sweep, rank, step);
        for share in &deal.shares {
            self.fill(sweep, share.holding, share.got, step);
        }
    }

    pub(super) fn report_turns(
        &mut self,
        deal: &Deal<PartSlot>,
        sweep: &Sweep,
        rank: Rank,
        step: Step,
    ) {
        let on_wheel = || deal.stakes.iter().enumerate().filter(|(_, stake)| !stake.had.is_zero());
        if sweep.rehearsal || deal.shares.is_empty() || on_wheel().nth(1).is_none() {
            return;
        }
        let staying =
            on_wheel().filter(|(place, stake)| *place >= deal.passed && !stake.rest().is_zero());
        // The next free places: among those who stay in front, and among those who go behind them.
        let mut next_place = [1, staying.count() as u16 + 1];
        for (before, (place, stake)) in (1..).zip(on_wheel()) {
            let next_place = &mut next_place[usize::from(place < deal.passed)];
            let after = (!stake.rest().is_zero()).then_some(*next_place);
            *next_place += u16::from(after.is_some());
            self.events.push(Event::Turn(Turn {
                symbol: self.book.listing.id,
                price: rank.price(),
                step,
                participant: stake.participant,
                before,
                after,
                had: stake.had,
                got: stake.got,
            }));
        }
    }
}
