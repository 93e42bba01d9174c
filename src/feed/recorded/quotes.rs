//! Every market's quote as the record has it, less the shares that people have taken.

use super::tick::{TickKind, VenueCode};
use crate::feed::RoutedTake;
use crate::market::{BySide, Price, Qty, Quote, Side, Touch, Venue};

/// How many prices of one side of one market are remembered as taken.
const MOST_TAKEN: usize = 64;

/// One side of one market's quote.
///
/// Say that it offers 500 at 20.10, and a person buys them all. While the record shows 500 there, none
/// are left. If it grows to 800, 300 are. If it goes to 20.09 and back, the 500 are still the same
/// ones. Only once it has been to 20.11 are the shares at 20.10 all new.
#[derive(Default)]
pub struct QuoteSide {
    /// NYSE's prints come off its size until the next quote, so that may be zero.
    pub recorded: Option<Quote>,
    taken: Vec<Quote>,
    /// Whether a print has met it since it was quoted. The Book may then have more left than the record
    /// has, as a person's order may have shared the print.
    was_met: bool,
}

impl QuoteSide {
    pub fn price(&self) -> Option<Price> {
        self.recorded.map(|quote| quote.price)
    }

    /// The shares that are still to be had.
    pub fn left(&self) -> Option<Quote> {
        let Quote { price, qty } = self.recorded?;
        let qty = qty.saturating_sub(self.taken_at(price));
        (!qty.is_zero()).then_some(Quote { price, qty })
    }

    pub fn taken_at(&self, price: Price) -> Qty {
        self.taken.iter().find(|it| it.price == price).map_or(Qty::ZERO, |it| it.qty)
    }

    pub fn take(&mut self, shares: Quote) {
        match self.taken.iter_mut().find(|it| it.price == shares.price) {
            _ if shares.qty.is_zero() => {}
            Some(earlier) => earlier.qty += shares.qty,
            None => self.taken.push(shares),
        }
        if self.taken.len() > MOST_TAKEN {
            self.taken.remove(0);
        }
    }

    /// Says whether the quote is news.
    fn set(&mut self, side: Side, quote: Option<Quote>) -> bool {
        self.forget_ahead_of(side, quote);
        if let Some(quote) = quote
            && let Some(taken) = self.taken.iter_mut().find(|it| it.price == quote.price)
        {
            // Shares that have left the record cannot also be missing from what remains.
            taken.qty = taken.qty.min(quote.qty);
        }
        (std::mem::replace(&mut self.recorded, quote) != quote) | std::mem::take(&mut self.was_met)
    }

    fn forget_ahead_of(&mut self, side: Side, best: Option<Quote>) {
        if !self.taken.is_empty() {
            self.taken.retain(|it| best.is_some_and(|best| side.reaches(best.price, it.price)));
        }
    }

    fn reduce(&mut self, side: Side, by: Qty) {
        self.set(side, self.recorded.map(|it| Quote { qty: it.qty.saturating_sub(by), ..it }));
        self.was_met = true;
    }

    /// Its price, if the record shows shares there.
    fn standing(&self) -> Option<Price> {
        self.recorded.filter(|quote| !quote.qty.is_zero()).map(|quote| quote.price)
    }
}

/// A market has one of these for its protected sides and another for its manual ones.
pub struct AwayMarket {
    market: VenueCode,
    pub venue: Venue,
    pub manual: bool,
    pub sides: BySide<QuoteSide>,
    /// Whether the exchange has yet to hear of a new quote.
    pub changed: bool,
    /// A quote that has given way to another's. It stays until that one is in place.
    pub leaving: BySide<Option<Quote>>,
}

impl AwayMarket {
    fn give_way(&mut self, side: Side) {
        self.leaving[side] = self.sides[side].left();
        self.sides[side].recorded = None;
    }
}

#[derive(Default)]
pub struct RecordedQuotes {
    pub away: Vec<AwayMarket>,
    pub nyse: BySide<QuoteSide>,
    /// Which sides of NYSE's quote the Book has yet to follow.
    pub nyse_changed: BySide<bool>,
    /// Whether an away market has `changed` or is `leaving`.
    pub away_changed: bool,
    /// Who holds each side of the national quote, in data that has nothing else.
    holder: BySide<Option<VenueCode>>,
    /// Until a person has taken from an away quote, none can be spent.
    has_routed: bool,
}

impl RecordedQuotes {
    pub fn hear(&mut self, kind: TickKind, size_unit: u64) {
        let in_shares = |quote: Quote| Quote { qty: quote.qty * size_unit, ..quote };
        match kind {
            TickKind::Quote { market, quote, manual } => {
                for side in Side::BOTH {
                    self.set(market, side, quote[side].map(in_shares), manual[side]);
                }
            }
            TickKind::National { markets, quote, manual } => {
                for side in Side::BOTH {
                    self.set_best(markets[side], side, quote[side].map(in_shares), manual[side]);
                }
            }
            TickKind::Best { market, side, quote, manual } => {
                self.set_best(market, side, quote.map(in_shares), manual)
            }
            _ => {}
        }
    }

