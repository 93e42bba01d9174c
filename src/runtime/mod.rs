//! The ways of running a floor: with links in real time, flat out with a script, or as a backtest.
//!
//! A [`linked::LinkedFloor`] adds links, pacing and drills to a floor, and is still a plain value. A
//! [`FloorHandle`] runs one on a thread of its own, with a journal.

mod backtest;
mod drill;
mod exports;
pub mod handle;
pub mod linked;
pub mod links;
mod pace;
mod priority;
mod requests;
mod runner;
pub mod tape;
mod what_if;

pub use backtest::{Backtest, BacktestError, UpdateSink};
pub use handle::{FloorHandle, Storage, practice};
pub use priority::{BackgroundWork, lower_thread_priority};
pub use what_if::{OutcomeKind, ScriptOutcome, ScriptResults, SeatResult, WhatIf};
