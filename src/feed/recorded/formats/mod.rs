//! The formats of market data, told apart by their content.
//!
//! A new text format is a module with a `recognise` function, and a line in [`TABLE_FORMATS`]. A new
//! binary one is a module with a `read` function, and a line in [`BINARY_FORMATS`].

mod alpaca;
mod cells;
mod conditions;
mod consolidated;
mod databento;
mod lean;
mod lobster;
mod polygon;
mod symbol_list;
mod taq;

pub use self::databento::{SymbologyCache, describes_a_batch};
use super::loader::FileReader;
use crate::input::{Error, FirstRow, TableReader, UnpackedFile};

/// A table's columns, once they have been found.
trait TableFormat {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error>;
}

/// What a format makes of a file's first row. An error is for a header that is the format's own, but
/// cannot be used.
type Recognised = Result<Option<(Box<dyn TableFormat>, FirstRow)>, String>;
type BinaryReader = fn(UnpackedFile, &mut FileReader) -> Result<(), Error>;

/// Each is known by its first bytes.
const BINARY_FORMATS: [(&[u8], BinaryReader); 1] = [(b"DBN", databento::binary::read)];

/// The first that knows a row has the file, so those with the loosest headers come last.
const TABLE_FORMATS: [fn(&TableReader) -> Recognised; 7] = [
    databento::csv::recognise,
    polygon::recognise,
    alpaca::recognise,
    lobster::recognise,
    lean::recognise,
    taq::recognise,
    symbol_list::recognise,
];

pub fn read(bytes: UnpackedFile, file: &mut FileReader) -> Result<(), Error> {
    // A version follows the letters, and is never a character that a line of text could have there.
    let is_binary = |magic: &[u8]| {
        bytes.magic().strip_prefix(magic).is_some_and(|rest| matches!(rest, [..b'\t', ..]))
    };
    if let Some((_, read)) = BINARY_FORMATS.iter().find(|(magic, _)| is_binary(magic)) {
        return read(bytes, file);
    }
    let wanted = "a header or a row of LEAN, TAQ, LOBSTER, Databento, Alpaca or Polygon data";
    let recognise = |row: &TableReader| {
        TABLE_FORMATS.iter().find_map(|recognise| recognise(row).transpose()).transpose()
    };
    match TableReader::find(bytes.into_lines()?, wanted, recognise)? {
        Some((mut table, format)) => format.read(&mut table, file),
        None => Err(Error::at(&file.name, 1, "the file is empty")),
    }
}

fn headed(format: impl TableFormat + 'static) -> Recognised {
    Ok(Some((Box::new(format), FirstRow::Header)))
}

/// Something that is often kept beside market data, and why it is not played.
struct NotPlayed(&'static str);

impl TableFormat for NotPlayed {
    fn read(&self, _: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        file.note(self.0);
        Ok(())
    }
}
