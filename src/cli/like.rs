//! `--like`: a crowd whose symbols are fitted to recorded days.

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::civil::Date;

use super::Failure;
use super::args::date;
use super::replay::{load, remark, symbol};
use crate::feed::{CrowdStock, Feed, Replay, Selection, Stock};
use crate::floor::{Floor, Keep, Plan};
use crate::market::{Ticker, Tier, Time};
use crate::runtime::tape::{self, Measures};

/// Each needs a day of samples in memory, and the crowd trades more slowly past this many.
const MOST_SYMBOLS: usize = 100;

#[derive(clap::Args)]
pub struct LikeArgs {
    /// Simulate the stocks of this recording: their price, spread, sizes, pace and volatility.
    /// Repeat it for more files
    #[arg(long, value_name = "PATH")]
    like: Vec<PathBuf>,
    /// Only these of the recording's symbols, with commas between them
    #[arg(long, value_name = "SYMBOLS", value_delimiter = ',', value_parser = symbol, requires = "like")]
    symbols: Vec<Ticker>,
    /// The recorded day to fit, as YYYY-MM-DD [default: each symbol's last]
    #[arg(long, value_name = "DATE", value_parser = date, requires = "like")]
    like_date: Option<Date>,
}

/// A recorded symbol-day.
pub struct Likeness {
    pub ticker: Ticker,
    pub date: Date,
    pub measures: Measures,
}

impl Likeness {
    pub fn stock(&self) -> CrowdStock {
        let prior_close = Some(self.measures.last.floor_tick());
        let stock = Stock { prior_close, tier: Some(Tier::Two), ..Stock::new(self.ticker) };
        CrowdStock { stock, profile: Some(self.measures.profile.playable_at(self.measures.last)) }
    }
}

impl LikeArgs {
    /// Replays the recording and measures it. It is empty without `--like`.
    pub fn fit(&self) -> Result<Vec<Likeness>, Failure> {
        let Some(first) = self.like.first().map(|path| path.display()) else {
            return Ok(Vec::new());
        };
        let (symbols, dates) = (self.symbols.clone(), Vec::from_iter(self.like_date));
        let recording = load(&self.like, &Selection { symbols, dates, ..Selection::default() })?;
        let tickers = recording.tickers();
        if tickers.len() > MOST_SYMBOLS {
            return Err(Failure::input(format_args!(
                "{first}: it has {} symbols; choose at most {MOST_SYMBOLS} with --symbols",
                tickers.len()
            )));
        }
        let mut replay = Replay::new(recording);
        let plan = Plan { start: Time::PRE_SESSION, ..Plan::new(Date::default()) };
        let mut floor =
            Floor::headless(&plan, Keep::Everything, &mut replay).map_err(Failure::run)?;
        let mut fitted = BTreeMap::new();
        loop {
            let date = floor.state.ledger.date;
            for (ticker, measures) in tape::measure_day(&mut floor, &mut replay, &mut |_, _, _| {})
                .map_err(Failure::run)?
            {
                fitted
                    .extend(measures.map(|measures| (ticker, Likeness { ticker, date, measures })));
            }
            let Some(next) = replay.day_after(date) else { break };
            floor.begin_day(next, &mut replay).map_err(Failure::run)?;
        }
        let needs = "it takes quotes, and 20 minutes and 20 trades between 09:45 and 15:45";
        if fitted.is_empty() {
            return Err(Failure::input(format_args!(
                "{first}: too little to fit a market to: {needs}"
            )));
        }
        for ticker in tickers.iter().filter(|ticker| !fitted.contains_key(ticker)) {
            remark(&format!("{ticker} is left out: {needs}"));
        }
        Ok(fitted.into_values().collect())
    }
}
