//! What a desk knows: what the floor has told it, what it has asked, and where its user is.

mod context;
mod mirror;
mod notices;
mod outbox;
mod post;
mod symbol;

pub use context::SeatContext;
pub use mirror::Mirror;
pub use notices::Notices;
pub use outbox::{Outbox, SentRequest};
pub use post::{Cursor, Move, Pane, Post, RowKey, View, cycle};
pub use symbol::SymbolState;
