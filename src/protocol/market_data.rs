//! What a link may subscribe to, symbol by symbol. It is conflated: only the latest state is sent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::TradeId;
use crate::market::{Conditions, Price, Qty, Quote, Side, Step, Ticker, Time, Venue};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[derive(Serialize, Deserialize, JsonSchema, strum::VariantArray)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    /// State, quotes and totals; the symbol's news as `activity`; and `position` and
    /// `customer_order` again as prices move them.
    Market,
    Depth,
    /// Prints, beginning with the latest few.
    Tape,
    /// The day's price, minute by minute.
    Chart,
    /// The link's open orders again whenever a place, a CCO's eligibility or a discretionary range
    /// changes. An observer gets the whole book.
    Orders,
    /// Each of the link's seats' day in the symbol.
    Stats,
    /// The coming auction's candidate prices, for the symbol's DMM and for observers.
    Auction,
}

impl Topic {
    pub fn usual() -> Vec<Topic> {
        vec![Topic::Market, Topic::Depth, Topic::Tape]
    }

    pub fn all() -> Vec<Topic> {
        <Topic as strum::VariantArray>::VARIANTS.to_vec()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Market {
    pub symbol: Ticker,
    pub conditions: Conditions,
    pub totals: Totals,
    /// Since when an auction has been waiting for the DMM.
    pub waiting_since: Option<Time>,
}

/// What has traded on this floor today.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Totals {
    /// The opening auction's price, or failing that the first trade's.
    pub open: Option<Price>,
    pub high: Option<Price>,
    pub low: Option<Price>,
    /// Once closed: the closing auction's price, or failing that the last trade's.
    pub close: Option<Price>,
    pub volume: Qty,
    pub vwap: Option<Price>,
}

/// Displayed shares by price, best first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Depth {
    pub symbol: Ticker,
    pub bids: Vec<Quote>,
    pub offers: Vec<Quote>,
}

impl Depth {
    /// The most prices that are sent for a side.
    pub const LEVELS: usize = 40;

    pub fn side(&self, side: Side) -> &[Quote] {
        match side {
            Side::Buy => &self.bids,
            Side::Sell => &self.offers,
        }
    }
}

/// A trade on the tape. An auction is one print.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Print {
    /// Rises across all symbols. A print that is sent again has the same one.
    pub trade: TradeId,
    pub time: Time,
    pub price: Price,
    /// Null for another market's print, of which only the price is known.
    pub qty: Option<Qty>,
    /// The side that swept.
    pub taker: Option<Side>,
    /// Given for an auction or a cross; for other trades, only to an observer.
    pub step: Option<Step>,
    /// Where an order of this floor was routed.
    pub venue: Option<Venue>,
}

/// The last sale in the minute that begins at `time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Point {
    pub time: Time,
    pub price: Price,
}
