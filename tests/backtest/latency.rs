//! Orders that arrive late, and news that comes late.

use serde_json::json;

use crate::bot::{Bot, bid, of_type};

#[test]
fn a_cancel_can_come_too_late() {
    for (sent, fills) in [("09:59:59.994999999", 0), ("09:59:59.995", 1)] {
        let mut bot = Bot::new("--latency 5ms");
        bot.advance("09:45:00", &[]);
        bot.send(bid(100, "20.01"));
        let id = of_type(&bot.advance(sent, &[]), "accepted")[0]["id"].clone();
        bot.send(json!({"type": "cancel", "id": id}));
        let rest = bot.finish();
        assert_eq!([of_type(&rest, "fill").len(), of_type(&rest, "rejected").len()], [fills; 2]);
    }
}

#[test]
fn an_answer_takes_the_round_trip_and_a_fill_or_a_quote_one_way() {
    let mut bot = Bot::new("--latency 5ms");
    bot.advance("09:45:00", &[]);
    bot.send(bid(100, "20.01"));
    assert_eq!(of_type(&bot.advance("09:45:00.009999999", &[]), "accepted").len(), 1);
    assert_eq!(of_type(&bot.advance("09:45:00.01", &[]), "accepted").len(), 2);

    assert!(of_type(&bot.advance("10:00:00.004999999", &[]), "fill").is_empty());
    let heard = bot.advance("12:00:00", &["fill"]);
    assert_eq!(of_type(&heard, "fill")[0]["time"], "10:00:00");
    assert_eq!(heard[heard.len() - 1]["time"], "10:00:00.005");
    assert_eq!(bot.stop("12:00:00", &["quote"]), "10:02:00.005");
}

#[test]
fn a_request_that_is_on_its_way_as_the_input_ends_is_answered_even_after_the_day() {
    let mut bot = Bot::new("--latency 60s");
    bot.advance("16:14:30", &[]);
    bot.send(bid(100, "20.01"));
    assert_eq!(of_type(&bot.finish(), "rejected").len(), 1);
}
