//! The language itself: what reads, what is a fault, and what an expectation can tell apart.

use floorpost::internals::engine::Engine;
use floorpost::internals::input::Text;
use floorpost::internals::market::{Command, Listing, Role, Seat, SeatId, SymbolId, Ticker, Time};
use floorpost::internals::script::run::RunSummary;
use floorpost::internals::script::{self, ReportFormat, TimedOrders, Writer};
use proptest::prelude::*;

use crate::FLOOR;

fn run(text: &str) -> RunSummary {
    script::run(script::parse("f", text).unwrap(), ReportFormat::Json, &mut std::io::sink())
        .unwrap()
}

#[test]
fn a_fault_names_its_line_and_cause() {
    for (lines, message) in [
        ("m buy 100 10", "f:5: unknown seat `m`; did you mean `M`?"),
        ("M buy 100 QQQ 10", "f:5: unknown symbol `QQQ`; no `symbol` line has made it"),
        ("buy 100 10", "f:5: an order line begins with its seat's name"),
        ("\nhlat", "f:6: unknown word `hlat`; did you mean `halt`?"),
        ("halt now", "f:5: write it as: halt"),
        ("symbol xyz", "f:5: symbol XYZ is already on the floor"),
        ("symbol A lot=0", "f:5: a round lot must be from 1 to 5,000,000 shares"),
        ("symbol A dmm=LATE\nbook", "f:5: unknown seat `LATE`; no `seat` line has made it"),
        ("symbol A dmm=LATE\nLATE open\nseat LATE dmm", "f:6: unknown seat `LATE`"),
        ("scenario a\nseat N member\nscenario b\nN buy 1 1", "f:8: unknown seat `N`"),
        ("away 10.00x 10.10", "f:5: quantity ``: not a number"),
        ("last 0", "f:5: a price must be above zero"),
        ("time 25:00:00", "f:5: time `25:00:00`: not a time of day"),
        ("rules alo=cancle", "f:5: unknown edition `cancle`; did you mean `cancel`?"),
        ("expect fills a=100", "f:5: write it as: expect fills ID=QTY@PRICE... or none"),
        ("expect fill none", "f:5: unknown expectation `fill`; did you mean `fills`?"),
    ] {
        let fault = script::parse("f", &format!("{FLOOR}{lines}")).unwrap_err().to_string();
        assert!(fault.starts_with(message), "{fault}");
    }
    assert!(script::parse("f", "halt").unwrap_err().to_string().contains("no current symbol"));
}

#[test]
fn an_expectation_fails_on_any_difference() {
    let played = "away 9.99x100 10.10\nD buy 100 10.00 id=a\nM sell 500 9.99 show=100 id=b";
    for (right, wrong) in [
        ("fills a=40@10 a=60@10.00", "fills a=100@10.01"),
        ("fills a=100@10.00", "fills a=100@10.00 b=100@10.00"),
        ("routed b=100@9.99", "routed none"),
        ("cancels none", "cancels b=300"),
        ("rests b 200@9.99/- 100@9.99", "rests b 300@9.99"),
        ("gone a", "gone b"),
        ("bbo - 9.99x100", "bbo - 9.99x300"),
        ("bbo - 9.99", "rejected"),
    ] {
        let tally = run(&format!("{FLOOR}{played}\nexpect {right}\nexpect {wrong}"));
        assert!(tally.held == 1 && tally.failures[0].starts_with("f:9:"), "{wrong}: {tally:?}");
    }
    let tally = run(&format!("{FLOOR}M buy 0 1\nexpect rejected 7.5\nexpect rejected 7.6"));
    assert_eq!((tally.held, tally.failures.len()), (1, 1));
}

#[test]
fn comments_become_the_next_line_s_narration() {
    let scenarios = script::parse("f", "# One\n# two.\n\n# Three.\nrules # Four.\n").unwrap();
    assert_eq!(scenarios[0].lines().last().unwrap().narration, "One two.\nThree. Four.");
}

