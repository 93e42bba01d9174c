//! What a DMM and a broker can do from the desk, and what they are offered.

use std::collections::BTreeSet;
use std::time::Duration;

use crossterm::event::MouseEventKind;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::market::{OrderType, Phase, Price, Qty};
use floorpost::internals::protocol::{Limits, RequestKind};
use strum::VariantArray;

use crate::market::{busy, closing, opening, plan, quiet, quiet_as};
use crate::rig::Rig;

#[test]
fn a_new_user_is_led_from_launch_to_an_explained_cco_fill() {
    let mut rig = quiet();
    rig.shows("c then enter sends a CCO").keys("c<enter>").has_sent(&["ACME buy 500 42.17 cco"]);
    rig.rest().shows("Your CCO is waiting").orders(&["M2 sell 300 ACME 42.17"]);
    rig.rest().shows("Press w to see why").keys("w").shows("7.37(b)(1)(I)");
    rig.keys("<esc>").rest().hides("Press w");
}

#[test]
fn the_ladder_gives_a_ticket_its_side_and_price() {
    let mut rig = quiet();
    rig.keys("<down><down>c<enter>").has_sent(&["ACME buy 500 42.15 cco"]);
    rig.keys("<home><up>cp<enter>").has_sent(&["ACME short 500 42.21 cco partial"]);
    rig.keys("<esc><right>c]]<enter>").has_sent(&["ACME short 700 42.19 cco"]);
    rig.keys("<down><up>x").has_sent(&["cancel,id:19"]);
}

/// Sends an order of each type that a ticket offers, and returns the types that were accepted.
fn types_entered(mut rig: Rig) -> String {
    let mut types = BTreeSet::new();
    rig.orders(&["M2 sell 5000 ACME 42.20"]);
    for turns in 0..OrderType::VARIANTS.len() {
        rig.keys_every(Duration::ZERO, &format!("<esc><end>b{}<enter>", "t".repeat(turns)));
        rig.hides("Rejected");
        if let Some(RequestKind::Order { terms, .. }) = rig.sent.pop().map(|request| request.kind) {
            types.insert(terms.order_type().to_string());
        }
    }
    Vec::from_iter(types).join(", ")
}

#[test]
fn each_seat_can_enter_just_the_types_that_it_may() {
    let seated = |seat| types_entered(quiet_as(plan(), &[seat], Settings::default()));
    assert_eq!(seated("DMM1"), "ALO, CCO, Day ISO, IOC, Limit, MPL, Non-Displayed, RPI");
    assert_eq!(
        seated("FB1"),
        "ALO, Closing D Order, D Order, Day ISO, IOC, Last Sale Peg, Limit, MPL, Market, \
         Midpoint D Order, Non-Displayed, Non-Displayed Peg, On-Close, Primary Peg, RPI, Retail"
    );
    assert_eq!(
        seated("M1"),
        "ALO, Day ISO, IOC, Last Sale Peg, Limit, MPL, Market, Non-Displayed, On-Close, RPI, Retail"
    );
    assert_eq!(seated("EYE"), "");
}

#[test]
fn an_auction_order_is_at_the_market_only_if_the_user_says_so() {
    let mut rig = opening();
    rig.keys("2b<tab><tab><left><left>").shows("On-Open").keys("<up><delete><enter>").has_sent(&[]);
    rig.keys("m<enter>").has_sent(&["ACME buy 500 mkt onopen"]);
}

#[test]
fn modifiers_are_sent_and_dropped_with_a_type_that_cannot_carry_them() {
    let fill_in = "2b2k<tab><tab><tab>500<tab> <tab> <tab><left>";
    quiet().keys(fill_in).keys("<enter>").has_sent(&["ACME buy 2000 42.17 nr yield stpc show=500"]);
    quiet().keys(fill_in).keys("t<enter>").has_sent(&["ACME buy 2000 42.17 d nr show=500"]);
}

