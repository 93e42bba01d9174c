//! The limit on how fast one connection may send.

use std::num::NonZeroU32;
use std::time::Duration;

use tokio::time::Instant;

/// How many seconds' worth of messages a client may be over its rate before it is dropped.
const FLOOD_SECONDS: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RateVerdict {
    Within,
    Over,
    Flooding,
}

/// A client may send a second's worth of messages at once, and then keep to the rate.
pub struct RateLimit {
    allowed: Bucket,
    refused: Bucket,
}

impl RateLimit {
    pub fn new(per_second: NonZeroU32, now: Instant) -> RateLimit {
        let cost = Duration::from_secs(1) / per_second.get();
        let bucket =
            |seconds: u32| Bucket { cost, holds: Duration::from_secs(seconds.into()), empty: now };
        RateLimit { allowed: bucket(1), refused: bucket(FLOOD_SECONDS) }
    }

    pub fn count(&mut self, now: Instant) -> RateVerdict {
        if self.allowed.add(now) {
            RateVerdict::Within
        } else if self.refused.add(now) {
            RateVerdict::Over
        } else {
            RateVerdict::Flooding
        }
    }
}

/// A leaky bucket, measured in time. At 20 messages a second each adds 50 ms to `empty`, and a
/// bucket that `holds` one second refuses the 21st of a burst.
struct Bucket {
    cost: Duration,
    holds: Duration,
    empty: Instant,
}

impl Bucket {
    fn add(&mut self, now: Instant) -> bool {
        let empty = self.empty.max(now) + self.cost;
        let fits = empty - now <= self.holds;
        if fits {
            self.empty = empty;
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(limit: &mut RateLimit, now: Instant, messages: usize) -> [usize; 3] {
        let verdicts: Vec<RateVerdict> = (0..messages).map(|_| limit.count(now)).collect();
        [RateVerdict::Within, RateVerdict::Over, RateVerdict::Flooding]
            .map(|verdict| verdicts.iter().filter(|&&found| found == verdict).count())
    }

    #[test]
    fn a_burst_is_allowed_then_refused_then_dropped_and_quiet_saves_up_one_second() {
        let start = Instant::now();
        let mut limit = RateLimit::new(NonZeroU32::new(20).unwrap(), start);
        assert_eq!(verdicts(&mut limit, start, 221), [20, 200, 1]);
        assert_eq!(verdicts(&mut limit, start + Duration::from_millis(250), 6), [5, 1, 0]);
        assert_eq!(verdicts(&mut limit, start + Duration::from_secs(60), 21), [20, 1, 0]);
    }
}
