//! Alpaca's and Polygon's trades and quotes.

use floorpost::internals::market::Qty;

use crate::samples::*;
use crate::support::*;

#[test]
fn both_give_the_same_day_and_the_same_quotes() {
    for files in [[ALPACA_TRADES, ALPACA_QUOTES], [POLYGON_TRADES, POLYGON_QUOTES]] {
        assert_eq!(summary(load(&files).unwrap()), [TAPE_DAY], "{}", files[0].0);
        let mut day = Day::of(load(&files).unwrap());
        assert_eq!(day.until(time("9:31")).book(), "400@20.02 | ");
        assert_eq!(day.quotes(), "-20.06 20.02-20.06");
        assert_eq!(day.until(time("10:00:31")).book(), "200@20.02 | 100@20.05");
        assert_eq!(day.quotes(), "- 20.02-20.05");
    }
}

#[test]
fn lists_of_conditions_are_read() {
    assert_has(&replay_input("alpaca_trades.csv"), "QQZ 2024-01-03 20.00 21.00 20.6428 140,100");
    assert_has(&replay_input("polygon_trades.csv"), "QQZ 2024-01-03 20.00 20.00 20.0000 100");
    let (name, trades) = POLYGON_TRADES;
    for list in ["\"41,16\"", "\"[41, 16]\"", "[41 16]", "16.0"] {
        let trades = trades.replace("QQZ,16,", &format!("QQZ,{list},"));
        assert_eq!(summary(load(&[(name, trades)]).unwrap()), [TAPE_DAY], "{list}");
    }
    assert_has(
        &fault(&[(name, trades.replace("QQZ,16,", "QQZ,4116,"))]),
        ":3: the conditions `4116`",
    );
}

#[test]
fn each_side_of_a_quote_has_its_own_condition() {
    let alpaca = |conditions| {
        let row = |time| format!("QQZ,2019-03-14T{time}Z,20.02,4,P,20.06,1,T,{conditions},A\n");
        let (header, _) = ALPACA_QUOTES.1.split_once('\n').unwrap();
        format!("{header}\n{}{}", row("13:30:10"), row("14:00:00"))
    };
    let polygon = |conditions| {
        let row = |time| format!("QQZ,12,20.06,1,11,20.02,4,{conditions},,{time}000000000,1\n");
        let (header, _) = POLYGON_QUOTES.1.split_once('\n').unwrap();
        format!("{header}\n{}{}", row("1552570210"), row("1552572000"))
    };
    for (text, quotes) in [
        (alpaca("\"['R', 'R']\""), "20.02-20.06 20.02-20.06"),
        (alpaca("['?']"), "20.02-20.06 20.02-20.06"),
        (alpaca("\"['H', 'R']\""), "-20.06 20.02-20.06"),
        (alpaca("\"['R', 'N']\""), "20.02- 20.02-"),
        (polygon("\"1,81\""), "20.02-20.06 20.02-20.06"),
        (polygon("3"), "20.02- 20.02-20.06"),
        (polygon("20"), "- -"),
    ] {
        let mut day = Day::of(load(&[("q.csv", &text)]).unwrap());
        assert_eq!(day.until(time("9:31")).quotes(), quotes, "{text}");
    }
}

#[test]
fn alpacas_own_names_are_read_and_its_withdrawn_trades_left_out() {
    let rows = "t,x,p,s,c,i,z,u
        2019-03-14T14:00:00Z,N,20,1,['I'],1,A,
        2019-03-14T14:00:01Z,N,20,20,['I'],2,A,canceled
        2019-03-14T14:00:02Z,N,20,300,[' '],3,A,incorrect
        2019-03-14T14:00:03Z,N,20,4000,[' '],4,A,corrected\n";
    let mut day = Day::of(load_with(folder(&[("t.csv", rows)]).path(), &only("QQZ")).unwrap());
    assert_eq!(day.finish().figures().volume, Qty::new(4_001));
}

#[test]
fn a_time_that_has_lost_its_zone_is_refused() {
    let (name, trades) = ALPACA_TRADES;
    assert_has(
        &fault(&[(name, trades.replace("+00:00", ""))]),
        ":2: the timestamp `2019-03-14 13:30:05` has lost its time zone",
    );
}

#[test]
fn polygon_spells_symbols_as_cqs_does() {
    let (name, trades) = POLYGON_TRADES;
    let both = trades.replacen("QQZ", "Kw", 3).replace("QQZ", "KW");
    let tickers = load(&[(name, both)]).unwrap().tickers();
    assert_eq!(Vec::from_iter(tickers.iter().map(|it| it.as_str())), ["K.WI", "KW"]);
}
