//! The formats of market data, told apart by their first row. A new one is a module with a
//! `recognise` function, a variant here and a line in [`recognise`].

mod databento;
mod lean;
mod lobster;
mod taq;

use compact_str::CompactString;

use super::loader::FileReader;
use crate::feed::symbols::{ListColumns, ticker_in};
use crate::input::{Column, Error, FirstRow, LineReader, TableCell, TableReader};
use crate::market::{Price, Qty, Ticker, Time};

enum DataFormat {
    Databento(databento::DatabentoColumns),
    Taq(taq::TaqColumns),
    Lean(lean::LeanColumns),
    Lobster(lobster::LobsterColumns),
    /// Something that is often kept beside market data, and why it is not played.
    Other(&'static str),
}

pub fn read(lines: LineReader, file: &mut FileReader) -> Result<(), Error> {
    let wanted = "a header or a row of LEAN, TAQ, LOBSTER or Databento MBO data";
    let Some((mut table, format)) = TableReader::find(lines, wanted, recognise)? else {
        return Err(Error::at(&file.name, 1, "the file is empty"));
    };
    match format {
        DataFormat::Databento(columns) => columns.read(&mut table, file),
        DataFormat::Taq(columns) => columns.read(&mut table, file),
        DataFormat::Lean(columns) => columns.read(&mut table, file),
        DataFormat::Lobster(columns) => columns.read(&mut table, file),
        DataFormat::Other(what) => {
            file.note(what);
            Ok(())
        }
    }
}

/// An error is for a header that lacks a column.
fn recognise(row: &TableReader) -> Result<Option<(DataFormat, FirstRow)>, String> {
    if row.width() < 4 {
        return Ok(None);
    }
    let headed = |format| Ok(Some((format, FirstRow::Header)));
    if row.column(&["bid_px_00"]).is_some() {
        return headed(DataFormat::Other("a Databento book, which is not played; its MBO file is"));
    }
    if let Some(columns) = databento::DatabentoColumns::recognise(row)? {
        return headed(DataFormat::Databento(columns));
    }
    if let Some((columns, first_row)) = lobster::LobsterColumns::recognise(row) {
        return Ok(Some((DataFormat::Lobster(columns), first_row)));
    }
    if let Some((columns, first_row)) = lean::LeanColumns::recognise(row) {
        return Ok(Some((DataFormat::Lean(columns), first_row)));
    }
    if let Some(columns) = taq::TaqColumns::recognise(row)? {
        return headed(DataFormat::Taq(columns));
    }
    let list = ListColumns::recognise(row).filter(|(columns, _)| columns.is_unmistakable());
    let what = "a symbol list, which can stock a floor but has nothing to replay";
    Ok(list.map(|(_, first_row)| (DataFormat::Other(what), first_row)))
}

/// A column that `format` cannot do without.
fn required(row: &TableReader, format: &str, names: &[&'static str]) -> Result<Column, String> {
    row.column(names).ok_or_else(|| {
        format!("this looks like {format}, but no column is named {}", names.join(" or "))
    })
}

/// The columns of a file without a header.
fn in_order<const N: usize>(names: [&'static str; N]) -> [Column; N] {
    std::array::from_fn(|at| Column { at, name: names[at] })
}

/// The same columns, if a header has them all.
fn by_name<const N: usize>(row: &TableReader, names: [&[&'static str]; N]) -> Option<[Column; N]> {
    let found: Option<Vec<Column>> = names.iter().map(|names| row.column(names)).collect();
    found?.try_into().ok()
}

/// `None` for a number that cannot be a price.
fn price(micros: i64) -> Option<Price> {
    Some(Price::from_micros(micros)).filter(|price| (Price::MIN..=Price::MAX).contains(price))
}

/// Dollars times 10,000, as LEAN and LOBSTER write them.
fn scaled_price(cell: &TableCell) -> Result<Option<Price>, Error> {
    let micros = cell.number(2)?;
    // No exchange trades under $1.00 more finely than at a midpoint.
    if (0..Price::ONE_DOLLAR.micros()).contains(&micros) && micros % 50 != 0 {
        return Err(cell.error("looks like dollars, but this format has dollars times 10,000"));
    }
    Ok(price(micros))
}

/// `None` for a number that cannot be a size.
fn shares(cell: &TableCell) -> Result<Option<Qty>, Error> {
    Ok(u32::try_from(cell.number(0)?).ok().map(|shares| Qty::new(shares.into())))
}

/// A count of `10^(places - 9)` seconds since midnight.
fn since_midnight(cell: &TableCell, places: u32) -> Result<Time, Error> {
    let time = u64::try_from(cell.number(places)?).ok().map(Time::from_nanos);
    time.filter(|&time| time < Time::hms(24, 0, 0)).ok_or_else(|| cell.error("is not within a day"))
}

/// An order's number, which a spreadsheet may have cut down to `1.18851E+07`.
fn order_number(cell: &TableCell) -> Result<u64, Error> {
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
#[derive(Default)]
struct SymbolColumn {
    /// The last root and suffix, and what they came to.
    last: Option<(CompactString, CompactString, Ticker)>,
}

impl SymbolColumn {
    fn read(&mut self, root: &TableCell, suffix: &str) -> Result<Ticker, Error> {
        if let Some((last_root, last_suffix, ticker)) = &self.last
            && (&**last_root, &**last_suffix) == (root.text, suffix)
        {
            return Ok(*ticker);
        }
        let mut ticker = ticker_in(root)?;
        // R writes an empty cell as NA.
        if !matches!(suffix, "" | "NA") {
            ticker = crate::feed::ticker(&format!("{ticker}.{suffix}"))
                .ok_or_else(|| root.error("has a suffix that does not make a symbol"))?;
        }
        self.last = Some((root.text.into(), suffix.into(), ticker));
        Ok(ticker)
    }
}
