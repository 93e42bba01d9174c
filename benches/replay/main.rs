//! How fast a headless replay runs, from packed files to figures, and how fast the crowd plays.
//!
//! It makes up a day of TAQ data, and also replays the folders in `FLOORPOST_TEST_DATA` if that is
//! set. The target is a million ticks a second.

mod made_up;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use floorpost::internals::feed::{Crowd, Feed, Recording, Replay, Selection, invented_stocks};
use floorpost::internals::floor::{Floor, Keep, Plan};
use floorpost::internals::market::{ClosingBell, Time};

const TARGET: f64 = 1e6;
const RUNS: usize = 5;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    made_up::make_up_a_day(folder.path());
    let mut sources = vec![("made-up TAQ", folder.path().to_owned())];
    if let Some(data) = std::env::var_os("FLOORPOST_TEST_DATA").map(PathBuf::from) {
        sources.extend(["lean", "taq", "lobster"].map(|name| (name, data.join(name))));
    }
    println!(
        "{:<12} {:>10} {:>8} {:>8} {:>12} {:>10}",
        "", "ticks", "read", "play", "ticks/s", "of target"
    );
    for (name, path) in sources {
        let mut runs: Vec<_> = (0..RUNS).map(|_| replay(&path)).collect();
        runs.sort_by_key(|&(_, read, play)| read + play);
        let (ticks, read, play) = runs[RUNS / 2];
        let rate = ticks as f64 / (read + play).as_secs_f64();
        println!(
            "{name:<12} {ticks:>10} {read:>8.0?} {play:>8.0?} {rate:>12.0} {:>10.2}",
            rate / TARGET
        );
    }
    let mut jumps: Vec<_> = (0..RUNS as u64).map(crowd_to_the_close).collect();
    jumps.sort();
    println!("the crowd, six symbols from mid-morning to the close: {:.0?}", jumps[RUNS / 2]);
}

/// The ticks, and the time to read and to play them.
fn replay(path: &Path) -> (u64, Duration, Duration) {
    let start = Instant::now();
    let temp_dir = std::env::temp_dir();
    let recording =
        Recording::load(&[path.into()], &Selection::default(), &temp_dir, &mut |_, _| {}).unwrap();
    let (ticks, read) = (recording.days().iter().map(|day| day.rows()).sum(), start.elapsed());
    let mut replay = Replay::new(recording);
    let mut floor = headless(&mut replay, Time::PRE_SESSION);
    loop {
        floor.run_until(Time::hms(17, 0, 0), &mut replay).unwrap();
        let ledger = &floor.state.ledger;
        let traded =
            |ticker| ledger.security(ledger.listed(ticker).unwrap()).totals().vwap.is_some();
        assert!(replay.symbols_on(ledger.date).iter().all(|day| traded(day.ticker)));
        let Some(date) = replay.day_after(ledger.date) else { break };
        floor.begin_day(date, &mut replay).unwrap();
    }
    (ticks, read, start.elapsed() - read)
}

fn crowd_to_the_close(seed: u64) -> Duration {
    let mut crowd = Crowd::new(seed, &invented_stocks());
    let (start, mid_morning) = (Instant::now(), crowd.start().1);
    headless(&mut crowd, mid_morning).run_until(ClosingBell::USUAL.time(), &mut crowd).unwrap();
    start.elapsed()
}

fn headless(feed: &mut dyn Feed, start: Time) -> Floor {
    let plan = Plan { start, ..Plan::new(jiff::civil::date(2020, 12, 4)) };
    Floor::headless(&plan, Keep::Nothing, feed).unwrap()
}
