//! The workstation, driven by key scripts against a real floor with a small fixed market.

mod auctions;
#[path = "../floor/by_hand.rs"]
mod by_hand;
mod commands;
mod keys_page;
mod link;
mod market;
mod random;
mod rig;
mod safety;
mod screens;
mod trading;
