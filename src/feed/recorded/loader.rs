//! Takes the rows that the formats read, and files them in the spool by day and symbol.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use rustc_hash::{FxHashMap, FxHashSet};

use super::auctions::AuctionPrint;
use super::oddities::Oddity;
use super::recording::{FileContent, FilePart, Selection};
use super::spool::Spool;
use super::tick::{Tick, TickKind, VenueCode};
use super::{files, formats};
use crate::feed::symbols::MAX_SYMBOLS;
use crate::input::{self, Dates, Error, TableReader};
use crate::market::{Auction, ClosingBell, Price, Qty, Ticker, Time};

/// The most stretches in time order that one file may have for a symbol and day.
const MAX_RUNS: usize = 64;
const MAX_SYMBOL_DAYS: usize = 500_000;
/// The most auctions in a symbol's day. Further ones are ordinary prints.
const MAX_AUCTIONS: usize = 64;

pub type DayKey = (Date, Ticker);

pub struct Loader<'a> {
    pub selection: &'a Selection,
    pub spool: Spool,
    pub parts: BTreeMap<DayKey, Vec<FilePart>>,
    pub notes: Vec<String>,
    pub passed_over: LeftOut,
    symbols: FxHashSet<Ticker>,
}

impl<'a> Loader<'a> {
    pub fn new(selection: &'a Selection, spool: Spool) -> Loader<'a> {
        Loader {
            selection,
            spool,
            parts: BTreeMap::new(),
            notes: Vec::new(),
            passed_over: LeftOut::default(),
            symbols: FxHashSet::default(),
        }
    }

    pub fn read(&mut self, path: &Path, progress: &dyn Fn(u64)) -> Result<(), Error> {
        input::each_member(path, progress, &files::is_data_file, &mut |lines| {
            let name: Arc<str> = lines.name().into();
            let (parts, places) = (Vec::new(), FxHashMap::default());
            let mut file = FileReader { loader: self, path, name, parts, places, last: None };
            formats::read(lines, &mut file)?;
            for (key, part) in file.parts {
                self.parts.entry(key).or_default().push(part);
            }
            Ok(())
        })
    }
}

/// One file being read.
pub struct FileReader<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub path: &'a Path,
    pub name: Arc<str>,
    pub parts: Vec<(DayKey, FilePart)>,
    /// Where in `parts` each symbol and day is.
    places: FxHashMap<DayKey, usize>,
    /// The last row's key and place, since the next row mostly has the same.
    last: Option<(DayKey, Option<usize>)>,
}

impl FileReader<'_, '_> {
    pub fn note(&mut self, text: impl fmt::Display) {
        self.loader.notes.push(format!("{}: {text}", self.name));
    }

    pub fn dates(&self) -> Dates {
        Dates::new(self.loader.selection.date_order, self.date().ok())
    }

    /// The date of a file whose rows have none.
    pub fn date(&self) -> Result<Date, Error> {
        files::date_of(&self.name).or(only(&self.loader.selection.dates)).ok_or_else(|| {
            Error::new(&self.name, "neither its rows nor its name has a date; give one with --date")
        })
    }

    /// The symbol of a file whose rows have none.
    pub fn symbol(&self, last_resort: Option<Ticker>) -> Result<Ticker, Error> {
        let given = only(&self.loader.selection.symbols);
        files::symbol_of(&self.name).or(last_resort).or(given).ok_or_else(|| {
            let cause = "neither its rows nor its name has a symbol; give one with --symbols";
            Error::new(&self.name, cause)
        })
    }

    /// Whether the symbol and day are among those selected.
    fn wants(&mut self, (date, ticker): DayKey) -> bool {
        let Selection { symbols, dates, .. } = self.loader.selection;
        let wanted = (symbols.is_empty() || symbols.contains(&ticker))
            && (dates.is_empty() || dates.contains(&date));
        if !wanted {
            self.loader.passed_over.add((date, ticker));
        }
        wanted
    }

    /// Counts a row of `table`, and returns where to put what it holds, if it is selected.
    pub fn row<'t>(
        &'t mut self,
        table: &'t TableReader,
        content: FileContent,
        key: DayKey,
    ) -> Result<Option<RowTarget<'t>>, Error> {
        let place = match self.last {
            Some((last, place)) if last == key => place,
            _ => self.place(table, content, key)?,
        };
        self.last = Some((key, place));
        Ok(place.map(|place| {
            let part = &mut self.parts[place].1;
            part.rows += 1;
            RowTarget { part, spool: &mut self.loader.spool, table }
        }))
    }

    fn place(
        &mut self,
        table: &TableReader,
        content: FileContent,
        key: DayKey,
    ) -> Result<Option<usize>, Error> {
        if let Some(&place) = self.places.get(&key) {
            return Ok(Some(place));
        }
        if !self.wants(key) {
            return Ok(None);
        }
        self.loader.symbols.insert(key.1);
        if self.loader.symbols.len() > MAX_SYMBOLS
            || self.loader.parts.len().max(self.parts.len()) >= MAX_SYMBOL_DAYS
        {
            return Err(table.error(format_args!(
                "over {MAX_SYMBOLS} symbols or {MAX_SYMBOL_DAYS} symbol-days; choose with --symbols or --date"
            )));
        }
        self.places.insert(key, self.parts.len());
        self.parts.push((key, FilePart::new(self.name.clone(), content)));
        Ok(Some(self.parts.len() - 1))
    }
}

fn only<T: Copy>(items: &[T]) -> Option<T> {
    items.first().copied().filter(|_| items.len() == 1)
}

