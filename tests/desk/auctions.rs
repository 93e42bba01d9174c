//! The DMM's auction ticket, and what leads to it.

use std::time::Duration;

use crate::market::{closing, opening, quiet};

#[test]
fn a_far_off_price_is_warned_of_and_needs_a_second_enter() {
    let mut rig = quiet();
    rig.halt("ACME").keys("a38").shows("Check the price: it is far below").hides("nothing to pair");
    rig.keys_every(Duration::from_millis(30), "<enter><enter><enter>").has_sent(&[]);
    rig.shows("enter again sends it")
        .keys("<backspace><backspace>46<enter>")
        .has_sent(&[])
        .shows("far above");
    rig.keys("<enter>").has_sent(&["open,symbol:ACME,price:46.00"]);
    opening().keys("a38<enter>").has_sent(&[]).shows("clearing price, 42.06.");
}

#[test]
fn a_price_outside_the_collar_is_never_sent() {
    let mut rig = quiet();
    rig.halt("ACME").keys("a1000<enter><enter>").has_sent(&[]).shows("inside the auction");
}

#[test]
fn the_ticket_shows_the_imbalance_that_the_ladder_shows() {
    let mut rig = closing();
    rig.at("16:00:12").shows("Imbalance buy 6,000 clears 42.23").resize(80, 24).keys("a");
    rig.shows("Imbalance buy 6,000 clears 42.23  Paired 3,000 at 42.17");
    rig.keys("42.17").shows("42.17   3,000    buy 6,000");
}

#[test]
fn a_price_near_the_clearing_price_goes_at_once_however_far_the_reference() {
    let mut rig = opening();
    rig.orders(&["M1 buy 500 BOLT 15.00", "M2 sell 500 BOLT 15.00"]);
    rig.keys("]a14.99").hides("Check the price").keys("<enter>");
    rig.has_sent(&["open,symbol:BOLT,price:14.99"]);
}

#[test]
fn with_nothing_to_pair_the_table_stands_at_the_reference() {
    let mut rig = quiet();
    rig.resize(80, 24).halt("ACME").keys("a").shows("reference").shows("on a quote");
    rig.keys("<down><enter>").has_sent(&["open,symbol:ACME,price:42.17"]);
    rig.shows("✓ Reopen ACME at 42.17");
}

#[test]
fn an_untouched_price_takes_the_clearing_price_when_it_comes() {
    let pair = ["M1 buy 500 BOLT 10.00", "M2 sell 500 BOLT 10.00"];
    let sent = ["open,symbol:BOLT,price:10.00"];
    opening()
        .keys("]a")
        .orders(&pair)
        .shows("Open BOLT at 10.00")
        .rest()
        .keys("<enter>")
        .has_sent(&sent);
    let mut hasty = opening();
    hasty.keys("]a").orders(&pair).keys("<enter>").has_sent(&[]).shows("has just come");
    hasty.keys("<enter>").has_sent(&sent);
    opening().keys("]a9.99").orders(&pair).shows("Open BOLT at 9.99");
    opening().keys("]a9<backspace>").orders(&pair).shows("There are shares to pair");
}

#[test]
fn the_ticket_says_why_the_dmm_takes_less_than_the_imbalance() {
    opening().resize(80, 24).keys("a").shows("You take only what Market and better-priced");
}

#[test]
fn at_80x24_a_dmm_sees_imbalances_and_the_key_for_all_auctions() {
    let mut rig = closing();
    rig.resize(80, 24).at("15:59:58").shows("IMBALANCE").hides("A auto auction");
    rig.at("16:00:01").shows("IMBALANCE").shows("A auto auction");
}
