//! Small days, each of which tempts a replay into one kind of false fill.

use floorpost::internals::feed::Replay;
use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::market::*;
use floorpost::internals::protocol::Cause;

use crate::samples::LOBSTER_MESSAGES;
use crate::support::*;

/// A day of TAQ. Trades are `time,venue,condition,size,price`, and quotes `time,venue,bid,lots,offer,lots`.
fn taq(trades: &str, quotes: &str) -> Day<Replay> {
    let file = |header: &str, rows: &str| {
        let rows = rows.split_whitespace().map(|row| format!("20190314,QQZ,{row}\n"));
        format!("DATE,SYMBOL,TIME,EX,{header}\n{}", String::from_iter(rows))
    };
    let (trades, quotes) = (file("COND,SIZE,PRICE", trades), file("BID,BIDSIZ,OFR,OFRSIZ", quotes));
    Day::watched(load(&[("t.csv", trades), ("q.csv", quotes)]).unwrap())
}

fn lean(trades: &str, quotes: &str) -> Day<Replay> {
    let [trades, quotes] = [trades, quotes].map(|rows| rows.replace(' ', "\n"));
    let files = [("qqz/20190314_trade.csv", trades), ("qqz/20190314_quote.csv", quotes)];
    Day::watched(load(&files).unwrap())
}

fn lobster(rows: &str) -> Day<Replay> {
    Day::watched(load(&[(LOBSTER_MESSAGES.0, rows.replace(' ', "\n"))]).unwrap())
}

const AUCTIONS: &str = "9:30:00,N,O,1000,20 16:00:00,N,6,1000,20";

fn buy(qty: u64, limit: &str, words: Words) -> Terms {
    Terms::limit(Side::Buy, Qty::new(qty), price(limit)).with(words)
}

impl Day<Replay> {
    fn held_by(&self, seat: SeatId) -> i64 {
        self.floor.state.ledger.exposure(seat, SYMBOL).0
    }

    fn bought(&self) -> i64 {
        self.held_by(self.broker)
    }

    /// The broker tries to buy at each time. Returns what it holds after each.
    fn grab<const N: usize>(&mut self, limit: &str, times: [&str; N]) -> [i64; N] {
        times.map(|at| {
            let (id, seat) =
                (self.enter_at(at, self.broker, buy(5_000, limit, Words::empty())), self.broker);
            self.floor
                .trading(seat)
                .submit(Command::Cancel { id, seat }, Default::default())
                .unwrap();
            self.held_by(self.broker)
        })
    }

    fn run_auction(&mut self, closing: bool) -> Result<(), Cause> {
        let (seat, symbol, price) = (self.dmm, SYMBOL, None);
        let command = match closing {
            true => Command::Close { seat, symbol, price },
            false => Command::Open { seat, symbol, price },
        };
        self.floor.trading(seat).submit(command, Default::default())
    }

    fn clearing(&self) -> Option<Price> {
        let table = self.floor.state.engine.auction_table(SYMBOL);
        table.and_then(|it| it.clearing).or(self.market().imbalance.and_then(|it| it.clearing))
    }

    fn enter_at(&mut self, at: &str, seat: SeatId, terms: Terms) -> OrderId {
        self.until(time(at)).enter(seat, terms)
    }
}

#[test]
fn a_cco_above_the_offer_stays_ineligible_and_a_d_order_keeps_its_peg_while_quotes_change() {
    // The offer moves, passes to another market and back, and is used up by a print. So is the bid.
    let mut day = lean(
        "34200000,200000,1000,N,40,0 36040000,200300,200,N,1,0 36040500,200000,100,N,1,0 \
         36050000,199900,300,N,1,0",
        "34201000,200000,100,0,0,N,1,0 34201000,0,0,200200,200,N,1,0 36010000,0,0,200300,200,N,1,0 \
         36020000,0,0,200300,100,P,1,0 36030000,0,0,200300,200,N,1,0 36041000,0,0,200400,200,N,1,0 \
         36041000,199900,300,0,0,N,1,0 36051000,199800,300,0,0,P,1,0",
    );
    let cco = day.enter_at("10:00", day.dmm, buy(500, "20.08", Words::CCO | Words::PARTIAL));
    let d_order = day.enter(day.broker, buy(500, "19.95", Words::D));
    day.until(time("10:01"));
    for id in [cco, d_order] {
        assert_eq!(day.floor.state.engine.open_qty(id), Some(Qty::new(500)));
    }
}

