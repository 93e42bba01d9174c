//! `floorpost replay`: recorded days at the workstation, or flat out for a summary.

mod report;

use std::io::{self, Write};
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jiff::civil::Date;

use self::report::{SummaryWriter, oddity_notes};
use super::args::date;
use super::{Failure, embedded};
use crate::feed::{self, DeclaredSplit, Feed, QuoteSizes, Recording, Replay, Selection, VenueCode};
use crate::floor::{Floor, Keep, Plan};
use crate::input::{self, DateOrder};
use crate::market::{Ticker, Time};
use crate::runtime::WhatIf;

#[derive(clap::Args)]
pub struct ReplayArgs {
    /// TAQ, LEAN, LOBSTER, Databento, Alpaca or Polygon files (plain or compressed), or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run flat out with no workstation, and print a summary
    #[arg(long)]
    headless: bool,
    /// Print the summary as one JSON object a line, for each symbol and day
    #[arg(long, requires = "headless")]
    json: bool,
    /// Add a scenario's timed orders to each day, and report their fills and P&L
    #[arg(long, value_name = "FILE", requires = "headless")]
    script: Option<PathBuf>,
    /// Only these symbols, with commas between them
    #[arg(long, value_name = "SYMBOLS", value_delimiter = ',', value_parser = symbol)]
    symbols: Vec<Ticker>,
    /// Only this day, as YYYY-MM-DD; repeat it for more
    #[arg(long, value_name = "DATE", value_delimiter = ',', value_parser = date)]
    date: Vec<Date>,
    /// Play this market's rows as the floor's, given by name, letter or MIC [default: NYSE]
    #[arg(long, value_name = "MARKET")]
    venue: Option<VenueCode>,
    /// Whether quote sizes are round lots or shares [default: told from the date and the file]
    #[arg(long, value_name = "lots|shares", value_parser = quote_sizes)]
    quote_sizes: Option<QuoteSizes>,
    /// Whether a date such as 01/02/2018 has its month or its day first
    #[arg(long, value_name = "mdy|dmy", value_parser = date_order)]
    date_order: Option<DateOrder>,
    /// A split, as in AAPL,2020-08-31,4:1, which adjusts positions and the prior close; repeat it for more
    #[arg(long, value_name = "SYMBOL,DATE,NEW:OLD")]
    split: Vec<DeclaredSplit>,
    #[command(flatten, next_help_heading = "At the workstation")]
    private: embedded::PrivateFloorArgs,
}

pub fn symbol(text: &str) -> Result<Ticker, &'static str> {
    feed::ticker(text).ok_or("not a symbol such as IBM or BRK.B")
}

pub fn quote_sizes(text: &str) -> Result<QuoteSizes, &'static str> {
    text.parse().map_err(|_| "it is `lots` or `shares`")
}

pub fn date_order(text: &str) -> Result<DateOrder, &'static str> {
    text.parse().map_err(|_| "it is `mdy` or `dmy`")
}

pub fn run(args: ReplayArgs) -> Result<(), Failure> {
    if args.headless {
        return summarise(&args);
    }
    let workstation = args.private.workstation.prepare()?;
    let replay = with_splits(args.load()?, &args.split)?;
    let days =
        Vec::from_iter(replay.days().iter().map(|it| (it.ticker, it.date, it.oddities.clone())));
    embedded::replay(workstation, Box::new(replay), &args.private)?;
    for (ticker, date, oddities) in days {
        oddities
            .notes()
            .into_iter()
            .chain(oddity_notes(ticker, date, &oddities))
            .for_each(|text| remark(&text));
    }
    Ok(())
}

fn with_splits(recording: Recording, splits: &[DeclaredSplit]) -> Result<Replay, Failure> {
    let mut replay = Replay::new(recording);
    for &split in splits {
        replay.declare(split).map_err(|cause| Failure::input(format!("--split: {cause}")))?;
    }
    Ok(replay)
}