#[test]
fn stp_offers_only_what_the_type_and_the_seat_allow() {
    quiet().keys("2b").shows("[none] STPN  STPO  STPD  STPC");
    quiet().keys("2d").shows("[none] STPN  STPO").hides("STPD").hides("STPC");
    let mut plan = plan();
    plan.seats[0].phase = Phase::One;
    quiet_as(plan, &["DMM1"], Settings::default()).keys("c").shows("STPO").hides("STPD");
}

#[test]
fn a_sale_larger_than_the_position_is_short_until_the_user_says_otherwise() {
    let mut rig = quiet();
    rig.keys("b<enter>").orders(&["M2 sell 500 ACME 42.17"]).sent.clear();
    rig.keys("s").shows("Sell 500 ACME").keys("]").shows("Sell short 600 ACME");
    rig.keys("<up><left>]").shows("Marked long").keys("<enter>").has_sent(&["ACME sell 700 42.19"]);
}

#[test]
fn a_short_sale_ticket_says_what_the_floor_then_does() {
    let mut rig = quiet();
    rig.keys("]s<tab>8.88").shows("repriced to the Permitted Price, 8.91");
    rig.keys("<enter>").shows("Permitted Price 8.91 ·");
    rig.keys("s<tab>8.90t")
        .shows("A CCO is never repriced")
        .keys("<enter>")
        .shows("✗ short at the NBB");
}

#[test]
fn a_cco_says_why_it_is_ineligible_and_becomes_eligible_again() {
    let mut rig = quiet();
    rig.keys("c<enter>").shows("✓ eligible");
    rig.away("ACME", "42.16", "42.17").shows("✗ at the PBO");
    rig.away("ACME", "42.19", "42.19").shows("✗ locked market");
    rig.away("ACME", "42.16", "42.20").shows("✓ eligible");
}

#[test]
fn a_d_orders_fills_are_marked_at_the_peg_or_by_discretion() {
    let mut rig = quiet();
    rig.keys("2d2k<enter>").shows("peg 42.16 · range 42.17");
    rig.orders(&["M2 sell 100 ACME 42.17 ioc"]).shows("by discretion");
    rig.orders(&["M2 sell 900 ACME 42.16 ioc"]).shows("at the peg");
}

#[test]
fn a_child_order_is_held_to_its_customers_size_and_limit() {
    let mut rig = quiet();
    rig.keys("2o6k").shows("more than the customer").keys("<enter>").has_sent(&[]);
    rig.keys("<esc>o<tab>42.23").shows("A child order needs").keys("<enter>").has_sent(&[]);
    rig.keys("---<enter>")
        .has_sent(&["ACME buy 500 42.20 for 1"])
        .shows("42.2000")
        .shows("-0.0200");
    rig.keys("O").has_sent(&["decline,parent:1"]).shows("declined");
}

#[test]
fn a_seats_limit_shows_in_the_ticket() {
    let mut plan = plan();
    plan.seats[0].limits.order_size = Some(Qty::new(1000));
    let mut rig = quiet_as(plan, &["DMM1"], Settings::default());
    rig.keys("b2k").shows("The size is over").keys("<enter>").has_sent(&[]);
}

#[test]
fn the_ticket_holds_back_just_what_the_floors_limits_would_refuse() {
    let limited = |limits: Limits| {
        let mut plan = plan();
        plan.seats.iter_mut().find(|seat| seat.name.as_str() == "FB1").unwrap().limits = limits;
        quiet_as(plan, &["FB1"], Settings::default())
    };
    // A Market Order to buy is worth its shares at the offer, 42.20, not at the last sale.
    let worth = |cents| Limits {
        order_value: Some(Price::from_cents(cents) * Qty::LOT),
        ..Limits::default()
    };
    limited(worth(4219)).keys(":buy 100 mkt<enter>").shows("value is over").has_sent(&[]);
    limited(worth(4220)).keys(":buy 100 mkt<enter>").has_sent(&["ACME buy 100 mkt"]);

    let mut rig = limited(Limits { open_orders: Some(1), ..Limits::default() });
    rig.keys(":buy 100 42.10<enter>").has_sent(&["ACME buy 100 42.10"]).rest();
    rig.keys(":buy 200 42.10<enter>").shows("open orders").has_sent(&[]);
}