#[test]
fn a_markets_quoted_shares_are_sold_once() {
    for venue in ["P", "N"] {
        // The bid changes; the offer shrinks, grows, is bettered and returns; it steps back and returns.
        let quotes = "9:31:00,V,20,1,20.10,5 9:32:00,V,20.01,1,20.10,5 9:33:00,V,20,1,20.10,4
            9:34:00,V,20,1,20.10,7 9:35:00,V,20,1,20.09,1 9:35:01,V,20,1,20.10,7
            9:36:00,V,20,1,20.11,1 9:36:01,V,20,1,20.10,2";
        let mut day = taq(AUCTIONS, &quotes.replace('V', venue));
        let times = ["9:31:30", "9:32:30", "9:33:30", "9:34:30", "9:35:30", "9:36:30"];
        assert_eq!(day.grab("20.10", times), [500, 500, 500, 800, 800, 1_000], "{venue}");
    }
}

#[test]
fn shares_that_lose_the_national_quote_and_regain_it_are_the_same_shares() {
    let quotes = "34201000,0,0,201000,500,P,1,0 34320000,0,0,201000,300,Z,1,0 \
                  34380000,0,0,201000,500,P,1,0";
    let mut day = lean("34200000,200000,1000,N,40,0", quotes);
    assert_eq!(day.grab("20.10", ["9:31", "9:32:30", "9:33:30"]), [500, 800, 800]);
}

#[test]
fn an_order_can_go_past_a_quote_that_it_has_emptied() {
    let mut day =
        taq(AUCTIONS, "9:31:00,P,20,1,20.10,5 9:31:00,N,20,1,20.12,2 9:32:00,P,20.01,1,20.10,5");
    assert_eq!(day.grab("20.10", ["9:31:30"]), [500]);
    assert_eq!(day.grab("20.12", ["9:32:30"]), [700]);
}

#[test]
fn a_print_does_not_bring_back_the_quoted_shares_that_it_met() {
    let mut day = taq(&format!("{AUCTIONS} 10:01:00,N,,600,20.10"), "9:31:00,N,20,1,20.10,5");
    day.enter_at("10:00", day.broker, buy(5_000, "20.10", Words::empty()));
    assert_eq!(day.until(time("10:02")).bought(), 600);
}

#[test]
fn a_print_between_ticks_keeps_its_price_and_uses_up_no_quote() {
    let quotes = "9:31:00,N,20,1,20.10,1 10:02:00,N,20.01,1,20.10,1";
    let mut day = taq(&format!("{AUCTIONS} 10:01:00,N,,1000,20.0995"), quotes);
    assert_eq!(day.grab("20.10", ["10:00", "10:03"]), [100, 100]);
    assert_eq!(day.figures().volume, Qty::new(2_100));
    assert_eq!(day.market().last, Some(price("20.0995")));
}

#[test]
fn a_recorded_order_is_sold_once_whatever_later_rows_do_to_it() {
    // It is executed in part, after an execution out of turn has made the Book queue its level afresh.
    let mut day = lobster(
        "34201,1,1,300,201000,-1 34300,1,2,100,201000,-1 34300,1,3,100,201000,-1 \
         34301,4,3,100,201000,-1 34400,4,1,200,201000,-1",
    );
    assert_eq!(day.grab("20.10", ["9:31", "9:32"]), [300, 400]);
    day.enter(day.broker, buy(1_000, "20.10", Words::empty()));
    assert_eq!(day.until(time("9:35")).bought(), 400);
}

