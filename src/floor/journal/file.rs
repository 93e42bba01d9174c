//! The journal as a file: its lock, its version, and the checks that it must pass to be used.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{Shelf, blob};
use crate::floor::error::{Fault, JournalError, StartError};

const VERSION: i32 = 1;
/// "FLPO", which tells a journal from any other SQLite file.
const APPLICATION: i32 = 0x464c_504f;

const TABLES: &str = "
    CREATE TABLE seats (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE floor (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE crowd (last INTEGER PRIMARY KEY, body BLOB NOT NULL);
    CREATE TABLE days (
        first INTEGER PRIMARY KEY, date TEXT NOT NULL,
        checkpoint INTEGER NOT NULL, ledger BLOB NOT NULL, engine BLOB
    );
    CREATE TABLE probe (room BLOB);";

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Fault {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Fault::Full,
            Some(ErrorCode::SystemIoFailure) => {
                Fault::Other("the disk refused it, and may be full".into())
            }
            // A table that is missing, or a value of the wrong type, is damage too.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown)
            | None => Fault::Damaged(error.to_string()),
            Some(_) => Fault::Other(error.to_string()),
        }
    }
}

/// The system lets go of it when the process ends, however that happens.
pub fn lock(folder: &Path, shelf: Shelf) -> Result<File, StartError> {
    let failed = |error: std::io::Error| JournalError {
        path: folder.into(),
        fault: Fault::Other(format!("a journal cannot be kept here: {error}")),
    };
    fs::create_dir_all(folder).map_err(failed)?;
    let lock = private_file(&shelf.path(folder).with_extension("lock")).map_err(failed)?;
    match lock.try_lock() {
        Ok(()) => {
            private_file(&shelf.path(folder)).map(|_| lock).map_err(|error| failed(error).into())
        }
        Err(TryLockError::WouldBlock) => Err(StartError::InUse(folder.into())),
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

/// Opens a file that is there, and says whether it is a journal already or still empty.
pub fn connect(path: &Path) -> Result<(Connection, bool), Fault> {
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
    let made = match (pragma("application_id")?, pragma("user_version")?, pragma("schema_version")?)
    {
        (0, 0, 0) => false,
        (APPLICATION, VERSION, _) => true,
        (APPLICATION, newer, _) if newer > VERSION => return Err(Fault::Newer(newer)),
        _ => return Err(Fault::Damaged("it is not a floorpost journal".into())),
    };
    Ok((db, made))
}

pub fn open(path: &Path, shelf: Shelf) -> Result<Connection, Fault> {
    let (db, made) = connect(path)?;
    if made {
        // A person is waiting for the first frame of a private floor.
        check(&db, path, if shelf == Shelf::Shared { 256 << 20 } else { 16 << 20 })?;
    }
    db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432;")?;
    if !made {
        db.execute_batch(&format!(
            "BEGIN; {TABLES} PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}; COMMIT;"
        ))?;
    }
    Ok(db)
}

/// The file has been written to, so closing may tidy it.
pub fn accept(db: &Connection) {
    // Failing that, the log stays beside the file, and is read with it.
    let _ = db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false);
}

/// Checks the whole of a file of up to `budget` bytes, and the newest part of a larger one.
fn check(db: &Connection, path: &Path, budget: u64) -> Result<(), Fault> {
    if fs::metadata(path).is_ok_and(|file| file.len() <= budget) {
        let verdict: String = db.query_one("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if verdict != "ok" {
            return Err(Fault::Damaged(verdict.lines().last().unwrap_or_default().into()));
        }
    }
    for newest_first in [
        "SELECT body FROM seats ORDER BY last DESC",
        "SELECT body FROM floor ORDER BY last DESC",
        "SELECT body FROM crowd ORDER BY last DESC",
        "SELECT ledger FROM days ORDER BY first DESC",
    ] {
        let mut query = db.prepare(newest_first)?;
        let (mut rows, mut left) = (query.query([])?, budget);
        while left > 0
            && let Some(row) = rows.next()?
        {
            let bytes = row.get_ref(0)?.as_blob().unwrap_or_default();
            left = left.saturating_sub(blob::verify(bytes)?.len() as u64);
        }
    }
    Ok(())
}
