//! The vocabulary that every other module shares: prices, orders, commands, events and reasons.

mod auction;
pub mod calendar;
mod command;
mod conditions;
pub mod entry;
mod event;
pub mod grammar;
mod headline;
mod listing;
mod money;
mod names;
pub mod order_type;
mod price;
mod qty;
mod reason;
mod recorded;
mod resting;
mod ring;
mod seat;
mod side;
mod terms;
mod text;
mod time;

pub use auction::{
    Auction, AuctionRow, AuctionTable, AutoAuction, ClosingValue, Excess, Imbalance,
};
pub use calendar::ClosingBell;
pub use command::{AllocationRule, AloEdition, Command, Editions, NewQty, SetterEdition};
pub use conditions::{Bands, Conditions, Quote, Session, Status, Touch};
pub use event::{Event, Party, Placing, Trade, Turn};
pub use headline::Headline;
pub use listing::{Listing, Tier};
pub use money::Money;
pub use names::{OrderId, SeatId, SymbolId, Ticker, Venue};
pub use order_type::*;
pub use price::Price;
pub use qty::Qty;
pub use reason::{Cancel, CcoMiss, Field, Pricing, Reason, Reject, Remark, Routing, Rule, Step};
pub use recorded::{RecordedFact, SplitRatio};
pub use resting::{CrossView, Discretion, OrderView, PartView, Place};
pub use ring::Ring;
pub use seat::{Participant, Phase, Role, Seat};
pub use side::{BySide, Direction, Side};
pub use terms::{Stp, Terms, Words};
pub use text::{BadText, ordinal};
pub use time::Time;
