//! Recorded days: reading market data files, and playing them as commands.
//!
//! Loading checks every row once and spools it to a temporary file, by symbol and day. So a fault
//! shows before trading starts, files may be sorted any way, auctions are known in advance, and
//! memory does not grow with the data.

mod actor;
mod auctions;
mod cues;
mod extent;
mod files;
mod floor_market;
mod formats;
mod loader;
pub mod oddities;
mod order_day;
mod order_flow;
mod overnight;
mod prints;
mod quotes;
mod quoting;
mod recording;
mod replay;
mod round_lots;
mod row_target;
mod session;
mod splits;
mod spool;
mod tape;
mod tape_day;
mod tick;
mod venues;

pub(super) use files::is_data_file;
pub use oddities::OddityCounts;
pub use recording::{QuoteSizes, RecordedDay, Recording, Selection};
pub use replay::Replay;
pub use round_lots::LOTS_BY_PRICE_FROM;
pub use splits::DeclaredSplit;
pub use venues::VenueCode;
