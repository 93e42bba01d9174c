//! Everything that a floor tells a workstation or a bot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Activity, Clock, Cross, CustomerOrder, DayStats, Depth, Drill, Ended, Fill, FloorInfo, Market,
    Order, Point, Position, Print, Ref, Rejection, Report, SeatInfo, Snapshot, Story, SymbolInfo,
    Verdict,
};
use crate::market::{AuctionRow, AuctionTable, OrderId, Ticker, Time};

/// Fills, activity and prints add to what the receiver holds. Any other update replaces the last
/// one about the same thing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Update {
    /// Replaces everything. It comes first on every link, and again with each new day or drill.
    Snapshot(Box<Snapshot>),
    /// The request was carried out.
    Accepted {
        #[serde(rename = "ref")]
        reference: Option<Ref>,
        /// The order or cross that it made or named.
        id: Option<OrderId>,
        /// This ref was answered before, and nothing was done this time.
        repeat: bool,
        /// For an `advance`: where the clock stopped.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        time: Option<Time>,
    },
    /// The request had no effect.
    Rejected(Rejection),

    /// An order is open, and stands like this.
    Order(Order),
    /// An order or a cross is no longer open. One that ended on arrival has had no `order`.
    Ended(Ended),
    Fill(Fill),
    Position(Position),
    Cross(Cross),
    CustomerOrder(CustomerOrder),
    Activity(Activity),
    /// A seat's day, once every symbol has closed.
    Report(Report),
    Verdict(Box<Verdict>),
    Story(Story),
    AuctionRow {
        symbol: Ticker,
        row: AuctionRow,
    },
    Export {
        files: Vec<ExportFile>,
    },

    /// Topic `market`.
    Market(Box<Market>),
    /// Topic `depth`.
    Depth(Depth),
    /// Topic `tape`: prints since the last, oldest first. A reader that falls behind misses some.
    Tape {
        symbol: Ticker,
        prints: Vec<Print>,
    },
    /// Topic `chart`: these points replace any from the first one's time on.
    Chart {
        symbol: Ticker,
        points: Vec<Point>,
    },
    /// Topic `orders`: all the open orders in the symbol that the link may see, oldest first.
    Orders {
        symbol: Ticker,
        orders: Vec<Order>,
    },
    /// Topic `stats`.
    Stats(DayStats),
    /// Topic `auction`: null when the symbol has no auction to come.
    Auction {
        symbol: Ticker,
        table: Option<AuctionTable>,
    },

    Clock(Clock),
    Floor(FloorInfo),
    Seat(SeatInfo),
    /// A symbol joined the floor, or has another DMM.
    Symbol(SymbolInfo),
    Drill(Drill),
}

/// A file for the receiver to save.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct ExportFile {
    /// A suggestion, such as `2020-12-21-fills.csv`.
    pub name: String,
    pub text: String,
}
