//! Dates, times of day and timestamps, in the spellings that data vendors and spreadsheets use.

use std::time::Duration;

use jiff::civil::{Date, DateTime, date};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp};

use super::numbers::CellFault;

const NOT_A_DATE: CellFault = "is not a date such as 2018-01-02";
const NOT_A_TIME: CellFault = "is not a time of day such as 09:30:00.125";
const AMBIGUOUS: CellFault =
    "could be month first or day first; say which with --date-order, or write it as YYYY-MM-DD";

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// How to read `01/02/2018`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub enum DateOrder {
    Mdy,
    Dmy,
}

/// The zone of a timestamp that names none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssumedZone {
    NewYork,
    Utc,
    /// The format always names one, so whoever took it off may have converted the time or not.
    Unknown,
}

/// How one file writes dates. It learns the order of day and month from a date that can be read
/// only one way, or from one that agrees with `expected`.
pub struct Dates {
    order: Option<DateOrder>,
    expected: Option<Date>,
    /// The last date that was read, since rows repeat it.
    last: Option<(String, Date)>,
}

impl Dates {
    pub fn new(order: Option<DateOrder>, expected: Option<Date>) -> Dates {
        Dates { order, expected, last: None }
    }

    pub fn date(&mut self, text: &str) -> Result<Date, CellFault> {
        if let Some((_, date)) = self.last.as_ref().filter(|(last, _)| last == text) {
            return Ok(*date);
        }
        let date = self.parse(&text.to_ascii_lowercase())?;
        self.last = Some((text.to_owned(), date));
        Ok(date)
    }

    fn parse(&mut self, text: &str) -> Result<Date, CellFault> {
        let numbers: Vec<&str> =
            text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
        let month = MONTHS.iter().position(|name| text.contains(name));
        let month = month.map(|index| (index + 1).to_string());
        let found = match (month.as_deref(), &numbers[..]) {
            (Some(month), &[year, day]) if year.len() == 4 => ymd(year, month, day),
            (Some(month), &[day, year]) => ymd(year, month, day),
            _ if text.contains(char::is_alphabetic) => None,
            (_, &[all] | &[all, "0"]) if all.len() == 8 => ymd(&all[..4], &all[4..6], &all[6..]),
            (_, &[days] | &[days, "0"]) if days.len() == 5 => spreadsheet_date(days),
            (_, &[year, month, day]) if year.len() == 4 => ymd(year, month, day),
            (_, &[day, month, year]) if text.contains('.') && self.order.is_none() => {
                ymd(year, month, day)
            }
            (_, &[one, other, year]) => {
                return self.choose_order(ymd(year, one, other), ymd(year, other, one));
            }
            _ => None,
        };
        found.ok_or(NOT_A_DATE)
    }

    fn choose_order(
        &mut self,
        month_first: Option<Date>,
        day_first: Option<Date>,
    ) -> Result<Date, CellFault> {
        let order = match self.order {
            Some(order) => order,
            None if month_first == day_first => return month_first.ok_or(NOT_A_DATE),
            None if day_first.is_none() => DateOrder::Mdy,
            None if month_first.is_none() || day_first == self.expected => DateOrder::Dmy,
            None if month_first == self.expected => DateOrder::Mdy,
            None => return Err(AMBIGUOUS),
        };
        self.order = Some(order);
        (if order == DateOrder::Mdy { month_first } else { day_first }).ok_or(NOT_A_DATE)
    }

    /// Reads a date and time, or a count since 1970, as the date and time of day in New York.
    pub fn stamp(
        &mut self,
        text: &str,
        assumed: AssumedZone,
    ) -> Result<(Date, Duration), CellFault> {
        let Some(colon) = text.find(':') else { return since_1970(text).map(new_york) };
        let cut = text[..colon].rfind([' ', 'T', 't', 'D']).ok_or("lacks its date or its hour")?;
        let (day, clock) = (self.date(text[..cut].trim_end())?, &text[cut + 1..]);
        let (clock, zone) =
            clock.split_at(clock.find(['Z', 'z', 'U', 'u', '+', '-']).unwrap_or(clock.len()));
        let time = Dates::time_of_day(clock.trim_end())?;
        match assumed {
            AssumedZone::NewYork if zone.is_empty() => return Ok((day, time)),
            AssumedZone::Unknown if zone.is_empty() => {
                return Err("has lost its time zone; save it with one, such as +00:00");
            }
            _ => {}
        }
        let local = DateTime::from(day).checked_add(time).ok();
        let instant = offset(zone).zip(local).and_then(|(zone, at)| zone.to_timestamp(at).ok());
        instant.map(new_york).ok_or("has an unknown time zone")
    }

