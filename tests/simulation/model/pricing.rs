//! Where a part rests.

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{
    AloEdition, Cancel, Direction, OrderId, Price, Pricing, Side, Words,
};

use super::book::{Book, Order, Part, Quotes, best, least};
use crate::outcome::Prices;

pub fn guard(from: Price, side: Side) -> Price {
    let percent = match from.micros() {
        ..=25_000_000 => 10,
        25_000_001..=50_000_000 => 5,
        _ => 3,
    };
    Price::from_micros(from.micros() + side.sign() * (from.micros() * percent / 100).max(150_000))
}

impl Book {
    pub fn peg(&self, side: Side) -> Option<Price> {
        self.quotes_of(|part| !self.orders[&part.order].kind.is_pegged()).pbbo[side]
    }

    pub fn permitted_price(&self, order: &Order, quotes: &Quotes) -> Option<Price> {
        let tested = self.short_sale_period && order.terms.side == Direction::Short;
        quotes.nbbo.bid.filter(|_| tested).map(Price::tick_up)
    }

    /// `price` held to the price test, which lets a part stay where it is already `shown`.
    pub fn tested(
        &self,
        order: &Order,
        quotes: &Quotes,
        price: Option<Price>,
        shown: Option<Price>,
    ) -> Option<Price> {
        let permitted = self.permitted_price(order, quotes);
        let stays = shown.filter(|_| price <= shown && shown < permitted);
        stays.or(least(order.side, [price, permitted]))
    }

    /// The cap of a part that follows `peg` and is already `shown` somewhere.
    pub fn part_cap(
        &self,
        order: &Order,
        quotes: &Quotes,
        peg: Option<Price>,
        shown: Option<Price>,
    ) -> Price {
        let band = self.bands.map(|bands| bands.limiting(order.side));
        let last = self.last.filter(|_| order.kind == LastPeg).map(Price::floor_tick);
        let cap = least(order.side, [order.limit, band, last, peg]);
        self.tested(order, quotes, cap, shown).expect("an order that can trade has a limit")
    }

    /// An order's cap, its peg aside.
    pub fn cap(&self, order: &Order, quotes: &Quotes) -> Price {
        self.part_cap(order, quotes, None, None)
    }

    /// Gives a Market Order its limit and a pegged order its peg. It must be cancelled if the
    /// quote that it needs is missing.
    pub fn follow_quotes(&mut self, id: OrderId) -> Result<(), Cancel> {
        let (mut order, quotes) = (self.orders[&id].clone(), self.quotes());
        let side = order.side;
        if order.kind == Market {
            let contra = quotes.nbbo[side.contra()].ok_or(Cancel::NoContraQuote)?;
            let collar = guard(self.last.unwrap_or(contra), side);
            order.limit = order.limit.or(collar.tick_behind(side));
        } else if order.kind.is_pegged() {
            let missing = if order.kind.has_discretion() { Cancel::DNoPeg } else { Cancel::NoPeg };
            let stands = |part: &Part| part.order == id && self.ground(part).is_some();
            let Some(peg) = self.peg(side) else {
                return if self.parts.iter().any(stands) { Ok(()) } else { Err(missing) };
            };
            if !quotes.pbbo.is_locked_or_crossed() {
                order.peg = Some(peg);
                // A side has one peg, which every order that is pegged follows.
                let pegged =
                    self.orders.values_mut().filter(|it| it.side == side && it.peg.is_some());
                pegged.for_each(|other| other.peg = Some(peg));
            }
        }
        self.orders.insert(id, order);
        Ok(())
    }

    /// Whether a Market Order may rest: a Price Band or the price test holds it short of its limit, or the
    /// national quote is inside that limit.
    pub fn is_held_back(&self, order: &Order) -> bool {
        let quotes = self.quotes();
        let inside = order.limit.zip(quotes.nbbo[order.side.contra()]);
        Some(self.cap(order, &quotes)) != order.limit
            || inside.is_some_and(|(limit, at)| order.side.reaches(limit, at))
    }

