//! What is known of an auction before it runs (Rule 7.35).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Bands, BySide, Price, Qty, Side, Step};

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

/// A published imbalance. Paired shares and excess are those at the reference price. In the close they
/// count on-close orders alone, and Closing D Orders too for the last five minutes.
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
    /// The imbalance that would be published were this the reference price.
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
    /// The lowest and highest prices that the DMM may name. Null if it may name any.
    #[serde(default)]
    pub allowed: Option<Bands>,
}

/// The terms of an auction that runs with no DMM at the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AutoAuction {
    pub closing: bool,
    /// The most shares that the DMM may be given as principal, to buy and to sell.
    pub most: BySide<Qty>,
    /// The price of the recorded auction that it stands for. The collar is then set around that.
    pub print: Option<Price>,
}

impl Bands {
    /// The auction collar: the ticks within 10% of a price, or within $0.15 if that is more.
    pub fn auction_collar(around: Price) -> Bands {
        let width = around.percent(10).max(Price::from_cents(15));
        let edge =
            |side| around.ahead_by(width, side).round_behind(side).clamp(Price::MIN, Price::MAX);
        Bands { lower: edge(Side::Sell), upper: edge(Side::Buy) }
    }

    pub fn contains(self, price: Price) -> bool {
        (self.lower..=self.upper).contains(&price)
    }
}

/// Keeps a seat from flattering its position by setting the close. Shares bought in an auction are
/// marked at their own price, so overpaying there would otherwise cost nothing until the next day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClosingValue {
    pub price: Price,
    /// How far from `price` a sale may be and still be the mark.
    pub tolerance: Price,
}

impl ClosingValue {
    pub fn mark(self, sale: Price) -> Price {
        if sale.distance(self.price) <= self.tolerance { sale } else { self.price }
    }
}
