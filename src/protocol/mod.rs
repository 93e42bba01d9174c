//! The messages between a floor and a workstation, and the link that carries them.

mod account;
mod answer;
mod clock;
mod fees;
mod history;
mod link;
mod market_data;
mod names;
mod orders;
mod request;
pub mod schema;
mod snapshot;
mod update;
mod verdict;
pub mod wire;

pub use account::{
    DayStats, Exposure, Limits, Misses, Options, Position, Report, ReportLine, Share,
};
pub use answer::{Cause, Refusal, Rejection};
pub use clock::{Clock, Speed};
pub use fees::{FeeRates, FeeSchedule, Liquidity};
pub use history::{Activity, ActivityKind, Fill, Line, Section, Story};
pub use link::{FarEnd, Link, LinkEvent, LinkState, Updates};
pub use market_data::{Depth, Market, Point, Print, Topic, Totals};
pub use names::{DayNumber, ParentId, Ref, SeatName, TradeId};
pub use orders::{Cross, CustomerOrder, CustomerState, Ended, Order, Outcome};
pub use request::{DayChoice, EarlyStop, ExportFormat, Request, RequestKind};
pub use snapshot::{Drill, DrillInfo, FeedKind, FloorInfo, SeatInfo, Snapshot, SymbolInfo};
pub use update::{ExportFile, Update};
pub use verdict::{StepVerdict, SymbolVerdict, TypeVerdict, Verdict, VerdictFigures};
