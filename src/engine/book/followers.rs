//! Finds the parts that a change in the market may move, without looking at the others.
//!
//! Parts that follow the same things form a cohort, sorted by limit. They all work at the lesser of
//! their limit and one common bound, so when that bound shifts, only those whose limits reach its
//! old or new value can move. A part displayed at its limit follows nothing and is in no cohort.

use std::collections::BTreeSet;

use super::Book;
use super::order::{Order, PartSlot};
use super::rank::Rank;
use crate::market::{Bands, BySide, Direction, Price, Side};

/// What a part follows, besides the Price Band and the short sale price test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Follows {
    Away,
    /// The away quote, and whether there is a national quote at all.
    National,
    /// The away quote, and our displayed orders on the other side.
    ContraDisplay,
    LastSale,
    /// The peg, which holds still while the market is locked or crossed.
    HeldPeg,
    /// The peg, waiting while the market is locked or crossed.
    FreePeg,
    Midpoint,
}

/// The passes in which the book reprices, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Unpegged,
    Pegged,
    Midpoint,
}

impl Follows {
    pub fn pass(self) -> Pass {
        match self {
            Follows::HeldPeg | Follows::FreePeg => Pass::Pegged,
            Follows::Midpoint => Pass::Midpoint,
            _ => Pass::Unpegged,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CohortKey {
    pub side: Side,
    pub short: bool,
    pub follows: Follows,
}

impl CohortKey {
    pub fn of(order: &Order, follows: Follows) -> CohortKey {
        CohortKey { side: order.side(), short: order.direction == Direction::Short, follows }
    }
}

/// As much of the market as decides a cohort's prices. While it is unchanged, no member moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark {
    pub bound: Rank,
    /// Which of the things followed sit at the bound, since they do not all price a part alike.
    pub binding: u8,
    /// These matter even when they are past the bound, to a part that stands its ground there: its
    /// peg or last sale, the Price Band and the Permitted Price.
    pub beyond: [Rank; 3],
}

pub struct Cohort {
    pub key: CohortKey,
    /// The market when a member was last priced; `None` if that is not known.
    mark: Option<Mark>,
    /// Members with limits from here up may have to move.
    stale_from: Rank,
    /// Members with limits from here up have been given to the current pass.
    flagged_from: Rank,
    pub(super) members: BTreeSet<(Rank, PartSlot)>,
}

impl Cohort {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Notes the market as it is now. It must be called whenever a member is priced.
    pub fn observe(&mut self, now: Mark) {
        match self.mark.replace(now) {
            Some(before) if before == now => {}
            Some(before) => self.stale_from = self.stale_from.min(before.bound).min(now.bound),
            None => self.stale_from = Rank::NONE,
        }
    }

    /// The members that may have to move, less those already given in this pass. The caller
    /// reprices all that it is given as a pass begins; any given later stay stale for the next.
    pub fn flag(&mut self, pass_begins: bool) -> Option<impl Iterator<Item = PartSlot>> {
        let from = self.stale_from;
        if pass_begins {
            (self.stale_from, self.flagged_from) = (Rank::ANY, Rank::ANY);
        }
        let to = self.flagged_from;
        self.flagged_from = from.min(to);
        let range = (from, PartSlot::LOWEST)..(to, PartSlot::LOWEST);
        (from < to).then(|| self.members.range(range).map(|member| member.1))
    }
}

/// All that parts follow, our own displayed orders aside.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Outside {
    protected: BySide<Rank>,
    manual: BySide<Rank>,
    last_sale: Option<Price>,
    bands: Option<Bands>,
    short_sale_period: bool,
}

impl Book {
    /// Whether our displayed shares have changed only behind the pegs since the market last stirred.
    /// No quote that a part follows is back there.
    #[inline(always)]
    pub fn is_undisturbed(&self) -> bool {
        self.followers.last_seen.as_ref().is_some_and(|(_, pegs)| {
            self.ladders.bid.disturbed < pegs.bid && self.ladders.offer.disturbed < pegs.offer
        })
    }

    /// Whether anything that parts follow may have changed since this was last asked.
    #[inline]
    pub fn market_has_stirred(&mut self) -> bool {
        let (away, day) = (&self.away, &self.day);
        let now = Outside {
            protected: away.protected,
            manual: away.manual,
            last_sale: day.last_sale,
            bands: day.bands,
            short_sale_period: day.in_short_sale_period(),
        };
        let calm = self.is_undisturbed()
            && self.followers.last_seen.is_some_and(|(outside, _)| outside == now);
        if !calm {
            (self.ladders.bid.disturbed, self.ladders.offer.disturbed) = (Rank::NONE, Rank::NONE);
            self.followers.last_seen = Some((now, BySide::from_fn(|side| self.peg(side))));
        }
        !calm
    }
}

#[derive(Default)]
pub struct Followers {
    pub cohorts: Vec<Cohort>,
    last_seen: Option<(Outside, BySide<Rank>)>,
    pub(super) members: usize,
}

impl Followers {
    pub fn is_empty(&self) -> bool {
        self.members == 0
    }

    pub fn cohort(&mut self, key: CohortKey) -> &mut Cohort {
        let at = self.cohorts.iter().position(|cohort| cohort.key == key).unwrap_or_else(|| {
            self.cohorts.push(Cohort {
                key,
                mark: None,
                stale_from: Rank::ANY,
                flagged_from: Rank::ANY,
                members: BTreeSet::new(),
            });
            self.cohorts.len() - 1
        });
        &mut self.cohorts[at]
    }

    pub fn join(&mut self, order: &Order, follows: Follows, part: PartSlot) {
        let joined = self.cohort(CohortKey::of(order, follows)).members.insert((order.limit, part));
        debug_assert!(joined, "a part is in one cohort, once");
        self.members += 1;
    }

    pub fn leave(&mut self, order: &Order, follows: Follows, part: PartSlot) {
        let left = self.cohort(CohortKey::of(order, follows)).members.remove(&(order.limit, part));
        debug_assert!(left, "a part's limit does not change while it is in a cohort");
        self.members -= 1;
    }
}