    /// Reads `9:30:00.125`, `9:30:00 AM`, and `093000125000000` with or without its leading zero.
    pub fn time_of_day(text: &str) -> Result<Duration, CellFault> {
        let number = |part: &str| part.parse::<u64>().ok().filter(|_| !part.starts_with('+'));
        let read = || {
            let clock = text.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
            let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
            let (hours, minutes, seconds, fraction) = match clock.split_once(':') {
                Some((hours, rest)) => {
                    // A spreadsheet shows 09:30:00.1 as 30:00.1, and saves it so.
                    let (minutes, seconds) =
                        (rest.split_once(':')).or(fraction.is_empty().then_some((rest, "0")))?;
                    (hours, minutes, seconds, fraction)
                }
                // HHMMSS, then groups of three digits. `93000125` is one short, so its hour is `9`.
                None if fraction.is_empty() && clock.len() >= 5 && clock.len() % 3 != 1 => {
                    let (hours, rest) =
                        clock.split_at_checked(if clock.len() % 3 == 0 { 2 } else { 1 })?;
                    (hours, rest.get(..2)?, rest.get(2..4)?, rest.get(4..)?)
                }
                None => return None,
            };
            let (hours, minutes, seconds) = (number(hours)?, number(minutes)?, number(seconds)?);
            let hours = match text.trim_start_matches(|c: char| !c.is_ascii_alphabetic()) {
                "" => hours,
                half if hours <= 12 && half.eq_ignore_ascii_case("AM") => hours % 12,
                half if hours <= 12 && half.eq_ignore_ascii_case("PM") => hours % 12 + 12,
                _ => return None,
            };
            (hours < 24 && minutes < 60 && seconds < 60).then_some(())?;
            Some(Duration::new((hours * 60 + minutes) * 60 + seconds, nanos(fraction)?))
        };
        read().ok_or(NOT_A_TIME)
    }
}

fn nanos(fraction: &str) -> Option<u32> {
    (fraction.bytes().chain(std::iter::repeat(b'0')).take(9))
        .try_fold(0, |nanos, digit| Some(nanos * 10 + char::from(digit).to_digit(10)?))
}

fn ymd(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse().ok()?) {
        (2, year @ 70..) => 1900 + year,
        (2, year) => 2000 + year,
        (_, year) => year,
    };
    let date = Date::new(year, month.parse().ok()?, day.parse().ok()?).ok();
    date.filter(|_| (1970..2200).contains(&year))
}

/// A spreadsheet's count of days. SAS counts from 1960, which gives numbers below these.
fn spreadsheet_date(days: &str) -> Option<Date> {
    let days = days.parse::<i32>().ok().filter(|days| (33_000..73_000).contains(days))?;
    date(1899, 12, 30).checked_add(Span::new().days(days)).ok()
}

/// Seconds, milliseconds, microseconds or nanoseconds, told apart by the number of digits.
fn since_1970(text: &str) -> Result<Timestamp, CellFault> {
    if text.contains(['e', 'E']) {
        return Err("has lost its last digits in a spreadsheet");
    }
    let read = || {
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        let unit: i128 = match whole.len() {
            10 => 1_000_000_000,
            13 => 1_000_000,
            16 => 1_000,
            19 => 1,
            _ => return None,
        };
        let part = i128::from(nanos(fraction)?) * unit / 1_000_000_000;
        Timestamp::from_nanosecond(i128::from(whole.parse::<u64>().ok()?) * unit + part).ok()
    };
    read().ok_or("is not a date and time such as 2018-01-02 09:30:00.125")
}

fn offset(zone: &str) -> Option<Offset> {
    if ["", "Z", "UTC"].iter().any(|name| name.eq_ignore_ascii_case(zone)) {
        return Some(Offset::UTC);
    }
    let (sign, digits) = zone.split_at_checked(1)?;
    let digits = digits.replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    let seconds = i32::from(hours.parse::<u8>().ok()?) * 3600 + i32::from(minutes) * 60;
    Offset::from_seconds(if sign == "-" { -seconds } else { seconds }).ok()
}

/// Built into the program, so that the machine needs no time zone database of its own.
static NEW_YORK: TimeZone = jiff::tz::get!("America/New_York");

/// The date and time of day in New York of a count of nanoseconds since 1970, if it is in a year
/// that market data could be from.
pub fn nanos_in_new_york(nanos: u64) -> Option<(Date, Duration)> {
    let local = new_york(Timestamp::from_nanosecond(nanos.into()).ok()?);
    (1971..2200).contains(&local.0.year()).then_some(local)
}

/// The date in UTC of a date and time of day in New York.
pub fn utc_date(day: Date, time: Duration) -> Date {
    let in_utc = || {
        let instant = NEW_YORK.to_timestamp(DateTime::from(day).checked_add(time).ok()?).ok()?;
        Some(Offset::UTC.to_datetime(instant).date())
    };
    // Midnight in UTC is at 19:00 or 20:00.
    if time < Duration::from_secs(19 * 3600) { day } else { in_utc().unwrap_or(day) }
}

