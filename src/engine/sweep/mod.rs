//! The sweep: an order takes the other side from the best price on, step by step (Rule 7.37).

mod by_time;
mod cco;
mod discretion;
mod fill;
mod parity;

use super::book::{LevelSlot, Order, OrderSlot, PartSlot, Quotes, Rank};
use super::post::Post;
use super::wheel::Deal;
use crate::market::{Event, OrderType, Participant, Qty, Side, Step, Stp, Words};

/// How far a sweep may go, and what it may do on the way.
#[derive(Clone, Copy)]
pub struct Reach {
    pub side: Side,
    pub to: Rank,
    /// An ALO Order takes only what is priced short of its cap (Rule 7.31(e)(2)).
    pub short_of_it: bool,
    pub routes: bool,
    /// An ISO may trade through the away quote (Rule 7.31(e)(3)).
    pub through_away: bool,
    pub triggers_discretion: bool,
}

impl Reach {
    pub fn plain(side: Side, to: Rank) -> Reach {
        Reach {
            side,
            to,
            short_of_it: false,
            routes: false,
            through_away: false,
            triggers_discretion: false,
        }
    }
}

/// One sweep in progress.
#[derive(Clone, Copy)]
pub struct Sweep {
    order: OrderSlot,
    /// The part that its shares come out of, unless the order is arriving.
    part: Option<PartSlot>,
    left: Qty,
    reach: Reach,
    stp: Option<Stp>,
    /// Only step F, at the sweep's own price: a resting part or a CCO that triggers discretion.
    discretion_only: bool,
    /// A rehearsal counts what would trade and changes nothing.
    rehearsal: bool,
    traded: Qty,
    /// Set when self-trade prevention or a minimum trade size stops the sweep early.
    stopped: bool,
    /// Set when an order that has traded in this step has another part in it.
    may_trade_twice: bool,
}

impl Sweep {
    pub fn new(
        slot: OrderSlot,
        order: &Order,
        part: Option<PartSlot>,
        qty: Qty,
        reach: Reach,
    ) -> Sweep {
        Sweep {
            order: slot,
            part,
            left: qty,
            reach,
            stp: Stp::among(order.words),
            discretion_only: false,
            rehearsal: false,
            traded: Qty::ZERO,
            stopped: false,
            may_trade_twice: false,
        }
    }

    fn goes_on(&self) -> bool {
        !self.left.is_zero() && !self.stopped
    }

    fn contra(&self) -> Side {
        self.reach.side.contra()
    }
}

/// Room for a sweep's sums, kept from one to the next so that it allocates nothing.
#[derive(Default)]
pub struct Workings {
    deal: Deal<PartSlot>,
    ccos: Vec<cco::Skipped>,
    d_orders: Vec<(Participant, PartSlot, Qty)>,
    /// Twins that a rehearsal would have cancelled.
    set_aside: std::collections::BTreeSet<OrderSlot>,
}

/// The steps of Rule 7.37(b)(1), as [`Step`] numbers them. Step B is dealt together with step C.
const STEPS: [Step; 10] = [
    Step::Market,
    Step::Setter,
    Step::Displayed,
    Step::Undisplayed,
    Step::Rpi,
    Step::MplMinimum,
    Step::Discretion,
    Step::Yielding,
    Step::YieldingUndisplayed,
    Step::Cco,
];

