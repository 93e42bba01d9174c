//! Keeps the journal up with the floor, off the floor's thread. One commit runs at a time, and
//! takes everything that came during the last.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tokio::task::JoinSet;

use super::LinkedFloor;
use super::checkpointer::Checkpointer;
use crate::floor::{FloorState, Sequence};
use crate::journal::{Journal, JournalError, JournalFault, PackedCheckpoint};
use crate::protocol::Update;
use crate::runtime::{BackgroundWork, lower_thread_priority};

/// After a commit of this many entries, the next waits this long, so as to be worth its sync.
const BUSY: usize = 16;
const GATHER: Duration = Duration::from_millis(4);
/// Entries that nobody is waiting for are committed after this long, or when there are this many.
const LAZY: Duration = Duration::from_secs(1);
const LAZY_ENTRIES: usize = 4_096;
/// With this many uncommitted, the floor waits for the disk.
const MOST_PENDING: usize = 32_768;
const PROBE_EVERY: Duration = Duration::from_secs(2);

pub struct JournalWriter {
    /// `None` while another thread has it for a commit or a probe, and on a floor that keeps nothing.
    journal: Option<Journal>,
    path: PathBuf,
    work: JoinSet<FinishedWork>,
    durable: u64,
    last_began: Instant,
    gather: Duration,
    checkpointer: Checkpointer,
}

pub enum FinishedWork {
    Committed(Journal, u64),
    /// A commit failed, for this reason, and this is the floor that the journal still has.
    Failed(Journal, JournalError, Result<Option<Box<FloorState>>, JournalError>),
    Probed(Journal, bool),
    Packed(PackedCheckpoint),
    Exported(Box<Update>),
    Panicked,
}

impl JournalWriter {
    pub fn new(journal: Option<Journal>, sequence: &Sequence) -> JournalWriter {
        JournalWriter {
            path: journal.as_ref().map(|it| it.reader().path.clone()).unwrap_or_default(),
            journal,
            work: JoinSet::new(),
            durable: sequence.durable(),
            last_began: Instant::now(),
            gather: Duration::ZERO,
            checkpointer: Checkpointer::new(sequence.checkpointed),
        }
    }

    pub fn has_journal(&self) -> bool {
        !self.path.as_os_str().is_empty()
    }

    /// Updates and exports may go once they wait for no later entry than this. While order entry is
    /// stopped, there is no commit to wait for.
    pub fn durable(&self, linked: &LinkedFloor) -> u64 {
        if linked.stopped.is_some() { u64::MAX } else { self.durable }
    }

    pub fn is_overloaded(&self, linked: &LinkedFloor) -> bool {
        linked.floor().state.sequence.pending.entries.len() >= MOST_PENDING
    }

    pub fn next_wake(&self, linked: &LinkedFloor) -> Option<Instant> {
        self.next_write(linked).into_iter().chain(self.checkpointer.next_wake()).min()
    }

    /// When the journal, if it is idle, is next to be written.
    fn next_write(&self, linked: &LinkedFloor) -> Option<Instant> {
        let background_work = self.journal.as_ref()?.has_background_work();
        let sequence = &linked.floor().state.sequence;
        let awaited =
            sequence.awaited > self.durable || sequence.pending.entries.len() >= LAZY_ENTRIES;
        let unwritten = !sequence.pending.is_empty();
        let wait = if linked.stopped.is_some() {
            PROBE_EVERY
        } else if unwritten && awaited {
            self.gather
        } else if background_work {
            GATHER
        } else {
            unwritten.then_some(LAZY)?
        };
        Some(self.last_began + wait)
    }

