//! Seats on the shared floor, by public key.

use crate::host::Host;

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_class_shares_one_floor() {
    let host = Host::start(&[]);
    let class = [("dee", "dmm", "ed25519"), ("bob", "broker", "ecdsa"), ("tea", "observer", "rsa")];
    let [mut dmm, mut broker, mut teacher] = class.map(|(seat, role, kind)| {
        host.grant(seat, role, kind);
        let mut visit = host.clients.visit(&["-i", seat], seat);
        visit.wait_for("SSR");
        assert!(visit.text().lines().next().unwrap().contains(seat));
        visit
    });
    broker.press(":buy 7700 ACME 39.23\r");
    broker.wait_for("accepted");
    dmm.press(":buy 8800 ACME 39.24 cco\r");
    dmm.wait_for("accepted");
    teacher.press("\t/39.2");
    teacher.wait_for("7,700");
    teacher.wait_for("8,800");
    assert!(!broker.text().contains("8,800"));
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn a_seat_opens_only_to_its_own_key() {
    let host = Host::start(&[]);
    host.grant("ann", "broker", "ed25519");
    host.grant("bob", "broker", "ed25519");
    host.operate(&["seat", "add", "keyless", "--role", "broker"]);
    for (options, user) in [
        (&[][..], "ann"),
        (&["-i", "bob"], "ann"),
        (&["-i", "bob"], "keyless"),
        (&["-i", "bob"], "nobody"),
    ] {
        let refused = host.clients.run(&[&["-tt"], options].concat(), user, &[]);
        assert!(String::from_utf8_lossy(&refused.stderr).contains("Permission denied (publickey)"));
        assert_eq!((refused.status.code(), refused.stdout.len()), (Some(255), 0));
    }
}

#[test]
#[ignore = "needs the OpenSSH client"]
fn removing_a_seat_ends_its_visit() {
    let host = Host::start(&[]);
    host.grant("ann", "broker", "ed25519");
    let mut visit = host.clients.visit(&["-i", "ann"], "ann");
    visit.wait_for("SSR");
    host.operate(&["seat", "remove", "ann"]);
    assert_eq!(visit.wait_for_exit(), 1);
    visit.assert_restored();
    assert!(visit.text().contains("revoked"), "{}", visit.text());
}
