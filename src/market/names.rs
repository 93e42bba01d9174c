//! How orders, seats, symbols and venues are identified.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::text::{BadText, stored_as_text};

/// Whoever drives the engine gives each new order a higher id than any that it has accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct OrderId(pub u64);

impl OrderId {
    /// The side that a DMM takes in an auction. It is no order, so it is never accepted or cancelled.
    pub const PRINCIPAL: OrderId = OrderId(0);
    pub const FIRST: OrderId = OrderId(1);

    pub const fn next(self) -> OrderId {
        OrderId(self.0.saturating_add(1))
    }
}

impl fmt::Display for OrderId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self == OrderId::PRINCIPAL { f.pad("principal") } else { self.0.fmt(f) }
    }
}

/// A seat's number on its floor, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct SeatId(pub u16);

/// A symbol's number on its floor, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct SymbolId(pub u16);

impl SeatId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl SymbolId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A short upper-case name that is `Copy` and always safe to print.
macro_rules! short_name {
    ($name:ident, $description:literal) => {
        #[doc = $description]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(ArrayString<16>);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = BadText;

            fn from_str(text: &str) -> Result<Self, BadText> {
                short_name(text).map($name)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        stored_as_text!($name, $description);
    };
}

short_name!(Ticker, "A symbol's name, such as IBM or BRK.B");
short_name!(Venue, "The name of an away market");

fn short_name(text: &str) -> Result<ArrayString<16>, BadText> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "._-/$^+=*".contains(c);
    if !text.starts_with(|c: char| c.is_ascii_alphanumeric()) || !text.chars().all(allowed) {
        return Err(BadText("not a name of letters and digits, such as BRK.B"));
    }
    let mut name = ArrayString::from(text).map_err(|_| BadText("longer than 16 characters"))?;
    name.make_ascii_uppercase();
    Ok(name)
}
