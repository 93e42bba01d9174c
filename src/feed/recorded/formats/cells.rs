//! Finding columns and reading cells, in the ways that several formats share.

use compact_str::CompactString;

use crate::feed::Convention;
use crate::feed::symbols::ticker_in;
use crate::input::{Column, Error, TableCell, TableReader};
use crate::market::{Price, Qty, Ticker, Time};

/// A column that `format` cannot do without.
pub fn required(row: &TableReader, format: &str, names: &[&'static str]) -> Result<Column, String> {
    row.column(names).ok_or_else(|| {
        format!("this looks like {format}, but no column is named {}", names.join(" or "))
    })
}

/// The columns of a file without a header.
pub fn in_order<const N: usize>(names: [&'static str; N]) -> [Column; N] {
    std::array::from_fn(|at| Column { at, name: names[at] })
}

/// The same columns, if a header has them all.
pub fn by_name<const N: usize>(
    row: &TableReader,
    names: [&[&'static str]; N],
) -> Option<[Column; N]> {
    let found: Option<Vec<Column>> = names.iter().map(|names| row.column(names)).collect();
    found?.try_into().ok()
}

/// The cell of an optional column, unless it is blank.
pub fn filled<'a>(row: &'a TableReader, column: Option<Column>) -> Option<TableCell<'a>> {
    column.map(|column| row.cell(column)).filter(|cell| !cell.is_blank())
}

/// `None` for a number that cannot be a price.
pub fn price(micros: i64) -> Option<Price> {
    Some(Price::from_micros(micros)).filter(|price| (Price::MIN..=Price::MAX).contains(price))
}

/// Dollars times 10,000, as LEAN and LOBSTER write them.
pub fn scaled_price(cell: &TableCell) -> Result<Option<Price>, Error> {
    let micros = cell.number(2)?;
    // No exchange trades under $1.00 more finely than at a midpoint.
    if (0..Price::ONE_DOLLAR.micros()).contains(&micros) && micros % 50 != 0 {
        return Err(cell.error("looks like dollars, but this format has dollars times 10,000"));
    }
    Ok(price(micros))
}

/// `None` for a number that cannot be a size.
pub fn shares(cell: &TableCell) -> Result<Option<Qty>, Error> {
    Ok(u32::try_from(cell.number(0)?).ok().map(|shares| Qty::new(shares.into())))
}

/// A count of `10^(places - 9)` seconds since midnight.
pub fn since_midnight(cell: &TableCell, places: u32) -> Result<Time, Error> {
    let time = u64::try_from(cell.number(places)?).ok().map(Time::from_nanos);
    time.filter(|&time| time < Time::hms(24, 0, 0)).ok_or_else(|| cell.error("is not within a day"))
}

/// An order's or an instrument's number, which a spreadsheet may have cut down to `1.18851E+07`.
pub fn identifier(cell: &TableCell) -> Result<u64, Error> {
    if let Ok(number) = cell.text.parse() {
        return Ok(number);
    }
    let number = u64::try_from(cell.number(0)?).map_err(|_| cell.error("is negative"))?;
    let written = cell.text.split(['e', 'E']).next().unwrap_or_default();
    match written.matches(char::is_numeric).count() < number.to_string().len() {
        true => Err(cell.error("has lost its last digits in a spreadsheet")),
        false => Ok(number),
    }
}

/// Reads a column of symbols, which mostly repeats itself.
pub struct SymbolColumn {
    convention: Convention,
    /// The last root and suffix, and what they came to.
    last: Option<(CompactString, CompactString, Ticker)>,
}

impl SymbolColumn {
    pub fn new(convention: Convention) -> SymbolColumn {
        SymbolColumn { convention, last: None }
    }

    pub fn read(&mut self, root: &TableCell, suffix: &str) -> Result<Ticker, Error> {
        if let Some((last_root, last_suffix, ticker)) = &self.last
            && (&**last_root, &**last_suffix) == (root.text, suffix)
        {
            return Ok(*ticker);
        }
        let mut ticker = ticker_in(root, self.convention)?;
        // R writes an empty cell as NA, and pandas may write it as nan.
        if !["", "na", "nan", "null", "none"].iter().any(|no| suffix.eq_ignore_ascii_case(no)) {
            ticker = crate::feed::ticker(&format!("{ticker}.{suffix}"))
                .ok_or_else(|| root.error("has a suffix that does not make a symbol"))?;
        }
        self.last = Some((root.text.into(), suffix.into(), ticker));
        Ok(ticker)
    }
}
