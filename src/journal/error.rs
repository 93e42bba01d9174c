//! Why a journal cannot be opened, read or written.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("another floorpost is already running a floor in {}", .0.display())]
    InUse(PathBuf),
    #[error(transparent)]
    Journal(#[from] JournalError),
}

#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct JournalError {
    pub path: PathBuf,
    pub fault: JournalFault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JournalFault {
    #[error(
        "the journal is damaged ({0}), and was left as it is; restore a backup, or move it away to begin anew"
    )]
    Damaged(String),
    #[error("the journal is of version {0}, from a newer floorpost, and was left as it is")]
    Newer(i32),
    #[error("the disk is full")]
    Full,
    #[error("{0}")]
    Other(String),
}
