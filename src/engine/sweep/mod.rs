//! The sweep: an order takes the other side from the best price on, step by step (Rule 7.37).

mod by_time;
mod cco;
mod discretion;
mod fill;
mod parity;

use super::book::{Book, LevelSlot, OrderSlot, PartSlot, Quotes, Rank};
use super::editor::{BookEditor, Source};
use super::wheel::WheelAllocation;
use crate::market::{Event, OrderType, Participant, Qty, Remark, Routing, Side, Step, Stp, Words};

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
    /// Only step F, at the sweep's own price: a resting part or a CCO that triggers discretion.
    pub discretion_only: bool,
    /// Whether to report a twin D Order that is left out. A resting part is offered to the D Orders after
    /// every command, and would say so each time.
    pub reports_twins: bool,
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
            discretion_only: false,
            reports_twins: true,
        }
    }
}

impl Book {
    /// Whether a sweep might find anything at all, which for most orders it will not.
    #[inline]
    pub fn may_meet(&self, reach: &Reach) -> bool {
        let (contra, wanted) = (reach.side.contra(), reach.to.across());
        reach.to != Rank::NONE
            && (self.ladders[contra].best() >= wanted
                || reach.routes && self.away.protected[contra] >= wanted
                || reach.triggers_discretion && self.best_d_limit(contra) >= wanted)
    }
}

/// Buffers that every sweep reuses, so that it needs no new memory.
#[derive(Default)]
pub struct SweepScratch {
    allocation: WheelAllocation<PartSlot>,
    ccos: Vec<cco::SkippedCco>,
    d_orders: Vec<(Participant, PartSlot, Qty)>,
    /// Twins that a dry run would have cancelled.
    set_aside: std::collections::BTreeSet<OrderSlot>,
}

/// The steps of Rule 7.37(b)(1), as [`Step`] numbers them. Step B is allocated with step C.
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

/// An editor that can also trade.
pub struct Matcher<'a> {
    pub editor: BookEditor<'a>,
    pub scratch: &'a mut SweepScratch,
}

impl Matcher<'_> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> Matcher<'_> {
        Matcher { editor: self.editor.reborrow(), scratch: self.scratch }
    }

    /// Sweeps with `qty` of an order's shares, unless it has a minimum trade size that it would not meet.
    pub fn sweep(&mut self, order: OrderSlot, source: Source, qty: Qty, reach: Reach) {
        let mts = self.editor.store[order].mts();
        // Rule 7.31(i)(3): short of the minimum nothing at all happens, STP cancels included.
        if let Some(mts) = mts {
            let mut dry_run = Sweep { dry_run: true, ..self.new_sweep(order, source, qty, reach) };
            dry_run.walk();
            dry_run.scratch.set_aside.clear();
            if dry_run.traded < mts {
                return;
            }
        }
        let mut sweep = self.new_sweep(order, source, qty, reach);
        sweep.report_start();
        let reported = sweep.editor.events.len();
        let last_round_lot = sweep.walk();
        if self.editor.events.len() == reported {
            self.editor.events.pop();
        }
        self.editor.cancel_if_below_minimum(order);
        if let Some(rank) = last_round_lot {
            self.editor.day().record_own_sale(rank.price());
        }
    }

    /// Offers a part that is on the book to the D Orders, at its working price.
    pub fn offer_to_d_orders(&mut self, slot: PartSlot, arriving: bool) {
        let (side, part) = (self.editor.store.order_of(slot).side(), &self.editor.store[slot]);
        let reach = Reach {
            triggers_discretion: true,
            discretion_only: true,
            reports_twins: arriving,
            ..Reach::plain(side, part.working)
        };
        self.sweep(part.order, Source::Part(slot), part.qty, reach);
    }

    /// Routes a resting part to every away quote as far as `to`, without looking at our own book.
    pub fn route_part(&mut self, slot: PartSlot, to: Rank) {
        let (side, part) = (self.editor.store.order_of(slot).side(), &self.editor.store[slot]);
        let mut sweep =
            self.new_sweep(part.order, Source::Part(slot), part.qty, Reach::plain(side, to));
        sweep.report_start();
        while sweep.goes_on()
            && sweep.editor.book.away.routable[side.contra()] >= to.across()
            && sweep.route(Routing::Resumption)
        {}
    }

    #[inline(always)]
    fn new_sweep(&mut self, order: OrderSlot, source: Source, qty: Qty, reach: Reach) -> Sweep<'_> {
        let Matcher { editor, scratch } = self.reborrow();
        let own = || source.parts(editor.store, order).map(|part| &editor.store[part]);
        let quotes = match source == Source::Arriving || reach.discretion_only {
            true => editor.book.quotes(),
            false => editor.book.quotes_without(reach.side, own),
        };
        let stp = Stp::among(editor.store[order].words);
        let (traded, dry_run, stopped, may_trade_twice) = (Qty::ZERO, false, false, false);
        Sweep {
            editor,
            scratch,
            quotes,
            order,
            source,
            left: qty,
            reach,
            stp,
            dry_run,
            traded,
            stopped,
            may_trade_twice,
        }
    }
}

