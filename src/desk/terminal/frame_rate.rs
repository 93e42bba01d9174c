//! How soon after one frame the next may be drawn.

use std::time::Duration;

use tokio::time::Instant;

/// For `ANSWER_WINDOW` after a key, frames come this often, to show the floor's answer quickly.
const ANSWER_GAP: Duration = Duration::from_millis(16);
const ANSWER_WINDOW: Duration = Duration::from_millis(100);
/// The most that earlier frames can delay the next through the limit on bytes.
const MAX_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug)]
pub struct FrameRate {
    /// The least time between frames caused by keys. The limit on bytes does not delay them.
    key_gap: Duration,
    /// The least time before a frame that only the market has changed.
    gap: Duration,
    bytes_a_second: u32,
}

impl FrameRate {
    pub const LOCAL: FrameRate = FrameRate {
        key_gap: Duration::from_millis(2),
        gap: Duration::from_millis(33),
        bytes_a_second: 2_000_000,
    };
    pub const REMOTE: FrameRate = FrameRate {
        key_gap: Duration::from_millis(16),
        gap: Duration::from_millis(200),
        bytes_a_second: 16_000,
    };
}

pub(super) struct FramePacer {
    rate: FrameRate,
    last_frame: Instant,
    last_answer: Option<Instant>,
    bandwidth_free_at: Instant,
}

impl FramePacer {
    pub fn new(rate: FrameRate, now: Instant) -> FramePacer {
        FramePacer { rate, last_frame: now, last_answer: None, bandwidth_free_at: now }
    }

    pub fn next_frame(&self, answers_key: bool) -> Instant {
        match self.last_answer {
            None => self.last_frame,
            Some(answer) if answers_key => answer + self.rate.key_gap,
            Some(answer) if self.last_frame < answer + ANSWER_WINDOW => {
                self.last_frame + ANSWER_GAP
            }
            Some(_) => self.bandwidth_free_at.max(self.last_frame + self.rate.gap),
        }
    }

    pub fn drew(&mut self, bytes: usize, answers_key: bool, now: Instant) {
        let cost = Duration::from_secs(bytes as u64) / self.rate.bytes_a_second;
        self.bandwidth_free_at =
            (self.bandwidth_free_at.max(now) + cost).min(now + MAX_DELAY.max(cost));
        self.last_frame = now;
        if answers_key {
            self.last_answer = Some(now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many frames of `bytes` a market that never rests gets drawn in a minute.
    fn frames_in_a_minute(rate: FrameRate, bytes: usize) -> usize {
        let start = Instant::now();
        let mut pacer = FramePacer::new(rate, start);
        pacer.drew(bytes, true, start);
        let frames = std::iter::from_fn(|| {
            let due = pacer.next_frame(false);
            pacer.drew(bytes, false, due);
            Some(due)
        });
        frames.take_while(|&at| at < start + Duration::from_secs(60)).count()
    }

    #[test]
    fn a_busy_market_is_held_to_a_frame_rate_and_a_byte_rate() {
        assert!((1_800..1_830).contains(&frames_in_a_minute(FrameRate::LOCAL, 5_000)));
        assert!((300..310).contains(&frames_in_a_minute(FrameRate::REMOTE, 500)));
        assert!(frames_in_a_minute(FrameRate::REMOTE, 10_000) * 10_000 < 60 * 20_000);
    }

    #[test]
    fn a_key_never_waits_for_the_markets_frames() {
        let start = Instant::now();
        let mut pacer = FramePacer::new(FrameRate::REMOTE, start);
        pacer.drew(100, true, start);
        let later = start + Duration::from_secs(1);
        pacer.drew(50_000, false, later);
        assert!(pacer.next_frame(true) <= later);
        assert!(pacer.next_frame(false) > later + Duration::from_secs(3));
    }
}
