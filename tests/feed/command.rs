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
            {"seat": "DMM", "bought": 0, "sold": 300, "position": -300, "pnl": "-18.00", "fees": "-0.81", "net": "-17.19"},
            {"seat": "FB", "bought": 100, "sold": 0, "position": 100, "pnl": "8.00", "fees": "-0.19", "net": "8.19"},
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

/// What a script comes to in two symbols, of which ZQZ has no auctions.
fn what_if(script: &str) -> Vec<Value> {
    let other = "TIME,EX,SIZE,PRICE,SYMBOL\n10:00:00,N,100,5,ZQZ\n";
    let files = [WRDS_TRADES, WRDS_QUOTES, ("20190314.csv", other), ("if.floor", script)];
    let output = replay(folder(&files).path(), ". --headless --json --script if.floor");
    text(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn every_rejection_is_told_under_the_symbol_of_its_order() {
    let days = what_if(
        "seat FB broker\ntime 11:00\nFB cancel nothing\nFB buy 0 ZQZ 5 id=z\nFB buy 1 QQZ 19
         FB replace z qty=1\nFB print typo\n",
    );
    let rejected = |day: &Value| -> Vec<u64> {
        let events = day["script"]["events"].as_array().unwrap();
        events.iter().filter_map(|event| event["line"].as_u64()).collect()
    };
    assert_eq!((rejected(&days[0]), rejected(&days[1])), (vec![3], vec![4, 6, 7]));
}

#[test]
fn the_close_waits_for_a_scripts_dmm_but_not_for_ever() {
    let close = |lines: &str| what_if(&format!("seat D dmm\nuse QQZ\n{lines}"))[0]["close"].clone();
    assert_eq!(close("time 16:00\nD close 20.20"), "20.20");
    assert_eq!(close("time 15:00\nD close 20.001\ntime 16:03\nD close 20.20"), "20.20");
    assert_eq!(close("time 23:59:59.9\nD close 20.001"), "20.10");
}

#[test]
fn a_script_can_no_more_close_a_symbol_before_the_bell_than_a_seat_can() {
    let day = &what_if("seat D dmm\nuse QQZ\ntime 10:00\nD close 20.20")[0];
    let told = &day["script"]["events"][0];
    assert_eq!(
        (&day["close"], &told["event"], &told["rule"]),
        (&"20.10".into(), &"rejected".into(), &"7.35".into())
    );
}

#[test]
fn a_scripts_cco_is_told_why_it_was_passed_over() {
    let lines = "seat D dmm\nseat M member\nuse QQZ\ntime 11:00\nD buy 100 20.02 cco\nM sell 9000 20.02 ioc iso";
    let events = what_if(lines)[0]["script"]["events"].to_string();
    assert!(events.contains(r#""event":"passed_over""#), "{events}");
}

#[test]
fn the_last_symbol_line_names_the_dmm() {
    let days = what_if(
        "seat D dmm\nseat E dmm\nsymbol QQZ dmm=D\nsymbol QQZ dmm=E\ntime 11:00\nE buy 100 19 cco",
    );
    assert_eq!(days[0]["script"]["events"][0]["event"], "accepted");
}

#[test]
fn a_script_for_another_symbol_is_refused() {
    let folder = folder(&[WRDS_TRADES, ("if.floor", &SCRIPT.replace("QQZ", "QQX"))]);
    let output = replay(folder.path(), "trades.csv --headless --script if.floor");
    assert_eq!(output.status.code(), Some(2));
    assert!(text(&output.stderr).contains("unknown symbol `QQX`; did you mean `QQZ`?"));
}
