//! Parses a client's text into a message, or a rejection that names the field at fault.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use crate::input;
use crate::protocol::schema::request_fields;
use crate::protocol::wire::{Control, Goodbye, Parting, VERSION};
use crate::protocol::{Ref, Refusal, Rejection, Request, RequestKind};

static FIELDS: LazyLock<BTreeMap<String, Vec<String>>> = LazyLock::new(request_fields);

/// The most characters of a fault that are sent back, since it may quote the client.
const MAX_FAULT: usize = 300;

/// The first message. The version is read first, since another version's may differ in the rest.
pub fn hello(text: &str) -> Result<Control, Goodbye> {
    let message = json(text).unwrap_or_default();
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

/// Any later message. A heartbeat gives `None`.
pub fn request(text: &str) -> Result<Option<Request>, Rejection> {
    // The fast path, for orders and cancels. Their types already refuse unknown and repeated
    // fields.
    if let Ok(request) = serde_json::from_str::<Request>(text)
        && request.kind.trades()
        && !matches!(request.kind, RequestKind::Replace { qty: Some(_), total: Some(_), .. })
    {
        return Ok(Some(request));
    }
    match json(text) {
        Ok(Value::Object(fields)) => read(&fields).map_err(|fault| malformed(text, &fault)),
        Ok(_) => Err(malformed(text, "a request is a JSON object")),
        Err(fault) => Err(malformed(text, &fault)),
    }
}

/// Readers disagree on which value of a repeated key counts, so a message with one is refused.
fn json(text: &str) -> Result<Value, String> {
    let value = serde_json::from_str(text).map_err(|error| format!("not JSON: {error}"))?;
    serde_json::from_str::<UniqueKeys>(text).map(|_| value).map_err(|error| error.to_string())
}

struct UniqueKeys;

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(UniqueKeys)
    }
}

macro_rules! accept {
    ($($visit:ident($($kind:ty)?)),*) => {
        $(fn $visit<E>(self $(, _: $kind)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut keys = BTreeSet::new();
        while let Some((key, UniqueKeys)) = fields.next_entry::<String, Self>()? {
            if let Some(key) = keys.replace(key) {
                let key = input::quoted(&key);
                return Err(A::Error::custom(format_args!("field {key} is given twice")));
            }
        }
        Ok(self)
    }
}

/// The ref of a message that is not going to the floor, so that its rejection can name it.
pub fn reference(text: &str) -> Option<Ref> {
    #[derive(Deserialize)]
    struct WithRef {
        r#ref: Ref,
    }
    serde_json::from_str::<WithRef>(text).ok().map(|named| named.r#ref)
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
    // If a misspelt `words` were ignored, an order meant to be hidden would be displayed.
    if let Some(unknown) = fields.keys().find(|&name| !known.contains(name)) {
        return Err(input::unknown("field", unknown, known));
    }
    match Request::deserialize(fields)
        .map_err(|error| name_the_field(fields, known, &error.to_string()))?
    {
        Request { kind: RequestKind::Replace { qty: Some(_), total: Some(_), .. }, .. } => {
            Err("a replace takes `qty` or `total`, not both".into())
        }
        request => Ok(Some(request)),
    }
}

/// Puts the field at fault before `error`. serde cannot name a field of a flattened type, so this
/// removes fields one at a time until the error changes. The symbol goes last, because a missing
/// symbol would hide an error in an order's terms.
fn name_the_field(fields: &Map<String, Value>, known: &'static [String], error: &str) -> String {
    if known.iter().any(|name| serde_json::Error::missing_field(name).to_string() == error) {
        return error.into();
    }
    let mut suspects: Vec<&String> = fields.keys().filter(|&name| name != "type").collect();
    suspects.sort_by_key(|&name| name == "symbol");
    let mut rest = fields.clone();
    let culprit = suspects.into_iter().find(|&name| {
        rest.remove(name);
        !Request::deserialize(&rest).is_err_and(|other| other.to_string() == error)
    });
    let named = |name| format!("field `{name}`: {}", error.replace("u64", "a whole number from 0"));
    culprit.map_or(error.into(), named)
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
    fn a_key_given_twice_is_refused_in_any_message_and_at_any_depth() {
        let order = r#""type":"order","symbol":"A","side":"buy","qty":1,"price":"1""#;
        let mut messages: Vec<_> =
            order.split(',').map(|field| format!("{order},{field}")).collect();
        messages.extend([
            format!(r#"{order},"ref":"a","ref":"b""#),
            format!(r#"{order},"show":null,"sh\u006fw":100"#),
            r#""type":"cancel","id":1,"id":2"#.into(),
            r#""type":"resolve","type":"pause""#.into(),
            r#""type":"heartbeat","x":[{"a":1,"a":1}]"#.into(),
            r#""type":"speed","speed":{"times":1,"times":9}"#.into(),
        ]);
        for fields in messages {
            let refused = request(&format!("{{{fields}}}")).unwrap_err();
            assert!(refused.text.contains("is given twice"), "{fields}: {}", refused.text);
        }
        let greeting =
            |more| hello(&format!(r#"{{"type":"hello","version":1,"token":"a"{more}}}"#));
        assert!(greeting("").is_ok() && greeting(r#","token":"b""#).is_err());
    }

    #[test]
    fn a_replace_takes_one_size() {
        let replace = |sizes| request(&format!(r#"{{"type":"replace","id":1,{sizes}}}"#));
        assert!(replace(r#""total":5"#).is_ok() && replace(r#""qty":null,"total":5"#).is_ok());
        assert!(replace(r#""qty":5,"total":5"#).unwrap_err().text.contains("not both"));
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
