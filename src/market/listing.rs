//! What is fixed about a symbol when it joins the floor.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Price, Qty, SeatId, SymbolId, Ticker};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listing {
    pub id: SymbolId,
    pub ticker: Ticker,
    /// Listed elsewhere, so it has no DMM and no auctions here.
    pub utp: bool,
    pub dmm: Option<SeatId>,
    pub prior_close: Option<Price>,
    pub lot: Qty,
    /// With a tier the engine works out Price Bands from trades; without one they are given.
    pub tier: Option<Tier>,
}

impl Listing {
    /// A listed symbol with a round lot of 100 and nothing else set.
    pub const fn new(id: SymbolId, ticker: Ticker) -> Listing {
        Listing { id, ticker, utp: false, dmm: None, prior_close: None, lot: Qty::LOT, tier: None }
    }
}

/// A symbol's tier under the Limit Up-Limit Down plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Tier {
    One,
    Two,
}
