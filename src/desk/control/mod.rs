//! How the desk responds to its user and to the floor.

mod actions;
mod availability;
mod input;
mod news;
mod requests;
mod subscriptions;
mod updates;

pub use subscriptions::update_subscriptions;