#[test]
fn a_print_under_a_standing_bid_fills_no_bid_behind_that() {
    for (condition, venue, improver) in
        [("Z", "N", 0), ("4", "P", 0), ("L", "N", 0), ("", "N", 100), ("I", "P", 100)]
    {
        let trades =
            format!("9:30:00,N,O,1000,30 10:01:00,N,{condition},500,29 16:00:00,N,6,1000,30");
        let mut day = taq(&trades, &format!("9:31:00,{venue},29.99,5,30.02,5"));
        day.enter_at("10:00", day.broker, buy(100, "29.20", Words::empty()));
        day.enter(day.dmm, buy(100, "30.00", Words::empty()));
        day.until(time("10:02"));
        assert_eq!((day.held_by(day.broker), day.held_by(day.dmm)), (0, improver), "{condition}");
        assert_eq!(day.market().nbbo.bid, Some(price(if improver > 0 { "29.99" } else { "30" })));
        assert_eq!(
            (day.figures().volume, day.counts()),
            (Qty::new(1_500), vec![(Oddity::OffBook, 1)])
        );
    }
}

#[test]
fn a_sweep_fills_a_bid_behind_the_quote_once_the_quote_gives_way() {
    let trades = "9:30:00,N,O,1000,30 10:01:00,N,F,500,29.97";
    let mut day = taq(trades, "9:31:00,P,29.99,5,30.02,5 10:01:00.004,P,29.96,5,30.02,5");
    day.enter_at("10:00", day.broker, buy(100, "29.98", Words::empty()));
    assert_eq!(day.until(time("10:01:00.003")).bought(), 0);
    assert_eq!(day.until(time("10:01:00.005")).bought(), 100);
    assert_eq!(day.figures().volume, Qty::new(1_500));
}

#[test]
fn an_average_price_sets_no_last_sale_and_no_close() {
    let mut day = lean(
        "34201000,200000,1000,N,40,0 36000000,200500,100,N,1,0 57000000,190000,5000,D,100000,0",
        "34202000,199000,100,0,0,P,1,0",
    );
    day.until(time("15:00"));
    for side in Side::BOTH {
        day.enter(day.broker, Terms::market(side, Qty::LOT).with(Words::ONCLOSE));
    }
    assert_eq!(day.finish().figures().close, Some(price("20.05")));
}

#[test]
fn no_auction_shows_its_price_more_than_ten_seconds_before_its_print() {
    let trades =
        "9:32:00,N,O,1000,20.50 11:00:00,N,,100,20.50 11:20:00,N,5,900,19 16:02:00,N,6,700,19.30";
    let mut day = taq(trades, "9:33:00,N,20.40,1,20.60,1");
    for (before, within, at) in
        [("9:31:49.9", "9:31:52", "20.50"), ("11:19:49.9", "11:19:52", "19")]
    {
        assert_eq!(day.until(time(before)).clearing(), None);
        assert_eq!(day.until(time(within)).clearing(), Some(price(at)));
    }
    let market = day.until(time("16:01:49.9")).market();
    assert_eq!((market.status, day.clearing()), (Status::Closing, None));
    assert_eq!(day.run_auction(true), Err(Reject::AuctionHeld.into()));
    let figures = day.until(time("16:01:51")).figures();
    assert_eq!((figures.close, figures.volume), (Some(price("19.30")), Qty::new(2_700)));
}

#[test]
fn a_dmm_cannot_flatter_its_position_by_naming_the_close() {
    let mut day = taq(AUCTIONS, "9:31:00,N,19.99,5,20.01,5");
    day.enter_at("10:00", day.dmm, buy(500, "20.01", Words::empty()));
    day.floor.attendance.linked.insert(day.dmm);
    let (seat, named) = (day.dmm, Some(price("21.00")));
    let close = Command::Close { seat, symbol: SYMBOL, price: named };
    day.until(time("16:00:01")).floor.trading(seat).submit(close, Default::default()).unwrap();
    let ledger = &day.floor.state.ledger;
    let held = ledger.account(seat).holdings[&SYMBOL].inventory;
    // It paid a cent too much for 500 shares, and a dollar too much for the 500 that it took at the close.
    let unrealised = held.unrealised(ledger.security(SYMBOL).last);
    assert_eq!((day.figures().close, unrealised), (named, Some(Money::from_dollars(-505))));
}

