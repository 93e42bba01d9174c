//! What is drawn, and when.

use std::time::Duration;

use vt100::Color;

use crate::Sitting;
use crate::pty::{self, FLOORPOST, Pty};

#[test]
fn no_size_is_fatal_with_or_without_a_ticket() {
    let mut sitting = Sitting::paused();
    for (keys, sign) in [("", "PAUSED"), ("b", "enter send"), ("\x1b\x1b[200~x\x1b[201~", ":x")] {
        sitting.press(keys);
        sitting.wait_for(sign);
        for (columns, rows) in [(1, 1), (80, 5), (400, 200), (0, 0), (2, 60), (120, 36)] {
            let before = sitting.output.len();
            sitting.resize(columns, rows);
            sitting.wait_until("a frame", |pty| pty.output[before..].ends_with(b"\x1b[?2026l"));
        }
        sitting.wait_for(sign);
    }
    assert_eq!(sitting.orders_sent(), [""; 0]);
}

#[test]
fn a_ticket_that_cannot_be_seen_cannot_be_sent() {
    let mut sitting = Sitting::paused();
    sitting.press("b");
    sitting.wait_for("enter send");
    sitting.resize(80, 5);
    sitting.wait_for("No order can be sent");
    sitting.press("\r");
    assert_eq!(sitting.orders_sent(), [""; 0]);
}

#[test]
fn a_paused_screen_is_not_drawn() {
    let mut sitting = Sitting::paused();
    // Notices take a few seconds to fade; after that there must come a silence.
    let quiet = (0..30).any(|_| sitting.watch(Duration::from_millis(1_500)) == 0);
    assert!(quiet, "it keeps drawing");
    sitting.press("\x0c");
    sitting.wait_until("ctrl-l to repaint", |pty| {
        pty.output.windows(4).filter(|at| at == b"\x1b[2J").count() > 1
    });
    sitting.wait_for("ACME");
}

#[test]
fn colours_follow_the_environment() {
    let colours = |variable: &str, value: &str| {
        let mut sitting = Sitting::start(|command| command.env(variable, value));
        sitting.wait_for("SSR");
        sitting.colours()
    };
    let all = |colours: Vec<Color>, are: fn(&Color) -> bool| {
        !colours.is_empty() && colours.iter().all(are)
    };
    assert!(all(colours("COLORTERM", "truecolor"), |c| matches!(c, Color::Rgb(..))));
    assert!(all(colours("TERM", "screen-256color"), |c| matches!(c, Color::Idx(16..))));
    assert!(all(colours("TERM", "xterm"), |c| matches!(c, Color::Idx(..16))));
    assert_eq!(colours("NO_COLOR", "1"), []);
}

#[test]
fn plain_ascii_is_ascii_in_every_view() {
    let mut sitting = Sitting::start(|command| command.arg("--ascii"));
    for (keys, sign) in
        [("2", "[2 Broker]"), ("3", "[3 Tape]"), ("4", "[4 Day]"), ("1c", "enter send")]
    {
        sitting.press(keys);
        sitting.wait_for(sign);
    }
    assert!(sitting.output.is_ascii());
}

#[test]
fn the_theme_switches_while_running() {
    let mut sitting = Sitting::start(|command| command.env("COLORTERM", "truecolor"));
    sitting.press("Tlight\r");
    let paper = Color::Rgb(0xfb, 0xfa, 0xf6);
    sitting.wait_until("the light theme", |pty| pty.colours().contains(&paper));
}

#[test]
fn a_second_workstation_says_that_its_day_is_not_kept() {
    let first = Sitting::paused();
    let mut second = Pty::spawn(pty::command(FLOORPOST, &[], first.home.path()), 120, 36);
    second.wait_for("ACME");
    second.wait_for("is not kept");
    second.press("2");
    second.wait_for_no("is not kept");
}
