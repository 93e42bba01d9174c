//! Other markets' quotes in one symbol.

use serde::{Deserialize, Serialize};

use super::rank::Rank;
use crate::market::{BySide, Qty, Quote, Side, Venue};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VenueQuote {
    pub venue: Venue,
    pub quote: BySide<Option<Quote>>,
    pub manual: bool,
}

impl VenueQuote {
    fn rank(&self, side: Side) -> Rank {
        let live = self.quote[side].filter(|quote| !quote.qty.is_zero() && quote.price.is_valid());
        Rank::or_none(live.map(|quote| quote.price), side)
    }
}

pub struct Away {
    /// By name, which is how a tie in routing is broken.
    venues: Vec<VenueQuote>,
    pub protected: BySide<Rank>,
    pub manual: BySide<Rank>,
}

impl Default for Away {
    fn default() -> Away {
        let empty = BySide::from_fn(|_| Rank::NONE);
        Away { venues: Vec::new(), protected: empty, manual: empty }
    }
}

impl Away {
    pub fn venues(&self) -> &[VenueQuote] {
        &self.venues
    }

    /// The best quote of any kind.
    pub fn national(&self, side: Side) -> Rank {
        self.protected[side].max(self.manual[side])
    }

    pub fn replace(&mut self, new: VenueQuote) {
        match self.venues.iter_mut().find(|old| old.venue == new.venue) {
            Some(old) => *old = new,
            None => {
                self.venues.insert(self.venues.partition_point(|old| old.venue < new.venue), new)
            }
        }
        Side::BOTH.into_iter().for_each(|side| self.rerank(side));
    }

    /// Uses up as much as `wanted` of the best protected quote on `side`, and says what was got.
    pub fn take(&mut self, side: Side, wanted: Qty) -> Option<(Venue, Quote)> {
        let best = self.protected[side];
        let venue =
            self.venues.iter_mut().find(|venue| !venue.manual && venue.rank(side) == best)?;
        let quote = venue.quote[side].as_mut()?;
        let qty = wanted.min(quote.qty);
        quote.qty -= qty;
        let got = (venue.venue, Quote { price: quote.price, qty });
        self.rerank(side);
        Some(got)
    }

    fn rerank(&mut self, side: Side) {
        (self.protected[side], self.manual[side]) = (Rank::NONE, Rank::NONE);
        for venue in &self.venues {
            let best =
                if venue.manual { &mut self.manual[side] } else { &mut self.protected[side] };
            *best = venue.rank(side).max(*best);
        }
    }
}