fn new_york(instant: Timestamp) -> (Date, Duration) {
    let local = NEW_YORK.to_datetime(instant);
    (local.date(), local.time().duration_since(jiff::civil::Time::MIN).unsigned_abs())
}

/// The first `20180102` or `2018-01-02` in a file's name.
pub fn date_in_name(name: &str) -> Option<Date> {
    let runs: Vec<&str> = name.split(|c: char| !c.is_ascii_digit()).collect();
    (0..runs.len()).find_map(|at| {
        let date = match runs[at..] {
            [all, ..] if all.len() == 8 => ymd(&all[..4], &all[4..6], &all[6..]),
            [year, month, day, ..] if [year, month, day].map(str::len) == [4, 2, 2] => {
                ymd(year, month, day)
            }
            _ => None,
        };
        date.filter(|date| date.year() < 2100)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const DAY: Date = date(2018, 1, 22);

    #[test]
    fn every_spelling_gives_the_same_day() {
        let spellings = "2018-01-22|20180122|2018/1/22|1/22/2018|22/01/18|22.01.2018|22JAN2018|\
                         Jan 22, 2018|22-Jan-18|22 January 2018|43122";
        for text in spellings.split('|') {
            assert_eq!(Dates::new(None, None).date(text), Ok(DAY), "{text}");
        }
    }

    #[test]
    fn day_and_month_are_never_guessed() {
        let (text, second) = ("01/02/2018", date(2018, 1, 2));
        assert_eq!(Dates::new(None, None).date(text), Err(AMBIGUOUS));
        assert_eq!(Dates::new(None, Some(second)).date(text), Ok(second));
        assert_eq!(Dates::new(Some(DateOrder::Dmy), None).date(text), Ok(date(2018, 2, 1)));
        let mut dates = Dates::new(None, None);
        assert_eq!((dates.date("1/22/2018"), dates.date(text)), (Ok(DAY), Ok(second)));
    }

    #[test]
    fn every_spelling_gives_the_same_moment_in_new_york() {
        let moment = Ok((DAY, Duration::from_millis(34_200_125)));
        for text in [
            "2018-01-22 09:30:00.125",
            "22.01.2018 9:30:00,125",
            "1/22/2018 9:30:00.125 AM",
            "2018-01-22T14:30:00.125000000Z",
            "2018-01-22T20:00:00.125+0530",
            "2018-01-22 09:30:00.125-05:00",
            "1516631400125000000",
            "1516631400.125",
            "2018-01-22 14:30:00.125 utc",
            "Jan 22, 2018 9:30:00.125 Am",
        ] {
            assert_eq!(Dates::new(None, None).stamp(text, AssumedZone::NewYork), moment, "{text}");
        }
        // Until 2007 daylight saving began in April and ended in October.
        for (utc, hour) in
            [("2006-03-20 14:00:00", 9), ("2006-04-03 14:00:00", 10), ("2006-10-30 14:00:00", 9)]
        {
            assert_eq!(
                Dates::new(None, None).stamp(utc, AssumedZone::Utc).unwrap().1,
                Duration::from_secs(hour * 3600),
                "{utc}"
            );
        }
        let summer = Dates::new(None, None).stamp("2025-07-17 01:00:00", AssumedZone::Utc);
        assert_eq!(summer, Ok((date(2025, 7, 16), Duration::from_secs(21 * 3600))));
    }

    #[test]
    fn a_packed_time_may_lose_its_zero_but_a_time_may_not_lose_its_hour() {
        for text in ["093000125000000", "93000125000000", "093000125"] {
            assert_eq!(Dates::time_of_day(text), Ok(Duration::from_millis(34_200_125)), "{text}");
        }
        assert!(Dates::time_of_day("10:00.1").is_err() && Dates::time_of_day("9.3E+13").is_err());
    }

    #[test]
    fn a_name_gives_its_date_and_not_its_other_numbers() {
        assert_eq!(date_in_name("XYZ_34200000_2018-01-22_message_1.csv"), Some(DAY));
        assert_eq!(date_in_name("EQY_US_ALL_TRADE_20180122.gz"), Some(DAY));
        assert_eq!(date_in_name("trades_57600000.csv"), None);
    }

    proptest! {
        #[test]
        fn any_stamp_that_is_read_falls_within_a_day(text in "[-0-9:./+ TZjanPMé]{0,32}", utc: bool) {
            let assumed = if utc { AssumedZone::Utc } else { AssumedZone::NewYork };
            if let Ok((_, time)) = Dates::new(None, None).stamp(&text, assumed) {
                prop_assert!(time < Duration::from_secs(86_400));
            }
        }
    }
}
