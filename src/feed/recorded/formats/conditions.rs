//! The consolidated tape's letters for the conditions of a sale or a quote, as the CTA and UTP plans
//! define them. Formats with codes of their own translate to these.

use arrayvec::ArrayVec;

use super::super::row_target::SaleClass;
use super::cells::filled;
use crate::input::{Column, Error, TableCell, TableReader};
use crate::market::{Auction, BySide};

/// A sale has at most four conditions.
pub type ConditionLetters = ArrayVec<u8, 4>;

/// Sale conditions that repeat an official price, and those of a late or irregular trade.
const REPEATS: &[u8] = b"QM9";
const IRREGULAR: &[u8] = b"BCGHLNPRTUVWZ47";

/// Reads `F I`, `@FTI`, or a list as Python writes one: `['@', 'I']`.
pub fn letters(cell: &TableCell) -> Result<ConditionLetters, Error> {
    let mut letters = ConditionLetters::new();
    if cell.is_blank() {
        return Ok(letters);
    }
    // A spreadsheet takes the condition `6` for a number.
    let text = (cell.text.strip_suffix(".0").or(cell.text.strip_suffix(",0"))).unwrap_or(cell.text);
    for byte in text.bytes().filter(|byte| !b" ,;|[]{}()'\"".contains(byte)) {
        let is_code = byte.is_ascii_alphanumeric() || b"@?-".contains(&byte);
        if !is_code || letters.try_push(byte.to_ascii_uppercase()).is_err() {
            return Err(cell.error("is not up to four of the tape's condition codes"));
        }
    }
    Ok(letters)
}

pub fn sale_class(letters: &[u8]) -> SaleClass {
    let has = |codes: &[u8]| letters.iter().any(|letter| codes.contains(letter));
    match () {
        _ if has(REPEATS) => SaleClass::Repeat,
        _ if has(b"O") => SaleClass::Auction(Auction::Opening),
        _ if has(b"5") => SaleClass::Auction(Auction::Reopening),
        _ if has(b"6") => SaleClass::Auction(Auction::Closing),
        _ if has(IRREGULAR) => SaleClass::Irregular,
        _ if has(b"I") => SaleClass::OddLot,
        _ => SaleClass::Regular,
    }
}

/// Reads the tape's correction indicator. 0 is an ordinary trade, and 1 is one that already has its
/// corrected terms. The rest are cancelled or wrong trades, and the records that say so.
pub fn is_withdrawn(row: &TableReader, correction: Option<Column>) -> Result<bool, Error> {
    filled(row, correction).map_or(Ok(false), |cell| Ok(cell.number(0)? > 1))
}

/// What a quote's condition makes of one of its sides, from the most that it can be to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Firmness {
    Protected,
    /// Part of the national quote, but not executed automatically, and so not protected.
    Manual,
    /// Not part of the national quote.
    NotFirm,
}

/// `utp` is whether the quote is from Nasdaq's tape, where `F` means fast trading.
pub fn firmness(condition: u8, utp: bool) -> BySide<Firmness> {
    use Firmness::*;
    let (bid, offer) = match condition {
        // Regular, opening and one-sided. Alpaca has `?` where it does not know.
        b'R' | b'O' | b'Y' | b'?' | b'@' => (Protected, Protected),
        // Slow on the offer, on the bid, and on both.
        b'A' => (Protected, Manual),
        b'B' => (Manual, Protected),
        b'H' | b'W' => (Manual, Manual),
        // A gap quote or a liquidity replenishment point, on the bid and on the offer.
        b'E' => (NotFirm, Protected),
        b'F' if !utp => (Protected, NotFirm),
        // Closing, closed, non-firm, in an auction, halted, or only an indication.
        _ => (NotFirm, NotFirm),
    };
    BySide { bid, offer }
}
