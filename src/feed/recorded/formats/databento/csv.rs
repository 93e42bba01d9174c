//! Databento's CSV, with prices and times either pretty or raw.

use dbn::FlagSet;

use super::symbology::{InstrumentNames, SYMBOLOGY_COLUMNS};
use super::{DatabentoRecord, RecordFiler, SchemaDetail, quote, side};
use crate::feed::Convention;
use crate::feed::recorded::formats::cells::{
    SymbolColumn, by_name, filled, identifier, price, required, shares,
};
use crate::feed::recorded::formats::consolidated::SideColumns;
use crate::feed::recorded::formats::{NotPlayed, Recognised, TableFormat, headed};
use crate::feed::recorded::loader::{DayKey, FileReader};
use crate::feed::recorded::recording::FileContent;
use crate::feed::recorded::tick::RecordedId;
use crate::input::{AssumedZone, Column, Dates, Error, TableCell, TableReader};
use crate::market::{BySide, Price, Side, Time};

struct DatabentoColumns {
    time: Column,
    action: Column,
    side: Column,
    price: Column,
    size: Column,
    symbol: Option<Column>,
    publisher: Option<Column>,
    instrument: Option<Column>,
    flags: Option<Column>,
    schema: SchemaColumns,
}

#[derive(Clone, Copy)]
enum SchemaColumns {
    Order(Column),
    TopOfBook(SideColumns),
    Trade,
}

pub fn recognise(row: &TableReader) -> Recognised {
    let has = |name| row.column(&[name]).is_some();
    // Only the time of receipt is sure to rise from row to row.
    let Some(time) = row.column(&["ts_recv", "ts_event"]) else {
        return match by_name(row, SYMBOLOGY_COLUMNS) {
            Some(_) => headed(NotPlayed("a table of Databento's symbols, with nothing to play")),
            None => Ok(None),
        };
    };
    // Ten levels, a consolidated quote, and the schemas that are not events: bars, statistics and so on.
    if has("bid_px_01") || has("bid_pb_00") || has("rtype") && !has("action") && !has("order_id") {
        return headed(NotPlayed(super::binary::OTHER_SCHEMA));
    }
    let need = |name| required(row, "Databento's data", &[name]);
    let schema = if has("bid_px_00") {
        let (bid, offer) =
            ((need("bid_px_00")?, need("bid_sz_00")?), (need("ask_px_00")?, need("ask_sz_00")?));
        SchemaColumns::TopOfBook(BySide { bid, offer })
    } else {
        row.column(&["order_id"]).map_or(SchemaColumns::Trade, SchemaColumns::Order)
    };
    headed(DatabentoColumns {
        time: Column { name: "time", ..time },
        action: need("action")?,
        side: need("side")?,
        price: need("price")?,
        size: need("size")?,
        symbol: row.column(&["symbol", "raw_symbol"]),
        publisher: row.column(&["publisher_id"]),
        instrument: row.column(&["instrument_id"]),
        flags: row.column(&["flags"]),
        schema,
    })
}

impl TableFormat for DatabentoColumns {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let mut keys = RecordKeys {
            dates: file.dates(),
            // Datasets that spell symbols as CMS does have nothing that Nasdaq's way reads otherwise.
            symbols: SymbolColumn::new(Convention::Nasdaq),
            instruments: None,
        };
        let (mut filer, mut prices) = (RecordFiler::default(), PriceReader::default());
        let content = match self.schema {
            SchemaColumns::Order(_) => FileContent::Orders,
            SchemaColumns::TopOfBook(_) => FileContent::TradesAndQuotes,
            SchemaColumns::Trade => FileContent::Trades,
        };
        while table.advance_unchecked()? {
            let Some((key, time)) = self.key(table, &mut keys, file)? else { continue };
            let (line, publisher) = (table.line_number(), number(table, self.publisher)?);
            if let Some(mut row) = filer.row(file, (line, key), content, publisher)? {
                filer.add(&mut row, &self.record(table, time, &mut prices)?)?;
            }
        }
        filer.finish(file, table.line_number())
    }
}

struct RecordKeys {
    dates: Dates,
    symbols: SymbolColumn,
    /// Looked for when a row first lacks its symbol.
    instruments: Option<InstrumentNames>,
}

fn number<T: TryFrom<u64>>(row: &TableReader, column: Option<Column>) -> Result<Option<T>, Error> {
    let read =
        |cell: TableCell| T::try_from(identifier(&cell)?).map_err(|_| cell.error("is too large"));
    column.map(|column| read(row.cell(column))).transpose()
}

