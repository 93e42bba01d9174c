//! A stored day written out: orders, fills and positions, or one symbol as a scenario.
//!
//! It is read from the recorded events, and no engine is asked.

mod request;
mod rows;
mod scenario;
mod table;
mod verdict;

pub use request::{ExportRequest, ExportSubject};
pub use table::ExportTable;

use std::io::{self, Write};
use std::path::Path;

use jiff::civil::Date;

use super::error::JournalError;
use super::recovery::Recovery;
use super::{JournalReader, StoredDay};
use crate::floor::entry::RetentionClass;
use crate::floor::ledger::{Account, Ledger};
use crate::floor::{DayName, FloorCheckpoint, IDLE_REQUESTS_KEPT, Keep};
use crate::input;
use crate::market::{AllocationRule, SeatId, SymbolId, Ticker, Time};
use crate::protocol::{DayNumber, ExportFormat, Position, SeatName};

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
pub struct ExportedDay {
    pub stored: StoredDay,
    time: Time,
    allocation: AllocationRule,
    seats: Vec<SeatName>,
    tickers: Vec<Ticker>,
}

impl ExportedDay {
    fn symbol(&self, ticker: Ticker) -> Result<SymbolId, ExportError> {
        let known = (0..).map(SymbolId).zip(&self.tickers).find(|(_, known)| **known == ticker);
        let unknown =
            || input::unknown("symbol", ticker.as_str(), self.tickers.iter().map(Ticker::as_str));
        known.map(|(symbol, _)| symbol).ok_or_else(|| ExportError::Missing(unknown()))
    }

    fn of(ledger: &Ledger, stored: StoredDay) -> ExportedDay {
        ExportedDay {
            stored,
            time: ledger.now,
            allocation: ledger.editions.allocation,
            seats: ledger.accounts.iter().map(|account| account.name).collect(),
            tickers: ledger.symbols().map(|symbol| ledger.ticker(symbol)).collect(),
        }
    }
}

/// Whose orders and fills are wanted, with their positions at the day's last entry.
pub struct ExportScope {
    pub seats: Vec<SeatId>,
    pub symbol: Option<Ticker>,
    pub positions: Vec<Position>,
}

impl ExportScope {
    fn of(
        ledger: &Ledger,
        is_wanted: impl Fn(SeatName) -> bool,
        symbol: Option<Ticker>,
    ) -> ExportScope {
        let named = ledger.people().filter(|account| is_wanted(account.name));
        let seats: Vec<SeatId> = named.map(|account| account.seat.id).collect();
        let positions = seats.iter().flat_map(|&seat| ledger.positions(seat)).collect();
        ExportScope { seats, symbol, positions }
    }

    /// Whether the seats traded that day: they have a fill, or for any other table an order or a fill.
    fn has_rows(&self, ledger: &Ledger, table: Option<ExportTable>) -> bool {
        self.seats.iter().map(|&seat| ledger.account(seat)).any(match table {
            Some(ExportTable::Fills) => Account::has_fills_today,
            _ => Account::has_orders_or_fills_today,
        })
    }
}

fn is_named(name: SeatName, wanted: Option<&str>) -> bool {
    wanted.is_none_or(|wanted| name.as_str().eq_ignore_ascii_case(wanted))
}

/// One day of a journal on disk, whose floor may be running.
pub struct Archive {
    reader: JournalReader,
    day: ExportedDay,
    ledger: Ledger,
}

impl Archive {
    /// A journal's days, oldest first. A date can come twice.
    pub fn days(journal: &Path) -> Result<Vec<DayName>, JournalError> {
        let days = JournalReader::open(journal)?.map(|reader| reader.days()).transpose()?;
        Ok(days.into_iter().flatten().map(|day| day.name).collect())
    }

    pub fn open(journal: &Path, number: DayNumber) -> Result<Archive, ExportError> {
        let missing = || ExportError::Missing(format!("{} has no such day", journal.display()));
        let reader = JournalReader::open(journal)?.ok_or_else(missing)?;
        let stored =
            reader.days()?.into_iter().find(|day| day.name.number == number).ok_or_else(missing)?;
        let checkpoint = FloorCheckpoint { engine: None, ..reader.checkpoint(&stored)? };
        let (after, last) = (checkpoint.last + 1, stored.last.max(checkpoint.last));
        let mut recovery = Recovery::new(checkpoint, Keep::Nothing);
        for entry in reader.entries(after..=last, RetentionClass::Crowd) {
            let entry = entry?;
            if entry.ends_day() {
                break;
            }
            recovery.replay(entry);
        }
        let ledger = recovery.into_ledger();
        Ok(Archive { day: ExportedDay::of(&ledger, StoredDay { last, ..stored }), reader, ledger })
    }

    pub fn date(&self) -> Date {
        self.day.stored.name.date
    }

    /// Whether any seat, or the one of this name, traded on this day. See [`ExportScope::has_rows`].
    pub fn has_trading(&self, seat: Option<&str>, table: Option<ExportTable>) -> bool {
        ExportScope::of(&self.ledger, |name| is_named(name, seat), None)
            .has_rows(&self.ledger, table)
    }

    /// The seats that had more requests refused than the journal keeps.
    pub fn seats_with_unkept_refusals(&self, selection: &ExportScope) -> Vec<SeatName> {
        let accounts = selection.seats.iter().map(|&seat| self.ledger.account(seat));
        accounts.filter(|it| it.idle_requests >= IDLE_REQUESTS_KEPT).map(|it| it.name).collect()
    }

    /// Whether the journal still has the fills that no seat asked for: those of automatic quotes
    /// and automatic auctions.
    pub fn has_automatic_fills(&self) -> bool {
        let first = self.day.stored.first;
        self.reader.entries(first..=first, RetentionClass::Floor).next().is_some()
    }

    /// Narrows the rows to one seat or one symbol, named in any letter case.
    pub fn select(
        &self,
        seat: Option<&str>,
        symbol: Option<Ticker>,
    ) -> Result<ExportScope, ExportError> {
        let selection = ExportScope::of(&self.ledger, |name| is_named(name, seat), symbol);
        if let Some(name) = seat.filter(|_| selection.seats.is_empty()) {
            let names = self.ledger.people().map(|account| account.name.to_string());
            return Err(ExportError::Missing(input::unknown("seat", name, names)));
        }
        symbol.map(|ticker| self.day.symbol(ticker)).transpose()?;
        Ok(selection)
    }

    /// Writes one table, or with `None` the usual three as one.
    pub fn write(
        &self,
        selection: &ExportScope,
        table: Option<ExportTable>,
        format: ExportFormat,
        out: impl Write,
    ) -> Result<(), ExportError> {
        match table {
            Some(ExportTable::Verdict) => Ok(verdict::write(&self.ledger, selection, format, out)?),
            _ => rows::write(&self.reader, &self.day, selection, table, format, out),
        }
    }

    pub fn write_scenario(&self, ticker: Ticker, mut out: impl Write) -> Result<(), ExportError> {
        scenario::write(&self.reader, &self.day, self.day.symbol(ticker)?, &mut out)
    }

    pub fn scenario_name(&self, ticker: Ticker) -> String {
        scenario::file_name(self.date(), ticker)
    }
}
