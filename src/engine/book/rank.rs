//! A price as one side sees it, so that buying and selling share one code path.

use crate::market::{Price, Side};

/// How aggressive a price is for a side: greater is higher for a buy and lower for a sell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(i64);

impl Rank {
    /// No price: behind every other. It is the rank of an empty quote and of a part that waits.
    pub const NONE: Rank = Rank(-i64::MAX);
    /// No limit: ahead of every other.
    pub const ANY: Rank = Rank(i64::MAX);

    pub const fn of(price: Price, side: Side) -> Rank {
        Rank(price.micros() * side.sign())
    }

    pub fn or_none(price: Option<Price>, side: Side) -> Rank {
        price.map_or(Rank::NONE, |price| Rank::of(price, side))
    }

    pub fn or_any(price: Option<Price>, side: Side) -> Rank {
        price.map_or(Rank::ANY, |price| Rank::of(price, side))
    }

    /// The same price as the other side sees it. An empty quote there is no limit here.
    pub const fn across(self) -> Rank {
        Rank(-self.0)
    }

    /// For a rank that is known to be a price.
    pub const fn price(self) -> Price {
        Price::from_micros(self.0.abs())
    }

    pub fn priced(self) -> Option<Price> {
        (self.0.abs() != i64::MAX).then_some(self.price())
    }

    pub fn tick_behind(self, side: Side) -> Rank {
        Rank::or_none(self.price().tick_behind(side), side)
    }

    /// The least aggressive rank strictly ahead of this one, on a tick or not. No price stays none.
    pub const fn just_ahead(self) -> Rank {
        if self.0 == Rank::NONE.0 { self } else { Rank(self.0 + 1) }
    }

    /// The most aggressive rank strictly behind this one, on a tick or not.
    pub const fn just_behind(self) -> Rank {
        Rank(self.0 - 1)
    }
}
