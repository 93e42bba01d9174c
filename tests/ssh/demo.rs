//! The user `demo`: a workstation of one's own, and nothing else of the server.

use std::process::Command;

use vt100::Color;

use crate::host::{Host, succeed};
use crate::pty::Pty;

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_demo_has_both_desks_and_the_drills_and_leaves_no_trace() {
    let host = Host::start(&[]);
    let (mut one, mut other) = (host.clients.demo(), host.clients.demo());
    one.press(":buy 7700 1.23\r");
    one.wait_for("accepted");
    one.press("2");
    one.wait_for("[2 Broker]");
    one.press("D");
    one.wait_for("wheel");
    // Export is not on offer, and ctrl-z must not stop the server.
    other.press("e\x1a ");
    other.wait_for("PAUSED");
    assert!(!other.text().contains("7,700"));

    for visit in [&mut one, &mut other] {
        visit.press("\x03");
        assert_eq!(visit.wait_for_exit(), 0);
        visit.assert_restored();
    }
    assert_eq!(host.operate(&["export", "orders"]).lines().count(), 1, "only the header");
    let mut files: Vec<_> =
        host.path("").read_dir().unwrap().map(|f| f.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(files, ["data", "known_hosts", "log"]);
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn the_operator_can_switch_the_demo_off() {
    let refused = Host::start(&["--no-demo"]).clients.run(&["-tt"], "demo", &[]);
    assert_eq!(refused.status.code(), Some(255));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("Permission denied"));
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn there_is_no_shell_exec_sftp_or_forwarding() {
    let host = Host::start(&[]);
    let bare = host.clients.run(&["-T"], "demo", &[]);
    let said = String::from_utf8(bare.stdout).unwrap();
    assert!(said.lines().count() == 1 && said.contains("ssh -tt"), "{said}");
    assert_eq!(bare.status.code(), Some(1));

    let own_port = format!("127.0.0.1:{}", host.clients.port);
    let listen = ["-N", "-o", "ExitOnForwardFailure=yes", "-R", &format!("127.0.0.1:0:{own_port}")];
    for (options, command, refusal) in [
        (&[][..], &["echo", "ran"][..], "no commands run here"),
        (&["-tt"], &["echo", "ran"], "no commands run here"),
        (&["-s"], &["sftp"], "subsystem request failed"),
        (&["-W", &own_port], &[], "forwarding failed"),
        (&listen, &[], "forwarding failed"),
    ] {
        let output = host.clients.run(options, "demo", command);
        assert!(!output.status.success() && output.stdout.is_empty(), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(refusal), "{output:?}");
    }
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn the_logged_fingerprint_is_the_one_that_a_client_sees() {
    let host = Host::start(&[]);
    host.clients.run(&["-T"], "demo", &[]);
    let seen = succeed(Command::new("ssh-keygen").arg("-lf").arg(host.path("known_hosts")));
    assert!(host.wait_for_log("fingerprint").contains(seen.split(' ').nth(1).unwrap()), "{seen}");
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn colours_are_the_visitors_and_not_the_servers() {
    let host = Host::start(&[]);
    let colours = |term: &str, sent: &str| {
        let mut command = host.clients.command(&["-o", &format!("SetEnv={sent}")], "demo");
        command.env("TERM", term);
        let mut visit = Pty::spawn(command, 120, 36);
        visit.wait_for("SSR");
        visit.colours()
    };
    assert!(colours("xterm", "COLORTERM=truecolor").contains(&Color::Rgb(0x0f, 0x13, 0x1a)));
    assert!(colours("xterm-256color", "A=b").contains(&Color::Idx(233)));
    assert!(colours("xterm", "A=b").iter().all(|colour| matches!(colour, Color::Idx(..16))));
    assert_eq!(colours("xterm-256color", "NO_COLOR=1"), []);
    assert!(
        colours("xterm-kitty", "FLOORPOST_THEME=light").contains(&Color::Rgb(0xfb, 0xfa, 0xf6))
    );
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_visit_that_cannot_begin_says_why_and_leaves_the_screen_alone() {
    let options = ["-tt", "-o", "SetEnv=FLOORPOST_THEME=lihgt"];
    let refused = Host::start(&[]).clients.run(&options, "demo", &[]);
    assert_eq!(
        String::from_utf8_lossy(&refused.stdout),
        "floorpost: unknown theme `lihgt`; did you mean `light`?\r\n"
    );
    assert_eq!(refused.status.code(), Some(1));
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn the_size_is_the_visitors_unless_it_is_absurd() {
    let host = Host::start(&[]);
    let mut visit = host.clients.demo();
    let hints_row = |pty: &Pty| pty.text().lines().position(|line| line.contains("q quit"));
    for (columns, rows, row) in [(80, 24, 23), (200, 60, 59), (450, 300, 199), (100, 30, 29)] {
        visit.resize(columns, rows);
        visit.wait_until("the hint bar to move", |pty| hints_row(pty) == Some(row));
    }
    visit.resize(1, 1);
    visit.press("q");
    assert_eq!(visit.wait_for_exit(), 0);
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn input_behaves_as_it_does_locally() {
    let host = Host::start(&[]);
    let mut visit = host.clients.demo();
    visit.press("\x1b[?62;4c\x1b]11;rgb:cbcb/bbbb/cccc\x07b]\x1b[");
    visit.wait_for("Buy 600");
    visit.press("B");
    visit.wait_for("▸ Price");
    visit.press("\x1b");
    visit.wait_for_no("Buy 600");
    visit.press("\x1b[200~c\rq\r\x1b[201~");
    visit.wait_for(":c q");
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_server_that_stops_restores_every_terminal() {
    let mut host = Host::start(&[]);
    host.grant("ann", "broker", "ed25519");
    let mut visits = [host.clients.demo(), host.clients.visit(&["-i", "ann"], "ann")];
    visits[1].wait_for("SSR");
    host.stop();
    for visit in &mut visits {
        visit.wait_for_exit();
        visit.assert_restored();
        assert!(visit.text().contains("the server is shutting down"), "{}", visit.text());
    }
}
