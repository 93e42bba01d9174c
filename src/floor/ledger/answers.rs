//! The answers to a seat's latest refs, so that a request which is sent again acts once.

use crate::floor::entry::RequestHash;
use crate::market::{OrderId, Ring};
use crate::protocol::Cause;

/// Several times what a link can have in flight.
const KEPT: usize = 1_000;

pub type Answer = Result<Option<OrderId>, Cause>;

#[derive(Clone, Debug, Default)]
pub struct Answers {
    pub latest: Ring<(RequestHash, Answer)>,
    /// Nearly every ref that is looked for is new, and this says so without a search.
    filter: Option<Box<BloomFilter>>,
}

impl PartialEq for Answers {
    fn eq(&self, other: &Answers) -> bool {
        self.latest == other.latest
    }
}

impl Answers {
    pub fn from_latest(latest: Ring<(RequestHash, Answer)>) -> Answers {
        Answers { latest, filter: None }
    }

    pub fn remember(&mut self, hash: RequestHash, answer: Answer) {
        self.latest.push_within((hash, answer), KEPT);
        // Refs cannot be removed from the filter, so it is rebuilt before it matches too many new ones.
        match self.filter.as_mut().filter(|filter| filter.refs < 2 * KEPT) {
            Some(filter) => filter.add(hash),
            None => {
                let filter = self.filter.insert(BloomFilter { words: [0; _], refs: 0 }.into());
                self.latest.iter().for_each(|&(hash, _)| filter.add(hash));
            }
        }
    }

    /// The first request with the same ref, and its answer.
    pub fn recall(&self, hash: RequestHash) -> Option<(RequestHash, Answer)> {
        if self.filter.as_ref().is_some_and(|filter| !filter.may_hold(hash)) {
            return None;
        }
        self.latest.iter().find(|(kept, _)| kept.0 == hash.0).copied()
    }
}

/// A Bloom filter in which a ref's bits share one word, so that a request costs one cache miss.
#[derive(Clone, Debug)]
struct BloomFilter {
    words: [u64; 512],
    refs: usize,
}

impl BloomFilter {
    /// A ref's word, and its bits there.
    fn place(hash: RequestHash) -> (usize, u64) {
        // Refs that differ only at their end have hashes that differ in few bits, until mixed.
        let mixed = (hash.0 ^ hash.0 >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = (0..5).fold(0, |bits, n| bits | 1 << (mixed >> (24 + 6 * n) & 63));
        ((mixed >> 55) as usize, bits)
    }

    fn add(&mut self, hash: RequestHash) {
        let (word, bits) = BloomFilter::place(hash);
        self.words[word] |= bits;
        self.refs += 1;
    }

    fn may_hold(&self, hash: RequestHash) -> bool {
        let (word, bits) = BloomFilter::place(hash);
        self.words[word] & bits == bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{Ref, RequestKind};

    fn hash(n: u32) -> RequestHash {
        RequestHash::of(Ref::numbered(7, n), &RequestKind::Resolve)
    }

    #[test]
    fn the_latest_thousand_are_recalled_and_new_refs_are_seldom_searched_for() {
        let (mut answers, mut searches) = (Answers::default(), 0);
        for n in 1..=5_500 {
            searches += answers.filter.iter().filter(|filter| filter.may_hold(hash(n))).count();
            answers.remember(hash(n), Ok(Some(OrderId(n.into()))));
            assert!(answers.recall(hash(n.saturating_sub(999).max(1))).is_some(), "{n}");
        }
        assert!(searches < 55, "{searches}");

        let restored = Answers::from_latest(answers.latest.clone());
        for answers in [answers, restored] {
            assert_eq!(answers.recall(hash(4_500)), None);
            assert_eq!(answers.recall(hash(4_501)), Some((hash(4_501), Ok(Some(OrderId(4_501))))));
        }
    }
}
