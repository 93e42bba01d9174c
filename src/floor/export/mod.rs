//! A stored day written out: orders, fills and positions, or one symbol as a scenario.
//!
//! It is read from the recorded events, and no engine is asked.

mod rows;
mod scenario;
mod table;

use std::io::{self, Write};
use std::path::Path;

use jiff::civil::Date;
use strum::VariantArray;

pub use table::Table;

use super::entry::Concern;
use super::error::JournalError;
use super::journal::{Reader, StoredDay};
use super::ledger::Ledger;
use super::recovery::Recovery;
use super::state::{Checkpoint, Keep};
use crate::input;
use crate::market::{SeatId, SymbolId, Ticker, Time};
use crate::protocol::{Activity, ExportFile, ExportFormat, Position, SeatName, Update};
use table::Sheet;

/// The most bytes that are sent down a link, and the most entries that are read to make them.
const MOST_SENT: usize = 7 << 20;
const MOST_READ: u64 = 5_000_000;
const TOO_LARGE: &str = "the day is too large to send; `floorpost export` can write it";

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Journal(#[from] JournalError),
    #[error(transparent)]
    Write(#[from] io::Error),
    /// What was asked for is not in the journal.
    #[error("{0}")]
    Missing(String),
}

/// A stored day, and what its entries' numbers stand for.
pub struct Day {
    pub stored: StoredDay,
    time: Time,
    seats: Vec<SeatName>,
    tickers: Vec<Ticker>,
}

impl Day {
    pub fn of(ledger: &Ledger, first: u64, last: u64) -> Day {
        Day {
            stored: StoredDay { date: ledger.date, first, last },
            time: ledger.now,
            seats: ledger.accounts.iter().map(|account| account.name).collect(),
            tickers: ledger.symbols().map(|symbol| ledger.ticker(symbol)).collect(),
        }
    }
}

/// Whose orders and fills are wanted, with their positions at the day's last entry.
pub struct Selection {
    pub seats: Vec<SeatId>,
    pub symbol: Option<Ticker>,
    pub positions: Vec<Position>,
}

pub enum Subject {
    Seats(Selection, ExportFormat),
    Symbol(SymbolId),
}

/// An export that a link has asked for.
pub struct Wanted {
    pub subject: Subject,
    pub day: Day,
}

impl Wanted {
    /// The files, or a notice of why there are none.
    pub fn make(self, journal: &Path) -> Update {
        let text = match self.files(journal) {
            Ok(files) => return Update::Export { files },
            Err(ExportError::Journal(error)) => format!("the export failed: {}", error.fault),
            Err(error) => format!("the export failed: {error}"),
        };
        Update::Activity(Activity::notice(self.day.time.whole_second(), text))
    }

    fn files(&self, journal: &Path) -> Result<Vec<ExportFile>, ExportError> {
        if self.day.stored.last.saturating_sub(self.day.stored.first) > MOST_READ {
            return Err(io::Error::other(TOO_LARGE).into());
        }
        let reader =
            Reader::open(journal)?.ok_or(ExportError::Missing("the journal is empty".into()))?;
        let mut room = MOST_SENT;
        let mut file = |name, write: &dyn Fn(&mut Capped) -> Result<(), ExportError>| {
            let mut capped = Capped { bytes: Vec::new(), most: room };
            write(&mut capped)?;
            room -= capped.bytes.len();
            Ok(ExportFile { name, text: String::from_utf8_lossy(&capped.bytes).into() })
        };
        let date = self.day.stored.date;
        match self.subject {
            Subject::Seats(ref selection, format) => (Table::VARIANTS.iter())
                .map(|&table| {
                    let write = |out: &mut Capped| {
                        write_rows(&reader, &self.day, selection, Some(table), format, out)
                    };
                    file(table.file_name(date, format), &write)
                })
                .collect(),
            Subject::Symbol(symbol) => {
                let name = scenario::file_name(date, self.day.tickers[symbol.index()]);
                Ok(vec![file(name, &|out| scenario::write(&reader, &self.day, symbol, out))?])
            }
        }
    }
}

/// A file in memory, which refuses to grow past `most` bytes.
struct Capped {
    bytes: Vec<u8>,
    most: usize,
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > self.most {
            return Err(io::Error::other(TOO_LARGE));
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_rows(
    reader: &Reader,
    day: &Day,
    selection: &Selection,
    table: Option<Table>,
    format: ExportFormat,
    out: impl Write,
) -> Result<(), ExportError> {
    let mut sheet = Sheet::new(out, table, format)?;
    rows::each(reader, day, selection, table, |row| sheet.write(row))?;
    Ok(sheet.finish()?)
}

/// One day of a journal on disk, whose floor may be running.
pub struct Archive {
    reader: Reader,
    day: Day,
    ledger: Ledger,
}

impl Archive {
    /// The dates of a journal's days, oldest first. A replay's can repeat.
    pub fn dates(journal: &Path) -> Result<Vec<Date>, JournalError> {
        let days = Reader::open(journal)?.map(|reader| reader.days()).transpose()?;
        Ok(days.into_iter().flatten().map(|day| day.date).collect())
    }

    /// Opens the day at this place among its [`Archive::dates`].
    pub fn open(journal: &Path, place: usize) -> Result<Archive, ExportError> {
        let missing = || ExportError::Missing(format!("{} has no such day", journal.display()));
        let reader = Reader::open(journal)?.ok_or_else(missing)?;
        let stored = *reader.days()?.get(place).ok_or_else(missing)?;
        let checkpoint = Checkpoint { engine: None, ..reader.checkpoint(&stored)? };
        let (after, last) = (checkpoint.last + 1, stored.last.max(checkpoint.last));
        let mut recovery = Recovery::new(checkpoint, Keep::Nothing);
        for entry in reader.entries(after..=last, Concern::Crowd) {
            let entry = entry?;
            if entry.ends_day() {
                break;
            }
            recovery.replay(entry);
        }
        let ledger = recovery.into_ledger();
        Ok(Archive { day: Day::of(&ledger, stored.first, last), reader, ledger })
    }

    pub fn date(&self) -> Date {
        self.day.stored.date
    }

    /// Whether the journal still has the fills that no seat asked for: those of automatic quotes
    /// and automatic auctions.
    pub fn has_automatic_fills(&self) -> bool {
        let first = self.day.stored.first;
        self.reader.entries(first..=first, Concern::Floor).next().is_some()
    }

    /// Narrows the rows to one seat or one symbol, named in any letter case.
    pub fn select(
        &self,
        seat: Option<&str>,
        symbol: Option<Ticker>,
    ) -> Result<Selection, ExportError> {
        let named = self.ledger.people().filter(|account| {
            seat.is_none_or(|name| account.name.as_str().eq_ignore_ascii_case(name))
        });
        let seats: Vec<SeatId> = named.map(|account| account.seat.id).collect();
        if let Some(name) = seat.filter(|_| seats.is_empty()) {
            let names = self.ledger.people().map(|account| account.name.to_string());
            return Err(ExportError::Missing(input::unknown("seat", name, names)));
        }
        symbol.map(|ticker| self.symbol(ticker)).transpose()?;
        let positions = seats.iter().flat_map(|&seat| self.ledger.positions(seat)).collect();
        Ok(Selection { seats, symbol, positions })
    }

    fn symbol(&self, ticker: Ticker) -> Result<SymbolId, ExportError> {
        let unknown = || {
            input::unknown("symbol", ticker.as_str(), self.day.tickers.iter().map(Ticker::as_str))
        };
        self.ledger.symbol_named(ticker).ok_or_else(|| ExportError::Missing(unknown()))
    }

    /// Writes one table, or with `None` all three as one.
    pub fn write(
        &self,
        selection: &Selection,
        table: Option<Table>,
        format: ExportFormat,
        out: impl Write,
    ) -> Result<(), ExportError> {
        write_rows(&self.reader, &self.day, selection, table, format, out)
    }

    pub fn write_scenario(&self, ticker: Ticker, mut out: impl Write) -> Result<(), ExportError> {
        scenario::write(&self.reader, &self.day, self.symbol(ticker)?, &mut out)
    }

    pub fn scenario_name(&self, ticker: Ticker) -> String {
        scenario::file_name(self.date(), ticker)
    }
}