/// Standard error takes all that is not the summary itself.
pub fn remark(text: &str) {
    // Nobody is left to tell if it is closed.
    let _ = writeln!(io::stderr(), "note: {}", input::safe(text));
}

/// It shows only on a terminal, and is wiped when dropped.
fn progress_bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    ProgressBar::no_length()
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}

impl ReplayArgs {
    fn load(&self) -> Result<Recording, Failure> {
        let ReplayArgs { quote_sizes, date_order, venue, .. } = *self;
        let (symbols, dates) = (self.symbols.clone(), self.date.clone());
        load(&self.paths, &Selection { symbols, dates, quote_sizes, date_order, venue })
    }
}

pub fn load(paths: &[PathBuf], selection: &Selection) -> Result<Recording, Failure> {
    let bar = progress_bar("Reading [{wide_bar}] {bytes} of {total_bytes}, {eta} to go");
    let mut show = |done, total| {
        if bar.length().is_none() {
            bar.set_length(total);
        }
        bar.set_position(done);
    };
    let recording = Recording::load(paths, selection, &std::env::temp_dir(), &mut show);
    drop(bar);
    let recording = recording.map_err(Failure::input)?;
    recording.notes().iter().for_each(|note| remark(note));
    Ok(recording)
}

fn summarise(args: &ReplayArgs) -> Result<(), Failure> {
    let script = args.script.as_deref().map(WhatIf::read).transpose().map_err(Failure::input)?;
    let recording = args.load()?;
    let (editions, start) = (args.private.editions.chosen(), Time::PRE_SESSION);
    let mut plan =
        Plan { editions, start, fees: args.private.fees.schedule()?, ..Plan::new(Date::default()) };
    if let Some(script) = &script {
        script.check(&recording).map_err(Failure::input)?.iter().for_each(|note| remark(note));
        script.add_to(&mut plan);
    }
    let (mut replay, keep) = (
        with_splits(recording, &args.split)?,
        script.as_ref().map_or(Keep::Nothing, |_| Keep::Everything),
    );
    let mut floor = Floor::headless(&plan, keep, &mut replay).map_err(Failure::run)?;
    let mut report = SummaryWriter::new(args.json);
    loop {
        let (date, mut what_if) = (floor.state.ledger.date, script.clone());
        play_day(&mut replay, &mut floor, what_if.as_mut()).map_err(Failure::run)?;
        let ledger = &floor.state.ledger;
        for day in replay.symbols_on(date) {
            let Some(symbol) = ledger.symbol_named(day.ticker) else { continue };
            let results = what_if.as_mut().map(|script| script.take_results(ledger, symbol));
            report.add(day, ledger.security(symbol).totals(), results.as_ref())?;
        }
        report.flush()?;
        let Some(next) = replay.day_after(date) else { return Ok(()) };
        floor.begin_day(next, &mut replay).map_err(Failure::run)?;
    }
}

fn play_day(
    replay: &mut Replay,
    floor: &mut Floor,
    mut what_if: Option<&mut WhatIf>,
) -> Result<(), input::Error> {
    let date = floor.state.ledger.date;
    let bar = progress_bar(&format!("Playing {date} [{{wide_bar}}] {{msg}}"));
    let close = floor.state.ledger.bell.time();
    bar.set_length((close - Time::OPEN).as_secs());
    floor.run_until(Time::PRE_SESSION, replay)?;
    if let Some(what_if) = &mut what_if {
        what_if.begin_day(floor);
    }
    // A minute at a time for the bar's sake, and on to midnight for the script's.
    let minutes = (7 * 60..=24 * 60).map(|minute| Time::hms(0, minute, 0));
    for until in minutes {
        match &mut what_if {
            Some(what_if) => what_if.run_until(until, floor, replay)?,
            None => floor.run_until(until, replay)?,
        }
        bar.set_message(until.min(close).to_string());
        bar.set_position((until - Time::OPEN).as_secs());
    }
    Ok(())
}
