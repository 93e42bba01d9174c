//! The scenario language and `floorpost run`, and every written scenario's expectations.

mod command;
mod corpus;
mod language;

use std::collections::BTreeMap;

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{Command, Seat};
use floorpost::internals::script::{
    self, DRILLS, LineOutcome, ReportFormat, Scenario, ScenarioPlayer,
};

const FLOOR: &str = "symbol XYZ dmm=D close=10.00\nseat D dmm\nseat F broker\nseat M member\n";

/// The seats that a scenario makes, each as last defined.
fn seats(scenario: &Scenario) -> Vec<Seat> {
    let (mut player, mut engine) = (ScenarioPlayer::new(vec![scenario.clone()]), Engine::default());
    let mut by_id = BTreeMap::new();
    while let Some(cue) = player.play(&mut engine) {
        if let LineOutcome::Command(Command::Seat(seat)) = cue.outcome {
            by_id.insert(seat.id, *seat);
        }
    }
    by_id.into_values().collect()
}

/// Every scenario must expect something, and all that it expects must hold.
fn all_hold(scenarios: Vec<Scenario>) {
    let mut failures = Vec::new();
    for scenario in scenarios {
        let title = format!("{}, {}", scenario.file, scenario.name);
        let tally =
            script::run(vec![scenario], ReportFormat::Transcript, &mut std::io::sink()).unwrap();
        assert!(tally.held + tally.failures.len() > 0, "{title} expects nothing");
        failures.extend(tally.failures);
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_case_drill_and_example_holds() {
    all_hold(corpus::all());
}

#[test]
fn every_drill_is_built_in_and_narrates_each_step() {
    assert_eq!(DRILLS.len(), corpus::files("drills", "floor").len());
    for drill in DRILLS {
        let [scenario] = &drill.scenarios()[..] else {
            panic!("{} is not one scenario", drill.name)
        };
        assert_eq!(scenario.name, drill.title);
        assert!(seats(scenario).iter().any(|seat| seat.name == drill.seat));
        let heading = scenario.lines().next().unwrap().number;
        let mut steps =
            scenario.lines().filter(|it| it.number >= heading && !it.text.starts_with("expect"));
        assert!(steps.all(|line| !line.narration.is_empty()), "{}", drill.name);
    }
}
