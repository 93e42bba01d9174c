//! What has happened to a seat, and why: fills, activity and stories.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ParentId, SeatName, TradeId};
use crate::market::{Direction, Money, OrderId, Price, Qty, Step, Ticker, Time, Touch, Venue};

/// One side of a trade. No two fills have the same `trade` and `side`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Fill {
    pub trade: TradeId,
    pub time: Time,
    pub seat: SeatName,
    pub symbol: Ticker,
    /// The order or cross; 0 for what a DMM took as principal in an auction.
    pub id: OrderId,
    pub side: Direction,
    pub qty: Qty,
    pub price: Price,
    /// The order's shares still open.
    pub left: Qty,
    /// The step that allocated it; null if it was routed.
    pub step: Option<Step>,
    /// Where it was routed.
    pub venue: Option<Venue>,
    /// This order was the one that swept.
    pub took: bool,
    /// In a few words, such as "at the peg", "by discretion" or "last resort".
    pub how: Cow<'static, str>,
    pub rule: Cow<'static, str>,
    /// What the seat paid for it; negative for a rebate.
    #[serde(default)]
    pub fee: Money,
    /// The national best bid and offer just before it. Null if it was stored without them.
    #[serde(default)]
    pub nbbo: Option<Touch>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<ParentId>,
    /// The order was one of a DMM's automatic quotes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto: bool,
}

/// A line of a seat's log.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Activity {
    pub time: Time,
    pub kind: ActivityKind,
    /// Null for news of a symbol or of the floor.
    pub seat: Option<SeatName>,
    pub symbol: Option<Ticker>,
    /// The order that `why_order` would tell of.
    pub id: Option<OrderId>,
    /// The fill that `why_trade` would tell of.
    pub trade: Option<TradeId>,
    /// Without the time, the symbol or the rule.
    pub text: String,
    pub rule: Option<Cow<'static, str>>,
    /// It is a fill of one of a DMM's automatic quotes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto: bool,
}

impl Activity {
    /// A line about no seat, symbol or order.
    pub const fn notice(time: Time, text: String) -> Activity {
        Activity {
            time,
            kind: ActivityKind::Notice,
            seat: None,
            symbol: None,
            id: None,
            trade: None,
            text,
            rule: None,
            auto: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum ActivityKind {
    Accepted,
    Rejected,
    Replaced,
    Repriced,
    Fill,
    Cancelled,
    PassedOver,
    /// A cross may be printed, or no longer may.
    Cross,
    /// A customer order arrived or ended.
    Customer,
    /// An auction ran, or waits for its DMM.
    Auction,
    /// A halt, a pause or a limit state began or ended.
    Halt,
    ShortSalePeriod,
    Session,
    /// Word from the floor itself, such as what a restart found.
    #[serde(other)]
    Notice,
}

/// Why an order stands where it does, or a fill came out as it did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Story {
    pub title: String,
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Section {
    pub heading: String,
    pub lines: Vec<Line>,
}

/// A sentence or two, for the reader to wrap.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Line {
    pub text: String,
    pub rule: Option<Cow<'static, str>>,
    /// It is about the very order or fill that was asked about.
    pub own: bool,
}
