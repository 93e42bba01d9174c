//! QuantConnect LEAN tick files: the trades, or the national best quotes, of one symbol and day.

use super::super::files;
use super::super::loader::FileReader;
use super::super::recording::FileContent;
use super::super::row_target::{RowTarget, Sale, SaleClass};
use super::super::venues::VenueCode;
use super::cells::{by_name, in_order, price, scaled_price, shares, since_midnight};
use super::conditions::{self, ConditionLetters, Firmness};
use super::{Recognised, TableFormat};
use crate::feed::Convention;
use crate::input::{Column, Error, FirstRow, TableCell, TableReader};
use crate::market::{Auction, BySide, Qty, Quote, Side};

/// Bits of a trade's condition.
const OPENING: u64 = 0x40;
const CLOSING: u64 = 0x80;
const REOPENING: u64 = 0x100;
const OFFICIAL_CLOSE_OR_OPEN: u64 = 0x100_0000 | 0x400_0000;
/// Cash, next day, seller's option, derivatively priced, Form T, sold last, extended hours, out of
/// sequence, stock-option, average price, price variation and prior reference price.
const IRREGULAR: u64 = 0b1110 | 0x200 | 0x400 | 0x800 | 0x2000 | 0x4000 | 0x254_0000;

/// Regular, cash, next day and seller's option.
const SETTLEMENT: u64 = 0xf;

/// Bits of a quote's condition: regular, opening and resuming; slow and manual; and those of a row that
/// is no quote, but a price indication or the Price Bands. The rest are closed, halted or not firm.
const FIRM: u64 = 0x1 | 0x800 | 0x2000;
const MANUAL: u64 = 0x2 | 0x10_0000;
const NO_QUOTE: u64 = 0x40 | 0x4_0000 | 0x8_0000;

const VENUE: &[&str] = &["venue", "exchange"];
const CONDITION: &[&str] = &["condition", "conditions", "sale condition", "quote condition"];

enum LeanColumns {
    Trades([Column; 6]),
    Quotes([Column; 8]),
}

pub fn recognise(row: &TableReader) -> Recognised {
    Ok(LeanColumns::find(row).map(|(columns, first_row)| (Box::new(columns) as _, first_row)))
}

impl LeanColumns {
    fn find(row: &TableReader) -> Option<(LeanColumns, FirstRow)> {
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
}

impl TableFormat for LeanColumns {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let key =
            (file.date()?, file.symbol(Convention::Unknown, files::folder_symbol(file.path))?);
        let mut conditions = ConditionReader::default();
        let content = match self {
            LeanColumns::Trades(_) => FileContent::Trades,
            LeanColumns::Quotes(_) => FileContent::Quotes,
        };
        while table.advance()?
            && let Some(mut row) = file.row(table.line_number(), content, key)?
        {
            match *self {
                LeanColumns::Trades(columns) => trade(table, columns, &mut conditions, &mut row)?,
                LeanColumns::Quotes(columns) => quote(table, columns, &mut conditions, &mut row)?,
            }
        }
        Ok(())
    }
}

enum LeanCondition {
    Bits(u64),
    Letters(ConditionLetters),
}

/// Newer files have a hexadecimal mask for a row's conditions, and older ones the tape's letters. `F`
/// and `6` could be either, but as masks they would settle in two ways at once, so they are letters.
#[derive(Default)]
struct ConditionReader {
    /// Once a row has shown it for certain.
    has_letters: Option<bool>,
}

