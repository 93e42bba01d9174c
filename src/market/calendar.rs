//! The days on which NYSE trades, and when its closing bell rings on each (Rule 7.2).

use std::time::Duration;

use jiff::civil::{Date, Weekday, date};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Session, Time};

/// When the core session ends. The day's last deadlines count back from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct ClosingBell(Time);

impl Default for ClosingBell {
    fn default() -> ClosingBell {
        ClosingBell::USUAL
    }
}

impl ClosingBell {
    pub const USUAL: ClosingBell = ClosingBell(Time::hms(16, 0, 0));
    pub const EARLY: ClosingBell = ClosingBell(Time::hms(13, 0, 0));

    /// There is none so early that a deadline would come before the open, or later than the usual one.
    pub fn at(time: Time) -> Option<ClosingBell> {
        (Time::hms(10, 0, 0)..=ClosingBell::USUAL.0).contains(&time).then_some(ClosingBell(time))
    }

    pub fn on(day: Date) -> ClosingBell {
        if closes_early(day) { ClosingBell::EARLY } else { ClosingBell::USUAL }
    }

    pub const fn time(self) -> Time {
        self.0
    }

    pub const fn less_seconds(self, seconds: u64) -> Time {
        Time::from_nanos(self.0.nanos().saturating_sub(seconds * 1_000_000_000))
    }

    /// 15:35 on a usual day (Rule 7.11).
    pub const fn bands_double(self) -> Time {
        self.less_seconds(25 * 60)
    }

    /// 15:50 (Rule 7.35).
    pub const fn on_close_cutoff(self) -> Time {
        self.less_seconds(10 * 60)
    }

    /// 15:55, from when the imbalance counts Closing D Orders.
    pub const fn closing_d_counted(self) -> Time {
        self.less_seconds(5 * 60)
    }

    /// 15:59:50.
    pub const fn d_cutoff(self) -> Time {
        self.less_seconds(10)
    }

    /// 16:15, when a floor closes any symbol that its DMM has not.
    pub fn day_ends(self) -> Time {
        self.0 + Duration::from_secs(15 * 60)
    }

    pub fn session_at(self, time: Time) -> Session {
        match time {
            _ if time < Time::PRE_SESSION => Session::Closed,
            _ if time < Time::EARLY_SESSION => Session::Pre,
            _ if time < Time::OPEN => Session::Early,
            _ if time < self.0 => Session::Core,
            _ => Session::Closed,
        }
    }
}

/// Days of mourning, the attacks of 2001 and Hurricane Sandy.
const SPECIAL_CLOSURES: [Date; 11] = [
    date(1994, 4, 27),
    date(2001, 9, 11),
    date(2001, 9, 12),
    date(2001, 9, 13),
    date(2001, 9, 14),
    date(2004, 6, 11),
    date(2007, 1, 2),
    date(2012, 10, 29),
    date(2012, 10, 30),
    date(2018, 12, 5),
    date(2025, 1, 9),
];

pub fn is_trading_day(day: Date) -> bool {
    use Weekday::*;
    let holiday = match (day.month(), day.day(), day.weekday()) {
        (_, _, Saturday | Sunday) => true,
        // A holiday on a Sunday is kept on the Monday. One on a Saturday is kept on the Friday, unless
        // that would be the last day of the year.
        (1, 1, _) | (1, 2, Monday) => true,
        (6, 19, _) | (6, 18, Friday) | (6, 20, Monday) => day.year() >= 2022,
        (7, 4, _) | (7, 3, Friday) | (7, 5, Monday) => true,
        (12, 25, _) | (12, 24, Friday) | (12, 26, Monday) => true,
        // Martin Luther King Day, Washington's Birthday, Memorial Day, Labor Day and Thanksgiving.
        (1, 15..=21, Monday) => day.year() >= 1998,
        (2, 15..=21, Monday) | (5, 25.., Monday) | (9, ..=7, Monday) | (11, 22..=28, Thursday) => {
            true
        }
        (month @ (3 | 4), of_month, Friday) => good_friday(day.year()) == (month, of_month),
        _ => false,
    };
    !holiday && !SPECIAL_CLOSURES.contains(&day)
}

fn closes_early(day: Date) -> bool {
    use Weekday::*;
    is_trading_day(day)
        && match (day.month(), day.day(), day.weekday()) {
            // Until 2013, a Thursday 4 July shortened the day after it and not the day before.
            (7, 3, Wednesday) => day.year() >= 2013,
            (7, 5, Friday) => day.year() < 2013,
            (7, 3, _) | (11, 23..=29, Friday) | (12, 24, _) => true,
            (12, 26, Friday) => matches!(day.year(), 1997 | 2003),
            _ => false,
        }
}

/// Its month and day, by Gauss's method for the date of Easter.
fn good_friday(year: i16) -> (i8, i8) {
    let (year, century) = (i32::from(year), i32::from(year) / 100);
    let moon_shift = (15 + century - (13 + 8 * century) / 25 - century / 4).rem_euclid(30);
    let mut to_full_moon = (19 * (year % 19) + moon_shift).rem_euclid(30);
    if to_full_moon == 29 || to_full_moon == 28 && year % 19 > 10 {
        to_full_moon -= 1;
    }
    let to_sunday = (2 * (year % 4) + 4 * (year % 7) + 6 * to_full_moon + 4 + century
        - century / 4)
        .rem_euclid(7);
    match (20 + to_full_moon + to_sunday) as i8 {
        of_march @ ..=31 => (3, of_march),
        of_march => (4, of_march - 31),
    }
}

/// This day, or the next on which NYSE trades.
pub fn trading_day_from(day: Date) -> Date {
    if is_trading_day(day) { day } else { trading_day_after(day).unwrap_or(day) }
}

pub fn trading_day_after(day: Date) -> Option<Date> {
    std::iter::successors(day.tomorrow().ok(), |day| day.tomorrow().ok())
        .find(|&day| is_trading_day(day))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holidays_at_weekends_move_but_never_into_the_old_year() {
        assert_eq!(trading_day_after(date(2026, 12, 24)), Some(date(2026, 12, 28)));
        assert_eq!(trading_day_from(date(2021, 12, 24)), date(2021, 12, 27));
        assert_eq!(trading_day_from(date(2021, 12, 31)), date(2021, 12, 31));
        assert_eq!(trading_day_from(date(2019, 4, 19)), date(2019, 4, 22));
    }

    #[test]
    fn a_short_day_brings_its_deadlines_forward() {
        let bell = ClosingBell::on(date(2026, 11, 27));
        assert_eq!(
            (bell.bands_double(), bell.d_cutoff()),
            (Time::hms(12, 35, 0), Time::hms(12, 59, 50))
        );
        assert_eq!(ClosingBell::on(date(2026, 11, 25)), ClosingBell::USUAL);
    }
}
