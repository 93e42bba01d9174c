//! Tables of the consolidated tape's trades or quotes. Vendors differ in the names of the columns and
//! in their codes, which they give here as a [`TapeTable`].

use jiff::civil::Date;

use super::super::loader::{DayKey, FileReader};
use super::super::recording::{FileContent, QuoteSizes};
use super::super::round_lots::LOTS_BY_PRICE_FROM;
use super::super::row_target::{RowTarget, Sale, SaleClass};
use super::super::venues::VenueCode;
use super::TableFormat;
use super::cells::{SymbolColumn, price, shares};
use super::conditions::Firmness;
use crate::feed::Convention;
use crate::input::{AssumedZone, Column, Dates, Error, TableCell, TableReader, quoted};
use crate::market::{BySide, Qty, Quote, Side, Ticker, Time};

pub struct TapeTable<C> {
    pub keys: KeyColumns,
    pub values: ValueColumns,
    pub codes: C,
}

/// The columns that say when a row is from, and of which symbol.
pub struct KeyColumns {
    pub date: Option<Column>,
    pub time: Column,
    pub zone: AssumedZone,
    pub symbol: Option<Column>,
    pub suffix: Option<Column>,
    pub convention: Convention,
}

/// A side's price and size.
pub type SideColumns = BySide<(Column, Column)>;

#[derive(Clone, Copy)]
pub enum ValueColumns {
    Trade {
        venue: Column,
        price: Column,
        size: Column,
    },
    /// One market's own quote.
    Quote {
        venue: Column,
        sides: SideColumns,
    },
    /// The national best quote, and the market that holds each side.
    National {
        venues: BySide<Column>,
        sides: SideColumns,
    },
}

/// How a vendor writes markets and conditions.
pub trait RowCodes {
    fn market(&self, cell: &TableCell) -> Result<VenueCode, Error>;

    fn sale_class(&self, row: &TableReader) -> Result<SaleClass, Error>;

    /// `None` for a quote that was cancelled.
    fn firmness(&self, row: &TableReader) -> Result<Option<BySide<Firmness>>, Error>;
}

/// Refuses a header with a column that by its name changes what a row means, unless it is `read`.
pub fn check_unread(header: &TableReader, read: &[Option<Column>]) -> Result<(), String> {
    let matters = |at: &usize| {
        let name = header.text(*at).to_lowercase().replace("second", "");
        ["cond", "corr", "cancel", "suffix", "zone"].iter().any(|word| name.contains(word))
    };
    let is_read = |at: &usize| read.iter().flatten().any(|column| column.at == *at);
    match (0..header.width()).filter(matters).find(|at| !is_read(at)) {
        Some(at) => Err(format!(
            "the column {} may change what a row means, and is not one that can be read; rename or remove it",
            quoted(header.text(at))
        )),
        None => Ok(()),
    }
}

impl<C: RowCodes> TableFormat for TapeTable<C> {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let mut keys = KeyReader::new(&self.keys, file);
        let mut census = SizeCensus::default();
        let content = match self.values {
            ValueColumns::Trade { .. } => FileContent::Trades,
            _ => FileContent::Quotes,
        };
        while table.advance_unchecked()? {
            let Some((key, time)) = keys.read(table, file)? else { continue };
            let Some(mut row) = file.row(table.line_number(), content, key)? else { continue };
            let market = |venue| self.codes.market(&table.cell(venue));
            match self.values {
                ValueColumns::Trade { venue, price: at, size } => {
                    let market = market(venue)?;
                    let (price, qty) =
                        (price(table.cell(at).number(6)?), shares(&table.cell(size))?);
                    let standing = self.codes.sale_class(table)?;
                    row.sale(Sale { time, market, price, qty, standing })?;
                }
                ValueColumns::Quote { venue, sides } => {
                    let market = market(venue)?;
                    let Some((quote, manual)) = self.quote(table, sides, &mut row)? else {
                        continue;
                    };
                    census.count(key.0, quote);
                    row.quote(time, market, quote, manual)?;
                }
                ValueColumns::National { venues, sides } => {
                    let Some((quote, manual)) = self.quote(table, sides, &mut row)? else {
                        continue;
                    };
                    census.count(key.0, quote);
                    let holder = |side| quote[side].map(|_| market(venues[side])).transpose();
                    let markets = BySide { bid: holder(Side::Buy)?, offer: holder(Side::Sell)? };
                    row.national(time, markets, quote, manual)?;
                }
            }
        }
        if content == FileContent::Quotes {
            census.settle(file);
        }
        Ok(())
    }
}

/// A row's firm sides, and which of them are manual.
type FirmQuote = (BySide<Option<Quote>>, BySide<bool>);

