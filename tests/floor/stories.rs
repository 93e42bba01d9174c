//! What `w` says.

use floorpost::internals::protocol::{Refusal, RequestKind};
use insta::assert_snapshot;

use crate::bench::Bench;

/// Three Participants at 10.00, behind a setter that has gone, and a sale of 600.
fn parity() -> Bench {
    let mut floor = Bench::new();
    let setter = floor.enter("M1", "buy 100 10.00");
    floor.enter("M1", "buy 500 10.00");
    floor.enter("DMM", "buy 300 10.00");
    floor.enter("FB1", "buy 400 10.00");
    floor.enter("M2", "buy 900 10.00 hidden");
    floor.ask("M1", RequestKind::Cancel { id: setter }).unwrap();
    floor.enter("FB2", "sell 600 10.00");
    floor
}

#[test]
fn an_order_tells_why_it_got_200_of_600_and_where_it_now_stands() {
    let mut floor = parity();
    let id = floor.fills("FB1")[0].id;
    assert_snapshot!(floor.why("FB1", RequestKind::WhyOrder { id }));
}

#[test]
fn an_observer_sees_the_whole_allocation_and_the_wheel_before_and_after() {
    let mut floor = parity();
    floor.enter("FB2", "sell 100 10.00");
    let trade = floor.fills("M1")[1].trade;
    assert_snapshot!(floor.why("EYE", RequestKind::WhyTrade { trade }));
}

#[test]
fn a_cco_tells_why_it_did_not_trade_and_then_why_it_did() {
    let mut floor = Bench::new();
    let id = floor.enter("DMM", "buy 300 10.00 cco");
    floor.enter("M1", "sell 500 10.00 ioc");
    floor.enter("M2", "buy 100 10.00");
    floor.enter("M1", "sell 300 10.00");
    floor.away("9.95", "10.00");
    assert_snapshot!(floor.why("DMM", RequestKind::WhyOrder { id }));
}

#[test]
fn a_sweep_tells_which_steps_took_how_much() {
    let mut floor = Bench::new();
    floor.enter("M1", "sell 200 10.05");
    floor.enter("M2", "sell 300 10.05 hidden");
    floor.enter("DMM", "sell 100 10.06");
    let id = floor.enter("FB1", "buy 1000 10.10");
    assert_snapshot!(floor.why("FB1", RequestKind::WhyOrder { id }));
}

#[test]
fn a_d_orders_fills_are_marked_at_the_peg_or_by_discretion() {
    let mut floor = Bench::new();
    let id = floor.enter("FB1", "buy 500 10.05 d");
    floor.enter("M1", "sell 100 9.95");
    floor.enter("M1", "sell 100 10.01");
    let fills: Vec<_> = floor.fills("FB1").into_iter().map(|fill| fill.how).collect();
    assert_eq!(fills, ["at the peg", "by discretion"]);
    assert_snapshot!(floor.why("FB1", RequestKind::WhyOrder { id }));
}

#[test]
fn another_seats_order_or_fill_has_no_story() {
    let mut floor = parity();
    let fill = floor.fills("FB1").remove(0);
    for ask in [RequestKind::WhyOrder { id: fill.id }, RequestKind::WhyTrade { trade: fill.trade }]
    {
        assert_eq!(floor.ask("M2", ask), Err(Refusal::NoStory.into()));
    }
}
