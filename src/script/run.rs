//! Runs scenarios from end to end, and reports as it goes.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::ids::Ids;
use super::player::{Cue, Cued, Player};
use super::scenario::Scenario;
use super::{json, transcript};
use crate::engine::Engine;
use crate::market::{Command, Event, Participant, SeatId, SymbolId, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Transcript,
    Json,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub scenarios: usize,
    pub held: usize,
    /// For each expectation that failed: its file and line, and expected beside actual.
    pub failures: Vec<String>,
}

pub fn run(scenarios: Vec<Scenario>, format: Format, out: &mut impl Write) -> io::Result<Tally> {
    let (mut player, mut engine) = (Player::new(scenarios), Engine::default());
    let (mut tally, mut transcript) = (Tally::default(), transcript::Transcript::default());
    while let Some(cue) = player.play(&mut engine) {
        let played = player.played(&cue, &engine);
        tally.count(&cue, played.scenario);
        match format {
            Format::Transcript => transcript.write(&played, out)?,
            Format::Json => json::write(&played, out)?,
        }
    }
    if format == Format::Transcript {
        writeln!(out, "\n{tally}")?;
    }
    Ok(tally)
}

impl Tally {
    fn count(&mut self, cue: &Cue, scenario: &Scenario) {
        match &cue.act {
            Cued::Afresh => self.scenarios += 1,
            Cued::Expected(verdict) if verdict.held => self.held += 1,
            Cued::Expected(verdict) => self.failures.push(format!(
                "{}:{}: expected `{}`, but found `{}`",
                scenario.file, cue.line.number, verdict.expected, verdict.actual
            )),
            _ => {}
        }
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        write!(f, "{} scenario{} run", self.scenarios, plural(self.scenarios))?;
        match (self.held, self.failures.len()) {
            (0, 0) => write!(f, "."),
            (held, 0) => write!(f, "; {held} expectation{} held.", plural(held)),
            (held, failed) => {
                write!(f, "; {held} expectation{} held, {failed} FAILED.", plural(held))
            }
        }
    }
}

/// A line that has just been played, with all that a report needs to know.
pub(super) struct Played<'a> {
    pub cue: &'a Cue,
    pub scenario: &'a Scenario,
    pub events: &'a [Event],
    pub engine: &'a Engine,
    pub ids: &'a Ids,
}

impl<'a> Played<'a> {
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

    /// Where the clock stands, if this line asked in vain for an earlier time.
    pub fn clock_held_at(&self) -> Option<Time> {
        let Cued::Command(Command::Time(asked)) = self.cue.act else { return None };
        self.engine.clock().filter(|&now| now > asked)
    }
}
