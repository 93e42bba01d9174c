//! `floorpost simulate`: the crowd flat out, with its tape written as files that `replay` reads.

mod summary;
mod taq;

use std::io;
use std::path::PathBuf;

use jiff::civil::Date;

use self::taq::TaqFiles;
use super::Failure;
use super::args::{date, seed_or_random};
use super::like::{LikeArgs, Likeness};
use super::serve::Setup;
use crate::feed::{Crowd, Feed};
use crate::floor::{Floor, Keep, Plan};
use crate::market::Time;
use crate::market::calendar::trading_day_from;
use crate::net::seats::Roster;
use crate::runtime::tape;

#[derive(clap::Args)]
pub struct SimulateArgs {
    /// The folder for trades.csv and quotes.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The seed of the crowd [default: the floor file's, or another each time]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many trading days to play. A day of six symbols writes about 10 MB
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1000))]
    days: u16,
    /// The first day, as YYYY-MM-DD [default: the floor file's, or today]
    #[arg(long, value_name = "DATE", value_parser = date)]
    date: Option<Date>,
    /// Take the symbols and rules from this floor file, as `serve` does
    #[arg(long, value_name = "FILE", conflicts_with = "like")]
    floor: Option<PathBuf>,
    #[command(flatten)]
    like: LikeArgs,
}

pub fn run(args: SimulateArgs) -> Result<(), Failure> {
    let recorded = args.like.fit()?;
    let (plan, mut crowd) = floor_and_crowd(&args, &recorded)?;
    let mut files = TaqFiles::create(&args.out)?;
    let mut floor = Floor::headless(&plan, Keep::Everything, &mut *crowd).map_err(Failure::run)?;
    let mut lines = Vec::from_iter(recorded.iter().map(summary::recorded));
    for day in 1..=args.days {
        let date = floor.state.ledger.date;
        files.begin_day(&floor.state.ledger);
        let mut write = |time, symbol, row| files.write(time, symbol, row);
        let measured =
            tape::measure_day(&mut floor, &mut *crowd, &mut write).map_err(Failure::run)?;
        files.check()?;
        lines.extend(
            measured.iter().map(|(ticker, it)| summary::simulated(*ticker, date, it.as_ref())),
        );
        let Some(next) = crowd.day_after(date).filter(|_| day < args.days) else { break };
        floor.begin_day(next, &mut *crowd).map_err(Failure::run)?;
    }
    // The files come first, since a closed pipe ends the command as if it were done.
    files.finish()?;
    Ok(summary::write(&lines, &args.out, io::stdout().lock())?)
}

/// A floor with nobody on it but the crowd and the house DMM, from before the open.
fn floor_and_crowd(
    args: &SimulateArgs,
    recorded: &[Likeness],
) -> Result<(Plan, Box<dyn Feed>), Failure> {
    let setup = Setup::read(args.floor.as_deref(), args.seed, &Roster::default());
    let Setup { mut plan, feed, .. } = setup.map_err(Failure::input)?;
    plan.start = Time::PRE_SESSION;
    plan.date = args.date.map_or(plan.date, trading_day_from);
    if !recorded.is_empty() {
        plan.symbols.clear();
        let stocks = recorded.iter().map(Likeness::stock).collect();
        return Ok((plan, Box::new(Crowd::of(seed_or_random(args.seed), stocks))));
    }
    let crowd = feed.filter(|feed| feed.start().0.is_none()).ok_or_else(|| {
        let file = args.floor.clone().unwrap_or_default();
        Failure::input(format_args!("{}: its feed must be of kind \"simulated\"", file.display()))
    })?;
    Ok((plan, crowd))
}
