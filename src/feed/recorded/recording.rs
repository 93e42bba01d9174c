//! A set of market data files, checked and sorted by day and symbol.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

use super::auctions::AuctionPrint;
use super::files::DataFile;
use super::floor_market;
use super::loader::{DayKey, Loader};
use super::oddities::{Oddity, OddityCounts};
use super::spool::{Spool, SpoolRun};
use super::venues::VenueCode;
use crate::feed::Stock;
use crate::input::{DateOrder, Error};
use crate::market::{ClosingBell, Price, Qty, Ticker, Time};

/// What a file's quote sizes count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum QuoteSizes {
    Lots,
    Shares,
}

/// What to take from the files, and what they cannot say for themselves.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Empty for all. A single one also names the symbol of a file that does not.
    pub symbols: Vec<Ticker>,
    /// Empty for all. A single one also dates a file that has no date.
    pub dates: Vec<Date>,
    pub quote_sizes: Option<QuoteSizes>,
    pub date_order: Option<DateOrder>,
    /// The market whose rows are played as the floor's, in place of NYSE's.
    pub venue: Option<VenueCode>,
}

impl Selection {
    #[inline]
    pub(super) fn has_symbol(&self, ticker: Ticker) -> bool {
        self.symbols.is_empty() || self.symbols.contains(&ticker)
    }

    /// The symbols and dates that were asked for in vain.
    fn absent_from(&self, days: &[RecordedDay]) -> Vec<String> {
        let symbols = self.symbols.iter().filter(|&&it| days.iter().all(|day| day.ticker != it));
        let dates = self.dates.iter().filter(|&&it| days.iter().all(|day| day.date != it));
        symbols.map(Ticker::to_string).chain(dates.map(Date::to_string)).collect()
    }
}

/// What a file holds. Its ticks play in this order when their times are equal, since a trade comes
/// before the change in the quote that it causes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileContent {
    Trades,
    Quotes,
    TradesAndQuotes,
    Orders,
    /// The book after each row of a file of orders.
    Books,
}

/// Where a price was seen, the most telling first. Before the open, quotes can be far from the market.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PriceEvidence {
    Trade,
    Quote,
    EarlyQuote,
}

/// What one file has for one symbol and day, from one publisher if it names them.
#[derive(Debug)]
pub struct FilePart {
    pub file: Arc<str>,
    pub content: FileContent,
    /// The market whose own feed it is.
    pub publisher: Option<VenueCode>,
    /// Each is in time order, and has its last time beside it.
    pub runs: Vec<(SpoolRun, Time)>,
    /// The published books that go with a file of orders.
    pub books: Option<SpoolRun>,
    pub rows: u64,
    /// The earliest and the latest time in its rows.
    pub span: Option<(Time, Time)>,
    /// The markets that its rows come from, a bit for each.
    pub markets: u32,
    pub first_price: Option<(PriceEvidence, Time, Price)>,
    pub sizes: QuoteSizes,
    /// Shares in one unit of a quote's size.
    pub size_unit: u64,
    pub auctions: Vec<AuctionPrint>,
    /// When NYSE last printed, as far as the file has been read.
    pub last_print: Option<Time>,
    pub oddities: OddityCounts,
    /// The line of the first row that makes no sense.
    pub first_senseless: Option<u64>,
}

impl FilePart {
    pub fn new(file: Arc<str>, content: FileContent) -> FilePart {
        FilePart {
            file,
            content,
            runs: Vec::new(),
            books: None,
            rows: 0,
            span: None,
            markets: 0,
            publisher: None,
            first_price: None,
            sizes: QuoteSizes::Shares,
            size_unit: 1,
            auctions: Vec::new(),
            last_print: None,
            oddities: OddityCounts::default(),
            first_senseless: None,
        }
    }