#[test]
fn a_cross_counts_down_and_is_printed_by_one_key() {
    let mut rig = quiet();
    rig.keys("2p").has_sent(&[]).keys("C<enter>").shows("print in 20s");
    rig.at("10:30:08").shows("print in 13s").keys("p");
    rig.has_sent(&["cross,symbol:ACME,qty:10000,price:42.17", "print,id:17"]).hides("print in");
}

#[test]
fn the_dmm_ends_an_auction_with_the_position_that_its_ticket_showed() {
    let mut rig = opening();
    rig.keys("a42.01").shows("you sell 5,500 as principal").shows("from 0 to -5,500");
    rig.keys("<enter>").has_sent(&["open,symbol:ACME,price:42.01"]).shows("-5,500");
    rig.keys("a").shows("Open BOLT on a quote.").keys("<enter>");
    rig.has_sent(&["open,symbol:BOLT,price:null"]).shows("3 auctions wait");
}

#[test]
fn an_opening_on_a_quote_is_not_sent_once_there_are_shares_to_pair() {
    let mut rig = opening();
    rig.keys("]a").orders(&["M1 buy 900 BOLT mkt onopen"]).keys("<enter>").has_sent(&[]);
}

#[test]
fn one_key_cancels_all_that_a_seat_has_and_nothing_of_the_other() {
    let mut rig = busy();
    rig.keys("X").has_sent(&["cancel_all,symbol:null"]).shows("No open orders");
    rig.keys("2").hides("No open orders");
}

#[test]
fn an_order_locked_in_for_the_close_is_not_cancelled() {
    let mut rig = closing();
    rig.keys("2<tab>").shows("cut-off in 4:50").at("15:59:51").keys("x").has_sent(&[]);
    rig.shows("In the last ten seconds a D Order cannot");
}

#[test]
fn news_of_another_symbol_raises_an_alert_that_leads_there() {
    let mut rig = quiet();
    rig.orders(&["DMM1 buy 100 CRUX 117.40", "M2 sell 100 CRUX 117.40"]).shows("CRUX!");
    rig.shows("CRUX bought 100").halt("PENY").shows("PENY!");
    rig.keys("!<down><enter>").shows("CRUX · buy 500").hides("CRUX!");
}

#[test]
fn the_hint_bar_offers_only_what_can_be_done() {
    let mut rig = quiet();
    rig.shows("c CCO").hides("d D Order").hides("x cancel").keys("b<enter>").shows("x cancel");
    rig.halt("ACME").hides("c CCO").shows("b buy");
    rig.keys("2").shows("d D Order").hides("c CCO").keys("c").shows("Only the symbol's DMM");
}

#[test]
fn the_mouse_selects_symbols_prices_and_orders() {
    let mut rig = quiet();
    rig.click("BOLT").click("8.88").keys("b<enter>").has_sent(&["BOLT buy 500 8.88"]);
    let ladder = rig.find("[8.88]");
    rig.mouse(MouseEventKind::ScrollDown, ladder, Duration::ZERO).keys("c<enter>");
    rig.has_sent(&["BOLT buy 500 8.87 cco"]).click("limit").keys("x").has_sent(&["cancel,id:17"]);
}

#[test]
fn the_other_keymaps_trade() {
    let mut rig = quiet();
    rig.keys(":keymap vim<enter>jjb5k<enter>").has_sent(&["ACME buy 5000 42.15"]);
    rig.keys(":keymap floor<enter><f7>+<f3><f3>*<enter>")
        .has_sent(&["ACME buy 1100 42.16 cco partial"]);
}

