//! `floorpost export`: finds a stored day and writes it out.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use strum::VariantArray;

use super::Failure;
use super::args::{date, one_of};
use super::folders::DataDir;
use crate::floor::{Archive, ExportError, Shelf, Table};
use crate::market::Ticker;
use crate::protocol::ExportFormat;

#[derive(clap::Args)]
pub struct Args {
    /// The table to write [default: all three, told apart by the `record` column]
    #[arg(value_parser = one_of::<Table>(["orders", "fills", "positions"]), ignore_case = true)]
    table: Option<Table>,
    /// CSV, or JSON Lines
    #[arg(long, value_parser = one_of::<ExportFormat>(["csv", "jsonl"]), ignore_case = true, default_value = "csv")]
    format: ExportFormat,
    /// The day, as YYYY-MM-DD [default: the latest]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// The day by its number in --list, where a date was played twice
    #[arg(long, value_name = "N", conflicts_with = "date")]
    day: Option<usize>,
    /// Which floor's journal to read [default: the one last written that has the day]
    #[arg(long, value_name = "FLOOR", value_parser = one_of::<Shelf>(["practice", "shared", "replay"]), ignore_case = true)]
    from: Option<Shelf>,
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

struct Listed {
    shelf: Shelf,
    place: usize,
    date: Date,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let folder = args.data_dir.path()?;
    if let Some(file) = args.out.as_ref().filter(|out| out.is_file()) {
        return Err(Failure::input(format_args!(
            "--out takes a folder, and {} is a file",
            file.display()
        )));
    }
    let stored = stored_days(&folder, args.from)?;
    let wanted = |day: &&Listed| {
        args.date.is_none_or(|date| date == day.date) && args.day.is_none_or(|n| n == day.place + 1)
    };
    let Some(day) = stored.iter().rfind(wanted) else {
        let which = if stored.is_empty() && args.from.is_none() {
            "no stored day"
        } else {
            "no such day; --list shows those that there are"
        };
        return Err(Failure::input(format_args!("{} has {which}", folder.display())));
    };
    if args.list {
        let mut out = io::stdout().lock();
        writeln!(out, "{:<10}{:>3}  date", "from", "day")?;
        for Listed { shelf, place, date } in stored.iter().filter(wanted) {
            writeln!(out, "{shelf:<10}{:>3}  {date}", place + 1)?;
        }
        return Ok(());
    }

    let archive = Archive::open(&day.shelf.path(&folder), day.place)?;
    if let Some(ticker) = args.scenario {
        return write_to(args.out.as_deref(), &archive.scenario_name(ticker), |out| {
            archive.write_scenario(ticker, out)
        });
    }
    let selection = archive.select(args.seat.as_deref(), args.symbol)?;
    if !archive.has_automatic_fills() {
        writeln!(
            io::stderr(),
            "floorpost: the fills of this day's automatic quotes and auctions are no longer kept"
        )?;
    }
    let Some(folder) = &args.out else {
        return Ok(archive.write(&selection, args.table, args.format, io::stdout().lock())?);
    };
    Table::VARIANTS
        .iter()
        .filter(|&&table| args.table.is_none_or(|only| only == table))
        .try_for_each(|&table| {
            let name = table.file_name(archive.date(), args.format);
            write_to(Some(folder), &name, |out| {
                archive.write(&selection, Some(table), args.format, out)
            })
        })
}

/// Journal by journal, the one last written last.
fn stored_days(folder: &Path, only: Option<Shelf>) -> Result<Vec<Listed>, Failure> {
    let written = |shelf: &Shelf| {
        let file = shelf.path(folder);
        let used = |path| fs::metadata(path).ok().filter(|file| file.len() > 0)?.modified().ok();
        used(file.with_extension("db-wal")).max(used(file))
    };
    let wanted = |shelf: &Shelf| only.is_none_or(|only| only == *shelf) && written(shelf).is_some();
    let mut shelves: Vec<Shelf> = Shelf::VARIANTS.iter().copied().filter(wanted).collect();
    shelves.sort_by_cached_key(written);
    let mut days = Vec::new();
    for shelf in shelves {
        let dates = Archive::dates(&shelf.path(folder)).map_err(Failure::input)?;
        days.extend(dates.into_iter().enumerate().map(|(place, date)| Listed {
            shelf,
            place,
            date,
        }));
    }
    Ok(days)
}

/// To a file in the folder, which appears only once it is whole; without one, to standard output.
fn write_to(
    folder: Option<&Path>,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ExportError>,
) -> Result<(), Failure> {
    let Some(folder) = folder else { return Ok(write(&mut BufWriter::new(io::stdout().lock()))?) };
    let (path, partial) = (folder.join(name), folder.join(format!("{name}.part")));
    let named = |error: io::Error| Failure::run(format_args!("{}: {error}", path.display()));
    let file = fs::create_dir_all(folder).and_then(|()| File::create(&partial)).map_err(named)?;
    match write(&mut BufWriter::new(file)) {
        Ok(()) => fs::rename(&partial, &path).map_err(named)?,
        Err(error) => {
            // The fault to report is the first one.
            let _ = fs::remove_file(&partial);
            return Err(if let ExportError::Write(error) = error {
                named(error)
            } else {
                error.into()
            });
        }
    }
    Ok(writeln!(io::stdout(), "{}", path.display())?)
}
