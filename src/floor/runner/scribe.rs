//! Keeps the journal up with the floor, off the floor's thread. One commit runs at a time, and
//! takes everything that came during the last.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tokio::task::JoinSet;

use super::checkpointer::Checkpointer;
use crate::floor::error::{Fault, JournalError};
use crate::floor::journal::{Journal, Packed};
use crate::floor::priority::Lesser;
use crate::floor::room::Room;
use crate::floor::state::{Record, State};
use crate::protocol::Update;

/// After a commit of this many entries, the next waits this long, so as to be worth its sync.
const BUSY: usize = 16;
const GATHER: Duration = Duration::from_millis(4);
/// Entries that nobody is waiting for are committed after this long, or when there are this many.
const LAZY: Duration = Duration::from_secs(1);
const LAZY_ENTRIES: usize = 4_096;
/// With this many uncommitted, the floor waits for the disk.
const MOST_PENDING: usize = 32_768;
const PROBE_EVERY: Duration = Duration::from_secs(2);

pub struct Scribe {
    /// Away while a commit or a probe runs, and never there on a floor that keeps nothing.
    journal: Option<Journal>,
    path: PathBuf,
    work: JoinSet<Done>,
    durable: u64,
    last_began: Instant,
    gather: Duration,
    checkpointer: Checkpointer,
}

pub enum Done {
    Committed(Journal, u64),
    /// A commit failed, for this reason, and this is the floor that the journal still has.
    Failed(Journal, JournalError, Result<Option<Box<State>>, JournalError>),
    Probed(Journal, bool),
    Packed(Packed),
    Exported(Box<Update>),
    Panicked,
}

impl Scribe {
    pub fn new(journal: Option<Journal>, record: &Record) -> Scribe {
        Scribe {
            path: journal
                .as_ref()
                .map(|journal| journal.reader().path().into())
                .unwrap_or_default(),
            journal,
            work: JoinSet::new(),
            durable: record.durable(),
            last_began: Instant::now(),
            gather: Duration::ZERO,
            checkpointer: Checkpointer::new(record.checkpointed),
        }
    }

    pub fn has_journal(&self) -> bool {
        !self.path.as_os_str().is_empty()
    }

    pub fn durable(&self) -> u64 {
        self.durable
    }

    pub fn is_swamped(&self, room: &mut Room) -> bool {
        room.floor_mut().record.pending.entries.len() >= MOST_PENDING
    }

    pub fn next_wake(&self, room: &mut Room) -> Option<Instant> {
        self.next_write(room).into_iter().chain(self.checkpointer.next_wake()).min()
    }

    /// When the journal, if it is idle, is next to be written.
    fn next_write(&self, room: &mut Room) -> Option<Instant> {
        let chores = self.journal.as_ref()?.has_chores();
        let stopped = room.is_stopped();
        let record = &room.floor_mut().record;
        let awaited = record.gate > self.durable || record.pending.entries.len() >= LAZY_ENTRIES;
        let unwritten = !record.pending.is_empty();
        let wait = if stopped {
            PROBE_EVERY
        } else if unwritten && awaited {
            self.gather
        } else if chores {
            GATHER
        } else {
            unwritten.then_some(LAZY)?
        };
        Some(self.last_began + wait)
    }

    pub fn start_work(&mut self, room: &mut Room) {
        if let Some(journal) = &mut self.journal {
            self.checkpointer.hand_to(journal);
        }
        let (now, stopped) = (Instant::now(), room.is_stopped());
        let written = if stopped { u64::MAX } else { self.durable };
        if let Some(wanted) = room.take_export(written) {
            let path = self.path.clone();
            self.work.spawn_blocking(move || {
                in_background(Lesser::Export, move || Done::Exported(wanted.make(&path).into()))
            });
        }
        let due = self.next_write(room).is_some_and(|due| due <= now);
        let Some(mut journal) = self.journal.take_if(|_| due) else { return };
        self.last_began = now;
        if stopped {
            self.work.spawn_blocking(move || {
                let has_room = journal.probe().is_ok();
                Done::Probed(journal, has_room)
            });
            return;
        }
        let record = &mut room.floor_mut().record;
        let pending = std::mem::take(&mut record.pending);
        record.pending.entries.reserve(pending.entries.len().min(LAZY_ENTRIES) * 3 / 2);
        self.gather = if pending.entries.len() < BUSY { Duration::ZERO } else { GATHER };
        let (last, keep) = (record.last, record.keep);
        self.work.spawn_blocking(move || match journal.commit(&pending) {
            Ok(()) => Done::Committed(journal, last),
            Err(error) => {
                let stored = journal.recover(keep).map(|state| state.map(Box::new));
                Done::Failed(journal, error, stored)
            }
        });
    }

    /// Does a little toward the next checkpoint, if one is due.
    pub fn work_on_checkpoint(&mut self, room: &mut Room) {
        if !room.is_stopped()
            && let Some(checkpoint) = self.checkpointer.take_some(room.floor_mut())
        {
            self.work.spawn_blocking(move || {
                in_background(Lesser::Checkpoint, move || {
                    Done::Packed(Packed::unhurried(&checkpoint))
                })
            });
        }
    }

    pub async fn finished(&mut self) -> Done {
        match self.work.join_next().await {
            Some(done) => done.unwrap_or(Done::Panicked),
            None => std::future::pending().await,
        }
    }

    /// An error here is the end of the floor.
    pub fn settle(&mut self, done: Done, room: &mut Room) -> Result<(), JournalError> {
        match done {
            Done::Committed(journal, last) => (self.journal, self.durable) = (Some(journal), last),
            Done::Failed(journal, error, stored) => {
                tracing::error!("order entry is stopped: {error}");
                let why = format!("the journal cannot be written: {}", error.fault);
                let stored = *stored?.ok_or(error)?;
                room.fall_back(stored, self.durable, why);
                self.journal = Some(journal);
                self.checkpointer.abandon();
                self.durable = room.floor_mut().record.durable();
            }
            Done::Probed(journal, has_room) => {
                self.journal = Some(journal);
                if has_room && self.work.is_empty() {
                    tracing::info!("the journal can be written again");
                    room.restart_entry();
                }
            }
            Done::Packed(packed) => self.checkpointer.packed(packed),
            Done::Exported(update) => room.finish_export(*update),
            Done::Panicked => {
                return Err(JournalError {
                    path: self.path.clone(),
                    fault: Fault::Other("its writer has failed".into()),
                });
            }
        }
        Ok(())
    }

    /// Commits what is left with a last checkpoint, and lets go of the journal.
    pub async fn close(&mut self, room: &mut Room) -> Result<(), JournalError> {
        while !self.work.is_empty() {
            let done = self.finished().await;
            self.settle(done, room)?;
        }
        let Some(mut journal) = self.journal.take().filter(|_| !room.is_stopped()) else {
            return Ok(());
        };
        let state = room.floor_mut();
        state.mark();
        journal.commit(&std::mem::take(&mut state.record.pending))?;
        self.durable = state.record.last;
        Ok(())
    }
}

/// Does long work on a thread of its own, since a priority once lowered cannot be raised.
fn in_background(kind: Lesser, work: impl FnOnce() -> Done + Send + 'static) -> Done {
    let thread = std::thread::Builder::new().name("background".into()).spawn(move || {
        kind.give_way();
        work()
    });
    thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(Done::Panicked)
}
