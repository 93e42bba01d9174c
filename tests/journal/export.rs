//! `floorpost export`, and the same from a link.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use floorpost::internals::market::Time;
use floorpost::internals::protocol::{
    Cause, DayChoice, DayNumber, ExportFile, ExportFormat, Refusal, RequestKind, Update,
};
use insta::assert_snapshot;
use tempfile::TempDir;

use crate::bench::xyz;
use crate::restart::{jump, practice};
use crate::stored::Stored;

fn command(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_floorpost"));
    command.args(args.split_whitespace()).current_dir(folder).env("FLOORPOST_DATA_DIR", folder);
    command
}

fn output(folder: &Path, args: &str) -> String {
    let Output { status, stdout, stderr } = command(folder, args).output().unwrap();
    let stdout = String::from_utf8(stdout).unwrap();
    assert!(status.success(), "{args}: {}", String::from_utf8_lossy(&stderr));
    stdout
}

fn files(update: &Update) -> Option<Vec<ExportFile>> {
    if let Update::Export { files } = update { Some(files.clone()) } else { None }
}

#[tokio::test]
async fn a_day_is_exported_while_its_floor_runs_and_the_same_once_it_has_stopped() {
    let mut stored = Stored::busy().await;
    stored.seat("FB1").await.ask(RequestKind::CancelAll { symbol: None }).await.unwrap();
    let tables = |folder: &Path| {
        ["orders", "fills", "positions"]
            .map(|table| output(folder, &format!("export {table}")))
            .join("\n")
    };
    let running = tables(stored.folder.path());
    assert_snapshot!(running);
    assert_eq!(tables(stored.stopped().await.path()), running);
}

