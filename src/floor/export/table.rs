//! The columns of each table, and how rows are written as CSV or JSON Lines.

use std::io::{self, Write};

use jiff::civil::Date;
use serde_json::{Map, Value};

use crate::protocol::ExportFormat;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantArray,
)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Table {
    Orders,
    Fills,
    Positions,
}

impl Table {
    /// The value of the `record` column.
    const fn record(self) -> &'static str {
        match self {
            Table::Orders => "order",
            Table::Fills => "fill",
            Table::Positions => "position",
        }
    }

    #[rustfmt::skip]
    const fn columns(self) -> &'static [&'static str] {
        match self {
            Table::Orders => &[
                "record", "date", "time", "seat", "symbol", "id", "side", "qty", "price", "type",
                "words", "ref", "parent", "status", "filled", "average", "reason", "rule",
            ],
            Table::Fills => &[
                "record", "date", "time", "seat", "symbol", "id", "side", "qty", "price", "type",
                "trade", "parent", "left", "step", "venue", "reason", "rule",
            ],
            Table::Positions => &[
                "record", "date", "time", "seat", "symbol", "shares", "average_cost", "mark",
                "realised", "unrealised",
            ],
        }
    }

    pub fn file_name(self, date: Date, format: ExportFormat) -> String {
        format!("{date}-{self}.{}", if format == ExportFormat::Csv { "csv" } else { "jsonl" })
    }
}

/// A column that it lacks is null.
pub struct Row(pub Table, pub Map<String, Value>);

pub struct Sheet<W: Write> {
    out: io::BufWriter<W>,
    format: ExportFormat,
    /// Those of the CSV header.
    columns: Vec<&'static str>,
}

impl<W: Write> Sheet<W> {
    /// Without a table, CSV has the columns of all three.
    pub fn new(out: W, table: Option<Table>, format: ExportFormat) -> io::Result<Self> {
        use strum::VariantArray;
        let tables =
            Table::VARIANTS.iter().filter(|&&each| table.is_none_or(|table| table == each));
        let mut columns = Vec::new();
        for &column in tables.flat_map(|table| table.columns()) {
            if !columns.contains(&column) {
                columns.push(column);
            }
        }
        let mut out = io::BufWriter::new(out);
        if format == ExportFormat::Csv {
            writeln!(out, "{}", columns.join(","))?;
        }
        Ok(Sheet { out, format, columns })
    }

    pub fn write(&mut self, Row(table, cells): &Row) -> io::Result<()> {
        let record = Value::from(table.record());
        let cell = |column: &str| {
            if column == "record" { &record } else { cells.get(column).unwrap_or(&Value::Null) }
        };
        match self.format {
            ExportFormat::Csv => {
                let fields: Vec<String> =
                    self.columns.iter().map(|column| csv_field(cell(column))).collect();
                writeln!(self.out, "{}", fields.join(","))
            }
            ExportFormat::Jsonl => {
                let fields: Vec<String> = table
                    .columns()
                    .iter()
                    .map(|column| format!("\"{column}\":{}", cell(column)))
                    .collect();
                writeln!(self.out, "{{{}}}", fields.join(","))
            }
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Text that a spreadsheet would take for a formula is marked as text. A negative sum is left alone.
fn csv_field(value: &Value) -> String {
    let text = match value {
        Value::Null => return String::new(),
        Value::String(text) => text,
        other => return other.to_string(),
    };
    let number = text
        .strip_prefix('-')
        .is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit() || c == '.'));
    let mark = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !number { "'" } else { "" };
    match text.contains([',', ';', '"', '\n', '\r']) {
        true => format!("\"{mark}{}\"", text.replace('"', "\"\"")),
        false => format!("{mark}{text}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_and_a_loss_stays_a_number() {
        for (text, field) in [
            ("=1+1", "'=1+1"),
            ("-1+1", "'-1+1"),
            ("@SUM(A1,\"x\")", "\"'@SUM(A1,\"\"x\"\")\""),
            ("-21.00", "-21.00"),
            ("on parity, undisplayed", "\"on parity, undisplayed\""),
        ] {
            assert_eq!(csv_field(&text.into()), field);
        }
    }
}
