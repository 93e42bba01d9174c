//! The two sides of a market, and how a sale is marked.

use std::ops::{Index, IndexMut};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Price;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[derive(Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Side {
    Buy,
    Sell,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Buy, Side::Sell];

    pub const fn contra(self) -> Side {
        match self {
            Side::Buy => Side::Sell,
            Side::Sell => Side::Buy,
        }
    }

    /// 1 for a buy, -1 for a sell.
    pub const fn sign(self) -> i64 {
        1 - 2 * self as i64
    }

    /// Whether `price` is strictly more aggressive than `other`: higher for a buy, lower for a sell.
    pub const fn betters(self, price: Price, other: Price) -> bool {
        (price.micros() - other.micros()) * self.sign() > 0
    }

    /// Whether an order on this side priced at `limit` would accept `price`.
    pub const fn reaches(self, limit: Price, price: Price) -> bool {
        !self.betters(price, limit)
    }
}

/// A side together with a sale's marking under Rule 7.16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[derive(
    Serialize,
    Deserialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::VariantArray
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Direction {
    Buy,
    Sell,
    Short,
    /// A short sale that is exempt from the price test.
    Exempt,
}

impl Direction {
    pub const fn side(self) -> Side {
        match self {
            Direction::Buy => Side::Buy,
            _ => Side::Sell,
        }
    }
}

impl From<Side> for Direction {
    fn from(side: Side) -> Direction {
        match side {
            Side::Buy => Direction::Buy,
            Side::Sell => Direction::Sell,
        }
    }
}

/// One value for each side, indexed by [`Side`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BySide_{T}")]
pub struct BySide<T> {
    pub bid: T,
    pub offer: T,
}

impl<T> BySide<T> {
    #[inline(always)]
    pub fn from_fn(mut of: impl FnMut(Side) -> T) -> Self {
        BySide { bid: of(Side::Buy), offer: of(Side::Sell) }
    }
}

impl<T> Index<Side> for BySide<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Buy => &self.bid,
            Side::Sell => &self.offer,
        }
    }
}

impl<T> IndexMut<Side> for BySide<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Buy => &mut self.bid,
            Side::Sell => &mut self.offer,
        }
    }
}
