//! Other markets' quotes in one symbol.

use super::rank::Rank;
use crate::market::{BySide, Qty, Quote, Side, Touch, Venue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VenueQuote {
    pub venue: Venue,
    pub quote: BySide<Option<Quote>>,
    pub manual: bool,
}

impl VenueQuote {
    fn rank(&self, side: Side) -> Rank {
        Rank::or_none(self.quote[side].map(|quote| quote.price), side)
    }
}

pub struct AwayQuotes {
    /// By name, which is how a tie in routing is broken. A side that cannot be traded with is left out.
    venues: Vec<VenueQuote>,
    /// Recorded prices that are protected though they have no shares left.
    spent: BySide<Rank>,
    /// The best protected quotes that have shares, and the best of any kind.
    pub routable: BySide<Rank>,
    pub protected: BySide<Rank>,
    pub manual: BySide<Rank>,
}

impl Default for AwayQuotes {
    fn default() -> AwayQuotes {
        let empty = BySide::from_fn(|_| Rank::NONE);
        AwayQuotes {
            venues: Vec::new(),
            spent: empty,
            routable: empty,
            protected: empty,
            manual: empty,
        }
    }
}

impl AwayQuotes {
    pub fn venues(&self) -> &[VenueQuote] {
        &self.venues
    }

    /// The best quote of any kind.
    pub fn national(&self, side: Side) -> Rank {
        self.protected[side].max(self.manual[side])
    }

    /// Says whether that has moved a best price.
    pub fn replace(&mut self, mut new: VenueQuote) -> bool {
        for side in Side::BOTH {
            new.quote[side].take_if(|quote| quote.qty.is_zero() || !quote.price.is_valid());
        }
        let before = (self.protected, self.manual);
        match self.venues.iter_mut().find(|old| old.venue == new.venue) {
            Some(old) => *old = new,
            None => {
                self.venues.insert(self.venues.partition_point(|old| old.venue < new.venue), new)
            }
        }
        self.rerank();
        before != (self.protected, self.manual)
    }

    pub fn spent(&self) -> Touch {
        self.spent.touch()
    }

    /// Says whether that has moved a best price.
    pub fn set_spent(&mut self, prices: Touch) -> bool {
        let before = self.protected;
        self.spent =
            BySide::from_fn(|side| Rank::or_none(prices[side].filter(|it| it.is_valid()), side));
        self.protected = BySide::from_fn(|side| self.routable[side].max(self.spent[side]));
        before != self.protected
    }

    /// Uses up as much as `wanted` of the best protected quote on `side`, and says what was got.
    pub fn take(&mut self, side: Side, wanted: Qty) -> Option<(Venue, Quote)> {
        let best = self.routable[side];
        let venue =
            self.venues.iter_mut().find(|venue| !venue.manual && venue.rank(side) == best)?;
        let quote = venue.quote[side].as_mut()?;
        let qty = wanted.min(quote.qty);
        quote.qty -= qty;
        let got = (venue.venue, Quote { price: quote.price, qty });
        venue.quote[side].take_if(|quote| quote.qty.is_zero());
        self.rerank();
        Some(got)
    }

    fn rerank(&mut self) {
        let empty = BySide::from_fn(|_| Rank::NONE);
        let (mut protected, mut manual) = (empty, empty);
        for venue in &self.venues {
            let raised =
                |best: BySide<Rank>| BySide::from_fn(|side| best[side].max(venue.rank(side)));
            if venue.manual { manual = raised(manual) } else { protected = raised(protected) }
        }
        (self.routable, self.manual) = (protected, manual);
        self.protected = BySide::from_fn(|side| protected[side].max(self.spent[side]));
    }
}
