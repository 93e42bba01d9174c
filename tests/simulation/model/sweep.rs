//! An arrival, and a sweep from price to price.

use std::collections::BTreeMap;

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{
    Cancel, CcoMiss, OrderId, Price, Qty, SetterEdition, Side, Step, Touch, Words,
};

use super::book::{Book, Order, Part, Quotes, best, least};
use crate::outcome::add;

#[derive(Clone)]
pub struct Sweep {
    pub order: Order,
    pub left: Qty,
    pub to: Price,
    /// As they were at its start.
    pub quotes: Quotes,
    pub arriving: bool,
    pub routes: bool,
    /// A resting part or an arriving CCO that triggers D Orders meets nothing else.
    pub discretion_only: bool,
    pub traded: Vec<(Price, Qty)>,
    pub ended: bool,
    /// How self-trade prevention has cancelled the whole order, if it has.
    pub killed: Option<Cancel>,
}

impl Sweep {
    pub fn new(order: &Order, left: Qty, to: Price, quotes: Quotes) -> Sweep {
        let [arriving, routes, discretion_only, ended] = [false; 4];
        let (order, traded, killed) = (order.clone(), Vec::new(), None);
        Sweep { order, left, to, quotes, arriving, routes, discretion_only, traded, ended, killed }
    }

    pub fn goes_on(&self) -> bool {
        !self.left.is_zero() && !self.ended && self.killed.is_none()
    }

    /// Whether it lies in the discretionary range of the D Orders on the other side.
    pub fn triggers_discretion(&self) -> bool {
        let (theirs, pbbo) = (self.order.side.contra(), self.quotes.pbbo);
        let may = match self.order.kind {
            Alo | Rpi => false,
            Market => self.discretion_only,
            Cco | D | DMid => self.arriving,
            _ => true,
        };
        may && pbbo.midpoint().is_some_and(|mid| theirs.reaches(mid, self.to))
            && pbbo[theirs].is_some_and(|quote| theirs.betters(self.to, quote))
    }
}

impl Book {
    pub fn arrive(&mut self, id: OrderId, qty: Qty) {
        let _ = self.follow_quotes(id);
        let (order, quotes) = (self.orders[&id].clone(), self.quotes());
        let (side, cap) = (order.side, self.cap(&order, &quotes));
        let to = match order.kind {
            Rpi => None,
            Cco => order.limit.filter(|_| self.ineligibility(&order, &quotes, id).is_none()),
            Mpl => quotes.pbbo.midpoint().filter(|&mid| side.reaches(cap, mid)),
            DMid => least(side, [Some(cap), quotes.pbbo.midpoint()]),
            Peg | DarkPeg => least(side, [Some(cap), order.peg]),
            Market => self.market_reach(&order, &quotes),
            _ => Some(cap),
        };
        let (mut left, mut killed) = (qty, None);
        if let Some(to) = to {
            let (routes, discretion_only) = (order.routes(), order.kind == Cco);
            let sweep = Sweep::new(&order, qty, to, quotes);
            Sweep { left, killed, .. } =
                self.sweep(Sweep { arriving: true, routes, discretion_only, ..sweep });
        }
        if left.is_zero() {
            return;
        }
        let unfit = match order.kind {
            Market => (!self.is_held_back(&order)).then_some(Cancel::MarketRemainder),
            D => self.quotes().pbbo.is_locked_or_crossed().then_some(Cancel::DLocked),
            _ if order.terms.mts > Some(left) => Some(Cancel::BelowMinimum),
            _ if !order.has(Words::IOC | Words::RETAIL) => None,
            _ if order.terms.mts.is_some() && left == qty => Some(Cancel::MinimumNotMet),
            _ => Some(Cancel::Ioc),
        };
        if let Some(why) = killed.or(unfit).or_else(|| self.follow_quotes(id).err()) {
            return add(&mut self.flows.cancels, (id, why), left);
        }
        let shown = order.terms.show.map_or(left, |show| show.min(left));
        for (qty, reserve) in [(shown, false), (left - shown, true)] {
            let part = self.new_part(&order, qty, reserve);
            if !qty.is_zero() {
                self.rest(part, true);
            }
            // Its own trades may have lifted its cap past the price that it swept to.
            let past = |it: &Part| it.working.zip(to).is_some_and(|(at, to)| side.betters(at, to));
            if self.part(part.born).is_some_and(|it| past(&it)) {
                self.part_mut(part.born).moved = true;
            }
        }
    }

    /// A Market Order stops at a manual quote too.
    pub fn market_reach(&self, order: &Order, quotes: &Quotes) -> Option<Price> {
        least(
            order.side,
            [Some(self.cap(order, quotes)), self.away_price(order.side.contra(), true)],
        )
    }

