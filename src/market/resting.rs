//! How an open order or cross stands at one moment.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CcoMiss, OrderId, Price, Pricing, Qty, SeatId, Step, SymbolId, Terms, Time};

/// All that the engine knows of an open order, some of which its own seat may not be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderView {
    pub id: OrderId,
    pub seat: SeatId,
    pub symbol: SymbolId,
    /// As entered, or as last replaced with loss of place.
    pub terms: Terms,
    pub open: Qty,
    /// Oldest displayed part first, the reserve last.
    pub parts: Vec<PartView>,
    /// For a CCO, why it cannot trade now.
    pub ineligible: Option<CcoMiss>,
    /// For a D Order, the prices at which it would now use discretion.
    pub discretion: Option<Discretion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct PartView {
    pub qty: Qty,
    /// Null while it waits.
    pub working: Option<Price>,
    pub display: Option<Price>,
    pub pricing: Pricing,
    pub setter: bool,
    pub place: Option<Place>,
}

/// Where a part stands in the allocation at its working price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Place {
    pub step: Step,
    /// Its Participant's place on the wheel, from 1. Always 1 in a step that goes by time.
    pub turn: u16,
    pub participants: u16,
    /// Shares ahead of it inside its own Participant, or in the step if that goes by time.
    pub ahead: Qty,
}

/// The discretionary range, held to one D Order's cap (Rule 7.31(d)(4)(C)(i)).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Discretion {
    /// The protected quote on the order's side. The range begins just past it.
    pub beyond: Price,
    /// The midpoint or the order's cap, whichever comes first.
    pub to: Price,
}

/// A Floor cross that has not been printed (Rule 76.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CrossView {
    pub id: OrderId,
    pub seat: SeatId,
    pub qty: Qty,
    pub price: Price,
    /// Whether it may be printed now.
    pub alerted: bool,
    /// When the alert runs out, if the clock runs.
    pub until: Option<Time>,
}
