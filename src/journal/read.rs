//! Reads a journal's days and entries, a row at a time, while its floor may be writing.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension};
use strum::VariantArray;

use super::blob::{self, Blob};
use super::days::{self, StoredCheckpoint};
use super::record::{self, Record as _};
use super::{JournalError, JournalFault, file};
use crate::floor::entry::{Entry, RetentionClass};
use crate::floor::{DayName, FloorCheckpoint};
use crate::protocol::DayNumber;

pub struct JournalReader {
    pub(super) db: Connection,
    pub path: PathBuf,
}

/// A day, and the numbers of its first and last entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredDay {
    pub name: DayName,
    pub first: u64,
    pub last: u64,
}

impl JournalReader {
    /// Unless the file is still empty.
    pub fn open(path: &Path) -> Result<Option<JournalReader>, JournalError> {
        let (db, version) =
            file::connect(path).map_err(|fault| JournalError { path: path.into(), fault })?;
        Ok(version.is_made().then(|| JournalReader { db, path: path.into() }))
    }

    pub(super) fn error(&self, fault: JournalFault) -> JournalError {
        JournalError { path: self.path.clone(), fault }
    }

    /// Oldest first.
    pub fn days(&self) -> Result<Vec<StoredDay>, JournalError> {
        let read = || {
            // Until version 3 a day's number was its place among those that are kept.
            let number = match self.db.table_exists(None, "day_numbers")? {
                true => "(SELECT number FROM day_numbers WHERE day_numbers.first = days.first)",
                false => "row_number() OVER (ORDER BY first)",
            };
            let mut query = self.db.prepare(&format!(
                "SELECT {number}, date, first,
                    coalesce(lead(first) OVER (ORDER BY first) - 1, max(checkpoint,
                        (SELECT coalesce(max(last), 0) FROM seats),
                        (SELECT coalesce(max(last), 0) FROM floor),
                        (SELECT coalesce(max(last), 0) FROM crowd)))
                FROM days ORDER BY first"
            ))?;
            let rows = query.query_map([], |row| <(u32, String, i64, i64)>::try_from(row))?;
            rows.map(|row| {
                let (number, date, first, last) = row?;
                let date =
                    date.parse().map_err(|_| JournalFault::Damaged("a day has no date".into()))?;
                let name = DayName { number: DayNumber(number.into()), date };
                Ok(StoredDay { name, first: first.cast_unsigned(), last: last.cast_unsigned() })
            })
            .collect::<Result<_, JournalFault>>()
        };
        read().map_err(|fault| self.error(fault))
    }

    /// The day's latest. An engine that is whole but of another shape is left out.
    pub fn checkpoint(&self, day: &StoredDay) -> Result<FloorCheckpoint, JournalError> {
        let read = || {
            let StoredCheckpoint { last, ledger, engine } = days::load(&self.db, day.first)?;
            engine.as_deref().map(blob::verify).transpose()?;
            let engine =
                engine.and_then(|engine| blob::unpack::<record::Engine>(&engine).ok()?.pop());
            let ledger = blob::unpack(&ledger)?.pop().and_then(record::Ledger::into_program);
            let ledger =
                ledger.ok_or(JournalFault::Damaged("a day's ledger is not whole".into()))?;
            let mut engine = engine.map(record::Engine::restore);
            // Until version 3 only the ledger knew what an order had filled.
            for order in
                engine.iter_mut().flat_map(|it| &mut it.books).flat_map(|it| &mut it.orders)
            {
                let known = ledger.orders.get(&order.id).map(|known| known.filled.shares());
                order.filled = known.unwrap_or(order.filled);
            }
            Ok(FloorCheckpoint { day: day.first, last, ledger, engine })
        };
        read().map_err(|fault| self.error(fault))
    }

    /// What is kept of the entries with these numbers that are of `least` concern or more, in order.
    pub fn entries(
        &self,
        numbers: RangeInclusive<u64>,
        least: RetentionClass,
    ) -> impl Iterator<Item = Result<Entry, JournalError>> {
        let wanted = RetentionClass::VARIANTS.iter().filter(|&&retention| retention >= least);
        let mut tables: Vec<_> = wanted
            .map(|&retention| self.table(super::table(retention), numbers.clone()).peekable())
            .collect();
        std::iter::from_fn(move || {
            // A fault comes as soon as it is found.
            let heads = tables.iter_mut().filter_map(|table| {
                Some((table.peek()?.as_ref().map_or(0, |entry| entry.n), table))
            });
            heads.min_by_key(|&(n, _)| n)?.1.next()
        })
    }

    fn table(
        &self,
        table: &str,
        numbers: RangeInclusive<u64>,
    ) -> impl Iterator<Item = Result<Entry, JournalError>> {
        let sql = format!("SELECT last, body FROM {table} WHERE last >= ? ORDER BY last LIMIT 1");
        let mut from = *numbers.start();
        let mut next_row = move || -> Result<Option<Vec<Entry>>, JournalFault> {
            if from > *numbers.end() {
                return Ok(None);
            }
            let mut query = self.db.prepare_cached(&sql)?;
            let row = query
                .query_one([from.cast_signed()], |row| <(i64, Blob)>::try_from(row))
                .optional()?;
            let Some((last, body)) = row else { return Ok(None) };
            from = last.cast_unsigned() + 1;
            let mut entries: Vec<Entry> = blob::unpack::<record::Entry>(&body)?.restore();
            entries.retain(|entry| numbers.contains(&entry.n));
            Ok(Some(entries))
        };
        std::iter::from_fn(move || next_row().transpose()).flat_map(|row| {
            let (entries, fault) = match row {
                Ok(entries) => (entries, None),
                Err(fault) => (Vec::new(), Some(Err(self.error(fault)))),
            };
            entries.into_iter().map(Ok).chain(fault)
        })
    }
}