    /// Whether playing both would play some of the day twice.
    fn repeats(&self, other: &FilePart) -> bool {
        let overlap = (self.span.zip(other.span))
            .is_some_and(|(one, other)| one == other || (one.0 < other.1 && other.0 < one.1));
        match (self.content, other.content) {
            (FileContent::Orders, FileContent::Orders) => overlap,
            (FileContent::Orders, _) | (_, FileContent::Orders) => true,
            (FileContent::Trades, FileContent::Quotes)
            | (FileContent::Quotes, FileContent::Trades) => false,
            _ => overlap && self.markets & other.markets != 0,
        }
    }
}

#[derive(Debug)]
pub struct RecordedDay {
    pub date: Date,
    pub ticker: Ticker,
    pub lot: Qty,
    /// Whether the symbol's day before had another round lot.
    pub(super) has_new_lot: bool,
    /// Filled in while loading and while playing.
    pub oddities: OddityCounts,
    pub(super) parts: Vec<FilePart>,
}

impl RecordedDay {
    pub fn rows(&self) -> u64 {
        self.parts.iter().map(|part| part.rows).sum()
    }

    pub(super) fn stock(&self) -> Stock {
        Stock { lot: self.lot, ..Stock::new(self.ticker) }
    }

    pub(super) fn is_order_by_order(&self) -> bool {
        self.parts.iter().any(|part| part.content == FileContent::Orders)
    }

    /// Of files that repeat each other it keeps the fullest.
    fn assemble(
        (date, ticker): DayKey,
        mut found: Vec<FilePart>,
        notes: &mut Vec<String>,
    ) -> Result<RecordedDay, Error> {
        found.sort_by_key(|part| Reverse((part.content, part.rows)));
        let oddities = OddityCounts::default();
        let mut day = RecordedDay {
            date,
            ticker,
            lot: Qty::LOT,
            has_new_lot: false,
            oddities,
            parts: Vec::new(),
        };
        for part in found {
            if let Some(kept) = day.parts.iter().find(|kept| kept.repeats(&part)) {
                let (file, kept) = (&part.file, &kept.file);
                notes.push(format!("{file}: {ticker} on {date} is left out, as {kept} has it too"));
                continue;
            }
            // Orders play in the file's order, so one that is sorted some other way is of no use.
            if part.content == FileContent::Orders
                && part.oddities.of(Oddity::OutOfOrder) > 3 + part.rows / 3
            {
                return Err(Error::new(&part.file, "the rows are not in time order; sort them"));
            }
            if let Some(line) = part.first_senseless {
                notes.push(format!(
                    "{}:{line}: the first row of {ticker} that makes no sense",
                    part.file
                ));
            }
            part.oddities.iter().for_each(|(oddity, rows)| day.oddities.add(oddity, rows));
            day.parts.push(part);
        }
        day.parts.sort_by_key(|part| (part.content, part.span));
        let has = |content| day.parts.iter().any(|part| part.content == content);
        if has(FileContent::Quotes) != has(FileContent::Trades)
            && !has(FileContent::TradesAndQuotes)
        {
            let (got, lacks) =
                if has(FileContent::Quotes) { ("quotes", "trades") } else { ("trades", "quotes") };
            notes.push(format!("{ticker} on {date} has {got} but no {lacks}"));
        }
        Ok(day)
    }
}

/// Makes days of what the files had. A note that holds for many symbols and days is given once.
fn assemble_days(
    parts: BTreeMap<DayKey, Vec<FilePart>>,
    selection: &Selection,
    spool: &mut Spool,
    notes: &mut Vec<String>,
) -> Result<Vec<RecordedDay>, Error> {
    let (mut days, mut common) = (Vec::new(), BTreeMap::<String, (DayKey, usize)>::new());
    for (key, mut found) in parts {
        let mut note =
            |text| common.entry(text).and_modify(|seen| seen.1 += 1).or_insert((key, 0)).1;
        for book in Vec::from_iter(found.extract_if(.., |part| part.content == FileContent::Books))
        {
            pair(&book, &mut found)?;
        }
        // A file that is cut at midnight in UTC begins with the evening before.
        let is_evening = |part: &FilePart| {
            part.auctions.is_empty()
                && part.span.is_some_and(|(first, _)| first >= ClosingBell::USUAL.day_ends())
        };
        if found.iter().all(is_evening) {
            note("every row is from after the close, so the day is left out".into());
            continue;
        }
        floor_market::choose(&mut found, selection.venue, spool)?.map(note);
        if !found.is_empty() {
            days.push(RecordedDay::assemble(key, found, notes)?);
        }
    }
    notes.extend(common.into_iter().map(|(text, ((date, ticker), more))| match more {
        0 => format!("{ticker} on {date}: {text}"),
        _ => format!("{ticker} on {date}, and {more} more: {text}"),
    }));
    Ok(days)
}