impl Post<'_> {
    /// Whether a sweep might find anything at all, which for most orders it will not.
    #[inline]
    pub fn may_meet(&self, reach: &Reach) -> bool {
        let contra = reach.side.contra();
        let wanted = reach.to.across();
        reach.to != Rank::NONE
            && (self.book.ladders[contra].best() >= wanted
                || reach.routes && self.book.away.protected[contra] >= wanted
                || reach.triggers_discretion && self.book.best_d_limit(contra) >= wanted)
    }

    /// Runs a sweep, unless the order has a minimum trade size that it would not meet.
    pub fn sweep(&mut self, mut sweep: Sweep) {
        let store = &self.hall.store;
        let quotes = match sweep.part.filter(|_| !sweep.discretion_only) {
            Some(part) => self.book.quotes_without(sweep.reach.side, &store[part]),
            None => self.book.quotes(),
        };
        let order = &store[sweep.order];
        let begun = Event::Sweep {
            symbol: order.symbol,
            order: order.party(),
            qty: sweep.left,
            to: sweep.reach.to.price(),
        };

        // Rule 7.31(i)(3): short of the minimum nothing at all happens, STP cancels included.
        if let Some(mts) = order.mts() {
            let mut rehearsal = Sweep { rehearsal: true, ..sweep };
            self.walk(&mut rehearsal, &quotes);
            self.hall.workings.set_aside.clear();
            if rehearsal.traded < mts {
                return;
            }
        }

        self.events.push(begun);
        let reported = self.events.len();
        let last_round_lot = self.walk(&mut sweep, &quotes);
        if self.events.len() == reported {
            self.events.pop();
        }
        self.cancel_if_below_minimum(sweep.order);
        if let Some(rank) = last_round_lot {
            self.record_last_sale(rank.price());
        }
    }

    /// Goes price by price. Returns the last one at which a round lot traded here.
    fn walk(&mut self, sweep: &mut Sweep, quotes: &Quotes) -> Option<Rank> {
        let (reach, contra) = (sweep.reach, sweep.contra());
        // All ranks here are the other side's, on which the best price is the greatest.
        let furthest = if reach.short_of_it { reach.to.just_behind() } else { reach.to }.across();
        let mut discretion = (reach.triggers_discretion
            && self.book.best_d_limit(contra) >= furthest
            && quotes.invites_discretion(reach.side, reach.to))
        .then_some(furthest);
        let (mut swept, mut last_round_lot) = (Rank::ANY, None);
        while sweep.goes_on() {
            let away =
                if reach.through_away { Rank::NONE } else { self.book.away.protected[contra] };
            let next = (self.book.ladders[contra].behind(swept))
                .filter(|&(rank, _)| rank >= furthest.max(away) && !sweep.discretion_only);
            // At equal prices our book goes first (Rule 7.37(a)).
            let Some(rank) = next.map(|(rank, _)| rank).or(discretion) else {
                if reach.routes && away >= furthest && self.route(sweep) {
                    continue;
                }
                break;
            };
            let before = sweep.traded;
            let with_discretion = discretion.take_if(|at| *at == rank).is_some();
            self.allocate(sweep, quotes, rank, next.map(|(_, level)| level), with_discretion);
            if sweep.traded - before >= self.book.listing.lot {
                last_round_lot = Some(rank);
            }
            swept = rank;
        }
        last_round_lot
    }

    /// The steps at one price, each exhausted before the next.
    fn allocate(
        &mut self,
        sweep: &mut Sweep,
        quotes: &Quotes,
        rank: Rank,
        level: Option<LevelSlot>,
        with_discretion: bool,
    ) {
        let lanes = level.iter().flat_map(|&level| &self.book.ladders[sweep.contra()][level].lanes);
        let mut held = lanes
            .fold(u16::from(with_discretion) << Step::Discretion as u16, |held, lane| {
                held | 1 << lane.key.step as u16
            });
        while let Some(&step) = STEPS.get(held.trailing_zeros() as usize) {
            held &= held - 1;
            // CCOs are visited even by an order that is filled, to be told why they missed it.
            if sweep.stopped || sweep.left.is_zero() && step != Step::Cco {
                continue;
            }
            let step_began = self.events.len();
            let retail = self.hall.store[sweep.order].kind == OrderType::Retail;
            match (step, level) {
                (Step::Discretion, _) | (_, None) => self.use_discretion(sweep, quotes, rank),
                (Step::Cco, Some(level)) => self.meet_ccos(sweep, quotes, level),
                (Step::Rpi, _) if !retail => {}
                (_, Some(level)) if self.holds_too_small_a_part(sweep, level, step) => {
                    sweep.stopped = true
                }
                (_, Some(level)) if step.is_parity() => {
                    self.allocate_on_parity(sweep, quotes, level, step)
                }
                (_, Some(level)) => self.allocate_by_time(sweep, level, step),
            }
            if std::mem::take(&mut sweep.may_trade_twice) {
                self.merge_trades(sweep, step_began);
            }
        }
    }

    /// The size that every order met must have, for an order marked `each` (Rule 7.31(i)(3)).
    fn minimum_of_each(&self, sweep: &Sweep) -> Option<Qty> {
        let order = &self.hall.store[sweep.order];
        order.mts().filter(|_| order.words.contains(Words::EACH))
    }

    fn holds_too_small_a_part(&self, sweep: &Sweep, level: LevelSlot, step: Step) -> bool {
        let store = &self.hall.store;
        self.minimum_of_each(sweep).is_some_and(|mts| {
            (self.book.ladders[sweep.contra()][level].wheel(step).iter())
                .flat_map(|lane| store.queue_from(lane.front))
                .any(|part| store[part].qty < mts && !self.is_set_aside(part))
        })
    }

    /// Rule 7.37(c). Away markets are simulated: they fill at once, up to their quoted size.
    fn route(&mut self, sweep: &mut Sweep) -> bool {
        let Some((venue, fill)) = self.book.away.take(sweep.contra(), sweep.left) else {
            return false;
        };
        sweep.left -= fill.qty;
        let order = self.take_fill(sweep.order, sweep.part, fill.qty);
        self.events.push(Event::Routed {
            symbol: self.symbol(),
            order,
            qty: fill.qty,
            price: fill.price,
            venue,
        });
        true
    }

    /// Routes a resting part to every away quote as far as `to`, without looking at our own book.
    pub fn route_part(&mut self, part: PartSlot, to: Rank) {
        let (slot, qty) = (self.hall.store[part].order, self.hall.store[part].qty);
        let order = &self.hall.store[slot];
        let mut sweep = Sweep::new(slot, order, Some(part), qty, Reach::plain(order.side(), to));
        self.events.push(Event::Sweep {
            symbol: order.symbol,
            order: order.party(),
            qty,
            to: to.price(),
        });
        while sweep.goes_on()
            && self.book.away.protected[sweep.contra()] >= to.across()
            && self.route(&mut sweep)
        {}
    }
}
