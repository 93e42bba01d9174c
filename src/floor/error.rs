//! Why a floor would not start, or would not do what its operator asked.

use std::path::PathBuf;

use crate::input;
use crate::market::Ticker;
use crate::protocol::SeatName;

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("another floorpost is already running a floor in {}", .0.display())]
    InUse(PathBuf),
    #[error(transparent)]
    Journal(#[from] JournalError),
    #[error(transparent)]
    Feed(#[from] input::Error),
    #[error(transparent)]
    Plan(#[from] FloorError),
    #[error(
    "the floor stored in {} is on {day}, which is no day of this recording; --fresh begins the recording, and keeps the stored day for export",
    folder.display()
)]
    OtherFeed { folder: PathBuf, day: String },
    #[error("the floor could not start: {0}")]
    System(#[from] std::io::Error),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FloorError {
    #[error("there is no seat named {0} on this floor")]
    NoSuchSeat(SeatName),
    #[error("a link must hold a seat")]
    NoSeat,
    #[error("the name {0} belongs to a seat of the simulated crowd")]
    CrowdName(SeatName),
    #[error("{0} is not a DMM")]
    NotDmm(SeatName),
    #[error("there is no symbol {0} on this floor")]
    NoSuchSymbol(Ticker),
    #[error("{0} is listed elsewhere, so it has no DMM here")]
    Utp(Ticker),
    #[error("a floor has room for 65,000 seats and as many symbols")]
    Full,
    #[error("the floor has stopped")]
    Stopped,
}

#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct JournalError {
    pub path: PathBuf,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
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
