//! QuantConnect LEAN tick files: the trades, or the national best quotes, of one symbol and day.

use super::super::files;
use super::super::loader::{Intake, Row, Sale, Standing};
use super::super::recording::Content;
use super::super::tick::{Kind, Market};
use super::{by_name, in_order, scaled_price, shares, since_midnight};
use crate::input::{Column, Error, FirstRow, TableReader};
use crate::market::{Auction, Qty, Quote, Side};

/// Bits of a trade's condition.
const OPENING: u64 = 0x40;
const CLOSING: u64 = 0x80;
const REOPENING: u64 = 0x100;
const OFFICIAL_CLOSE_OR_OPEN: u64 = 0x100_0000 | 0x400_0000;

const VENUE: &[&str] = &["venue", "exchange"];
const CONDITION: &[&str] = &["condition", "conditions", "sale condition", "quote condition"];

pub enum Columns {
    Trades([Column; 6]),
    Quotes([Column; 8]),
}

impl Columns {
    pub fn recognise(row: &TableReader) -> Option<(Columns, FirstRow)> {
        let (time, flag): (&[_], &[_]) = (&["time", "milliseconds"], &["suspicious"]);
        let trades = [time, &["price"], &["size", "quantity"], VENUE, CONDITION, flag];
        let (bid, ask) = (&["bid", "bid price"], &["ask", "ask price"]);
        let quotes = [time, bid, &["bid size"], ask, &["ask size"], VENUE, CONDITION, flag];
        let named =
            by_name(row, quotes).map(Columns::Quotes).or(by_name(row, trades).map(Columns::Trades));
        if let Some(columns) = named {
            return Some((columns, FirstRow::Header));
        }
        let venue_at = |at: usize| {
            let flag = row.text(at + 2).to_lowercase();
            // The time is left out, so that a bad one is reported as such.
            (1..at).all(|at| row.is_number(at))
                && row.text(at).chars().all(|c| c.is_ascii_alphabetic())
                && (row.is_number(at + 2) || flag == "false" || flag == "true")
        };
        let columns = if venue_at(3) {
            Columns::Trades(in_order(trades.map(|names| names[0])))
        } else if venue_at(5) {
            Columns::Quotes(in_order(quotes.map(|names| names[0])))
        } else {
            return None;
        };
        Some((columns, FirstRow::Data))
    }

    pub fn read(&self, table: &mut TableReader, file: &mut Intake) -> Result<(), Error> {
        let key = (file.date()?, file.symbol(files::folder_symbol(file.path))?);
        let content = match self {
            Columns::Trades(_) => Content::Trades,
            Columns::Quotes(_) => Content::Quotes,
        };
        while table.advance()?
            && let Some(mut row) = file.row(table, content, key)?
        {
            match *self {
                Columns::Trades(columns) => trade(table, columns, &mut row)?,
                Columns::Quotes(columns) => quote(table, columns, &mut row)?,
            }
        }
        Ok(())
    }
}

fn is_suspicious(table: &TableReader, flag: Column) -> Result<bool, Error> {
    match table.cell(flag) {
        cell if cell.text.eq_ignore_ascii_case("true") => Ok(true),
        cell if cell.text.eq_ignore_ascii_case("false") => Ok(false),
        cell => Ok(cell.number(0)? != 0),
    }
}

fn trade(table: &TableReader, columns: [Column; 6], row: &mut Row) -> Result<(), Error> {
    let [time, price, size, venue, condition, _] = columns.map(|column| table.cell(column));
    let (time, market) = (since_midnight(&time, 6)?, Market::named(venue.text));
    // Trades off the exchanges can be at any fraction.
    let price =
        if market == Market::NYSE { scaled_price(&price)? } else { super::price(price.number(2)?) };
    let qty = shares(&size)?;
    let bits = condition.read(|text| match text.strip_suffix(".0").unwrap_or(text) {
        "" => Ok(0),
        digits => u64::from_str_radix(digits, 16).map_err(|_| "is not hexadecimal"),
    })?;
    let has = |mask| bits & mask != 0;
    let standing = match qty {
        _ if is_suspicious(table, columns[5])? => Standing::Withdrawn,
        _ if has(OFFICIAL_CLOSE_OR_OPEN) => Standing::Repeat,
        _ if has(OPENING) => Standing::Auction(Auction::Opening),
        _ if has(CLOSING) => Standing::Auction(Auction::Closing),
        _ if has(REOPENING) => Standing::Auction(Auction::Reopening),
        Some(qty) if qty >= Qty::LOT => Standing::Regular,
        _ => Standing::Irregular,
    };
    row.sale(Sale { time, market, price, qty, standing })
}

fn quote(table: &TableReader, columns: [Column; 8], row: &mut Row) -> Result<(), Error> {
    let [time, bid, bid_size, ask, ask_size, venue, _, flag] = columns;
    let (time, market) =
        (since_midnight(&table.cell(time), 6)?, Market::named(table.text(venue.at)));
    if is_suspicious(table, flag)? {
        row.withdrawn();
        return Ok(());
    }
    let mut senseless = false;
    for (side, price, size) in [(Side::Buy, bid, bid_size), (Side::Sell, ask, ask_size)] {
        // A zero price says nothing of its side: each row brings one side only.
        let price = table.cell(price);
        match (scaled_price(&price)?, shares(&table.cell(size))?) {
            (None, _) if price.number(2)? == 0 => {}
            (Some(price), Some(qty)) => {
                let quote = (!qty.is_zero()).then_some(Quote { price, qty });
                row.quote(time, market, Kind::Best { market, side, quote })?;
            }
            _ => senseless = true,
        }
    }
    if senseless {
        row.senseless();
    }
    Ok(())
}
