//! The columns of each table, and how rows are written as CSV or JSON Lines.

use std::io::{self, Write};

use itertools::Itertools;
use jiff::civil::Date;
use serde_json::Value;

use crate::market::Money;
use crate::protocol::ExportFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum ExportTable {
    Orders,
    Fills,
    Positions,
    Verdict,
}

impl ExportTable {
    /// Those that are written when none is named.
    pub const USUAL: &[ExportTable] =
        &[ExportTable::Orders, ExportTable::Fills, ExportTable::Positions];

    /// The value of the `record` column.
    const fn record(self) -> &'static str {
        match self {
            ExportTable::Orders => "order",
            ExportTable::Fills => "fill",
            ExportTable::Positions => "position",
            ExportTable::Verdict => "verdict",
        }
    }

    #[rustfmt::skip]
    const fn columns(self) -> &'static [&'static str] {
        match self {
            ExportTable::Orders => &[
                "record", "date", "time", "seat", "symbol", "id", "side", "qty", "price", "type",
                "words", "ref", "parent", "status", "filled", "average", "reason", "rule",
            ],
            ExportTable::Fills => &[
                "record", "date", "time", "seat", "symbol", "id", "side", "qty", "price", "type",
                "trade", "parent", "left", "step", "venue", "reason", "rule",
            ],
            ExportTable::Positions => &[
                "record", "date", "time", "seat", "symbol", "shares", "average_cost", "mark",
                "realised", "unrealised",
            ],
            ExportTable::Verdict => &[
                "record", "date", "time", "seat", "symbol", "group", "type", "liquidity", "step",
                "fills", "entered", "filled", "fill_rate", "spread", "adverse_selection",
                "inventory", "fees", "net", "markout_1s", "markout_10s", "markout_60s",
            ],
        }
    }

    /// These come last even when the tables are written as one, so that no other column moves.
    const fn last_columns(self) -> &'static [&'static str] {
        match self {
            ExportTable::Orders | ExportTable::Verdict => &[],
            ExportTable::Fills => &["liquidity", "fee", "national_bid", "national_offer"],
            ExportTable::Positions => &["fees", "net"],
        }
    }

    pub fn file_name(self, date: Date, format: ExportFormat) -> String {
        format!("{date}-{self}.{}", if format == ExportFormat::Csv { "csv" } else { "jsonl" })
    }
}

pub enum TableWriter<W: Write> {
    /// With the columns of its header.
    Csv(Box<csv::Writer<W>>, Vec<&'static str>),
    Lines(io::BufWriter<W>),
}

impl<W: Write> TableWriter<W> {
    /// Without a table, CSV has the columns of all three.
    pub fn new(out: W, table: Option<ExportTable>, format: ExportFormat) -> io::Result<Self> {
        if format == ExportFormat::Jsonl {
            return Ok(TableWriter::Lines(io::BufWriter::new(out)));
        }
        let tables = table.as_ref().map_or(ExportTable::USUAL, std::slice::from_ref).iter();
        let last = tables.clone().flat_map(|table| table.last_columns());
        let columns =
            tables.flat_map(|table| table.columns()).chain(last).copied().unique().collect();
        let mut out = csv::Writer::from_writer(out);
        out.write_record(&columns).map_err(io_error)?;
        Ok(TableWriter::Csv(out.into(), columns))
    }

    /// `cells` is an object. A column that it lacks is null.
    pub fn write(&mut self, table: ExportTable, mut cells: Value) -> io::Result<()> {
        cells["record"] = table.record().into();
        match self {
            TableWriter::Csv(out, columns) => out
                .write_record(columns.iter().map(|column| csv_field(&cells[column])))
                .map_err(io_error),
            // Written by hand to keep the columns' order.
            TableWriter::Lines(out) => {
                let field = |column| format!("\"{column}\":{}", cells[column]);
                let columns = table.columns().iter().chain(table.last_columns());
                writeln!(out, "{{{}}}", columns.map(field).join(","))
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            TableWriter::Csv(mut out, _) => out.flush(),
            TableWriter::Lines(mut out) => out.flush(),
        }
    }
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

/// Text that a spreadsheet would take for a formula is marked as text. A negative sum is left alone.
fn csv_field(value: &Value) -> String {
    let is_loss = |text: &str| text.starts_with('-') && text.parse::<Money>().is_ok();
    match value {
        Value::Null => String::new(),
        Value::String(text)
            if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_loss(text) =>
        {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_and_a_loss_stays_a_number() {
        for (text, field) in
            [("=1+1", "'=1+1"), ("-1+1", "'-1+1"), ("@A1", "'@A1"), ("-21.00", "-21.00")]
        {
            assert_eq!(csv_field(&text.into()), field);
        }
    }

    #[test]
    fn a_closed_pipe_is_still_one_when_it_comes_through_the_csv_writer() {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut sheet = TableWriter::new(writer, None, ExportFormat::Csv).unwrap();
        let error =
            (0..10_000).try_for_each(|_| sheet.write(ExportTable::Fills, Value::Null)).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::BrokenPipe);
    }
}
