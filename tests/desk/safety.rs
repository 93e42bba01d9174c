//! Faults of other terminal programs that must not happen here.

use std::time::Duration;

use crossterm::event::{MouseButton, MouseEventKind};

use crate::market::{busy, closing, opening, quiet};
use crate::rig::Rig;

/// The pace of a held key.
const REPEAT: Duration = Duration::from_millis(33);

#[test]
fn a_held_enter_sends_once_and_opens_nothing() {
    let mut rig = quiet();
    rig.keys("c<enter>").keys_every(Duration::from_millis(660), "<enter>");
    rig.keys_every(REPEAT, &"<enter>".repeat(90)).has_sent(&["ACME buy 500 42.17 cco"]);
    rig.shows("b buy");
}

#[test]
fn an_enter_held_on_the_command_line_does_not_send_the_ticket_that_it_opens() {
    let mut rig = quiet();
    rig.keys(":buy<enter>").keys_every(REPEAT, &"<enter>".repeat(60)).has_sent(&[]);
    rig.keys("<enter>").has_sent(&["ACME buy 500 42.17"]);
}

#[test]
fn quick_fingers_are_not_taken_for_a_held_key() {
    quiet().keys_every(REPEAT, "c<enter>c<enter>").has_sent(&["ACME buy 500 42.17 cco"; 2]);
}

#[test]
fn a_held_cancel_is_sent_once_however_slow_the_answer() {
    let mut rig = quiet();
    rig.keys("b<enter>").sent.clear();
    rig.cut = true;
    rig.keys_every(REPEAT, "xxxxxxxx").has_sent(&["cancel,id:17"]);
}

#[test]
fn a_double_click_on_buy_does_not_land_on_send() {
    let mut rig = quiet();
    let at = rig.find("b buy");
    for _ in 0..2 {
        rig.mouse(MouseEventKind::Down(MouseButton::Left), at, Duration::from_millis(150)).screen();
    }
    rig.has_sent(&[]).click("enter send").has_sent(&["ACME buy 500 42.17"]);
}

#[test]
fn a_paste_is_text_and_never_keys() {
    let mut rig = busy();
    rig.paste("Xq\nb\n").has_sent(&[]).shows(":Xq b").keys("<esc>");
    rig.paste("buy 100 42.10\n").has_sent(&[]).shows("Buy 100 ACME at 42.10, Limit.");
    rig.keys("<esc>b").paste("1,500\n").has_sent(&[]).shows("Buy 1,500 ACME");
    rig.keys("<tab>")
        .paste("s+\n")
        .shows("BUY")
        .shows("Not a number")
        .keys("<enter>")
        .has_sent(&[]);
    assert_eq!(rig.effects, []);
}

#[test]
fn no_size_of_window_panics_whatever_is_open() {
    let widths = [1, 2, 39, 40, 45, 46, 63, 64, 80, 99, 100, 116, 179, 180];
    let heights = [1, 2, 5, 9, 10, 12, 15, 16, 24, 30];
    let scripts = [
        "",
        "2",
        "3",
        "4",
        "24",
        "c",
        "2o",
        "a",
        "w",
        "R",
        "?",
        "f",
        ":buy 1 ",
        "/x",
        "D<enter>nn",
    ];
    for script in scripts {
        let mut rig = closing();
        rig.keys(script);
        let sizes = widths.into_iter().flat_map(|width| heights.map(|height| (width, height)));
        for (width, height) in sizes.chain([(400, 200), (400, 10), (40, 200), (0, 0)]) {
            assert_eq!(rig.resize(width, height).buffer().area.height, height);
        }
    }
}

