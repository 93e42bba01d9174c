//! `floorpost export`: finds a stored day and writes it out.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::slice;

use itertools::Itertools;
use jiff::civil::Date;
use strum::VariantArray;

use super::Failure;
use super::args::{date, one_of};
use super::folders::DataDir;
use crate::floor::{DayName, IDLE_REQUESTS_KEPT};
use crate::journal::{Archive, ExportError, ExportTable, JournalKind};
use crate::market::Ticker;
use crate::protocol::{DayChoice, DayNumber, ExportFormat};

#[derive(clap::Args)]
pub struct ExportArgs {
    /// The table to write [default: the first three, told apart by the `record` column]
    #[arg(value_parser = one_of::<ExportTable>(["orders", "fills", "positions", "verdict"]), ignore_case = true)]
    table: Option<ExportTable>,
    /// CSV, or JSON Lines
    #[arg(long, value_parser = one_of::<ExportFormat>(["csv", "jsonl"]), ignore_case = true, default_value = "csv")]
    format: ExportFormat,
    /// The day, as YYYY-MM-DD [default: the latest on which seats traded]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// The day by its number in --list, where a date was played twice
    #[arg(long, value_name = "N", conflicts_with = "date")]
    day: Option<u64>,
    /// Which floor's journal to read [default: the one last written that has the day]
    #[arg(long, value_name = "FLOOR", value_parser = one_of::<JournalKind>(["practice", "shared", "replay", "backtest"]), ignore_case = true)]
    from: Option<JournalKind>,
    /// Only this seat
    #[arg(long, value_name = "NAME")]
    seat: Option<String>,
    /// Only this symbol
    #[arg(long)]
    symbol: Option<Ticker>,
    /// Write this symbol's day as a scenario that `floorpost run` reproduces
    #[arg(long, value_name = "SYMBOL", conflicts_with_all = ["table", "format", "seat", "symbol"])]
    scenario: Option<Ticker>,
    /// Write a file for each table into this folder, instead of to standard output
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// List the stored days
    #[arg(long, conflicts_with_all = ["table", "scenario", "out", "seat", "symbol"])]
    list: bool,
    #[command(flatten)]
    data_dir: DataDir,
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Failure {
        match error {
            ExportError::Write(error) => error.into(),
            error => Failure::input(error),
        }
    }
}

/// A stored day.
struct JournalDay {
    kind: JournalKind,
    name: DayName,
}

pub fn run(args: ExportArgs) -> Result<(), Failure> {
    let folder = args.data_dir.path()?;
    if let Some(file) = args.out.as_ref().filter(|out| out.is_file()) {
        let file = file.display();
        return Err(Failure::input(format_args!("--out takes a folder, and {file} is a file")));
    }
    let stored = stored_days(&folder, args.from)?;
    let choice = DayChoice { date: args.date, day: args.day.map(DayNumber) };
    let wanted: Vec<&JournalDay> = stored.iter().filter(|day| day.name.fits(choice)).collect();
    let Some(&latest) = wanted.last() else {
        let which = if stored.is_empty() && args.from.is_none() {
            "no stored day"
        } else {
            "no such day; --list shows those that there are"
        };
        return Err(Failure::input(format_args!("{} has {which}", folder.display())));
    };
    if args.list {
        return Ok(list(&wanted)?);
    }
    let mut archive = Archive::open(&latest.kind.path(&folder), latest.name.number)?;
    let has_trading = |archive: &Archive| archive.has_trading(args.seat.as_deref(), args.table);
    if choice == DayChoice::default() && !has_trading(&archive) {
        for day in wanted.iter().rev().skip(1).take_while(|day| day.kind == latest.kind) {
            let earlier = Archive::open(&day.kind.path(&folder), day.name.number)?;
            if has_trading(&earlier) {
                let date = earlier.date();
                remark(format_args!(
                    "this is {date}, the latest day on which seats traded; --date chooses another"
                ));
                archive = earlier;
                break;
            }
        }
    }
    if wanted.iter().any(|other| other.kind != latest.kind) {
        let (floor, date) = (latest.kind, archive.date());
        remark(format_args!("this is the {floor} floor's {date}; --from chooses another"));
    }
    if let Some(ticker) = args.scenario {
        return write_scenario(&archive, ticker, args.out.as_deref());
    }
    write_tables(&archive, &args)
}

