//! What every trade and every routed fill must respect.

use floorpost::internals::market::{
    Direction, OrderId, Party, Price, Qty, Side, Step, Touch, Trade, Venue, Words,
};

use super::Audit;
use super::ledger::{Ledger, Order};

pub struct Sweep {
    pub order: OrderId,
    pub left: Qty,
    /// At its start.
    nbbo: Touch,
}

/// The types that are never shown, and so have no ground to stand.
const UNDISPLAYED: Words =
    Words::HIDDEN.union(Words::MPL).union(Words::DARKPEG).union(Words::CCO).union(Words::RPI);

fn within_limit(order: &Order, price: Price) -> Audit {
    let within = order.terms.price.is_none_or(|limit| order.terms.side().reaches(limit, price));
    ensure!(within, "a fill is past the limit of `{}`", order.terms);
    Ok(())
}

impl Ledger {
    pub fn begin_sweep(&mut self, order: OrderId, left: Qty) {
        let nbbo = Touch::from_fn(|side| self.national(side, order));
        self.sweep = Some(Sweep { order, left, nbbo });
    }

    pub fn trade(&mut self, trade: &Trade) -> Audit {
        ensure!(!trade.qty.is_zero(), "a trade of no shares");
        if trade.step == Step::Cross {
            let proposed = self.crosses.remove(&trade.buy.id);
            ensure!(proposed == Some((trade.qty, trade.price)), "no such cross was proposed");
            return Ok(());
        }
        match trade.taker {
            Some(side) => self.in_sweep(trade, side)?,
            None => self.in_auction(trade)?,
        }
        for side in Side::BOTH.into_iter().filter(|&it| trade.party(it).id != OrderId::PRINCIPAL) {
            let order = self.order(trade.party(side).id)?;
            ensure!(order.terms.side() == side, "`{}` is on the wrong side", order.terms);
            within_limit(order, trade.price)?;
            self.reduce(trade.party(side), trade.qty)?;
        }
        Ok(())
    }

    pub fn route(&mut self, party: Party, qty: Qty, price: Price, venue: Venue) -> Audit {
        let (order, side) = (self.order(party.id)?, party.side.side());
        let stays = Words::NR | Words::IOC | Words::ISO | Words::ALO | Words::RETAIL | UNDISPLAYED;
        ensure!(!order.has(stays), "`{}` may not route", order.terms);
        within_limit(order, price)?;
        self.within_band(side, price)?;
        ensure!(self.away_price(side.contra(), false) == Some(price), "not the best away quote");
        let short = self.price_test && party.side == Direction::Short;
        ensure!(!short, "a short sale hit a bid in a Short Sale Period");
        let quoted = self.away.get_mut(&venue).map(|(quote, _)| &mut quote[side.contra()]);
        let Some(slot @ &mut Some(mut quote)) = quoted else { return Err("no such quote".into()) };
        ensure!(quote.price == price && quote.qty >= qty, "{venue} quotes only {quote:?}");
        quote.qty -= qty;
        *slot = Some(quote).filter(|quote| !quote.qty.is_zero());
        self.reduce(party, qty)
    }

    fn within_band(&self, side: Side, price: Price) -> Audit {
        let within = self.bands.is_none_or(|bands| side.reaches(bands.limiting(side), price));
        ensure!(within, "a fill is outside {:?}", self.bands);
        Ok(())
    }

    fn not_through(&self, side: Side, price: Price) -> Audit {
        let away = self.away_price(side.contra(), false);
        ensure!(
            away.is_none_or(|away| side.reaches(away, price)),
            "a {side} trades through {away:?}"
        );
        Ok(())
    }

    /// A cross is judged when it is alerted, since it may then be printed whatever the market does.
    pub fn alert(&self, id: OrderId) -> Audit {
        let Some(&(_, price)) = self.crosses.get(&id) else { return Err("no such cross".into()) };
        Side::BOTH.into_iter().try_for_each(|side| self.not_through(side, price))
    }

    fn in_auction(&mut self, trade: &Trade) -> Audit {
        let Some((price, left)) = &mut self.auction else { return Err("no auction runs".into()) };
        ensure!(*price == trade.price && *left >= trade.qty, "not the auction's price or volume");
        *left -= trade.qty;
        for order in [trade.buy, trade.sell].iter().filter_map(|it| self.orders.get(&it.id)) {
            ensure!(!order.has(UNDISPLAYED), "`{}` took part in an auction", order.terms);
        }
        let was_shown = self.orders.get(&trade.sell.id).is_some_and(|order| order.was_shown);
        let short = self.price_test && trade.sell.side == Direction::Short && !was_shown;
        ensure!(
            !short || Some(trade.price) > self.away_price(Side::Buy, true),
            "a short sale at the bid"
        );
        Ok(())
    }

