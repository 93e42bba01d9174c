//! Parses a floor's messages, and makes their text safe to show.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::value::MapDeserializer;
use serde_json::Value;
use tokio_tungstenite::tungstenite::Bytes;

use super::{LinkError, LinkResult};
use crate::input;
use crate::protocol::Update;
use crate::protocol::wire::Notice;

#[derive(Debug, PartialEq)]
pub enum Received {
    Welcome,
    Update(Box<Update>),
    Pong(Bytes),
    /// A heartbeat, or a type of message that a later version added.
    Nothing,
}

/// Also checks the sequence numbers for a gap.
#[derive(Default)]
pub struct MessageReader {
    read: u64,
}

impl MessageReader {
    pub fn read(&mut self, text: &str) -> LinkResult<Received> {
        let mut message: Value = serde_json::from_str(text).unwrap_or_default();
        self.read += 1;
        match message["seq"].as_u64() {
            Some(seq) if seq == self.read => {}
            Some(_) => return Err(LinkError::temporary("a message from the floor went missing")),
            None => return Err(LinkError::permanent("this server is no floorpost floor")),
        }
        // An export is saved and never shown, and needs its line ends.
        if message["type"] != "export" {
            make_safe(&mut message);
        }
        let kind = message["type"].as_str().unwrap_or_default();
        // Skipping a known type that we cannot read might mean skipping a fill.
        let unreadable = |error| {
            let kind = input::quoted(kind);
            LinkError::permanent(format!(
                "this floorpost is too old for the floor's {kind}: {error}"
            ))
        };
        if matches!(kind, "welcome" | "heartbeat" | "goodbye") {
            return match Notice::deserialize(&message).map_err(unreadable)? {
                Notice::Welcome { .. } => Ok(Received::Welcome),
                Notice::Heartbeat => Ok(Received::Nothing),
                Notice::Goodbye(goodbye) => Err(goodbye.into()),
            };
        }
        match Box::deserialize(&message) {
            Err(_) if message["type"].is_string() && is_unknown_type(kind) => Ok(Received::Nothing),
            update => update.map(Received::Update).map_err(unreadable),
        }
    }
}

/// Reads an update that has only this type, and sees whether serde objects to the type itself.
fn is_unknown_type(kind: &str) -> bool {
    #[derive(Debug, thiserror::Error)]
    #[error("not an update")]
    struct Objection {
        to_type: bool,
    }

    impl serde::de::Error for Objection {
        fn custom<T>(_: T) -> Objection {
            Objection { to_type: false }
        }

        fn unknown_variant(_: &str, _: &[&str]) -> Objection {
            Objection { to_type: true }
        }
    }

    let bare = MapDeserializer::new([("type", kind)].into_iter());
    Update::deserialize(bare).is_err_and(|objection: Objection| objection.to_type)
}

fn make_safe(value: &mut Value) {
    match value {
        Value::String(text) => {
            if let Cow::Owned(safe) = input::safe(text) {
                *text = safe;
            }
        }
        Value::Array(items) => items.iter_mut().for_each(make_safe),
        Value::Object(fields) => fields.values_mut().for_each(make_safe),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::client::LinkErrorKind;

    #[test]
    fn a_floors_words_cannot_act_on_the_terminal() {
        let text =
            r#"{"seq":1,"type":"goodbye","reason":"new","text":"\u001b[2J\u009b","retry":true}"#;
        let safe = LinkError { text: "\u{fffd}[2J\u{fffd}".into(), kind: LinkErrorKind::Temporary };
        assert_eq!(MessageReader::default().read(text), Err(safe));
    }

    #[test]
    fn a_new_type_is_passed_over_but_a_gap_or_an_unreadable_fill_is_not() {
        let mut reader = MessageReader::default();
        assert_eq!(reader.read(r#"{"seq":1,"type":"weather"}"#), Ok(Received::Nothing));
        let mut failure = |text| reader.read(text).unwrap_err().kind;
        assert_eq!(failure(r#"{"seq":2,"type":"fill"}"#), LinkErrorKind::Permanent);
        assert_eq!(failure(r#"{"seq":4,"type":"heartbeat"}"#), LinkErrorKind::Temporary);
    }
}
