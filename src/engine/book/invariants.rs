//! What must be true of a book between commands. Every cached sum and index is worked out again
//! here from the parts themselves.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::ladder::Ladder;
use super::level::{Lane, Level};
use super::level_index::LevelIndex;
use super::{Book, CohortKey, OrderSlot, OrderStore, Part, PartSlot, Prices, Rank, Stamp};
use crate::market::{Qty, Side, Status, Step};

/// Says what is wrong with an engine's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BrokenInvariant(pub &'static str);

type Checked = Result<(), BrokenInvariant>;

pub fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(BrokenInvariant(fault)) }
}

impl Book {
    pub fn check_invariants(&self, store: &OrderStore) -> Checked {
        for side in Side::BOTH {
            check_ladder(&self.ladders[side], store)?;
        }
        let orders = self.orders(store);
        orders.iter().try_for_each(|&order| self.check_order(store, order))?;

        let parts = || orders.iter().flat_map(|&order| store.parts_of(order));
        let queued = Side::BOTH.map(|side| self.ladders[side].parts(store, Rank::NONE).count());
        require(parts().count() == queued[0] + queued[1], "a part is in no lane, or in no order")?;
        let following = parts().filter(|&part| store[part].follows.is_some()).count();
        let members: usize = self.followers.cohorts.iter().map(|it| it.members.len()).sum();
        require(following == members && members == self.followers.members, "a cohort is stale")?;
        let d_orders = orders.iter().filter(|&&order| store[order].kind.has_discretion()).count();
        require(
            d_orders == self.d_orders.bid.len() + self.d_orders.offer.len(),
            "a D Order is stale",
        )?;

        let [bid, offer] = Side::BOTH.map(|side| self.ladders[side].best_shown());
        require(self.day.status != Status::Open || bid < offer.across(), "our quote is locked")?;
        let looked_at = self.crosses.is_empty() || self.crosses.printable == self.printable();
        require(looked_at, "the crosses have not seen the latest quotes")
    }

    fn check_order(&self, store: &OrderStore, slot: OrderSlot) -> Checked {
        let order = &store[slot];
        require(store.find(order.id) == Some(slot), "an order cannot be found by its id")?;
        require(order.symbol == self.listing.id, "an order is in another symbol's book")?;
        let shares: Qty = store.parts_of(slot).map(|part| store[part].qty).sum();
        require(shares == order.open, "an order's parts do not add up to its open shares")?;
        let reserve_last = store.parts_of(slot).is_sorted_by_key(|part| !store[part].shows);
        require(reserve_last, "an order's reserve is ahead of a displayed part")?;
        let listed =
            self.d_orders[order.side()].contains(&(Reverse(order.limit), order.arrived, slot));
        require(listed == order.kind.has_discretion(), "a D Order is not among the D Orders")?;

        for part_slot in store.parts_of(slot) {
            let part = &store[part_slot];
            let Part { working, display, pricing, .. } = *part;
            require(part.order == slot && !part.qty.is_zero(), "a part is empty, or another's")?;
            require(
                Stamp::GONE < part.stamp && part.stamp <= store.stamp,
                "a part has an impossible time",
            )?;
            require(display <= working && working <= order.limit, "a part is past its limit")?;
            let lane = order.lane_at(Prices { working, display, pricing });
            require(part.lane == lane, "a part is in the wrong step")?;
            require(
                part.follows == Book::follows_for(store, part_slot),
                "a part follows the wrong quote",
            )?;
            let is_member = |key| {
                let cohort = self.followers.cohorts.iter().find(|cohort| cohort.key == key);
                cohort.is_some_and(|cohort| cohort.members.contains(&(order.limit, part_slot)))
            };
            let filed = part.follows.is_none_or(|follows| is_member(CohortKey::of(order, follows)));
            require(filed, "a part is missing from its cohort")?;
        }
        Ok(())
    }
}

