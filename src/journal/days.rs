//! Each day's checkpoint: how it is stored, whole or a slice at a time, and how it is read back.
//!
//! Answers wait for the commit that is running, so none may be large. A large checkpoint goes into
//! `slices` over many commits, and counts only once the last of them points its day's row at it.

use rusqlite::{Connection, params};

use super::blob::{Blob, Packer};
use super::record::{self, Record as _};
use crate::floor::FloorCheckpoint;

/// The most bytes of a checkpoint that go into one commit while orders may be waiting.
const SLICE: usize = 64 << 10;

/// A checkpoint, ready to be written.
pub struct PackedCheckpoint {
    day: u64,
    pub last: u64,
    date: String,
    ledger: Blob,
    engine: Option<Blob>,
}

impl PackedCheckpoint {
    pub fn new(checkpoint: &FloorCheckpoint, packer: &mut Packer) -> PackedCheckpoint {
        let FloorCheckpoint { day, last, ref ledger, ref engine } = *checkpoint;
        let engine = engine.as_ref().map(|engine| packer.pack([record::Engine::of(engine)]));
        let date = ledger.date.to_string();
        let ledger = packer.pack([record::Ledger::from_program(ledger)]);
        PackedCheckpoint { day, last, date, ledger, engine }
    }

    /// For a floor that is trading meanwhile.
    pub fn throttled(checkpoint: &FloorCheckpoint) -> PackedCheckpoint {
        PackedCheckpoint::new(checkpoint, &mut Packer::throttled())
    }

    pub fn store_whole(&self, db: &Connection) -> rusqlite::Result<()> {
        self.store_row(db, &self.ledger, self.engine.as_deref())
    }

    /// Stores its `nth` slice, and says whether that has finished it.
    pub fn store_slice(&self, db: &Connection, nth: usize) -> rusqlite::Result<bool> {
        let (last, engine) = (self.last.cast_signed(), self.engine.as_deref().unwrap_or_default());
        if self.ledger.len() + engine.len() <= SLICE {
            return self.store_whole(db).map(|()| true);
        }
        if nth == 0 {
            // A floor that was killed, or fell back, may have begun one at the same entry.
            db.execute("DELETE FROM slices WHERE checkpoint = ?", [last])?;
        }
        let mut slices = [("ledger", &self.ledger[..]), ("engine", engine)]
            .into_iter()
            .flat_map(|(part, blob)| blob.chunks(SLICE).map(move |bytes| (part, bytes)))
            .skip(nth);
        if let Some((part, bytes)) = slices.next() {
            db.prepare_cached("INSERT INTO slices VALUES (?, ?, ?, ?)")?.execute((
                last,
                nth.cast_signed(),
                part,
                bytes,
            ))?;
        }
        let finished = slices.next().is_none();
        if finished {
            self.store_row(db, &[], self.engine.as_ref().map(|_| &[][..]))?;
        }
        Ok(finished)
    }

    fn store_row(
        &self,
        db: &Connection,
        ledger: &[u8],
        engine: Option<&[u8]>,
    ) -> rusqlite::Result<()> {
        let (day, last) = (self.day.cast_signed(), self.last.cast_signed());
        db.execute(
            "INSERT INTO days VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (first)
             DO UPDATE SET checkpoint = ?3, ledger = ?4, engine = ?5 WHERE checkpoint <= ?3",
            params![day, self.date, last, ledger, engine],
        )?;
        db.execute("INSERT OR IGNORE INTO day_numbers (first) VALUES (?)", [day])?;
        // Only the latest day is ever resumed.
        db.execute(
            "UPDATE days SET engine = NULL
             WHERE first = (SELECT max(first) FROM days WHERE first < ?) AND engine NOT NULL",
            [day],
        )?;
        Ok(())
    }
}

/// Deletes a few slices that no day points at, and says whether there were any.
pub fn clear_slices(db: &Connection) -> rusqlite::Result<bool> {
    let sql = "DELETE FROM slices WHERE rowid IN (
        SELECT rowid FROM slices
        WHERE checkpoint NOT IN (SELECT checkpoint FROM days WHERE length(ledger) = 0) LIMIT 4)";
    Ok(db.prepare_cached(sql)?.execute([])? > 0)
}

/// A day's checkpoint as it is stored.
pub struct StoredCheckpoint {
    pub last: u64,
    pub ledger: Blob,
    pub engine: Option<Blob>,
}

