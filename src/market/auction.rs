//! What is known of an auction before it runs (Rule 7.35).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Price, Qty, Side, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Auction {
    Opening,
    Reopening,
    Closing,
}

impl Auction {
    /// The step that its trades are reported in.
    pub const fn step(self) -> Step {
        match self {
            Auction::Opening => Step::Opening,
            Auction::Reopening => Step::Reopening,
            Auction::Closing => Step::Closing,
        }
    }
}

/// Shares on one side that the other side does not match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Excess {
    pub side: Side,
    pub qty: Qty,
}

/// A published imbalance. Paired shares and excess are those at the reference price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Imbalance {
    pub auction: Auction,
    pub reference: Option<Price>,
    pub paired: Qty,
    pub excess: Option<Excess>,
    /// Null when there is nothing to trade.
    pub clearing: Option<Price>,
}

/// What an auction would do at one price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct AuctionRow {
    pub price: Price,
    pub paired: Qty,
    pub excess: Option<Excess>,
    /// The side that the DMM would have to take as principal, and how many shares.
    pub principal: Option<Excess>,
    /// What the DMM's own resting orders would buy and sell, besides that.
    pub dmm_buys: Qty,
    pub dmm_sells: Qty,
}

/// The candidate prices of a symbol's next auction, highest first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct AuctionTable {
    pub auction: Auction,
    pub reference: Option<Price>,
    /// Null when there is nothing to trade, so that the auction would be on a quote.
    pub clearing: Option<Price>,
    pub rows: Vec<AuctionRow>,
}
