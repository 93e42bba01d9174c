//! `floorpost replay --headless` as a user runs it.

use serde_json::{Value, json};

use crate::samples::*;
use crate::support::*;

const SCRIPT: &str = "seat DMM dmm
seat FB broker
use QQZ
time 09:45:00
FB buy 100 20.02 id=bid
FB buy 100 20.001 id=odd
away 1.00 2.00
time 10:00:40
DMM sell 300 20.04 cco id=c
";

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

#[test]
fn json_is_one_object_for_each_symbol_and_day_and_nothing_else() {
    let unplayed = WRDS_QUOTES.1.replace("QQZ", "ZQZ");
    let folder = folder(&[WRDS_TRADES, WRDS_QUOTES, ("z.csv", &unplayed)]);
    let output = replay(folder.path(), ". --headless --json");
    assert!(output.status.success());
    assert_eq!(
        text(&output.stdout),
        r#"{"symbol":"QQZ","date":"2019-03-14","open":"20.00","close":"20.10","vwap":"20.0625","volume":3600}
{"symbol":"ZQZ","date":"2019-03-14","open":null,"close":null,"vwap":null,"volume":0}
"#
    );
    assert!(text(&output.stderr).contains("QQZ on 2019-03-14: rows cancelled"));
}

#[test]
fn flags_name_and_date_a_file_that_does_not() {
    let folder = folder(&[("x.csv", LOBSTER_MESSAGES.1)]);
    let refused = replay(folder.path(), "x.csv --headless");
    assert_eq!((refused.status.code(), text(&refused.stdout)), (Some(2), ""));
    let output = replay(folder.path(), "x.csv --headless --symbols qqz --date 2019-03-14");
    assert!(text(&output.stdout).contains("QQZ      2019-03-14      20.00      20.05     20.0160"));
}

#[test]
fn a_script_gets_its_fills_reasons_and_pnl() {
    let folder = folder(&[WRDS_TRADES, WRDS_QUOTES, ("if.floor", SCRIPT)]);
    let output = replay(folder.path(), ". --headless --script if.floor");
    insta::assert_snapshot!(text(&output.stdout));
    assert!(text(&output.stderr).contains("if.floor:7: passed over"));

    let output = replay(folder.path(), ". --headless --json --script if.floor");
    let day: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        day["script"]["seats"],
        json!([
            {"seat": "DMM", "bought": 0, "sold": 300, "position": -300, "pnl": "-18.00"},
            {"seat": "FB", "bought": 100, "sold": 0, "position": 100, "pnl": "8.00"},
        ])
    );
}

#[test]
fn the_edition_of_setter_priority_decides_a_fill() {
    // Here NYSE's bid sets the national quote, so under `full` it takes the whole print.
    let quotes = WRDS_QUOTES.1.replace(",T,20.03,", ",T,20.00,");
    let fifteen = format!("rules setter=fifteen\n{SCRIPT}");
    let trades = WRDS_TRADES.1.replace(",200,20.02,", ",300,20.02,");
    let folder = folder(&[
        ("t.csv", &*trades),
        ("q.csv", &quotes),
        ("a.floor", SCRIPT),
        ("b.floor", &fifteen),
    ]);
    for (args, bought) in [("a.floor", 0), ("a.floor --setter fifteen", 100), ("b.floor", 100)] {
        let output = replay(folder.path(), &format!(". --headless --script {args}"));
        assert!(text(&output.stdout).contains(&format!("FB bought {bought} ")), "{args}");
    }
}

#[test]
fn a_script_for_another_symbol_is_refused() {
    let folder = folder(&[WRDS_TRADES, ("if.floor", &SCRIPT.replace("QQZ", "QQX"))]);
    let output = replay(folder.path(), "trades.csv --headless --script if.floor");
    assert_eq!(output.status.code(), Some(2));
    assert!(text(&output.stderr).contains("unknown symbol `QQX`; did you mean `QQZ`?"));
}
