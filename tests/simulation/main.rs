//! The engine beyond its cases: random days under an auditor and beside a naive model, mirrored
//! scenarios, and a price-time peer.
//!
//! For a long run: `FLOORPOST_SIM_DAYS=100000 FLOORPOST_SIM_SEED=7 cargo test --release --test simulation`.

#[path = "../audit/mod.rs"]
mod audit;
#[path = "../scenarios/corpus.rs"]
mod corpus;
mod day;
mod faults;
mod mirror;
mod model;
mod outcome;
mod peer;
mod search;

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{Command, Event};
use floorpost::internals::script::{
    self, LineOutcome, ReportFormat, Scenario, ScenarioPlayer, Writer,
};

use audit::Auditor;
use day::Style;
use model::Model;
use outcome::Outcome;
use search::search;

/// The place of the first command at fault, and the fault.
type Fault = (usize, String);

/// Applies the commands to a new engine, whose invariants must hold after each, and gives each with
/// its events to `check`.
fn each(
    commands: &[Command],
    mut check: impl FnMut(&Command, &[Event], &Engine) -> Result<(), String>,
) -> Result<(), Fault> {
    let (mut engine, mut events) = (Engine::default(), Vec::new());
    commands.iter().enumerate().try_for_each(|(place, command)| {
        events.clear();
        engine.apply(command, &mut events);
        engine.check_invariants().map_err(|broken| (place, broken.to_string()))?;
        check(command, &events, &engine).map_err(|fault| (place, fault))
    })
}

fn audited(commands: &[Command]) -> Result<(), Fault> {
    let mut auditor = Auditor::default();
    each(commands, |command, events, _| auditor.check(command, events))
}

fn modelled(commands: &[Command]) -> Result<(), Fault> {
    let mut model = Model::default();
    each(commands, |command, events, engine| {
        Outcome::of(events, engine).must_equal(&model.apply(command), "the model")
    })
}

/// The day is written as a scenario, which must run with every expectation holding.
fn rewritten(commands: &[Command]) -> Result<(), Fault> {
    let mut writer = Writer::default();
    each(commands, |command, events, _| {
        writer.command(command);
        writer.outcome(command, events);
        Ok(())
    })?;
    let fault = |cause: String| (commands.len(), cause);
    let scenarios = script::parse("day", &writer.take()).map_err(|it| fault(it.to_string()))?;
    for format in [ReportFormat::Transcript, ReportFormat::Json] {
        let tally = script::run(scenarios.clone(), format, &mut std::io::sink()).unwrap();
        tally.failures.into_iter().next().map_or(Ok(()), |failure| Err(fault(failure)))?;
    }
    Ok(())
}

/// An engine restored from a checkpoint before each command gives the events of one that ran on.
fn restored(commands: &[Command]) -> Result<(), Fault> {
    let mut saved = Engine::default().checkpoint();
    each(commands, |command, events, engine| {
        let (mut second, mut echo) =
            (Engine::restore(&saved).map_err(|it| it.to_string())?, vec![]);
        second.apply(command, &mut echo);
        saved = engine.checkpoint();
        (echo == events)
            .then_some(())
            .ok_or_else(|| format!("restored: {echo:?}\nran on: {events:?}"))
    })
}

/// A checkpoint that is taken while commands go on is of the moment when it was begun.
fn taken_meanwhile(commands: &[Command]) -> Result<(), Fault> {
    let (mut engine, mut events) = (Engine::default(), Vec::new());
    for (place, commands) in (0..).step_by(7).zip(commands.chunks(7)) {
        let at_first = engine.checkpoint();
        engine.begin_checkpoint();
        commands.iter().for_each(|command| engine.apply(command, &mut events));
        if (0..=u16::MAX).find_map(|_| engine.continue_checkpoint(1)) != Some(at_first) {
            return Err((place + commands.len() - 1, "the checkpoint saw a later command".into()));
        }
    }
    Ok(())
}

fn commands_of(scenario: &Scenario) -> Vec<Command> {
    let (mut player, mut engine) = (ScenarioPlayer::new(vec![scenario.clone()]), Engine::default());
    let cues = std::iter::from_fn(|| player.play(&mut engine));
    cues.filter_map(|cue| if let LineOutcome::Command(it) = cue.outcome { Some(it) } else { None })
        .collect()
}

#[test]
fn the_auditor_finds_nothing_in_random_days() {
    search(600, Style::Unclocked, audited);
}

#[test]
fn the_auditor_finds_nothing_in_random_days_by_the_clock() {
    search(600, Style::Clocked, audited);
}

#[test]
fn the_invariants_hold_at_extreme_prices_and_sizes() {
    search(200, Style::Extreme, restored);
}

#[test]
fn the_engine_agrees_with_the_model_on_random_days() {
    search(300, Style::Unclocked, modelled);
}

#[test]
fn a_random_day_written_as_a_scenario_runs_the_same() {
    search(60, Style::Clocked, rewritten);
}

#[test]
fn a_checkpoint_loses_nothing_of_a_random_day() {
    search(30, Style::Clocked, restored);
    search(30, Style::Clocked, taken_meanwhile);
}

#[test]
fn every_written_scenario_passes_the_auditor_the_model_and_checkpoints() {
    let mut faults = Vec::new();
    for scenario in corpus::all() {
        let commands = commands_of(&scenario);
        let by_model = commands.iter().all(Model::covers).then(|| modelled(&commands));
        for (place, fault) in
            [audited(&commands).err(), restored(&commands).err(), by_model.and_then(Result::err)]
                .into_iter()
                .flatten()
        {
            faults.push(format!(
                "{}, {}: {:?}\n{fault}",
                scenario.file, scenario.name, commands[place]
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
