//! The journal: a SQLite file of entries in compressed batches, and a checkpoint for each day.

mod blob;
mod file;
mod read;

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};
use strum::VariantArray;

pub use read::{Reader, StoredDay};

use super::entry::Concern;
use super::error::{Fault, JournalError, StartError};
use super::recovery::Recovery;
use super::state::{Checkpoint, Keep, Pending, State};
use blob::{Blob, Packer};

/// An entry that concerns no seat's own orders is kept while it is among this many of the latest.
const CROWD_KEPT: i64 = 2_000_000;
const FLOOR_KEPT: i64 = 10_000_000;

const fn table(concern: Concern) -> &'static str {
    match concern {
        Concern::Crowd => "crowd",
        Concern::Floor => "floor",
        Concern::Seats => "seats",
    }
}

/// Each kind of floor has a journal of its own in the data folder.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantArray,
)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Shelf {
    /// Plain `floorpost`.
    Practice,
    /// `floorpost serve`.
    Shared,
    /// `floorpost replay`, which keeps what people did and none of the recording.
    Replay,
}

impl Shelf {
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("{self}.db"))
    }
}

/// The one writer of a journal.
pub struct Journal {
    reader: Reader,
    packer: Packer,
    /// Held until the connection has closed.
    _lock: File,
}

/// A checkpoint, ready to be written.
pub struct Packed {
    day: u64,
    last: u64,
    date: String,
    ledger: Blob,
    engine: Option<Blob>,
}

impl From<&Checkpoint> for Packed {
    fn from(checkpoint: &Checkpoint) -> Packed {
        let Checkpoint { day, last, ref ledger, ref engine } = *checkpoint;
        let mut packer = Packer::default();
        let engine = engine.as_ref().map(|engine| packer.pack([engine]));
        Packed { day, last, date: ledger.date.to_string(), ledger: packer.pack([ledger]), engine }
    }
}

impl Journal {
    /// Opens the journal, or makes it. One that is damaged or newer is not written to.
    pub fn open(folder: &Path, shelf: Shelf) -> Result<Journal, StartError> {
        let lock = file::lock(folder, shelf)?;
        let path = shelf.path(folder);
        let db =
            file::open(&path, shelf).map_err(|fault| JournalError { path: path.clone(), fault })?;
        Ok(Journal { reader: Reader { db, path }, packer: Packer::default(), _lock: lock })
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The floor as of the last commit, unless there has been none.
    pub fn recover(&self, keep: Keep) -> Result<Option<State>, JournalError> {
        let Some(day) = self.reader.days()?.pop() else { return Ok(None) };
        let checkpoint = self.reader.checkpoint(&day)?;
        let mut next = checkpoint.last + 1;
        let mut recovery = Recovery::new(checkpoint, keep);
        for entry in self.reader.entries(next..=day.last, Concern::Crowd) {
            let entry = entry?;
            if entry.n != next && keep == Keep::Everything {
                return Err(self.reader.error(Fault::Damaged(format!("entry {next} is missing"))));
            }
            next = entry.n + 1;
            recovery.replay(entry);
        }
        Ok(Some(recovery.finish()))
    }

    /// Makes all of it durable, or none.
    pub fn commit(
        &mut self,
        pending: &Pending,
        packed: Option<Packed>,
    ) -> Result<(), JournalError> {
        let checkpoints: Vec<Packed> =
            packed.into_iter().chain(pending.checkpoints.iter().map(Packed::from)).collect();
        let mut write = || {
            let transaction = self.reader.db.transaction()?;
            for &concern in Concern::VARIANTS {
                append(&transaction, concern, pending, &mut self.packer)?;
            }
            checkpoints.iter().try_for_each(|packed| store(&transaction, packed))?;
            transaction.commit()
        };
        write().map_err(|error| self.reader.error(error.into()))?;
        file::accept(&self.reader.db);
        Ok(())
    }

    /// Tries whether there is room again, with more than a commit would need.
    pub fn probe(&mut self) -> Result<(), JournalError> {
        let sql = "INSERT INTO probe VALUES (zeroblob(1048576)); DELETE FROM probe;";
        self.reader.db.execute_batch(sql).map_err(|error| self.reader.error(error.into()))
    }
}

fn append(
    db: &Connection,
    concern: Concern,
    pending: &Pending,
    packer: &mut Packer,
) -> rusqlite::Result<()> {
    let entries: Vec<_> = pending.entries.iter().filter(|(its, ..)| *its == concern).collect();
    // A row is of one day, and small, since a reader holds it whole.
    for row in
        entries.chunk_by(|(_, day, _), (_, next, _)| day == next).flat_map(|day| day.chunks(2_048))
    {
        let last = row.last().map_or(0, |(_, _, entry)| entry.n);
        let body = packer.pack(row.iter().map(|(_, _, entry)| entry));
        db.prepare_cached(&format!("INSERT INTO {} VALUES (?, ?)", table(concern)))?
            .execute(params![last.cast_signed(), body])?;
    }
    Ok(())
}

fn store(db: &Connection, packed: &Packed) -> rusqlite::Result<()> {
    let (day, last) = (packed.day.cast_signed(), packed.last.cast_signed());
    db.execute(
        "INSERT INTO days VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (first)
         DO UPDATE SET checkpoint = ?3, ledger = ?4, engine = ?5 WHERE checkpoint <= ?3",
        params![day, packed.date, last, packed.ledger, packed.engine],
    )?;
    // Only the latest day is ever resumed.
    db.execute(
        "UPDATE days SET engine = NULL WHERE first = (SELECT max(first) FROM days WHERE first < ?)",
        [day],
    )?;
    db.execute("DELETE FROM crowd WHERE last < ?", [last - CROWD_KEPT])?;
    db.execute("DELETE FROM floor WHERE last < ?", [last - FLOOR_KEPT])?;
    db.execute(
        "DELETE FROM days WHERE checkpoint < ? AND NOT EXISTS (
             SELECT 1 FROM seats WHERE last >= days.first
             AND last < (SELECT min(first) FROM days AS later WHERE later.first > days.first))",
        [last - FLOOR_KEPT],
    )?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::entry::{Act, Entry};
    use crate::floor::state::Record;
    use crate::market::Time;

    #[test]
    fn only_what_concerns_seats_own_orders_is_kept_for_ever() {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = Journal::open(folder.path(), Shelf::Shared).unwrap();
        // Each entry is a day of its own.
        let mut commit = |n: i64, concern| {
            let (n, date) = (n.cast_unsigned(), jiff::civil::date(2020, 12, 21));
            let entry =
                Entry { n, time: Time::OPEN, act: Act::Reported, events: vec![], trade: None };
            let state = State::new(date, Record { day: n, last: n, ..Record::default() });
            let pending = Pending {
                entries: vec![(concern, n, entry)],
                checkpoints: vec![state.checkpoint()],
            };
            journal.commit(&pending, None).unwrap();
            let entries =
                journal.reader.entries(1..=n, Concern::Crowd).map(|entry| entry.unwrap().n);
            (entries.collect::<Vec<_>>(), journal.reader.days().unwrap().len())
        };
        commit(1, Concern::Crowd);
        commit(2, Concern::Seats);
        assert_eq!(commit(3, Concern::Floor), (vec![1, 2, 3], 3));
        assert_eq!(commit(CROWD_KEPT + 4, Concern::Crowd), (vec![2, 3, 2_000_004], 4));
        assert_eq!(commit(FLOOR_KEPT + 4, Concern::Crowd), (vec![2, 10_000_004], 3));
    }
}
