//! Holidays, short days, and automatic auctions that keep to the collar and to the DMM's limit.

use floorpost::internals::floor::{Plan, SymbolPlan};
use floorpost::internals::market::*;
use floorpost::internals::protocol::Cause;
use jiff::civil::date;

use crate::bench::{Bench, order, plan, price};
use crate::by_hand::ByHand;

const XYZ: SymbolId = SymbolId(0);

#[test]
fn christmas_eve_ends_at_one_and_the_next_day_is_the_28th() {
    let mut floor = Bench::on(Plan { date: date(2020, 12, 24), ..plan() }, None);
    floor.until("12:50:00");
    assert_eq!(floor.ask("M1", order("buy 100 mkt onclose")), Err(Reject::OnCloseCutoff.into()));
    floor.until("13:00:00");
    assert_eq!(floor.ask("M1", order("buy 100 9.99")), Err(Cause::from(Reject::Closed)));
    floor.until("13:15:01");
    assert_eq!(floor.room.floor().state.ledger.date, date(2020, 12, 28));
    assert_eq!(floor.room.floor().state.ledger.bell, ClosingBell::USUAL);
}

/// Plays the close with no DMM at the keys. Gives the closing price and the DMM's position.
fn automatic_close(mut floor: Bench, orders: &[&str]) -> (Option<Price>, i64) {
    floor.leave("DMM");
    orders.iter().for_each(|line| _ = floor.enter("M1", line));
    floor.until("16:00:05");
    let ledger = &floor.room.floor().state.ledger;
    let security = ledger.security(XYZ);
    (security.totals().close, ledger.exposure(security.listing.dmm.unwrap(), XYZ).0)
}

#[test]
fn two_on_close_orders_cannot_move_the_close() {
    let orders = ["buy 100 400.00 onclose", "sell 100 400.00 onclose"];
    assert_eq!(automatic_close(Bench::new(), &orders), (Some(price("10.00")), -100));
}

#[test]
fn an_automatic_auction_keeps_to_the_dmms_limit_and_to_the_houses() {
    let orders = ["buy 4000000 mkt onclose", "sell 100 10.00 onclose"];
    let mut limited = plan();
    limited.seats[0].limits.position = Some(Qty::new(5_000));
    assert_eq!(automatic_close(Bench::on(limited, None), &orders).1, -5_000);

    let mut house = plan();
    house.symbols = vec![SymbolPlan::new(house.symbols[0].stock, None)];
    house.seats[0].role = Role::Member;
    assert_eq!(automatic_close(Bench::on(house, None), &orders).1, -1_000_000);
}

#[test]
fn a_late_pause_ends_only_in_the_close() {
    let mut floor = Bench::new();
    floor.leave("DMM");
    floor.until("15:47:00");
    let bands = Bands { lower: price("9.50"), upper: price("10.05") };
    floor.room.inject(Command::Bands { symbol: XYZ, bands });
    floor.enter("M1", "buy 100 10.05");
    let status = |floor: &Bench| floor.room.floor().state.ledger.security(XYZ).status;
    floor.until("15:59:00");
    assert_eq!(status(&floor), Status::Paused);
    floor.until("16:00:05");
    assert_eq!(status(&floor), Status::Closed);
}