/// That of the day which began with entry `first`.
pub fn load(db: &Connection, first: u64) -> rusqlite::Result<StoredCheckpoint> {
    // The floor may be replacing it meanwhile.
    let db = db.unchecked_transaction()?;
    let sql = "SELECT checkpoint, ledger, engine FROM days WHERE first = ?";
    let (last, ledger, engine): (i64, Blob, Option<Blob>) =
        db.query_one(sql, [first.cast_signed()], |row| row.try_into())?;
    // No blob is empty, so an empty one stands for its slices.
    let whole = |part: &str, mut blob: Blob| -> rusqlite::Result<Blob> {
        if blob.is_empty() {
            let sql = "SELECT bytes FROM slices WHERE checkpoint = ? AND part = ? ORDER BY nth";
            for slice in db.prepare(sql)?.query_map((last, part), |row| row.get::<_, Blob>(0))? {
                blob.extend(slice?);
            }
        }
        Ok(blob)
    };
    Ok(StoredCheckpoint {
        last: last.cast_unsigned(),
        ledger: whole("ledger", ledger)?,
        engine: engine.map(|engine| whole("engine", engine)).transpose()?,
    })
}

#[cfg(test)]
mod tests {
    use std::iter::repeat_with;

    use super::super::{Journal, JournalKind};
    use super::*;
    use crate::floor::entry::EntryKind;
    use crate::floor::{FloorState, Keep, Sequence};
    use crate::journal::JournalFault;
    use crate::market::Time;

    /// A floor whose checkpoint takes several slices, and its journal.
    struct Large {
        state: FloorState,
        journal: Journal,
        _folder: tempfile::TempDir,
    }

    impl Large {
        fn new() -> Large {
            let folder = tempfile::tempdir().unwrap();
            let journal = Journal::open(folder.path(), JournalKind::Shared).unwrap();
            let sequence = Sequence { keep: Keep::Everything, ..Sequence::default() };
            let mut state = FloorState::new(jiff::civil::date(2020, 12, 21), sequence)
                .begun_at(Time::OPEN, Default::default());
            state.queue_checkpoint();
            let mut dice = fastrand::Rng::with_seed(1);
            state.enter(EntryKind::Notice(
                repeat_with(|| dice.alphanumeric()).take(4 * SLICE).collect(),
            ));
            Large { state, journal, _folder: folder }
        }

        fn begin_storing(&mut self) -> u64 {
            self.commit();
            self.journal.begin_storing(PackedCheckpoint::throttled(&self.state.checkpoint()));
            self.state.sequence.last
        }

        /// Commits one more entry, and gives the checkpoint that a restart would now begin from.
        fn commit(&mut self) -> u64 {
            self.state.enter(EntryKind::Notice("more".into()));
            self.journal.commit(&std::mem::take(&mut self.state.sequence.pending)).unwrap();
            let found = self.journal.recover(Keep::Everything).unwrap().unwrap();
            assert_eq!(found.sequence.last, self.state.sequence.last);
            assert_eq!(found.ledger.news.iter().count(), self.state.ledger.news.iter().count());
            found.sequence.checkpointed
        }

        fn finish_background_work(&mut self) -> Vec<u64> {
            std::iter::from_fn(|| self.journal.has_background_work().then(|| self.commit()))
                .collect()
        }

        fn count(&self, what: &str) -> i64 {
            let sql = format!("SELECT count({what}) FROM slices");
            self.journal.reader.db.query_one(&sql, [], |row| row.get(0)).unwrap()
        }
    }

    #[test]
    fn a_large_checkpoint_counts_only_when_its_last_slice_is_in_and_then_the_one_before_goes() {
        let mut large = Large::new();
        for _ in 0..2 {
            let (before, new) = (large.commit(), large.begin_storing());
            let mut found = large.finish_background_work();
            assert!(found.iter().filter(|&&found| found == before).count() >= 3, "{found:?}");
            found.dedup();
            assert_eq!((found, large.count("DISTINCT checkpoint")), (vec![before, new], 1));
        }
    }

    #[test]
    fn a_whole_checkpoint_takes_the_place_of_one_that_is_half_stored() {
        let mut large = Large::new();
        large.begin_storing();
        large.commit();
        assert_eq!(large.count("*"), 1);
        large.state.queue_checkpoint();
        let marked = large.state.sequence.last;
        assert_eq!(large.commit(), marked);
        assert!(large.finish_background_work().iter().all(|&found| found == marked));
        assert_eq!(large.count("*"), 0);
    }

    #[test]
    fn a_missing_slice_is_damage() {
        let mut large = Large::new();
        large.begin_storing();
        large.finish_background_work();
        large.journal.reader.db.execute_batch("DELETE FROM slices WHERE nth = 1").unwrap();
        let fault = large.journal.recover(Keep::Everything).err().map(|error| error.fault);
        assert!(matches!(fault, Some(JournalFault::Damaged(_))), "{fault:?}");
    }
}
