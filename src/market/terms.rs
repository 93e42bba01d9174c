//! An order as it was written: any words at all, which the entry check then judges.

use std::borrow::Cow;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Direction, OrderType, Price, Qty, Side};

bitflags::bitflags! {
    /// The words of an order line that take no value. Each is its flag's name in lower case.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Words: u32 {
        const CCO = 1;
        const PARTIAL = 1 << 1;
        const D = 1 << 2;
        const DMID = 1 << 3;
        const HIDDEN = 1 << 4;
        const MPL = 1 << 5;
        const PEG = 1 << 6;
        const DARKPEG = 1 << 7;
        const LASTPEG = 1 << 8;
        const RPI = 1 << 9;
        const RETAIL = 1 << 10;
        const ONOPEN = 1 << 11;
        const ONCLOSE = 1 << 12;
        const IOC = 1 << 13;
        const ISO = 1 << 14;
        const ALO = 1 << 15;
        const NR = 1 << 16;
        const YIELD = 1 << 17;
        const EACH = 1 << 18;
        const STPN = 1 << 19;
        const STPO = 1 << 20;
        const STPD = 1 << 21;
        const STPC = 1 << 22;
    }
}

impl Words {
    pub const ANY_STP: Words = Words::STPN.union(Words::STPO).union(Words::STPD).union(Words::STPC);
    /// Stands for any word of a newer floorpost. It has no name, so it cannot be typed or sent.
    pub const NEWER: Words = Words::from_bits_retain(1 << 31);
    pub const AUCTION_ONLY: Words = Words::ONOPEN.union(Words::ONCLOSE);

    /// One word, in any letter case.
    pub fn named(word: &str) -> Option<Words> {
        Words::from_name(&word.to_ascii_uppercase())
    }

    pub fn names(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| name.to_ascii_lowercase())
    }
}

impl Serialize for Words {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.names())
    }
}

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Words, D::Error> {
        let unknown = |word| serde::de::Error::custom(format_args!("unknown order word {word:?}"));
        let words = Vec::<String>::deserialize(from)?;
        words.iter().map(|word| Words::named(word).ok_or_else(|| unknown(word))).collect()
    }
}

impl JsonSchema for Words {
    fn schema_name() -> Cow<'static, str> {
        "Words".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let names: Vec<String> = Words::all().names().collect();
        schemars::json_schema!({ "type": "array", "items": { "type": "string", "enum": names } })
    }
}

/// A self-trade prevention modifier (Rule 7.31(i)(2)).
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub enum Stp {
    #[strum(to_string = "STPN")]
    CancelNewest,
    #[strum(to_string = "STPO")]
    CancelOldest,
    #[strum(to_string = "STPD")]
    Decrement,
    #[strum(to_string = "STPC")]
    CancelBoth,
}

impl Stp {
    pub const fn word(self) -> Words {
        match self {
            Stp::CancelNewest => Words::STPN,
            Stp::CancelOldest => Words::STPO,
            Stp::Decrement => Words::STPD,
            Stp::CancelBoth => Words::STPC,
        }
    }

    pub fn among(words: Words) -> Option<Stp> {
        use strum::VariantArray;
        Stp::VARIANTS.iter().copied().find(|stp| words.contains(stp.word()))
    }
}

/// An order's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(extend("required" = ["side", "qty", "price"]))]
pub struct Terms {
    pub side: Direction,
    pub qty: Qty,
    /// The limit; null for a Market Order. It must be given, so that a misspelt key is no Market Order.
    #[serde(deserialize_with = "Option::deserialize")]
    pub price: Option<Price>,
    #[serde(default, skip_serializing_if = "Words::is_empty")]
    pub words: Words,
    /// How many shares of a Reserve Order are displayed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub show: Option<Qty>,
    /// The minimum trade size.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mts: Option<Qty>,
}

impl Terms {
    pub fn limit(side: impl Into<Direction>, qty: Qty, price: Price) -> Terms {
        Terms { price: Some(price), ..Terms::market(side, qty) }
    }

    pub fn market(side: impl Into<Direction>, qty: Qty) -> Terms {
        Terms { side: side.into(), qty, price: None, words: Words::empty(), show: None, mts: None }
    }

    pub fn with(self, words: Words) -> Terms {
        Terms { words: self.words | words, ..self }
    }

    pub const fn side(&self) -> Side {
        self.side.side()
    }

    /// The type that the words name. Where they name several, the one whose rule a rejection cites.
    #[inline]
    pub fn order_type(&self) -> OrderType {
        match self.words.difference(Words::ANY_STP) {
            words if self.price.is_some() && words.is_empty() => OrderType::Limit,
            Words::IOC if self.price.is_some() => OrderType::Ioc,
            words => OrderType::named_by(words, self.price.is_some()),
        }
    }

    /// Reads the terms of an order that a floor reports. That floor may be newer than this program, so a
    /// word that is not known here becomes [`Words::NEWER`]. In a request it is an error.
    pub fn deserialize_reported<'de, D: serde::Deserializer<'de>>(
        from: D,
    ) -> Result<Terms, D::Error> {
        let mut fields = serde_json::Value::deserialize(from)?;
        let words = fields.get_mut("words").and_then(|words| words.as_array_mut());
        let is_unknown =
            |word: &mut serde_json::Value| word.as_str().and_then(Words::named).is_none();
        let unknown = words.map_or(0, |words| words.extract_if(.., is_unknown).count());
        let terms = Terms::deserialize(fields).map_err(serde::de::Error::custom)?;
        Ok(if unknown > 0 { terms.with(Words::NEWER) } else { terms })
    }

    /// The words as an order line writes them, `show=` and `mts=` included.
    pub fn modifiers(&self) -> impl Iterator<Item = String> {
        (self.words.names())
            .chain(self.show.map(|qty| format!("show={qty}")))
            .chain(self.mts.map(|qty| format!("mts={qty}")))
    }
}

/// The order line, without seat, symbol or id: `buy 500 10.05 cco partial`.
impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} ", self.side, self.qty)?;
        match self.price {
            Some(price) => write!(f, "{price}")?,
            None => f.write_str("mkt")?,
        }
        self.modifiers().try_for_each(|word| write!(f, " {word}"))
    }
}