/// A book file has a row for each message, and nothing else to say which file it goes with.
fn pair(book: &FilePart, parts: &mut [FilePart]) -> Result<(), Error> {
    let mut messages: Vec<&mut FilePart> =
        parts.iter_mut().filter(|p| p.content == FileContent::Orders).collect();
    messages.sort_by_key(|part| (part.rows != book.rows, part.books.is_some()));
    let cause = match messages.first_mut() {
        Some(part) if part.rows == book.rows => {
            part.books = part.books.or(book.runs.first().map(|&(run, _)| run));
            return Ok(());
        }
        Some(part) => {
            format!(
                "it has {} rows and {} has {}, so one is cut short",
                book.rows, part.file, part.rows
            )
        }
        None => "this is a LOBSTER order book; give its message file too".into(),
    };
    let line = messages.first().map_or(1, |part| part.rows.min(book.rows));
    Err(Error::at(&book.file, line, cause))
}

pub struct Recording {
    /// By date, then symbol. There is at least one.
    pub(super) days: Vec<RecordedDay>,
    pub(super) spool: Spool,
    notes: Vec<String>,
}

impl Recording {
    /// Reads files, and folders of them. `progress` hears the bytes read so far and their total.
    pub fn load(
        paths: &[PathBuf],
        selection: &Selection,
        temp_dir: &Path,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<Recording, Error> {
        let found = DataFile::under(paths)?;
        let mut loader = Loader::new(selection, Spool::new(temp_dir));
        let (total, mut done) = (found.files.iter().map(|(_, size)| size).sum(), 0);
        let progress = RefCell::new(progress);
        for (path, size) in &found.files {
            loader.read(path, &|read| progress.borrow_mut()(done + read.min(*size), total))?;
            done += size;
        }
        let Loader { mut spool, parts, mut notes, passed_over, listed_lots, .. } = loader;
        spool.flush()?;
        let mut days = assemble_days(parts, selection, &mut spool, &mut notes)?;
        listed_lots.assign(&mut days);
        let absent = selection.absent_from(&days).join(", ");
        let unmet =
            (!absent.is_empty()).then(|| format!("no market data for {absent}{passed_over}"));
        if days.is_empty() {
            let names: Vec<_> = paths.iter().take(3).map(|path| path.to_string_lossy()).collect();
            let why = notes.last().map(|note| format!(" ({note})")).unwrap_or_default();
            let cause = unmet.unwrap_or_else(|| "no market data to replay".into()) + &why;
            return Err(Error::new(names.join(", "), cause));
        }
        notes.extend(unmet);
        let skipped = found.passed_over.iter();
        notes
            .extend(skipped.map(|path| format!("{}: not read, going by its name", path.display())));
        Ok(Recording { days, spool, notes })
    }

    pub fn days(&self) -> &[RecordedDay] {
        &self.days
    }

    /// Every symbol as it is on its first day, in alphabetical order.
    pub fn stocks(&self) -> Vec<Stock> {
        let latest_first = self.days.iter().rev().map(|day| (day.ticker, day.stock()));
        let mut stocks = BTreeMap::new();
        stocks.extend(latest_first);
        stocks.into_values().collect()
    }

    pub fn tickers(&self) -> Vec<Ticker> {
        self.stocks().iter().map(|stock| stock.ticker).collect()
    }

    /// What was decided or passed over while loading. They quote names of files as they are.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
