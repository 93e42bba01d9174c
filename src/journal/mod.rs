//! The journal: a SQLite file of entries in compressed batches, and a checkpoint for each day.

mod blob;
mod days;
mod error;
mod export;
mod file;
mod read;
mod record;
mod recovery;

pub use days::PackedCheckpoint;
pub use error::{JournalError, JournalFault, OpenError};
pub use export::{Archive, ExportError, ExportRequest, ExportSubject, ExportTable};
pub use file::lock;
pub use read::{JournalReader, StoredDay};

use std::fs::File;
use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};
use strum::VariantArray;

use crate::floor::entry::RetentionClass;
use crate::floor::{FloorState, Keep, Pending, Sequence};
use blob::Packer;
use file::Version;
use record::Record as _;
use recovery::Recovery;

/// An entry that concerns no seat's own orders is kept while it is among this many of the latest.
const CROWD_KEPT: i64 = 2_000_000;
const FLOOR_KEPT: i64 = 10_000_000;

const fn table(retention: RetentionClass) -> &'static str {
    match retention {
        RetentionClass::Crowd => "crowd",
        RetentionClass::Floor => "floor",
        RetentionClass::Seats => "seats",
    }
}

/// Each kind of floor has a journal of its own in the data folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::Display, strum::EnumString, strum::VariantArray)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum JournalKind {
    /// Plain `floorpost`.
    Practice,
    /// `floorpost serve`.
    Shared,
    /// `floorpost replay`, which keeps what people did and none of the recording.
    Replay,
    /// `floorpost backtest --keep`, which likewise keeps only what the bot did.
    Backtest,
}

impl JournalKind {
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("{self}.db"))
    }
}

/// The one writer of a journal.
pub struct Journal {
    reader: JournalReader,
    packer: Packer,
    /// The checkpoint that is being stored, and how many of its slices are in.
    storing: Option<(PackedCheckpoint, usize)>,
    /// There may be slices that no day points at.
    has_unused_slices: bool,
    /// The file's version, which the first commit brings up to date.
    version: Version,
    /// Held until the connection has closed.
    _lock: File,
}

impl Journal {
    /// Opens the journal, or makes it. One that is damaged or newer is not written to.
    pub fn open(folder: &Path, kind: JournalKind) -> Result<Journal, OpenError> {
        let _lock = file::lock(folder, kind)?;
        let path = kind.path(folder);
        let (db, version) =
            file::open(&path, kind).map_err(|fault| JournalError { path: path.clone(), fault })?;
        let (reader, packer) = (JournalReader { db, path }, Packer::default());
        Ok(Journal { reader, packer, storing: None, has_unused_slices: false, version, _lock })
    }

    pub fn reader(&self) -> &JournalReader {
        &self.reader
    }

    /// The floor as of the last commit, unless there has been none.
    pub fn recover(&self, keep: Keep) -> Result<Option<FloorState>, JournalError> {
        let days = self.reader.days()?;
        let Some(&day) = days.last() else { return Ok(None) };
        let checkpoint = self.reader.checkpoint(&day)?;
        let mut next = checkpoint.last + 1;
        let mut recovery = Recovery::new(checkpoint, keep);
        for entry in self.reader.entries(next..=day.last, RetentionClass::Crowd) {
            let entry = entry?;
            if entry.n != next && keep == Keep::Everything {
                let fault = JournalFault::Damaged(format!("entry {next} is missing"));
                return Err(self.reader.error(fault));
            }
            next = entry.n + 1;
            recovery.replay(entry);
        }
        let mut state = recovery.finish();
        state.sequence.days = days.iter().map(|day| day.name).collect();
        Ok(Some(state))
    }

    /// The sequence of a new floor that is to follow the stored days.
    pub fn next_sequence(&self, keep: Keep) -> Result<Sequence, JournalError> {
        let days = self.reader.days()?;
        let last = days.last().map_or(0, |day| day.last);
        let days = days.iter().map(|day| day.name).collect();
        Ok(Sequence { keep, last, days, ..Sequence::default() })
    }

    /// Has the next commits store a checkpoint that is later than any before it, a slice each.
    pub fn begin_storing(&mut self, checkpoint: PackedCheckpoint) {
        self.storing = Some((checkpoint, 0));
    }

    /// Whether commits are wanted even with nothing pending, to store or clear a checkpoint.
    pub fn has_background_work(&self) -> bool {
        self.storing.is_some() || self.has_unused_slices
    }

