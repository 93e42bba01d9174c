//! Too many visitors, idle ones and ones who stop reading.

use std::io::Read;
use std::net::TcpStream;

use rustix::process::Signal;

use crate::host::Host;

#[test]
#[ignore = "needs the OpenSSH client"]
fn one_visitor_too_many_is_refused_politely_until_another_leaves() {
    for (flag, refusal) in [
        ("--ssh-max-visitors", "sorry, the floor is full: its limit on visitors is 2"),
        ("--ssh-max-per-address", "sorry, the limit on visitors from one address is 2"),
    ] {
        let host = Host::start(&[flag, "2"]);
        let (first, _second) = (host.clients.demo(), host.clients.demo());
        let mut third = host.clients.visit(&[], "demo");
        assert_eq!(third.wait_for_exit(), 1);
        assert!(third.text().contains(refusal), "{}", third.text());

        host.grant("ann", "broker", "ed25519");
        host.clients.visit(&["-i", "ann"], "ann").wait_for("SSR");

        drop(first);
        host.wait_for_log("user=demo seconds");
        host.clients.demo();
    }
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn connections_that_never_log_in_are_limited_too() {
    let host = Host::start(&["--ssh-max-per-address", "1"]);
    let greeted = || {
        let mut silent = TcpStream::connect(("127.0.0.1", host.clients.port)).unwrap();
        silent.read_exact(&mut [0; 4]).unwrap();
        silent
    };
    let _waiting: Vec<TcpStream> = (0..17).map(|_| greeted()).collect();
    let refused = host.clients.run(&["-tt"], "demo", &[]);
    assert!(String::from_utf8_lossy(&refused.stderr).contains("please try again"), "{refused:?}");
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn an_idle_visit_is_ended_though_the_market_moves() {
    let host = Host::start(&["--ssh-idle", "1s"]);
    let mut visit = host.clients.visit(&[], "demo");
    assert_eq!(visit.wait_for_exit(), 1);
    visit.assert_restored();
    assert!(visit.text().contains("idle for 1s"), "{}", visit.text());
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_visitor_who_has_stopped_delays_nobody_nor_the_shutdown() {
    let mut host = Host::start(&[]);
    host.grant("ann", "broker", "ed25519");
    let mut stopped = host.clients.visit(&["-i", "ann"], "ann");
    stopped.wait_for("SSR");
    stopped.signal(Signal::STOP);

    let mut other = host.clients.visit(&["-i", "ann"], "ann");
    other.wait_for("SSR");
    other.press(":buy 100 ACME 39.23\r");
    other.wait_for("accepted");
    host.stop();
}
