//! What the message types' JSON Schema says of requests.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Request;

/// Each type of request, with the fields that it may have.
pub fn request_fields() -> BTreeMap<String, Vec<String>> {
    let schema = schemars::schema_for!(Request).to_value();
    let fields = |object: &Value| -> Vec<String> {
        object["properties"].as_object().into_iter().flat_map(|map| map.keys().cloned()).collect()
    };
    (schema["oneOf"].as_array().into_iter().flatten())
        .filter_map(|request| {
            let kind = request["properties"]["type"]["const"].as_str()?;
            Some((kind.into(), [fields(&schema), fields(request)].concat()))
        })
        .collect()
}
