//! Keys, pastes and clicks as terminals really send them.

use std::time::Duration;

use crate::Sitting;

/// In the hint bar while a ticket is open.
const TICKET: &str = "enter send";

#[test]
fn a_held_enter_sends_one_order() {
    let mut sitting = Sitting::paused();
    sitting.press("b");
    sitting.wait_for(TICKET);
    for _ in 0..20 {
        sitting.press("\r");
        sitting.watch(Duration::from_millis(30));
    }
    sitting.wait_for("accepted");
    assert_eq!(sitting.orders_sent().len(), 1);
}

#[test]
fn a_keys_release_does_not_act() {
    let mut sitting = Sitting::paused();
    sitting.press("b");
    sitting.wait_for(TICKET);
    // `]` adds a round lot. It goes down and up, and then Enter does.
    sitting.press("\x1b[93;1:1u\x1b[93;1:3u\x1b[13;1:1u\x1b[13;1:3u");
    sitting.wait_for("accepted");
    let orders = sitting.orders_sent();
    assert!(matches!(&orders[..], [order] if order.starts_with("buy 600 ")), "{orders:?}");
}

#[test]
fn a_paste_is_text_and_sends_nothing() {
    let mut sitting = Sitting::paused();
    assert!(sitting.screen().bracketed_paste());
    sitting.press("\x1b[200~b\rc\nq\r\x03\x1b[201~");
    sitting.wait_for(":b c q");
    sitting.press("\x1b");
    sitting.wait_for_no(":b c q");

    sitting.press("b\x1b[200~7");
    sitting.wait_for(TICKET);
    sitting.press("00\r\n\x1b[201~");
    sitting.wait_for("Buy 700 ACME");
    assert_eq!(sitting.orders_sent(), [""; 0]);
}

#[test]
fn what_is_typed_is_what_is_sent() {
    let mut sitting = Sitting::paused();
    for (line, accepted) in [
        ("buy 1,000 8.20", "at 8.20"),
        ("buy 5k $10.05", "at 10.05"),
        ("buy 100 EMBR 0.1234", "at 0.1234"),
        ("short 1 700000.00", "at 700000.00"),
    ] {
        sitting.press(format!(":{line}\r"));
        sitting.wait_for(accepted);
    }
    sitting.press(":buy 1o0 8.20\r");
    sitting.wait_for(":buy 1o0 8.20");
    let sent = ["buy 1000 8.20", "buy 5000 10.05", "buy 100 0.1234", "short 1 700000.00"];
    assert_eq!(sitting.orders_sent(), sent);
}

#[test]
fn an_arrow_key_split_across_reads_is_an_arrow_key() {
    let mut sitting = Sitting::paused();
    sitting.press("b");
    sitting.wait_for("▸ Size");
    // Each frame shows that the read before it, and so the first part of the key, has been taken.
    sitting.press("]\x1b[");
    sitting.wait_for("Buy 600");
    sitting.press("B");
    sitting.wait_for("▸ Price");

    // A lone ESC is rightly Escape once its tenth of a second is up, which on a loaded machine it may
    // be. So this asks only that it was an arrow whenever the rest did follow in time.
    for _ in 0..20 {
        let began = std::time::Instant::now();
        sitting.press("\x1b");
        std::thread::sleep(Duration::from_millis(10));
        sitting.press("[A");
        sitting.wait_for_no("▸ Price");
        if sitting.text().contains("▸ Size") {
            return;
        }
        assert!(began.elapsed() >= Duration::from_millis(100), "{}", sitting.text());
        sitting.press("b\x1b[B");
        sitting.wait_for("▸ Price");
    }
    panic!("the key was never an arrow");
}

#[test]
fn a_terminals_stray_replies_are_not_keys() {
    let mut sitting = Sitting::paused();
    sitting
        .press("\x1b[?62;4c\x1b]11;rgb:cbcb/bbbb/cccc\x07\x1bP>|q\x1b\\\x1b[<0;0;0M\x1b[2;2R:ok");
    sitting.wait_for(":ok");
    assert!(sitting.text().contains("[1 DMM]") && !sitting.text().contains(TICKET));
}

#[test]
fn a_click_selects() {
    let mut sitting = Sitting::paused();
    let row = 1 + sitting.text().lines().position(|line| line.contains(" DUNE ")).unwrap();
    sitting.press(format!("\x1b[<0;4;{row}M\x1b[<0;4;{row}m"));
    sitting.wait_for("▸DUNE");
}
