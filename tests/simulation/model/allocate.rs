//! The steps at one price, the wheel, and self-trade prevention.

use std::collections::BTreeMap;

use floorpost::internals::market::{
    Cancel, CcoMiss, OrderId, OrderType, Participant, Price, Qty, SetterEdition, Side, Step, Stp,
    Words,
};

use super::book::{Book, Part};
use super::sweep::Sweep;
use crate::outcome::add;

/// Shares that a wheel may hand out, listed in their order inside each Participant.
#[derive(Clone, Copy)]
pub struct Claim {
    pub key: u64,
    pub participant: Participant,
    pub qty: Qty,
}

/// Hands out `left` a turn at a time, and says which claim got how much in which order. `whole` is
/// for an order entered as an odd lot.
pub fn turn(
    wheel: &mut Vec<Participant>,
    claims: &mut [Claim],
    mut left: Qty,
    lot: Qty,
    whole: bool,
) -> Vec<(u64, Qty)> {
    let has = |claims: &[Claim], who: Participant| -> Qty {
        claims.iter().filter(|claim| claim.participant == who).map(|claim| claim.qty).sum()
    };
    if whole && let Some(first) = wheel.iter().position(|&who| has(claims, who) >= left) {
        wheel.rotate_left(if left.is_zero() { 0 } else { first });
    }
    let mut given = Vec::new();
    loop {
        wheel.retain(|&who| !has(claims, who).is_zero());
        let Some(&front) = wheel.first().filter(|_| !left.is_zero()) else { return given };
        let share = lot.min(left).min(has(claims, front));
        let (mut owed, mut ender) = (share, 0);
        for (at, claim) in claims.iter_mut().enumerate() {
            let qty = owed.min(claim.qty);
            if claim.participant == front && !qty.is_zero() {
                (claim.qty, owed, ender) = (claim.qty - qty, owed - qty, at);
                given.push((claim.key, qty));
            }
        }
        left -= share;
        if share == lot {
            wheel.rotate_left(1);
            if matches!(front, Participant::Broker(_)) {
                claims[ender..].rotate_left(1);
            }
        }
    }
}

impl Book {
    pub fn allocate(&mut self, sweep: &mut Sweep, price: Price) {
        use Step::*;
        let steps = [
            Market,
            Displayed,
            Undisplayed,
            Rpi,
            MplMinimum,
            Discretion,
            Yielding,
            YieldingUndisplayed,
            Cco,
        ];
        for step in steps {
            match step {
                _ if sweep.ended || sweep.killed.is_some() => return,
                Cco => self.meet_ccos(sweep, price),
                _ if sweep.left.is_zero() => {}
                Discretion if price == sweep.to && sweep.triggers_discretion() => {
                    self.use_discretion(sweep);
                }
                Discretion => {}
                Displayed | Undisplayed | Rpi => self.on_parity(sweep, price, step),
                _ => self.by_time(sweep, price, step),
            }
        }
    }

    /// The parts in a step that this sweep can meet, oldest first.
    fn in_step(&self, sweep: &Sweep, price: Price, step: Step) -> Vec<Part> {
        let (theirs, quotes) = (sweep.order.side.contra(), &sweep.quotes);
        let inside = |side: Side| quotes.pbbo[side].is_some_and(|quote| side.betters(price, quote));
        self.parts_where(|part, order| {
            (part.side, part.working, part.step) == (theirs, Some(price), Some(step))
                && match step {
                    Step::Rpi => {
                        sweep.order.kind == OrderType::Retail
                            && Side::BOTH.into_iter().all(inside)
                            && theirs.reaches(self.cap(order, quotes), price)
                    }
                    _ => true,
                }
        })
    }

    fn by_time(&mut self, sweep: &mut Sweep, price: Price, step: Step) {
        ends_at_small(sweep, self.in_step(sweep, price, step).iter().map(|part| part.qty));
        while sweep.goes_on() {
            let fits = |part: &Part| self.orders[&part.order].terms.mts <= Some(sweep.left);
            let fitting = self.in_step(sweep, price, step).into_iter().filter(fits);
            let Some(part) = fitting.min_by_key(|part| self.orders[&part.order].terms.mts) else {
                return;
            };
            self.meet(sweep, part, price, step);
        }
    }

