//! The command's arguments, its input and what it keeps.

use std::fs;

use serde_json::{Value, json};

use crate::bot::{bid, made_up_day, messages, of_type, run};

fn lines(requests: &[Value]) -> Vec<u8> {
    requests.iter().flat_map(|request| format!("{request}\n").into_bytes()).collect()
}

#[test]
fn the_same_input_gives_the_same_bytes_and_another_seed_others() {
    let input = lines(&[
        json!({"type": "options", "auto_quotes": true}),
        json!({"type": "subscribe", "symbols": ["ACME"]}),
        json!({"type": "advance", "to": "10:30:01", "until": ["fill"]}),
        json!({"type": "advance", "to": "10:30:01"}),
        json!({"type": "cancel_all"}),
        json!({"type": "unsubscribe", "symbols": ["ACME"]}),
    ]);
    let folder = made_up_day();
    let play = |more| run(&folder, &format!("backtest --role dmm --symbols ACME {more}"), &input);
    let first = play("");
    let heard = messages(&first);
    assert!(!of_type(&heard, "fill").is_empty());
    assert!(heard.iter().zip(1..).all(|(message, seq)| message["seq"] == seq));
    assert!(first.stdout == play("--keep").stdout && first.stdout != play("--seed 2").stdout);
}

#[test]
fn a_bad_line_is_rejected_and_the_next_is_read() {
    let mut input = "\u{feff}{\"type\":\"heartbeat\"}\r\n\n  \nnonsense\n".as_bytes().to_vec();
    input.extend(b"\xff\xfe\n".iter().chain(&[b'x'; 200_000]).chain(b"\n"));
    input.extend(lines(&[
        json!({"type": "advance", "ref": "a", "to": "25:00"}),
        json!({"type": "advance", "ref": "b", "to": "10:00", "untill": []}),
    ]));
    input.extend(br#"{"type":"advance","ref":"c","to":"10:00"}"#);
    let heard = messages(&run(&made_up_day(), "backtest .", &input));
    let rejections = of_type(&heard, "rejected");
    let causes = ["not JSON", "not UTF-8", "65536 bytes", "field `to`", "did you mean `until`"];
    assert_eq!(rejections.len(), causes.len());
    for (rejection, cause) in rejections.iter().zip(causes) {
        assert_eq!(rejection["reason"], "malformed");
        assert!(rejection["text"].as_str().unwrap().contains(cause), "{rejection}");
    }
    assert_eq!(of_type(&heard, "accepted")[0]["ref"], "c");
}

#[test]
fn bad_arguments_end_with_status_2_and_no_output() {
    for (arguments, cause) in [
        ("--role observer", "dmm, broker, member"),
        ("--latency soon", "5ms"),
        ("--symbols ACNE", "did you mean `ACME`"),
        ("--date 2026-12-25", "closed"),
        ("nowhere", "nowhere"),
        (". --date 2019-03-15", "2019-03-15"),
        ("--fees nowhere.toml", "nowhere.toml"),
    ] {
        let output = run(&made_up_day(), &format!("backtest {arguments}"), b"");
        let error = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{arguments}");
        assert!(error.contains(cause), "{arguments}: {error}");
    }
}

#[test]
fn a_day_is_kept_only_on_request_and_exports_the_verdict_of_its_report() {
    let folder = made_up_day();
    fs::write(folder.path().join(".fees.toml"), "[fees]\nadd = -0.002").unwrap();
    let input = lines(&[json!({"type": "advance", "to": "09:45"}), bid(400, "20.01")]);
    messages(&run(&folder, "backtest .", &input));
    assert!(!folder.path().join(".data").exists());

    let report =
        messages(&run(&folder, "backtest . --keep --fees .fees.toml", &input)).pop().unwrap();
    let total = report["verdict"]["total"].as_object().unwrap();
    assert_eq!((&total["filled"], &total["fees"]), (&json!(400), &json!("-0.80")));
    let exported = messages(&run(&folder, "export verdict --format jsonl", b""));
    assert!(total.iter().all(|(field, value)| exported[0][field] == *value), "{}", exported[0]);
    let fills = messages(&run(&folder, "export fills --from backtest --format jsonl", b""));
    assert_eq!([&fills[0]["national_bid"], &fills[0]["national_offer"]], ["20.01", "20.05"]);
}

#[test]
fn the_rules_are_those_asked_for() {
    let arguments = "backtest . --setter fifteen --alo cancel --allocation time";
    let floor = messages(&run(&made_up_day(), arguments, b""))[0]["floor"].take();
    assert_eq!(
        floor["editions"],
        json!({"alo": "cancel", "setter": "fifteen", "allocation": "time"})
    );
    assert_eq!([&floor["runs_floor"], &floor["exports"]], [false, false]);
}