    /// Makes all of it durable, or none.
    pub fn commit(&mut self, pending: &Pending) -> Result<(), JournalError> {
        let pack = |mark| PackedCheckpoint::new(mark, &mut self.packer);
        let marks: Vec<PackedCheckpoint> = pending.checkpoints.iter().map(pack).collect();
        // A failure loses it, and so does a later checkpoint.
        let storing = self.storing.take().filter(|_| marks.is_empty());
        self.write(pending, &marks, storing).map_err(|error| self.reader.error(error.into()))?;
        file::accept(&self.reader.db);
        Ok(())
    }

    fn write(
        &mut self,
        pending: &Pending,
        marks: &[PackedCheckpoint],
        mut storing: Option<(PackedCheckpoint, usize)>,
    ) -> rusqlite::Result<()> {
        let db = self.reader.db.transaction()?;
        self.version.upgrade(&db)?;
        for &retention in RetentionClass::VARIANTS {
            append(&db, retention, pending, &mut self.packer)?;
        }
        marks.iter().try_for_each(|mark| mark.store_whole(&db))?;
        let mut checkpointed = marks.last().map(|mark| mark.last);
        if let Some((checkpoint, nth)) = storing.take() {
            match checkpoint.store_slice(&db, nth)? {
                true => checkpointed = Some(checkpoint.last),
                false => storing = Some((checkpoint, nth + 1)),
            }
        }
        if let Some(last) = checkpointed {
            prune(&db, last.cast_signed())?;
        }
        let has_unused_slices = (self.has_unused_slices || checkpointed.is_some())
            && storing.is_none()
            && days::clear_slices(&db)?;
        db.commit()?;
        (self.storing, self.has_unused_slices, self.version) =
            (storing, has_unused_slices, Version::LATEST);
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
    retention: RetentionClass,
    pending: &Pending,
    packer: &mut Packer,
) -> rusqlite::Result<()> {
    let entries: Vec<_> = pending.entries.iter().filter(|(its, ..)| *its == retention).collect();
    // A row is of one day, and small, since a reader holds it whole.
    for row in
        entries.chunk_by(|(_, day, _), (_, next, _)| day == next).flat_map(|day| day.chunks(2_048))
    {
        let last = row.last().map_or(0, |(_, _, entry)| entry.n);
        let body = packer.pack(row.iter().map(|(_, _, entry)| record::Entry::of(entry)));
        db.prepare_cached(&format!("INSERT INTO {} VALUES (?, ?)", table(retention)))?
            .execute(params![last.cast_signed(), body])?;
    }
    Ok(())
}

/// Deletes what is no longer kept once there is a checkpoint at entry `last`.
fn prune(db: &Connection, last: i64) -> rusqlite::Result<()> {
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
    use crate::floor::entry::{Entry, EntryKind};
    use crate::market::Time;

    #[test]
    fn only_what_concerns_seats_own_orders_is_kept_for_ever() {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = Journal::open(folder.path(), JournalKind::Shared).unwrap();
        // Each entry is a day of its own.
        let mut commit = |n: i64, retention| {
            let (n, date) = (n.cast_unsigned(), jiff::civil::date(2020, 12, 21));
            let entry = Entry {
                n,
                time: Time::OPEN,
                kind: EntryKind::Reported,
                events: vec![],
                trade: None,
                fills: vec![],
            };
            let state = FloorState::new(date, Sequence { day: n, last: n, ..Sequence::default() });
            let pending = Pending {
                entries: vec![(retention, n, entry)],
                checkpoints: vec![state.checkpoint()],
            };
            journal.commit(&pending).unwrap();
            let entries =
                journal.reader.entries(1..=n, RetentionClass::Crowd).map(|entry| entry.unwrap().n);
            (entries.collect::<Vec<_>>(), journal.reader.days().unwrap().len())
        };
        commit(1, RetentionClass::Crowd);
        commit(2, RetentionClass::Seats);
        assert_eq!(commit(3, RetentionClass::Floor), (vec![1, 2, 3], 3));
        assert_eq!(commit(CROWD_KEPT + 4, RetentionClass::Crowd), (vec![2, 3, 2_000_004], 4));
        assert_eq!(commit(FLOOR_KEPT + 4, RetentionClass::Crowd), (vec![2, 10_000_004], 3));
        let numbers = journal.reader.days().unwrap().into_iter().map(|day| day.name.number.0);
        assert_eq!(Vec::from_iter(numbers), [2, 4, 5], "a day keeps its number as others expire");
    }

    #[test]
    fn a_commit_reaches_the_disk_itself_on_macos_too() {
        let folder = tempfile::tempdir().unwrap();
        let db = Journal::open(folder.path(), JournalKind::Shared).unwrap().reader.db;
        for (pragma, value) in [("synchronous", 2), ("fullfsync", 1), ("checkpoint_fullfsync", 1)] {
            assert_eq!(
                db.pragma_query_value(None, pragma, |row| row.get(0)),
                Ok(value),
                "{pragma}"
            );
        }
    }
}