/// One sweep in progress.
struct Sweep<'a> {
    editor: BookEditor<'a>,
    scratch: &'a mut SweepScratch,
    /// As they were when it began, without the sweeping parts' own.
    quotes: Quotes,
    order: OrderSlot,
    source: Source,
    left: Qty,
    reach: Reach,
    stp: Option<Stp>,
    /// A dry run counts what would trade and changes nothing.
    dry_run: bool,
    traded: Qty,
    /// Set when self-trade prevention or a minimum trade size stops the sweep early.
    stopped: bool,
    /// Set when an order that has traded in this step has another part in it.
    may_trade_twice: bool,
}

impl Sweep<'_> {
    fn goes_on(&self) -> bool {
        !self.left.is_zero() && !self.stopped
    }

    fn contra(&self) -> Side {
        self.reach.side.contra()
    }

    fn remark(&mut self, about: OrderSlot, reason: Remark) {
        if !self.dry_run {
            let (symbol, order) = (self.editor.book.listing.id, self.editor.store[about].party());
            self.editor.events.push(Event::Remark { symbol, order, reason });
        }
    }

    fn report_start(&mut self) {
        let (symbol, order) = (self.editor.book.listing.id, self.editor.store[self.order].party());
        self.editor.events.push(Event::Sweep {
            symbol,
            order,
            qty: self.left,
            to: self.reach.to.price(),
        });
    }

    /// Goes price by price. Returns the last one at which a round lot traded here.
    fn walk(&mut self) -> Option<Rank> {
        let (reach, contra) = (self.reach, self.contra());
        // All ranks here are the other side's, on which the best price is the greatest.
        let furthest = if reach.short_of_it { reach.to.just_behind() } else { reach.to }.across();
        let mut discretion = (reach.triggers_discretion
            && self.editor.book.best_d_limit(contra) >= furthest
            && self.quotes.invites_discretion(reach.side, reach.to))
        .then_some(furthest);
        let (mut swept, mut last_round_lot) = (Rank::ANY, None);
        while self.goes_on() {
            let away = if reach.through_away {
                Rank::NONE
            } else {
                self.editor.book.away.routable[contra]
            };
            let next = (self.editor.book.ladders[contra].behind(swept))
                .filter(|&(rank, _)| rank >= furthest.max(away) && !reach.discretion_only);
            // At equal prices our book goes first (Rule 7.37(a)).
            let Some(rank) = next.map(|(rank, _)| rank).or(discretion) else {
                if reach.routes && away >= furthest && self.route(Routing::BetterQuote) {
                    continue;
                }
                break;
            };
            let before = self.traded;
            let with_discretion = discretion.take_if(|at| *at == rank).is_some();
            self.allocate(rank, next.map(|(_, level)| level), with_discretion);
            if self.traded - before >= self.editor.book.listing.lot {
                last_round_lot = Some(rank);
            }
            swept = rank;
        }
        last_round_lot
    }

    /// The steps at one price, each exhausted before the next.
    fn allocate(&mut self, rank: Rank, level: Option<LevelSlot>, with_discretion: bool) {
        let lanes =
            level.iter().flat_map(|&level| &self.editor.book.ladders[self.contra()][level].lanes);
        let mut held = lanes
            .fold(u16::from(with_discretion) << Step::Discretion as u16, |held, lane| {
                held | 1 << lane.key.step as u16
            });
        while let Some(&step) = STEPS.get(held.trailing_zeros() as usize) {
            held &= held - 1;
            // CCOs are visited even by an order that is filled, to be told why they missed it.
            if self.stopped || self.left.is_zero() && step != Step::Cco {
                continue;
            }
            let step_began = self.editor.events.len();
            let retail = self.editor.store[self.order].kind == OrderType::Retail;
            match (step, level) {
                (Step::Discretion, _) | (_, None) => self.use_discretion(rank),
                (Step::Cco, Some(level)) => self.meet_ccos(level),
                (Step::Rpi, _) if !retail => {}
                (_, Some(level)) if self.holds_too_small_a_part(level, step) => self.stopped = true,
                (_, Some(level)) if step.is_parity() => self.allocate_on_parity(level, step),
                (_, Some(level)) => self.allocate_by_time(level, step),
            }
            if std::mem::take(&mut self.may_trade_twice) {
                self.merge_trades(step_began);
            }
        }
    }

    /// The size that every order met must have, for an order marked `each` (Rule 7.31(i)(3)).
    fn minimum_of_each(&self) -> Option<Qty> {
        let order = &self.editor.store[self.order];
        order.mts().filter(|_| order.words.contains(Words::EACH))
    }

    fn holds_too_small_a_part(&self, level: LevelSlot, step: Step) -> bool {
        let store = &self.editor.store;
        self.minimum_of_each().is_some_and(|mts| {
            (self.editor.book.ladders[self.contra()][level].wheel(step).iter())
                .flat_map(|lane| store.queue_from(lane.front))
                .any(|part| store[part].qty < mts && !self.is_set_aside(part))
        })
    }

    /// Rule 7.37(c). Away markets are simulated: they fill at once, up to their quoted size.
    fn route(&mut self, reason: Routing) -> bool {
        let Some((venue, fill)) = self.editor.book.away.take(self.contra(), self.left) else {
            return false;
        };
        self.left -= fill.qty;
        let order = self.editor.take_fill(self.order, self.source, fill.qty);
        self.editor.events.push(Event::Routed {
            symbol: self.editor.symbol(),
            order,
            qty: fill.qty,
            price: fill.price,
            venue,
            reason,
        });
        true
    }
}
