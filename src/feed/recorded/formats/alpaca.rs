//! Alpaca's trades and national best quotes, saved from its Python client or under its API's own
//! short names.

use super::super::row_target::SaleClass;
use super::super::venues::VenueCode;
use super::cells::{filled, required};
use super::conditions::{self, Firmness, letters};
use super::consolidated::{KeyColumns, RowCodes, TapeTable, ValueColumns, check_unread};
use super::{Recognised, headed, taq};
use crate::feed::Convention;
use crate::input::{AssumedZone, Column, Error, TableCell, TableReader};
use crate::market::BySide;

const CONDITIONS: &[&str] = &["conditions", "c"];
const BID_VENUE: &[&str] = &["bid_exchange", "bx"];

pub fn recognise(row: &TableReader) -> Recognised {
    let (Some(time), Some(tape), Some(conditions)) =
        (row.column(&["timestamp", "t"]), row.column(&["tape", "z"]), row.column(CONDITIONS))
    else {
        return Ok(None);
    };
    let is_quotes = row.column(&["bid_price", "bp"]).is_some();
    let format = if is_quotes { "Alpaca's quotes" } else { "Alpaca's trades" };
    let need = |names| required(row, format, names);
    let values = if is_quotes {
        ValueColumns::National {
            venues: BySide { bid: need(BID_VENUE)?, offer: need(&["ask_exchange", "ax"])? },
            sides: BySide {
                bid: (need(&["bid_price", "bp"])?, need(&["bid_size", "bs"])?),
                offer: (need(&["ask_price", "ap"])?, need(&["ask_size", "as"])?),
            },
        }
    } else {
        ValueColumns::Trade {
            venue: need(&["exchange", "x"])?,
            price: need(&["price", "p"])?,
            size: need(&["size", "s"])?,
        }
    };
    check_unread(row, &[Some(conditions)])?;
    let keys = KeyColumns {
        date: None,
        time,
        zone: AssumedZone::Unknown,
        symbol: row.column(&["symbol"]),
        suffix: None,
        convention: Convention::Unknown,
    };
    let codes = AlpacaCodes { conditions, tape, update: row.column(&["update", "u"]) };
    headed(TapeTable { keys, values, codes })
}

struct AlpacaCodes {
    conditions: Column,
    tape: Column,
    /// What became of a trade later.
    update: Option<Column>,
}

impl RowCodes for AlpacaCodes {
    fn market(&self, cell: &TableCell) -> Result<VenueCode, Error> {
        taq::named_market(cell)
    }

    fn sale_class(&self, row: &TableReader) -> Result<SaleClass, Error> {
        if let Some(update) = filled(row, self.update) {
            match &*update.text.to_ascii_lowercase() {
                "canceled" | "incorrect" => return Ok(SaleClass::Withdrawn),
                "corrected" => {}
                _ => return Err(update.error("is not canceled, incorrect or corrected")),
            }
        }
        Ok(conditions::sale_class(&letters(&row.cell(self.conditions))?))
    }

    /// One condition is for both sides. Of two, the first is the bid's and the second the offer's.
    fn firmness(&self, row: &TableReader) -> Result<Option<BySide<Firmness>>, Error> {
        let (cell, utp) =
            (row.cell(self.conditions), row.text(self.tape.at).eq_ignore_ascii_case("C"));
        let of = match letters(&cell)?[..] {
            [] => BySide { bid: b'R', offer: b'R' },
            [both] => BySide { bid: both, offer: both },
            [bid, offer] => BySide { bid, offer },
            _ => return Err(cell.error("has more than one condition for each side")),
        };
        Ok(Some(BySide::from_fn(|side| conditions::firmness(of[side], utp)[side])))
    }
}
