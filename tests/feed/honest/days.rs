//! Where a day's data ends, and what carries over to the next day.

use floorpost::internals::feed::Replay;
use floorpost::internals::floor::Keep;
use floorpost::internals::market::*;
use serde_json::Value;

use crate::support::*;

/// Each row is `date,symbol,time,condition,price`, for 1,000 shares at NYSE.
fn trades(rows: &str) -> (&'static str, String) {
    let rows = String::from_iter(rows.split_whitespace().map(|row| format!("{row},1000,N\n")));
    ("t.csv", format!("DATE,SYMBOL,TIME,COND,PRICE,SIZE,EX\n{rows}"))
}

/// A whole day of QQZ that opens and closes at one price.
fn whole(date: &str, price: &str) -> String {
    format!("{date},QQZ,9:30:00,O,{price} {date},QQZ,16:00:00,6,{price} ")
}

fn days(rows: &str, splits: &[&str]) -> Day<Replay> {
    let mut replay = Replay::new(load(&[trades(rows)]).unwrap());
    splits.iter().for_each(|split| replay.declare(split.parse().unwrap()).unwrap());
    Day::begin_keeping(replay, Time::PRE_SESSION, Keep::Everything)
}

/// The market at 10:00 on the next recorded day.
fn next_morning(day: &mut Day<Replay>) -> Conditions {
    day.finish().next_day().unwrap();
    day.until(time("10:00")).market()
}

/// The events of a script's one order, and the notes.
fn order_at(at: &str, files: &[(&str, String)]) -> (Vec<String>, String) {
    let script = format!("seat FB broker\nuse QQZ\ntime {at}\nFB buy 100 20.10\n");
    let folder = folder(&[files, &[("if.floor", script)]].concat());
    let output = replay(folder.path(), ". --headless --json --script if.floor");
    let day: Value = serde_json::from_slice(&output.stdout).unwrap();
    let events = day["script"]["events"].as_array().unwrap().iter();
    let events = events.map(|event| event["event"].as_str().unwrap().into()).collect();
    (events, String::from_utf8(output.stderr).unwrap())
}

fn quotes(date: &str, times: impl Iterator<Item = Time>) -> (&'static str, String) {
    let rows = String::from_iter(times.map(|time| format!("{date},QQZ,{time},N,20,2,20.10,2\n")));
    ("q.csv", format!("DATE,SYMBOL,TIME,EX,BID,BIDSIZ,OFR,OFRSIZ\n{rows}"))
}

#[test]
fn trading_ends_with_the_data_and_a_note_says_so() {
    for (step, last_chance, too_late) in [(1, "10:30:09", "10:30:11"), (600, "10:59", "11:01")] {
        let times = (0..=3_600).step_by(step).map(|second| Time::hms(9, 30, second));
        let files = [quotes("20190314", times)];
        assert_eq!(order_at(last_chance, &files).0, ["accepted", "fill"]);
        for at in [too_late, "15:00"] {
            let (events, notes) = order_at(at, &files);
            assert_eq!(events, ["rejected"]);
            assert!(notes.contains("data of QQZ on 2019-03-14 ends at 10:30:00"), "{notes}");
        }
    }
}

#[test]
fn a_short_day_takes_no_order_after_its_bell() {
    let times = [Time::hms(9, 31, 0), Time::hms(14, 0, 0)].into_iter();
    let files = [quotes("20241129", times), trades("20241129,QQZ,13:00:02,6,20.05")];
    assert_eq!(order_at("12:00", &files).0, ["accepted", "fill"]);
    assert_eq!(order_at("15:00", &files).0, ["rejected"]);
}

#[test]
fn a_symbol_without_data_is_closed_and_has_no_prior_close_when_it_returns() {
    let rows = whole("20190312", "20") + "20190313,ZQZ,16:00:00,6,5 " + &whole("20190314", "17");
    let mut day = days(&rows, &[]);
    assert_eq!(next_morning(&mut day).status, Status::Closed);
    let market = next_morning(&mut day);
    assert_eq!(
        (market.status, market.prior_close, market.short_sale_period),
        (Status::Open, None, false)
    );
}

