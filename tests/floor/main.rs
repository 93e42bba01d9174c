//! A floor as its links see it.

mod accounts;
mod bench;
mod customers;
mod day;
mod drills;
mod links;
mod secrets;
mod stories;