#[test]
fn a_ticket_too_big_to_show_cannot_be_sent() {
    for (width, height) in [(1, 1), (80, 5), (80, 12), (42, 40)] {
        let mut rig = quiet();
        rig.keys("c").resize(width, height).keys("<enter>").has_sent(&[]);
        rig.resize(80, 24).keys("<enter>").has_sent(&["ACME buy 500 42.17 cco"]);
    }
    quiet().resize(80, 12).keys("c").shows("too small to show the ticket");
    opening().resize(80, 12).keys("a<enter>").has_sent(&[]);
    quiet().resize(80, 5).keys(":buy 100 42.10<enter>").has_sent(&[]);
}

#[test]
fn the_selection_stays_with_its_order_as_the_list_changes() {
    let mut rig = quiet();
    rig.orders(&["DMM1 buy 100 ACME 42.17", "DMM1 buy 200 ACME 42.10", "DMM1 buy 300 ACME 42.09"]);
    rig.keys("<tab><down>");
    rig.orders(&["DMM1 buy 400 ACME 42.08", "DMM1 buy 500 ACME 42.07", "M2 sell 100 ACME 42.17"]);
    rig.keys("x").has_sent(&["cancel,id:18"]);
}

#[test]
fn the_neighbour_of_an_order_that_has_gone_is_not_cancelled() {
    let mut rig = quiet();
    rig.orders(&["DMM1 buy 200 ACME 42.10", "DMM1 buy 100 ACME 42.17", "DMM1 buy 300 ACME 42.09"]);
    rig.keys("<tab><down>").orders(&["M2 sell 100 ACME 42.17"]);
    rig.keys("x").has_sent(&[]).shows("Order 18 is no longer open");
    rig.keys("r<enter>").has_sent(&[]);
    rig.keys("<esc><down>x").has_sent(&["cancel,id:17"]);
}

#[test]
fn a_cancel_before_a_new_order_is_answered_hits_no_older_one() {
    let mut rig = quiet();
    rig.keys("b<enter>").sent.clear();
    rig.cut = true;
    rig.keys("b-<enter>x").has_sent(&["ACME buy 500 42.17"]);
}

#[test]
fn an_order_hidden_by_a_filter_is_not_cancelled() {
    let mut rig = quiet();
    rig.keys("b<enter>").sent.clear();
    rig.keys("/nothing<enter>x").has_sent(&[]);
}

#[test]
fn a_tickets_price_stays_while_the_market_moves() {
    let mut rig = quiet();
    rig.keys("c").away("ACME", "42.18", "42.20").last("ACME", "42.19").at("10:31:00");
    rig.shows("NBBO 42.18 x 42.20").keys("<enter>").has_sent(&["ACME buy 500 42.17 cco"]);
}

#[test]
fn an_auction_tickets_price_stays_while_the_clearing_price_moves() {
    let mut rig = opening();
    rig.keys("a").orders(&["M1 buy 4000 ACME mkt onopen"]).shows("the clearing price is 42.10");
    rig.keys("<enter>").has_sent(&["open,symbol:ACME,price:42.06"]);
}

#[test]
fn a_replace_of_the_price_does_not_order_again_what_has_filled_meanwhile() {
    let mut rig = quiet();
    rig.keys("b<enter>r").sent.clear();
    rig.orders(&["M2 sell 200 ACME 42.17"]).keys("-").shows("to 300 at 42.16");
    rig.keys("<enter>").has_sent(&["replace,id:17,qty:null,price:42.16"]);
}

#[test]
fn numbers_are_sent_as_typed() {
    let mut rig = quiet();
    rig.keys("]b1,000<tab>8.20<enter>").has_sent(&["BOLT buy 1000 8.20"]);
    rig.keys("b5k<tab>$8.05<enter>").has_sent(&["BOLT buy 5000 8.05"]);
    rig.keys("b<tab>8.19+<enter>").has_sent(&["BOLT buy 500 8.20"]);
}

