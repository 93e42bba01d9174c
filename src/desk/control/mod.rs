//! How the desk responds to its user and to the floor.
//!
//! `input`, `actions` and `updates` change the desk. The other files only work out what to do.

mod actions;
mod availability;
mod input;
mod news;
mod requests;
mod subscriptions;
mod updates;

pub use subscriptions::update_subscriptions;