    pub fn start_work(&mut self, linked: &mut LinkedFloor) {
        if let Some(journal) = &mut self.journal {
            self.checkpointer.hand_to(journal);
        }
        let (now, stopped) = (Instant::now(), linked.stopped.is_some());
        if let Some(wanted) = linked.exports.begin_next(self.durable(linked)) {
            let path = self.path.clone();
            self.spawn_background(BackgroundWork::Export, move || {
                FinishedWork::Exported(wanted.make(&path).into())
            });
        }
        let due = self.next_write(linked).is_some_and(|due| due <= now);
        let Some(mut journal) = self.journal.take_if(|_| due) else { return };
        self.last_began = now;
        if stopped {
            self.work.spawn_blocking(move || {
                let has_room = journal.probe().is_ok();
                FinishedWork::Probed(journal, has_room)
            });
            return;
        }
        let sequence = &mut linked.state_mut().sequence;
        let pending = std::mem::take(&mut sequence.pending);
        sequence.pending.entries.reserve(pending.entries.len().min(LAZY_ENTRIES) * 3 / 2);
        self.gather = if pending.entries.len() < BUSY { Duration::ZERO } else { GATHER };
        let (last, keep) = (sequence.last, sequence.keep);
        self.work.spawn_blocking(move || match journal.commit(&pending) {
            Ok(()) => FinishedWork::Committed(journal, last),
            Err(error) => {
                let stored = journal.recover(keep).map(|state| state.map(Box::new));
                FinishedWork::Failed(journal, error, stored)
            }
        });
    }

    /// Does a little toward the next checkpoint, if one is due.
    pub fn work_on_checkpoint(&mut self, linked: &mut LinkedFloor) {
        if linked.stopped.is_none()
            && let Some(checkpoint) = self.checkpointer.take_some(linked.state_mut())
        {
            self.spawn_background(BackgroundWork::Checkpoint, move || {
                FinishedWork::Packed(PackedCheckpoint::throttled(&checkpoint))
            });
        }
    }

    /// Does long work on a thread of its own, since a priority once lowered cannot be raised.
    fn spawn_background(
        &mut self,
        kind: BackgroundWork,
        work: impl FnOnce() -> FinishedWork + Send + 'static,
    ) {
        self.work.spawn_blocking(move || {
            let thread = std::thread::Builder::new().name("background".into()).spawn(move || {
                lower_thread_priority(kind);
                work()
            });
            thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(FinishedWork::Panicked)
        });
    }

    pub async fn finished(&mut self) -> FinishedWork {
        match self.work.join_next().await {
            Some(done) => done.unwrap_or(FinishedWork::Panicked),
            None => std::future::pending().await,
        }
    }

    /// An error here is the end of the floor.
    pub fn settle(
        &mut self,
        done: FinishedWork,
        linked: &mut LinkedFloor,
    ) -> Result<(), JournalError> {
        match done {
            FinishedWork::Committed(journal, last) => {
                (self.journal, self.durable) = (Some(journal), last)
            }
            FinishedWork::Failed(journal, error, stored) => {
                tracing::error!("order entry is stopped: {error}");
                let why = format!("the journal cannot be written: {}", error.fault);
                let stored = *stored?.ok_or(error)?;
                linked.fall_back(stored, self.durable, why);
                self.journal = Some(journal);
                self.checkpointer.abandon();
                self.durable = linked.state_mut().sequence.durable();
            }
            FinishedWork::Probed(journal, has_room) => {
                self.journal = Some(journal);
                if has_room && self.work.is_empty() {
                    tracing::info!("the journal can be written again");
                    linked.restart_entry();
                }
            }
            FinishedWork::Packed(packed) => self.checkpointer.packed(packed),
            FinishedWork::Exported(update) => {
                if let Some(link) = linked.exports.finish() {
                    linked.send(link, *update);
                }
            }
            FinishedWork::Panicked => {
                return Err(JournalError {
                    path: self.path.clone(),
                    fault: JournalFault::Other("its writer has failed".into()),
                });
            }
        }
        Ok(())
    }

    /// Commits what is left with a last checkpoint, and lets go of the journal.
    pub async fn close(&mut self, linked: &mut LinkedFloor) -> Result<(), JournalError> {
        while !self.work.is_empty() {
            let done = self.finished().await;
            self.settle(done, linked)?;
        }
        let Some(mut journal) = self.journal.take().filter(|_| linked.stopped.is_none()) else {
            return Ok(());
        };
        let state = linked.state_mut();
        state.queue_checkpoint();
        journal.commit(&std::mem::take(&mut state.sequence.pending))?;
        self.durable = state.sequence.last;
        Ok(())
    }
}
