//! Decides when a running floor takes a checkpoint, and takes it in stages so that no order waits long.
//!
//! On a floor of 3,000 symbols: the ledger is cloned, which is quick because its large parts are shared.
//! The books are saved 16 at a time between requests. Another thread compresses the whole. Then each
//! commit stores one slice, and a restart uses the new checkpoint only once the last slice is in.

use std::time::{Duration, Instant};

use crate::floor::{FloorCheckpoint, FloorState, Keep};
use crate::journal::{Journal, PackedCheckpoint};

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
    Taking(Box<FloorCheckpoint>),
    /// It is on another thread.
    Packing,
    Packed(PackedCheckpoint),
    Storing,
}

impl Checkpointer {
    pub fn new(entry: u64) -> Checkpointer {
        Checkpointer { stage: Stage::Idle, entry, begun: Instant::now() }
    }

    /// A checkpoint costs by symbols and open orders, so the more there are, the rarer it is. A
    /// restart replays what has come since.
    fn is_due(&self, state: &FloorState) -> bool {
        let span = 5_000 + 100 * state.ledger.securities.len() + state.ledger.orders.len();
        state.sequence.keep == Keep::Everything
            && state.sequence.last.saturating_sub(self.entry) >= span as u64
            && self.begun.elapsed() >= LEAST_APART
    }

    /// Takes some of a checkpoint, if one is due. Once whole, it is the caller's to have packed.
    pub fn take_some(&mut self, state: &mut FloorState) -> Option<FloorCheckpoint> {
        if matches!(self.stage, Stage::Idle) && self.is_due(state) {
            (self.entry, self.begun) = (state.sequence.last, Instant::now());
            self.stage = Stage::Taking(state.checkpoint_of_ledger().into());
            state.engine.begin_checkpoint();
        }
        let engine = state.engine.continue_checkpoint(BOOKS_AT_ONCE)?;
        match std::mem::replace(&mut self.stage, Stage::Packing) {
            Stage::Taking(rest) => Some(FloorCheckpoint { engine: Some(engine), ..*rest }),
            _ => None,
        }
    }

    pub fn next_wake(&self) -> Option<Instant> {
        matches!(self.stage, Stage::Taking(_)).then(|| Instant::now() + BOOKS_EVERY)
    }

    pub fn packed(&mut self, packed: PackedCheckpoint) {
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
            Stage::Storing if !journal.has_background_work() => Stage::Idle,
            unchanged => unchanged,
        };
    }

    /// The floor has fallen back, so the checkpoint under way has entries that were lost.
    pub fn abandon(&mut self) {
        self.stage = Stage::Idle;
    }
}
