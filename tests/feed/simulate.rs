//! `floorpost simulate`: its files, and how its tape measures against the recorded days'.

use std::path::Path;

use crate::support::{folder, replay};

/// Runs it in a folder, with `--out tape`. Gives the exit status, standard output and standard error.
fn simulate(folder: &Path, args: &str) -> (i32, String, String) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_floorpost"));
    command.current_dir(folder).args(["simulate", "--out", "tape"]).args(args.split_whitespace());
    let (done, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
    (done.status.code().unwrap(), text(done.stdout), text(done.stderr))
}

/// The table that it prints.
pub struct MeasureTable(String);

impl MeasureTable {
    pub fn of(args: &str) -> MeasureTable {
        let (status, out, error) = simulate(tempfile::tempdir().unwrap().path(), args);
        assert_eq!(status, 0, "{error}");
        MeasureTable(out)
    }

    /// Over the recorded days, or over the simulated ones.
    pub fn median(&self, heading: &str, recorded: bool) -> f64 {
        let mut rows = self.0.lines().map(|line| Vec::from_iter(line.split_whitespace()));
        let column = rows.next().unwrap().iter().position(|&it| it == heading).unwrap();
        let rows = rows
            .take_while(|row| !row.is_empty())
            .filter(|row| row.contains(&"recorded") == recorded);
        let mut values = Vec::from_iter(
            rows.map(|row| row[column].trim_end_matches('%').parse::<f64>().unwrap()),
        );
        values.sort_by(f64::total_cmp);
        (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
    }
}

const FLOOR: (&str, &str) =
    ("floor.toml", "[[symbol]]\nticker = \"QQZ.B\"\nclose = 8.35\ntier = 2\n");

#[test]
fn its_tape_replays_to_the_same_totals_and_is_the_same_for_a_seed() {
    let home = folder(&[FLOOR]);
    // The first is a short day, and quotes go from round lots to shares between the two years.
    for date in ["2024-12-24", "2026-11-27"] {
        let args = format!("--floor floor.toml --seed 3 --date {date}");
        let trades = || {
            assert_eq!(simulate(home.path(), &args).0, 0);
            std::fs::read_to_string(home.path().join("tape/trades.csv")).unwrap()
        };
        let written = trades();
        assert!(written == trades());
        let rows =
            written.lines().map(|line| Vec::from_iter(line.split(','))).filter(|row| row[1] == "N");
        let rows = Vec::from_iter(rows);
        let done = replay(home.path(), "tape --headless --json");
        let notes = String::from_utf8_lossy(&done.stderr);
        assert!(notes.lines().all(|note| note.contains("quote sizes are read as")), "{notes}");
        let day: serde_json::Value = serde_json::from_slice(&done.stdout).unwrap();
        assert_eq!(
            day["volume"],
            rows.iter().map(|row| row[5].parse::<u64>().unwrap()).sum::<u64>()
        );
        let (first, last) = (&rows[0], &rows[rows.len() - 1]);
        assert_eq!([first[4], last[4], last[0]], ["O", "6", &format!("{date} 13:00:00.000000")]);
        assert!(day["open"] == first[6] && day["close"] == last[6], "{day}");
    }
}

#[test]
fn it_never_overwrites_real_data_and_names_what_it_cannot_use() {
    let real = "DT,EX,SYMBOL,SIZE,PRICE\n2019-03-14 10:00:00,N,QQZ,100,20\n";
    let none = ("none.toml", "[feed]\nkind = \"none\"\n[[symbol]]\nticker = \"A\"\n");
    let home = folder(&[("tape/trades.csv", real), none]);
    for (args, cause) in [
        ("", "tape/trades.csv: it is not a simulated tape"),
        ("--floor none.toml", "none.toml: its feed must be of kind \"simulated\""),
        ("--like tape", "tape: too little to fit a market to"),
        ("--like nowhere", "nowhere"),
        ("--days 0", "--days"),
    ] {
        let (status, _, error) = simulate(home.path(), args);
        assert!(status == 2 && error.contains(cause), "{args}: {error}");
    }
    assert_eq!(std::fs::read_to_string(home.path().join("tape/trades.csv")).unwrap(), real);
    assert_eq!(std::fs::read_dir(home.path().join("tape")).unwrap().count(), 1);
}

#[test]
#[ignore = "slow without --release"]
fn on_every_seed_the_median_symbol_day_looks_like_a_real_one() {
    for seed in 1..=10 {
        let table = MeasureTable::of(&format!("--seed {seed} --date 2026-03-02"));
        for (heading, range) in [
            ("adverse", 0.7..1.9),
            ("signs", 0.14..0.75),
            ("signs-10", 0.01..0.4),
            ("kurtosis", 5.0..40.0),
            ("spells", 0.2..0.7),
            ("close", 10.0..40.0),
        ] {
            assert!(range.contains(&table.median(heading, false)), "{heading}:\n{}", table.0);
        }
        let [first, noon, last] = ["first", "noon", "last"].map(|it| table.median(it, false));
        assert!(first > noon && last > noon, "{}", table.0);
    }
}
