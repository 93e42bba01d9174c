//! The clock, auctions with and without a DMM, the close and the next day.

use std::time::Duration;

use floorpost::internals::floor::Plan;
use floorpost::internals::market::{Money, OrderId, Qty, Status, Time};
use floorpost::internals::protocol::{Refusal, RequestKind, Speed, Update};

use crate::bench::{Bench, pick, plan, price, xyz};

const AUTO_AUCTIONS: RequestKind = RequestKind::Options {
    auto_quotes: None,
    auto_auctions: Some(true),
    cancel_on_disconnect: None,
};

fn time(floor: &Bench) -> String {
    floor.room.clock().time.unwrap().to_string()
}

/// Lets real time pass, and any jump finish.
fn pass(floor: &mut Bench, seconds: u64) {
    (0..seconds).for_each(|_| floor.room.pass(Duration::from_secs(1), usize::MAX));
    while floor.room.clock().jumping_to.is_some() {
        floor.room.pass(Duration::ZERO, 100);
    }
}

fn before_the_open() -> Bench {
    let mut floor = Bench::on(Plan { start: Time::hms(9, 0, 0), ..plan() }, None);
    floor.enter("M1", "buy 500 mkt");
    floor.enter("M2", "sell 300 10.02");
    floor
}

#[test]
fn the_clock_runs_at_its_speed_and_stands_still_when_paused() {
    let mut floor = Bench::new();
    pass(&mut floor, 3);
    floor.ask("BOSS", RequestKind::Speed { speed: Speed::Times(60) }).unwrap();
    pass(&mut floor, 2);
    assert_eq!(time(&floor), "10:32:03");
    floor.ask("BOSS", RequestKind::Pause).unwrap();
    pass(&mut floor, 5);
    assert_eq!(time(&floor), "10:32:03");
    assert_eq!(
        floor.ask("BOSS", RequestKind::Speed { speed: Speed::Times(0) }),
        Err(Refusal::BadSpeed.into())
    );
}

#[test]
fn a_symbol_waits_for_its_dmm_who_takes_what_is_left_as_principal() {
    let mut floor = before_the_open();
    floor.until("9:33");
    let market = floor.market();
    assert_eq!(
        (market.conditions.status, market.waiting_since),
        (Status::Unopened, Some(Time::OPEN))
    );
    let tables = |floor: &mut Bench, seat| {
        floor.all(seat, |update| {
            if let Update::Auction { table, .. } = update { table.clone() } else { None }
        })
    };
    assert!(!tables(&mut floor, "DMM").is_empty() && tables(&mut floor, "FB1").is_empty());

    floor.ask("DMM", RequestKind::Open { symbol: xyz(), price: Some(price("10.05")) }).unwrap();
    let fill = floor.fills("DMM").remove(0);
    assert_eq!(
        (fill.id, fill.qty, floor.position("DMM").shares),
        (OrderId::PRINCIPAL, Qty::new(200), -200)
    );
    assert_eq!(
        (floor.market().totals.open, floor.market().waiting_since),
        (Some(price("10.05")), None)
    );
    assert!(
        floor
            .why("DMM", RequestKind::WhyTrade { trade: fill.trade })
            .contains("the DMM took as principal")
    );
}

#[test]
fn an_auction_runs_by_itself_when_its_dmm_leaves_or_switches_that_on() {
    let hand_offs: [fn(&mut Bench); 2] =
        [|floor| floor.leave("DMM"), |floor| assert!(floor.ask("DMM", AUTO_AUCTIONS).is_ok())];
    for hand_off in hand_offs {
        let mut floor = before_the_open();
        floor.until("9:33");
        hand_off(&mut floor);
        floor.until("9:33:01");
        assert_eq!(
            (floor.market().conditions.status, floor.market().totals.volume),
            (Status::Open, Qty::new(500))
        );
    }
}

#[test]
fn a_halt_by_hand_lasts_five_minutes_or_until_it_is_lifted() {
    let mut floor = Bench::new();
    floor.leave("DMM");
    floor.ask("BOSS", RequestKind::Halt { symbol: xyz() }).unwrap();
    floor.until("10:34:59");
    assert_eq!(floor.market().conditions.status, Status::Halted);
    floor.until("10:35");
    assert_eq!(floor.market().conditions.status, Status::Open);

    let mut utp = plan();
    (utp.symbols[0].stock.utp, utp.symbols[0].dmm) = (true, None);
    for mut floor in [floor, Bench::on(utp, None)] {
        floor.ask("BOSS", RequestKind::Halt { symbol: xyz() }).unwrap();
        floor.ask("BOSS", RequestKind::Resume { symbol: xyz() }).unwrap();
        assert_eq!(floor.market().conditions.status, Status::Open);
        assert!(floor.log("M1").contains("halted"));
    }
}

#[test]
fn the_dmm_closes_from_four_and_every_seat_gets_its_report() {
    let mut floor = Bench::new();
    floor.enter("M1", "buy 500 mkt onclose");
    floor.enter("M2", "sell 500 10.04 onclose");
    let close = RequestKind::Close { symbol: xyz(), price: None };
    floor.until("15:59:59");
    assert_eq!(floor.ask("DMM", close.clone()), Err(Refusal::BeforeClose.into()));
    floor.until("16:05");
    assert_eq!(floor.all("M1", pick!(Report)), []);
    floor.ask("DMM", close).unwrap();
    let line = floor.last("M1", pick!(Report)).lines.remove(0);
    assert_eq!((line.totals.close, line.position.shares), (Some(price("10.04")), 500));
    assert_eq!(floor.last("DMM", pick!(Report)).lines.len(), 1);
}

#[test]
fn an_idle_dmm_cannot_hang_the_floor_and_the_next_day_carries_positions_and_the_short_sale_period()
{
    let mut floor = Bench::new();
    floor.enter("M2", "sell 300 10.00");
    floor.enter("M1", "buy 300 10.00");
    floor.enter("M1", "sell 100 10.04 onclose");
    floor.enter("M2", "buy 100 mkt onclose");
    floor.ask("BOSS", RequestKind::ShortSalePeriod { symbol: xyz(), on: true }).unwrap();
    floor.until("23:00");
    pass(&mut floor, 0);
    assert_eq!(floor.last("M1", pick!(Report)).realised, Money::from_dollars(4));

    let morning = floor.last("M1", pick!(Snapshot));
    assert_eq!(
        (morning.clock.date.to_string(), time(&floor)),
        ("2020-12-22".into(), "09:25:00".into())
    );
    assert_eq!(
        (morning.positions[0].shares, morning.positions[0].realised, morning.fills),
        (200, Money::ZERO, vec![])
    );
    let market = floor.market();
    assert_eq!(
        (market.conditions.prior_close, market.totals.volume),
        (Some(price("10.04")), Qty::ZERO)
    );
    assert!(market.conditions.short_sale_period);
}

#[test]
fn a_jump_runs_the_auctions_on_its_way_and_to_an_earlier_time_means_tomorrow() {
    let mut floor = before_the_open();
    floor.ask("BOSS", RequestKind::Jump { to: Time::hms(8, 0, 0) }).unwrap();
    pass(&mut floor, 0);
    assert_eq!((floor.room.clock().date.day(), time(&floor)), (22, "08:00:00".into()));
    assert_eq!(floor.fills("M1")[0].time, Time::OPEN);

    floor.ask("BOSS", RequestKind::Jump { to: Time::OPEN }).unwrap();
    pass(&mut floor, 0);
    assert_eq!(
        floor.market().waiting_since,
        Some(Time::OPEN),
        "the DMM has the open that it jumped to"
    );
}