#[test]
fn a_mistyped_number_is_a_fault_and_never_zero_or_a_market_order() {
    for (keys, fault) in [
        ("2b1o0", "Not a number"),
        ("2b1.5", "Not a whole number"),
        ("2b<delete>", "A size is needed"),
        ("2b<tab><delete>", "A price is needed"),
        ("2b<tab>42,17", "A comma may only"),
        ("2b<tab>42.171", "The price must be on a tick"),
        ("2b0", "The size must be from 1"),
    ] {
        quiet().keys(keys).shows(fault).keys("<enter>").has_sent(&[]);
    }
}

#[test]
fn the_finest_and_the_largest_numbers_are_shown_whole() {
    for (width, height) in [(80, 24), (120, 36)] {
        let mut rig = quiet();
        rig.resize(width, height).keys(":peny<enter>").shows("0.1233 x 0.1240").shows("[0.1234]");
        rig.keys("b").shows("at 0.1234").keys("<esc>:vast<enter>").shows("699950.00 x 700100.00");
        rig.keys("b5m<tab>700000.00")
            .shows("Buy 5,000,000 VAST at 700000.00")
            .keys("<enter>")
            .rest();
        let screen =
            rig.shows("▸ 700000.00").screen().split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(screen.contains("buy 5,000,000 700000.00 limit"), "{screen}");
    }
}

#[test]
fn an_idle_desk_has_nothing_to_draw_and_needs_no_waking() {
    let mut rig = busy();
    rig.keys("b<enter>").rest().screen();
    rig.rest().mouse(MouseEventKind::Moved, (5, 5), Duration::ZERO);
    assert!(!rig.desk.changed());
    assert_eq!(rig.desk.next_wake(), None);
}

#[test]
fn spelling_out_the_market_does_not_change_the_orders_type() {
    for word in ["mkt", "market", "MKT"] {
        let mut rig = opening();
        rig.keys("2b<tab><tab><left><left><up>").keys(word).keys("<enter>");
        rig.has_sent(&["ACME buy 500 mkt onopen"]);
    }
    quiet().keys("2b<tab>mkt").shows("‹ Limit ›").keys("<enter>").has_sent(&[]);
}

#[test]
fn a_price_that_no_guard_would_stop_is_warned_of() {
    let mut rig = quiet();
    rig.halt("ACME").keys("b<tab>43").hides("Check the price");
    rig.keys("<backspace>9").shows("far above the offer, 42.20").keys("<esc>");
    rig.keys("s<tab>4.21").shows("far below the bid, 42.16").keys("<esc>");
    opening().keys(":buy 100 BOLT 99.70").shows("far above the last sale, 9.97");
    quiet().keys("2:sell 100 4.21 onclose").shows("Check the price");
}

#[test]
fn columns_hold_still_when_a_wide_value_goes() {
    let mut rig = quiet();
    let heads = |rig: &mut Rig| ["LAST", "POSITION", "P&L"].map(|head| rig.find(head));
    let (narrow, wide) = (heads(&mut rig), heads(rig.keys(":halt<enter>")));
    assert_ne!(narrow, wide);
    assert_eq!(heads(rig.keys(":halt<enter>").shows("reopening auction")), wide);
}

#[test]
fn what_the_top_bar_has_no_room_for_covers_no_title() {
    let mut rig = quiet();
    rig.resize(70, 24).shows("Q starts auto quotes").shows("simulation").shows("setter=full");
    rig.resize(40, 10).shows("setter=full");
}

#[test]
fn cutting_an_order_that_fills_meanwhile_never_enlarges_it() {
    let mut rig = quiet();
    rig.keys("b1000<enter>r800").sent.clear();
    rig.orders(&["M2 sell 600 ACME 42.17"]).shows("to 200 at 42.17: 800");
    rig.keys("<enter>").has_sent(&["replace,id:17,qty:null,total:800,price:null"]);
    rig.shows("is now 200 at 42.17");

    rig.keys("r100").orders(&["M2 sell 150 ACME 42.17"]).shows("the rest is cancelled");
    rig.keys("<enter>").shows("order 17 cancelled");
}
