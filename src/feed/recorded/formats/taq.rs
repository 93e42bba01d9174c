//! TAQ trades and each market's quotes, as WRDS gives them and as NYSE's Daily TAQ does.

use jiff::civil::Date;

use super::super::loader::{DayKey, FileReader, RowTarget, Sale, SaleClass};
use super::super::recording::{FileContent, QuoteSizes};
use super::super::tick::{TickKind, VenueCode};
use super::{SymbolColumn, price, required, shares};
use crate::input::{Column, Dates, Error, TableReader};
use crate::market::{Auction, BySide, Qty, Quote, Side, Ticker, Time};

const TIME: &[&str] = &["time", "time_m", "dt", "datetime", "timestamp"];
const VENUE: &[&str] = &["exchange", "ex", "venue"];
const BID: &[&str] = &["bid", "bid price"];
const BID_SIZE: &[&str] = &["bid size", "bidsiz"];
const OFFER: &[&str] = &["offer", "ask", "ofr", "offer price", "ask price"];
const OFFER_SIZE: &[&str] = &["offer size", "asksiz", "ofrsiz", "ask size"];
const PRICE: &[&str] = &["price", "trade price"];
const SIZE: &[&str] = &["size", "trade volume"];

/// Sale conditions that repeat an official price, and those of a late or irregular trade.
const REPEATS: &[u8] = b"QM9";
const IRREGULAR: &[u8] = b"BCHLNPRTUVWZ47";
/// Quote conditions that are no firm quote, and those of a slow quote, which is not protected.
const NOT_FIRM: &[u8] = b"CLNUZ";
const SLOW: BySide<&[u8]> = BySide { bid: b"BEHW", offer: b"AFHW" };

pub struct TaqColumns {
    date: Option<Column>,
    time: Column,
    symbol: Option<Column>,
    suffix: Option<Column>,
    venue: Column,
    condition: Option<Column>,
    values: ValueColumns,
}

enum ValueColumns {
    Trade {
        price: Column,
        size: Column,
        correction: Option<Column>,
    },
    /// Each side's price and size.
    Quote(BySide<(Column, Column)>),
}

/// Where the rows' dates and symbols come from, if not from their own cells.
struct RowDefaults {
    dates: Dates,
    symbols: SymbolColumn,
    date: Result<Date, Error>,
    ticker: Result<Ticker, Error>,
}

/// Sizes in shares are multiples of a round lot, the least of which is usually ten. Sizes in lots
/// seldom are.
#[derive(Default)]
struct SizeCensus {
    sizes: u64,
    tens: u64,
}

