//! A set of levels in price order.

use std::collections::BTreeMap;

use super::ladder::LevelSlot;
use super::rank::Rank;

/// The most levels that are kept in the vector.
const NEAR: usize = 128;

/// Nearly all orders are near the best price, where a short vector is quickest. The levels behind
/// those are in a tree, so that a book with thousands of prices is not slow.
#[derive(Default)]
pub struct LevelIndex {
    /// Best last, so that the levels which come and go most shift the fewest others. It is empty
    /// only if `far` is too.
    near: Vec<(Rank, LevelSlot)>,
    far: BTreeMap<Rank, LevelSlot>,
}

impl LevelIndex {
    #[inline]
    pub fn best(&self) -> Rank {
        self.near.last().map_or(Rank::NONE, |&(rank, _)| rank)
    }

    /// Best first.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Rank, LevelSlot)> {
        let far = std::iter::once_with(|| self.far.iter().rev()).flatten();
        self.near.iter().rev().copied().chain(far.map(|(&rank, &level)| (rank, level)))
    }

    #[inline]
    fn position(&self, rank: Rank) -> usize {
        self.near.partition_point(|&(other, _)| other < rank)
    }

    #[inline]
    fn is_far(&self, rank: Rank) -> bool {
        !self.far.is_empty() && rank < self.near[0].0
    }

    #[inline]
    pub fn get(&self, rank: Rank) -> Option<LevelSlot> {
        if self.is_far(rank) {
            return self.far.get(&rank).copied();
        }
        self.near.get(self.position(rank)).filter(|found| found.0 == rank).map(|found| found.1)
    }

    /// The best level strictly behind `rank`.
    #[inline]
    pub fn behind(&self, rank: Rank) -> Option<(Rank, LevelSlot)> {
        let &best = self.near.last()?;
        if best.0 < rank {
            return Some(best);
        }
        let far = || self.far.range(..rank).next_back().map(|(&rank, &level)| (rank, level));
        self.near[..self.position(rank)].last().copied().or_else(far)
    }

    pub fn insert(&mut self, rank: Rank, level: LevelSlot) {
        debug_assert!(self.get(rank).is_none(), "a price is indexed once");
        if self.is_far(rank) {
            self.far.insert(rank, level);
            return;
        }
        self.near.insert(self.position(rank), (rank, level));
        if self.near.len() > NEAR {
            self.far.extend(self.near.drain(..NEAR / 2));
        }
    }

    pub fn remove(&mut self, rank: Rank) {
        debug_assert!(self.get(rank).is_some(), "only an indexed price is removed");
        if self.is_far(rank) {
            self.far.remove(&rank);
            return;
        }
        self.near.remove(self.position(rank));
        if self.near.is_empty() && !self.far.is_empty() {
            self.near.extend(std::iter::from_fn(|| self.far.pop_last()).take(NEAR / 2));
            self.near.reverse();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::market::{Price, Side};

    proptest! {
        #[test]
        fn it_is_an_ordered_set_however_many_levels_it_holds(
            cents in prop::collection::vec(1..4 * NEAR as i64, 0..8 * NEAR),
        ) {
            let (mut index, mut set) = (LevelIndex::default(), BTreeSet::new());
            for rank in cents.into_iter().map(|at| Rank::of(Price::from_cents(at), Side::Buy)) {
                prop_assert_eq!(index.get(rank).is_some(), set.contains(&rank));
                let behind = index.behind(rank).map(|(rank, _)| rank);
                prop_assert_eq!(behind, set.range(..rank).next_back().copied());
                match set.remove(&rank) {
                    true => index.remove(rank),
                    false => (set.insert(rank), index.insert(rank, LevelSlot::LOWEST)).1,
                }
            }
            prop_assert!(index.iter().map(|(rank, _)| rank).eq(set.iter().rev().copied()));
            while let Some(best) = set.pop_last() {
                prop_assert_eq!(index.best(), best);
                index.remove(best);
            }
        }
    }
}
