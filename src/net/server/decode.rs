//! A client's text as a message, or as a rejection that names the field at fault.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::input;
use crate::protocol::schema::request_fields;
use crate::protocol::wire::{Control, Goodbye, Parting, VERSION};
use crate::protocol::{Ref, Refusal, Rejection, Request};

static FIELDS: LazyLock<BTreeMap<String, Vec<String>>> = LazyLock::new(request_fields);

/// The most characters of a fault that are sent back, since it may quote the client.
const MAX_FAULT: usize = 300;

/// The first message. The version is read first, since another version's may differ in the rest.
pub fn hello(text: &str) -> Result<Control, Goodbye> {
    let message: Value = serde_json::from_str(text).unwrap_or_default();
    match message["version"].as_u64() {
        Some(version) if version != u64::from(VERSION) => Err(Parting::Version.because(format!(
            "this floor speaks version {VERSION} of the protocol, not {version}"
        ))),
        // serde's own message might quote the token.
        _ => Control::deserialize(&message).map_err(|_| no_hello()),
    }
}

pub fn no_hello() -> Goodbye {
    let example = format!(r#"{{"type":"hello","version":{VERSION},"token":"..."}}"#);
    Parting::Malformed.because(format!("the first message must be {example}"))
}

/// Any later message. A heartbeat is no request.
pub fn request(text: &str) -> Result<Option<Request>, Rejection> {
    // Orders and cancels are most of what comes, and their own types refuse unknown fields.
    if let Ok(request) = serde_json::from_str::<Request>(text)
        && request.ask.trades()
    {
        return Ok(Some(request));
    }
    match serde_json::from_str(text) {
        Ok(Value::Object(fields)) => read(&fields).map_err(|fault| malformed(text, &fault)),
        Ok(_) => Err(malformed(text, "a request is a JSON object")),
        Err(error) => Err(malformed(text, &format!("not JSON: {error}"))),
    }
}

/// The ref of a message that is not going to the floor, so that its rejection can name it.
pub fn reference(text: &str) -> Option<Ref> {
    #[derive(Deserialize)]
    struct Named {
        r#ref: Ref,
    }
    serde_json::from_str::<Named>(text).ok().map(|named| named.r#ref)
}

pub fn malformed(text: &str, fault: &str) -> Rejection {
    let fault = input::safe(fault).chars().take(MAX_FAULT).collect();
    Rejection { text: fault, ..Rejection::new(reference(text), Refusal::Malformed) }
}

fn read(fields: &Map<String, Value>) -> Result<Option<Request>, String> {
    let kind = fields.get("type").and_then(Value::as_str).ok_or("missing field `type`")?;
    let known = match (kind, FIELDS.get(kind)) {
        (_, Some(known)) => known,
        ("heartbeat", _) => return Ok(None),
        ("hello", _) => return Err("this connection has logged in already".into()),
        _ => return Err(input::unknown("type", kind, FIELDS.keys())),
    };
    // Were a misspelt `words` passed over, an order meant to be hidden would be displayed.
    if let Some(stranger) = fields.keys().find(|&name| !known.contains(name)) {
        return Err(input::unknown("field", stranger, known));
    }
    Request::deserialize(fields).map(Some).map_err(|error| blame(fields, &error.to_string()))
}

/// serde cannot name a flattened field, so this takes fields away until the error changes. The
/// symbol goes last, because its absence would hide an error in an order's terms.
fn blame(fields: &Map<String, Value>, error: &str) -> String {
    let mut suspects: Vec<&String> = fields.keys().filter(|&name| name != "type").collect();
    suspects.sort_by_key(|&name| name == "symbol");
    let mut rest = fields.clone();
    let culprit = suspects.into_iter().find(|&name| {
        rest.remove(name);
        !Request::deserialize(&rest).is_err_and(|other| other.to_string() == error)
    });
    match culprit {
        Some(name) if !error.starts_with("missing field") => {
            format!("field `{name}`: {}", error.replace("u64", "a whole number from 0"))
        }
        _ => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn order_with(field: &str, value: Value) -> Result<Option<Request>, Rejection> {
        let mut order = json!({"type": "order", "ref": "a1", "symbol": "ACME", "side": "buy",
            "qty": 100, "price": "10.05", "words": ["hidden"], "show": null});
        order[field] = value;
        request(&order.to_string())
    }

    #[test]
    fn a_fault_names_its_field_and_keeps_the_ref() {
        assert!(order_with("mts", json!(100)).unwrap().is_some());
        for (field, value) in [
            ("price", json!(10.05)),
            ("qty", json!(-1)),
            ("side", json!("long")),
            ("symbol", json!("\u{1b}[2J")),
            ("words", json!(["hiden"])),
            ("seat", json!(7)),
            ("parent", json!("x")),
        ] {
            let rejection = order_with(field, value).unwrap_err();
            assert!(rejection.text.starts_with(&format!("field `{field}`: ")), "{rejection:?}");
            assert_eq!(rejection.reference, "a1".parse().ok());
        }
    }

    #[test]
    fn a_misspelt_field_or_type_is_refused_with_the_nearest() {
        let text = |field, value| order_with(field, value).unwrap_err().text;
        assert_eq!(text("word", json!(["cco"])), "unknown field `word`; did you mean `words`?");
        assert_eq!(text("type", json!("ordr")), "unknown type `ordr`; did you mean `order`?");
    }

    #[test]
    fn deep_nesting_is_refused() {
        assert!(request(&"[".repeat(60_000)).unwrap_err().text.contains("recursion limit"));
    }

    proptest! {
        #[test]
        fn no_fault_carries_a_control_character_back(
            field in "type|ref|side|words|price|.{0,5}",
            value in "[\\x00-\\x1f\\x7f-\\x9fa-z]{0,400}",
        ) {
            for value in [json!(value), json!([value])] {
                if let Err(Rejection { text, .. }) = order_with(&field, value) {
                    prop_assert!(!text.contains(char::is_control));
                    prop_assert!(text.chars().count() <= MAX_FAULT);
                }
            }
        }
    }
}
