//! How fast a headless replay runs, from packed files to figures, and how fast the crowd plays.
//!
//! It makes up a day of TAQ data, and also replays the folders in `FLOORPOST_TEST_DATA` if that is
//! set. The target is a million ticks a second.

mod made_up;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use floorpost::internals::feed::{Crowd, Feed, Recording, Replay, Selection, invented_stocks};
use floorpost::internals::floor::Headless;
use floorpost::internals::market::Time;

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
    let (mut replay, mut floor) = (Replay::new(recording), Headless::default());
    let mut next = replay.start().0;
    while let Some(date) = next {
        floor.begin_day(&mut replay, date, Time::PRE_SESSION).unwrap();
        floor.play_until(Time::hms(17, 0, 0), &mut replay).unwrap();
        assert!(
            replay.symbols_on(date).iter().all(|day| floor.figures(day.ticker).vwap().is_some())
        );
        next = replay.day_after(date);
    }
    (ticks, read, start.elapsed() - read)
}

fn crowd_to_the_close(seed: u64) -> Duration {
    let (mut crowd, mut floor) = (Crowd::new(seed, &invented_stocks()), Headless::default());
    let (start, mid_morning) = (Instant::now(), crowd.start().1);
    floor.begin_day(&mut crowd, jiff::civil::date(2020, 12, 4), mid_morning).unwrap();
    floor.play_until(Time::CLOSE, &mut crowd).unwrap();
    start.elapsed()
}
