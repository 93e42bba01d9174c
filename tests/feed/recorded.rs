//! Real days against what the exchanges published for them.

use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::feed::{Convention, Feed, Recording, Selection, read_symbol_list};
use floorpost::internals::market::*;

use crate::conversions::*;
use crate::support::*;

fn recording(name: &str) -> Recording {
    load_with(&recorded_data(name), &Selection::default()).unwrap()
}

/// NYSE's own open, close and shares, and its VWAP to four places.
const PUBLISHED: [(&str, &str); 6] = [
    ("AIG 2013-10-07 49.00 48.73 1327936", "48.8887"),
    ("BAC 2013-10-07 13.90 13.81 11493181", "13.8542"),
    ("IBM 2013-10-07 182.00 182.01 1239020", "182.4109"),
    ("IBM 2013-10-08 181.85 178.72 1305246", "179.7649"),
    ("XXX 2018-01-02 158.50 157.04 1163897", "157.2136"),
    ("XXX 2018-01-03 157.04 157.28 956645", "156.8737"),
];

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn every_day_of_tape_comes_to_what_nyse_printed() {
    let days = [summary(recording("lean")), summary(recording("taq"))].concat();
    assert_eq!(days.len(), PUBLISHED.len());
    for (day, (published, vwap)) in days.iter().zip(PUBLISHED) {
        let (figures, ours) = day.rsplit_once(' ').unwrap();
        assert_eq!(figures, published);
        assert!(price(ours).distance(price(vwap)) <= price("0.00005"), "{day}");
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn the_taq_days_come_to_the_same_in_alpacas_and_polygons_layouts() {
    // The national quote at each half hour of the first day, and then both days' figures.
    let outcome = |recording: &dyn Fn() -> Recording| {
        let mut day = Day::of(recording());
        let quotes = Vec::from_iter(
            (20..32).map(|half| day.until(Time::hms(0, half * 30, 0)).market().nbbo),
        );
        (quotes, summary(recording()))
    };
    let original = outcome(&|| recording("taq"));
    for files in [taq_as_alpaca(), taq_as_polygon()] {
        assert_eq!(outcome(&|| load(&files).unwrap()), original);
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn files_with_a_cross_or_with_letters_come_to_the_shares_that_they_hold() {
    for (name, shares) in [("lobster-2021", 241_087), ("lean-letters", 1_242_793)] {
        assert_eq!(Day::of(recording(name)).finish().figures().volume, Qty::new(shares), "{name}");
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn databentos_own_samples_of_each_schema_are_read() {
    for (name, symbol_and_day) in [
        ("EQUS.MINI_test_data.mbp-1", "QQQ 2023-03-28"),
        ("XNAS.ITCH_test_data.mbo", "NVDA 2020-12-28"),
        ("XNAS.ITCH_test_data.mbp-1", "NVDA 2020-12-28"),
        ("XNAS.ITCH_test_data.tbbo", "NVDA 2020-12-28"),
        ("XNAS.ITCH_test_data.trades", "NVDA 2020-12-28"),
    ] {
        let recording = recording(&format!("dbn/{name}.dbn.zst"));
        let [day] = recording.days() else { panic!("{name}") };
        assert_eq!(
            (format!("{} {}", day.ticker, day.date), day.rows()),
            (symbol_and_day.into(), 4)
        );
        assert_eq!(day.oddities.of(Oddity::Senseless), 0, "{name}");
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn the_lists_own_spellings_of_a_symbol_come_to_one_name() {
    use Convention::*;
    for (name, spellings) in [
        ("otherlisted.txt", [(3, Cqs), (7, Nasdaq)]),
        ("symbol_nyse.txt", [(0, Unknown), (1, Cqs)]),
    ] {
        let list = std::fs::read(recorded_data("symbols").join(name)).unwrap();
        let list = String::from_utf8_lossy(&list);
        for line in list.lines().skip(1).filter(|line| !line.starts_with("File Creation")) {
            let cells = Vec::from_iter(line.split('|'));
            let [one, other] = spellings.map(|(at, convention)| convention.ticker(cells[at]));
            assert!(one.is_some() && one == other, "{line}");
        }
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn the_arl_day_passes_through_every_published_book() {
    assert_eq!(arl_books_passed(recording("databento/mbo.csv")), 3_928);
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA, and databento-dbn in FLOORPOST_TEST_PYTHON"]
fn the_arl_day_does_so_as_dbn_too() {
    let plain = arl_as_dbn();
    for file in [("arl.dbn.zst", zst(&plain)), ("arl.dbn", plain)] {
        let converted = || load(std::slice::from_ref(&file)).unwrap();
        assert_eq!(arl_books_passed(converted()), 3_928);
        assert_eq!(summary(converted()), summary(recording("databento/mbo.csv")));
    }
}

/// How many of Databento's own ten-level books ours passes through, in their order.
fn arl_books_passed(recording: Recording) -> usize {
    let published = std::fs::read_to_string(recorded_data("databento/mbp.csv")).unwrap();
    let mut rows = published.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let first = rows.next().unwrap().iter().position(|&name| name == "bid_px_00").unwrap();
    let ten_levels = |row: Vec<&str>| {
        BySide::from_fn(|side| {
            let levels = row[first..first + 60].chunks(3).skip(side as usize).step_by(2);
            let quote =
                |level: &[&str]| Quote { price: price(level[0]), qty: level[1].parse().unwrap() };
            levels.filter(|level| !level[0].is_empty()).map(quote).collect::<Vec<_>>()
        })
    };
    let mut books = rows.map(ten_levels).peekable();
    let (mut day, mut passed) = (Day::of(recording), 0);
    while day.spy.next_time().is_some() {
        day.floor.step(ClosingBell::USUAL.day_ends(), &mut day.spy).unwrap();
        let ours =
            BySide::from_fn(|side| day.floor.state.engine.depth(SYMBOL, side).take(10).collect());
        passed += std::iter::from_fn(|| books.next_if_eq(&ours)).count();
    }
    passed
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn nearly_every_aapl_execution_hits_the_recorded_order() {
    let mut day = Day::of(recording("lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv"));
    let oddities = day.spy.feed.symbols_on(day.date)[0].oddities.clone();
    day.finish();
    assert_eq!((oddities.of(Oddity::Hit), oddities.of(Oddity::Missed)), (4_031, 24));
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn the_pair_saved_from_a_spreadsheet_gives_the_clean_result() {
    let pair = |folder| {
        let files = ["message", "orderbook"]
            .map(|kind| format!("AMZN_2012-06-21_34200000_57600000_{kind}_1.csv"));
        replay(&recorded_data(folder), &format!("--headless {}", files.join(" ")))
    };
    let clean = pair("lobster");
    assert!(String::from_utf8_lossy(&clean.stdout).contains("810,755"));
    assert_eq!(pair("lobster/resaved"), clean);
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn the_three_symbol_lists_are_read() {
    let read = |name| read_symbol_list(&recorded_data("symbols").join(name)).unwrap();
    for (name, least) in [("otherlisted.txt", 6_500), ("symbol_nyse.txt", 12_100)] {
        let stocks = read(name);
        let lot =
            |of: &str| stocks.iter().find(|stock| stock.ticker.as_str() == of).map(|s| s.lot.get());
        assert_eq!(
            (lot("BRK.A"), lot("ABR.PRD"), lot("NTEST")),
            (Some(1), Some(100), None),
            "{name}"
        );
        assert!(stocks.len() > least, "{name}");
    }
    let screened = read("nasdaq_screener.csv");
    assert_eq!(screened.iter().filter(|stock| stock.prior_close.is_some()).count(), 1_415);
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn a_crowd_fitted_to_one_ibm_day_is_like_the_other() {
    use crate::simulate::MeasureTable;

    let like = |day: &str, days| {
        let ibm = recorded_data("lean/ibm");
        let args = format!("--like {} --like-date {day} --days {days}", ibm.display());
        MeasureTable::of(&(args + " --seed 1 --date 2026-03-02"))
    };
    let (fitted, other) = (like("2013-10-07", 10), like("2013-10-08", 1));
    for (heading, most) in [
        ("last", 1.05),
        ("spread", 1.15),
        ("size", 1.25),
        ("orders", 1.25),
        ("volatility", 1.3),
        ("depth", 2.1),
    ] {
        let ratio = fitted.median(heading, false) / other.median(heading, true);
        assert!((1.0 / most..most).contains(&ratio), "{heading}: {ratio}");
    }
    // The two days' published figures, which were worked out without this program.
    assert!((other.median("adverse", true) - 1.86).abs() < 0.05);
    assert!((fitted.median("kurtosis", true) - 9.7).abs() < 0.2);
}
