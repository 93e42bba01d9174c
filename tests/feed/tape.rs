//! Quotes and prints in play: what they become, and what the user's orders get from them.

use floorpost::internals::feed::{Exchange, QuoteSizes, Replay, Selection};
use floorpost::internals::market::*;

use crate::samples::*;
use crate::support::*;

fn wrds() -> Day<Replay> {
    Day::of(load(&[WRDS_TRADES, WRDS_QUOTES]).unwrap())
}

fn trades(rows: &str) -> Day<Replay> {
    let text = format!("TIME,EX,COND,SIZE,PRICE,SYMBOL\n{rows}\n");
    Day::of(load(&[("20190314.csv", text.as_str()), WRDS_QUOTES]).unwrap())
}

#[test]
fn every_format_of_tape_gives_the_same_day() {
    for files in
        [[LEAN_TRADES, LEAN_QUOTES], [WRDS_TRADES, WRDS_QUOTES], [DAILY_TRADES, DAILY_QUOTES]]
    {
        assert_eq!(summary(load(&files).unwrap())[0], TAPE_DAY, "{}", files[0].0);
    }
    let daily = summary(load(&[DAILY_TRADES]).unwrap());
    assert_eq!(daily[1], "ZQZ.W 2019-03-14 0.0411 0.0411 500 0.0411");
}

#[test]
fn the_symbol_opens_when_nyse_did() {
    let mut day = wrds();
    assert_eq!(day.until(time("9:30:04")).market().status, Status::Unopened);
    assert_eq!(day.until(time("9:30:06")).market().status, Status::Open);
    assert_eq!(day.market().last, Some(price("20.00")));
}

#[test]
fn each_venue_keeps_its_own_quote_and_nyse_becomes_the_book() {
    let mut day = wrds();
    assert_eq!(day.until(time("9:31")).book(), "400@20.02 | 200@20.07");
    assert_eq!(
        day.market().away,
        BySide { bid: Some(price("20.03")), offer: Some(price("20.06")) }
    );
    assert_eq!(day.until(time("10:00:02")).market().last, Some(price("20.0312")));
}

#[test]
fn lean_quotes_pass_between_the_book_and_the_away_market() {
    let mut day = Day::of(load(&[LEAN_TRADES, LEAN_QUOTES]).unwrap());
    assert_eq!(day.until(time("9:31")).book(), "400@20.02 | ");
    assert_eq!(day.market().away, BySide { bid: None, offer: Some(price("20.06")) });
    assert_eq!(day.until(time("10:00:31")).book(), "200@20.02 | 100@20.05");
    assert_eq!(day.market().away, BySide::default());
}

#[test]
fn lots_or_shares_is_detected_reported_and_can_be_overruled() {
    for (quotes, overruled, note, book) in [
        (WRDS_QUOTES, None, "read as lots", "400@20.02 | 200@20.07"),
        (DAILY_QUOTES, None, "read as shares", "400@20.02 | 200@20.07"),
        (WRDS_QUOTES, Some(QuoteSizes::Shares), "read as shares", "4@20.02 | 2@20.07"),
    ] {
        let selection = Selection { quote_sizes: overruled, ..Selection::default() };
        let recording = load_with(folder(&[quotes]).path(), &selection).unwrap();
        assert!(recording.notes()[0].contains(note), "{:?}", recording.notes());
        assert_eq!(Day::of(recording).until(time("9:31")).book(), book);
    }
}

#[test]
fn a_broker_shares_a_print_on_parity_and_a_cco_gets_what_was_not_shown() {
    let mut day = trades("10:00:00,N,,200,20.02,QQZ\n10:00:10,N,,700,20.02,QQZ");
    let bid = Terms::limit(Side::Buy, Qty::new(300), price("20.02"));
    day.until(time("9:45"));
    let (broker, cco) = (day.enter(day.broker, bid), day.enter(day.dmm, bid.with(Words::CCO)));
    day.finish();
    let at = price("20.02");
    assert_eq!(day.fills(broker), [(100, at, Step::Displayed), (200, at, Step::Displayed)]);
    assert_eq!(day.fills(cco), [(200, at, Step::Cco)]);
    assert_eq!(day.figures().volume, Qty::new(900));
}

#[test]
fn the_engine_finds_the_auction_price_so_a_large_order_moves_it() {
    let mut day = wrds();
    day.enter(
        day.broker,
        Terms::limit(Side::Buy, Qty::new(50_000), price("20.04")).with(Words::ONOPEN),
    );
    assert_eq!(day.until(time("9:30:06")).market().last, Some(price("20.04")));
}

