//! Positions, limits, cancel-all, refs and who may do what.

use floorpost::internals::floor::{Join, Plan};
use floorpost::internals::market::{CcoMiss, Money, Qty, Reject};
use floorpost::internals::protocol::{
    Limits, Misses, Refusal, Request, RequestKind, Share, Update,
};

use crate::bench::{Bench, name, order, pick, plan, price, xyz};

fn with_ref(reference: &str, ask: RequestKind) -> Request {
    Request { reference: reference.parse().ok(), ..ask.into() }
}

fn limited(limits: Limits) -> Bench {
    let mut plan = plan();
    plan.seats.iter_mut().find(|seat| seat.name == name("M1")).unwrap().limits = limits;
    Bench::on(plan, None)
}

#[test]
fn a_position_has_exact_profit_and_follows_the_last_sale() {
    let mut floor = Bench::new();
    for (buyer, seller, shares_at) in [
        ("M1", "M2", "100 10.01"),
        ("M1", "M2", "200 10.04"),
        ("M2", "M1", "100 10.05"),
        ("FB1", "FB2", "100 10.00"),
    ] {
        floor.enter(seller, &format!("sell {shares_at}"));
        floor.enter(buyer, &format!("buy {shares_at}"));
    }
    let held = floor.position("M1");
    assert_eq!(
        (held.shares, held.average_cost, held.mark),
        (200, Some(price("10.03")), Some(price("10.00")))
    );
    assert_eq!(
        (held.realised, held.unrealised),
        (Money::from_dollars(2), Some(Money::from_dollars(-6)))
    );
    assert_eq!(floor.position("M2").pnl(), Some(Money::from_dollars(4)));
}

#[test]
fn a_position_with_no_price_has_no_unrealised_profit_rather_than_zero() {
    let mut plan = plan();
    plan.symbols[0].stock.prior_close = None;
    let mut floor = Bench::on(plan, None);
    floor.enter("M2", "sell 50 10.00");
    floor.enter("M1", "buy 50 10.00");
    let held = floor.position("M1");
    assert_eq!((held.shares, held.mark, held.pnl()), (50, None, None));
}

#[test]
fn limits_hold_for_orders_and_for_replaces() {
    let mut floor = limited(Limits {
        order_size: Some(Qty::new(1_000)),
        order_value: Some(Money::from_dollars(9_000)),
        position: Some(Qty::new(1_200)),
        open_orders: Some(3),
    });
    assert_eq!(floor.ask("M1", order("buy 1001 1.00")), Err(Refusal::OrderSizeLimit.into()));
    assert_eq!(floor.ask("M1", order("buy 901 10.00")), Err(Refusal::OrderValueLimit.into()));
    assert_eq!(floor.ask("M1", order("buy 900 mkt")), Err(Refusal::OrderValueLimit.into()));
    floor.enter("M1", "buy 800 10.00");
    floor.enter("M2", "sell 300 10.00");
    assert_eq!(floor.ask("M1", order("buy 401 9.99")), Err(Refusal::PositionLimit.into()));
    let id = floor.enter("M1", "buy 400 9.99");
    let resize =
        |shares| RequestKind::Replace { id, qty: Some(Qty::new(shares)), total: None, price: None };
    assert_eq!(floor.ask("M1", resize(401)), Err(Refusal::PositionLimit.into()));
    assert!(floor.ask("M1", resize(100)).is_ok() && floor.ask("M1", resize(400)).is_ok());
    floor.enter("M1", "sell 100 10.08");
    assert_eq!(floor.ask("M1", order("sell 100 10.09")), Err(Refusal::OpenOrderLimit.into()));
}

#[test]
fn a_cross_is_held_to_the_size_limit_but_takes_no_position() {
    let mut plan = plan();
    let most = |shares| Some(Qty::new(shares));
    plan.seats[1].limits =
        Limits { order_size: most(10_000), position: most(100), ..Limits::default() };
    let mut floor = Bench::on(plan, None);
    let cross =
        |shares| RequestKind::Cross { symbol: xyz(), qty: Qty::new(shares), price: price("10.00") };
    assert_eq!(floor.ask("FB1", cross(10_001)), Err(Refusal::OrderSizeLimit.into()));
    let id = floor.ask("FB1", cross(10_000)).unwrap().unwrap();
    assert!(floor.last("FB1", pick!(Cross)).alerted);
    floor.ask("FB1", RequestKind::Print { id }).unwrap();
    assert_eq!((floor.fills("FB1").len(), floor.position("FB1").shares), (2, 0));
    assert_eq!(floor.last("FB1", pick!(Ended)).filled, Qty::new(10_000));
}

