//! TAQ trades and each market's quotes: NYSE's Daily TAQ, and WRDS's daily and monthly editions.

use super::super::row_target::SaleClass;
use super::super::venues::VenueCode;
use super::cells::{filled, required};
use super::conditions::{self, Firmness, letters};
use super::consolidated::{KeyColumns, RowCodes, TapeTable, ValueColumns, check_unread};
use super::{NotPlayed, Recognised, headed};
use crate::feed::Convention;
use crate::input::{AssumedZone, Column, Error, TableCell, TableReader};
use crate::market::BySide;

const TIME: &[&str] = &["time", "time_m", "dt", "datetime", "timestamp"];
const VENUE: &[&str] = &["exchange", "ex", "venue", "mic"];
const BID: &[&str] = &["bid", "bid price"];
const BID_SIZE: &[&str] = &["bid size", "bidsiz"];
const BID_VENUE: &[&str] = &["bid exchange", "bidex"];
const OFFER: &[&str] = &["offer", "ask", "ofr", "offer price", "ask price"];
const OFFER_SIZE: &[&str] = &["offer size", "asksiz", "ofrsiz", "ask size"];
const OFFER_VENUE: &[&str] = &["ask exchange", "offer exchange", "askex", "ofrex"];
const PRICE: &[&str] = &["price", "trade price"];
const SIZE: &[&str] = &["size", "trade volume", "siz"];
const SALE_CONDITION: &[&str] =
    &["condition", "tr_scond", "sale condition", "cond", "conditions", "trade condition"];
const QUOTE_CONDITION: &[&str] = &["condition", "qu_cond", "quote condition", "cond", "conditions"];
const CORRECTION: &[&str] =
    &["correction", "tr_corr", "corr", "cr", "trade correction indicator", "correction indicator"];

pub fn recognise(row: &TableReader) -> Recognised {
    let has =
        |names: &[&[&'static str]]| names.iter().filter_map(|names| row.column(names)).count();
    if has(&[TIME, &["best bid price", "best_bid"]]) == 2 {
        return headed(NotPlayed("TAQ's NBBO file, which is not played; its file of quotes is"));
    }
    let is_quotes = has(&[BID, BID_SIZE, OFFER, OFFER_SIZE]) >= 2;
    if row.width() < 4 || has(&[TIME, VENUE, PRICE, SIZE]) < if is_quotes { 1 } else { 3 } {
        return Ok(None);
    }
    if is_quotes && has(&[PRICE, SIZE]) == 2 {
        return Err("this has both trades and quotes in a row; give them as two files".into());
    }
    let need = |names| required(row, if is_quotes { "TAQ quotes" } else { "TAQ trades" }, names);
    let (values, codes) = if is_quotes {
        let (bid, offer) = ((need(BID)?, need(BID_SIZE)?), (need(OFFER)?, need(OFFER_SIZE)?));
        let sides = BySide { bid, offer };
        let values = match (row.column(VENUE), row.column(BID_VENUE), row.column(OFFER_VENUE)) {
            (None, Some(bid), Some(offer)) => {
                ValueColumns::National { venues: BySide { bid, offer }, sides }
            }
            _ => ValueColumns::Quote { venue: need(VENUE)?, sides },
        };
        let codes = TaqCodes {
            condition: row.column(QUOTE_CONDITION),
            mode: row.column(&["mode"]),
            cancel: row.column(&["cancel", "qu_cancel", "quote cancel correction"]),
            status: row.column(&["security status indicator", "secstat_ind"]),
            source: row.column(&["source", "qu_source", "source of quote"]),
            ..TaqCodes::default()
        };
        (values, codes)
    } else {
        let (price, size, venue) = (need(PRICE)?, need(SIZE)?, need(VENUE)?);
        let codes = TaqCodes {
            condition: row.column(SALE_CONDITION),
            second_condition: row.column(&["cond2"]),
            correction: row.column(CORRECTION),
            ..TaqCodes::default()
        };
        (ValueColumns::Trade { venue, price, size }, codes)
    };
    let keys = KeyColumns {
        date: row.column(&["date"]),
        time: need(TIME)?,
        zone: AssumedZone::NewYork,
        symbol: row.column(&["symbol", "sym_root", "ticker", "symbol root", "sym"]),
        suffix: row.column(&["suffix", "sym_suffix", "symbol suffix"]),
        convention: Convention::Unknown,
    };
    let TaqCodes { condition, second_condition, correction, cancel, .. } = codes;
    check_unread(row, &[keys.suffix, condition, second_condition, correction, cancel])?;
    headed(TapeTable { keys, values, codes })
}

#[derive(Clone, Copy, Default)]
struct TaqCodes {
    condition: Option<Column>,
    second_condition: Option<Column>,
    correction: Option<Column>,
    /// Monthly TAQ's number for a quote's condition.
    mode: Option<Column>,
    cancel: Option<Column>,
    status: Option<Column>,
    /// `C` for the CTA's tape, `N` for Nasdaq's.
    source: Option<Column>,
}

/// A market's letter, name or MIC.
pub fn named_market(cell: &TableCell) -> Result<VenueCode, Error> {
    cell.read(|text| match VenueCode::named(text) {
        VenueCode::OTHER if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err("is a number, and not a market's letter, name or MIC")
        }
        market => Ok(market),
    })
}

impl RowCodes for TaqCodes {
    fn market(&self, cell: &TableCell) -> Result<VenueCode, Error> {
        named_market(cell)
    }

    fn sale_class(&self, row: &TableReader) -> Result<SaleClass, Error> {
        if conditions::is_withdrawn(row, self.correction)? {
            return Ok(SaleClass::Withdrawn);
        }
        let mut all = arrayvec::ArrayVec::<u8, 8>::new();
        for column in [self.condition, self.second_condition].into_iter().flatten() {
            all.extend(letters(&row.cell(column))?);
        }
        Ok(conditions::sale_class(&all))
    }

    #[inline]
    fn firmness(&self, row: &TableReader) -> Result<Option<BySide<Firmness>>, Error> {
        // `B` cancels a quote or an indication, and `C` corrects an indication.
        if matches!(row.optional(self.cancel), "B" | "C" | "b" | "c") {
            return Ok(None);
        }
        let condition = match row.optional(self.condition).as_bytes() {
            &[letter] if letter.is_ascii_alphanumeric() => letter.to_ascii_uppercase(),
            _ => self.unusual_condition(row)?,
        };
        let utp = condition == b'F' && row.optional(self.source).eq_ignore_ascii_case("N");
        Ok(Some(conditions::firmness(condition, utp)))
    }
}

impl TaqCodes {
    /// The condition of a quote that does not give it as one letter.
    fn unusual_condition(&self, row: &TableReader) -> Result<u8, Error> {
        if let Some(cell) = filled(row, self.condition) {
            return match letters(&cell)?[..] {
                [] => Ok(b'R'),
                [letter] => Ok(letter),
                _ => Err(cell.error("is not one of the tape's quote conditions")),
            };
        }
        Ok(match filled(row, self.mode).map(|cell| cell.number(0)).transpose()? {
            // With a status in place of a condition, the row tells of a halt or of Price Bands.
            None if filled(row, self.status).is_some() => b'N',
            None | Some(0 | 10 | 12 | 23) => b'R',
            Some(1) => b'A',
            Some(2) => b'B',
            Some(6) => b'H',
            Some(_) => b'N',
        })
    }
}
