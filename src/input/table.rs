//! Reads lines as rows of cells. It finds the separator and the header, and skips titles and empty
//! rows.

use std::fmt::Display;
use std::ops::Range;

use super::numbers::{CellFault, Numbers};
use super::{Error, LineReader, quoted};

const SEPARATORS: [u8; 4] = [b',', b'|', b';', b'\t'];
/// How many lines of title may stand above a table.
const MAX_TITLE: usize = 30;
const MAX_CELL_LINES: u64 = 16;

/// A column's index, and its name in messages.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub at: usize,
    pub name: &'static str,
}

/// Whether the row by which a format was recognised is a header or already data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstRow {
    Header,
    Data,
}

struct Header {
    line: String,
    width: usize,
}

pub struct TableReader<'a> {
    lines: LineReader<'a>,
    separator: u8,
    numbers: Numbers,
    /// Where the cells lie, in the line itself or, if it has quotes, in `unquoted`.
    cells: Vec<Range<usize>>,
    unquoted: Option<String>,
    header: Option<Header>,
    /// The current row is data that `advance` has not yet returned.
    row_pending: bool,
}

impl<'a> TableReader<'a> {
    /// Reads up to the first row that `recognise` knows, trying each separator. `None` for an empty
    /// file. `wanted` describes the format, for the error.
    pub fn find<T>(
        lines: LineReader<'a>,
        wanted: &str,
        mut recognise: impl FnMut(&TableReader) -> Result<Option<(T, FirstRow)>, String>,
    ) -> Result<Option<(TableReader<'a>, T)>, Error> {
        let mut table = TableReader {
            lines,
            separator: b',',
            numbers: Numbers::new(b','),
            cells: Vec::new(),
            unquoted: None,
            header: None,
            row_pending: false,
        };
        let (mut fault, mut titles) = (None, 0);
        while titles < MAX_TITLE && table.lines.advance()? {
            let mut looks_like_data = false;
            for separator in SEPARATORS {
                (table.separator, table.numbers) = (separator, Numbers::new(separator));
                table.split(None);
                if let Some((kind, first_row)) =
                    recognise(&table).map_err(|cause| table.error(cause))?
                {
                    let (line, width) = (table.lines.line().to_owned(), table.width());
                    table.header =
                        (first_row == FirstRow::Header).then_some(Header { line, width });
                    table.row_pending = first_row == FirstRow::Data;
                    return Ok(Some((table, kind)));
                }
                let numeric = (0..table.width()).filter(|&at| table.is_number(at)).count();
                looks_like_data |= numeric >= 3 && 2 * numeric >= table.width();
            }
            let line = table.lines.line();
            if line.contains(char::is_alphanumeric) {
                let here = table.error(format_args!("{} is not {wanted}", quoted(line)));
                // A damaged first row must not pass for a title.
                if looks_like_data {
                    return Err(fault.unwrap_or(here));
                }
                fault.get_or_insert(here);
                titles += 1;
            }
        }
        fault.map_or(Ok(None), Err)
    }

    pub fn name(&self) -> &str {
        self.lines.name()
    }

    pub fn line_number(&self) -> u64 {
        self.lines.number()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.lines.error(cause)
    }