#[test]
fn cancel_all_takes_a_seats_orders_and_crosses_and_nobody_elses() {
    let mut floor = Bench::new();
    floor.enter("FB1", "buy 100 10.00");
    floor.enter("FB1", "sell 500 10.08 d");
    floor
        .ask(
            "FB1",
            RequestKind::Cross { symbol: xyz(), qty: Qty::new(10_000), price: price("9.90") },
        )
        .unwrap();
    let other = floor.enter("FB2", "buy 100 10.00");
    floor.ask("FB1", RequestKind::CancelAll { symbol: None }).unwrap();
    assert_eq!(floor.all("FB1", pick!(Ended)).len(), 3);
    let left = floor.snapshot("EYE");
    assert_eq!(
        (left.orders.iter().map(|order| order.id).collect(), left.crosses),
        (vec![other], vec![])
    );
}

#[test]
fn many_orders_at_one_price_each_know_their_place() {
    let mut floor = Bench::new();
    for _ in 0..50 {
        floor.enter("M1", "buy 100 10.00");
        floor.enter("M2", "buy 100 10.00");
    }
    let orders = floor.orders("M2");
    let ahead = orders.iter().map(|order| order.parts[0].place.unwrap().ahead.get());
    assert!(ahead.eq((0..50).map(|n| 100 + 200 * n)));
    assert_eq!(floor.snapshot("M2").orders, orders);
}

#[test]
fn a_request_sent_again_acts_once() {
    let mut floor = Bench::new();
    let first = floor.ask("M1", with_ref("a", order("buy 100 10.00")));
    assert_eq!(floor.ask("M1", with_ref("a", order("buy 100 10.00"))), first);
    assert_eq!(floor.ask("M1", with_ref("a", RequestKind::Resolve)), first);
    assert!(matches!(floor.heard("M1").last(), Some(Update::Accepted { repeat: true, .. })));
    assert_eq!(
        floor.ask("M1", with_ref("a", order("buy 200 10.00"))),
        Err(Refusal::RefUsed.into())
    );
    assert_eq!(floor.orders("M1").len(), 1);
    assert_ne!(
        floor.ask("M2", with_ref("a", order("buy 100 10.00"))),
        first,
        "refs are each seat's own"
    );
}

#[test]
fn a_cancel_or_a_cancel_all_sent_again_gets_its_first_answer_and_takes_nothing_more() {
    let mut floor = Bench::new();
    let id = floor.enter("M1", "buy 100 10.00");
    for (reference, ask) in
        [("one", RequestKind::Cancel { id }), ("all", RequestKind::CancelAll { symbol: None })]
    {
        let first = floor.ask("M1", with_ref(reference, ask.clone())).unwrap();
        floor.enter("M1", "buy 100 10.00");
        assert_eq!(
            (floor.ask("M1", with_ref(reference, ask)), floor.orders("M1").len()),
            (Ok(first), 1)
        );
    }
}

#[test]
fn an_order_that_was_said_never_to_have_arrived_cannot_arrive_late() {
    let mut floor = Bench::new();
    assert_eq!(
        floor.ask("M1", with_ref("a", RequestKind::Resolve)),
        Err(Refusal::NeverArrived.into())
    );
    assert_eq!(
        floor.ask("M1", with_ref("a", order("buy 100 10.00"))),
        Err(Refusal::NeverArrived.into())
    );
    assert_eq!(floor.orders("M1"), []);
}

#[test]
fn a_seat_acts_only_as_itself() {
    let mut floor = Bench::new();
    let id = floor.enter("M2", "buy 100 10.00");
    let as_other = Request { seat: Some(name("M2")), ..RequestKind::Cancel { id }.into() };
    assert_eq!(floor.ask("M1", as_other), Err(Refusal::NotYourSeat.into()));
    assert_eq!(floor.ask("M1", RequestKind::Cancel { id }), Err(Reject::NoSuchOrder.into()));
    for seat in ["EYE", "BOSS"] {
        assert_eq!(floor.ask(seat, order("buy 100 10.00")), Err(Reject::NotTrader.into()));
    }
    for ask in [RequestKind::Pause, RequestKind::Halt { symbol: xyz() }] {
        assert_eq!(floor.ask("DMM", ask.clone()), Err(Refusal::NotAdmin.into()));
        assert!(floor.ask("BOSS", ask).is_ok());
    }
    assert_eq!(
        floor.ask("BOSS", RequestKind::Drill { name: "cco".into() }),
        Err(Refusal::NoSuchDrill.into())
    );
    assert_eq!(
        floor.ask("M1", RequestKind::ExportScenario { symbol: xyz(), day: Default::default() }),
        Err(Refusal::ExportPrivate.into())
    );
}

