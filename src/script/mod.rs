//! The scenario language: reading it, playing it against an engine, reporting and writing it.

mod book;
mod directive;
mod drills;
mod expect;
mod ids;
mod json;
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
pub use player::{Cued, Player};
pub use run::{Format, run};
pub use scenario::Scenario;
pub use timed::{Due, TimedOrders};
pub use writer::Writer;