impl<C: RowCodes> TapeTable<C> {
    /// `None` for a row that has been counted as one to leave out.
    #[inline]
    fn quote(
        &self,
        table: &TableReader,
        sides: SideColumns,
        row: &mut RowTarget,
    ) -> Result<Option<FirmQuote>, Error> {
        let mut quote = BySide::<Option<Quote>>::default();
        for side in Side::BOTH {
            let (at, size) = (table.cell(sides[side].0), table.cell(sides[side].1));
            // A row that stops short is no blank quote.
            let micros = match at.number(6) {
                Err(_) if at.is_blank() && sides[side].0.at < table.width() => 0,
                micros => micros?,
            };
            if micros == 0 {
                continue;
            }
            let (Some(price), Some(qty)) = (price(micros), shares(&size)?) else {
                row.senseless();
                return Ok(None);
            };
            quote[side] = (!qty.is_zero()).then_some(Quote { price, qty });
        }
        let Some(firmness) = self.codes.firmness(table)? else {
            row.withdrawn();
            return Ok(None);
        };
        Ok(Some((
            BySide::from_fn(|side| quote[side].filter(|_| firmness[side] != Firmness::NotFirm)),
            BySide::from_fn(|side| firmness[side] == Firmness::Manual),
        )))
    }
}

/// Finds each row's symbol, date and time, in its cells or else in the file's name.
struct KeyReader<'a> {
    columns: &'a KeyColumns,
    dates: Dates,
    symbols: SymbolColumn,
    date: Result<Date, Error>,
    ticker: Result<Ticker, Error>,
}

impl<'a> KeyReader<'a> {
    fn new(columns: &'a KeyColumns, file: &FileReader) -> KeyReader<'a> {
        KeyReader {
            columns,
            dates: file.dates(),
            symbols: SymbolColumn::new(columns.convention),
            date: file.date(),
            ticker: file.symbol(columns.convention, None),
        }
    }

    /// `None` for a row of a symbol that was not selected, whatever else is wrong with it.
    #[inline]
    fn read(
        &mut self,
        table: &TableReader,
        file: &mut FileReader,
    ) -> Result<Option<(DayKey, Time)>, Error> {
        let ticker = match self.columns.symbol {
            Some(root) => self.symbols.read(&table.cell(root), table.optional(self.columns.suffix)),
            None => Ok(self.ticker.clone()?),
        };
        let ticker = match ticker {
            Ok(ticker) => ticker,
            Err(error) => return file.without_symbol(error).map(|()| None),
        };
        if !file.selects(ticker) {
            file.pass_over(ticker, || Some(self.when(table).ok()?.0));
            return Ok(None);
        }
        table.check_width()?;
        let (date, time) = self.when(table)?;
        Ok(Some(((date, ticker), time)))
    }

    #[inline]
    fn when(&mut self, table: &TableReader) -> Result<(Date, Time), Error> {
        let (clock, zone) = (table.cell(self.columns.time), self.columns.zone);
        // In a time alone, the first colon follows the hour.
        let has_date =
            zone != AssumedZone::NewYork || clock.text.find(':').is_some_and(|colon| colon > 2);
        let (date, time) = match (self.columns.date, &self.date) {
            _ if has_date => clock.read(|text| self.dates.stamp(text, zone))?,
            (Some(date), _) => (
                table.cell(date).read(|text| self.dates.date(text))?,
                clock.read(Dates::time_of_day)?,
            ),
            (None, date) => {
                let time = clock.read(Dates::time_of_day)?;
                (date.clone()?, time)
            }
        };
        Ok((date, Time::MIDNIGHT + time))
    }
}

/// Tells what a file's quote sizes count on days when the tape's were round lots, since some vendors
/// have restated them in shares. Those are multiples of a round lot, the least of which is usually
/// ten. Sizes in lots seldom are.
#[derive(Default)]
struct SizeCensus {
    sizes: u64,
    tens: u64,
}

impl SizeCensus {
    #[inline]
    fn count(&mut self, date: Date, quote: BySide<Option<Quote>>) {
        if date < LOTS_BY_PRICE_FROM {
            for quote in [quote.bid, quote.offer].into_iter().flatten() {
                self.sizes += 1;
                self.tens += u64::from(quote.qty.is_multiple_of(Qty::new(10)));
            }
        }
    }

    fn settle(&self, file: &mut FileReader) {
        let percent = (100 * self.tens).checked_div(self.sizes);
        let detected = if percent >= Some(80) { QuoteSizes::Shares } else { QuoteSizes::Lots };
        let (given, mut has_later_days) = (file.loader.selection.quote_sizes, false);
        for &mut ((date, _), ref mut part) in &mut file.parts {
            let is_later = date >= LOTS_BY_PRICE_FROM;
            has_later_days |= is_later;
            part.sizes = given.unwrap_or(if is_later { QuoteSizes::Shares } else { detected });
        }
        let until =
            if has_later_days { format!(" before {LOTS_BY_PRICE_FROM}") } else { "".into() };
        match (given, percent) {
            (Some(sizes), _) if !file.parts.is_empty() => {
                file.note(format_args!("quote sizes are read as {sizes}, as --quote-sizes says"));
            }
            (None, Some(percent)) => file.note(format_args!(
                "quote sizes{until} are read as {detected}, as {percent}% of them are multiples of ten; --quote-sizes overrules"
            )),
            _ => {}
        }
    }
}