    /// Places a new part, which may earn Setter Priority.
    pub fn rest(&mut self, part: Part, arriving: bool) {
        let prices = match self.prices(&part, arriving) {
            Ok(prices) => prices,
            Err(why) => return add(&mut self.flows.cancels, (part.order, why), part.qty),
        };
        let (before, side) = (self.quotes(), part.side);
        self.place(part, prices);
        let Some(Part { step: Some(Step::Displayed), working: Some(at), .. }) =
            self.part(part.born)
        else {
            return;
        };
        let betters = |quote: Touch| quote[side].is_none_or(|quote| side.betters(at, quote));
        let joins = self.editions.setter == SetterEdition::Fifteen && before.nbbo[side] == Some(at);
        let held =
            self.parts.iter().any(|it| it.setter && it.side == side && it.working == Some(at));
        self.part_mut(part.born).setter = part.qty >= self.listing.lot
            && betters(before.bbo)
            && (betters(before.nbbo) || joins)
            && !held
            && !self.orders[&part.order].by_time;
    }

    /// Runs a sweep, unless it would trade less than its minimum. The caller takes the shares that
    /// it used from the sweeping order.
    pub fn sweep(&mut self, start: Sweep) -> Sweep {
        let (mut sweep, untouched) = (start.clone(), start.order.terms.mts.map(|_| self.clone()));
        if !sweep.discretion_only {
            self.walk(&mut sweep);
        } else if sweep.triggers_discretion() {
            self.use_discretion(&mut sweep);
        }
        let traded: Qty = sweep.traded.iter().map(|&(_, qty)| qty).sum();
        if let Some(untouched) = untouched.filter(|_| start.order.terms.mts > Some(traded)) {
            *self = untouched;
            return start;
        }
        let mut by_price = BTreeMap::new();
        sweep.traded.iter().for_each(|&(price, qty)| add(&mut by_price, price, qty));
        let lot = self.listing.lot;
        if let Some(&(price, _)) = sweep.traded.iter().rfind(|(price, _)| by_price[price] >= lot) {
            self.own_sale(price);
        }
        sweep
    }

    fn walk(&mut self, sweep: &mut Sweep) {
        let order = sweep.order.clone();
        let (side, theirs) = (order.side, order.side.contra());
        let (to, cap) = (sweep.to, self.cap(&order, &sweep.quotes));
        let mut done: Option<Price> = None;
        while sweep.goes_on() {
            let iso = sweep.arriving && order.has(Words::ISO);
            let away = self.away_price(theirs, false).filter(|_| !iso);
            let resting = self.parts.iter().filter(|part| part.side == theirs);
            let prices = (resting.filter_map(|part| part.working))
                .chain(sweep.triggers_discretion().then_some(sweep.to))
                .filter(|&at| done.is_none_or(|done| side.betters(at, done)))
                .filter(|&at| side.reaches(to, at) && away.is_none_or(|a| side.reaches(a, at)))
                .filter(|&at| order.kind != Alo || side.betters(cap, at));
            if let Some(price) = best(theirs, prices) {
                self.allocate(sweep, price);
                done = Some(price);
            } else if sweep.routes && away.is_some_and(|away| side.reaches(to, away)) {
                sweep.left -= self.route(order.id, side, sweep.left);
            } else {
                return;
            }
        }
    }

    /// Takes up to `qty` from the best away quote on the other side.
    pub fn route(&mut self, id: OrderId, side: Side, qty: Qty) -> Qty {
        let (theirs, price) = (side.contra(), self.away_price(side.contra(), false));
        for (&venue, (quotes, manual)) in &mut self.away {
            let Some(quote) = &mut quotes[theirs] else { continue };
            if !*manual && Some(quote.price) == price {
                let filled = qty.min(quote.qty);
                add(&mut self.flows.routes, (id, quote.price, venue), filled);
                quote.qty -= filled;
                quotes[theirs] = quotes[theirs].filter(|quote| !quote.qty.is_zero());
                return filled;
            }
        }
        Qty::ZERO
    }

    /// Why a CCO cannot trade, the order `aside` left out. Of several reasons, the first here counts.
    pub fn ineligibility(&self, cco: &Order, quotes: &Quotes, aside: OrderId) -> Option<CcoMiss> {
        let (side, theirs) = (cco.side, cco.side.contra());
        let limit = cco.limit.expect("a CCO has a limit");
        let reaches = |bound: Option<Price>| bound.is_some_and(|bound| side.reaches(limit, bound));
        let in_the_way = self.parts_where(|part, _| {
            part.side == theirs && part.order != aside && reaches(part.working)
        });
        let seen =
            |part: &Part| reaches(part.display) || self.orders[&part.order].seat.id == cco.seat.id;
        let reasons = [
            (!self.is_trading(), CcoMiss::NotTrading),
            (quotes.nbbo.is_locked_or_crossed(), CcoMiss::LockedMarket),
            (self.permitted_price(cco, quotes) > Some(limit), CcoMiss::ShortAtBid),
            (reaches(quotes.pbbo[theirs]), CcoMiss::AtProtectedQuote),
            (reaches(quotes.nbbo[theirs]), CcoMiss::AtNationalQuote),
            (reaches(self.bands.map(|bands| bands.limiting(side))), CcoMiss::AtPriceBand),
            (in_the_way.iter().any(seen), CcoMiss::ContraOrder),
            (!in_the_way.is_empty(), CcoMiss::UnseenOrder),
        ];
        reasons.into_iter().find_map(|(holds, why)| holds.then_some(why))
    }
}