fn check_ladder(ladder: &Ladder, store: &OrderStore) -> Checked {
    // By display price: all shares, pegged shares and the DMM's.
    let mut shown = BTreeMap::<Rank, [Qty; 3]>::new();
    for level in ladder.levels() {
        check_level(ladder, level, store)?;
    }
    for part in ladder.parts(store, Rank::NONE).map(|part| &store[part]) {
        if part.display != Rank::NONE {
            let sums = shown.entry(part.display).or_default().iter_mut();
            for (sum, counts) in sums.zip([true, part.pegged, part.by_dmm]) {
                *sum += if counts { part.qty } else { Qty::ZERO };
            }
        }
    }
    for level in ladder.levels() {
        let cached = [level.shown, level.shown_pegged, level.dmm_shown];
        require(
            cached == shown.remove(&level.rank).unwrap_or_default(),
            "displayed shares are miscounted",
        )?;
    }
    require(shown.is_empty(), "a part is displayed at no level")?;

    let holds = |index: &LevelIndex, belongs: fn(&Level) -> bool| {
        let ranks = ladder.levels().filter(|level| belongs(level)).map(|level| level.rank);
        index.iter().map(|(rank, _)| rank).eq(ranks)
            && index.iter().all(|(rank, level)| ladder[level].rank == rank)
    };
    let indexed = holds(&ladder.displayed, |level| !level.shown.is_zero())
        && holds(&ladder.undisplayed, |level| level.shown.is_zero())
        && holds(&ladder.dmm_displayed, |level| !level.dmm_shown.is_zero())
        && holds(&ladder.dmm_undisplayed, |level| level.dmm_unseen_parts > 0);
    require(indexed, "a level is in the wrong index")?;
    let mut level_cache = ladder.level_cache.iter().flatten();
    require(
        level_cache.all(|&level| ladder.at(ladder[level].rank) == Some(level)),
        "a shortcut leads to no level",
    )?;
    require(
        ladder.quote == ladder.quote_of(Rank::NONE, |level| level.shown).0,
        "our quote is stale",
    )
}

fn check_level(ladder: &Ladder, level: &Level, store: &OrderStore) -> Checked {
    require(!level.is_empty(), "a level is empty")?;
    require(
        level.lanes.is_sorted_by_key(|lane| lane.key.step),
        "a level's steps are out of order",
    )?;
    for (at, lane) in level.lanes.iter().enumerate() {
        require(
            level.lanes[..at].iter().all(|other| other.key != lane.key),
            "a Participant is on a wheel twice",
        )?;
        check_lane(lane, store)?;
    }
    let parts: Vec<PartSlot> =
        level.lanes.iter().flat_map(|lane| store.queue_from(lane.front)).collect();
    let is_here =
        |part: &Part| part.working == level.rank && ladder.at(level.rank) == Some(part.level);
    require(parts.iter().all(|&part| is_here(&store[part])), "a part is at the wrong level")?;
    let is_setter = |setter| parts.contains(&setter) && store[setter].step() == Step::Displayed;
    require(level.setter.is_none_or(is_setter), "the setter is not displayed at its level")?;

    let unseen = |part: &Part| part.by_dmm && !part.is_displayed_where_it_works();
    let dmm_unseen = parts.iter().filter(|&&part| unseen(&store[part])).count();
    require(dmm_unseen == level.dmm_unseen_parts, "the DMM's undisplayed parts are miscounted")?;
    let by_minimum: BTreeSet<_> = (parts.iter())
        .filter(|&&part| store[part].step() == Step::MplMinimum)
        .map(|&part| (store.order_of(part).mts(), store[part].stamp, part))
        .collect();
    require(by_minimum == level.by_minimum, "step E is out of order")
}

fn check_lane(lane: &Lane, store: &OrderStore) -> Checked {
    let (mut ahead, mut shares) = (None, Qty::ZERO);
    for part in store.queue_from(lane.front) {
        require(store.neighbours(part).ahead == ahead, "a queue's links disagree")?;
        require(store[part].lane == lane.key, "a part is in another's lane")?;
        (ahead, shares) = (Some(part), shares + store[part].qty);
    }
    require(ahead == Some(lane.back), "a queue does not end at its back")?;
    require(shares == lane.shares, "a lane's shares are miscounted")
}
