//! What a desk knows: what the floor has told it, what it has asked, and where its user is.

mod mirror;
mod notices;
mod outbox;
mod post;
mod scene;
mod symbol;

pub use mirror::Mirror;
pub use notices::Notices;
pub use outbox::{Outbox, Sent};
pub use post::{Cursor, Move, Pane, Post, RowKey, View, turned};
pub use scene::Scene;
pub use symbol::Symbol;
