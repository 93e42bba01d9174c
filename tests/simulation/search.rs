//! Plays random days past a check, and reports a failure as the shortest scenario that shows it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use floorpost::internals::engine::Engine;
use floorpost::internals::market::Command;
use floorpost::internals::script::Writer;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::Fault;
use crate::day::{Day, Style};

/// A check of a whole day.
pub type Check = fn(&[Command]) -> Result<(), Fault>;

/// Runs `quick` days, or as many as `FLOORPOST_SIM_DAYS` says, from the seed `FLOORPOST_SIM_SEED`.
pub fn search(quick: u32, style: Style, check: Check) {
    let setting = |name| std::env::var(name).ok().map(|it| it.parse::<u32>().expect(name));
    let mut runner = TestRunner::new(Config {
        cases: setting("FLOORPOST_SIM_DAYS").unwrap_or(quick),
        rng_seed: RngSeed::Fixed(setting("FLOORPOST_SIM_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    });
    let days = (any::<u64>(), vec(any::<u64>(), 40..160));
    let verdict = runner.run(&days, |(seed, moves)| {
        check(&commands(seed, &moves, style)).map_err(|(_, fault)| TestCaseError::fail(fault))
    });
    if let Err(TestError::Fail(_, (seed, moves))) = &verdict {
        panic!("\n{}", shortest(commands(*seed, moves, style), check));
    }
    verdict.unwrap();
}

fn commands(seed: u64, moves: &[u64], style: Style) -> Vec<Command> {
    let ((mut day, mut commands), mut engine) = (Day::new(seed, style), Engine::default());
    commands.iter().for_each(|command| engine.apply(command, &mut Vec::new()));
    for &seed in moves {
        let command = day.next(seed, &engine);
        // A panic is the check's to find, with the commands that lead to it.
        let applied = catch_unwind(AssertUnwindSafe(|| engine.apply(&command, &mut Vec::new())));
        commands.push(command);
        if applied.is_err() {
            break;
        }
    }
    commands
}

/// Drops commands for as long as the check still fails. Dropping seeds would not do, since each
/// one's command depends on those before it.
fn shortest(mut commands: Vec<Command>, check: Check) -> String {
    let fault = |commands: &[Command]| {
        catch_unwind(|| check(commands).err()).unwrap_or(Some((commands.len(), "a panic".into())))
    };
    let (mut place, mut shrank) = (commands.len(), true);
    while place > 0 || std::mem::take(&mut shrank) {
        place = place.checked_sub(1).unwrap_or(commands.len() - 1);
        let mut fewer = commands.clone();
        if !matches!(fewer.remove(place), Command::Seat(_) | Command::List(_))
            && let Some((at, _)) = fault(&fewer)
        {
            fewer.truncate(at + 1);
            (place, commands, shrank) = (place.min(fewer.len()), fewer, true);
        }
    }
    let mut writer = Writer::default();
    commands.iter().for_each(|command| writer.command(command));
    writer.comment(&fault(&commands).unwrap_or_default().1);
    writer.take()
}
