//! A broker works a customer's order, and never past its size or limit.

use floorpost::internals::feed::{Exchange, Feed, NewCustomerOrder};
use floorpost::internals::input;
use floorpost::internals::market::{OrderId, Qty, Side, SymbolId, Time};
use floorpost::internals::protocol::{Cause, CustomerState, ParentId, Refusal, RequestKind};
use jiff::civil::Date;

use crate::bench::{Bench, pick, plan, price, terms, xyz};

/// Sends one order at 10:31: buy 1,000 at 10.05.
struct OneCustomer(Option<Time>);

impl Feed for OneCustomer {
    fn start(&self) -> (Option<Date>, Time) {
        (None, Time::OPEN)
    }
    fn day_after(&self, _: Date) -> Option<Date> {
        None
    }
    fn begin(&mut self, _: Date, _: Time, _: &mut dyn Exchange) -> Result<(), input::Error> {
        Ok(())
    }
    fn next_time(&self) -> Option<Time> {
        self.0
    }
    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), input::Error> {
        self.0 = None;
        let (side, qty, limit) = (Side::Buy, Qty::new(1_000), price("10.05"));
        exchange.customer_order(NewCustomerOrder {
            customer: "Fund",
            symbol: SymbolId(0),
            side,
            qty,
            limit,
        });
        Ok(())
    }
    fn holds_auction(&self, _: SymbolId) -> bool {
        false
    }
}

const PARENT: ParentId = ParentId(1);

fn with_customer() -> Bench {
    let mut floor = Bench::on(plan(), Some(Box::new(OneCustomer(Some(Time::hms(10, 31, 0))))));
    floor.until("10:32");
    floor
}

fn child(floor: &mut Bench, seat: &str, line: &str) -> Result<Option<OrderId>, Cause> {
    floor.ask(seat, RequestKind::Order { symbol: xyz(), terms: terms(line), parent: Some(PARENT) })
}

#[test]
fn no_child_or_replace_goes_past_the_parents_size_or_limit() {
    let mut floor = with_customer();
    for (line, refusal) in [
        ("buy 1001 10.00", Refusal::ParentSize),
        ("buy 100 10.06", Refusal::ParentLimit),
        ("buy 100 mkt", Refusal::ParentLimit),
        ("sell 100 10.05", Refusal::ParentTerms),
    ] {
        assert_eq!(child(&mut floor, "FB1", line), Err(refusal.into()), "{line}");
    }
    assert_eq!(child(&mut floor, "FB2", "buy 100 10.00"), Err(Refusal::NoSuchParent.into()));

    let id = child(&mut floor, "FB1", "buy 600 10.00").unwrap().unwrap();
    floor.enter("M1", "sell 200 10.00");
    assert_eq!(child(&mut floor, "FB1", "buy 401 9.99"), Err(Refusal::ParentSize.into()));
    child(&mut floor, "FB1", "buy 300 9.99").unwrap();
    let replace = |shares, limit| RequestKind::Replace {
        id,
        qty: Some(Qty::new(shares)),
        total: None,
        price: Some(price(limit)),
    };
    assert_eq!(floor.ask("FB1", replace(501, "10.00")), Err(Refusal::ParentSize.into()));
    assert_eq!(floor.ask("FB1", replace(400, "10.06")), Err(Refusal::ParentLimit.into()));
    floor.ask("FB1", replace(500, "10.05")).unwrap();
    assert_eq!(floor.last("FB1", pick!(CustomerOrder)).unworked(), Qty::ZERO);
}

#[test]
fn progress_is_measured_against_the_arrival_price_and_the_vwap() {
    let mut floor = with_customer();
    floor.enter("M1", "sell 1000 10.00");
    floor.enter("M2", "buy 500 10.00");
    floor.enter("M1", "sell 500 10.03");
    child(&mut floor, "FB1", "buy 1000 10.05").unwrap();
    floor.enter("M1", "sell 5000 10.09");
    floor.enter("M2", "buy 5000 10.09");
    let done = floor.last("FB1", pick!(CustomerOrder));
    assert_eq!(
        (done.state, done.filled, done.working),
        (CustomerState::Filled, Qty::new(1_000), Qty::ZERO)
    );
    assert_eq!(
        [done.arrival_price, done.average, done.vwap],
        ["10.025", "10.015", "10.01"].map(|text| Some(price(text)))
    );
}

#[test]
fn handing_an_order_back_cancels_its_children_and_the_close_ends_the_rest() {
    let mut floor = with_customer();
    child(&mut floor, "FB1", "buy 600 10.00").unwrap();
    let own = floor.enter("FB1", "buy 100 9.99");
    floor.ask("FB1", RequestKind::Decline { parent: PARENT }).unwrap();
    assert_eq!(floor.orders("FB1").iter().map(|order| order.id).collect::<Vec<_>>(), [own]);
    assert_eq!(child(&mut floor, "FB1", "buy 100 10.00"), Err(Refusal::NoSuchParent.into()));

    let mut floor = with_customer();
    floor.until("16:01");
    assert_eq!(floor.last("FB1", pick!(Report)).customer_orders[0].state, CustomerState::Expired);
}
