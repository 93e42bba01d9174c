//! Keeps the published schema in step with the messages.

use std::path::Path;

use floorpost::internals::protocol::schema::{request_fields, schema};

#[test]
fn the_published_schema_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/protocol.schema.json");
    let current = format!("{:#}\n", schema());
    if std::env::var_os("FLOORPOST_UPDATE").is_some() {
        std::fs::write(&path, &current).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == current,
        "the messages have changed: run `FLOORPOST_UPDATE=1 cargo test --test net schema`"
    );
}

#[test]
fn the_manual_names_every_request_and_field() {
    let manual = include_str!("../../docs/protocol.md");
    for (kind, fields) in request_fields() {
        // Drills are not played on a shared floor.
        for name in fields.iter().filter(|_| kind != "drill").chain([&kind]) {
            let named = |end| manual.contains(&format!("`{name}{end}`"));
            assert!(named("") || named("?"), "docs/protocol.md lacks `{name}`, of `{kind}`");
        }
    }
}
