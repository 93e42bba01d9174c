//! A time of day in New York, and the moments that the rules name.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::time::Duration;

use super::text::{self, BadText, Numeral, stored_as_text};

/// Nanoseconds since midnight, New York time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

const SECOND: u64 = 1_000_000_000;

impl Time {
    pub const MIDNIGHT: Time = Time(0);
    pub const PRE_SESSION: Time = Time::hms(6, 30, 0);
    pub const EARLY_SESSION: Time = Time::hms(7, 0, 0);
    pub const OPENING_IMBALANCES: Time = Time::hms(8, 0, 0);
    pub const OPEN: Time = Time::hms(9, 30, 0);

    pub const fn hms(hours: u64, minutes: u64, seconds: u64) -> Time {
        Time(((hours * 60 + minutes) * 60 + seconds) * SECOND)
    }

    pub const fn from_nanos(nanos: u64) -> Time {
        Time(nanos)
    }

    pub const fn nanos(self) -> u64 {
        self.0
    }

    /// This time without its fraction of a second, which is how people are shown it.
    pub const fn whole_second(self) -> Time {
        Time(self.0 - self.0 % SECOND)
    }
}

impl Add<Duration> for Time {
    type Output = Time;

    fn add(self, span: Duration) -> Time {
        Time(self.0.saturating_add(u64::try_from(span.as_nanos()).unwrap_or(u64::MAX)))
    }
}

/// How long after `earlier`; zero if it is not earlier.
impl Sub for Time {
    type Output = Duration;

    fn sub(self, earlier: Time) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (seconds, nanos) = (self.0 / SECOND, self.0 % SECOND);
        let (hours, mut text) = (seconds / 3600, Numeral::new());
        text::push_padded(&mut text, hours, hours.max(10).ilog10() + 1);
        for field in [seconds / 60 % 60, seconds % 60] {
            text.push(':');
            text::push_padded(&mut text, field, 2);
        }
        text::push_fraction(&mut text, nanos, 9, 0);
        f.pad(&text)
    }
}

/// Reads `9:30`, `09:30:00` and `09:30:00.125`.
impl FromStr for Time {
    type Err = BadText;

    fn from_str(text: &str) -> Result<Time, BadText> {
        let read = || {
            let whole = |field: &str| {
                let plain = field.len() <= 2 && field.bytes().all(|b| b.is_ascii_digit());
                field.parse::<u64>().ok().filter(|_| plain)
            };
            let (hours, rest) = text.split_once(':')?;
            let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
            let (hours, minutes) = (whole(hours)?, whole(minutes)?);
            let nanos = u64::try_from(text::decimal(seconds, 9).ok()?).ok()?;
            (hours < 24 && minutes < 60 && nanos < 60 * SECOND)
                .then(|| Time(Time::hms(hours, minutes, 0).0 + nanos))
        };
        read().ok_or(BadText("not a time of day such as 15:50:00"))
    }
}

stored_as_text!(Time, "New York time of day, such as \"09:30:00\" or \"09:30:00.125\"");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_a_round_trip() {
        for text in ["00:00:00", "09:30:00", "15:59:50.000000001", "10:00:10.5"] {
            assert_eq!(text.parse::<Time>().unwrap().to_string(), text);
        }
        assert_eq!("9:30".parse(), Ok(Time::OPEN));
        assert_eq!(Time(u64::MAX).to_string(), "5124095:34:33.709551615");
    }

    #[test]
    fn impossible_times_are_refused() {
        for text in ["", "930", "24:00", "9:60", "9:30:60", "+9:30", "9:30:00:00"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
