//! Plays quotes and prints: NYSE's quote becomes orders in the Book, and the others the away market.

use smallvec::SmallVec;

use super::oddities::Oddity;
use super::prints;
use super::session::SymbolActor;
use super::tick::{TickKind, VenueCode};
use crate::market::{
    BySide, Command, OrderId, OrderView, Price, Qty, Quote, Side, Terms, Venue, Words, entry,
};

/// A quote that grows gets another order, so that the Book keeps its place on the wheel. Past this
/// many, the newest grows instead.
const MAX_ORDERS: usize = 3;

struct AwayQuote {
    market: VenueCode,
    venue: Venue,
    quote: BySide<Option<Quote>>,
    manual: bool,
    /// Whether the exchange has yet to hear of it.
    changed: bool,
}

/// The Book's orders for one side of NYSE's quote, oldest first.
#[derive(Default)]
struct QuotedOrders {
    price: Option<Price>,
    orders: SmallVec<[OrderId; MAX_ORDERS]>,
}

#[derive(Default)]
pub struct Tape {
    away: Vec<AwayQuote>,
    nyse: BySide<Option<Quote>>,
    /// Which sides of NYSE's quote the Book has yet to follow.
    changed: BySide<bool>,
    shown: BySide<QuotedOrders>,
    /// Who holds each side of the national quote, in data that has nothing else.
    holder: BySide<Option<VenueCode>>,
    last_sale: Option<Price>,
    /// The last print's price and resting side, for the tick test.
    last_print: Option<(Price, Side)>,
}

impl Tape {
    /// Takes in a tick without playing it. [`Tape::publish`] then shows the result.
    pub fn hear(&mut self, kind: TickKind, size_unit: u64) {
        let in_shares = |quote: Quote| Quote { qty: quote.qty * size_unit, ..quote };
        match kind {
            TickKind::Quote { market, quote, manual } => {
                for side in Side::BOTH {
                    self.quote(market, side, quote[side].map(in_shares), manual[side]);
                }
            }
            TickKind::National { markets, quote, manual } => {
                for side in Side::BOTH {
                    let (market, quote, manual) = (markets[side], quote[side], manual[side]);
                    self.hear(TickKind::Best { market, side, quote, manual }, size_unit);
                }
            }
            TickKind::Best { market, side, quote, manual } => {
                let before = self.holder[side].replace(market);
                if let Some(before) =
                    before.filter(|&before| before != market && before != VenueCode::NYSE)
                {
                    self.quote(before, side, None, false);
                }
                // NYSE may still be behind the best price, but it cannot be ahead of it.
                let ahead =
                    |nyse: Quote| quote.is_none_or(|best| side.betters(nyse.price, best.price));
                if market != VenueCode::NYSE && self.nyse[side].is_some_and(ahead) {
                    self.quote(VenueCode::NYSE, side, None, false);
                }
                self.quote(market, side, quote.map(in_shares), manual);
            }
            TickKind::LastSale(price) => self.last_sale = Some(price),
            _ => {}
        }
    }

    fn quote(&mut self, market: VenueCode, side: Side, quote: Option<Quote>, manual: bool) {
        if market == VenueCode::NYSE {
            self.changed[side] |= std::mem::replace(&mut self.nyse[side], quote) != quote;
            if let Some(quote) = quote {
                let locks = |contra: &mut Quote| side.reaches(quote.price, contra.price);
                self.changed[side.contra()] |= self.nyse[side.contra()].take_if(locks).is_some();
            }
            return;
        }
        if self.away.iter().all(|away| (away.market, away.manual) != (market, manual)) {
            let new = |venue| AwayQuote {
                market,
                venue,
                quote: BySide::default(),
                manual,
                changed: false,
            };
            self.away.extend(market.venue(manual).map(new));
        }
        // A market has one entry for its protected sides and another for its manual ones.
        for away in self.away.iter_mut().filter(|away| away.market == market) {
            let quote = quote.filter(|_| away.manual == manual);
            away.changed |= std::mem::replace(&mut away.quote[side], quote) != quote;
        }
    }

    /// Tells the exchange what has changed. NYSE's quote waits while the symbol is not `trading`.
    pub fn publish(&mut self, actor: &mut SymbolActor, trading: bool) {
        let symbol = actor.symbol;
        if let Some(price) = self.last_sale.take() {
            actor.exchange.apply(Command::LastSale { symbol, price });
        }
        for away in self.away.iter_mut().filter(|away| away.changed) {
            let AwayQuote { venue, quote, manual, .. } = *away;
            actor.exchange.apply(Command::Away { symbol, venue, quote, manual });
            away.changed = false;
        }
        if !trading {
            return;
        }
        // Both old prices go first, or a new bid could meet our own old offer.
        for side in Side::BOTH {
            if self.changed[side]
                && self.shown[side].price != self.nyse[side].map(|quote| quote.price)
            {
                self.withdraw_side(actor, side);
            }
        }
        for side in Side::BOTH {
            if std::mem::take(&mut self.changed[side])
                && let Some(quote) = self.nyse[side]
            {
                self.shown[side].follow(actor, side, quote);
            }
        }
    }

