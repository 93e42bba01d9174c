//! Percentiles of measured times.

use std::fmt;
use std::time::Duration;

pub struct Spans(Vec<Duration>);

impl From<Vec<Duration>> for Spans {
    fn from(mut spans: Vec<Duration>) -> Spans {
        spans.sort_unstable();
        Spans(spans)
    }
}

impl Spans {
    pub fn per_mille(&self, rank: usize) -> Duration {
        let place = (self.0.len() * rank).div_ceil(1000).saturating_sub(1);
        self.0.get(place).copied().unwrap_or(Duration::MAX)
    }
}

impl fmt::Display for Spans {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [p50, p99, p999, most] = [500, 990, 999, 1000].map(|rank| self.per_mille(rank));
        write!(f, "p50 {p50:.1?}, p99 {p99:.1?}, p99.9 {p999:.1?}, worst {most:.1?}")
    }
}
