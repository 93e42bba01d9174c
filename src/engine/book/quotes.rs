//! The BBO, PBBO and NBBO, worked out from the top of the book when they are needed.

use super::Book;
use super::level::Level;
use super::order::Part;
use super::rank::Rank;
use crate::market::{BySide, Price, Qty, Side, Status, Touch};

/// The quotes at one moment. A sweep tests those at its start.
#[derive(Clone, Copy)]
pub struct Quotes {
    pub bbo: BySide<Rank>,
    pub pbbo: BySide<Rank>,
    pub nbbo: BySide<Rank>,
}

impl BySide<Rank> {
    pub fn touch(&self) -> Touch {
        BySide::from_fn(|side| self[side].priced())
    }

    pub fn is_locked_or_crossed(&self) -> bool {
        self.bid >= self.offer.across()
    }
}

impl Quotes {
    pub fn midpoint(&self) -> Option<Price> {
        self.pbbo.touch().midpoint()
    }

    /// Whether an order on `side` at `rank` lies in the discretionary range of the D Orders on the
    /// other side: short of their protected quote, and at or through the midpoint (Rule 7.31(d)(4)(C)(i)).
    pub fn invites_discretion(&self, side: Side, rank: Rank) -> bool {
        rank < self.pbbo[side.contra()].across() && rank >= Rank::or_any(self.midpoint(), side)
    }
}

impl Book {
    /// Our quote, counting only `shares` at each price ahead of `floor`. There is none while the
    /// symbol is not trading.
    #[inline(always)]
    pub fn quote_of(&self, side: Side, floor: Rank, shares: impl Fn(&Level) -> Qty) -> (Rank, Qty) {
        match self.day.status {
            Status::Open => self.ladders[side].quote_of(floor, shares),
            _ => (Rank::NONE, Qty::ZERO),
        }
    }

    #[inline(always)]
    pub fn bbo(&self, side: Side) -> Rank {
        if self.day.status == Status::Open { self.ladders[side].quote } else { Rank::NONE }
    }

    #[inline]
    pub fn pbbo(&self) -> BySide<Rank> {
        BySide::from_fn(|side| self.bbo(side).max(self.away.protected[side]))
    }

    #[inline(always)]
    pub fn national(&self, side: Side) -> Rank {
        self.bbo(side).max(self.away.national(side))
    }

    /// What pegs follow. Our own pegged orders are left out, or they would hold each other up.
    pub fn peg(&self, side: Side) -> Rank {
        let away = self.away.protected[side];
        self.quote_of(side, away, |level| level.shown - level.shown_pegged).0.max(away)
    }

    pub fn quotes(&self) -> Quotes {
        self.with_away(BySide::from_fn(|side| self.bbo(side)))
    }

    /// The quotes as they would be if `parts`, on `side`, were not displayed.
    pub fn quotes_without<'a, P: Iterator<Item = &'a Part>>(
        &self,
        side: Side,
        parts: impl Fn() -> P,
    ) -> Quotes {
        self.with_away(BySide::from_fn(|quoted| {
            let others = |level: &Level| {
                let own = parts().filter(|part| quoted == side && part.display == level.rank);
                level.shown - own.map(|part| part.qty).sum()
            };
            self.quote_of(quoted, Rank::NONE, others).0
        }))
    }

    fn with_away(&self, bbo: BySide<Rank>) -> Quotes {
        Quotes {
            bbo,
            pbbo: BySide::from_fn(|side| bbo[side].max(self.away.protected[side])),
            nbbo: BySide::from_fn(|side| bbo[side].max(self.away.national(side))),
        }
    }

    /// The Price Band that holds back orders on `side`, on a tick.
    #[inline]
    pub fn band(&self, side: Side) -> Rank {
        Rank::or_any(self.day.bands.map(|bands| bands.limiting(side).round_behind(side)), side)
    }

    /// How far a short sale may go while the NBB is `bid` (Rule 7.16(f)).
    pub fn permitted_over(&self, bid: Rank) -> Rank {
        match self.day.in_short_sale_period() && bid != Rank::NONE {
            true => bid.across().tick_behind(Side::Sell),
            false => Rank::ANY,
        }
    }

    /// How far the short sale price test now lets an order go.
    #[inline(always)]
    pub fn permitted(&self, short: bool) -> Rank {
        match short && self.day.in_short_sale_period() {
            true => self.permitted_over(self.national(Side::Buy)),
            false => Rank::ANY,
        }
    }
}
