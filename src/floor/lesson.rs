//! A lesson: scenarios cut into steps, which a drill plays one key at a time on a floor of its own.

use jiff::civil::Date;

use super::entry::{EntryKind, Origin, RequestDetails};
use super::ledger::Ledger;
use super::{FloorState, Sequence};
use crate::engine::Engine;
use crate::input;
use crate::market::{Command, Role, Seat, SeatId, SymbolId, Time};
use crate::protocol::{Drill, SeatName};
use crate::script::{LineOutcome, Scenario, ScenarioPlayer};

/// Scenarios worked out in advance, so that a drill can go back as easily as forward.
#[derive(Clone, Debug)]
pub struct Lesson {
    title: String,
    /// The seat that the narration speaks to.
    pub pupil: Option<SeatName>,
    /// The first is the set-up, which is played without a key.
    steps: Vec<LessonStep>,
    closing: Vec<String>,
}

/// What one key plays.
#[derive(Clone, Debug, Default)]
struct LessonStep {
    narration: Vec<String>,
    line: String,
    /// It begins a scenario, on an empty floor.
    begins_scenario: bool,
    commands: Vec<Command>,
    outcome: Vec<String>,
    symbol: Option<SymbolId>,
}

impl Lesson {
    pub fn new(title: &str, scenarios: Vec<Scenario>) -> Lesson {
        let (mut player, mut engine) = (ScenarioPlayer::new(scenarios), Engine::default());
        let mut steps = vec![LessonStep { begins_scenario: true, ..LessonStep::default() }];
        let (mut narration, mut symbol, mut setting_up) = (Vec::new(), None, true);
        while let Some(cue) = player.play(&mut engine) {
            let safe = |text: &str| input::safe(text).into_owned();
            narration.extend(cue.line.narration.lines().filter(|text| !text.is_empty()).map(safe));
            let begins = match &cue.outcome {
                LineOutcome::NewScenario => {
                    !std::mem::replace(&mut setting_up, true)
                        || steps.iter().any(|it| !it.commands.is_empty())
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
                let begins_scenario = cue.outcome == LineOutcome::NewScenario;
                // What stands above a `scenario` line introduces the scenario, so it waits for it.
                let narration =
                    if begins_scenario { Vec::new() } else { std::mem::take(&mut narration) };
                steps.push(LessonStep {
                    narration,
                    line: safe(&cue.line.text),
                    begins_scenario,
                    ..LessonStep::default()
                });
            }
            let Some(step) = steps.last_mut() else { continue };
            let tells = match &cue.outcome {
                LineOutcome::Command(command) => {
                    symbol = command.symbol().or(symbol);
                    step.commands.push(command.clone());
                    step.symbol = symbol;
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
                step.outcome.extend(player.sentences(&cue, &engine).iter().map(|text| safe(text)));
            }
        }
        Lesson { title: input::safe(title).into(), pupil: None, steps, closing: narration }
    }

    pub fn steps(&self) -> usize {
        self.steps.len() - 1
    }

    /// The lesson's floor as it stands after `step`.
    pub fn floor_at(&self, step: usize, date: Date) -> FloorState {
        let first = self.steps[..=step].iter().rposition(|it| it.begins_scenario).unwrap_or(0);
        let rest = self.steps[first + 1..].iter().take_while(|it| !it.begins_scenario);
        let mut commands = rest.chain([&self.steps[first]]).flat_map(|it| &it.commands);
        let mut state = FloorState::new(date, Sequence::default());
        if !commands.any(|command| matches!(command, Command::Time(_))) {
            state.ledger.now = Time::OPEN;
        }
        self.steps[first..=step].iter().for_each(|it| play(&mut state, &it.commands));
        if state.ledger.people().next().is_none() {
            // A link needs a seat, even before the scenario has defined one.
            play(
                &mut state,
                &[Command::Seat(Seat::new(SeatId(0), "OBSERVER", Role::Observer).into())],
            );
        }
        state.ledger.changes = Default::default();
        state
    }

    /// Plays `step` on the floor that the step before it left. It says no, and does nothing, if the step
    /// begins a scenario or changes the seats: use [`Lesson::floor_at`] then.
    pub fn play_on(&self, step: usize, state: &mut FloorState) -> bool {
        let step = &self.steps[step];
        let continues = !step.begins_scenario
            && !step.commands.iter().any(|command| matches!(command, Command::Seat(_)));
        if continues {
            play(state, &step.commands);
        }
        continues
    }

    /// The seats of the lesson's floor: the pupil's first, and then the DMMs'.
    pub fn seats(&self, ledger: &Ledger) -> Vec<SeatId> {
        let mut people = Vec::from_iter(ledger.people());
        people.sort_by_key(|account| {
            (Some(account.name) != self.pupil, account.seat.role != Role::Dmm)
        });
        people.iter().map(|account| account.seat.id).collect()
    }

    /// What the screen shows after `step`.
    pub fn describe(&self, step: usize, ledger: &Ledger) -> Drill {
        let (played, next) = (&self.steps[step], self.steps.get(step + 1));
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
        Drill {
            title: self.title.clone(),
            step: count(step),
            steps: count(self.steps()),
            played: (step > 0).then(|| played.line.clone()),
            outcome: played.outcome.clone(),
            narration: next.map_or(&self.closing, |next| &next.narration).clone(),
            next: next.map(|next| next.line.clone()),
            symbol: played
                .symbol
                .and_then(|id| ledger.securities.get(id.index()))
                .map(|security| security.listing.ticker),
            seat: self.pupil.or(acting.map(|account| account.name)),
        }
    }
}

/// Every seat of a lesson counts as a person's, so that all that it does is logged.
fn play(state: &mut FloorState, commands: &[Command]) {
    for command in commands {
        state.apply(command.clone(), Origin::Seat(RequestDetails::default()));
        if let Command::Seat(seat) = command {
            let (limits, options) = Default::default();
            state.enter(EntryKind::Admitted { seat: seat.id, limits, options });
        }
    }
}
