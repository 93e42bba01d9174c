//! A queue of recent history, kept so that a checkpoint can share it instead of copying it.

use std::collections::VecDeque;
use std::sync::Arc;

const RUN: usize = 32;

/// Older items sit in shared runs that never change, so a clone copies only the newest few.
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
    fn len(&self) -> usize {
        self.full_runs.len() * RUN + self.newest.len() - self.forgotten
    }

    pub fn push(&mut self, item: T) {
        if self.newest.len() == RUN {
            self.full_runs.push_back(std::mem::take(&mut self.newest).into());
        }
        self.newest.reserve_exact(RUN - self.newest.len());
        self.newest.push(item);
    }

    /// Adds an item, and forgets the oldest of those that `room` has no place for.
    pub fn push_within(&mut self, item: T, room: usize) {
        self.push(item);
        self.forget(self.len().saturating_sub(room));
    }

    /// Forgets this many of the oldest.
    pub fn forget(&mut self, items: usize) {
        self.forgotten += items.min(self.len());
        while self.forgotten >= RUN && self.full_runs.pop_front().is_some() {
            self.forgotten -= RUN;
        }
    }

    pub fn oldest(&self) -> Option<&T> {
        self.full_runs.front().map_or(&self.newest, |run| run).get(self.forgotten)
    }

    pub fn newest_mut(&mut self) -> Option<&mut T> {
        (self.len() > 0).then(|| self.newest.last_mut())?
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let older = self.full_runs.iter().flat_map(|run| run.iter());
        older.chain(&self.newest).skip(self.forgotten)
    }
}

impl<T: Eq> Eq for Ring<T> {}

impl<T: PartialEq> PartialEq for Ring<T> {
    fn eq(&self, other: &Ring<T>) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<T> FromIterator<T> for Ring<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Ring<T> {
        let mut ring = Ring::default();
        items.into_iter().for_each(|item| ring.push(item));
        ring
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_is_a_queue_and_a_clone_stays_as_it_was(
            rounds in prop::collection::vec((0..3 * RUN, 0..3 * RUN, 0..2 * RUN), 1..12),
        ) {
            let (mut ring, mut queue) = (Ring::default(), VecDeque::new());
            let (mut items, mut clones) = (0u32.., Vec::new());
            for (added, room, forgotten) in rounds {
                for item in items.by_ref().take(added) {
                    ring.push_within(item, room);
                    queue.push_back(item);
                    queue.drain(..queue.len().saturating_sub(room));
                }
                ring.forget(forgotten);
                queue.drain(..forgotten.min(queue.len()));
                clones.push((ring.clone(), queue.clone()));
                ring.newest_mut().into_iter().chain(queue.back_mut()).for_each(|item| *item += 1_000);
                prop_assert!(ring.iter().eq(&queue));
                prop_assert_eq!(ring.oldest(), queue.front());
                prop_assert!(ring.forgotten <= RUN, "a spent run is let go");
            }
            for (ring, queue) in clones {
                prop_assert_eq!(ring, Ring::from_iter(queue));
            }
        }
    }
}
