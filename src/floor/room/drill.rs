//! Drills: a scenario played a line at a time, on a floor of its own, while the real one waits.

use super::Room;
use crate::engine::Engine;
use crate::floor::audience::LinkId;
use crate::floor::entry::{Act, Asked, Origin};
use crate::floor::sight::Sight;
use crate::floor::state::{Record, State};
use crate::input;
use crate::market::{Command, Role, Seat, SeatId, SymbolId, Time};
use crate::protocol::{Drill, Refusal, SeatName, Update};
use crate::script::{DRILLS, LineOutcome, Scenario, ScenarioPlayer};

/// Scenarios worked out in advance, so that a drill can go back as easily as forward.
#[derive(Clone, Debug)]
pub struct Lesson {
    title: String,
    /// The seat that the narration speaks to.
    pupil: Option<SeatName>,
    /// The first is the set-up, which is played without a key.
    beats: Vec<Beat>,
    closing: Vec<String>,
}

/// What one key plays.
#[derive(Clone, Debug, Default)]
struct Beat {
    narration: Vec<String>,
    line: String,
    /// It begins a scenario, on an empty floor.
    afresh: bool,
    commands: Vec<Command>,
    outcome: Vec<String>,
    symbol: Option<SymbolId>,
}

impl Lesson {
    pub fn new(title: &str, scenarios: Vec<Scenario>) -> Lesson {
        let (mut player, mut engine) = (ScenarioPlayer::new(scenarios), Engine::default());
        let mut beats = vec![Beat { afresh: true, ..Beat::default() }];
        let (mut narration, mut symbol, mut setting_up) = (Vec::new(), None, true);
        while let Some(cue) = player.play(&mut engine) {
            let safe = |text: &str| input::safe(text).into_owned();
            narration.extend(cue.line.narration.lines().filter(|text| !text.is_empty()).map(safe));
            let begins = match &cue.outcome {
                LineOutcome::NewScenario => {
                    !std::mem::replace(&mut setting_up, true)
                        || beats.iter().any(|beat| !beat.commands.is_empty())
                }
                LineOutcome::Command(command) => {
                    setting_up &= cue.set_up
                        || matches!(
                            command,
                            Command::Rules(_) | Command::Seat(_) | Command::List(_)
                        );
                    !setting_up
                }
                _ => false,
            };
            if begins {
                let afresh = cue.outcome == LineOutcome::NewScenario;
                // What stands above a `scenario` line introduces the scenario, so it waits for it.
                let narration = if afresh { Vec::new() } else { std::mem::take(&mut narration) };
                beats.push(Beat {
                    narration,
                    line: safe(&cue.line.text),
                    afresh,
                    ..Beat::default()
                });
            }
            let Some(beat) = beats.last_mut() else { continue };
            let tells = match &cue.outcome {
                LineOutcome::Command(command) => {
                    symbol = command.symbol().or(symbol);
                    beat.commands.push(command.clone());
                    beat.symbol = symbol;
                    begins
                }
                LineOutcome::Select(selected) => {
                    symbol = Some(*selected);
                    false
                }
                LineOutcome::Expected(verdict) => !verdict.held,
                LineOutcome::NewScenario | LineOutcome::Book(_) => false,
            };
            if tells {
                beat.outcome.extend(player.sentences(&cue, &engine).iter().map(|text| safe(text)));
            }
        }
        Lesson { title: input::safe(title).into(), pupil: None, beats, closing: narration }
    }

    /// The beats of the scenario that `step` is in: those played, and the whole of it.
    fn scenario_at(&self, step: usize) -> (&[Beat], &[Beat]) {
        let first = self.beats[..=step].iter().rposition(|beat| beat.afresh).unwrap_or(0);
        let length = 1 + self.beats[first + 1..].iter().take_while(|beat| !beat.afresh).count();
        (&self.beats[first..=step], &self.beats[first..first + length])
    }
}

pub(super) struct Running {
    lesson: Lesson,
    step: usize,
    /// The floor that was set aside, and how its links sat.
    pub floor: State,
    seating: Vec<(LinkId, Vec<SeatId>, Sight)>,
}

fn play(state: &mut State, beat: &Beat) {
    for command in &beat.commands {
        state.apply(command.clone(), Origin::Seat(Asked::default()));
        if let Command::Seat(seat) = command {
            state.enter(Act::Admitted {
                seat: seat.id,
                limits: Default::default(),
                options: Default::default(),
            });
        }
    }
}

impl Room {
    pub(super) fn begin_drill_named(&mut self, name: &str) -> Result<(), Refusal> {
        let drill = DRILLS
            .iter()
            .find(|drill| self.offers_drills && drill.name == name)
            .ok_or(Refusal::NoSuchDrill)?;
        let pupil = Some(SeatName::lossy(drill.seat));
        self.begin_drill(Lesson { pupil, ..Lesson::new(drill.title, drill.scenarios()) });
        Ok(())
    }