    fn set_best(&mut self, market: VenueCode, side: Side, best: Option<Quote>, manual: bool) {
        let before = self.holder[side].replace(market).filter(|&before| before != market);
        if before.is_some() || self.has_routed {
            for away in &mut self.away {
                if Some(away.market) == before {
                    away.give_way(side);
                    self.away_changed = true;
                }
                away.sides[side].forget_ahead_of(side, best);
            }
        }
        // NYSE may still be behind the best price, but it cannot be ahead of it.
        let is_ahead = |nyse| best.is_none_or(|best| side.betters(nyse, best.price));
        if market != VenueCode::NYSE && self.nyse[side].price().is_some_and(is_ahead) {
            self.nyse[side].recorded = None;
            self.nyse_changed[side] = true;
        }
        self.nyse[side].forget_ahead_of(side, best);
        self.set(market, side, best, manual);
    }

    fn set(&mut self, market: VenueCode, side: Side, quote: Option<Quote>, manual: bool) {
        if market == VenueCode::NYSE {
            self.nyse_changed[side] |= self.nyse[side].set(side, quote);
            return quote.into_iter().for_each(|quote| self.empty_contra(side, quote.price));
        }
        let mut is_known = false;
        for away in self.away.iter_mut().filter(|away| away.market == market) {
            if away.manual == manual {
                away.changed |= away.sides[side].set(side, quote);
                self.away_changed |= away.changed;
                is_known = true;
            } else if away.sides[side].recorded.is_some() {
                away.give_way(side);
                self.away_changed = true;
            }
        }
        if !is_known && let Some(venue) = market.venue(manual) {
            let (sides, changed, leaving) = Default::default();
            self.away.push(AwayMarket { market, venue, manual, sides, changed, leaving });
            self.set(market, side, quote, manual);
        }
    }

    /// Interest on `side` at `price` shows that NYSE's quote there on the other side has gone,
    /// though the record has not said so yet.
    fn empty_contra(&mut self, side: Side, price: Price) {
        let contra = side.contra();
        if self.nyse[contra].price().is_some_and(|quoted| side.reaches(price, quoted)) {
            self.nyse[contra].reduce(contra, Qty::MAX);
            self.nyse_changed[contra] = true;
        }
    }

    pub fn routed(&mut self, RoutedTake { venue, side, shares }: RoutedTake) {
        self.has_routed = true;
        if let Some(away) = self.away.iter_mut().find(|away| away.venue == venue) {
            away.sides[side].take(shares);
        }
    }

    /// Takes a print out of NYSE's quote.
    pub fn use_up(&mut self, resting: Side, price: Price, qty: Qty) {
        self.empty_contra(resting, price);
        match self.nyse[resting].price() {
            Some(quoted) if quoted == price => self.nyse[resting].reduce(resting, qty),
            _ => self.empty_contra(resting.contra(), price),
        }
    }

    /// Drops the quotes that `is_stale` picks by their side and price: NYSE's, and the others' too.
    pub fn drop_where(&mut self, away_too: bool, is_stale: impl Fn(Side, Price) -> bool) {
        for side in Side::BOTH {
            let drop = |quote: &mut QuoteSide| {
                quote.price().is_some_and(|price| is_stale(side, price)) && quote.set(side, None)
            };
            self.nyse_changed[side] |= drop(&mut self.nyse[side]);
            for away in self.away.iter_mut().filter(|_| away_too) {
                away.changed |= drop(&mut away.sides[side]);
                self.away_changed |= away.changed;
            }
        }
    }

    pub fn national(&self, side: Side) -> Option<Price> {
        let away = self.away.iter().filter_map(|away| away.sides[side].price());
        best(side, away.chain(self.nyse[side].price()))
    }

    /// The best prices that the record quotes and the exchange does not, for lack of shares.
    pub fn spent(&self, lot: Qty, book_quotes: bool) -> Touch {
        BySide::from_fn(|side| {
            let is_quoted = book_quotes && self.nyse[side].left().is_some_and(|it| it.qty >= lot);
            let nyse = self.nyse[side].price().filter(|_| !is_quoted);
            if !self.has_routed {
                return nyse;
            }
            let emptied = self.protected(side).filter(|quote| quote.left().is_none());
            best(side, emptied.filter_map(QuoteSide::price).chain(nyse))
        })
    }

    /// If a print at `price` would go through a quote that still has shares, the furthest that it
    /// may go for now. A print at NYSE's own quote goes through none, as an ISO need not.
    pub fn barrier(&self, resting: Side, price: Price) -> Option<Price> {
        let nyse = &self.nyse[resting];
        if self.holder[resting].is_none() && nyse.price() == Some(price) {
            return None;
        }
        let is_ahead = |&quoted: &Price| resting.betters(quoted, price);
        let short_of = |quoted: Price| quoted.tick_behind(resting.contra()).unwrap_or(Price::MIN);
        let away = self.protected(resting).filter_map(QuoteSide::standing).filter(is_ahead);
        best(resting, away.chain(nyse.standing().filter(is_ahead).map(short_of)))
    }

    fn protected(&self, side: Side) -> impl Iterator<Item = &QuoteSide> {
        self.away.iter().filter(|away| !away.manual).map(move |away| &away.sides[side])
    }
}

pub fn best(side: Side, prices: impl IntoIterator<Item = Price>) -> Option<Price> {
    prices.into_iter().max_by_key(|price| price.micros() * side.sign())
}