/// A print on the consolidated tape.
pub struct Sale {
    pub time: Time,
    pub market: VenueCode,
    pub price: Option<Price>,
    pub qty: Option<Qty>,
    pub standing: SaleClass,
}

/// What a print's conditions make of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SaleClass {
    Regular,
    /// An ordinary trade, but too small to set the last sale.
    OddLot,
    /// A trade that was not made at this time or at the market's price, such as a late report or an
    /// average price. It sets no last sale, and meets no order.
    Irregular,
    Auction(Auction),
    /// An official price, said again.
    Repeat,
    Withdrawn,
}

/// Where one row goes.
pub struct RowTarget<'a> {
    part: &'a mut FilePart,
    spool: &'a mut Spool,
    table: &'a TableReader<'a>,
}

impl RowTarget<'_> {
    /// For a row that was counted when it was first seen.
    pub fn again(self) -> Self {
        self.part.rows -= 1;
        self
    }

    pub fn withdrawn(&self) {
        self.part.oddities.count(Oddity::Withdrawn);
    }

    pub fn senseless(&mut self) {
        self.part.oddities.count(Oddity::Senseless);
        self.part.first_senseless.get_or_insert(self.table.line_number());
    }

    /// Says that a market was heard from at this time.
    fn hear(&mut self, time: Time, market: VenueCode) {
        let (first, last) = self.part.span.unwrap_or((time, time));
        self.part.span = Some((first.min(time), last.max(time)));
        self.part.markets |= market.bit();
    }

    pub fn quote(&mut self, time: Time, market: VenueCode, kind: TickKind) -> Result<(), Error> {
        self.hear(time, market);
        if time < ClosingBell::USUAL.time() { self.sort_in(Tick { time, kind }) } else { Ok(()) }
    }

    pub fn sale(&mut self, Sale { time, market, price, qty, standing }: Sale) -> Result<(), Error> {
        self.hear(time, market);
        let (oddities, ours) = (&self.part.oddities, market == VenueCode::NYSE);
        match (standing, price, qty) {
            (SaleClass::Repeat, ..) => {}
            (SaleClass::Withdrawn, ..) => oddities.count(Oddity::Withdrawn),
            (_, None, _) | (_, _, None) => self.senseless(),
            (_, _, Some(Qty::ZERO)) => oddities.count(Oddity::Fractional),
            (SaleClass::Auction(auction), Some(price), Some(qty))
                if ours && self.part.auctions.len() < MAX_AUCTIONS =>
            {
                let quiet_since = self.part.last_print.replace(time);
                self.part.auctions.push(AuctionPrint { auction, time, price, qty, quiet_since });
            }
            _ if ours && time < Time::OPEN => oddities.count(Oddity::NotTrading),
            (SaleClass::Irregular, Some(price), Some(qty)) if ours => {
                return self.sort_in(Tick { time, kind: TickKind::IrregularPrint { price, qty } });
            }
            (_, Some(price), Some(qty)) if ours => {
                self.part.last_print = Some(time);
                return self
                    .sort_in(Tick { time, kind: TickKind::Print { price, qty, resting: None } });
            }
            (SaleClass::OddLot | SaleClass::Irregular, ..) => {}
            _ if time >= ClosingBell::USUAL.time() => {}
            (_, Some(price), _) => {
                return self.sort_in(Tick { time, kind: TickKind::LastSale(price) });
            }
        }
        Ok(())
    }

    /// Adds a tick to the first run that it keeps in time order.
    fn sort_in(&mut self, tick: Tick) -> Result<(), Error> {
        let runs = &mut self.part.runs;
        let at = runs.iter().position(|&(_, last)| last <= tick.time).unwrap_or(runs.len());
        if at == MAX_RUNS {
            return Err(self.table.error("the rows are not in time order; sort them"));
        }
        if at == runs.len() {
            runs.push((self.spool.new_run(), tick.time));
        }
        if at > 0 {
            self.part.oddities.count(Oddity::OutOfOrder);
        }
        runs[at].1 = tick.time;
        self.spool.append(runs[at].0, &tick)
    }

    /// Adds a tick whose place in the file matters more than its time.
    pub fn in_sequence(&mut self, time: Time, kind: TickKind) -> Result<(), Error> {
        self.hear(time, VenueCode::NYSE);
        if self.part.runs.is_empty() {
            self.part.runs.push((self.spool.new_run(), time));
        }
        let (run, last) = &mut self.part.runs[0];
        if std::mem::replace(last, time) > time {
            self.part.oddities.count(Oddity::OutOfOrder);
        }
        self.spool.append(*run, &Tick { time, kind })
    }
}

/// A few of the symbols and days that the selection left out, to show what the files do have.
#[derive(Default)]
pub struct LeftOut {
    symbols: BTreeSet<Ticker>,
    dates: BTreeSet<Date>,
}

impl LeftOut {
    const SIZE: usize = 6;

    fn add(&mut self, (date, ticker): DayKey) {
        if self.symbols.len() < LeftOut::SIZE {
            self.symbols.insert(ticker);
        }
        if self.dates.len() < LeftOut::SIZE {
            self.dates.insert(date);
        }
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.symbols.is_empty() {
            return Ok(());
        }
        let symbols: Vec<_> = self.symbols.iter().map(Ticker::as_str).collect();
        let dates: Vec<_> = self.dates.iter().map(Date::to_string).collect();
        write!(f, "; the files include {} on {}", symbols.join(", "), dates.join(", "))
    }
}
