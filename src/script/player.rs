//! Plays scenarios a line at a time on an engine that the caller holds.

use std::sync::Arc;

use super::expect::{self, Verdict};
use super::order_names::OrderNames;
use super::run::ReportContext;
use super::scenario::{Scenario, ScenarioLine, Statement};
use super::transcript;
use crate::engine::Engine;
use crate::market::{Command, Event, OrderId, SymbolId};

#[derive(Clone, Debug)]
pub struct PlayedLine {
    pub line: Arc<ScenarioLine>,
    /// Whether it is one of the lines that every scenario of its file repeats.
    pub set_up: bool,
    pub outcome: LineOutcome,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LineOutcome {
    /// A scenario begins, on a new engine.
    NewScenario,
    Command(Command),
    Select(SymbolId),
    Book(SymbolId),
    Expected(Verdict),
}

#[derive(Clone, Debug, Default)]
pub struct ScenarioPlayer {
    scenarios: Vec<Scenario>,
    /// The index of the current scenario, and of its next line.
    scenario: usize,
    place: usize,
    ids: OrderNames,
    own_order: Option<OrderId>,
    events: Vec<Event>,
}

impl ScenarioPlayer {
    pub fn new(scenarios: Vec<Scenario>) -> ScenarioPlayer {
        ScenarioPlayer { scenarios, ..ScenarioPlayer::default() }
    }

    pub fn play(&mut self, engine: &mut Engine) -> Option<PlayedLine> {
        let (line, set_up) = self.next_line()?;
        let outcome = match &line.statement {
            Statement::NewScenario => {
                *engine = Engine::default();
                (self.ids, self.own_order) = (OrderNames::default(), None);
                self.events.clear();
                LineOutcome::NewScenario
            }
            Statement::Send { command, order } => {
                let command = self.ids.fill_in(command, order.as_ref(), engine);
                self.own_order = expect::own_order(&command);
                self.events.clear();
                engine.apply(&command, &mut self.events);
                self.ids.record_events(&self.events);
                LineOutcome::Command(command)
            }
            Statement::Select(symbol) => LineOutcome::Select(*symbol),
            Statement::Book(symbol) => LineOutcome::Book(*symbol),
            Statement::Expect(expectation) => LineOutcome::Expected(expectation.test(
                self.own_order,
                &self.events,
                engine,
                &self.ids,
            )),
        };
        Some(PlayedLine { line, set_up, outcome })
    }

    /// What followed from the line last played, in the transcript's sentences.
    pub fn sentences(&self, played: &PlayedLine, engine: &Engine) -> Vec<String> {
        transcript::sentences(&self.report_context(played, engine))
    }

    pub(super) fn report_context<'a>(
        &'a self,
        played: &'a PlayedLine,
        engine: &'a Engine,
    ) -> ReportContext<'a> {
        let scenario = &self.scenarios[self.scenario];
        ReportContext { played, scenario, events: &self.events, engine, ids: &self.ids }
    }

    /// Also says whether the line is part of the set-up.
    fn next_line(&mut self) -> Option<(Arc<ScenarioLine>, bool)> {
        let candidates = [(self.scenario, self.place), (self.scenario + 1, 0)];
        candidates.into_iter().find_map(|(index, place)| {
            let scenario = self.scenarios.get(index)?;
            let line = scenario.lines().nth(place)?;
            (self.scenario, self.place) = (index, place + 1);
            Some((line.clone(), (1..=scenario.set_up.len()).contains(&place)))
        })
    }
}