impl ConditionReader {
    #[inline]
    fn read(&mut self, cell: &TableCell) -> Result<LeanCondition, Error> {
        let text = cell.text.strip_suffix(".0").unwrap_or(cell.text);
        let bits = if text.is_empty() { Some(0) } else { u64::from_str_radix(text, 16).ok() };
        let is_possible = |bits: u64| {
            (bits & SETTLEMENT).count_ones() < 2 && (bits & (OPENING | CLOSING)).count_ones() < 2
        };
        match (bits, self.has_letters) {
            (Some(bits), Some(false)) => return Ok(LeanCondition::Bits(bits)),
            (None, Some(false)) => return Err(cell.error("is not hexadecimal")),
            (Some(bits), None) if is_possible(bits) || text.len() > 2 => {
                self.has_letters = (text.len() > 1).then_some(false);
                return Ok(LeanCondition::Bits(bits));
            }
            (None, None) => self.has_letters = Some(true),
            _ => {}
        }
        conditions::letters(cell).map(LeanCondition::Letters)
    }
}

fn is_suspicious(table: &TableReader, flag: Column) -> Result<bool, Error> {
    match table.cell(flag) {
        cell if cell.text.eq_ignore_ascii_case("true") => Ok(true),
        cell if cell.text.eq_ignore_ascii_case("false") => Ok(false),
        cell => Ok(cell.number(0)? != 0),
    }
}

fn trade(
    table: &TableReader,
    columns: [Column; 6],
    conditions: &mut ConditionReader,
    row: &mut RowTarget,
) -> Result<(), Error> {
    let [time, at, size, venue, condition, _] = columns.map(|column| table.cell(column));
    let (time, market) = (since_midnight(&time, 6)?, VenueCode::named(venue.text));
    // Trades off the exchanges can be at any fraction.
    let price = if market == row.own_market() { scaled_price(&at)? } else { price(at.number(2)?) };
    let qty = shares(&size)?;
    let (bits, by_letters) = match conditions.read(&condition)? {
        LeanCondition::Bits(bits) => (bits, SaleClass::Regular),
        LeanCondition::Letters(letters) => (0, conditions::sale_class(&letters)),
    };
    let has = |mask| bits & mask != 0;
    let standing = match qty {
        _ if is_suspicious(table, columns[5])? => SaleClass::Withdrawn,
        _ if by_letters != SaleClass::Regular => by_letters,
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

fn quote(
    table: &TableReader,
    columns: [Column; 8],
    conditions: &mut ConditionReader,
    row: &mut RowTarget,
) -> Result<(), Error> {
    let [time, bid, bid_size, ask, ask_size, venue, condition, flag] = columns;
    let (time, market) =
        (since_midnight(&table.cell(time), 6)?, VenueCode::named(table.text(venue.at)));
    if is_suspicious(table, flag)? {
        row.withdrawn();
        return Ok(());
    }
    let both = |firmness| BySide::from_fn(|_| firmness);
    let firmness = match conditions.read(&table.cell(condition))? {
        LeanCondition::Bits(bits) if bits & !FIRM == 0 => both(Firmness::Protected),
        LeanCondition::Bits(bits) if bits & !(FIRM | MANUAL) == 0 => both(Firmness::Manual),
        LeanCondition::Bits(bits) if bits & NO_QUOTE != 0 => return Ok(()),
        LeanCondition::Bits(_) => both(Firmness::NotFirm),
        LeanCondition::Letters(letters) => {
            conditions::firmness(letters.first().copied().unwrap_or(b'R'), false)
        }
    };
    let mut senseless = false;
    for (side, price, size) in [(Side::Buy, bid, bid_size), (Side::Sell, ask, ask_size)] {
        // A zero price says nothing of its side: each row brings one side only.
        let price = table.cell(price);
        match (scaled_price(&price)?, shares(&table.cell(size))?) {
            (None, _) if price.number(2)? == 0 => {}
            (Some(price), Some(qty)) => {
                let is_firm = !qty.is_zero() && firmness[side] != Firmness::NotFirm;
                let quote = is_firm.then_some(Quote { price, qty });
                row.best(time, market, (side, quote), firmness[side] == Firmness::Manual)?;
            }
            _ => senseless = true,
        }
    }
    if senseless {
        row.senseless();
    }
    Ok(())
}
