//! A floor as its links see it.

mod accounts;
#[path = "../audit/mod.rs"]
mod audit;
mod bench;
mod by_hand;
mod calendar;
mod crowd;
mod customers;
mod day;
mod drills;
mod fees;
mod links;
mod mirror;
mod players;
mod random;
mod recorded;
mod secrets;
mod secrets_at_random;
mod stories;
mod verdict;
