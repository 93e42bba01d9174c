//! Plays scenarios a line at a time on an engine that the caller holds.

use std::sync::Arc;

use super::expect::{self, Verdict};
use super::ids::Ids;
use super::run::Played;
use super::scenario::{Act, Line, Scenario};
use super::transcript;
use crate::engine::Engine;
use crate::market::{Command, Event, OrderId, SymbolId};

/// A line that has been played.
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
    Command(Command),
    Select(SymbolId),
    Book(SymbolId),
    Expected(Verdict),
}

#[derive(Clone, Debug, Default)]
pub struct Player {
    scenarios: Vec<Scenario>,
    /// The scenario of the last line played, and the place in it of the next.
    scenario: usize,
    place: usize,
    ids: Ids,
    own_order: Option<OrderId>,
    events: Vec<Event>,
}

impl Player {
    pub fn new(scenarios: Vec<Scenario>) -> Player {
        Player { scenarios, ..Player::default() }
    }

    /// Takes the next line and carries it out.
    pub fn play(&mut self, engine: &mut Engine) -> Option<Cue> {
        let (line, set_up) = self.next_line()?;
        let act = match &line.act {
            Act::Afresh => {
                *engine = Engine::default();
                (self.ids, self.own_order) = (Ids::default(), None);
                self.events.clear();
                Cued::Afresh
            }
            Act::Send { command, order } => {
                let command = self.ids.fill_in(command, order.as_ref(), engine);
                self.own_order = expect::own_order(&command);
                self.events.clear();
                engine.apply(&command, &mut self.events);
                self.ids.heard(&self.events);
                Cued::Command(command)
            }
            Act::Select(symbol) => Cued::Select(*symbol),
            Act::Book(symbol) => Cued::Book(*symbol),
            Act::Expect(expectation) => {
                Cued::Expected(expectation.test(self.own_order, &self.events, engine, &self.ids))
            }
        };
        Some(Cue { line, set_up, act })
    }

    /// What followed from the line last played, in the transcript's sentences.
    pub fn told(&self, cue: &Cue, engine: &Engine) -> Vec<String> {
        transcript::told(&self.played(cue, engine))
    }

    pub(super) fn played<'a>(&'a self, cue: &'a Cue, engine: &'a Engine) -> Played<'a> {
        let scenario = &self.scenarios[self.scenario];
        Played { cue, scenario, events: &self.events, engine, ids: &self.ids }
    }

    /// Also says whether the line is part of the set-up.
    fn next_line(&mut self) -> Option<(Arc<Line>, bool)> {
        let places = [(self.scenario, self.place), (self.scenario + 1, 0)];
        places.into_iter().find_map(|(index, place)| {
            let scenario = self.scenarios.get(index)?;
            let line = scenario.lines().nth(place)?;
            (self.scenario, self.place) = (index, place + 1);
            Some((line.clone(), (1..=scenario.set_up.len()).contains(&place)))
        })
    }
}