    /// Step I. The search begins again from the oldest after each CCO that is met.
    fn meet_ccos(&mut self, sweep: &mut Sweep, price: Price) {
        let (mut misses, mut met) = (BTreeMap::new(), Vec::new());
        while sweep.goes_on() {
            let willing = self.in_step(sweep, price, Step::Cco).into_iter().find(|part| {
                let miss = self.cco_miss(sweep, part);
                misses.extend(miss.map(|why| (part.order, why)));
                miss.is_none()
            });
            let Some(part) = willing else { break };
            met.push(part.order);
            self.meet(sweep, part, price, Step::Cco);
        }
        for part in
            self.in_step(sweep, price, Step::Cco).iter().filter(|it| !met.contains(&it.order))
        {
            let unreached = sweep.left.is_zero().then_some(CcoMiss::NothingLeft);
            let why = misses.get(&part.order).copied().or(unreached);
            self.flows.passed_over.extend(why.map(|why| (part.order, sweep.order.id, why)));
        }
    }

    /// Another seat's undisplayed order is given as the reason only if there is no other.
    fn cco_miss(&self, sweep: &Sweep, part: &Part) -> Option<CcoMiss> {
        let cco = &self.orders[&part.order];
        let ineligible = self.ineligibility(cco, &sweep.quotes, sweep.order.id);
        (ineligible.filter(|&why| why != CcoMiss::UnseenOrder))
            .or((sweep.order.terms.mts > Some(part.qty)).then_some(CcoMiss::BelowMinimum))
            .or((part.qty < sweep.left && !cco.has(Words::PARTIAL)).then_some(CcoMiss::TooSmall))
            .or(ineligible)
    }

    fn meet(&mut self, sweep: &mut Sweep, part: Part, price: Price, step: Step) {
        match self.stp_against(sweep, part.order) {
            None | Some(Stp::Decrement) => {
                let qty = part.qty.min(sweep.left);
                self.give(sweep, part.order, qty, price, step);
                self.take(part.born, qty);
                self.cancel_if_below_minimum(part.order);
            }
            Some(stp) => self.prevent(sweep, stp, &[part.order]),
        }
    }

    /// Steps B and C together, or another parity step alone.
    fn on_parity(&mut self, sweep: &mut Sweep, price: Price, step: Step) {
        let (theirs, lot) = (sweep.order.side.contra(), self.listing.lot);
        while sweep.goes_on() {
            let mut parts = self.in_step(sweep, price, step);
            parts.sort_by_key(|part| part.rank);
            ends_at_small(sweep, parts.iter().map(|part| part.qty));
            if parts.is_empty() || sweep.ended {
                return;
            }
            let (mut given, mut left) = (Vec::new(), sweep.left);
            let was_bbo = sweep.quotes.bbo[theirs] == Some(price);
            if let Some(setter) = parts.iter_mut().find(|part| part.setter && was_bbo) {
                let qty = setter.qty.min(left).min(match self.editions.setter {
                    SetterEdition::Full => left,
                    SetterEdition::Fifteen => lot * (left.get() * 15).div_ceil(100 * lot.get()),
                });
                (setter.qty, left) = (setter.qty - qty, left - qty);
                given.push((setter.born, qty, Step::Setter));
            }
            let mut wheel = self.wheels[&(theirs, price, step)].clone();
            let mut claims = Vec::from_iter(parts.iter().map(|part| Claim {
                key: part.born,
                participant: self.orders[&part.order].participant(),
                qty: part.qty,
            }));
            let turns = turn(&mut wheel, &mut claims, left, lot, sweep.order.terms.qty < lot);
            given.extend(turns.into_iter().map(|(born, qty)| (born, qty, step)));

            let owner = |born| self.part(born).expect("a part in the step").order;
            let given =
                Vec::from_iter(given.iter().map(|&(b, qty, step)| (b, owner(b), qty, step)));
            let twins: Vec<OrderId> = (given.iter().map(|&(_, id, ..)| id))
                .filter(|&id| self.stp_against(sweep, id).is_some())
                .collect();
            match twins.first().and_then(|&twin| self.stp_against(sweep, twin)) {
                None | Some(Stp::Decrement) => {}
                Some(stp) => {
                    self.prevent(sweep, stp, &twins);
                    continue;
                }
            }
            // RPIs that are past their cap sit this sweep out, and stay on the wheel.
            let seated = self.wheels.entry((theirs, price, step)).or_default();
            seated.sort_by_key(|who| wheel.iter().position(|it| it == who));
            for claim in claims {
                self.part_mut(claim.key).rank = self.tick();
            }
            for (born, id, qty, step) in given {
                self.give(sweep, id, qty, price, step);
                self.take(born, qty);
            }
            return;
        }
    }

