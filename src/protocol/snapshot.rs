//! What a link is told on joining: the floor, its seats and symbols, and all that is open.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Activity, Clock, Cross, CustomerOrder, FeeRates, Fill, Limits, Options, Order, Position,
    Report, SeatName,
};
use crate::market::{Editions, Phase, Qty, Role, Ticker};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Snapshot {
    /// A number that no other link to this floor has had, from which to make refs.
    pub link: u64,
    pub floor: FloorInfo,
    pub clock: Clock,
    /// The seats that this link holds.
    pub seats: Vec<SeatInfo>,
    pub symbols: Vec<SymbolInfo>,
    /// Oldest first, as are the lists below.
    pub orders: Vec<Order>,
    pub crosses: Vec<Cross>,
    pub customer_orders: Vec<CustomerOrder>,
    pub positions: Vec<Position>,
    /// Today's latest fills. Positions already include them.
    pub fills: Vec<Fill>,
    /// Today's latest activity.
    pub activity: Vec<Activity>,
    /// Each seat's report of the last close.
    pub reports: Vec<Report>,
    pub drill: Option<Drill>,
}

/// The floor, and what this link may do on it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct FloorInfo {
    pub feed: FeedKind,
    /// Whether others may join it.
    pub shared: bool,
    pub editions: Editions,
    /// The link may run the clock, halts and Short Sale Periods.
    pub runs_floor: bool,
    /// The link sees every seat's orders and whole allocations.
    pub sees_all: bool,
    /// The link may ask for an export.
    pub exports: bool,
    /// The drills that the link may begin.
    pub drills: Vec<DrillInfo>,
    /// Why order entry is stopped, while it is.
    pub stopped: Option<String>,
}

/// What plays the rest of the market.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum FeedKind {
    Simulated,
    Recorded,
    Drill,
    None,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct SeatInfo {
    pub name: SeatName,
    pub role: Role,
    pub mpid: String,
    pub client: String,
    pub phase: Phase,
    pub limits: Limits,
    pub options: Options,
    /// What its fills now cost.
    #[serde(default)]
    pub fees: FeeRates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct SymbolInfo {
    pub symbol: Ticker,
    pub utp: bool,
    pub dmm: Option<SeatName>,
    pub lot: Qty,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct DrillInfo {
    pub name: String,
    pub title: String,
}

/// Where a drill stands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Drill {
    pub title: String,
    /// How many of its `steps` have been played.
    pub step: u32,
    pub steps: u32,
    /// The line just played.
    pub played: Option<String>,
    /// What followed from it, in sentences, with any expectation that failed.
    pub outcome: Vec<String>,
    /// The comments that lead up to the next line, a paragraph each; at the end, the closing ones.
    pub narration: Vec<String>,
    /// The line that the next `step` plays.
    pub next: Option<String>,
    /// The symbol and the seat to show.
    pub symbol: Option<Ticker>,
    pub seat: Option<SeatName>,
}