    pub(super) fn begin_drill(&mut self, lesson: Lesson) {
        self.drill = Some(match self.drill.take() {
            Some(running) => Running { lesson, step: 0, ..running },
            None => {
                let empty = State::new(self.state.ledger.date, Record::default());
                let viewers = self.audience.viewers.iter();
                let seating = viewers
                    .map(|(&link, viewer)| (link, viewer.seats.clone(), viewer.sight))
                    .collect();
                Running {
                    lesson,
                    step: 0,
                    floor: std::mem::replace(&mut self.state, empty),
                    seating,
                }
            }
        });
        self.stage();
    }

    /// Builds the drill's floor as it stands at its step, and gives every link all of its seats.
    fn stage(&mut self) {
        let Some(Running { lesson, step, floor, .. }) = &self.drill else { return };
        let (played, whole) = lesson.scenario_at(*step);
        let mut state = State::new(floor.ledger.date, Record::default());
        if !whole
            .iter()
            .flat_map(|beat| &beat.commands)
            .any(|command| matches!(command, Command::Time(_)))
        {
            state.ledger.now = Time::OPEN;
        }
        played.iter().for_each(|beat| play(&mut state, beat));
        if state.ledger.people().next().is_none() {
            // A link needs a seat. The scenario's own first one will stage the drill again.
            let seat = Seat::new(SeatId(0), "OBSERVER", Role::Observer);
            play(
                &mut state,
                &Beat { commands: vec![Command::Seat(seat.into())], ..Beat::default() },
            );
        }
        state.ledger.changes = Default::default();
        let mut people: Vec<_> = state.ledger.people().collect();
        people.sort_by_key(|account| {
            (Some(account.name) != lesson.pupil, account.seat.role != Role::Dmm)
        });
        let seats: Vec<SeatId> = people.iter().map(|account| account.seat.id).collect();
        self.state = state;
        self.links().into_iter().for_each(|link| self.reseat(link, seats.clone(), Sight::All));
    }

    fn reseat(&mut self, link: LinkId, seats: Vec<SeatId>, sight: Sight) {
        if let Some(mut viewer) = self.audience.remove(link) {
            (viewer.seats, viewer.sight) = (seats, sight);
            self.audience.add(link, viewer);
            self.send_snapshot(link);
        }
    }

    pub(super) fn step(&mut self) -> Result<(), Refusal> {
        let running = self.drill.as_mut().ok_or(Refusal::NoDrill)?;
        let beat = running.lesson.beats.get(running.step + 1).ok_or(Refusal::DrillOver)?;
        running.step += 1;
        if beat.afresh || beat.commands.iter().any(|command| matches!(command, Command::Seat(_))) {
            self.stage();
        } else {
            play(&mut self.state, beat);
            self.tell();
            self.links()
                .into_iter()
                .for_each(|link| self.send(link, self.drill_info().map(Update::Drill)));
        }
        Ok(())
    }

    pub(super) fn step_back(&mut self) -> Result<(), Refusal> {
        let running = self.drill.as_mut().ok_or(Refusal::NoDrill)?;
        running.step = running.step.checked_sub(1).ok_or(Refusal::DrillOver)?;
        self.stage();
        Ok(())
    }

    /// Says whether there was a drill to leave.
    pub(super) fn leave_drill(&mut self) -> bool {
        let Some(Running { floor, seating, .. }) = self.drill.take() else { return false };
        self.state = floor;
        seating.into_iter().for_each(|(link, seats, sight)| self.reseat(link, seats, sight));
        true
    }

    pub(super) fn drill_info(&self) -> Option<Drill> {
        let Running { lesson, step, .. } = self.drill.as_ref()?;
        let (ledger, played, next) =
            (&self.state.ledger, lesson.beats.get(*step)?, lesson.beats.get(step + 1));
        let count = |steps: usize| u32::try_from(steps).unwrap_or(u32::MAX);
        let acting = played.commands.last().and_then(|command| match *command {
            Command::Order { seat, .. }
            | Command::Cross { seat, .. }
            | Command::Open { seat, .. }
            | Command::Close { seat, .. } => ledger
                .accounts
                .get(seat.index())
                .filter(|account| account.seat.role != Role::Member),
            _ => None,
        });
        Some(Drill {
            title: lesson.title.clone(),
            step: count(*step),
            steps: count(lesson.beats.len() - 1),
            played: (*step > 0).then(|| played.line.clone()),
            outcome: played.outcome.clone(),
            narration: next.map_or(&lesson.closing, |next| &next.narration).clone(),
            next: next.map(|next| next.line.clone()),
            symbol: played
                .symbol
                .and_then(|id| ledger.securities.get(id.index()))
                .map(|security| security.listing.ticker),
            seat: lesson.pupil.or(acting.map(|account| account.name)),
        })
    }
}