    pub fn withdraw(&mut self, actor: &mut SymbolActor) {
        for side in Side::BOTH {
            self.withdraw_side(actor, side);
            self.changed[side] = true;
        }
    }

    fn withdraw_side(&mut self, actor: &mut SymbolActor, side: Side) {
        std::mem::take(&mut self.shown[side]).orders.into_iter().for_each(|id| actor.cancel(id));
    }

    /// Takes back the orders that stood for the quote before a restart.
    pub fn adopt(&mut self, orders: &[OrderView]) {
        for order in orders {
            let side = order.terms.side();
            self.shown[side].price = order.terms.price;
            self.shown[side].orders.push(order.id);
            self.changed[side] = true;
        }
    }

    pub fn print(&mut self, actor: &mut SymbolActor, price: Price, qty: Qty) {
        self.drop_stale_quotes(actor, price);
        let resting = self.resting_side(price);
        let price = match prints::is_playable(actor, price) {
            true => price,
            false => {
                actor.oddities.count(Oddity::Rounded);
                price.round_behind(resting)
            }
        };
        self.use_up(resting, price, qty);
        for side in Side::BOTH {
            if self.nyse[side].is_none() {
                self.withdraw_side(actor, side);
            }
        }
        prints::play(actor, resting, price, qty);
    }

    /// An away quote left far behind by a jump would have the price guard reject the print.
    fn drop_stale_quotes(&mut self, actor: &mut SymbolActor, price: Price) {
        for away in &mut self.away {
            for side in Side::BOTH {
                let taker = side.contra();
                let stale =
                    |quote: &mut Quote| taker.reaches(price, entry::guard(quote.price, taker));
                away.changed |= away.quote[side].take_if(stale).is_some();
            }
        }
        self.publish(actor, false);
    }

    /// Takes in a print that is not to be played.
    pub fn skip_print(&mut self, price: Price, qty: Qty) {
        self.use_up(self.resting_side(price), price, qty);
    }

    /// Takes a print out of NYSE's quote, so that the next quote is news even if it is the same.
    fn use_up(&mut self, resting: Side, price: Price, qty: Qty) {
        self.last_print = Some((price, resting));
        // A quote that the print went through had gone, though the data has not said so yet.
        self.nyse[resting].take_if(|quote| resting.betters(quote.price, price));
        self.nyse[resting.contra()].take_if(|quote| resting.reaches(price, quote.price));
        if let Some(quote) = self.nyse[resting].as_mut().filter(|quote| quote.price == price) {
            quote.qty = quote.qty.saturating_sub(qty);
        }
    }

    /// The tape does not say which side was resting. A print at or through NYSE's quote met that
    /// side; another met the nearer side of the national quote, and failing that a rise met an offer.
    fn resting_side(&self, price: Price) -> Side {
        let reached =
            |side: &Side| self.nyse[*side].is_some_and(|nyse| side.reaches(nyse.price, price));
        if let Some(side) = Side::BOTH.into_iter().find(reached) {
            return side;
        }
        let best = |side: Side| {
            let quotes = self.away.iter().map(|away| away.quote[side]).chain([self.nyse[side]]);
            quotes
                .flatten()
                .map(|quote| quote.price)
                .max_by_key(|price| price.micros() * side.sign())
        };
        let midpoint =
            best(Side::Buy).zip(best(Side::Sell)).map(|(bid, offer)| bid.midpoint(offer));
        let marks = [midpoint, self.last_print.map(|(last, _)| last)];
        match marks.into_iter().flatten().find(|&other| other != price) {
            Some(other) if price > other => Side::Sell,
            Some(_) => Side::Buy,
            None => self.last_print.map_or(Side::Sell, |(_, side)| side),
        }
    }
}

impl QuotedOrders {
    /// Makes the orders at the quote's price add up to its size.
    fn follow(&mut self, actor: &mut SymbolActor, side: Side, quote: Quote) {
        self.price = Some(quote.price);
        let (mut wanted, mut newest) = (quote.qty.min(Qty::MAX_ORDER), Qty::ZERO);
        self.orders.retain(|&mut id| {
            let open = actor.exchange.open_qty(id).unwrap_or_default();
            let kept = open.min(wanted);
            if kept < open {
                actor.resize(id, kept);
            }
            wanted -= kept;
            newest = kept;
            !kept.is_zero()
        });
        match self.orders.last() {
            _ if wanted.is_zero() => {}
            Some(&id) if self.orders.len() >= MAX_ORDERS => actor.resize(id, newest + wanted),
            // As a Day ISO it may lock an away quote, as the recorded one sometimes does.
            _ => self
                .orders
                .extend(actor.enter(Terms::limit(side, wanted, quote.price).with(Words::ISO))),
        }
    }
}