    /// Moves to the next row of data, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        Ok(self.advance_unchecked()? && self.check_width().map(|()| true)?)
    }

    /// Refuses a row with more cells than the header, since its cells may be in the wrong columns.
    pub fn check_width(&self) -> Result<(), Error> {
        match self.header {
            Some(Header { width, .. })
                if (width..self.width()).any(|at| !self.text(at).is_empty()) =>
            {
                let cells = self.width();
                Err(self.error(format_args!("the row has {cells} cells, the header {width}")))
            }
            _ => Ok(()),
        }
    }

    /// Like [`TableReader::advance`], for a caller that checks the width of only the rows it wants.
    pub fn advance_unchecked(&mut self) -> Result<bool, Error> {
        if std::mem::take(&mut self.row_pending) {
            return Ok(true);
        }
        let before = self.width();
        while self.lines.advance()? {
            let (first_line, mut open) = (self.line_number(), self.split(None));
            while let Some(so_far) = open {
                if self.line_number() - first_line == MAX_CELL_LINES || !self.lines.advance()? {
                    let cause = "a quotation mark is never closed, or the file is cut short";
                    return Err(Error::at(self.name(), first_line, cause));
                }
                open = self.split(Some(so_far));
            }
            // Old DOS files end in a Ctrl-Z.
            let is_empty = (0..self.width()).all(|at| matches!(self.text(at), "" | "\x1a"));
            let repeats =
                self.header.as_ref().is_some_and(|header| header.line == self.lines.line());
            // A comment needs the space, because spreadsheets write `#N/A` and `#####` as values.
            if is_empty || repeats || self.text(0).starts_with("# ") {
                continue;
            }
            if !self.lines.is_terminated() && self.width() < before && !self.is_footer() {
                return Err(self.error("the file is cut short in this line"));
            }
            if !self.is_footer() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The last line of Nasdaq's lists, and of NYSE's files: `END`, the date and a count. END is
    /// also a ticker, but then it comes with a name or a price, or is the only column.
    fn is_footer(&self) -> bool {
        let filled = || (0..self.width()).map(|at| self.text(at)).filter(|text| !text.is_empty());
        if filled().nth(3).is_some() {
            return false;
        }
        let is_end = |text: &str| text.eq_ignore_ascii_case("END");
        let is_count = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let wide = self.header.as_ref().is_some_and(|header| header.width > 3);
        let dated = filled().any(|text| text.len() == 8 && is_count(text));
        (filled().any(is_end)
            && filled().all(|text| is_end(text) || is_count(text))
            && (dated || wide))
            || filled().any(|text| text.to_lowercase().starts_with("file creation time"))
    }

    /// Splits the current line, which continues `so_far`. If a quoted cell is still open, returns
    /// the row's text, to be passed in again with the next line.
    fn split(&mut self, so_far: Option<String>) -> Option<String> {
        let line = self.lines.line();
        self.cells.clear();
        self.unquoted = None;
        let mut start = 0;
        if so_far.is_none() && !line.contains('"') {
            for (at, byte) in line.bytes().enumerate() {
                if byte == self.separator {
                    self.cells.push(start..at);
                    start = at + 1;
                }
            }
            self.cells.push(start..line.len());
            return None;
        }
        let row = so_far.map_or_else(|| line.to_owned(), |above| above + " " + line);
        let (mut text, mut inside) = (String::new(), false);
        let mut chars = row.chars().peekable();
        while let Some(c) = chars.next() {
            match c {
                '"' if inside && chars.next_if_eq(&'"').is_some() => text.push(c),
                '"' if inside || text[start..].bytes().rev().all(|b| b == b' ') => inside = !inside,
                _ if !inside && c == char::from(self.separator) => {
                    self.cells.push(start..text.len());
                    start = text.len();
                }
                _ => text.push(c),
            }
        }
        self.cells.push(start..text.len());
        self.unquoted = Some(text);
        inside.then_some(row)
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell without the blanks around it. Past the end of the row it is empty.
    #[inline]
    pub fn text(&self, at: usize) -> &str {
        let row = self.unquoted.as_deref().unwrap_or(self.lines.line());
        let text = self.cells.get(at).map_or("", |cell| &row[cell.clone()]);
        match text.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
            _ => text.trim(),
        }
    }

    pub fn is_number(&self, at: usize) -> bool {
        Numbers::new(b',').read(self.text(at), 0).is_ok()
    }

    /// Looks in a header for each name in turn, ignoring case, blanks and punctuation.
    pub fn column(&self, names: &[&'static str]) -> Option<Column> {
        let letters = |text: &'_ str| -> String {
            text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
        };
        let header: Vec<String> = (0..self.width()).map(|at| letters(self.text(at))).collect();
        let at =
            names.iter().find_map(|name| header.iter().position(|cell| *cell == letters(name)))?;
        Some(Column { at, name: names.first()? })
    }

    #[inline]
    pub fn cell(&self, column: Column) -> TableCell<'_> {
        TableCell { table: self, column, text: self.text(column.at) }
    }

    pub fn optional(&self, column: Option<Column>) -> &str {
        column.map_or("", |column| self.text(column.at))
    }
}

