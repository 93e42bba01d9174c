//! Runs scenarios from end to end, and reports as it goes.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::order_names::OrderNames;
use super::player::{LineOutcome, PlayedLine, ScenarioPlayer};
use super::scenario::Scenario;
use super::{json, transcript};
use crate::engine::Engine;
use crate::market::{Command, Event, Participant, SeatId, SymbolId, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportFormat {
    Transcript,
    Json,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunSummary {
    pub scenarios: usize,
    pub held: usize,
    /// For each expectation that failed: its file and line, and expected beside actual.
    pub failures: Vec<String>,
}

pub fn run(
    scenarios: Vec<Scenario>,
    format: ReportFormat,
    out: &mut impl Write,
) -> io::Result<RunSummary> {
    let (mut player, mut engine) = (ScenarioPlayer::new(scenarios), Engine::default());
    let (mut summary, mut transcript) = (RunSummary::default(), transcript::Transcript::default());
    while let Some(played) = player.play(&mut engine) {
        let ctx = player.report_context(&played, &engine);
        summary.count(&played, ctx.scenario);
        match format {
            ReportFormat::Transcript => transcript.write(&ctx, out)?,
            ReportFormat::Json => json::write(&ctx, out)?,
        }
    }
    if format == ReportFormat::Transcript {
        writeln!(out, "\n{summary}")?;
    }
    Ok(summary)
}

impl RunSummary {
    fn count(&mut self, played: &PlayedLine, scenario: &Scenario) {
        match &played.outcome {
            LineOutcome::NewScenario => self.scenarios += 1,
            LineOutcome::Expected(verdict) if verdict.held => self.held += 1,
            LineOutcome::Expected(verdict) => self.failures.push(format!(
                "{}:{}: expected `{}`, but found `{}`",
                scenario.file, played.line.number, verdict.expected, verdict.actual
            )),
            _ => {}
        }
    }
}

impl Display for RunSummary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        write!(f, "{} scenario{} run", self.scenarios, plural(self.scenarios))?;
        let (held, failed) = (self.held, self.failures.len());
        if held + failed > 0 {
            write!(f, "; {held} expectation{} held", plural(held))?;
        }
        if failed > 0 { write!(f, ", {failed} FAILED.") } else { write!(f, ".") }
    }
}

/// A line that has just been played, with all that a report needs to know.
pub(super) struct ReportContext<'a> {
    pub played: &'a PlayedLine,
    pub scenario: &'a Scenario,
    pub events: &'a [Event],
    pub engine: &'a Engine,
    pub ids: &'a OrderNames,
}

impl<'a> ReportContext<'a> {
    pub fn ticker(&self, symbol: SymbolId) -> &'a str {
        self.engine.listing(symbol).map_or("?", |listing| listing.ticker.as_str())
    }

    pub fn seat(&self, seat: SeatId) -> &'a str {
        self.engine.seat(seat).map_or("?", |seat| &seat.name)
    }

    pub fn participant(&self, participant: Participant, symbol: SymbolId) -> &'a str {
        let dmm = self.engine.listing(symbol).and_then(|listing| listing.dmm);
        match participant {
            Participant::Book => "Book",
            Participant::Dmm => dmm.map_or("DMM", |dmm| self.seat(dmm)),
            Participant::Broker(seat) => self.seat(seat),
        }
    }

    /// The clock, if this line tried to move it backward.
    pub fn clock_held_at(&self) -> Option<Time> {
        let LineOutcome::Command(Command::Time(asked)) = self.played.outcome else { return None };
        self.engine.clock().filter(|&now| now > asked)
    }
}