#[test]
fn cancel_on_disconnect_waits_for_the_seats_last_link() {
    let mut floor = Bench::new();
    floor.enter("M1", "buy 100 10.00");
    floor.enter("M2", "buy 100 10.00");
    let second =
        floor.room.join(&Join { seats: vec![name("M1")], cancel_on_disconnect: true }).unwrap();
    floor.leave("M1");
    // A link that only looks in does not undo it.
    floor.snapshot("M1");
    floor.leave("M2");
    assert_eq!(floor.orders("EYE").len(), 2);
    floor.room.leave(second);
    assert_eq!(
        floor.orders("EYE").iter().map(|order| order.seat).collect::<Vec<_>>(),
        [name("M2")]
    );
    assert!(floor.snapshot("M1").activity.last().unwrap().text.contains("cancel-on-disconnect"));

    floor.join("M1");
    floor.enter("M1", "buy 100 10.00");
    floor.leave("M1");
    assert_eq!(floor.orders("EYE").len(), 2, "a later link begins without it");
}

#[test]
fn a_revoked_dmm_loses_its_orders_and_its_symbols_and_cannot_join() {
    let mut floor = Bench::new();
    floor.enter("DMM", "buy 100 10.00 cco");
    floor.room.edit(|floor| floor.seating().revoke(name("DMM")));
    assert_eq!(floor.orders("EYE"), []);
    assert_eq!(floor.last("M1", pick!(Symbol)).dmm, Some(name("HOUSE")));
    assert!(
        floor.room.join(&name("DMM").into()).is_err()
            && floor.room.join(&name("HOUSE").into()).is_err()
    );
}

#[test]
fn the_dmms_day_counts_displayed_time_at_the_nbbo_its_volume_and_its_ccos() {
    let mut floor = Bench::new();
    floor.enter("DMM", "sell 300 10.08 cco");
    floor.until("10:40");
    floor.enter("DMM", "buy 100 9.95");
    floor.enter("DMM", "sell 100 10.20");
    floor.until("10:50");
    floor.away("9.96", "10.10");
    floor.enter("M1", "buy 400 10.08 ioc");
    floor.enter("M1", "buy 100 10.08");
    floor.enter("M2", "sell 300 10.05");
    floor.enter("M1", "buy 300 10.05");
    floor.until("11:10");
    let day = floor.last("DMM", pick!(Stats));
    // One side for ten minutes of forty.
    assert_eq!(
        (day.at_nbbo, day.two_sided, day.obligation),
        (Some(Share(12_50)), Some(Share(75_00)), Some(Share(15_00)))
    );
    assert_eq!(
        (day.share_of_volume, day.cco_fills, day.cco_shares),
        (Some(Share(25_00)), 1, Qty::new(100))
    );
    assert_eq!(day.cco_misses, [Misses { reason: CcoMiss::TooSmall, count: 1 }]);
}

#[test]
fn a_link_can_do_without_activity_and_still_gets_its_fills() {
    let mut floor = Bench::new();
    floor.ask("M1", RequestKind::Activity { on: false }).unwrap();
    floor.enter("M1", "buy 100 10.10");
    assert_eq!((floor.fills("M1").len(), floor.log("M1")), (1, String::new()));
}

#[test]
fn a_seat_may_send_only_so_many_orders_without_a_fill() {
    let mut floor = Bench::on(Plan { unfilled_orders: 3, ..plan() }, None);
    let ids = [(); 3].map(|()| floor.enter("M1", "buy 100 10.00"));
    assert_eq!(floor.ask("M1", order("buy 100 10.00")), Err(Refusal::UnfilledOrderLimit.into()));
    floor.ask("M1", RequestKind::Cancel { id: ids[2] }).unwrap();
    floor.enter("M2", "sell 100 10.00");
    floor.enter("M1", "buy 100 10.00");
}

#[test]
fn a_revoked_seat_loses_even_an_order_that_is_past_its_cut_off() {
    let mut floor = Bench::new();
    floor.enter("FB1", "buy 700 mkt onclose");
    floor.enter("FB1", "buy 700 10.05 d onclose");
    floor.until("15:59:55");
    floor.ask("FB1", RequestKind::CancelAll { symbol: None }).unwrap();
    assert_eq!(floor.orders("EYE").len(), 2);
    floor.room.edit(|floor| floor.seating().revoke(name("FB1")));
    assert_eq!(floor.orders("EYE"), []);
}