pub struct TableCell<'a> {
    table: &'a TableReader<'a>,
    column: Column,
    pub text: &'a str,
}

impl TableCell<'_> {
    /// Whether it is empty, or says that it has no value.
    pub fn is_blank(&self) -> bool {
        ["", "-", ".", "na", "n/a", "nan", "null"]
            .iter()
            .any(|no| self.text.eq_ignore_ascii_case(no))
    }

    /// The number in units of `10^-places`. With no places, a fraction is cut off.
    #[inline]
    pub fn number(&self, places: u32) -> Result<i64, Error> {
        self.read(|text| self.table.numbers.read(text, places))
    }

    #[inline]
    pub fn read<T>(&self, parse: impl FnOnce(&str) -> Result<T, CellFault>) -> Result<T, Error> {
        parse(self.text).map_err(|fault| self.error(fault))
    }

    /// `fault` is like a [`CellFault`].
    #[cold]
    pub fn error(&self, fault: impl Display) -> Error {
        let (table, name) = (self.table, self.column.name);
        match self.text {
            _ if !table.lines.is_terminated() && self.column.at + 1 >= table.width() => {
                table.error(format_args!("the file is cut short in this line, at the {name}"))
            }
            _ if self.column.at >= table.width() => {
                table.error(format_args!("the row ends before the {name}"))
            }
            "" => table.error(format_args!("the {name} is empty")),
            text => table.error(format_args!("the {name} {} {fault}", quoted(text))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The `price` and `name` columns of each row.
    fn read(text: &str) -> Result<Vec<(i64, String)>, String> {
        let rows = || {
            let columns = |row: &TableReader| row.column(&["price"]).zip(row.column(&["name"]));
            let lines = LineReader::new("f", text.as_bytes())?;
            let found = TableReader::find(lines, "a list", |row| {
                Ok(columns(row).map(|at| (at, FirstRow::Header)))
            })?;
            let (Some((mut table, (price, name))), mut rows) = (found, Vec::new()) else {
                return Ok(Vec::new());
            };
            while table.advance()? {
                rows.push((table.cell(price).number(2)?, table.cell(name).text.to_owned()));
            }
            Ok(rows)
        };
        rows().map_err(|error: Error| error.to_string())
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        for text in [
            "price,name\n1.5,a b\n",
            "My prices, 2018\n\n NAME ;x; Price\n;;\na b;;1,50\n\n",
            "sep=|\nprice|name\n1.5|a b\nprice|name\nEND|20180102\n",
            "\"price\"\t\"name\"\n\"1.5\"\t\"a\nb\"",
        ] {
            assert_eq!(read(text), Ok(vec![(150, "a b".into())]), "{text}");
        }
        assert_eq!(read("price,name\n1,\"a, \"\"b\"\"\"\n"), Ok(vec![(100, "a, \"b\"".into())]));
    }

    #[test]
    fn a_fault_names_its_line_and_cell() {
        for (text, fault) in [
            ("price,name\n\nx,a\n", "f:3: the price `x` is not a number"),
            ("price,name\n#N/A,a\n", "f:2: the price `#N/A` is not a number"),
            ("name,price\na\n", "f:2: the row ends before the price"),
            ("price,name\n1,a\n2", "f:3: the file is cut short in this line"),
            ("price,name\n1,250,a\n", "f:2: the row has 3 cells, the header 2"),
            (
                "price,name\n1,\"a\n2,b\n",
                "f:2: a quotation mark is never closed, or the file is cut short",
            ),
            ("\nDear Sir,\nyours\n", "f:2: `Dear Sir,` is not a list"),
            ("1,2,3\nprice,name\n", "f:1: `1,2,3` is not a list"),
        ] {
            assert_eq!(read(text), Err(fault.into()));
        }
    }
}
