//! Commands whose standard output nobody reads.

use crate::support::{Home, Ran};

fn run_unread(home: &Home, arguments: &str) -> Ran {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Ran::of(home.command(arguments).stdout(writer))
}

#[test]
fn an_export_to_a_folder_is_whole_all_the_same() {
    let home = Home::new();
    home.serve_quiet("").sit(&home.grant("bob", "broker")).enter("buy 100 XYZ 9.99");
    assert_eq!(run_unread(&home, "export --out results").status, Some(0));
    assert_eq!(home.path("results").read_dir().unwrap().count(), 3);
}

#[test]
fn a_token_that_is_lost_is_a_fault() {
    run_unread(&Home::new(), "seat add ann --role dmm").failed(1, "again with --replace");
}
