//! What a seat is told about a floor: what it may see, the pictures of orders and markets, and the
//! stories of fills. Nothing here changes a floor.

pub mod story;
pub mod verdict;
pub mod views;
mod visibility;

pub use visibility::Visibility;