    pub fn use_discretion(&mut self, sweep: &mut Sweep) {
        let (theirs, price, lot) = (sweep.order.side.contra(), sweep.to, self.listing.lot);
        let mut orders = self.orders_where(|order| {
            (order.side == theirs && order.kind.has_discretion() && !order.is_twin(&sweep.order))
                && self.parts.iter().any(|part| part.order == order.id && part.working.is_some())
                && theirs.reaches(self.cap(order, &sweep.quotes), price)
        });
        orders.sort_by_key(|order| order.limit.map(|limit| -limit.micros() * theirs.sign()));
        let (mut wheel, mut claims) = (Vec::new(), Vec::new());
        for order in &orders {
            let (participant, qty) = (order.participant(), self.open_shares(order.id));
            claims.push(Claim { key: order.id.0, participant, qty });
            wheel.extend(Some(participant).filter(|who| !wheel.contains(who)));
        }
        ends_at_small(sweep, claims.iter().map(|claim| claim.qty));
        if sweep.goes_on() {
            for (id, qty) in
                turn(&mut wheel, &mut claims, sweep.left, lot, sweep.order.terms.qty < lot)
            {
                self.give(sweep, OrderId(id), qty, price, Step::Discretion);
                self.shrink(OrderId(id), qty);
            }
        }
    }

    fn stp_against(&self, sweep: &Sweep, resting: OrderId) -> Option<Stp> {
        Stp::among(sweep.order.terms.words).filter(|_| sweep.order.is_twin(&self.orders[&resting]))
    }

    /// Every modifier but STPD, against the twins in the order in which they are reached.
    fn prevent(&mut self, sweep: &mut Sweep, stp: Stp, twins: &[OrderId]) {
        match stp {
            Stp::CancelOldest => {
                twins.iter().for_each(|&twin| self.cancel(twin, Cancel::StpOldest))
            }
            Stp::CancelBoth => {
                sweep.killed = Some(Cancel::StpBoth);
                self.cancel(twins[0], Cancel::StpBoth);
            }
            _ => sweep.killed = Some(Cancel::StpNewest),
        }
    }

    /// Records a trade, or between twins a decrement.
    fn give(&mut self, sweep: &mut Sweep, resting: OrderId, qty: Qty, price: Price, step: Step) {
        let taker = sweep.order.id;
        sweep.left -= qty;
        if self.stp_against(sweep, resting).is_some() {
            add(&mut self.flows.cancels, (taker, Cancel::StpDecrement), qty);
            return add(&mut self.flows.cancels, (resting, Cancel::StpDecrement), qty);
        }
        sweep.traded.push((price, qty));
        add(&mut self.flows.trades, (taker, resting, price, step), qty);
    }
}

/// With `each`, a sweep ends at a step that holds a part smaller than its minimum.
fn ends_at_small(sweep: &mut Sweep, sizes: impl IntoIterator<Item = Qty>) {
    let mts = sweep.order.terms.mts.filter(|_| sweep.order.has(Words::EACH));
    sweep.ended |= sizes.into_iter().any(|size| Some(size) < mts);
}
