//! An order as it was written: any words at all, which the entry check then judges.

use std::borrow::Cow;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Direction, Price, Qty, Side};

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

/// The order types of Rule 7.31.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::VariantArray)]
pub enum OrderType {
    Limit,
    #[strum(to_string = "IOC")]
    Ioc,
    #[strum(to_string = "Day ISO")]
    DayIso,
    #[strum(to_string = "ALO")]
    Alo,
    Market,
    #[strum(to_string = "Non-Displayed")]
    Hidden,
    #[strum(to_string = "MPL")]
    Mpl,
    #[strum(to_string = "Primary Peg")]
    Peg,
    #[strum(to_string = "Non-Displayed Peg")]
    DarkPeg,
    #[strum(to_string = "Last Sale Peg")]
    LastPeg,
    #[strum(to_string = "D Order")]
    D,
    #[strum(to_string = "Midpoint D Order")]
    DMid,
    #[strum(to_string = "CCO")]
    Cco,
    #[strum(to_string = "RPI")]
    Rpi,
    Retail,
    #[strum(to_string = "On-Open")]
    OnOpen,
    #[strum(to_string = "On-Close")]
    OnClose,
    #[strum(to_string = "Closing D Order")]
    ClosingD,
}

impl OrderType {
    /// The words that name this type. A Market Order is named by having no price.
    pub const fn words(self) -> Words {
        match self {
            OrderType::Limit | OrderType::Market => Words::empty(),
            OrderType::Ioc => Words::IOC,
            OrderType::DayIso => Words::ISO,
            OrderType::Alo => Words::ALO,
            OrderType::Hidden => Words::HIDDEN,
            OrderType::Mpl => Words::MPL,
            OrderType::Peg => Words::PEG,
            OrderType::DarkPeg => Words::DARKPEG,
            OrderType::LastPeg => Words::LASTPEG,
            OrderType::D => Words::D,
            OrderType::DMid => Words::DMID,
            OrderType::Cco => Words::CCO,
            OrderType::Rpi => Words::RPI,
            OrderType::Retail => Words::RETAIL,
            OrderType::OnOpen => Words::ONOPEN,
            OrderType::OnClose => Words::ONCLOSE,
            OrderType::ClosingD => Words::D.union(Words::ONCLOSE),
        }
    }

    /// Whether it follows the protected quote on its own side.
    pub const fn is_pegged(self) -> bool {
        matches!(self, OrderType::Peg | OrderType::DarkPeg | OrderType::D | OrderType::DMid)
    }

    /// Whether it has discretion in continuous trading.
    pub const fn has_discretion(self) -> bool {
        matches!(self, OrderType::D | OrderType::DMid)
    }

    pub const fn is_auction_only(self) -> bool {
        matches!(self, OrderType::OnOpen | OrderType::OnClose | OrderType::ClosingD)
    }

    /// Whether it is shown when it rests.
    pub const fn is_displayed(self) -> bool {
        use OrderType::*;
        matches!(self, Limit | DayIso | Alo | Peg | LastPeg | D | DMid)
    }

    /// Whether a halt in a listed symbol cancels it (Rule 7.18(c)(1)).
    pub const fn needs_continuous_trading(self) -> bool {
        use OrderType::*;
        matches!(self, Hidden | DarkPeg | Mpl | LastPeg | Rpi | Cco | Ioc | Retail)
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
            _ => self.rarer_type(),
        }
    }

    fn rarer_type(&self) -> OrderType {
        use OrderType::*;
        let unpriced = self.price.is_none();
        let first =
            |types: &[OrderType]| types.iter().copied().find(|t| self.words.contains(t.words()));
        first(&[Cco, ClosingD, D, DMid, OnOpen, OnClose])
            .or(unpriced.then_some(Market))
            .or_else(|| first(&[LastPeg, Peg, DarkPeg, Rpi, Retail, Mpl, Hidden, Ioc, Alo, DayIso]))
            .unwrap_or(Limit)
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