impl TaqColumns {
    pub fn recognise(row: &TableReader) -> Result<Option<TaqColumns>, String> {
        let has =
            |names: &[&[&'static str]]| names.iter().filter_map(|names| row.column(names)).count();
        let is_quotes = has(&[BID, BID_SIZE, OFFER, OFFER_SIZE]) >= 2;
        if has(&[TIME, VENUE, PRICE, SIZE]) < if is_quotes { 1 } else { 3 } {
            return Ok(None);
        }
        let need =
            |names| required(row, if is_quotes { "TAQ quotes" } else { "TAQ trades" }, names);
        let values = if is_quotes {
            let (bid, offer) = ((need(BID)?, need(BID_SIZE)?), (need(OFFER)?, need(OFFER_SIZE)?));
            ValueColumns::Quote(BySide { bid, offer })
        } else {
            let correction = ["correction", "tr_corr", "corr", "trade correction indicator"];
            ValueColumns::Trade {
                price: need(PRICE)?,
                size: need(SIZE)?,
                correction: row.column(&correction),
            }
        };
        let conditions =
            ["condition", "tr_scond", "sale condition", "cond", "qu_cond", "quote condition"];
        Ok(Some(TaqColumns {
            date: row.column(&["date"]),
            time: need(TIME)?,
            symbol: row.column(&["symbol", "sym_root", "ticker"]),
            suffix: row.column(&["suffix", "sym_suffix"]),
            venue: need(VENUE)?,
            condition: row.column(&conditions),
            values,
        }))
    }

    pub fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let (date, ticker) = (file.date(), file.symbol(None));
        let mut keys =
            RowDefaults { dates: file.dates(), symbols: SymbolColumn::default(), date, ticker };
        let mut census = SizeCensus::default();
        let content = match self.values {
            ValueColumns::Trade { .. } => FileContent::Trades,
            ValueColumns::Quote(_) => FileContent::Quotes,
        };
        while table.advance()? {
            let (key, time) = self.when(table, &mut keys)?;
            let Some(mut row) = file.row(table, content, key)? else { continue };
            let market = table.cell(self.venue).read(|text| match text {
                "" => Err("is empty"),
                _ => Ok(VenueCode::named(text)),
            })?;
            match self.values {
                ValueColumns::Trade { price: at, size, correction } => {
                    let (price, qty) =
                        (price(table.cell(at).number(6)?), shares(&table.cell(size))?);
                    let standing = self.standing(table, correction)?;
                    row.sale(Sale { time, market, price, qty, standing })?;
                }
                ValueColumns::Quote(sides) => {
                    self.quote(table, sides, (time, market), &mut census, &mut row)?
                }
            }
        }
        if census.sizes > 0 {
            census.settle(file);
        }
        Ok(())
    }

    fn when(&self, table: &TableReader, keys: &mut RowDefaults) -> Result<(DayKey, Time), Error> {
        let clock = table.cell(self.time);
        // In a time alone, the first colon follows the hour.
        let has_date = clock.text.find(':').is_some_and(|colon| colon > 2);
        let (date, time) = match (self.date, &keys.date) {
            _ if has_date => clock.read(|text| keys.dates.stamp(text, false))?,
            (Some(date), _) => (
                table.cell(date).read(|text| keys.dates.date(text))?,
                clock.read(Dates::time_of_day)?,
            ),
            (None, date) => {
                let time = clock.read(Dates::time_of_day)?;
                (date.clone()?, time)
            }
        };
        let ticker = match self.symbol {
            Some(symbol) => keys.symbols.read(&table.cell(symbol), table.optional(self.suffix))?,
            None => keys.ticker.clone()?,
        };
        Ok(((date, ticker), Time::MIDNIGHT + time))
    }

    fn has_condition(&self, table: &TableReader, any_of: &[u8]) -> bool {
        let codes = table.optional(self.condition);
        codes != "NA" && codes.bytes().any(|code| any_of.contains(&code.to_ascii_uppercase()))
    }

    fn standing(
        &self,
        table: &TableReader,
        correction: Option<Column>,
    ) -> Result<SaleClass, Error> {
        let correction =
            correction.map(|column| table.cell(column)).filter(|cell| !cell.is_blank());
        let has = |codes| self.has_condition(table, codes);
        Ok(match correction.map_or(Ok(0), |cell| cell.number(0))? {
            // 0 is an ordinary trade, and 1 is one that already has its corrected terms.
            2.. => SaleClass::Withdrawn,
            _ if has(REPEATS) => SaleClass::Repeat,
            _ if has(b"O") => SaleClass::Auction(Auction::Opening),
            _ if has(b"5") => SaleClass::Auction(Auction::Reopening),
            _ if has(b"6") => SaleClass::Auction(Auction::Closing),
            _ if has(IRREGULAR) => SaleClass::Irregular,
            _ if has(b"I") => SaleClass::OddLot,
            _ => SaleClass::Regular,
        })
    }

    fn quote(
        &self,
        table: &TableReader,
        sides: BySide<(Column, Column)>,
        (time, market): (Time, VenueCode),
        census: &mut SizeCensus,
        row: &mut RowTarget,
    ) -> Result<(), Error> {
        let mut quote = BySide::default();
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
                return Ok(());
            };
            if !qty.is_zero() && !self.has_condition(table, NOT_FIRM) {
                census.sizes += 1;
                census.tens += u64::from(qty.is_multiple_of(Qty::new(10)));
                quote[side] = Some(Quote { price, qty });
            }
        }
        let manual = BySide::from_fn(|side| self.has_condition(table, SLOW[side]));
        row.quote(time, market, TickKind::Quote { market, quote, manual })
    }
}

impl SizeCensus {
    fn settle(&self, file: &mut FileReader) {
        let percent = 100 * self.tens / self.sizes;
        let detected = if percent >= 80 { QuoteSizes::Shares } else { QuoteSizes::Lots };
        let sizes = file.loader.selection.quote_sizes.unwrap_or(detected);
        let why = match file.loader.selection.quote_sizes {
            Some(_) => "as --quote-sizes says".into(),
            None => format!("as {percent}% of them are multiples of ten; --quote-sizes overrules"),
        };
        file.note(format_args!("quote sizes are read as {sizes}, {why}"));
        if sizes == QuoteSizes::Lots {
            file.parts.iter_mut().for_each(|(_, part)| part.size_unit = Qty::LOT.get());
        }
    }
}
