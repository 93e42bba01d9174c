//! The answers to a seat's latest refs, so that a request which is sent again acts once.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::ring::Ring;
use crate::floor::entry::Memo;
use crate::market::OrderId;
use crate::protocol::Cause;

/// Several times what a link can have in flight.
const KEPT: usize = 1_000;

pub type Answer = Result<Option<OrderId>, Cause>;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Answers {
    latest: Ring<(Memo, Answer)>,
    /// Their refs, since nearly every ref that is looked for is new. It is made when first needed.
    #[serde(skip)]
    known: OnceLock<FxHashSet<u64>>,
}

/// A checkpoint's copy is never asked, so it goes without the index.
impl Clone for Answers {
    fn clone(&self) -> Answers {
        Answers { latest: self.latest.clone(), known: OnceLock::new() }
    }
}

impl Answers {
    pub fn remember(&mut self, memo: Memo, answer: Answer) {
        if let Some(known) = self.known.get_mut() {
            if let Some((oldest, _)) = self.latest.oldest().filter(|_| self.latest.len() >= KEPT) {
                known.remove(&oldest.0);
            }
            known.insert(memo.0);
        }
        self.latest.push((memo, answer), KEPT);
    }

    /// The first request with this memo's ref, and its answer.
    pub fn recall(&self, memo: Memo) -> Option<(Memo, Answer)> {
        let refs = || self.latest.iter().map(|(kept, _)| kept.0).collect();
        self.known.get_or_init(refs).get(&memo.0)?;
        self.latest.iter().find(|(kept, _)| kept.0 == memo.0).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_thousand_are_recalled_by_it_and_by_its_clone() {
        let mut answers = Answers::default();
        for n in 1..=1_500 {
            assert_eq!(answers.recall(Memo(n, 0)), None);
            answers.remember(Memo(n, 7), Ok(Some(OrderId(n))));
        }
        assert_eq!(answers.known.get().map(FxHashSet::len), Some(KEPT));
        for answers in [answers.clone(), answers] {
            assert_eq!(answers.recall(Memo(500, 0)), None);
            assert_eq!(answers.recall(Memo(501, 0)), Some((Memo(501, 7), Ok(Some(OrderId(501))))));
        }
    }
}
