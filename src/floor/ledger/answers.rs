//! The answers to a seat's latest refs, so that a request which is sent again acts once.

use crate::floor::entry::Memo;
use crate::market::{OrderId, Ring};
use crate::protocol::Cause;

/// Several times what a link can have in flight.
const KEPT: usize = 1_000;

pub type Answer = Result<Option<OrderId>, Cause>;

#[derive(Clone, Debug, Default)]
pub struct Answers {
    pub latest: Ring<(Memo, Answer)>,
    /// Nearly every ref that is looked for is new, and this says so without a search.
    sieve: Option<Box<Sieve>>,
}

impl PartialEq for Answers {
    fn eq(&self, other: &Answers) -> bool {
        self.latest == other.latest
    }
}

impl Answers {
    pub fn from_latest(latest: Ring<(Memo, Answer)>) -> Answers {
        Answers { latest, sieve: None }
    }

    pub fn remember(&mut self, memo: Memo, answer: Answer) {
        self.latest.push_within((memo, answer), KEPT);
        // A sieve forgets nothing, so it is made afresh before it clogs.
        match self.sieve.as_mut().filter(|sieve| sieve.refs < 2 * KEPT) {
            Some(sieve) => sieve.add(memo),
            None => {
                let sieve = self.sieve.insert(Sieve { words: [0; _], refs: 0 }.into());
                self.latest.iter().for_each(|&(memo, _)| sieve.add(memo));
            }
        }
    }

    /// The first request with this memo's ref, and its answer.
    pub fn recall(&self, memo: Memo) -> Option<(Memo, Answer)> {
        if self.sieve.as_ref().is_some_and(|sieve| !sieve.may_hold(memo)) {
            return None;
        }
        self.latest.iter().find(|(kept, _)| kept.0 == memo.0).copied()
    }
}

/// A Bloom filter in which a ref's bits share one word, so that a request costs one cache miss.
#[derive(Clone, Debug)]
struct Sieve {
    words: [u64; 512],
    refs: usize,
}

impl Sieve {
    /// A ref's word, and its bits there.
    fn place(memo: Memo) -> (usize, u64) {
        // Refs that differ only at their end have hashes that differ in few bits, until mixed.
        let mixed = (memo.0 ^ memo.0 >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = (0..5).fold(0, |bits, n| bits | 1 << (mixed >> (24 + 6 * n) & 63));
        ((mixed >> 55) as usize, bits)
    }

    fn add(&mut self, memo: Memo) {
        let (word, bits) = Sieve::place(memo);
        self.words[word] |= bits;
        self.refs += 1;
    }

    fn may_hold(&self, memo: Memo) -> bool {
        let (word, bits) = Sieve::place(memo);
        self.words[word] & bits == bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{Ref, RequestKind};

    fn memo(n: u32) -> Memo {
        Memo::of(Ref::numbered(7, n), &RequestKind::Resolve)
    }

    #[test]
    fn the_latest_thousand_are_recalled_and_new_refs_are_seldom_searched_for() {
        let (mut answers, mut searches) = (Answers::default(), 0);
        for n in 1..=5_500 {
            searches += answers.sieve.iter().filter(|sieve| sieve.may_hold(memo(n))).count();
            answers.remember(memo(n), Ok(Some(OrderId(n.into()))));
            assert!(answers.recall(memo(n.saturating_sub(999).max(1))).is_some(), "{n}");
        }
        assert!(searches < 55, "{searches}");

        let restored = Answers::from_latest(answers.latest.clone());
        for answers in [answers, restored] {
            assert_eq!(answers.recall(memo(4_500)), None);
            assert_eq!(answers.recall(memo(4_501)), Some((memo(4_501), Ok(Some(OrderId(4_501))))));
        }
    }
}
