//! The scenario language: reading it, playing it against an engine, reporting and writing it.

mod book;
mod directive;
mod drills;
mod expect;
mod json;
mod order_names;
mod parse;
mod player;
pub mod run;
mod scenario;
mod scope;
mod sentence;
mod timed;
mod transcript;
mod writer;

pub use drills::DRILLS;
pub use parse::{parse, read, scenarios};
pub use player::{LineOutcome, ScenarioPlayer};
pub use run::{ReportFormat, run};
pub use scenario::Scenario;
pub use timed::{DueLine, TimedOrders};
pub use writer::Writer;
