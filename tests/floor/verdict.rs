//! A seat's P&L, split into spread, adverse selection, inventory and fees.

use std::collections::BTreeMap;
use std::time::Duration;

use floorpost::internals::feed::{Crowd, invented_stocks};
use floorpost::internals::floor::Plan;
use floorpost::internals::market::{Money, Price, Qty, Status, SymbolId, Time, Touch};
use floorpost::internals::protocol::{
    Fill, Liquidity, RequestKind, Share, Verdict, VerdictFigures,
};
use floorpost::internals::runtime::linked::LinkedFloor;

use crate::bench::{Bench, pick, price, xyz};
use crate::by_hand::ByHand;

fn verdict(bench: &mut Bench, seat: &str) -> Verdict {
    bench.ask(seat, RequestKind::Verdict).unwrap();
    *bench.last(seat, pick!(Verdict))
}

/// Spread, the three markouts, adverse selection, inventory, fees and net.
fn money(it: VerdictFigures) -> String {
    let (inventory, net) = (it.inventory.unwrap(), it.net.unwrap());
    assert_eq!(it.spread + it.adverse_selection + inventory - it.fees, net);
    let markouts =
        [it.markout_1s, it.markout_10s, it.markout_60s].map(|it| it.to_string()).join(" ");
    format!("{} [{markouts}] {} {inventory} {} {net}", it.spread, it.adverse_selection, it.fees)
}

#[test]
fn a_fill_is_judged_by_the_quote_before_it_and_the_midpoints_after() {
    let mut bench = Bench::new();
    bench.away("9.99", "10.02");
    bench.enter("M1", "buy 100 10.00");
    bench.enter("M1", "buy 300 9.50 hidden");
    bench.enter("M2", "sell 100 10.00");
    let quoted = Touch { bid: Some(price("10.00")), offer: Some(price("10.02")) };
    assert_eq!(bench.fills("M1")[0].nbbo, Some(quoted), "with the bid that was hit still in it");

    // A quote at the very moment counts, and one a nanosecond later does not.
    for (time, bid, offer) in [
        ("10:30:01", "9.99", "10.01"),
        ("10:30:01.000000001", "9.98", "10.00"),
        ("10:30:30", "9.97", "9.99"),
        ("10:31:30", "10.04", "10.06"),
    ] {
        bench.until(time);
        bench.away(bid, offer);
    }
    bench.enter("FB1", "buy 100 10.05");
    bench.enter("FB2", "sell 100 10.05");

    let maker = verdict(&mut bench, "M1");
    assert_eq!(money(maker.total), "1.00 [0.00 -1.00 -2.00] -3.00 7.00 -0.12 5.12");
    let rates = maker.by_type.iter().map(|it| (it.order_type.as_str(), it.figures.fill_rate));
    assert_eq!(
        Vec::from_iter(rates),
        [("Limit", Some(Share(10_000))), ("Non-Displayed", Some(Share(0)))]
    );
    assert_eq!(maker.by_step[0].figures.fill_rate, Some(Share(2_500)));
    let taker = verdict(&mut bench, "M2");
    assert_eq!(money(taker.total), "-1.00 [0.00 1.00 2.00] 3.00 -7.00 0.30 -5.30");
    assert_eq!((taker.by_step[0].liquidity, taker.by_step[0].step), (Liquidity::Took, None));
}

#[test]
fn the_close_ends_markouts_and_shares_carried_in_are_inventory() {
    let mut bench = Bench::new();
    bench.until("15:59:55");
    bench.away("9.99", "10.03");
    bench.enter("M1", "buy 100 10.00");
    bench.enter("M2", "sell 100 10.00");
    bench.enter("FB1", "buy 100 10.02");
    bench.until("16:00:00.5");
    let report = bench.last("M1", pick!(Report));
    let closing = report.verdict.unwrap().total;
    assert_eq!(money(closing), "1.50 [2.50 0.00 0.00] -1.50 0.00 -0.12 0.12");
    assert_eq!(closing.net, report.net);

    bench.until("23:59:59");
    bench.until("09:31:00");
    bench.ask("DMM", RequestKind::Open { symbol: xyz(), price: None }).unwrap();
    bench.enter("FB1", "buy 100 10.04");
    bench.enter("FB2", "sell 100 10.04");
    assert_eq!(money(verdict(&mut bench, "M1").total), "0.00 [0.00 0.00 0.00] 0.00 4.00 0.00 4.00");
}

/// The same figures, worked out another way: from the fills that the seat was sent, and the engine's
/// quote at every moment.
#[test]
fn an_hour_of_automatic_quotes_agrees_with_a_count_from_the_fills() {
    let plan = Plan::practice(jiff::civil::date(2020, 12, 21));
    let (join, crowd) = (plan.all_seats(), Crowd::new(5, &invented_stocks()[..1]));
    let mut floor = LinkedFloor::new(plan, Some(Box::new(crowd))).unwrap();
    let link = floor.join(&join).unwrap();
    let middle = |nbbo: Touch| Some(nbbo.bid?.midpoint(nbbo.offer?));
    let (mut values, end) = (BTreeMap::<Time, Price>::new(), Time::hms(11, 30, 0));
    while floor.floor().state.ledger.now < end {
        floor.run_toward(end, 1);
        let state = &floor.floor().state;
        let market = state.engine.conditions(SymbolId(0)).unwrap();
        let midpoint = middle(market.nbbo).filter(|_| market.status == Status::Open);
        values.insert(state.ledger.now, midpoint.or(market.last).unwrap());
    }
    floor.request(link, RequestKind::Verdict.into());
    let heard = floor.updates(link);
    let fills = Vec::from_iter(heard.iter().filter_map(pick!(Fill)));
    let verdict = heard.iter().find_map(pick!(Verdict)).unwrap();

    let markout = |seconds| -> Money {
        let gain = |fill: &Fill| {
            let due = fill.time + Duration::from_secs(seconds);
            let value = match seconds > 0 && due < end {
                true => *values.range(..=due).next_back().unwrap().1,
                false => middle(fill.nbbo.unwrap()).unwrap_or(fill.price),
            };
            let gain = (value * fill.qty - fill.price * fill.qty).micros();
            Money::from_micros(gain * i128::from(fill.side.side().sign()))
        };
        fills.iter().map(gain).sum()
    };
    let total = verdict.total;
    assert!(fills.len() > 20, "{} fills", fills.len());
    assert_eq!(
        [total.spread, total.markout_1s, total.markout_10s, total.markout_60s],
        [0, 1, 10, 60].map(markout)
    );
    assert_eq!(total.filled, fills.iter().map(|fill| fill.qty).sum::<Qty>());
    assert_eq!(
        total.net,
        floor
            .floor()
            .state
            .ledger
            .positions(floor.floor().state.ledger.seat_named(verdict.seat).unwrap())
            .map(|it| it.net)
            .sum()
    );
    let steps = verdict.by_step.iter().map(|row| row.figures.inventory);
    let types = verdict.by_type.iter().map(|row| row.figures.inventory);
    assert_eq!([steps.sum::<Option<Money>>(), types.sum()], [total.inventory; 2]);
}