#[tokio::test]
async fn all_three_tables_come_together_as_csv_or_json_lines() {
    let folder = Stored::busy().await.stopped().await;
    let (csv, jsonl) =
        (output(folder.path(), "export"), output(folder.path(), "export --format jsonl"));
    let mut csv = csv::Reader::from_reader(csv.as_bytes());
    let header = csv.headers().unwrap().clone();
    assert_eq!(
        csv.records().zip(jsonl.lines()).fold(0, |rows, (record, line)| {
            let object: serde_json::Value = serde_json::from_str(line).unwrap();
            for (column, field) in header.iter().zip(&record.unwrap()) {
                let value = &object[column];
                assert_eq!(
                    field,
                    value.as_str().map_or(
                        value.as_i64().map(|n| n.to_string()).unwrap_or_default(),
                        String::from
                    )
                );
            }
            rows + 1
        }),
        jsonl.lines().count()
    );
    for record in ["order", "fill", "position"] {
        assert!(jsonl.contains(&format!(r#"{{"record":"{record}""#)));
    }
}

#[tokio::test]
async fn a_link_exports_its_own_seat_only() {
    let mut stored = Stored::busy().await;
    let sent = stored
        .seat("M2")
        .await
        .ask_for(RequestKind::Export { format: ExportFormat::Csv, day: Default::default() }, files)
        .await;
    assert_eq!(output(stored.folder.path(), "export --seat m2 --out .").lines().count(), 3);
    for ExportFile { name, text } in sent {
        assert_eq!(std::fs::read_to_string(stored.folder.path().join(name)).unwrap(), text);
        assert!(text.lines().count() > 1 && text.lines().skip(1).all(|row| row.contains(",M2,")));
    }
    let sent = stored
        .seat("EYE")
        .await
        .ask_for(RequestKind::ExportScenario { symbol: xyz(), day: Default::default() }, files)
        .await;
    assert_eq!(sent[0].text, output(stored.folder.path(), "export --scenario xyz"));
}

#[tokio::test]
async fn a_symbols_day_as_a_scenario_gives_the_same_fills_and_a_pipe_may_close_early() {
    let folder = TempDir::new().unwrap();
    let (floor, mut seat, snapshot) = practice(folder.path()).await;
    jump(&mut seat, Time::hms(9, 33, 0)).await;
    floor.stop().await;
    let symbol = snapshot.symbols[1].symbol;
    assert_eq!(output(folder.path(), "export --list").lines().count(), 3);
    for day in [1, 2] {
        let file =
            output(folder.path(), &format!("export --day {day} --scenario {symbol} --out ."));
        let played = output(folder.path(), &format!("run --json {file}"));
        let trades: Vec<serde_json::Value> = played
            .lines()
            .filter(|line| line.contains(r#""trade""#))
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        let fills = output(
            folder.path(),
            &format!("export fills --day {day} --symbol {symbol} --format jsonl"),
        );
        assert!(fills.lines().count() > 3);
        for fill in fills
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            .filter(|fill| fill["venue"].is_null())
        {
            let side = if fill["side"] == "buy" { "buy" } else { "sell" };
            let id = if fill["id"] == 0 { "principal".into() } else { fill["id"].to_string() };
            let same = |trade: &serde_json::Value| {
                trade[side] == *id
                    && (&trade["qty"], &trade["price"]) == (&fill["qty"], &fill["price"])
            };
            assert!(trades.iter().any(same), "{fill}");
        }
    }

    let mut piped = command(folder.path(), &format!("export --day 1 --scenario {symbol}"));
    let mut child = piped.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), vec![]));
}

#[tokio::test]
async fn what_is_not_there_is_named() {
    let (empty, folder) = (TempDir::new().unwrap(), Stored::busy().await.stopped().await);
    for (folder, args, cause) in [
        (&empty, "export", "no stored day"),
        (&folder, "export --date 2020-12-22", "no such day"),
        (&folder, "export --from practice", "no such day"),
        (&folder, "export --out shared.db", "takes a folder"),
        (&folder, "export --seat FB3", "did you mean"),
        (&folder, "export --scenario XYY", "did you mean `XYZ`"),
    ] {
        let Output { status, stdout, stderr } = command(folder.path(), args).output().unwrap();
        assert_eq!((status.code(), stdout), (Some(2), vec![]), "{args}");
        assert!(String::from_utf8_lossy(&stderr).contains(cause), "{args}");
    }
}

#[tokio::test]
async fn a_scenario_that_cannot_be_whole_is_not_begun() {
    let folder = TempDir::new().unwrap();
    let (floor, mut seat, snapshot) = practice(folder.path()).await;
    jump(&mut seat, Time::hms(15, 46, 0)).await;
    floor.stop().await;
    let journal = rusqlite::Connection::open(folder.path().join("practice.db")).unwrap();
    journal.execute_batch("DELETE FROM crowd").unwrap();
    let args = format!("export --scenario {}", snapshot.symbols[0].symbol);
    let Output { status, stdout, .. } = command(folder.path(), &args).output().unwrap();
    assert_eq!((status.code(), stdout), (Some(2), vec![]));
}

#[tokio::test]
async fn a_choice_among_journals_is_remarked_on() {
    let folder = Stored::busy().await.stopped().await;
    let remarks = |args| String::from_utf8(command(folder.path(), args).output().unwrap().stderr);
    assert_eq!(remarks("export fills").unwrap(), "");
    practice(folder.path()).await.0.stop().await;
    assert!(
        remarks("export fills").unwrap().contains("floor's 2020-12-21; --from chooses another")
    );
    assert_eq!(remarks("export fills --from shared").unwrap(), "");
}

#[tokio::test]
async fn once_the_day_has_rolled_the_default_is_the_latest_on_which_seats_traded() {
    let mut stored = Stored::busy().await;
    let first_day = output(stored.folder.path(), "export fills");
    jump(stored.seat("BOSS").await, Time::hms(9, 0, 0)).await;
    assert_eq!(output(stored.folder.path(), "export fills"), first_day);

    let mut name_of = async |date: Option<&str>, day: Option<u64>| {
        let day = DayChoice { date: date.map(|it| it.parse().unwrap()), day: day.map(DayNumber) };
        let seat = stored.seat("M2").await;
        let from = seat.heard.len();
        seat.ask(RequestKind::Export { format: ExportFormat::Csv, day }).await?;
        let sent = seat.wait_from(from, files).await;
        assert!(sent[1].text.lines().skip(1).all(|row| row.contains(",M2,")));
        Ok::<_, Cause>(format!("{} {}", sent[1].name, sent[1].text.lines().count() > 1))
    };
    assert_eq!(name_of(None, None).await.unwrap(), "2020-12-21-fills.csv true");
    assert_eq!(name_of(None, Some(1)).await.unwrap(), "2020-12-21-fills.csv true");
    assert_eq!(name_of(Some("2020-12-22"), None).await.unwrap(), "2020-12-22-fills.csv false");
    assert_eq!(name_of(None, Some(3)).await, Err(Refusal::NoSuchDay.into()));

    // An order makes it a day with orders, and still one without fills.
    stored.enter("M2", "buy 100 9.00").await;
    assert!(output(stored.folder.path(), "export orders").contains("2020-12-22"));
    assert_eq!(output(stored.folder.path(), "export fills"), first_day);
}

#[tokio::test]
async fn seats_that_export_together_each_get_their_own() {
    let (mut stored, seats) = (Stored::busy().await, ["M1", "M2", "FB1", "DMM", "M1"]);
    for seat in seats {
        let ask = RequestKind::Export { format: ExportFormat::Csv, day: DayChoice::default() };
        stored.seat(seat).await.link.requests.send(ask.into()).await.unwrap();
    }
    for name in seats {
        let seat = stored.seat(name).await;
        assert!(seat.wait_from(0, files).await[0].text.contains(&format!(",{name},")));
        assert!(
            !seat
                .heard
                .iter()
                .any(|update| matches!(update, Update::Rejected(it) if it.rule.is_none()))
        );
    }
}
