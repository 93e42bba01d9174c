//! The vocabulary that every other module shares: prices, orders, commands, events and reasons.

mod auction;
mod command;
mod conditions;
pub mod entry;
mod event;
pub mod grammar;
mod listing;
mod money;
mod names;
mod price;
mod qty;
mod reason;
mod resting;
mod ring;
mod seat;
mod side;
mod terms;
mod text;
mod time;

pub use auction::{Auction, AuctionRow, AuctionTable, Excess, Imbalance};
pub use command::{AloEdition, Command, Editions, NewQty, SetterEdition};
pub use conditions::{Bands, Conditions, Quote, Session, Status, Touch};
pub use event::{Event, Party, Placing, Trade, Turn};
pub use listing::{Listing, Tier};
pub use money::Money;
pub use names::{OrderId, SeatId, SymbolId, Ticker, Venue};
pub use price::Price;
pub use qty::Qty;
pub use reason::{Cancel, CcoMiss, Field, Pricing, Reason, Reject, Rule, Step};
pub use resting::{CrossView, Discretion, OrderView, PartView, Place};
pub use ring::Ring;
pub use seat::{Participant, Phase, Role, Seat};
pub use side::{BySide, Direction, Side};
pub use terms::{OrderType, Stp, Terms, Words};
pub use text::BadText;
pub use time::Time;
