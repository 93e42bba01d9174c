//! The crowd, recorded days and symbol lists. The small files here are made up.

#[path = "../floor/by_hand.rs"]
mod by_hand;
mod command;
mod crowd;
mod files;
mod floors;
mod honest;
mod orders;
mod recorded;
mod samples;
mod spy;
mod support;
mod symbols;
mod tape;