impl DatabentoColumns {
    /// `None` for a row of a symbol that was not selected.
    fn key(
        &self,
        table: &TableReader,
        keys: &mut RecordKeys,
        file: &mut FileReader,
    ) -> Result<Option<(DayKey, Time)>, Error> {
        let when = table.cell(self.time).read(|text| keys.dates.stamp(text, AssumedZone::Utc));
        let ticker = match self.symbol.map(|at| table.cell(at)).filter(|it| !it.text.is_empty()) {
            Some(symbol) => keys.symbols.read(&symbol, ""),
            None => {
                let names = match &mut keys.instruments {
                    Some(names) => names,
                    None => {
                        let symbology = file.loader.symbology.beside(file.path, &file.name)?;
                        // A blank among other rows' symbols is not the file's own symbol.
                        let names = InstrumentNames::new(symbology, file, self.symbol.is_none());
                        keys.instruments.insert(names)
                    }
                };
                let ids = (number(table, self.publisher)?, number(table, self.instrument)?);
                names.ticker(ids, when.clone()?, table.line_number())?
            }
        };
        let ticker = match ticker {
            Ok(ticker) => ticker,
            Err(error) => return file.without_symbol(error).map(|()| None),
        };
        if !file.selects(ticker) {
            file.pass_over(ticker, || Some(when.ok()?.0));
            return Ok(None);
        }
        table.check_width()?;
        let (date, time) = when?;
        Ok(Some(((date, ticker), Time::MIDNIGHT + time)))
    }

    fn record(
        &self,
        table: &TableReader,
        time: Time,
        prices: &mut PriceReader,
    ) -> Result<DatabentoRecord, Error> {
        let action = table.cell(self.action).read(|text| match text.as_bytes() {
            [letter] => Ok(letter.to_ascii_uppercase()),
            _ => Err("is not one letter"),
        })?;
        let detail = match self.schema {
            SchemaColumns::Order(id) => {
                SchemaDetail::Order(RecordedId(identifier(&table.cell(id))?))
            }
            SchemaColumns::TopOfBook(sides) => {
                let mut level = |side: Side| {
                    let (at, size) = (table.cell(sides[side].0), table.cell(sides[side].1));
                    Ok::<_, Error>(quote(prices.read(&at)?, shares(&size)?))
                };
                SchemaDetail::TopOfBook(BySide {
                    bid: level(Side::Buy)?,
                    offer: level(Side::Sell)?,
                })
            }
            SchemaColumns::Trade if action == b'T' => SchemaDetail::Trade,
            SchemaColumns::Trade => {
                let fault = "is not a trade, but no column is named order_id or bid_px_00";
                return Err(table.cell(self.action).error(fault));
            }
        };
        let flags = filled(table, self.flags).and(self.flags);
        Ok(DatabentoRecord {
            time,
            action,
            side: match table.text(self.side.at).as_bytes() {
                &[letter] => side(letter),
                _ => None,
            },
            price: prices.read(&table.cell(self.price))?,
            qty: shares(&table.cell(self.size))?,
            flags: FlagSet::new(number(table, flags)?.unwrap_or(0)),
            detail,
        })
    }
}

/// Pretty files write dollars. Raw ones write billionths of a dollar, and the largest integer for no
/// price. A spreadsheet saves the pretty `700000.000000000` as `700000`, which is also a raw $0.0007,
/// so this learns which a file has from the prices that can be only one.
#[derive(Default)]
struct PriceReader {
    is_raw: Option<bool>,
}

impl PriceReader {
    /// Half of the least tick, in billionths. No price under a cent is finer.
    const FINEST: i64 = 50_000;

    fn read(&mut self, cell: &TableCell) -> Result<Option<Price>, Error> {
        let whole = match cell.text.parse::<i64>() {
            Ok(whole) => whole,
            Err(_) if cell.is_blank() => return Ok(None),
            Err(_) => match cell.number(0)? {
                whole @ 10_000_000.. if !cell.text.contains(['e', 'E']) => whole,
                10_000_000.. => return Err(cell.error("has lost its last digits in a spreadsheet")),
                _ => {
                    self.is_raw.get_or_insert(false);
                    return cell.number(6).map(price);
                }
            },
        };
        let is_raw = match (whole, self.is_raw) {
            (..=0, _) => return Ok(None),
            (10_000_000.., _) => true,
            (_, Some(known)) => known,
            _ if whole % PriceReader::FINEST != 0 => false,
            (1_000_000.., _) => true,
            _ => {
                return Err(cell.error(
                    "could be dollars or billionths of a dollar; write dollars with a decimal point",
                ));
            }
        };
        self.is_raw.get_or_insert(is_raw);
        Ok(price(if is_raw { whole / 1_000 } else { whole * 1_000_000 }))
    }
}