#[test]
fn quotes_from_before_a_halt_cannot_be_hit_during_it_or_after_it() {
    let trades = "9:30:00,N,O,1000,20 11:00:00,N,,100,20 11:20:00,N,5,900,21";
    let mut day = taq(trades, "9:31:00,N,19.99,5,20.01,5 9:31:00,P,19.99,5,20.01,5");
    assert_eq!(day.until(time("11:10")).run_auction(false), Err(Reject::AuctionHeld.into()));
    assert_eq!(day.grab("20.01", ["11:20:01"]), [0]);

    let mut day = lobster("34201,1,5,100,200000,-1 35000,7,0,0,-1,-1 35600,7,0,0,1,-1");
    assert_eq!(day.until(time("9:50")).run_auction(false), Err(Reject::AuctionHeld.into()));
}

#[test]
fn a_dmm_who_opens_early_or_late_does_so_without_the_recorded_orders() {
    let start = || {
        let quotes =
            "9:29:00,N,19.99,5,20.01,5 9:33:00,P,20.50,1,20.60,1 9:33:00,N,20.50,1,20.60,1";
        let mut day = taq("9:32:00,N,O,1000,20", quotes);
        day.floor.attendance.linked.insert(day.dmm);
        day
    };
    let mut early = start();
    early.until(time("9:30:01")).run_auction(false).unwrap();
    assert_eq!(early.grab("20.01", ["9:31"]), [0]);
    assert_eq!(early.until(time("9:34")).figures().volume, Qty::new(1_000));

    let mut late = start();
    late.enter_at("9:34", late.broker, buy(500, "20.10", Words::ONOPEN));
    late.run_auction(false).unwrap();
    assert_eq!((late.held_by(late.broker), late.figures().volume), (0, Qty::new(1_000)));
}

#[test]
fn orders_and_trades_from_outside_the_session_fill_nobody() {
    // An offer at 19.00 trades at 07:00, and another is made at 16:05.
    let rows = "25200,1,1,300,190000,-1 25201,4,1,300,190000,-1 34000,1,2,100,200000,-1 \
                57900,1,3,300,190000,-1";
    let mut day = lobster(rows);
    day.enter(day.broker, buy(100, "19.50", Words::empty()));
    assert_eq!(day.until(time("9:30:01")).book(), "100@19.50 | 100@20.00");
    assert_eq!((day.finish().bought(), day.figures().volume), (0, Qty::new(300)));
}

#[test]
fn a_level_that_only_the_book_file_shows_leaves_no_gap_in_the_quote() {
    let messages = "34201,1,1,100,200200,-1\n34300,3,1,100,200200,-1\n";
    let books = "200200,100,200000,100\n200300,100,200000,100\n";
    let name = |kind| format!("QQZ_2019-03-14_34200000_57600000_{kind}_1.csv");
    let files = [(&*name("message"), messages), (&*name("orderbook"), books)];
    let mut day = Day::watched(load(&files).unwrap());
    day.enter_at("9:31", day.dmm, buy(100, "20.08", Words::CCO));
    assert_eq!(day.until(time("9:32")).book(), "100@20.00 | 100@20.03");
    assert_eq!(day.held_by(day.dmm), 0);
}

#[test]
fn quotes_that_end_before_the_trades_do_are_withdrawn() {
    let quotes = (0..120).map(|n| format!("10:{:02}:{:02},P,20,1,20.10,5 ", n / 60, n % 60));
    let mut day = taq(AUCTIONS, &String::from_iter(quotes));
    assert_eq!(day.grab("20.10", ["10:02:10"]), [0]);
    assert_eq!(day.market().status, Status::Open);
    let notes = day.spy.feed.days()[0].oddities.notes();
    assert!(notes[0].contains("quotes of QQZ on 2019-03-14 end at 10:01:59"), "{notes:?}");
}
