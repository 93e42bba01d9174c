//! The latest few of something, kept so that a checkpoint can share them instead of copying them.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Older items sit in shared runs that never change, so a clone copies only the newest few. It is
/// stored as a plain list, oldest first.
#[derive(Clone, Debug)]
pub struct Ring<T> {
    full_runs: VecDeque<Arc<Vec<T>>>,
    newest: Vec<T>,
    /// How many of the oldest that are still held are no longer in the ring.
    forgotten: usize,
}

impl<T> Default for Ring<T> {
    fn default() -> Ring<T> {
        Ring { full_runs: VecDeque::new(), newest: Vec::new(), forgotten: 0 }
    }
}

impl<T> Ring<T> {
    /// About 4 KB of items.
    const RUN: usize = 1 + 4_000 / size_of::<T>();

    /// Adds an item, and forgets the oldest of those that `room` has no place for.
    pub fn push(&mut self, item: T, room: usize) {
        self.newest.reserve_exact(Self::RUN - self.newest.len());
        self.newest.push(item);
        if self.newest.len() == Self::RUN {
            self.full_runs.push_back(std::mem::take(&mut self.newest).into());
        }
        let held = self.full_runs.len() * Self::RUN + self.newest.len();
        self.forgotten = self.forgotten.max(held.saturating_sub(room));
        while self.forgotten >= Self::RUN {
            self.full_runs.pop_front();
            self.forgotten -= Self::RUN;
        }
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let older = self.full_runs.iter().flat_map(|run| run.iter());
        older.chain(&self.newest).skip(self.forgotten)
    }
}

impl<T: Serialize> Serialize for Ring<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Ring<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Ring<T>, D::Error> {
        let mut ring = Ring::default();
        Vec::deserialize(from)?.into_iter().for_each(|item| ring.push(item, usize::MAX));
        Ok(ring)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Large, so that five fill a run.
    type Item = [[u64; 4]; 30];

    proptest! {
        #[test]
        fn it_is_a_bounded_queue_and_a_clone_stays_as_it_was(
            pushes in prop::collection::vec((1..20usize, prop::bool::weighted(0.2)), 1..100),
        ) {
            let (mut ring, mut queue) = (Ring::<Item>::default(), VecDeque::new());
            let mut clones = Vec::new();
            for (n, (room, cloned)) in (0..).zip(pushes) {
                ring.push([[n; 4]; 30], room);
                queue.push_back([[n; 4]; 30]);
                queue.drain(..queue.len().saturating_sub(room));
                prop_assert!(ring.iter().eq(&queue));

                prop_assert!(ring.forgotten < Ring::<Item>::RUN, "a spent run is let go");
                clones.extend(cloned.then(|| (ring.clone(), queue.clone())));
            }
            for (ring, queue) in clones {
                let stored = serde_json::to_string(&ring).unwrap();
                prop_assert_eq!(&stored, &serde_json::to_string(&queue).unwrap());
                prop_assert!(serde_json::from_str::<Ring<Item>>(&stored).unwrap().iter().eq(&queue));
            }
        }
    }
}