#[test]
fn the_customer_list_works_its_orders() {
    let mut rig = quiet();
    rig.keys("2<shift-tab><down><enter><enter>").has_sent(&["CRUX sell 500 117.47 for 2"]);
    rig.keys("d9k").shows("more than the customer").keys("<esc>d<enter>");
    rig.has_sent(&["CRUX sell 500 117.20 d for 2"]);
    rig.keys("o<enter>o").has_sent(&["CRUX sell 200 117.46 for 2"]).shows("nothing left to work");
}

#[test]
fn from_the_ladder_the_next_customer_order_is_one_key_away() {
    let mut rig = quiet();
    rig.keys("2]]o1200<enter>").has_sent(&["CRUX sell 1200 117.47 for 2"]);
    rig.keys("o5k<enter>").has_sent(&["ACME buy 5000 42.17 for 1"]);
    rig.keys("o").shows("no customer order left");
}

#[test]
fn why_tells_of_the_fill_just_announced_and_not_of_another_order() {
    let mut rig = quiet();
    rig.keys("b<enter>c<tab>42.10<enter>").orders(&["M2 sell 100 ACME 42.17"]);
    rig.shows("w why")
        .keys("w")
        .shows("order 17: bought 100")
        .keys("<esc>w")
        .shows("CCO 18: buy 500");
}

#[test]
fn a_brokers_own_order_says_that_it_is_not_the_customers() {
    quiet().keys("2d").shows("not for Alder Pension").keys("<esc>o").hides("not for Alder Pension");
}

#[test]
fn an_auction_ticket_is_held_until_its_auction_is_due() {
    let mut rig = closing();
    rig.keys("]]a<enter>").sent.clear();
    rig.keys("[[a<enter>").has_sent(&[]).shows("not due yet").at("16:00:01").keys("<enter>");
    rig.has_sent(&["close,symbol:ACME,price:42.23"]);
}

#[test]
fn like_misses_are_one_row_until_something_else_happens() {
    let mut rig = quiet();
    let misses = ["M2 sell 300 ACME 42.17 ioc", "M2 sell 400 ACME 42.17 ioc"];
    rig.keys("c200<enter>c100<enter>").orders(&misses).orders(&misses);
    rig.shows("4× CCO 17 passed over").shows("4× CCO 18 passed over");
    rig.orders(&["M2 sell 100 ACME 42.17 ioc"]).orders(&misses).shows("2× CCO 18").hides("6×");
}

#[test]
fn a_halts_alert_is_followed_by_its_reopening_and_goes_with_its_day() {
    let mut rig = quiet();
    rig.halt("CRUX").keys("A").rest().keys("!");
    let screen = rig.shows("Alerts").screen();
    assert!(screen.find("reopening auction").unwrap() < screen.find("halted").unwrap(), "{screen}");
    rig.keys("<esc>").halt("PENY").shows("PENY!").at("16:15:00").hides("PENY!");
    rig.keys("<esc>!").shows("There are none");
}

#[test]
fn at_80x24_a_broker_sees_every_symbol_beside_the_customers() {
    let mut rig = quiet();
    rig.resize(80, 24).keys("2").shows("ACME").shows("VAST").shows("42.22").hides("VS VWAP");
    rig.keys("<shift-tab>").shows("VS VWAP").keys("<shift-tab>").shows("NBBO");
}

#[test]
fn a_cco_through_the_offer_is_not_said_to_be_left_behind() {
    let mut rig = quiet();
    rig.keys("c<enter>").away("ACME", "42.18", "42.20").rest().shows("The market has left");
    rig.away("ACME", "42.16", "42.17").shows("That CCO is ineligible: at the PBO");
}

#[test]
fn at_80x24_orders_keep_their_ids_beside_a_cco() {
    quiet().resize(80, 24).keys("cp<enter>").shows("ID SIDE").shows("17 buy").shows("CCO P");
}
