//! Takes the rows that the formats read, and files them in the spool by day and symbol.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formats::SymbologyCache;
use super::recording::{FileContent, FilePart, Selection};
use super::round_lots::ListedLots;
use super::row_target::RowTarget;
use super::spool::Spool;
use super::venues::VenueCode;
use super::{files, formats};
use crate::feed::Convention;
use crate::feed::symbols::MAX_SYMBOLS;
use crate::input::{self, Dates, Error};
use crate::market::Ticker;

const MAX_SYMBOL_DAYS: usize = 500_000;

pub type DayKey = (Date, Ticker);

pub struct Loader<'a> {
    pub selection: &'a Selection,
    pub spool: Spool,
    pub parts: BTreeMap<DayKey, Vec<FilePart>>,
    pub notes: Vec<String>,
    pub passed_over: LeftOut,
    pub listed_lots: ListedLots,
    pub symbology: SymbologyCache,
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
            listed_lots: ListedLots::default(),
            symbology: SymbologyCache::default(),
            symbols: FxHashSet::default(),
        }
    }

    /// A fault in the file of a symbol that was not selected is only noted.
    pub fn read(&mut self, path: &Path, progress: &dyn Fn(u64)) -> Result<(), Error> {
        let Err(error) = self.read_members(path, progress) else { return Ok(()) };
        match files::sole_symbol(path).filter(|&ticker| !self.selection.has_symbol(ticker)) {
            Some(ticker) => {
                self.notes.push(format!("{error}; passed over, as {ticker} is not selected"))
            }
            None => return Err(error),
        }
        Ok(())
    }

    fn read_members(&mut self, path: &Path, progress: &dyn Fn(u64)) -> Result<(), Error> {
        input::each_member(path, progress, &files::is_data_file, &mut |bytes| {
            let mut file = FileReader {
                loader: self,
                path,
                name: bytes.name().into(),
                parts: Vec::new(),
                places: FxHashMap::default(),
                last: None,
                without_symbols: None,
            };
            formats::read(bytes, &mut file)?;
            let FileReader { parts, without_symbols, .. } = file;
            if let Some((first, rows)) = without_symbols {
                self.notes.push(format!("{first}; rows without a symbol, passed over: {rows}"));
            }
            for (key, part) in parts {
                self.parts.entry(key).or_default().push(part);
            }
            Ok(())
        })
    }
}

/// What a row is, and where it came from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RowSource {
    pub content: FileContent,
    /// The number and the market of a feed that has only that market's rows.
    pub publisher: Option<(u16, VenueCode)>,
}

impl From<FileContent> for RowSource {
    fn from(content: FileContent) -> RowSource {
        RowSource { content, publisher: None }
    }
}

/// One file being read.
pub struct FileReader<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub path: &'a Path,
    pub name: Arc<str>,
    pub parts: Vec<(DayKey, FilePart)>,
    /// Where in `parts` each source's rows for a symbol and day are.
    places: FxHashMap<(DayKey, RowSource), usize>,
    /// The last row's key and place, since the next row mostly has the same.
    last: Option<((DayKey, RowSource), Option<usize>)>,
    /// The first row whose symbol could not be read, and how many there are.
    without_symbols: Option<(Error, u64)>,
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
    pub fn symbol(
        &self,
        convention: Convention,
        last_resort: Option<Ticker>,
    ) -> Result<Ticker, Error> {
        let given = only(&self.loader.selection.symbols);
        files::symbol_of(&self.name, convention).or(last_resort).or(given).ok_or_else(|| {
            let cause = "neither its rows nor its name has a symbol; give one with --symbols";
            Error::new(&self.name, cause)
        })
    }

    #[inline]
    pub fn selects(&self, ticker: Ticker) -> bool {
        self.loader.selection.has_symbol(ticker)
    }

    /// For a row of a symbol that was not selected.
    pub fn pass_over(&mut self, ticker: Ticker, date: impl FnOnce() -> Option<Date>) {
        self.loader.passed_over.add(ticker, date);
    }

    /// For a row whose symbol cannot be read. It is a fault only if every symbol is selected.
    pub fn without_symbol(&mut self, error: Error) -> Result<(), Error> {
        if self.loader.selection.symbols.is_empty() {
            return Err(error);
        }
        self.without_symbols.get_or_insert((error, 0)).1 += 1;
        Ok(())
    }

    /// Counts the row at `line`, and returns where to put what it holds, if it is selected.
    #[inline]
    pub fn row(
        &mut self,
        line: u64,
        source: impl Into<RowSource>,
        key: DayKey,
    ) -> Result<Option<RowTarget<'_>>, Error> {
        let source = source.into();
        let place = match self.last {
            Some((last, place)) if last == (key, source) => place,
            _ => self.place(line, source, key)?,
        };
        self.last = Some(((key, source), place));
        Ok(place.map(|place| {
            self.parts[place].1.rows += 1;
            self.target(place, line)
        }))
    }

    /// Where to put something that was held back from an earlier row, whose target had this `place`.
    #[inline]
    pub fn target(&mut self, place: usize, line: u64) -> RowTarget<'_> {
        let part = &mut self.parts[place].1;
        let floor = part.publisher.or(self.loader.selection.venue).unwrap_or(VenueCode::NYSE);
        RowTarget::new(place, part, &mut self.loader.spool, line, floor)
    }

    fn place(&mut self, line: u64, source: RowSource, key: DayKey) -> Result<Option<usize>, Error> {
        if let Some(&place) = self.places.get(&(key, source)) {
            return Ok(Some(place));
        }
        let (dates, (date, ticker)) = (&self.loader.selection.dates, key);
        if !self.selects(ticker) || !dates.is_empty() && !dates.contains(&date) {
            self.pass_over(ticker, || Some(date));
            return Ok(None);
        }
        self.loader.symbols.insert(ticker);
        if self.loader.symbols.len() > MAX_SYMBOLS
            || self.loader.parts.len().max(self.parts.len()) >= MAX_SYMBOL_DAYS
        {
            return Err(Error::at(
                &self.name,
                line,
                format_args!(
                    "over {MAX_SYMBOLS} symbols or {MAX_SYMBOL_DAYS} symbol-days; choose with --symbols or --date"
                ),
            ));
        }
        self.places.insert((key, source), self.parts.len());
        let publisher = source.publisher.map(|(_, market)| market);
        self.parts.push((
            key,
            FilePart { publisher, ..FilePart::new(self.name.clone(), source.content) },
        ));
        Ok(Some(self.parts.len() - 1))
    }
}

fn only<T: Copy>(items: &[T]) -> Option<T> {
    items.first().copied().filter(|_| items.len() == 1)
}

/// A few of the symbols and days that the selection left out, to show what the files do have.
#[derive(Default)]
pub struct LeftOut {
    symbols: BTreeSet<Ticker>,
    dates: BTreeSet<Date>,
}

impl LeftOut {
    const SIZE: usize = 6;

    fn add(&mut self, ticker: Ticker, date: impl FnOnce() -> Option<Date>) {
        if self.symbols.len() < LeftOut::SIZE {
            self.symbols.insert(ticker);
        }
        if self.dates.len() < LeftOut::SIZE {
            self.dates.extend(date());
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
