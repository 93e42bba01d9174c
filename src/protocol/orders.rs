//! A seat's open orders, crosses and customer orders.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ParentId, Ref, Refusal, SeatName};
use crate::market::entry::{self, Replacement};
use crate::market::{
    Cancel, CcoMiss, Direction, Discretion, NewQty, OrderId, PartView, Price, Qty, Terms, Ticker,
    Time,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Order {
    pub id: OrderId,
    pub seat: SeatName,
    pub symbol: Ticker,
    #[serde(rename = "ref", default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Ref>,
    /// Null for an order of the crowd, which only an observer sees.
    pub entered: Option<Time>,
    /// As entered, or as last replaced with loss of place.
    #[serde(deserialize_with = "Terms::deserialize_reported")]
    pub terms: Terms,
    pub open: Qty,
    pub filled: Qty,
    /// The average price of its fills.
    pub average: Option<Price>,
    /// Oldest displayed part first, the reserve last. A part's `place` is null where it would tell
    /// of other seats' undisplayed interest.
    pub parts: Vec<PartView>,
    /// For a CCO, why it cannot trade now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ineligible: Option<CcoMiss>,
    /// For a D Order, the prices at which it would now use discretion.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub discretion: Option<Discretion>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<ParentId>,
    /// The floor entered it for the seat, as one of a DMM's automatic quotes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto: bool,
}

impl Order {
    /// What a `replace` with these fields would come to.
    pub fn replacement(
        &self,
        qty: Option<Qty>,
        total: Option<Qty>,
        price: Option<Price>,
    ) -> Replacement {
        entry::replacement(&self.terms, self.open, self.filled, NewQty::of(qty, total), price)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Ended {
    pub id: OrderId,
    pub seat: SeatName,
    pub symbol: Ticker,
    pub outcome: Outcome,
    pub filled: Qty,
    /// Why its last shares were cancelled.
    pub reason: Option<Cancel>,
    pub rule: Option<Cow<'static, str>>,
}

/// What became of an order's last shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Outcome {
    Filled,
    Cancelled,
}

/// A Floor cross that has not been printed (Rule 76.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Cross {
    pub id: OrderId,
    pub seat: SeatName,
    pub symbol: Ticker,
    pub qty: Qty,
    pub price: Price,
    /// Whether it may be printed now.
    pub alerted: bool,
    /// When the alert runs out.
    pub until: Option<Time>,
}

/// An order that a customer has given a broker to work with child orders.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct CustomerOrder {
    pub id: ParentId,
    pub seat: SeatName,
    pub customer: String,
    pub symbol: Ticker,
    pub side: Direction,
    pub qty: Qty,
    pub limit: Price,
    pub arrived: Time,
    /// The midpoint when it arrived, or failing that the last sale.
    pub arrival_price: Option<Price>,
    pub filled: Qty,
    /// The open shares of its child orders.
    pub working: Qty,
    /// The average price of its fills.
    pub average: Option<Price>,
    /// The floor's VWAP in the symbol while it has been open.
    pub vwap: Option<Price>,
    pub state: CustomerState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum CustomerState {
    Open,
    Filled,
    Declined,
    Expired,
}

impl CustomerOrder {
    /// The shares that are neither filled nor in a child order.
    pub fn unworked(&self) -> Qty {
        self.qty.saturating_sub(self.filled + self.working)
    }

    /// Judges a child order, which takes the place of one with `replaced` shares open.
    pub fn check_child(&self, symbol: Ticker, terms: &Terms, replaced: Qty) -> Result<(), Refusal> {
        let side = self.side.side();
        if self.state != CustomerState::Open {
            Err(Refusal::NoSuchParent)
        } else if symbol != self.symbol || terms.side() != side {
            Err(Refusal::ParentTerms)
        } else if terms.qty > self.unworked() + replaced {
            Err(Refusal::ParentSize)
        } else if !terms.price.is_some_and(|price| side.reaches(self.limit, price)) {
            Err(Refusal::ParentLimit)
        } else {
            Ok(())
        }
    }
}
