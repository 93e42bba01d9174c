//! What the columns and codes of TAQ, LEAN and LOBSTER mean, and which market and round lot are played.

use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::feed::{Replay, Selection};
use floorpost::internals::market::*;

use crate::samples::*;
use crate::support::*;

/// The quotes once Arca has replaced 20.04-20.16 with a row that has these cells under these columns.
fn after_quote(columns: &str, cells: &str) -> String {
    let blanks = ",".repeat(columns.matches(',').count());
    let rows = format!(
        "DT,EX,SYMBOL,BID,BIDSIZ,OFR,OFRSIZ,{columns}
         2024-01-03 9:30:01,N,QQZ,20.00,2,20.20,2,{blanks}
         2024-01-03 9:30:02,P,QQZ,20.04,2,20.16,2,{blanks}
         2024-01-03 9:30:03,P,QQZ,20.05,2,20.15,2,{cells}
         2024-01-03 9:40:00,N,QQZ,20.00,3,20.20,2,{blanks}\n"
    );
    Day::of(load(&[("q.csv", rows)]).unwrap()).until(time("9:31")).quotes()
}

const FIRM: &str = "20.05-20.15 20.05-20.15";
const SLOW_OFFER: &str = "20.05- 20.05-20.15";
const SLOW_BID: &str = "-20.15 20.05-20.15";
const SLOW: &str = "- 20.05-20.15";
const NOT_FIRM: &str = "- 20.00-20.20";

#[test]
fn every_quote_condition_applies_to_its_own_side() {
    for (conditions, quotes) in [
        ("ROY r", FIRM),
        ("A", SLOW_OFFER),
        ("B", SLOW_BID),
        ("HW", SLOW),
        ("E", "-20.15 20.00-20.15"),
        ("F", "20.05- 20.05-20.20"),
        ("CLNUZIX4DGP", NOT_FIRM),
    ] {
        for condition in conditions.chars() {
            assert_eq!(after_quote("QU_COND", &condition.to_string()), quotes, "{condition}");
        }
    }
    assert_has(&replay_input("taq_cond_A.csv --script hit.floor"), "filled: sell 100 at 20.05");
}

#[test]
fn the_other_columns_that_qualify_a_quote_are_read() {
    for (columns, cells, quotes) in [
        ("QU_COND,QU_SOURCE", "F,N", NOT_FIRM),
        ("Quote_Condition,Security_Status_Indicator", ",G", NOT_FIRM),
        ("QU_COND,QU_CANCEL", "R,B", "20.04-20.16 20.04-20.16"),
        ("QU_COND,QU_CANCEL", "R,A", FIRM),
        ("MODE", "12", FIRM),
        ("MODE", "1", SLOW_OFFER),
        ("MODE", "2", SLOW_BID),
        ("MODE", "6", SLOW),
        ("MODE", "4", NOT_FIRM),
    ] {
        assert_eq!(after_quote(columns, cells), quotes, "{columns} {cells}");
    }
}

#[test]
fn a_side_that_was_slow_is_gone_once_the_quote_is_firm_again() {
    let rows = "DT,EX,SYMBOL,BID,BIDSIZ,OFR,OFRSIZ,QU_COND
        2024-01-03 9:30:02,P,QQZ,20.05,2,20.15,2,A
        2024-01-03 9:30:03,P,QQZ,20.04,2,20.16,2,R
        2024-01-03 9:40:00,N,QQZ,20.00,2,20.20,2,R\n";
    let mut day = Day::of(load(&[("q.csv", rows)]).unwrap());
    assert_eq!(day.until(time("9:31")).quotes(), "20.04-20.16 20.04-20.16");
}

#[test]
fn older_names_of_columns_and_other_names_of_venues_give_the_same_day() {
    let (name, trades) = WRDS_TRADES;
    let (_, rows) = trades.split_once('\n').unwrap();
    for text in [
        format!("DATE,TIME,EX,SYMBOL,G127,COND,SIZ,PRICE,CORR\n{rows}"),
        format!("DATE,TIME,EX,SYMBOL,COND,COND2,SIZE,PRICE,CR\n{rows}"),
        trades.replace(",N,", ",XNYS,").replace(",D,", ",FINN,"),
        trades.replace(",N,", ",New York Stock Exchange,"),
    ] {
        assert_eq!(load(&[(name, &text)]).map(summary), Ok(vec![TAPE_DAY.into()]), "{text}");
    }
}

