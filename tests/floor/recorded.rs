//! Recorded days on a floor, as the workstation has them.

use std::time::Duration;

use floorpost::internals::feed::{Recording, Replay, Selection};
use floorpost::internals::floor::Plan;
use floorpost::internals::market::Time;
use floorpost::internals::protocol::{Refusal, RequestKind, Speed};
use floorpost::internals::runtime::linked::LinkedFloor;

use crate::bench::{answer, pick, plan};
use crate::by_hand::ByHand;

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn each_day_opens_and_closes_at_nyses_prices_and_the_floor_stops_after_the_last() {
    let data = std::path::PathBuf::from(std::env::var_os("FLOORPOST_TEST_DATA").unwrap());
    let temp = tempfile::tempdir().unwrap();
    let recording =
        Recording::load(&[data.join("lean")], &Selection::default(), temp.path(), &mut |_, _| {});
    let mut plan = Plan { speed: Speed::Max, ..Plan::practice(plan().date) };
    (plan.seats[0].options.auto_quotes, plan.seats[0].options.auto_auctions) = (false, true);
    let join = plan.all_seats();
    let mut room = LinkedFloor::new(plan, Some(Box::new(Replay::new(recording.unwrap())))).unwrap();
    let link = room.join(&join).unwrap();

    let mut days = Vec::new();
    while !room.clock().finished {
        room.pass(Duration::ZERO, 10_000);
        for report in room.updates(link).iter().filter_map(pick!(Report)) {
            days.extend(report.lines.iter().filter_map(|line| {
                let (symbol, open, close) =
                    (line.position.symbol, line.totals.open?, line.totals.close?);
                Some(format!("{} {symbol} {open} {close}", report.date))
            }));
        }
    }
    days.sort();
    let nyse = [
        "2013-10-07 AIG 49.00 48.73",
        "2013-10-07 BAC 13.90 13.81",
        "2013-10-07 IBM 182.00 182.01",
        "2013-10-08 IBM 181.85 178.72",
    ];
    assert_eq!(days, nyse);
    room.request(link, RequestKind::Jump { to: Time::OPEN }.into());
    assert_eq!(room.updates(link).iter().find_map(answer), Some(Err(Refusal::DaysOver.into())));
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn every_weekday_of_31_years_agrees_with_the_published_calendar() {
    use floorpost::internals::market::calendar::{ClosingBell, is_trading_day};
    use jiff::civil::{Date, Weekday, date};

    let data = std::env::var("FLOORPOST_TEST_DATA").unwrap();
    let text = std::fs::read_to_string(format!("{data}/calendar.csv")).unwrap();
    let rows = text.lines().skip(1).map(|line| line.split_once(',').unwrap());
    let published: std::collections::BTreeMap<Date, &str> =
        rows.map(|(day, it)| (day.parse().unwrap(), it)).collect();
    let days = date(2000, 1, 1).series(jiff::Span::new().days(1));
    for day in days.take_while(|day| day.year() <= 2030) {
        let is_weekend = matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
        let theirs =
            published.get(&day).copied().unwrap_or(if is_weekend { "closed" } else { "16:00" });
        let ours = is_trading_day(day).then(|| ClosingBell::on(day).time());
        assert_eq!(ours, theirs.parse().ok(), "{day}");
    }
}