    fn in_sweep(&self, trade: &Trade, side: Side) -> Audit {
        let (theirs, price) = (side.contra(), trade.price);
        let (taker, maker) =
            (self.order(trade.party(side).id)?, self.order(trade.party(theirs).id)?);
        let Some(sweep) = self.sweep.as_ref().filter(|it| it.order == trade.party(side).id) else {
            return Err("a trade outside its order's sweep".into());
        };
        ensure!(self.trading, "the symbol is not trading");
        ensure!(
            !taker.has(Words::AUCTION_ONLY) && !maker.has(Words::AUCTION_ONLY),
            "no auction runs"
        );
        ensure!(taker.identity.is_none() || taker.identity != maker.identity, "twins traded");
        ensure!(!maker.has(Words::RPI) || taker.has(Words::RETAIL), "an RPI met no Retail Order");
        Side::BOTH.into_iter().try_for_each(|side| self.within_band(side, price))?;
        if !(taker.arriving && taker.has(Words::ISO)) {
            self.not_through(side, price)?;
        }
        let displayed = matches!(trade.step, Step::Setter | Step::Displayed | Step::Yielding);
        if maker.placed.is_some() {
            self.is_in_time_order(trade, maker)?;
        }
        if !displayed {
            self.not_through(theirs, price)?;
        }
        let was_shown = match side {
            Side::Buy => displayed,
            Side::Sell => taker.may_show_at.contains(&price),
        };
        if self.price_test && trade.sell.side == Direction::Short && !was_shown {
            ensure!(Some(price) > sweep.nbbo.bid, "a short sale at the bid, {:?}", sweep.nbbo.bid);
        }
        if taker.has(Words::CCO) {
            ensure!(trade.step == Step::Discretion, "a CCO swept");
            self.is_eligible(side, price, sweep)?;
        }
        if maker.has(Words::CCO) {
            ensure!(
                self.dmm == Some(trade.party(theirs).seat),
                "a CCO outlived its DMM's assignment"
            );
            let fills = maker.has(Words::PARTIAL) || trade.qty == sweep.left;
            ensure!(fills, "a CCO that is not partial traded with a larger order");
            self.is_eligible(theirs, price, sweep)?;
            self.is_last_resort(theirs, price, sweep)?;
        }
        Ok(())
    }

    /// By time, a displayed order waits for every older one at its price. Events do not give the age
    /// of each part of a Reserve Order, so those are left to the model.
    fn is_in_time_order(&self, trade: &Trade, maker: &Order) -> Audit {
        ensure!(trade.step != Step::Setter, "Setter Priority, under allocation by time");
        let is_plain = |order: &Order| {
            order.terms.show.is_none()
                && !order.has(Words::YIELD)
                && order.working == Some(trade.price)
                && order.shown == [(trade.price, order.open)]
        };
        let ahead = self.working_at(maker.terms.side(), trade.price).find(|(_, other)| {
            is_plain(maker)
                && is_plain(other)
                && other.placed.is_some()
                && other.placed < maker.placed
        });
        ensure!(ahead.is_none(), "it traded ahead of the older {:?}", ahead.map(|it| it.0));
        Ok(())
    }

    /// The open orders on a side that all work at `price` or better.
    fn working_at(&self, side: Side, price: Price) -> impl Iterator<Item = (&OrderId, &Order)> {
        self.orders.iter().filter(move |(_, order)| {
            order.terms.side() == side && order.working.is_some_and(|at| side.reaches(at, price))
        })
    }

    fn is_eligible(&self, side: Side, limit: Price, sweep: &Sweep) -> Audit {
        let band = self.bands.map(|bands| bands.limiting(side));
        let inside =
            [sweep.nbbo[side.contra()], band].iter().flatten().all(|&it| side.betters(it, limit));
        ensure!(inside, "a CCO traded at or through {:?} or {band:?}", sweep.nbbo);
        ensure!(!sweep.nbbo.is_locked_or_crossed(), "a CCO traded in a locked market");
        let contra = self.working_at(side.contra(), limit).find(|(id, _)| **id != sweep.order);
        ensure!(
            contra.is_none(),
            "a CCO traded while {:?} rests at its price",
            contra.map(|it| it.0)
        );
        Ok(())
    }

    fn is_last_resort(&self, side: Side, price: Price, sweep: &Sweep) -> Audit {
        let ahead = self.working_at(side, price).find(|(_, order)| {
            !order.has(Words::CCO | Words::RPI)
                && order.terms.mts.is_none_or(|mts| mts <= sweep.left)
        });
        ensure!(ahead.is_none(), "a CCO traded ahead of {:?}", ahead.map(|it| it.0));
        Ok(())
    }
}
