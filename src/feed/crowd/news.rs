//! A symbol's news for the day. It follows from the seed, the date and the ticker, so a restart keeps it.

use std::cmp::Reverse;
use std::time::Duration;

use super::dice::Dice;
use super::profile::Profile;
use crate::market::{ClosingBell, Headline, Side, Time};

/// A reopening must fit inside the auction collar of 10%.
const LARGEST_MOVE: f64 = 0.085;
/// One day in so many has news that halts a listed symbol.
const DAYS_A_HALT: u64 = 14;

#[derive(Clone, Copy)]
pub struct NewsItem {
    pub time: Time,
    pub headline: Headline,
    /// The change in what the stock is worth, as a fraction.
    pub change: f64,
    /// If the news halts trading, when the halt may end.
    pub halts_until: Option<Time>,
}

pub struct News {
    /// Latest first.
    coming: Vec<NewsItem>,
    halted_until: Time,
}

impl News {
    pub fn of_the_day(
        profile: &Profile,
        may_halt: bool,
        bell: ClosingBell,
        dice: &mut Dice,
    ) -> News {
        let mut coming = Vec::new();
        for _ in 0..dice.mostly_small(4) {
            let (time, side) = (time_until(bell.less_seconds(15 * 60), dice), dice.side());
            let size = profile.volatility * (0.08 + 0.2 * dice.fraction());
            let (headline, change) = (dice.one_of(Headline::minor(side)), signed(size, side));
            coming.push(NewsItem { time, headline, change, halts_until: None });
        }
        if dice.one_in(DAYS_A_HALT) && may_halt {
            let (time, side) = (time_until(bell.less_seconds(25 * 60), dice), dice.side());
            let size = (profile.volatility * (1.0 + 2.0 * dice.fraction())).min(LARGEST_MOVE);
            let (headline, change) = (dice.one_of(Headline::major(side)), signed(size, side));
            let halts_until = Some(time + Duration::from_secs(dice.between(120, 300)));
            coming.push(NewsItem { time, headline, change, halts_until });
        }
        coming.sort_by_key(|item| Reverse(item.time));
        News { coming, halted_until: Time::MIDNIGHT }
    }

    /// The next item, if its time has come.
    pub fn take_due(&mut self, now: Time) -> Option<NewsItem> {
        let item = self.coming.pop_if(|item| item.time <= now)?;
        self.halted_until = self.halted_until.max(item.halts_until.unwrap_or(Time::MIDNIGHT));
        Some(item)
    }

    pub fn keeps_halted(&self, now: Time) -> bool {
        now < self.halted_until
    }
}

fn signed(size: f64, side: Side) -> f64 {
    size * side.sign() as f64
}

/// A time from a quarter of an hour after the open.
fn time_until(latest: Time, dice: &mut Dice) -> Time {
    let earliest = Time::hms(9, 45, 0);
    earliest + Duration::from_secs(dice.between(0, (latest - earliest).as_secs()))
}