#[test]
fn only_the_close_of_the_previous_trading_day_is_a_prior_close() {
    let cut_short = "20190314,QQZ,9:30:00,O,20 ".to_owned();
    // 21 January was a holiday.
    for (first, second, counts) in [
        (whole("20190118", "20"), "20190122", true),
        (whole("20190118", "20"), "20190123", false),
        (whole("20190118", "20"), "20190614", false),
        (cut_short, "20190315", false),
    ] {
        let market = next_morning(&mut days(&(first + &whole(second, "17")), &[]));
        assert_eq!(market.prior_close, counts.then(|| price("20")), "{second}");
        assert_eq!(market.short_sale_period, counts, "{second}");
    }
}

#[test]
fn a_short_sale_period_lasts_into_the_next_trading_day_only() {
    for (third, lasts) in [("20190314", true), ("20190614", false)] {
        let rows = whole("20190312", "20") + &whole("20190313", "17") + &whole(third, "17");
        let mut day = days(&rows, &[]);
        assert!(next_morning(&mut day).short_sale_period);
        assert_eq!(next_morning(&mut day).short_sale_period, lasts);
    }
}

#[test]
fn the_house_does_not_open_at_yesterdays_close_for_lack_of_a_print() {
    let rows = whole("20190313", "20") + "20190314,QQZ,9:31:00,,21";
    let script = "seat FB broker\nuse QQZ\ntime 9:00\nFB buy 100 mkt onopen\n".to_owned();
    let folder = folder(&[trades(&rows), ("if.floor", script)]);
    let output = replay(folder.path(), ". --headless --json --script if.floor");
    let days = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let bought = days.map(|day| day.unwrap()["script"]["seats"][0]["bought"].clone());
    assert_eq!(Vec::from_iter(bought), [100, 0]);
}

#[test]
fn a_likely_split_is_named_and_starts_nothing_unless_it_is_denied() {
    let rows = whole("20190313", "400") + &whole("20190314", "101");
    let mut day = days(&rows, &[]);
    assert!(!next_morning(&mut day).short_sale_period);
    assert!(next_morning(&mut days(&rows, &["QQZ,2019-03-14,1:1"])).short_sale_period);

    let folder = folder(&[trades(&rows)]);
    let notes = |args: &str| String::from_utf8(replay(folder.path(), args).stderr).unwrap();
    assert!(notes(". --headless").contains("--split QQZ,2019-03-14,4:1"));
    assert!(!notes(". --headless --split qqz,2019-03-14,4:1").contains("split"));
    assert!(notes(". --headless --split QQZ,2019-03-14,1:4").contains("16:1 split"));
    for bad in ["QQZ", "QQZ,2019-03-14,0:1", "QQZ,2019-03-13,4:1", "ZQZ,2019-03-14,4:1"] {
        let output = replay(folder.path(), &format!(". --headless --split {bad}"));
        assert_eq!(output.status.code(), Some(2), "{bad}");
    }
}

#[test]
fn a_declared_split_adjusts_the_prior_close_and_positions_and_makes_no_profit() {
    for (side, ratio, close, shares) in [
        (Side::Buy, "4:1", "100", 500),
        (Side::Sell, "1:10", "4000", -12),
        (Side::Buy, "5:2", "160", 312),
    ] {
        let rows = whole("20190313", "400") + &whole("20190314", close);
        let mut day = days(&rows, &[&format!("QQZ,2019-03-14,{ratio}")]);
        day.enter(day.broker, Terms::market(side, Qty::new(125)).with(Words::ONOPEN));
        let market = next_morning(&mut day);
        assert_eq!((market.prior_close, market.short_sale_period), (Some(price(close)), false));
        let held = day.floor.state.ledger.account(day.broker).holdings[&SYMBOL].inventory;
        assert_eq!(held.shares, shares);
        assert_eq!((held.realised, held.unrealised(market.last)), (Money::ZERO, Some(Money::ZERO)));
    }
}
