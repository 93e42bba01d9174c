//! Order-by-order data in play.

use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::feed::{Exchange, Replay};
use floorpost::internals::market::*;

use crate::samples::*;
use crate::support::*;

fn messages(rows: &str) -> Day<Replay> {
    Day::of(load(&[(LOBSTER_MESSAGES.0, rows)]).unwrap())
}

#[test]
fn both_formats_give_the_same_day_and_hit_the_recorded_orders() {
    for file in [LOBSTER_MESSAGES, DATABENTO] {
        assert_eq!(summary(load(&[file]).unwrap()), [ORDERS_DAY], "{}", file.0);
        let mut day = Day::of(load(&[file]).unwrap());
        assert_eq!(day.until(time("9:30:06.5")).book(), "140@20.00 | 150@20.05");
        assert_eq!(day.finish().counts().last(), Some(&(Oddity::Hit, 3)));
    }
}

#[test]
fn raw_databento_reads_like_pretty() {
    let raw = "ts_event,action,side,price,size,order_id,symbol
        1552570201000000000,R,N,9223372036854775807,0,0,QQZ
        1552570201000000000,A,B,20000000000,40,11,QQZ\n";
    let mut day = Day::of(load(&[("x", raw)]).unwrap());
    assert_eq!(day.until(time("9:30:01")).book(), " | ");
    assert_eq!(day.until(time("9:30:02")).book(), "40@20.00 | ");
}

#[test]
fn a_book_file_supplies_the_orders_that_are_older_than_the_messages() {
    let mut day = Day::of(load(&[LOBSTER_MESSAGES, LOBSTER_BOOKS]).unwrap());
    assert_eq!(day.until(time("9:30:01")).book(), "40@20.00 | 500@20.09");
    assert_eq!(day.until(time("9:31")).book(), "140@20.00 | 500@20.09 100@20.10");
}

#[test]
fn parity_gives_a_late_broker_what_time_priority_would_not() {
    let mut day = messages(
        "34201,1,1,60,200000,1\n34202,1,2,400,200000,1\n34300,4,1,60,200000,1
         34301,4,2,300,200000,1\n",
    );
    day.until(time("9:31"));
    let ours = day.enter(day.broker, Terms::limit(Side::Buy, Qty::new(100), price("20.00")));
    assert_eq!(day.until(time("9:40")).fills(ours), [(100, price("20.00"), Step::Displayed)]);
    assert_eq!(day.book(), "100@20.00 | ");
    assert_eq!(day.counts(), [(Oddity::Hit, 1), (Oddity::Missed, 1)]);
}

#[test]
fn an_execution_out_of_turn_is_a_miss_and_leaves_the_recorded_book() {
    let mut day = messages(
        "34201,1,1,100,200000,1\n34202,1,2,300,200000,1\n34203,4,2,100,200000,1
         34204,4,1,100,200000,1\n",
    );
    assert_eq!(day.until(time("9:31")).book(), "200@20.00 | ");
    assert_eq!(day.counts(), [(Oddity::Hit, 1), (Oddity::Missed, 1)]);
}

#[test]
fn rows_that_do_not_fit_are_counted() {
    let mut day = messages(
        "34201,1,5,100,200000,1\n34202,1,5,100,200000,1\n34203,3,1,100,199000,1
         34204,4,2,70,200000,1\n34205,9,0,0,0,1\n34206,1,6,100,199900,-1\n34207,1,7,100,200005,-1\n",
    );
    assert_eq!(day.until(time("9:31")).book(), " | 100@19.99");
    assert_eq!(day.figures().volume, Qty::new(70));
    use floorpost::internals::feed::recorded::oddities::Oddity::*;
    assert_eq!(day.counts(), [(Senseless, 2), (OlderOrder, 2), (Stale, 1), (Rejected, 1)]);
}

#[test]
fn a_recorded_halt_lasts_until_trading_resumes() {
    let mut day =
        messages("34201,1,5,100,200000,1\n35000,7,0,0,-1,-1\n35300,7,0,0,0,-1\n35600,7,0,0,1,-1\n");
    assert_eq!(day.until(time("9:50")).market().status, Status::Halted);
    assert_eq!(day.until(time("9:55")).book(), "100@20.00 | ");
}

#[test]
fn a_restart_keeps_the_orders_in_their_places() {
    let recording = || load(&[LOBSTER_MESSAGES, LOBSTER_BOOKS]).unwrap();
    let mut day = Day::of(recording());
    let orders = day.until(time("9:30:03.5")).floor.exchange().feed_orders(SYMBOL);
    day.restart(Replay::new(recording()));
    assert_eq!(day.floor.exchange().feed_orders(SYMBOL), orders);
    assert_eq!(day.finish().counts(), [(Oddity::Hit, 3)]);
}
