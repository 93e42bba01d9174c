//! `floorpost backtest`, from outside.

mod bot;
mod clock;
mod command;
mod latency;
