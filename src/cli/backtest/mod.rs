//! `floorpost backtest`: a day for one bot, which speaks the protocol on standard input and output.

mod lines;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use jiff::SignedDuration;
use jiff::civil::Date;

use super::Failure;
use super::args::{EditionArgs, date, one_of};
use super::fees::FeesArg;
use super::folders::DataDir;
use super::replay::{self, remark};
use crate::feed::{Crowd, Feed, QuoteSizes, Replay, Selection, VenueCode, invented_stocks};
use crate::floor::{Plan, SeatPlan};
use crate::input::{self, DateOrder};
use crate::journal::{Journal, JournalKind};
use crate::market::calendar::trading_day_from;
use crate::market::{AllocationRule, Editions, Role, Ticker, Time};
use crate::net::ConnectionLimits;
use crate::protocol::{SeatName, Update};
use crate::runtime::{Backtest, BacktestError, UpdateSink};
use lines::{RequestLines, UpdateLines};

/// The crowd's day unless another is named. Today's would make the output depend on when it was run.
const CROWD_DATE: Date = jiff::civil::date(2026, 3, 2);
const CROWD_START: Time = Time::hms(9, 25, 0);
const MOST_LATENCY: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct BacktestArgs {
    /// Recorded market data, as for `replay` [default: the simulated crowd]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The bot's seat
    #[arg(long, value_parser = one_of::<Role>(["dmm", "broker", "member"]), ignore_case = true, default_value = "member")]
    role: Role,
    /// The seed of the simulated crowd; a recording has no use for it
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The day, as YYYY-MM-DD [default: a recording's first, or 2026-03-02 for the crowd]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// Only these symbols, with commas between them
    #[arg(long, value_name = "SYMBOLS", value_delimiter = ',', value_parser = replay::symbol)]
    symbols: Vec<Ticker>,
    /// Play this market's rows as the floor's, given by name, letter or MIC [default: NYSE]
    #[arg(long, value_name = "MARKET", requires = "paths")]
    venue: Option<VenueCode>,
    /// The delay each way between the bot and the floor, such as 250us or 5ms
    #[arg(long, value_name = "TIME", value_parser = latency, default_value = "0")]
    latency: Duration,
    /// How the orders at one price share a fill: by NYSE's rules, or oldest first
    #[arg(long, value_name = "RULE", value_parser = one_of::<AllocationRule>(["parity", "time"]), ignore_case = true, default_value_t)]
    allocation: AllocationRule,
    #[command(flatten)]
    editions: EditionArgs,
    #[command(flatten)]
    fees: FeesArg,
    /// Keep the day for `export`
    #[arg(long)]
    keep: bool,
    /// Keep it in this folder, instead of the usual data folder
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Whether quote sizes are round lots or shares [default: told from the date and the file]
    #[arg(long, value_name = "lots|shares", value_parser = replay::quote_sizes, requires = "paths")]
    quote_sizes: Option<QuoteSizes>,
    /// Whether a date such as 01/02/2018 has its month or its day first
    #[arg(long, value_name = "mdy|dmy", value_parser = replay::date_order, requires = "paths")]
    date_order: Option<DateOrder>,
}

/// A number alone is in milliseconds.
fn latency(word: &str) -> Result<Duration, &'static str> {
    let unit = if word.ends_with(|c: char| c.is_ascii_digit()) { "ms" } else { "" };
    let span = format!("{word}{unit}").to_lowercase().parse::<SignedDuration>().ok();
    let span = span.and_then(|span| Duration::try_from(span).ok());
    span.filter(|&span| span <= MOST_LATENCY)
        .ok_or("it is from 0 to 60s, written like 250us or 5ms")
}

impl From<BacktestError> for Failure {
    fn from(error: BacktestError) -> Failure {
        match error {
            BacktestError::Output(error) => error.into(),
            error => Failure::run(error),
        }
    }
}

pub fn run(args: BacktestArgs) -> Result<(), Failure> {
    let plan = args.plan()?;
    let feed = if args.paths.is_empty() { args.crowd()? } else { args.recording()? };
    let output = UpdateLines::new(io::stdout().lock());
    let mut backtest = Backtest::begin(plan, feed, args.latency, args.journal()?, output)?;
    let mut input = RequestLines::new(io::stdin().lock());
    loop {
        if input.may_block() {
            backtest.sink.flush()?;
        }
        match input.read()? {
            Some(Ok(Some(request))) => backtest.request(request)?,
            Some(Ok(None)) => {}
            Some(Err(rejection)) => backtest.sink.send(&Update::Rejected(rejection))?,
            None => return Ok(backtest.finish()?.flush()?),
        }
    }
}

impl BacktestArgs {
    fn plan(&self) -> Result<Plan, Failure> {
        let mut seat = SeatPlan::new(SeatName::lossy("BOT"), self.role);
        seat.options.auto_auctions = self.role == Role::Dmm;
        seat.limits.open_orders = Some(ConnectionLimits::default().open_orders.get());
        let mut plan = Plan::new(self.date.unwrap_or(CROWD_DATE));
        (plan.seats, plan.start, plan.fees) = (vec![seat], CROWD_START, self.fees.schedule()?);
        plan.editions = Editions { allocation: self.allocation, ..self.editions.chosen() };
        Ok(plan)
    }

    fn crowd(&self) -> Result<Box<dyn Feed>, Failure> {
        if let Some(date) = self.date.filter(|&date| trading_day_from(date) != date) {
            return Err(Failure::input(format_args!("NYSE is closed on {date}")));
        }
        let mut stocks = invented_stocks();
        let known = Vec::from_iter(stocks.iter().map(|stock| stock.ticker));
        if let Some(unknown) = self.symbols.iter().find(|it| !known.contains(it)) {
            let known = known.iter().map(Ticker::as_str);
            return Err(Failure::input(input::unknown("symbol", unknown.as_str(), known)));
        }
        stocks.retain(|stock| self.symbols.is_empty() || self.symbols.contains(&stock.ticker));
        Ok(Box::new(Crowd::new(self.seed, &stocks)))
    }

    fn recording(&self) -> Result<Box<dyn Feed>, Failure> {
        let BacktestArgs { quote_sizes, date_order, .. } = *self;
        let (symbols, dates) = (self.symbols.clone(), Vec::from_iter(self.date));
        let selection = Selection { symbols, dates, quote_sizes, date_order, venue: self.venue };
        let replay = Replay::new(replay::load(&self.paths, &selection)?);
        if let Some(first) = replay.start().0.filter(|&first| replay.day_after(first).is_some()) {
            remark(&format!("this is {first}, the recording's first day; --date chooses another"));
        }
        Ok(Box::new(replay))
    }

    fn journal(&self) -> Result<Option<Journal>, Failure> {
        if !self.keep && self.data_dir.is_none() {
            return Ok(None);
        }
        let folder = DataDir::given_or_usual(self.data_dir.clone()).path()?;
        Journal::open(&folder, JournalKind::Backtest).map(Some).map_err(Failure::input)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_latency_has_a_unit_or_is_in_milliseconds() {
        for (word, micros) in [
            ("0", 0),
            ("250us", 250),
            ("250µs", 250),
            ("1.5MS", 1_500),
            ("5", 5_000),
            ("2 s", 2_000_000),
        ] {
            assert_eq!(latency(word), Ok(Duration::from_micros(micros)), "{word}");
        }
        for word in ["", "fast", "-1ms", "61s", "5m", "1e3"] {
            assert!(latency(word).is_err(), "{word}");
        }
    }
}
