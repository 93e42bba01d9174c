//! The crowd, recorded days and symbol lists. The small files here are made up.

#[path = "../floor/by_hand.rs"]
mod by_hand;
mod command;
mod conversions;
mod crowd;
mod databento;
mod files;
mod floors;
mod formats;
mod honest;
mod orders;
mod recorded;
mod samples;
mod simulate;
mod spy;
mod support;
mod symbols;
mod tape;
mod vendors;