    /// Where a pegged part stays, if the away market has locked or crossed it.
    fn ground(&self, part: &Part) -> Option<Price> {
        let (order, side) = (&self.orders[&part.order], part.side);
        let cap = self.part_cap(order, &self.quotes(), None, part.display);
        let (at, away) = (
            least(side, [Some(cap), Some(part.display?)])?,
            self.away_price(side.contra(), false)?,
        );
        (order.kind.is_pegged() && side.reaches(at, away)).then_some(at)
    }

    /// Why a part's cap is what it is. Where several things hold it there, the first here counts.
    fn cap_reason(&self, order: &Order, cap: Price, shown: Option<Price>) -> Pricing {
        let pegged = if order.kind.has_discretion() { Pricing::DPeg } else { Pricing::Peg };
        let reasons = [
            (order.peg, pegged),
            (order.limit, Pricing::Limit),
            (self.bands.map(|bands| bands.limiting(order.side)), Pricing::PriceBand),
            (self.last.filter(|_| order.kind == LastPeg).map(Price::floor_tick), Pricing::LastSale),
            (self.permitted_price(order, &self.quotes()), Pricing::PermittedPrice),
            (shown, Pricing::ShortShown),
        ];
        reasons.into_iter().find(|&(price, _)| price == Some(cap)).expect("something is the cap").1
    }

    /// The prices that a part should have now, or why its order must be cancelled.
    pub fn prices(&self, part: &Part, arriving: bool) -> Result<Prices, Cancel> {
        let (order, side, quotes) = (&self.orders[&part.order], part.side, self.quotes());
        if let ground @ Some(_) = self.ground(part) {
            return Ok((ground, ground, Pricing::StandsGround));
        }
        let shown = part.display;
        let cap = self.part_cap(order, &quotes, order.peg, shown);
        let capped = self.cap_reason(order, cap, shown);
        let away = self.away_price(side.contra(), false);
        let manual = self.away_price(side.contra(), true).filter(|_| order.kind == Market);
        let unshown =
            |held| match least(side, [away, manual]).filter(|&away| side.betters(cap, away)) {
                Some(away) => (Some(away), None, held),
                None => (Some(cap), None, capped),
            };
        Ok(match order.kind {
            Cco | Rpi => (order.limit, None, Pricing::Limit),
            Mpl => match quotes.pbbo.midpoint().filter(|&mid| side.reaches(cap, mid)) {
                None => (None, None, Pricing::NoMidpoint),
                midpoint => (midpoint, None, Pricing::Midpoint),
            },
            DarkPeg if quotes.pbbo.is_locked_or_crossed() => (None, None, Pricing::LockedMarket),
            Peg | D | DMid if order.peg.is_none() => (None, None, Pricing::LockedMarket),
            Hidden | DarkPeg | Market => unshown(Pricing::AwayQuote),
            _ if part.reserve => unshown(Pricing::ReserveAtAwayQuote),
            _ => {
                let as_iso = arriving && order.has(Words::ISO);
                let away = away.filter(|_| !as_iso);
                let prices = match (away.filter(|&away| side.reaches(cap, away)), shown) {
                    (None, _) => (Some(cap), Some(cap), capped),
                    (Some(away), Some(shown)) if side.reaches(shown, away) => {
                        match side.reaches(shown, cap) {
                            true => (Some(cap), Some(cap), capped),
                            false => (Some(shown), Some(shown), Pricing::StandsGround),
                        }
                    }
                    (Some(away), _) => (Some(away), away.tick_behind(side), Pricing::Slid),
                };
                let locks =
                    order.kind == Alo && shown != Some(cap) && self.would_lock(side, cap, away);
                match self.editions.alo {
                    AloEdition::Reprice if locks => {
                        (cap.tick_behind(side), cap.tick_behind(side), Pricing::AloSteppedBack)
                    }
                    AloEdition::Cancel
                        if locks && (prices.0, prices.1) != (part.working, shown) =>
                    {
                        return Err(if as_iso { Cancel::IsoAloLocks } else { Cancel::AloLocks });
                    }
                    _ => prices,
                }
            }
        })
    }

    pub fn would_lock(&self, side: Side, cap: Price, away: Option<Price>) -> bool {
        let contra = self.parts.iter().filter(|part| part.side != side);
        best(side.contra(), contra.filter_map(|part| part.display)) == Some(cap)
            && away.is_none_or(|away| side.reaches(away, cap))
    }
}