#[test]
fn a_column_that_changes_a_rows_meaning_is_never_ignored() {
    let (name, trades) = WRDS_TRADES;
    for (text, cause) in [
        (trades.replace("TR_SCOND", "SaleCondCode"), ":1: the column `SaleCondCode` may change"),
        (trades.replace("TR_CORR", "is_cancelled"), ":1: the column `is_cancelled` may change"),
        (trades.replace("TR_CORR", "TR_CORR,BID,OFR"), ":1: this has both trades and quotes"),
        (trades.replace(",O,", ",Opening,"), ":2: the condition `Opening` is not up to four"),
        (trades.replace(",N,", ",10,"), ":2: the exchange `10` is a number"),
        (DAILY_QUOTES.1.replace("Quote_Condition", "Best_Bid_Price"), "TAQ's NBBO file"),
    ] {
        assert_has(&fault(&[(name, text)]), cause);
    }
}

#[test]
fn a_symbol_that_is_not_selected_stops_nothing() {
    let bad = "20190314,noon,N,ZQZ,,,100,1,00\n20190314,9:31:00,,ZQZ,,,x,y,z,too,many\n20190314,9:31:00,N,Z?Z,,,1,1,0\n";
    let mbo = format!("{}never,?,?,?,?,?,ZQZ\n2019-03-14T21:00:00Z,A,A,1,1,1,(\n", DATABENTO.1);
    let tape = [
        ("trades.csv", format!("{}{bad}", WRDS_TRADES.1)),
        ("zqz/20190314_trade.zip", "PK\x03\x04".into()),
        ("ZQZ_2019-03-14_34200000_57600000_message_1.csv", String::new()),
        ("list.csv", "Symbol,Round Lot\nZQZ,0\n(,1\n".into()),
    ];
    for (files, day) in [(&tape[..], TAPE_DAY), (&[("mbo.csv", mbo)], ORDERS_DAY)] {
        let recording = load_with(folder(files).path(), &only("QQZ")).unwrap();
        assert_has(&recording.notes().concat(), "rows without a symbol, passed over: 1");
        assert_eq!(summary(recording), [day]);
        files
            .iter()
            .for_each(|file| assert!(load(std::slice::from_ref(file)).is_err(), "{}", file.0));
    }
}

#[test]
fn another_market_can_be_played_as_the_floor() {
    let recording = load_with(folder(&[WRDS_QUOTES]).path(), &at_venue("arcx")).unwrap();
    let mut day = Day::of(recording);
    assert_eq!(day.until(time("9:31")).book(), "100@20.01 | 100@20.06");
    assert_eq!(day.market().away.offer, Some(price("20.07")), "NYSE is now an away market");

    let folder = folder(&[("t.csv", WRDS_TRADES.1.replace(",N,", ",T,"))]);
    let notes = load_with(folder.path(), &Selection::default()).unwrap().notes().concat();
    assert_has(
        &notes,
        "no row is NYSE's, so nothing is played on the floor; choose FINRA or NASDAQ",
    );
    assert_eq!(summary(load_with(folder.path(), &at_venue("Nasdaq")).unwrap()), [TAPE_DAY]);

    assert_has(&replay_input("lean_novenue"), "no row is NYSE's");
    assert_has(&replay_input("lean_novenue --venue other"), " 1,100 ");
    assert_has(&replay_input("lean_novenue --venue nowhere"), "one of NYSE, AMERICAN");
}

/// The round lot, and the book from a quote of size 2, on each day of a stock at these prices.
fn lots(days: &[(&str, &str)], list: Option<&str>) -> Vec<String> {
    let row = |(date, at): &(&str, &str)| {
        ["9:30:01", "9:40:00"].map(|time| format!("{date} {time},N,QQZ,{at},2,0,0\n")).concat()
    };
    let quotes =
        format!("DT,EX,SYMBOL,BID,BIDSIZ,OFR,OFRSIZ\n{}", days.iter().map(row).collect::<String>());
    let files =
        Vec::from_iter([("q.csv", &*quotes)].into_iter().chain(list.map(|it| ("list.csv", it))));
    let mut day: Day<Replay> = Day::of(load(&files).unwrap());
    let mut seen = Vec::new();
    loop {
        let book = day.until(time("9:31")).book();
        seen.push(format!("{} {}", day.market().lot, book.split('@').next().unwrap()));
        if day.finish().next_day().is_none() {
            return seen;
        }
    }
}