fn remark(text: impl Display) {
    // The export is wanted even if nobody reads this.
    let _ = writeln!(io::stderr(), "floorpost: {text}");
}

fn list(days: &[&JournalDay]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{:<10}{:>3}  date", "from", "day")?;
    for day in days {
        writeln!(out, "{:<10}{:>3}  {}", day.kind, day.name.number, day.name.date)?;
    }
    Ok(())
}

fn write_tables(archive: &Archive, args: &ExportArgs) -> Result<(), Failure> {
    let selection = archive.select(args.seat.as_deref(), args.symbol)?;
    if !archive.has_automatic_fills() {
        remark(
            "this day's rejected orders, and the fills of its automatic quotes and auctions, are no longer kept",
        );
    }
    let has_orders = args.table.is_none_or(|table| table == ExportTable::Orders);
    for seat in archive.seats_with_unkept_refusals(&selection).iter().filter(|_| has_orders) {
        remark(format_args!(
            "only {seat}'s first {IDLE_REQUESTS_KEPT} refused requests of the day are kept"
        ));
    }
    let Some(folder) = &args.out else {
        return Ok(archive.write(&selection, args.table, args.format, io::stdout().lock())?);
    };
    let mut written = Vec::new();
    for &table in args.table.as_ref().map_or(ExportTable::USUAL, slice::from_ref) {
        let path = folder.join(table.file_name(archive.date(), args.format));
        write_file(&path, |file| archive.write(&selection, Some(table), args.format, file))?;
        written.push(path);
    }
    // Only now, since a closed pipe ends the command as if it were done.
    Ok(written.iter().try_for_each(|path| writeln!(io::stdout(), "{}", path.display()))?)
}

fn write_scenario(archive: &Archive, ticker: Ticker, folder: Option<&Path>) -> Result<(), Failure> {
    let Some(folder) = folder else {
        return Ok(archive.write_scenario(ticker, BufWriter::new(io::stdout().lock()))?);
    };
    let path = folder.join(archive.scenario_name(ticker));
    write_file(&path, |file| archive.write_scenario(ticker, BufWriter::new(file)))?;
    Ok(writeln!(io::stdout(), "{}", path.display())?)
}

/// Journal by journal, the one last written last.
fn stored_days(folder: &Path, only: Option<JournalKind>) -> Result<Vec<JournalDay>, Failure> {
    let written = |kind: &JournalKind| {
        let file = kind.path(folder);
        let used = |path| fs::metadata(path).ok().filter(|file| file.len() > 0)?.modified().ok();
        used(file.with_extension("db-wal")).max(used(file))
    };
    let wanted =
        |kind: &JournalKind| only.is_none_or(|only| only == *kind) && written(kind).is_some();
    let mut days = Vec::new();
    for kind in JournalKind::VARIANTS.iter().copied().filter(wanted).sorted_by_cached_key(written) {
        let names = Archive::days(&kind.path(folder)).map_err(Failure::input)?;
        days.extend(names.into_iter().map(|name| JournalDay { kind, name }));
    }
    Ok(days)
}

/// The file appears only once it is whole.
fn write_file(
    path: &Path,
    write: impl FnOnce(File) -> Result<(), ExportError>,
) -> Result<(), Failure> {
    let partial = path.with_added_extension("part");
    let attempt = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        write(File::create(&partial)?)?;
        Ok(fs::rename(&partial, path)?)
    };
    attempt().map_err(|error: ExportError| {
        // The fault to report is the first one.
        let _ = fs::remove_file(&partial);
        match error {
            ExportError::Write(error) => Failure::run(format_args!("{}: {error}", path.display())),
            error => error.into(),
        }
    })
}
