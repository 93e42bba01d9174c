//! `floorpost connect` on a real terminal.
#![cfg(unix)]

#[path = "../terminal/pty.rs"]
mod pty;

use pty::{FLOORPOST, Pty};

use crate::support::{Home, Proxy, Way};

fn connect(home: &Home, url: &str) -> Pty {
    let mut pty = Pty::spawn(pty::command(FLOORPOST, &["connect", url], &home.path("")), 120, 36);
    pty.wait_for("Token: ");
    pty.wait_until("the echo to stop", Pty::is_raw);
    pty
}

fn enter(pty: &mut Pty, line: &str) {
    pty.press(format!(":{line}"));
    pty.wait_for(line);
    pty.press("\r");
}

#[test]
fn a_wrong_token_at_the_prompt_opens_no_screen() {
    let home = Home::new();
    let server = home.serve_quiet("");
    let mut pty = connect(&home, &server.url);
    pty.press("fp_wrong\r");
    assert_eq!(pty.wait_for_exit(), 1);
    assert!(
        pty.text().contains("wrong token") && !pty.text().contains("fp_wrong"),
        "{}",
        pty.text()
    );
    assert!(!pty.output.contains(&0x1b));
}

#[test]
fn the_screen_says_what_became_of_orders_that_a_bad_link_cut_off() {
    let home = Home::new();
    let (token, observer) = (home.grant("ann", "dmm"), home.grant("eve", "observer"));
    let server = home.serve_quiet("limits = { silence_seconds = 600 }");
    let (proxy, mut eve) = (Proxy::to(server.address()), server.sit(&observer));
    let mut pty = connect(&home, &proxy.url());
    pty.press(format!("{token}\r"));
    pty.wait_for("XYZ");

    proxy.stall(Way::ToClient);
    enter(&mut pty, "buy 300 XYZ 9.97");
    eve.wait("order");
    pty.wait_for("Entry is blocked");
    proxy.cut();
    pty.wait_for("It did reach the floor, once");
    pty.wait_for_no("STALE");

    proxy.stall(Way::ToFloor);
    enter(&mut pty, "buy 400 XYZ 9.96");
    pty.wait_for("Entry is blocked");
    proxy.cut();
    pty.wait_for("It never reached the floor");
    assert_eq!(server.sit(&observer).open_orders(), 1);

    home.run("seat remove ann");
    assert_eq!(pty.wait_for_exit(), 1);
    assert!(pty.text().contains("revoked"), "{}", pty.text());
    pty.assert_restored();
}
