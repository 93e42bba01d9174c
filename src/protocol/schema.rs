//! The protocol's JSON Schema, generated from the message types.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Request;

/// The schema of a message in either direction, as `docs/protocol.schema.json` holds it.
#[cfg(feature = "internals")]
pub fn schema() -> Value {
    use schemars::generate::SchemaSettings;
    use serde_json::json;

    use super::wire::{Control, ServerMessage, VERSION};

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

/// Each type of request, with the fields that it may have.
pub fn request_fields() -> BTreeMap<String, Vec<String>> {
    let schema = schemars::schema_for!(Request).to_value();
    let fields = |object: &Value| -> Vec<String> {
        object["properties"].as_object().into_iter().flat_map(|map| map.keys().cloned()).collect()
    };
    (schema["oneOf"].as_array().into_iter().flatten())
        .filter_map(|ask| {
            let kind = ask["properties"]["type"]["const"].as_str()?;
            Some((kind.into(), [fields(&schema), fields(ask)].concat()))
        })
        .collect()
}
