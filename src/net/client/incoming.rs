//! A floor's text as a message that is safe to show.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value;

use super::Fault;
use crate::input;
use crate::protocol::Update;
use crate::protocol::wire::Notice;

#[derive(Debug, PartialEq)]
pub enum Incoming {
    Notice(Notice),
    Update(Box<Update>),
    /// A type of message that a later version added.
    Unknown,
}

/// Reads one connection's messages, and sees that none is missing.
#[derive(Default)]
pub struct Reader {
    read: u64,
}

impl Reader {
    pub fn read(&mut self, text: &str) -> Result<Incoming, Fault> {
        let mut message: Value = serde_json::from_str(text).unwrap_or_default();
        self.read += 1;
        match message["seq"].as_u64() {
            Some(seq) if seq == self.read => {}
            Some(_) => return Err(Fault::passing("a message from the floor went missing")),
            None => return Err(Fault::lasting("this server is no floorpost floor")),
        }
        // An export is saved and never shown, and needs its line ends.
        if message["type"] != "export" {
            disarm(&mut message);
        }
        let kind = message["type"].as_str().unwrap_or_default();
        let incoming = match kind {
            "welcome" | "heartbeat" | "goodbye" => {
                Notice::deserialize(&message).map(Incoming::Notice)
            }
            _ => Box::deserialize(&message).map(Incoming::Update),
        };
        incoming.or_else(|error| {
            if error.to_string().starts_with(&format!("unknown variant `{kind}`")) {
                return Ok(Incoming::Unknown);
            }
            // To pass over it might be to pass over a fill.
            let kind = input::quoted(kind);
            Err(Fault::lasting(format!(
                "this floorpost is too old for the floor's {kind}: {error}"
            )))
        })
    }
}

fn disarm(value: &mut Value) {
    match value {
        Value::String(text) => {
            if let Cow::Owned(safe) = input::safe(text) {
                *text = safe;
            }
        }
        Value::Array(items) => items.iter_mut().for_each(disarm),
        Value::Object(fields) => fields.values_mut().for_each(disarm),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::wire::{Goodbye, Parting};

    #[test]
    fn a_floors_words_cannot_act_on_the_terminal() {
        let text =
            r#"{"seq":1,"type":"goodbye","reason":"new","text":"\u001b[2J\u009b","retry":true}"#;
        let safe =
            Goodbye { reason: Parting::Other, text: "\u{fffd}[2J\u{fffd}".into(), retry: true };
        assert_eq!(Reader::default().read(text), Ok(Incoming::Notice(Notice::Goodbye(safe))));
    }

    #[test]
    fn a_new_type_is_passed_over_but_a_gap_or_an_unreadable_fill_is_not() {
        let mut reader = Reader::default();
        assert_eq!(reader.read(r#"{"seq":1,"type":"weather"}"#), Ok(Incoming::Unknown));
        assert!(!reader.read(r#"{"seq":2,"type":"fill"}"#).unwrap_err().retry);
        assert!(reader.read(r#"{"seq":4,"type":"heartbeat"}"#).unwrap_err().retry);
    }
}
