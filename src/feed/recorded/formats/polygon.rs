//! Polygon's trades and national best quotes: its flat files, or its API's rows saved as CSV. It has
//! numbers for the tape's letters.

use arrayvec::ArrayVec;

use super::super::row_target::SaleClass;
use super::super::venues::VenueCode;
use super::cells::{filled, required};
use super::conditions::{self, Firmness};
use super::consolidated::{KeyColumns, RowCodes, TapeTable, ValueColumns, check_unread};
use super::{Recognised, headed};
use crate::feed::Convention;
use crate::input::{AssumedZone, Column, Error, TableCell, TableReader};
use crate::market::BySide;

/// The letters of exchanges 1 to 21.
const MARKETS: &str = "ABCDEIJKMNPTSLVWXYZHU";
const MAX_CONDITIONS: usize = 12;

pub fn recognise(row: &TableReader) -> Recognised {
    // The tape's time is the one that rises from row to row, and the one that TAQ has.
    let Some(time) = row.column(&["sip_timestamp"]) else { return Ok(None) };
    let is_quotes = row.column(&["bid_price", "ask_price"]).is_some();
    let format = if is_quotes { "Polygon's quotes" } else { "Polygon's trades" };
    let need = |name| required(row, format, &[name]);
    let values = if is_quotes {
        ValueColumns::National {
            venues: BySide { bid: need("bid_exchange")?, offer: need("ask_exchange")? },
            sides: BySide {
                bid: (need("bid_price")?, need("bid_size")?),
                offer: (need("ask_price")?, need("ask_size")?),
            },
        }
    } else {
        ValueColumns::Trade { venue: need("exchange")?, price: need("price")?, size: need("size")? }
    };
    let codes = PolygonCodes {
        conditions: row.column(&["conditions"]),
        correction: row.column(&["correction"]),
    };
    check_unread(row, &[codes.conditions, codes.correction])?;
    let keys = KeyColumns {
        date: None,
        time,
        zone: AssumedZone::Unknown,
        symbol: row.column(&["ticker", "symbol"]),
        suffix: None,
        convention: Convention::Cqs,
    };
    headed(TapeTable { keys, values, codes })
}

struct PolygonCodes {
    conditions: Option<Column>,
    correction: Option<Column>,
}

impl PolygonCodes {
    /// Reads `12,37`, or a list as Python writes one: `[12, 37]`.
    fn numbers(&self, row: &TableReader) -> Result<ArrayVec<u16, MAX_CONDITIONS>, Error> {
        let mut numbers = ArrayVec::new();
        let Some(cell) = filled(row, self.conditions) else { return Ok(numbers) };
        for word in cell.text.split(|c| " ,;.|[]{}".contains(c)).filter(|word| !word.is_empty()) {
            // Three digits would be an option's condition, or two that a spreadsheet ran together.
            let number = word.parse().ok().filter(|&number| number < 100);
            if number.is_none_or(|number| numbers.try_push(number).is_err()) {
                return Err(cell.error("is not a list of Polygon's conditions for stocks"));
            }
        }
        Ok(numbers)
    }
}

/// The tape's letter for a sale condition, if it is one that changes how the sale is played.
fn sale_letter(condition: u16) -> Option<u8> {
    Some(match condition {
        2 => b'B',
        5 | 55 => b'G',
        7 => b'C',
        8 | 19 => b'6',
        10 => b'4',
        12 => b'T',
        13 => b'U',
        15 => b'M',
        16 => b'Q',
        17 | 25 => b'O',
        18 | 28 => b'5',
        20 => b'N',
        21 => b'H',
        22 => b'P',
        29 => b'R',
        30 | 31 => b'L',
        32 | 33 => b'Z',
        37 => b'I',
        38 => b'9',
        52 => b'V',
        53 => b'7',
        _ => return None,
    })
}

fn quote_letter(condition: u16) -> u8 {
    match condition {
        3 | 10 => b'A',
        4 | 11 => b'B',
        5 | 9 | 12 => b'H',
        6 => b'E',
        7 => b'F',
        // Gapped on both sides, closed, non-firm, halted, an indication, or not for regular settlement.
        8 | 14..=32 | 40..=43 | 71 => b'N',
        _ => b'R',
    }
}

impl RowCodes for PolygonCodes {
    fn market(&self, cell: &TableCell) -> Result<VenueCode, Error> {
        let at = usize::try_from(cell.number(0)?).ok().and_then(|id| id.checked_sub(1));
        Ok(at.and_then(|at| MARKETS.get(at..=at)).map_or(VenueCode::OTHER, VenueCode::named))
    }

    fn sale_class(&self, row: &TableReader) -> Result<SaleClass, Error> {
        let numbers = self.numbers(row)?;
        // Cancelled, cancelled on a later day, and in error.
        let is_void = numbers.iter().any(|number| matches!(number, 44 | 49 | 54));
        if is_void || conditions::is_withdrawn(row, self.correction)? {
            return Ok(SaleClass::Withdrawn);
        }
        let letters: ArrayVec<u8, MAX_CONDITIONS> =
            numbers.into_iter().filter_map(sale_letter).collect();
        Ok(conditions::sale_class(&letters))
    }

    fn firmness(&self, row: &TableReader) -> Result<Option<BySide<Firmness>>, Error> {
        let numbers = self.numbers(row)?;
        Ok(Some(BySide::from_fn(|side| {
            let each =
                numbers.iter().map(|&it| conditions::firmness(quote_letter(it), false)[side]);
            each.max().unwrap_or(Firmness::Protected)
        })))
    }
}
