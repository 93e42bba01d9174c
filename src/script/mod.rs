//! The scenario language: reading it, playing it against an engine, reporting and writing it.

mod book;
mod directive;
mod drills;
mod expect;
mod ids;
mod json;
mod parse;
mod player;
mod run;
mod scenario;
mod scope;
mod sentence;
mod timed;
mod transcript;
mod writer;

pub use drills::{DRILLS, Drill};
pub use expect::Verdict;
pub use parse::{parse, read, scenarios};
pub use player::{Cue, Cued, Player};
pub use run::{Format, Tally, run};
pub use scenario::{Line, Scenario};
pub use timed::TimedOrders;
pub use writer::Writer;
