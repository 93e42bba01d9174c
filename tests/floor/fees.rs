//! Fees and rebates, as the seats are told them.

use floorpost::internals::market::Money;
use floorpost::internals::protocol::RequestKind;

use crate::bench::{Bench, pick, price, xyz};

fn fees(bench: &mut Bench, seat: &str) -> Vec<String> {
    bench.fills(seat).iter().map(|fill| fill.fee.to_string()).collect()
}

#[test]
fn a_fee_depends_on_the_role_and_on_adding_taking_routing_or_an_auction() {
    let mut bench = Bench::new();
    for seat in ["DMM", "FB1", "M1"] {
        bench.enter(seat, "sell 1000 10.05");
    }
    bench.enter("M2", "buy 3100 10.10");
    let routed = fees(&mut bench, "M2").pop();
    assert_eq!((routed.unwrap().as_str(), bench.position("M2").fees), ("0.35", money("9.35")));

    bench.enter("FB1", "buy 200 mkt onclose");
    bench.enter("M1", "sell 200 mkt onclose");
    bench.until("16:00:01");
    bench.ask("DMM", RequestKind::Close { symbol: xyz(), price: Some(price("10.00")) }).unwrap();
    assert_eq!(fees(&mut bench, "DMM"), ["-2.70"]);
    assert_eq!(fees(&mut bench, "FB1"), ["-1.90", "0.10"]);
    assert_eq!(fees(&mut bench, "M1"), ["-1.20", "0.20"]);

    // Sold 1,000 at 10.05, bought 200 back at 10.00, and is short 800 at that price.
    let report = bench.last("FB1", pick!(Report));
    assert_eq!((report.realised, report.unrealised), (money("10"), Some(money("40"))));
    assert_eq!((report.fees, report.net), (money("-1.80"), Some(money("51.80"))));
}

#[test]
fn trading_with_oneself_costs_money_and_the_next_day_begins_with_no_fees() {
    let mut bench = Bench::new();
    bench.enter("DMM", "buy 1000 10.00");
    bench.enter("DMM", "sell 900 10.00");
    assert_eq!(bench.position("DMM").net, Some(money("-0.09")));
    bench.enter("M1", "sell 100 10.00");
    bench.until("23:59:59");
    let carried = bench.snapshot("DMM").positions[0];
    assert_eq!((carried.shares, carried.fees), (100, Money::ZERO));
}

fn money(text: &str) -> Money {
    text.parse().unwrap()
}
