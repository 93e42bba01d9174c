//! How seats, requests, trades and customer orders are named in messages.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A name that is `Copy`, and safe to print, to put in a spreadsheet and to use in a scenario.
macro_rules! plain_name {
    ($name:ident, $most:literal, $what:literal, $description:literal) => {
        #[doc = $description]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        pub struct $name(ArrayString<$most>);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = &'static str;

            fn from_str(text: &str) -> Result<Self, &'static str> {
                let fault = concat!(
                    $what,
                    " is 1 to ",
                    $most,
                    " letters, digits, '.', '_' or '-', and begins with a letter or digit"
                );
                ArrayString::from(text).ok().filter(|_| is_plain(text)).map($name).ok_or(fault)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let text = compact_str::CompactString::deserialize(from)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!({
                    "type": "string",
                    "pattern": "^[A-Za-z0-9][A-Za-z0-9._-]*$",
                    "maxLength": $most,
                    "description": $description,
                })
            }
        }
    };
}

plain_name!(SeatName, 32, "a seat's name", "A seat's name, such as DMM1");
plain_name!(Ref, 40, "a ref", "The sender's own name for a request, unique within its seat");

fn is_plain(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

impl SeatName {
    /// The nearest valid name to any text, for seats that a scenario or a feed names.
    pub fn lossy(text: &str) -> SeatName {
        let mut name = ArrayString::new();
        for c in text.chars().skip_while(|c| !c.is_ascii_alphanumeric()).take(name.capacity()) {
            name.push(if c.is_ascii_alphanumeric() || ".-".contains(c) { c } else { '_' });
        }
        if name.is_empty() {
            name.push('X');
        }
        SeatName(name)
    }
}

impl Ref {
    /// A link's `n`th ref. No two links to a floor have the same number, so no two refs clash.
    pub fn numbered(link: u64, n: u32) -> Ref {
        use fmt::Write;
        let mut text = ArrayString::new();
        // Twenty digits, a dash and ten digits always fit.
        let _ = write!(text, "{link}-{n}");
        Ref(text)
    }
}

macro_rules! number {
    ($name:ident, $description:literal) => {
        #[doc = $description]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize, JsonSchema, derive_more::Display)]
        #[serde(transparent)]
        pub struct $name(pub u64);
    };
}

number!(TradeId, "A trade's number on its floor. Both sides' fills carry the same one");
number!(DayNumber, "A stored day's number in its journal, from 1. It never changes");
number!(ParentId, "A customer order's number on its floor");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_hold_no_escape_sequence_formula_or_blank() {
        for text in ["", "a\u{1b}[2J", "=1+1", "-1", "a b", &"x".repeat(41)] {
            assert!(text.parse::<SeatName>().is_err() && text.parse::<Ref>().is_err(), "{text:?}");
            assert!(SeatName::lossy(text).as_str().parse::<SeatName>().is_ok(), "{text:?}");
        }
    }

    #[test]
    fn the_longest_numbered_ref_is_whole() {
        let longest = Ref::numbered(u64::MAX, u32::MAX);
        assert_eq!(longest.as_str(), format!("{}-{}", u64::MAX, u32::MAX));
    }
}
