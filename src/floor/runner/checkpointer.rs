//! Decides when a running floor takes a checkpoint, and sees it through without holding orders up.

use std::time::{Duration, Instant};

use crate::floor::journal::{Journal, Packed};
use crate::floor::state::{Checkpoint, Keep, State};

const LEAST_APART: Duration = Duration::from_secs(1);
/// How many books are saved between two rounds of requests, and how often if none come.
const BOOKS_AT_ONCE: usize = 16;
const BOOKS_EVERY: Duration = Duration::from_millis(1);

pub struct Checkpointer {
    stage: Stage,
    /// The entry of the latest checkpoint, and when it was begun.
    entry: u64,
    begun: Instant,
}

/// There is one checkpoint at a time, so that each is stored to its end.
enum Stage {
    Idle,
    /// It has the ledger, and waits for the engine's books.
    Taking(Box<Checkpoint>),
    /// It is on another thread.
    Packing,
    Packed(Packed),
    Storing,
}

impl Checkpointer {
    pub fn new(entry: u64) -> Checkpointer {
        Checkpointer { stage: Stage::Idle, entry, begun: Instant::now() }
    }

    /// A checkpoint costs by symbols and open orders, so the more there are, the rarer it is. A
    /// restart replays what has come since.
    fn is_due(&self, state: &State) -> bool {
        let span = 5_000 + 100 * state.ledger.securities.len() + state.ledger.orders.len();
        state.record.keep == Keep::Everything
            && state.record.last.saturating_sub(self.entry) >= span as u64
            && self.begun.elapsed() >= LEAST_APART
    }

    /// Takes some of a checkpoint, if one is due. Once whole, it is the caller's to have packed.
    pub fn take_some(&mut self, state: &mut State) -> Option<Checkpoint> {
        if matches!(self.stage, Stage::Idle) && self.is_due(state) {
            (self.entry, self.begun) = (state.record.last, Instant::now());
            self.stage = Stage::Taking(state.checkpoint_of_ledger().into());
            state.engine.begin_checkpoint();
        }
        let engine = state.engine.continue_checkpoint(BOOKS_AT_ONCE)?;
        match std::mem::replace(&mut self.stage, Stage::Packing) {
            Stage::Taking(rest) => Some(Checkpoint { engine: Some(engine), ..*rest }),
            _ => None,
        }
    }

    pub fn next_wake(&self) -> Option<Instant> {
        matches!(self.stage, Stage::Taking(_)).then(|| Instant::now() + BOOKS_EVERY)
    }

    pub fn packed(&mut self, packed: Packed) {
        if let Stage::Packing = self.stage {
            self.stage = Stage::Packed(packed);
        }
    }

    /// Called while the journal is between commits.
    pub fn hand_to(&mut self, journal: &mut Journal) {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Idle) {
            Stage::Packed(packed) => {
                journal.begin_storing(packed);
                Stage::Storing
            }
            Stage::Storing if !journal.has_chores() => Stage::Idle,
            unchanged => unchanged,
        };
    }

    /// The floor has fallen back, so what is under way is of a floor that is no more.
    pub fn abandon(&mut self) {
        self.stage = Stage::Idle;
    }
}