#[test]
fn a_round_lot_goes_by_the_date_and_the_price() {
    for (date, at, lot_and_size) in [
        ("2025-10-31", "600", "100 200"),
        ("2025-10-31", "700000", "1 2"),
        ("2025-11-03", "250", "100 2"),
        ("2025-11-03", "250.01", "40 2"),
        ("2026-03-02", "1000.01", "10 2"),
        ("2026-03-02", "10000.01", "1 2"),
    ] {
        assert_eq!(lots(&[(date, at)], None), [lot_and_size], "{date} {at}");
    }
    let text = replay_input("taq_lots_to_shares.csv --script sweep.floor");
    assert_eq!(text.matches("FB bought 400 ").count(), 2, "{text}");
}

#[test]
fn a_round_lot_changes_only_in_may_and_november() {
    let days = [
        ("2025-10-31", "260"),
        ("2025-11-03", "260"),
        ("2026-04-30", "240"),
        ("2026-05-01", "240"),
    ];
    assert_eq!(lots(&days, None), ["100 200", "40 2", "40 2", "100 2"]);
}

#[test]
fn a_symbol_list_gives_the_round_lots_of_its_own_time() {
    let (older, newer) = (Some("Symbol,Round Lot\nQQZ,10\n"), Some("Symbol,Round Lot\nQQZ,40\n"));
    assert_eq!(lots(&[("2019-03-14", "20")], older), ["10 20"]);
    assert_eq!(lots(&[("2019-03-14", "20")], newer), ["100 200"]);
    assert_eq!(lots(&[("2026-03-02", "20")], newer), ["40 2"]);
}

#[test]
fn lean_has_letters_or_bits_for_conditions() {
    assert_has(&replay_input("lean_pre2007"), "QQZ 2006-01-03 20.00 20.06 20.0295 2,000");
    // Here the only letters that are not also hexadecimal come last.
    let letters =
        "36000000,200200,200,N,F,0\n57603000,201000,2000,N,6,0\n57603000,201000,2000,N,M,0\n";
    let mut day = Day::of(load(&[(LEAN_TRADES.0, letters)]).unwrap());
    assert_eq!(day.until(time("15:59:59.9")).figures().volume, Qty::new(200));
    assert_eq!(day.finish().figures().volume, Qty::new(2_200));
    let damaged = LEAN_TRADES.1.replace("20000020", "2o");
    assert_has(&fault(&[(LEAN_TRADES.0, damaged)]), ":5: the condition `2o` is not hexadecimal");
}

#[test]
fn a_lean_quote_has_conditions_too() {
    for (condition, quotes) in [
        ("1", "20.05- 20.05-"),
        ("R", "20.05- 20.05-"),
        ("2", "- 20.05-"),
        ("B", "- 20.05-"),
        ("400", "- -"),
        ("40000", "20.04- 20.04-"),
    ] {
        let rows = format!(
            "34201000,200400,100,0,0,P,,0\n34202000,200500,100,0,0,P,{condition},0\n34900000,200400,100,0,0,N,,0\n"
        );
        let mut day = Day::of(load(&[(LEAN_QUOTES.0, rows)]).unwrap());
        assert_eq!(day.until(time("9:31")).quotes(), quotes, "{condition}");
    }
}

#[test]
fn a_lobster_cross_counts_once_with_the_executions_that_are_part_of_it() {
    assert_has(&replay_input("lobster_cross"), " 5,100 ");
    let (add, part, cross) =
        ("34200.1,1,11,300,200600,1\n", "34201,4,11,150,200600,1\n", "34201,6,-1,5000,200500,-1\n");
    for rows in [[add, part, part, cross], [add, part, cross, part], [add, cross, part, part]] {
        let mut day = Day::of(load(&[(LOBSTER_MESSAGES.0, rows.concat())]).unwrap());
        assert_eq!(day.finish().figures().volume, Qty::new(5_000), "{rows:?}");
    }
}

#[test]
fn since_2014_lobster_does_not_know_the_side_of_a_hidden_order() {
    // The offer had gone, out of the file's view, or it would have traded first.
    let rows = "34201,1,1,100,200000,1\n34202,1,2,100,200500,-1\n34203,5,0,70,200500,1\n34300,1,3,1,190000,1\n";
    let mut day = Day::of(load(&[(LOBSTER_MESSAGES.0, rows)]).unwrap());
    assert_eq!(day.until(time("9:31")).book(), "100@20.00 | ");
    assert_eq!((day.figures().volume, day.counts()), (Qty::new(70), vec![(Oddity::Stale, 1)]));
}
