//! The journal: a SQLite file of entries in compressed batches, and a checkpoint for each day.

mod blob;
mod file;
mod read;

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};

pub use read::{Reader, StoredDay};

use super::entry::Entry;
use super::error::{Fault, JournalError, StartError};
use super::recovery::Recovery;
use super::state::{Checkpoint, Keep, Pending, State};
use blob::{Blob, Packer};

/// The crowd's entries are kept while they are among this many of the floor's latest.
const CROWD_KEPT: u64 = 3_000_000;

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
        for entry in self.reader.entries(next..=day.last, true) {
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
        let (crowd, people): (Vec<_>, Vec<_>) =
            pending.entries.iter().partition(|entry| entry.crowd);
        let checkpoints: Vec<Packed> =
            packed.into_iter().chain(pending.checkpoints.iter().map(Packed::from)).collect();
        let mut write = || {
            let transaction = self.reader.db.transaction()?;
            append(&transaction, "entries", &people, &mut self.packer)?;
            append(&transaction, "crowd", &crowd, &mut self.packer)?;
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
    table: &str,
    entries: &[&Entry],
    packer: &mut Packer,
) -> rusqlite::Result<()> {
    let mut insert = db.prepare_cached(&format!("INSERT INTO {table} VALUES (?, ?)"))?;
    // A reader holds one row at a time, so none may be large.
    for row in entries.chunks(2_048) {
        let last = row.last().map_or(0, |entry| entry.n);
        insert.execute(params![last.cast_signed(), packer.pack(row)])?;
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
    db.execute("DELETE FROM crowd WHERE last < ?", [last - CROWD_KEPT.cast_signed()])?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::entry::Act;
    use crate::floor::state::Record;
    use crate::market::Time;

    #[test]
    fn the_crowds_old_entries_go_at_a_checkpoint_and_peoples_stay() {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = Journal::open(folder.path(), Shelf::Shared).unwrap();
        let last = CROWD_KEPT + 3;
        for (n, crowd) in [(1, false), (2, true), (3, true), (last, true)] {
            let entry = Entry {
                n,
                time: Time::OPEN,
                act: Act::Reported,
                events: vec![],
                trade: None,
                crowd,
            };
            let state = State::new(
                jiff::civil::date(2020, 12, 21),
                Record { last: n, ..Record::default() },
            );
            journal
                .commit(
                    &Pending { entries: vec![entry], checkpoints: vec![state.checkpoint()] },
                    None,
                )
                .unwrap();
        }
        let kept: Vec<u64> =
            journal.reader.entries(1..=last, true).map(|entry| entry.unwrap().n).collect();
        assert_eq!(kept, [1, 3, last]);
    }
}
