//! Keeps the published schema in step with the messages.

use std::path::Path;

use floorpost::internals::protocol::Request;
use floorpost::internals::protocol::schema::request_fields;
use serde_json::Value;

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

/// The schema of a message in either direction, as `docs/protocol.schema.json` holds it.
fn schema() -> Value {
    use schemars::generate::SchemaSettings;
    use serde_json::json;

    use floorpost::internals::protocol::wire::{Control, ServerMessage, VERSION};

    /// A message from a client to a floor.
    #[derive(schemars::JsonSchema)]
    #[serde(untagged)]
    #[expect(dead_code, reason = "only its shape is wanted")]
    enum ClientMessage {
        Control(Control),
        Request(Request),
    }

    let mut generator = SchemaSettings::draft2020_12().into_generator();
    let messages =
        [generator.subschema_for::<ClientMessage>(), generator.subschema_for::<ServerMessage>()];
    json!({
        "$schema": generator.settings().meta_schema,
        "title": format!("floorpost protocol, version {VERSION}"),
        "anyOf": messages,
        "$defs": generator.take_definitions(true),
    })
}
