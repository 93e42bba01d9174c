//! Plays scenarios a line at a time against an engine that the caller holds.

use std::sync::Arc;

use super::expect::{self, Verdict};
use super::ids::Ids;
use super::run::Played;
use super::scenario::{Act, Line, Scenario};
use super::transcript;
use crate::engine::Engine;
use crate::market::{Command, Event, OrderId, SymbolId};

/// A line whose turn has come.
#[derive(Clone, Debug)]
pub struct Cue {
    pub line: Arc<Line>,
    /// Whether it is one of the lines that every scenario of its file repeats.
    pub set_up: bool,
    pub act: Cued,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cued {
    /// A scenario begins, on a new engine.
    Afresh,
    /// To be applied, and its events given to [`Player::heard`].
    Command(Command),
    Select(SymbolId),
    Book(SymbolId),
    Expected(Verdict),
}

#[derive(Clone, Debug)]
pub struct Player {
    scenarios: Vec<Scenario>,
    /// The scenario of the last line cued, and the place in it of the next.
    scenario: usize,
    place: usize,
    done: usize,
    total: usize,
    ids: Ids,
    own_order: Option<OrderId>,
    events: Vec<Event>,
}

impl Player {
    pub fn new(scenarios: Vec<Scenario>) -> Player {
        Player {
            total: scenarios.iter().map(Scenario::len).sum(),
            scenarios,
            scenario: 0,
            place: 0,
            done: 0,
            ids: Ids::default(),
            own_order: None,
            events: Vec::new(),
        }
    }

    /// Takes the next line. Others may use the engine between lines.
    pub fn cue(&mut self, engine: &Engine) -> Option<Cue> {
        let (scenario, place) = self.next_place()?;
        let (line, set_up) = self.scenarios[scenario].line(place)?;
        (self.scenario, self.place, self.done) = (scenario, place + 1, self.done + 1);
        let act = match &line.act {
            Act::Afresh => {
                (self.ids, self.own_order) = Default::default();
                self.events.clear();
                Cued::Afresh
            }
            Act::Send { command, order } => {
                let command = self.ids.fill_in(command, order.as_ref(), engine);
                self.own_order = expect::own_order(&command);
                self.events.clear();
                Cued::Command(command)
            }
            Act::Select(symbol) => Cued::Select(*symbol),
            Act::Book(symbol) => Cued::Book(*symbol),
            Act::Expect(expectation) => {
                Cued::Expected(expectation.test(self.own_order, &self.events, engine, &self.ids))
            }
        };
        Some(Cue { line: line.clone(), set_up, act })
    }

    /// Takes the next line and carries it out.
    pub fn play(&mut self, engine: &mut Engine) -> Option<Cue> {
        let cue = self.cue(engine)?;
        match &cue.act {
            Cued::Afresh => *engine = Engine::default(),
            Cued::Command(command) => {
                engine.apply(command, &mut self.events);
                self.ids.heard(&self.events);
            }
            _ => {}
        }
        Some(cue)
    }

    /// The events of the last command.
    #[cfg(feature = "internals")]
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// What followed from the line last played, in the transcript's sentences.
    pub fn told(&self, cue: &Cue, engine: &Engine) -> Vec<String> {
        transcript::told(&self.played(cue, engine))
    }

    pub(super) fn played<'a>(&'a self, cue: &'a Cue, engine: &'a Engine) -> Played<'a> {
        let scenario = &self.scenarios[self.scenario];
        Played { cue, scenario, events: &self.events, engine, ids: &self.ids }
    }

    /// The file's name for an order of the current scenario.
    #[cfg(feature = "internals")]
    pub fn name(&self, id: OrderId) -> Option<&str> {
        self.ids.name(id)
    }

    fn next_place(&self) -> Option<(usize, usize)> {
        match self.place < self.scenarios.get(self.scenario)?.len() {
            true => Some((self.scenario, self.place)),
            false => (self.done < self.total).then_some((self.scenario + 1, 0)),
        }
    }
}
