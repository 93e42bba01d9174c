//! The journal as a file: its lock, its version, and the checks that it must pass to be used.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction};

use super::{JournalError, JournalFault, JournalKind, OpenError, blob, days};
use crate::input;

/// "FLPO", which tells a journal from any other SQLite file.
const APPLICATION: i32 = 0x464c_504f;

/// What makes each version of the one before it, beginning with an empty file.
const MIGRATIONS: [&str; 4] = [
    "CREATE TABLE seats (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE floor (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE crowd (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE days (
        first INTEGER PRIMARY KEY, date TEXT NOT NULL,
        checkpoint INTEGER NOT NULL, ledger BLOB NOT NULL, engine BLOB
    );
    CREATE TABLE probe (room BLOB);",
    "CREATE TABLE slices (
        checkpoint INTEGER NOT NULL, nth INTEGER NOT NULL, part TEXT NOT NULL, bytes BLOB NOT NULL,
        PRIMARY KEY (checkpoint, nth)
    );",
    "CREATE TABLE day_numbers (number INTEGER PRIMARY KEY, first INTEGER NOT NULL UNIQUE);
    INSERT INTO day_numbers (first) SELECT first FROM days ORDER BY first;",
    // Version 4 has the same tables, but records that a program of version 3 would call damaged.
    "",
];

/// How many of the migrations a file has had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version(i32);

impl Version {
    const EMPTY: Version = Version(0);
    pub const LATEST: Version = Version(MIGRATIONS.len() as i32);

    pub fn is_made(self) -> bool {
        self != Version::EMPTY
    }

    /// Brings a file of this version up to date, as part of a transaction.
    pub fn upgrade(self, db: &Transaction) -> rusqlite::Result<()> {
        if self != Version::LATEST {
            MIGRATIONS[self.0 as usize..].iter().try_for_each(|sql| db.execute_batch(sql))?;
            db.pragma_update(None, "application_id", APPLICATION)?;
            db.pragma_update(None, "user_version", Version::LATEST.0)?;
        }
        Ok(())
    }
}

impl From<rusqlite::Error> for JournalFault {
    fn from(error: rusqlite::Error) -> JournalFault {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => JournalFault::Full,
            Some(ErrorCode::SystemIoFailure) => {
                JournalFault::Other("the disk refused it, and may be full".into())
            }
            // A table that is missing, or a value of the wrong type, is damage too.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown)
            | None => JournalFault::Damaged(error.to_string()),
            Some(_) => JournalFault::Other(error.to_string()),
        }
    }
}

/// The system lets go of it when the process ends, however that happens.
pub fn lock(folder: &Path, kind: JournalKind) -> Result<File, OpenError> {
    let failed = |error: std::io::Error| JournalError {
        path: folder.into(),
        fault: JournalFault::Other(format!("a journal cannot be kept here: {error}")),
    };
    fs::create_dir_all(folder).map_err(failed)?;
    let lock = private_file(&kind.path(folder).with_extension("lock")).map_err(failed)?;
    match lock.try_lock() {
        Ok(()) => {
            let path = kind.path(folder);
            private_file(&path).map_err(failed)?;
            for ending in ["db", "db-wal", "db-shm"] {
                input::keep_private(&path.with_extension(ending)).map_err(failed)?;
            }
            Ok(lock)
        }
        Err(TryLockError::WouldBlock) => Err(OpenError::InUse(folder.into())),
        Err(TryLockError::Error(error)) => Err(failed(error).into()),
    }
}

/// A journal holds every seat's hidden orders, so a new one is its owner's alone.
fn private_file(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(path)
}

/// Opens a file that is there, if it is a journal or still empty.
pub fn connect(path: &Path) -> Result<(Connection, Version), JournalFault> {
    let log = path.with_extension("db-wal");
    let unfinished = fs::metadata(log).is_ok_and(|log| log.len() > 0);
    let db = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    // Closing would otherwise fold the log into a file that may yet be refused.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, unfinished)?;
    db.busy_timeout(Duration::from_secs(2))?;
    let pragma = |name| db.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    let marks = (pragma("application_id")?, pragma("user_version")?, pragma("schema_version")?);
    match marks {
        (0, 0, 0) => Ok((db, Version::EMPTY)),
        (APPLICATION, newer, _) if newer > Version::LATEST.0 => Err(JournalFault::Newer(newer)),
        (APPLICATION, version @ 1.., _) => Ok((db, Version(version))),
        _ => Err(JournalFault::Damaged("it is not a floorpost journal".into())),
    }
}

/// An older file is not upgraded here, since it may yet be refused, and must then be as it was.
pub fn open(path: &Path, kind: JournalKind) -> Result<(Connection, Version), JournalFault> {
    let (mut db, version) = connect(path)?;
    if version.is_made() {
        // A person is waiting for the first frame of a private floor.
        check(&db, path, if kind == JournalKind::Shared { 256 << 20 } else { 16 << 20 })?;
    }
    db.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432;",
    )?;
    // On macOS a plain sync stops at the drive's cache.
    db.execute_batch("PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON;")?;
    // The commit that fills the log also folds it in, and answers wait for that.
    db.pragma_update(None, "wal_autocheckpoint", 250)?;
    if version.is_made() {
        return Ok((db, version));
    }
    let transaction = db.transaction()?;
    version.upgrade(&transaction)?;
    transaction.commit()?;
    Ok((db, Version::LATEST))
}

/// The file has been written to, so closing may tidy it.
pub fn accept(db: &Connection) {
    // Failing that, the log stays beside the file, and is read with it.
    let _ = db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false);
}

/// Checks the whole of a file of up to `budget` bytes, and the newest part of a larger one.
fn check(db: &Connection, path: &Path, budget: u64) -> Result<(), JournalFault> {
    if fs::metadata(path).is_ok_and(|file| file.len() <= budget) {
        let verdict: String = db.query_one("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if verdict != "ok" {
            return Err(JournalFault::Damaged(verdict.lines().last().unwrap_or_default().into()));
        }
    }
    for table in ["seats", "floor", "crowd"] {
        let mut query = db.prepare(&format!("SELECT body FROM {table} ORDER BY last DESC"))?;
        verify_up_to(budget, query.query_map([], |row| row.get(0))?)?;
    }
    let mut query = db.prepare("SELECT first FROM days ORDER BY first DESC")?;
    let firsts: Vec<i64> = query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let ledger = |first: i64| days::load(db, first.cast_unsigned()).map(|stored| stored.ledger);
    verify_up_to(budget, firsts.into_iter().map(ledger))
}

fn verify_up_to(
    mut budget: u64,
    mut blobs: impl Iterator<Item = rusqlite::Result<blob::Blob>>,
) -> Result<(), JournalFault> {
    while budget > 0
        && let Some(blob) = blobs.next()
    {
        budget = budget.saturating_sub(blob::verify(&blob?)?.len() as u64);
    }
    Ok(())
}
