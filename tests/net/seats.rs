//! `floorpost seat`, and the file that it keeps.

use floorpost::internals::net::seats::{SeatStore, Token};

use crate::support::{Home, Ran};

const VERSION_1: &str = include_str!("files/seats-v1.json");
const FINGERPRINT: &str = "SHA256:SmPQY1zZW3GYptKcwBTDvSRxpN2DFHV8yKy6hFhPR94";

fn seat_of(home: &Home, token: &str) -> Option<String> {
    let roster = SeatStore::new(&home.path("data")).read().unwrap();
    roster.by_token(&Token::given(token)).map(|holder| holder.name.to_string())
}

#[test]
fn add_prints_the_token_alone_and_stores_only_its_hash() {
    let home = Home::new();
    let Ran { out, err, .. } = home.run("seat add ann --role DMM");
    assert_eq!((out.len(), out.lines().count(), err.as_str()), (68, 1, ""));
    assert_eq!(seat_of(&home, &out).as_deref(), Some("ann"));
    assert!(!home.read("data/seats.json").contains(&out[3..67]));
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        assert_eq!(home.path("data/seats.json").metadata().unwrap().mode() & 0o077, 0);
    }
}

#[test]
fn a_name_is_granted_once_and_replaced_only_on_request() {
    let home = Home::new();
    let old = home.grant("ann", "dmm");
    home.run("seat add ANN --role broker").failed(2, "seat ann exists already");
    let new = home.run("seat add ANN --role broker --replace").out;
    assert_eq!((seat_of(&home, &old), seat_of(&home, &new)), (None, Some("ann".into())));
    assert_eq!(home.run("seat list").out, "ann  broker\n");

    assert_eq!(home.run("seat remove Ann").status, Some(0));
    assert_eq!(seat_of(&home, &new), None);
    home.run("seat remove ann").failed(2, "there is no seat");
}

#[test]
fn a_name_that_could_act_on_a_screen_or_pass_for_a_visitor_is_refused() {
    let home = Home::new();
    for name in ["\u{1b}[2Jann", "=cmd", "Demo", "HOUSE"] {
        let ran = home.run(&format!("seat add {name} --role dmm"));
        ran.failed(2, "name");
        assert!(!ran.err.contains('\u{1b}'), "{ran:?}");
    }
    assert_eq!(home.run("seat list").out, "");
}

#[test]
fn seats_granted_at_the_same_moment_are_all_kept() {
    let home = &Home::new();
    std::thread::scope(|scope| {
        for n in 0..8 {
            scope.spawn(move || home.grant(&format!("s{n}"), "member"));
        }
    });
    assert_eq!(home.run("seat list").out.lines().count(), 8);
}

#[test]
fn the_data_folder_may_be_given_before_the_subcommand_or_after() {
    let home = Home::new();
    home.run("seat --data-dir other add ann --role admin");
    assert_eq!(home.run("seat list --data-dir other").out, "ann  admin\n");
    assert_eq!(home.run("seat list").out, "");
}

#[test]
fn a_file_of_version_1_is_read() {
    let home = Home::new();
    home.write("data/seats.json", VERSION_1);
    assert_eq!(home.run("seat list").out, format!("Ann  dmm       {FINGERPRINT}\nbob  broker\n"));
    assert_eq!(seat_of(&home, "fp_bob").as_deref(), Some("bob"));
}

#[test]
fn a_damaged_or_newer_file_is_refused_and_left_alone() {
    let home = Home::new();
    for (text, words) in [(&VERSION_1[..90], "damaged"), (r#"{"version":2}"#, "newer floorpost")] {
        home.write("data/seats.json", text);
        home.run("seat add cy --role member").failed(2, words);
        assert_eq!(home.read("data/seats.json"), text);
    }
}

#[test]
fn an_ssh_key_is_read_as_powershell_saves_it_and_a_private_one_is_refused() {
    let home = Home::new();
    let key = VERSION_1.split('"').find(|part| part.starts_with("ssh-")).unwrap();
    let saved = format!("\u{feff}# Ann's\r\n{key} ann@laptop\r\n");
    home.write("ann.pub", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    home.run("seat add ann --role dmm --ssh-key ann.pub");
    assert!(home.run("seat list").out.contains(FINGERPRINT));

    home.write("bob", "-----BEGIN OPENSSH PRIVATE KEY-----\n");
    home.run("seat add bob --role dmm --ssh-key bob").failed(2, "bob:1: this is a private key");
    assert_eq!(home.run("seat list").out.lines().count(), 1);
}
