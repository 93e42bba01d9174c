//! How busy a symbol is: by the time of day, and in calm and busy spells.

use super::dice::Dice;
use crate::market::{ClosingBell, Time};

/// A spell fades over about this many seconds.
const SPELL_SECONDS: f64 = 600.0;
/// The standard deviation of a spell's logarithm.
const SPELL_DEVIATION: f64 = 0.6;
/// Activity changes slowly, so it is worked out no more often than this.
const STEP_SECONDS: f64 = 2.0;
/// A UTP symbol's pace before the core session.
const EARLY_PACE: f64 = 0.05;

pub struct Activity {
    /// The logarithm of how much busier than usual the symbol is.
    spell: f64,
    unused_seconds: f64,
    /// How fast orders come, where the day's mean is 1.
    pub pace: f64,
    /// How wide spreads and how large moves are, where the day's mean is about 1.
    pub width: f64,
}

impl Activity {
    pub fn new(dice: &mut Dice) -> Activity {
        let spell = SPELL_DEVIATION * dice.normal();
        Activity { spell, unused_seconds: STEP_SECONDS, pace: 1.0, width: 1.0 }
    }

    /// News starts a busy spell.
    pub fn excite(&mut self, by: f64) {
        (self.spell, self.unused_seconds) = (self.spell.max(0.0) + by, STEP_SECONDS);
    }

    pub fn advance(&mut self, seconds: f64, now: Time, bell: ClosingBell, dice: &mut Dice) {
        self.unused_seconds += seconds;
        if self.unused_seconds < STEP_SECONDS {
            return;
        }
        let kept = libm::exp(-std::mem::take(&mut self.unused_seconds) / SPELL_SECONDS);
        self.spell =
            kept * self.spell + SPELL_DEVIATION * (1.0 - kept * kept).sqrt() * dice.normal();
        let fading = |since: std::time::Duration, minutes: f64| {
            libm::exp(-since.as_secs_f64() / 60.0 / minutes)
        };
        let (opened, closes) = (now - Time::OPEN, bell.time() - now);
        // The recorded days do 13% of their volume in the first half hour, 5% at noon and 19% in the last.
        let usual = match now < Time::OPEN {
            true => EARLY_PACE,
            false => {
                0.66 + 1.5 * fading(opened, 40.0)
                    + 0.9 * fading(closes, 45.0)
                    + 4.0 * fading(closes, 8.0)
            }
        };
        self.pace = usual * libm::exp(self.spell - SPELL_DEVIATION * SPELL_DEVIATION / 2.0);
        self.width = libm::exp(0.2 * self.spell) * (0.95 + 0.6 * fading(opened, 30.0));
    }
}
