//! Where a symbol's data ends, so that nobody trades with a book that is no longer known.

use std::time::Duration;

use super::recording::{FileContent, FilePart, RecordedDay};
use crate::market::Time;

/// With fewer rows than this, the end of the data cannot be told from a lull.
const THIN_ROWS: u64 = 100;
/// How long the last book stands in thin data, and in any other.
const THIN_GRACE: Duration = Duration::from_secs(30 * 60);
const GRACE: Duration = Duration::from_secs(10);
/// NYSE has opened nearly every symbol by this time.
const LATEST_OPEN: Time = Time::hms(10, 0, 0);

#[derive(Clone, Copy)]
pub struct Extent {
    pub last_row: Time,
    pub is_thin: bool,
}

impl Extent {
    pub fn of_day(day: &RecordedDay) -> Extent {
        Extent::of(day.parts.iter())
    }

    /// That of its quotes, unless they are too few to tell that they end.
    pub fn of_quotes(day: &RecordedDay) -> Option<Extent> {
        let quotes = day.parts.iter().filter(|part| {
            matches!(part.content, FileContent::Quotes | FileContent::TradesAndQuotes)
        });
        Some(Extent::of(quotes)).filter(|extent| !extent.is_thin)
    }

    fn of<'a>(parts: impl Iterator<Item = &'a FilePart> + Clone) -> Extent {
        let last_row = parts.clone().filter_map(|part| Some(part.span?.1)).max();
        let rows: u64 = parts.map(|part| part.rows).sum();
        Extent { last_row: last_row.unwrap_or_default(), is_thin: rows < THIN_ROWS }
    }

    /// When the last book stops standing.
    pub fn ends(self) -> Time {
        match self.is_thin {
            true => self.last_row.max(Time::OPEN) + THIN_GRACE,
            false => self.last_row + GRACE,
        }
    }
}

/// Whether the day's trades stop early in the morning, before NYSE has printed any.
pub fn ends_before_opening(day: &RecordedDay) -> bool {
    let extent = Extent::of_day(day);
    let has_trades = day.parts.iter().any(|part| part.content == FileContent::Trades);
    let has_printed = day.parts.iter().any(|part| part.last_print.is_some());
    has_trades && !has_printed && !extent.is_thin && extent.last_row < LATEST_OPEN
}