#[test]
fn the_writer_keeps_awkward_names_apart() {
    let mut writer = Writer::default();
    let listing = Listing::new(SymbolId(9), "BUY".parse().unwrap());
    writer.command(&Command::List(Box::new(Listing { dmm: Some(SeatId(1)), ..listing })));
    for (id, name) in (0..).zip(["use", "a b#", "a b#", ""]) {
        writer.command(&Command::Seat(Box::new(Seat::new(SeatId(id), name, Role::Dmm))));
    }
    let text = writer.take();
    assert!(text.contains("assign a%20b%23\n"), "{text}");
    assert_eq!(crate::seats(&script::parse("f", &text).unwrap()[0]).len(), 4);
}

#[test]
fn timed_orders_keep_their_seats_and_take_the_day_s_symbols() {
    let text = "seat F broker\nuse IBM\naway 1 2\ntime 10:00\nF buy 100 1 id=a\nF buy 100 AIG 1\n";
    let mut orders = TimedOrders::parse(&Text::new("f", text)).unwrap();
    assert_eq!((&orders.skipped[..], orders.next_due()), (&[3][..], Some(Time::hms(10, 0, 0))));
    let only_ibm = |ticker: Ticker| (ticker.as_str() == "IBM").then_some(SymbolId(7));
    let mut pop = || orders.pop(&Engine::default(), only_ibm);
    let command = pop().unwrap().command;
    assert!(matches!(command, Command::Order { seat: SeatId(0), symbol: SymbolId(7), .. }));
    assert_eq!((pop(), orders.next_due()), (None, None));
    let backwards = TimedOrders::parse(&Text::new("f", "time 10:00\ntime 09:00"));
    assert_eq!(backwards.unwrap_err().to_string(), "f:2: the time is before 10:00:00");
}

/// Whatever reads must also run, and nothing that is printed may act on a terminal.
fn reads_and_runs(bytes: &[u8]) -> Result<(), TestCaseError> {
    let mut out = Vec::new();
    match Text::from_reader("f", bytes).and_then(|text| script::scenarios(&text)) {
        Ok(scenarios) => drop(script::run(scenarios, ReportFormat::Transcript, &mut out)),
        Err(error) => {
            prop_assert!(error.line.is_some());
            out = error.to_string().into();
        }
    }
    prop_assert!(!String::from_utf8(out).unwrap().contains(|c: char| c.is_control() && c != '\n'));
    Ok(())
}

/// Lines with numbers at their extremes. Each must read, or it would keep all the others from running.
fn likely_line() -> impl Strategy<Value = String> {
    let forms = "([DFM] (buy|sell|short) Q (P|mkt)( (d|cco|mpl|peg|alo|onclose|show=Q|mts=Q|id=[ab])){0,2}\
                 |[DFM] (cancel a|replace a qty=Q price=P|open( P)?|close( P)?|cross Q P id=b|print b)\
                 |away (PxQ|-) (PxQ|-)( manual)?|last P|bands P P|ssr on|halt|resume|book|nextday\
                 |session (pre|early|core|closed)|time (00|09|15|23):59:59|expect rests a Q@P|#.{0,5})";
    let sizes =
        prop::sample::select(&["0", "1", "100", "300", "5000000", "18446744073709551615"][..]);
    let prices = prop::sample::select(&["0.0001", "0.9999", "1", "10", "10.005", "1000000000"][..]);
    (
        proptest::string::string_regex(forms).unwrap(),
        [sizes.clone(), sizes],
        [prices.clone(), prices],
    )
        .prop_map(|(form, [qty, other_qty], [price, other_price])| {
            let form = form.replacen('Q', qty, 1).replace('Q', other_qty);
            form.replacen('P', price, 1).replace('P', other_price)
        })
        .prop_filter("a fault", |line| script::parse("f", &format!("{FLOOR}{line}")).is_ok())
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..Default::default() })]

    #[test]
    fn arbitrary_bytes_run_or_get_a_placed_error(bytes: Vec<u8>, after_set_up: bool) {
        reads_and_runs(&[if after_set_up { FLOOR.as_bytes() } else { &[] }, &bytes].concat())?;
    }

    #[test]
    fn extreme_lines_run(lines in prop::collection::vec(likely_line(), 0..40)) {
        reads_and_runs(format!("{FLOOR}{}", lines.join("\n")).as_bytes())?;
    }
}
