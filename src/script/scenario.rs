//! A scenario as it was read, with its seats and symbols resolved.

use std::sync::Arc;

use compact_str::CompactString;

use super::expect::Expectation;
use crate::market::{Command, SymbolId};

#[derive(Clone, Debug)]
pub struct Scenario {
    pub file: Arc<str>,
    /// Empty in a file that has no `scenario` line.
    pub name: String,
    pub(super) heading: Arc<ScenarioLine>,
    /// Shared by all the scenarios of a file.
    pub(super) set_up: Arc<[Arc<ScenarioLine>]>,
    pub(super) body: Vec<Arc<ScenarioLine>>,
}

impl Scenario {
    /// In the order of play: the heading, the file's set-up, then the scenario's own lines.
    pub fn lines(&self) -> impl Iterator<Item = &Arc<ScenarioLine>> {
        std::iter::once(&self.heading).chain(&*self.set_up).chain(&self.body)
    }
}

#[derive(Debug)]
pub struct ScenarioLine {
    /// In its file, from 1.
    pub number: u64,
    /// As written, without its comment.
    pub text: String,
    /// The comments above the line and beside it, with a line break between paragraphs.
    pub narration: String,
    pub(super) statement: Statement,
}

#[derive(Debug)]
pub(super) enum Statement {
    NewScenario,
    /// A command about an order holds no real id until it is played; `order` is the order's name.
    Send {
        command: Command,
        order: Option<CompactString>,
    },
    Select(SymbolId),
    Book(SymbolId),
    Expect(Expectation),
}

impl From<Command> for Statement {
    fn from(command: Command) -> Statement {
        Statement::Send { command, order: None }
    }
}