#[test]
fn a_reopening_print_brings_a_halt_before_it() {
    let mut day =
        trades("9:30:01,N,O,500,20,QQZ\n11:00:00,N,,100,20.02,QQZ\n11:20:00,N,5,900,18,QQZ");
    assert_eq!(day.until(time("11:19")).market().status, Status::Halted);
    let market = day.until(time("11:21")).market();
    assert_eq!((market.status, market.last), (Status::Open, Some(price("18.00"))));
    assert_eq!(day.figures().volume, Qty::new(1_500));
}

#[test]
fn odd_prints_trade_in_full_or_are_counted() {
    let mut day = trades(
        "8:00:00,N,T,100,20,QQZ
         10:00:00,N,,100,20.045,QQZ
         10:00:00.5,N,,100,20.0401,QQZ
         10:00:01,N,,100,20.0101,QQZ
         10:00:02,N,,12000000,20.02,QQZ
         10:00:03,N,,-5,20.02,QQZ
         9:59:00,N,,7,20.02,QQZ
         13:00:02,N,6,30,20.03,QQZ",
    );
    day.finish();
    assert_eq!(day.spy.seen.trades[1].price, price("20.045"));
    let figures = day.figures();
    assert_eq!((figures.volume, figures.close), (Qty::new(12_000_337), Some(price("20.03"))));
    use floorpost::internals::feed::recorded::oddities::Oddity::*;
    assert_eq!(day.counts(), [(Senseless, 1), (OutOfOrder, 1), (NotTrading, 1), (OffBook, 1)]);
}

#[test]
fn a_jump_past_stale_quotes_and_a_print_reported_after_the_bell_still_trade() {
    let mut day =
        trades("10:00:00,N,,100,15,QQZ\n16:00:00.2,N,,200,15.01,QQZ\n16:00:09,N,6,400,15.02,QQZ");
    let figures = day.finish().figures();
    assert_eq!((figures.volume, figures.close), (Qty::new(700), Some(price("15.02"))));
}

#[test]
fn a_restart_at_any_time_changes_nothing() {
    let whole = wrds().finish().figures();
    for at in ["9:29:59.5", "9:30:03", "9:45", "10:00:45", "15:55", "15:59:55"] {
        let mut day = wrds();
        let orders = day.until(time(at)).floor.exchange().feed_orders(SYMBOL);
        day.restart(Replay::new(load(&[WRDS_TRADES, WRDS_QUOTES]).unwrap()));
        assert_eq!(day.floor.exchange().feed_orders(SYMBOL), orders, "{at}");
        assert_eq!(day.finish().figures(), whole, "{at}");
    }
}

#[test]
fn automatic_quotes_join_a_recorded_quote_and_step_back_with_it() {
    let trades = (
        "trades.csv",
        "DATE,TIME,EX,SYMBOL,COND,SIZE,PRICE
        20190314,9:30:00,N,QQZ,O,500,20\n20190314,16:00:01,N,QQZ,6,500,20\n",
    );
    let quotes = (
        "quotes.csv",
        "DATE,TIME,EX,SYMBOL,BID,BIDSIZ,OFR,OFRSIZ
        20190314,9:30:01,N,QQZ,20.00,3,20.04,3\n20190314,10:00:00,N,QQZ,19.98,3,20.03,3\n",
    );
    let mut day = Day::watched(load(&[trades, quotes]).unwrap());
    assert_eq!(day.until(time("9:45")).book(), "300@20.00 | 300@20.04");
    day.spy.seen.dmm = Some(day.dmm);
    assert_eq!(day.until(time("9:45:02")).book(), "500@20.00 | 500@20.04");
    assert_eq!(day.until(time("10:00:01")).book(), "500@19.98 | 500@20.03");
    day.spy.seen.position = 2_500;
    day.until(time("10:00:02"));
    assert_eq!(day.book(), "300@19.98 200@19.78 | 500@20.03");
}

#[test]
fn a_recordings_own_date_and_closing_print_overrule_the_calendar() {
    // Christmas Day, and a Thursday that the calendar does not know to be short.
    for (name, close, bell) in
        [("20181225.csv", "16:00:02", "16:00"), ("20190314.csv", "13:00:02", "13:00")]
    {
        let rows = format!(
            "TIME,EX,COND,SIZE,PRICE,SYMBOL\n9:30:01,N,O,500,20,QQZ\n{close},N,6,900,21,QQZ\n"
        );
        let mut day = Day::of(load(&[(name, rows)]).unwrap());
        assert_eq!(day.floor.state.ledger.bell.time(), time(bell));
        assert_eq!(day.until(time(close)).figures().close, Some(price("21.00")));
    }
}
