//! QuantConnect LEAN tick files: the trades, or the national best quotes, of one symbol and day.

use super::super::files;
use super::super::loader::{FileReader, RowTarget, Sale, SaleClass};
use super::super::recording::FileContent;
use super::super::tick::{TickKind, VenueCode};
use super::{by_name, in_order, scaled_price, shares, since_midnight};
use crate::input::{Column, Error, FirstRow, TableReader};
use crate::market::{Auction, Qty, Quote, Side};

/// Bits of a trade's condition.
const OPENING: u64 = 0x40;
const CLOSING: u64 = 0x80;
const REOPENING: u64 = 0x100;
const OFFICIAL_CLOSE_OR_OPEN: u64 = 0x100_0000 | 0x400_0000;
/// Cash, next day, seller's option, derivatively priced, Form T, sold last, extended hours, out of
/// sequence, stock-option, average price, price variation and prior reference price.
const IRREGULAR: u64 = 0b1110 | 0x200 | 0x400 | 0x800 | 0x2000 | 0x4000 | 0x254_0000;

const VENUE: &[&str] = &["venue", "exchange"];
const CONDITION: &[&str] = &["condition", "conditions", "sale condition", "quote condition"];

pub enum LeanColumns {
    Trades([Column; 6]),
    Quotes([Column; 8]),
}

impl LeanColumns {
    pub fn recognise(row: &TableReader) -> Option<(LeanColumns, FirstRow)> {
        let (time, flag): (&[_], &[_]) = (&["time", "milliseconds"], &["suspicious"]);
        let trades = [time, &["price"], &["size", "quantity"], VENUE, CONDITION, flag];
        let (bid, ask) = (&["bid", "bid price"], &["ask", "ask price"]);
        let quotes = [time, bid, &["bid size"], ask, &["ask size"], VENUE, CONDITION, flag];
        let named = by_name(row, quotes)
            .map(LeanColumns::Quotes)
            .or(by_name(row, trades).map(LeanColumns::Trades));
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
            LeanColumns::Trades(in_order(trades.map(|names| names[0])))
        } else if venue_at(5) {
            LeanColumns::Quotes(in_order(quotes.map(|names| names[0])))
        } else {
            return None;
        };
        Some((columns, FirstRow::Data))
    }

    pub fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let key = (file.date()?, file.symbol(files::folder_symbol(file.path))?);
        let content = match self {
            LeanColumns::Trades(_) => FileContent::Trades,
            LeanColumns::Quotes(_) => FileContent::Quotes,
        };
        while table.advance()?
            && let Some(mut row) = file.row(table, content, key)?
        {
            match *self {
                LeanColumns::Trades(columns) => trade(table, columns, &mut row)?,
                LeanColumns::Quotes(columns) => quote(table, columns, &mut row)?,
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

fn trade(table: &TableReader, columns: [Column; 6], row: &mut RowTarget) -> Result<(), Error> {
    let [time, price, size, venue, condition, _] = columns.map(|column| table.cell(column));
    let (time, market) = (since_midnight(&time, 6)?, VenueCode::named(venue.text));
    // Trades off the exchanges can be at any fraction.
    let price = if market == VenueCode::NYSE {
        scaled_price(&price)?
    } else {
        super::price(price.number(2)?)
    };
    let qty = shares(&size)?;
    let bits = condition.read(|text| match text.strip_suffix(".0").unwrap_or(text) {
        "" => Ok(0),
        digits => u64::from_str_radix(digits, 16).map_err(|_| "is not hexadecimal"),
    })?;
    let has = |mask| bits & mask != 0;
    let standing = match qty {
        _ if is_suspicious(table, columns[5])? => SaleClass::Withdrawn,
        _ if has(OFFICIAL_CLOSE_OR_OPEN) => SaleClass::Repeat,
        _ if has(OPENING) => SaleClass::Auction(Auction::Opening),
        _ if has(CLOSING) => SaleClass::Auction(Auction::Closing),
        _ if has(REOPENING) => SaleClass::Auction(Auction::Reopening),
        _ if has(IRREGULAR) => SaleClass::Irregular,
        Some(qty) if qty >= Qty::LOT => SaleClass::Regular,
        _ => SaleClass::OddLot,
    };
    row.sale(Sale { time, market, price, qty, standing })
}

fn quote(table: &TableReader, columns: [Column; 8], row: &mut RowTarget) -> Result<(), Error> {
    let [time, bid, bid_size, ask, ask_size, venue, _, flag] = columns;
    let (time, market) =
        (since_midnight(&table.cell(time), 6)?, VenueCode::named(table.text(venue.at)));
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
                row.quote(time, market, TickKind::Best { market, side, quote, manual: false })?;
            }
            _ => senseless = true,
        }
    }
    if senseless {
        row.senseless();
    }
    Ok(())
}
