//! The rows that could not be played just as they stand, counted for each symbol and day.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use strum::{EnumCount, VariantArray};

/// Each displays as the label of its count in a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, EnumCount, VariantArray)]
pub enum Oddity {
    #[strum(to_string = "rows that make no sense, left out")]
    Senseless,
    #[strum(to_string = "rows out of time order")]
    OutOfOrder,
    #[strum(to_string = "rows cancelled, corrected or marked suspicious, left out")]
    Withdrawn,
    #[strum(to_string = "prints of less than one share, left out")]
    Fractional,
    #[strum(to_string = "prints from when the symbol was not trading, left out")]
    NotTrading,
    #[strum(to_string = "prints between ticks, played at a tick beside them")]
    Rounded,
    #[strum(to_string = "prints that were late, irregular or through a quote, kept from the book")]
    OffBook,
    #[strum(to_string = "prints that the book could not trade in full")]
    Unplayable,
    #[strum(to_string = "rows outside the core session")]
    OutOfHours,
    #[strum(to_string = "rows that name an order older than the file, or out of its view")]
    OlderOrder,
    #[strum(to_string = "orders removed because later rows show that they had gone")]
    Stale,
    #[strum(to_string = "orders that the engine rejected")]
    Rejected,
    #[strum(to_string = "executions that hit the recorded order")]
    Hit,
    #[strum(to_string = "executions that went, at least in part, to another order")]
    Missed,
}

/// Clones share their counts, so these can be read after a floor has taken the feed.
#[derive(Clone, Debug, Default)]
pub struct OddityCounts(Arc<SharedCounts>);

#[derive(Debug, Default)]
struct SharedCounts {
    rows: [AtomicU64; Oddity::COUNT],
    notes: Mutex<Vec<String>>,
}

impl OddityCounts {
    pub(super) fn add(&self, oddity: Oddity, rows: u64) {
        self.0.rows[oddity as usize].fetch_add(rows, Relaxed);
    }

    pub(super) fn count(&self, oddity: Oddity) {
        self.add(oddity, 1);
    }

    pub(super) fn note(&self, text: String) {
        self.0.notes.lock().unwrap_or_else(PoisonError::into_inner).push(text);
    }

    /// What playing the day has brought to light, such as an early end or a likely split.
    pub fn notes(&self) -> Vec<String> {
        self.0.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn of(&self, oddity: Oddity) -> u64 {
        self.0.rows[oddity as usize].load(Relaxed)
    }

    /// The counts that are not zero.
    pub fn iter(&self) -> impl Iterator<Item = (Oddity, u64)> {
        Oddity::VARIANTS
            .iter()
            .map(|&oddity| (oddity, self.of(oddity)))
            .filter(|&(_, rows)| rows > 0)
    }
}
