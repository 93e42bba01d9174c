//! The limit on how fast one connection may send.

use std::num::NonZeroU32;
use std::time::Duration;

use tokio::time::Instant;

/// How many seconds' worth of messages a client may be over its rate before it is dropped.
const PATIENCE: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Within,
    Over,
    Flooding,
}

/// A client may send a second's worth of messages at once, and then keep to the rate.
pub struct Allowance {
    allowed: Bucket,
    refused: Bucket,
}

impl Allowance {
    pub fn new(per_second: NonZeroU32, now: Instant) -> Allowance {
        let cost = Duration::from_secs(1) / per_second.get();
        let bucket =
            |seconds: u32| Bucket { cost, holds: Duration::from_secs(seconds.into()), empty: now };
        Allowance { allowed: bucket(1), refused: bucket(PATIENCE) }
    }

    pub fn count(&mut self, now: Instant) -> Pace {
        if self.allowed.add(now) {
            Pace::Within
        } else if self.refused.add(now) {
            Pace::Over
        } else {
            Pace::Flooding
        }
    }
}

/// A leaky bucket, measured in the time that it takes to drain.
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

    fn paces(allowance: &mut Allowance, now: Instant, messages: usize) -> [usize; 3] {
        let paces: Vec<Pace> = (0..messages).map(|_| allowance.count(now)).collect();
        [Pace::Within, Pace::Over, Pace::Flooding]
            .map(|pace| paces.iter().filter(|&&found| found == pace).count())
    }

    #[test]
    fn a_burst_is_allowed_then_refused_then_dropped_and_quiet_saves_up_one_second() {
        let start = Instant::now();
        let mut allowance = Allowance::new(NonZeroU32::new(20).unwrap(), start);
        assert_eq!(paces(&mut allowance, start, 221), [20, 200, 1]);
        assert_eq!(paces(&mut allowance, start + Duration::from_millis(250), 6), [5, 1, 0]);
        assert_eq!(paces(&mut allowance, start + Duration::from_secs(60), 21), [20, 1, 0]);
    }
}
