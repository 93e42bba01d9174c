//! How soon the built program answers on a real pseudo-terminal, and what it costs when paused.
//!
//! Times run from our write, or from starting the process, to reading the frame's last byte. It
//! needs Linux, for the time that another process has spent on a core.

#[path = "../replay/made_up.rs"]
mod made_up;
#[path = "../../tests/terminal/pty.rs"]
mod pty;

use std::path::Path;
use std::time::{Duration, Instant};

use jiff::ToSpan;
use jiff::civil::Date;
use pty::{FLOORPOST, Pty, cpu_time};
use tempfile::TempDir;

const KEY_TARGET: Duration = Duration::from_millis(5);
const LAUNCH_TARGET: Duration = Duration::from_millis(100);
const PAUSED_TARGET: f64 = 0.01;

const KEYS: usize = 1_000;
const LAUNCHES: usize = 21;
/// Enough that the replay outlasts the keys.
const DAYS: usize = 60;

/// Keys, each with what its frame shows that the one before did not. None opens a ticket, which
/// reads differently, or is refused, each time that the replay passes through a night.
const ROUND: [(&str, &str); 8] = [
    ("2", "[2 Broker]"),
    ("3", "[3 Tape]"),
    ("4", "[4 Day]"),
    ("1", "[1 DMM]"),
    ("?", "type to search"),
    ("c", "› c"),
    ("a", "› ca"),
    // Escape by its unmistakable name: the bare byte waits to see whether an arrow key follows.
    ("\x1b[27u", "q quit"),
];

const REPORT: &str = "Closing report";

fn main() {
    println!("{:<44} {:>9} {:>9} {:>9} {:>10}", "", "median", "p99", "worst", "of target");
    let home = TempDir::new().unwrap();
    let fresh = |_| launch(TempDir::new().unwrap().path());
    report("launch to first frame, new floor", (0..LAUNCHES).map(fresh).collect(), LAUNCH_TARGET);
    launch(home.path());
    let resumed = (0..LAUNCHES).map(|_| launch(home.path())).collect();
    report("launch to first frame, resumed floor", resumed, LAUNCH_TARGET);
    report("key to frame, 200x60, replay flat out", keys(), KEY_TARGET);

    let mut pty = workstation(&[], home.path());
    pty.wait_for("SSR");
    println!("\nrunning at 1x: {:.2}% of a core", 100.0 * load(&mut pty));
    pty.press(" ");
    pty.wait_for("PAUSED");
    let paused = load(&mut pty);
    println!("paused: {:.3}% of a core, {:.2} of target", 100.0 * paused, paused / PAUSED_TARGET);
}

fn workstation(args: &[&str], home: &Path) -> Pty {
    let mut command = pty::command(FLOORPOST, args, home);
    command.env("COLORTERM", "truecolor");
    Pty::spawn(command, 200, 60)
}

/// To the first frame that has the market on it.
fn launch(home: &Path) -> Duration {
    let start = Instant::now();
    let mut pty = workstation(&[], home);
    pty.wait_for("SSR");
    let taken = pty.last_read - start;
    pty.press("q");
    pty.wait_for_exit();
    taken
}

fn keys() -> Vec<Duration> {
    let (home, days) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    made_up::make_up_a_day(days.path());
    for kind in ["quotes", "trades"] {
        let file = |day: Date| days.path().join(format!("{kind}_{}.gz", day.strftime("%Y%m%d")));
        let first = Date::constant(2020, 12, 4);
        for day in first.series(1.day()).take(DAYS).skip(1) {
            std::fs::hard_link(file(first), file(day)).unwrap();
        }
    }
    let mut pty = workstation(&["replay", days.path().to_str().unwrap()], home.path());
    pty.wait_for("q quit");
    pty.press(":speed max\r");
    pty.wait_for("max");

    let (began, spent) = (Instant::now(), cpu_time(pty.pid()));
    let mut dice = fastrand::Rng::with_seed(1);
    let mut times = Vec::new();
    while times.len() < KEYS {
        for (key, sign) in ROUND {
            // At random, so that keys meet the market's own frames at every stage.
            pty.watch(Duration::from_micros(dice.u64(3_000..12_000)));
            let pressed = Instant::now();
            pty.press(key);
            pty.wait_until(sign, |pty| pty.text().contains(sign) || pty.text().contains(REPORT));
            // The end of each day opens a report, which takes the keys.
            if pty.text().contains(REPORT) {
                pty.press("\x1b[27u1");
                pty.wait_for_no(REPORT);
                break;
            }
            assert!(pty.last_read > pressed, "{sign:?} was there before its key");
            times.push(pty.last_read - pressed);
        }
    }
    let load = (cpu_time(pty.pid()) - spent).div_duration_f64(began.elapsed());
    assert!(load > 0.8 && pty.text().contains("▶ max"), "not flat out: {load}\n{}", pty.text());
    times
}

/// The share of a core that it takes over five seconds.
fn load(pty: &mut Pty) -> f64 {
    let (time, before) = (Duration::from_secs(5), cpu_time(pty.pid()));
    pty.watch(time);
    cpu_time(pty.pid()).saturating_sub(before).div_duration_f64(time)
}

fn report(what: &str, mut times: Vec<Duration>, target: Duration) {
    times.sort();
    let [median, p99, worst] =
        [50, 99, 100].map(|rank| times[(times.len() * rank).div_ceil(100) - 1]);
    let ratio = p99.div_duration_f64(target);
    println!("{what:<44} {median:>9.2?} {p99:>9.2?} {worst:>9.2?} {ratio:>10.2}");
}
