//! The file that holds the roster, which `floorpost seat` changes under a running server.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::Roster;
use crate::net::private_file;

const FILE: &str = "seats.json";
const LOCK: &str = "seats.lock";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct SeatsFile<Seats> {
    version: u32,
    seats: Seats,
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{0}: {1}")]
    Io(PathBuf, io::Error),
    #[error("{0} is damaged, and was left as it is: {1}")]
    Damaged(PathBuf, serde_json::Error),
    #[error("{0} is of version {1}, which needs a newer floorpost; it was left as it is")]
    Newer(PathBuf, u32),
}

#[derive(Clone, Debug)]
pub struct SeatStore {
    folder: PathBuf,
}

impl SeatStore {
    pub fn new(data_dir: &Path) -> SeatStore {
        SeatStore { folder: data_dir.into() }
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(FILE)
    }

    /// Empty until the first seat is granted.
    pub fn read(&self) -> Result<Roster, StoreError> {
        let bytes = match fs::read(self.path()) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Roster::default()),
            Err(error) => return Err(StoreError::Io(self.path(), error)),
        };
        let damaged = |cause| StoreError::Damaged(self.path(), cause);
        // Read the version alone first, since a later one may store seats differently.
        let SeatsFile::<Option<IgnoredAny>> { version, .. } =
            serde_json::from_slice(&bytes).map_err(damaged)?;
        if version > VERSION {
            return Err(StoreError::Newer(self.path(), version));
        }
        Ok(serde_json::from_slice::<SeatsFile<Roster>>(&bytes).map_err(damaged)?.seats)
    }

    /// Changes the roster under a lock, so that two changes at once both take effect.
    pub fn change<T, E: From<StoreError>>(
        &self,
        change: impl FnOnce(&mut Roster) -> Result<T, E>,
    ) -> Result<T, E> {
        let _lock = self.lock().map_err(|error| StoreError::Io(self.folder.clone(), error))?;
        let mut roster = self.read()?;
        let outcome = change(&mut roster)?;
        self.replace(&roster).map_err(|error| StoreError::Io(self.path(), error))?;
        Ok(outcome)
    }

    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let mut options = File::options();
        // Anyone who could open it could hold the lock forever.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let lock = options.append(true).read(true).create(true).open(self.folder.join(LOCK))?;
        lock.lock()?;
        Ok(lock)
    }

    fn replace(&self, roster: &Roster) -> io::Result<()> {
        let mut text = serde_json::to_vec_pretty(&SeatsFile { version: VERSION, seats: roster })?;
        text.push(b'\n');
        private_file::replace(&self.folder, FILE, &text)
    }
}
