//! Finds the parts that a change in the market may move, without looking at the others.
//!
//! A *follower* is a part whose price depends on the market. Followers of the same prices, on the same
//! side, form a *cohort*, which is sorted by limit. Each member works at the lesser of its own limit and
//! one *bound* that they share. So when the bound moves, only members whose limits reach the lower of its
//! old and new values can move.
//!
//! For example, three hidden buys have limits of 10.02, 10.06 and 10.09, and their bound is the away
//! offer, 10.05. They work at 10.02, 10.05 and 10.05. If that offer rises to 10.07, the members with limits
//! from 10.05 up are repriced, to 10.06 and 10.07. The first is never looked at.
//!
//! A part that is displayed at its limit keeps that price whatever happens, so it is in no cohort.

use std::collections::BTreeSet;

use super::Book;
use super::order::{BookOrder, PartSlot};
use super::rank::Rank;
use crate::market::{Bands, BySide, Direction, Price, Side};

/// What a part follows, besides the Price Band and the short sale price test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Follows {
    Away,
    /// The national quote, manual quotes included.
    National,
    /// The away quote, and our displayed orders on the other side.
    ContraDisplay,
    LastSale,
    /// The peg, which holds still while the market is locked or crossed.
    HeldPeg,
    /// The peg, waiting while the market is locked or crossed.
    FreePeg,
    /// For a pegged part that is standing its ground: the away quote that has crossed it.
    StandingPeg,
    Midpoint,
}

/// The passes in which the book reprices, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RepricingPass {
    Unpegged,
    Pegged,
    Midpoint,
}

impl Follows {
    pub fn pass(self) -> RepricingPass {
        match self {
            Follows::HeldPeg | Follows::FreePeg | Follows::StandingPeg => RepricingPass::Pegged,
            Follows::Midpoint => RepricingPass::Midpoint,
            _ => RepricingPass::Unpegged,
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
    pub fn of(order: &BookOrder, follows: Follows) -> CohortKey {
        CohortKey { side: order.side(), short: order.direction == Direction::Short, follows }
    }
}

/// As much of the market as decides a cohort's prices. While it is unchanged, no member moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PricingInputs {
    pub bound: Rank,
    /// One bit for each followed price that equals the bound. It matters which: a part at the away
    /// quote is displayed a tick behind it, but one at a Price Band is displayed there.
    pub binding: u8,
    /// The peg or last sale, the Price Band and the Permitted Price. A displayed part can stay past the
    /// bound when an away quote crosses it (Rule 7.36(b)(4)), and these still limit it there.
    pub beyond: [Rank; 3],
}

pub struct Cohort {
    pub key: CohortKey,
    /// The market when a member was last priced; `None` if that is not known.
    inputs: Option<PricingInputs>,
    /// Members with limits from here up may have to move.
    stale_from: Rank,
    /// Members with limits from here up have been returned in the current pass.
    returned_from: Rank,
    pub(super) members: BTreeSet<(Rank, PartSlot)>,
}

impl Cohort {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Notes the market as it is now. It must be called whenever a member is priced.
    pub fn observe(&mut self, now: PricingInputs) {
        match self.inputs.replace(now) {
            Some(before) if before == now => {}
            Some(before) => self.stale_from = self.stale_from.min(before.bound).min(now.bound),
            None => self.stale_from = Rank::NONE,
        }
    }

    /// The members that may have to move, except those already returned in this pass. Those returned
    /// as a pass begins are all repriced in it. Those returned later may be too old for this pass, so
    /// they also stay stale for the next round.
    pub fn take_stale(&mut self, pass_begins: bool) -> Option<impl Iterator<Item = PartSlot>> {
        let from = self.stale_from;
        if pass_begins {
            (self.stale_from, self.returned_from) = (Rank::ANY, Rank::ANY);
        }
        let to = self.returned_from;
        self.returned_from = from.min(to);
        let range = (from, PartSlot::LOWEST)..(to, PartSlot::LOWEST);
        (from < to).then(|| self.members.range(range).map(|member| member.1))
    }
}

/// All that parts follow, our own displayed orders aside.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ExternalPrices {
    protected: BySide<Rank>,
    manual: BySide<Rank>,
    last_sale: Option<Price>,
    bands: Option<Bands>,
    short_sale_period: bool,
}

impl Book {
    /// Whether, since followers were last repriced, our displayed shares have changed only at prices
    /// behind the pegs. No follower depends on those.
    #[inline(always)]
    pub fn own_quote_is_unchanged(&self) -> bool {
        self.followers.last_seen.as_ref().is_some_and(|(_, pegs)| {
            self.ladders.bid.best_changed < pegs.bid && self.ladders.offer.best_changed < pegs.offer
        })
    }

    /// Whether anything that parts follow may have changed since this was last asked.
    #[inline]
    pub fn followed_prices_changed(&mut self) -> bool {
        let (away, day) = (&self.away, &self.day);
        let now = ExternalPrices {
            protected: away.protected,
            manual: away.manual,
            last_sale: day.last_sale,
            bands: day.bands,
            short_sale_period: day.in_short_sale_period(),
        };
        let unchanged = self.own_quote_is_unchanged()
            && self.followers.last_seen.is_some_and(|(external, _)| external == now);
        if !unchanged {
            (self.ladders.bid.best_changed, self.ladders.offer.best_changed) =
                (Rank::NONE, Rank::NONE);
            self.followers.last_seen = Some((now, BySide::from_fn(|side| self.peg(side))));
        }
        !unchanged
    }
}

#[derive(Default)]
pub struct Followers {
    pub cohorts: Vec<Cohort>,
    last_seen: Option<(ExternalPrices, BySide<Rank>)>,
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
                inputs: None,
                stale_from: Rank::ANY,
                returned_from: Rank::ANY,
                members: BTreeSet::new(),
            });
            self.cohorts.len() - 1
        });
        &mut self.cohorts[at]
    }

    pub fn join(&mut self, order: &BookOrder, follows: Follows, part: PartSlot) {
        let joined = self.cohort(CohortKey::of(order, follows)).members.insert((order.limit, part));
        debug_assert!(joined, "a part is in one cohort, once");
        self.members += 1;
    }

    pub fn leave(&mut self, order: &BookOrder, follows: Follows, part: PartSlot) {
        let left = self.cohort(CohortKey::of(order, follows)).members.remove(&(order.limit, part));
        debug_assert!(left, "a part's limit does not change while it is in a cohort");
        self.members -= 1;
    }
}
