//! One running floor: its clock, sequencing, seats, positions and journal, and what each seat may see.
//!
//! A [`Room`] is the floor as a plain value. A [`Floor`] runs one on a thread, in real time, with
//! links and a journal.

mod audience;
mod entry;
mod error;
mod export;
mod handle;
mod headless;
mod journal;
pub mod ledger;
mod limits;
mod plan;
mod priority;
mod recovery;
mod room;
mod runner;
mod sight;
mod state;
mod story;
mod views;

pub use error::FloorError;
pub use export::{Archive, ExportError, Table};
pub use handle::{Floor, Store, practice};
pub use headless::{Figures, Headless, Outcome, Results, What, WhatIf};
pub use journal::Shelf;
pub use plan::{Join, Plan, SeatPlan, SymbolPlan};
pub use priority::Lesser;
pub use room::{HOUSE, Lesson};
pub use state::{DayName, IDLE_REQUESTS_KEPT};

#[cfg(feature = "internals")]
pub use self::{
    audience::LinkId,
    entry::{Act, Concern, Entry},
    error::{Fault, StartError},
    journal::Journal,
    room::Room,
    state::{Keep, State},
};
