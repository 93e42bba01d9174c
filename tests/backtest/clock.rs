//! A clock that only the bot moves.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::bot::{Bot, bid, folder_with, of_type};

fn filled(heard: &[Value]) -> u64 {
    of_type(heard, "fill").iter().map(|fill| fill["qty"].as_u64().unwrap()).sum()
}

#[test]
fn an_advance_is_answered_after_all_that_happened_by_its_time_and_tells_nothing_later() {
    let mut bot = Bot::new("");
    bot.send(json!({"type": "subscribe", "symbols": ["QQZ"]}));
    let mut volume = |to| {
        let heard = bot.advance(to, &[]);
        assert_eq!(heard[heard.len() - 1]["time"], to);
        of_type(&heard, "market").pop().map(|market| market["totals"]["volume"].clone())
    };
    assert_eq!(volume("09:59:59.999999999"), Some(json!(0)));
    assert_eq!(volume("10:00:00"), Some(json!(300)));
    assert_eq!(volume("10:00:00"), None);
    assert_eq!(bot.advance("09:59:00", &[]).pop().unwrap()["reason"], "time_past");
}

#[test]
fn it_stops_early_at_a_fill_once_that_whole_moment_is_played() {
    let mut bot = Bot::new("");
    bot.advance("09:45:00", &[]);
    bot.send(bid(1_000, "20.01"));
    let heard = bot.advance("12:00:00", &["fill"]);
    assert_eq!((filled(&heard), &heard[heard.len() - 1]["time"]), (300, &json!("10:00:00")));
    assert_eq!(bot.stop("10:02:30", &["fill"]), "10:02:30");
}

#[test]
fn it_stops_early_at_a_new_price_but_not_at_a_new_size_or_a_hidden_order() {
    let mut bot = Bot::new("");
    bot.advance("09:45:00", &[]);
    assert_eq!(bot.stop("12:00:00", &["quote"]), "10:02:00");
    assert_eq!(bot.stop("12:00:00", &["quote", "fill"]), "10:03:00");

    let mut bot = Bot::new("--latency 1s");
    bot.advance("09:45:00", &[]);
    let mut hidden = bid(100, "20.03");
    hidden["words"] = json!(["hidden"]);
    bot.send(hidden);
    assert_eq!(bot.stop("09:50:00", &["quote"]), "09:50:00");
}

#[test]
fn a_long_advance_loses_no_print() {
    let mut day = "34200,1,1,500000,200000,1\n".to_owned();
    (0..500).for_each(|n| writeln!(day, "{},4,1,100,200000,1", 36_000 + n).unwrap());
    let mut bot = Bot::on(folder_with(&day), "");
    bot.send(json!({"type": "subscribe", "symbols": ["QQZ"], "topics": ["tape"]}));
    let heard = bot.advance("12:00:00", &[]);
    let prints =
        of_type(&heard, "tape").into_iter().map(|it| it["prints"].as_array().unwrap().len());
    assert_eq!(prints.sum::<usize>(), 500);
}

#[test]
fn the_bot_cannot_run_the_floor() {
    let mut bot = Bot::new("--role dmm");
    for request in [
        json!({"type": "jump", "to": "15:00"}),
        json!({"type": "play"}),
        json!({"type": "halt", "symbol": "QQZ"}),
        json!({"type": "short_sale_period", "symbol": "QQZ", "on": true}),
        json!({"type": "drill", "name": "wheel"}),
        json!({"type": "export"}),
    ] {
        bot.send(request);
    }
    let heard = bot.advance("09:31:00", &[]);
    let reasons = Vec::from_iter(of_type(&heard, "rejected").iter().map(|it| it["reason"].clone()));
    let refused =
        ["not_admin", "not_admin", "not_admin", "not_admin", "no_such_drill", "no_export"];
    assert_eq!(reasons, refused);
}

#[test]
fn the_report_comes_once_whether_the_bot_stays_for_the_close_or_not() {
    let mut bot = Bot::new("--role dmm");
    bot.send(json!({"type": "options", "auto_auctions": false}));
    bot.send(json!({"type": "subscribe", "symbols": ["QQZ"]}));
    assert_eq!(bot.finish().pop().unwrap()["type"], "report");

    let mut bot = Bot::new("");
    assert_eq!(of_type(&bot.advance("23:00:00", &[]), "report").len(), 1);
    assert_eq!(bot.stop("23:30:00", &[]), "23:30:00");
    assert!(of_type(&bot.finish(), "report").is_empty());
}

#[test]
fn parity_gives_a_broker_the_turn_that_time_does_not() {
    for (options, shares) in
        [("--role broker", 100), ("--role broker --allocation time", 0), ("--role member", 0)]
    {
        // The older bid is two odd lots, so that it has no Setter Priority.
        let day = "34200,1,1,60,200000,1\n34200,1,2,60,200000,1\n34200,1,3,500,200000,1\n\
                   36000,4,1,60,200000,1\n36000,4,2,60,200000,1\n36000,4,3,300,200000,1\n";
        let mut bot = Bot::on(folder_with(day), options);
        bot.advance("09:45:00", &[]);
        bot.send(bid(100, "20.00"));
        assert_eq!(filled(&bot.finish()), shares, "{options}");
    }
}
