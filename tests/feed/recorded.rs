//! Real days against what the exchanges published for them.

use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::feed::{Feed, Recording, Selection, read_symbol_list};
use floorpost::internals::market::*;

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
fn the_arl_day_passes_through_every_published_book() {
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
    let (mut day, mut passed) = (Day::of(recording("databento/mbo.csv")), 0);
    while day.spy.next_time().is_some() {
        day.floor.step(ClosingBell::USUAL.day_ends(), &mut day.spy).unwrap();
        let ours =
            BySide::from_fn(|side| day.floor.state.engine.depth(SYMBOL, side).take(10).collect());
        passed += std::iter::from_fn(|| books.next_if_eq(&ours)).count();
    }
    assert_eq!(passed, 3_928);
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
