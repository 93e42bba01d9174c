//! Recorded days: reading market data files, and playing them as commands.
//!
//! Loading checks every row once and spools it to a temporary file, by symbol and day. So a fault
//! shows before trading starts, files may be sorted any way, auctions are known in advance, and
//! memory does not grow with the data.

mod auctions;
mod files;
mod formats;
mod loader;
pub mod oddities;
mod order_flow;
mod prints;
mod recording;
mod replay;
mod session;
mod spool;
mod tape;
mod tick;
mod venues;

pub(super) use files::is_data_file;
pub use oddities::OddityCounts;
pub use recording::{QuoteSizes, RecordedDay, Recording, Selection};
pub use replay::Replay;
