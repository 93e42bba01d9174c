//! The DMM's automatic quotes: one order a side, at the national best (Rule 104).
//!
//! Every feed drives this same policy, and it knows only what the seat could see: the displayed
//! market, its own position and its limits. So its results on a recorded day and on a simulated one
//! can be compared.

use std::time::Duration;

use super::Exchange;
use crate::market::{
    BySide, Conditions, Direction, OrderId, Price, Qty, SeatId, Side, Status, SymbolId, Terms,
    Words,
};

/// The usual size of a quote, and the most that it grows to while it works off a position.
const LOTS: u64 = 2;
const MOST_LOTS: u64 = 20;
/// The position that it keeps within, unless the seat's own limit is lower.
const POSITION_LOTS: u64 = 40;

/// A symbol's DMM whose automatic quotes are on.
#[derive(Clone, Copy, Debug)]
pub struct QuotingDmm {
    pub seat: SeatId,
    /// Negative when short.
    pub position: i64,
    pub position_limit: Option<Qty>,
    /// No person holds the seat.
    pub is_house: bool,
}

#[derive(Clone, Copy)]
struct AutoQuote {
    id: OrderId,
    seat: SeatId,
    price: Price,
}

pub struct AutoQuotes {
    symbol: SymbolId,
    shown: BySide<Option<AutoQuote>>,
}

impl AutoQuotes {
    /// How often a feed should call [`AutoQuotes::keep`]. It is the DMM's time to react.
    pub const INTERVAL: Duration = Duration::from_millis(250);

    /// Carries on from the quotes that the exchange holds, which it does after a restart.
    pub fn adopt(symbol: SymbolId, exchange: &dyn Exchange) -> AutoQuotes {
        let dmm = exchange.quoting_dmm(symbol).map(|dmm| dmm.seat);
        let orders = exchange.feed_orders(symbol);
        let shown = BySide::from_fn(|side| {
            let order = orders.iter().find(|it| Some(it.seat) == dmm && it.terms.side() == side)?;
            Some(AutoQuote { id: order.id, seat: order.seat, price: order.terms.price? })
        });
        AutoQuotes { symbol, shown }
    }

    /// Brings both quotes up to date. There are none unless they are on and the symbol is open.
    pub fn keep(&mut self, exchange: &mut dyn Exchange) {
        let market = exchange.conditions(self.symbol).filter(|it| it.status == Status::Open);
        let Some((dmm, market)) = exchange.quoting_dmm(self.symbol).zip(market) else {
            return self.withdraw(exchange);
        };
        let best = BySide::from_fn(|side| self.best_of_others(side, &market, exchange));
        let wanted = BySide::from_fn(|side| {
            WantedQuote::new(side, best, dmm, &market).filter(|it| it.price.is_valid())
        });
        // Both old quotes go first, or a new bid could meet its own old offer.
        for side in Side::BOTH {
            let stays = self.shown[side].zip(wanted[side]).is_some_and(|(shown, wanted)| {
                let is_whole = exchange.open_qty(shown.id).is_some_and(|open| open >= market.lot);
                shown.seat == dmm.seat && is_whole && wanted.is_met_at(shown.price)
            });
            if !stays {
                self.cancel(side, exchange);
            }
        }
        for side in Side::BOTH {
            let (None, Some(WantedQuote { price, qty, .. })) = (self.shown[side], wanted[side])
            else {
                continue;
            };
            // If one of the seat's limits refuses the size, a round lot still meets the obligation.
            let id = [qty, market.lot].into_iter().find_map(|qty| {
                let is_short = side == Side::Sell && dmm.position < qty.get() as i64;
                let direction = if is_short { Direction::Short } else { side.into() };
                // An ALO that only joins the quote cannot trade with the DMM's own resting orders.
                let terms = Terms::limit(direction, qty, price).with(Words::ALO);
                exchange.enter(dmm.seat, self.symbol, terms)
            });
            self.shown[side] = id.map(|id| AutoQuote { id, seat: dmm.seat, price });
        }
    }

    pub fn withdraw(&mut self, exchange: &mut dyn Exchange) {
        Side::BOTH.into_iter().for_each(|side| self.cancel(side, exchange));
    }

    fn cancel(&mut self, side: Side, exchange: &mut dyn Exchange) {
        if let Some(AutoQuote { id, seat, .. }) = self.shown[side].take() {
            exchange.cancel(id, seat);
        }
    }

    /// The national best price on `side` as it would be without this quote, which would otherwise
    /// follow itself and never step back.
    fn best_of_others(
        &self,
        side: Side,
        market: &Conditions,
        exchange: &dyn Exchange,
    ) -> Option<Price> {
        let own = self.shown[side].map(|shown| shown.id);
        let here = exchange.best_without(self.symbol, side, own);
        here.into_iter().chain(market.away[side]).max_by_key(|price| price.micros() * side.sign())
    }
}

#[derive(Clone, Copy)]
struct WantedQuote {
    price: Price,
    qty: Qty,
    /// How far from `price` a quote that is already there may stay, and keep its place.
    slack: Price,
}

impl WantedQuote {
    /// A quote joins the best price. Once the position is half of its limit, the side that would add
    /// to it stands 1% back, which still counts as a quote, and the other grows by the excess.
    ///
    /// Long 2,500 of a limit of 4,000, in a market of 20.00 to 20.02, it bids 19.80 for 200 and
    /// offers 700 at 20.02.
    fn new(
        side: Side,
        best: BySide<Option<Price>>,
        dmm: QuotingDmm,
        market: &Conditions,
    ) -> Option<WantedQuote> {
        let lot = market.lot;
        let limit = dmm.position_limit.unwrap_or(Qty::MAX_ORDER).min(lot * POSITION_LOTS);
        let excess = dmm.position.unsigned_abs().checked_sub(limit.get() / 2);
        let adds = dmm.position.signum() == side.sign();
        let lots = if adds { LOTS } else { LOTS + excess.unwrap_or(0) / lot.get() };
        let qty = lot * lots.min(MOST_LOTS);
        // In a locked or crossed market, joining would take the other side's price.
        let joined = match (best[side], best[side.contra()]) {
            (Some(own), Some(contra)) if side.reaches(own, contra) => contra.tick_behind(side),
            (own, _) => own,
        };
        match joined {
            Some(price) if !(adds && excess.is_some()) => {
                Some(WantedQuote { price: price.round_behind(side), qty, slack: Price::ZERO })
            }
            _ => {
                let from = joined.or(best[side.contra()]).or(market.last)?;
                let back = from.percent(1).max(from.tick());
                let price = from.ahead_by(back, side.contra()).round_behind(side);
                Some(WantedQuote { price, qty, slack: back.percent(50) })
            }
        }
    }

    fn is_met_at(self, price: Price) -> bool {
        self.price.distance(price) <= self.slack
    }
}
