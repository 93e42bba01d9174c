//! `floorpost run` as its users call it: files, standard input, `--json` and exit statuses.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::FLOOR;

fn start(args: &[&str], input: &[u8]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_floorpost"));
    command.arg("run").args(args).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child
}

/// The exit status, standard output and standard error.
fn run(args: &[&str], input: impl AsRef<[u8]>) -> (i32, String, String) {
    let done = start(args, input.as_ref()).wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (done.status.code().unwrap(), text(done.stdout), text(done.stderr))
}

fn objects(lines: &str) -> Vec<Value> {
    let (_, out, _) = run(&["--json", "-"], format!("{FLOOR}{lines}"));
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Whether some object has all these fields.
fn has(objects: &[Value], fields: &Value) -> bool {
    let fields = fields.as_object().unwrap();
    objects.iter().any(|object| fields.iter().all(|(key, value)| object.get(key) == Some(value)))
}

#[test]
fn json_keeps_its_released_events_and_fields() {
    let objects = objects(
        "away 10.00x100 10.10 venue=P\nD buy 200 10.01 id=a\nM sell 400 10.00 id=b\n\
         M cancel b\nM cancel b\nF buy 100 10.02 hidden\nD sell 300 10.05 id=c\nbook\nD open\n",
    );
    for fields in [
        json!({"line": 6, "event": "accepted", "id": "a"}),
        json!({"line": 7, "event": "trade", "symbol": "XYZ", "qty": 200, "price": "10.01",
            "buy": "a", "sell": "b", "rule": "7.37(b)(1)(B)"}),
        json!({"line": 7, "event": "routed", "id": "b", "qty": 100, "price": "10.00", "venue": "P"}),
        json!({"line": 8, "event": "cancelled", "id": "b", "qty": 100, "rule": "7.31",
            "reason": "cancelled by its seat"}),
        json!({"line": 9, "event": "rejected", "id": "b", "rule": "7.31"}),
        json!({"line": 12, "event": "book", "symbol": "XYZ", "bid": null,
            "offer": {"price": "10.05", "qty": 300}, "parts": [
            {"id": "#10", "side": "buy", "marked": "buy", "qty": 100, "working": "10.02", "display": null},
            {"id": "c", "side": "sell", "marked": "sell", "qty": 300, "working": "10.05", "display": "10.05"},
        ]}),
        json!({"line": 13, "event": "rejected", "id": null, "rule": "7.35"}),
    ] {
        assert!(has(&objects, &fields), "{fields} is not among {objects:#?}");
    }
    assert!(objects.iter().all(|object| object["line"].is_u64() && object["event"].is_string()));
}

#[test]
fn events_belong_to_the_market_line_that_caused_them() {
    let objects = objects(
        "away 10.00 10.03\nM buy 100 10.06 hidden id=a\nF sell 100 10.05 id=b\naway 10.00 10.10\n\
         time 15:00:00\nM buy 100 9.00 id=c\ntime 14:00:00\ntime 16:00:00\n",
    );
    assert!(has(&objects, &json!({"line": 8, "event": "trade", "buy": "a", "sell": "b"})));
    assert!(has(&objects, &json!({"line": 11, "event": "clock_held", "time": "15:00:00"})));
    assert!(has(&objects, &json!({"line": 12, "event": "cancelled", "id": "c", "rule": "7.34"})));
}

#[test]
fn the_transcript_gives_reasons_rules_and_the_wheel() {
    let lines = "away 10.00 10.10\nD buy 100 10.02 cco id=c\nM buy 300 10.00 id=m\n\
                 F buy 300 10.00 id=f\nM sell 300 10.00 id=s # a large seller\nbook\nM buy 0 1\n";
    let (status, out, _) = run(&["-"], format!("{FLOOR}{lines}"));
    assert_eq!(status, 0);
    insta::assert_snapshot!(out);
}

#[test]
fn a_failed_expectation_shows_both_sides_and_the_run_goes_on() {
    let lines = format!("{FLOOR}M buy 100 10.00 id=a\nexpect gone a\nexpect bbo 10.00x100 -\n");
    let (status, out, err) = run(&["-"], &lines);
    assert_eq!(status, 1);
    assert!(out.contains("expected: gone a\n") && out.contains("actual:   rests a 100@10.00\n"));
    assert!(out.ends_with("1 expectation held, 1 FAILED.\n"), "{out}");
    assert!(err.contains("standard input:6: expected `gone a`"), "{err}");
    assert_eq!(run(&["--json", "-"], &lines).0, 1);
}

#[test]
fn a_fault_in_any_file_means_that_nothing_runs() {
    let (status, out, err) = run(&["drill:cco", "-"], format!("{FLOOR}M buy 100 10.00 hiden\n"));
    assert_eq!((status, out.as_str()), (2, ""));
    assert!(err.contains("standard input:5: unknown order word `hiden`; did you mean `hidden`?"));
    let (status, _, err) = run(&["no-such.floor"], "");
    assert!(status == 2 && err.contains("no-such.floor: there is no such file"), "{err}");
}

#[test]
fn a_file_saved_on_windows_reads_like_a_clean_one() {
    let clean = format!("{FLOOR}M buy 100 10.00 id=é\nbook\n");
    let saved = format!("\u{feff}{}", clean.replace('\n', " \r\n"));
    let saved: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(run(&["--json", "-"], saved), run(&["--json", "-"], clean));
}

#[test]
fn output_piped_into_head_ends_quietly() {
    let mut child = start(&["-"], format!("{FLOOR}{}", "M buy 1 1\n".repeat(20_000)).as_bytes());
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success() && done.stderr.is_empty());
}

#[test]
fn events_cite_the_filings_own_paragraphs() {
    let utp =
        "symbol U utp close=10.00\nM buy 100 10.05\nhalt\naway 10.00 10.04\nresume\nbands 9 11";
    for (lines, event, rule) in [
        ("F sell 100 10.05\nM buy 100 10.05 iso alo", "priced", "7.31(e)(3)(D)(ii)"),
        ("M buy 100 10.12 alo", "priced", "7.31(e)(2)(B)"),
        (
            "M buy 500 10.05 nr show=100\naway 10.00 10.03\nF sell 100 10.05",
            "priced",
            "7.31(d)(1)(F)",
        ),
        ("D buy 100 10.02 cco", "priced", "7.31(d)(5)(B)"),
        (utp, "resuming", "7.18(a)"),
        (utp, "routed", "7.36(b)(4)"),
        ("away 10.00 -\nF buy 100 10.05 dmid", "rejected", "7.31(d)(4)"),
        ("F buy 100 10.08 d stpn\nF sell 100 10.03 ioc stpn", "remark", "7.31(i)(2)(E)"),
        (
            "D buy 100 10.02 cco\nD buy 300 10.02 cco\nM sell 200 10.02",
            "remark",
            "7.31(d)(5)(C)(1)",
        ),
    ] {
        let objects = objects(&format!("away 10.00 10.10\n{lines}\n"));
        assert!(has(&objects, &json!({"event": event, "rule": rule})), "{lines}: {objects:#?}");
    }
}
