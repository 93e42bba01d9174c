//! The days on which an invented market trades: every weekday, holidays included.

use jiff::civil::{Date, Weekday};

/// This date, or the Monday after if it is at a weekend.
pub fn weekday_from(date: Date) -> Date {
    match date.weekday() {
        Weekday::Saturday | Weekday::Sunday => date.nth_weekday(1, Weekday::Monday).unwrap_or(date),
        _ => date,
    }
}

pub fn weekday_after(date: Date) -> Option<Date> {
    date.tomorrow().ok().map(weekday_from)
}
