//! Databento's market-by-order CSV, with prices and times either pretty or raw.

use super::super::loader::{Intake, Key};
use super::super::recording::Content;
use super::super::tick::{Change, Kind, Reference};
use super::{Symbols, order_number, price, required, shares};
use crate::input::{Column, Error, TableCell, TableReader};
use crate::market::{Price, Qty, Side, Time};

/// How many fills are remembered while their cancels are awaited.
const MAX_FILLS: usize = 1_000;

pub struct Columns {
    time: Column,
    action: Column,
    side: Column,
    price: Column,
    size: Column,
    order: Column,
    symbol: Option<Column>,
}

/// An execution is a `T` row, then an `F` and a `C` for each resting order. A `T` with no `F` met
/// a hidden order.
#[derive(Default)]
struct Execution {
    unmatched: Option<(Key, Time, Kind)>,
    fills: Vec<(Reference, Qty)>,
}

impl Columns {
    pub fn recognise(row: &TableReader) -> Result<Option<Columns>, String> {
        // Only the time of receipt is sure to rise from row to row.
        let Some(time) = row.column(&["ts_recv", "ts_event"]) else { return Ok(None) };
        let need = |name| required(row, "Databento MBO", &[name]);
        Ok(Some(Columns {
            time: Column { name: "time", ..time },
            action: need("action")?,
            side: need("side")?,
            price: need("price")?,
            size: need("size")?,
            order: need("order_id")?,
            symbol: row.column(&["symbol"]),
        }))
    }

    pub fn read(&self, table: &mut TableReader, file: &mut Intake) -> Result<(), Error> {
        let (mut dates, mut symbols, named) = (file.dates(), Symbols::default(), file.symbol(None));
        let mut execution = Execution::default();
        while table.advance()? {
            let (date, time) = table.cell(self.time).read(|text| dates.stamp(text, true))?;
            let ticker = match self.symbol {
                Some(symbol) => symbols.read(&table.cell(symbol), "")?,
                None => named.clone()?,
            };
            let (key, time) = ((date, ticker), Time::MIDNIGHT + time);
            let action = table.cell(self.action).read(|text| match text.as_bytes() {
                [letter] => Ok(letter.to_ascii_uppercase()),
                _ => Err("is not one letter"),
            })?;
            if action == b'F' {
                execution.unmatched.take_if(|(of, ..)| *of == key);
            }
            execution.flush(table, file)?;
            let kind = self.kind(table, action)?;
            if let (b'T', Some(print)) = (action, kind) {
                execution.unmatched = Some((key, time, print));
                execution.fills.clear();
            }
            let Some(mut row) = file.row(table, Content::Orders, key)? else { continue };
            match kind {
                None => row.senseless(),
                Some(_) if action == b'T' => {}
                Some(kind) => row.in_sequence(time, execution.net(kind))?,
            }
        }
        execution.flush(table, file)
    }

    fn kind(&self, table: &TableReader, action: u8) -> Result<Option<Kind>, Error> {
        let side = match table.text(self.side.at) {
            "B" | "b" => Some(Side::Buy),
            "A" | "a" => Some(Side::Sell),
            _ => None,
        };
        let reference = Reference(order_number(&table.cell(self.order))?);
        let trade = dollars(&table.cell(self.price))?.zip(shares(&table.cell(self.size))?);
        let order = |change| {
            let ((price, qty), side) = trade.filter(|(_, qty)| !qty.is_zero()).zip(side)?;
            Some(Kind::Order { change, reference, side, price, qty })
        };
        Ok(match action {
            b'A' => order(Change::Add),
            b'C' => order(Change::Reduce),
            b'M' => order(Change::Modify),
            b'F' => order(Change::Execute),
            // A trade's side is the aggressor's.
            b'T' => trade.map(|(price, qty)| Kind::Print {
                price,
                qty,
                resting: side.map(Side::contra),
            }),
            b'R' => Some(Kind::Clear),
            b'N' => Some(Kind::Nothing),
            _ => None,
        })
    }
}

/// Raw files write billionths of a dollar, and the largest integer for no price.
fn dollars(cell: &TableCell) -> Result<Option<Price>, Error> {
    if cell.is_blank() {
        return Ok(None);
    }
    match cell.text.parse::<i64>() {
        Ok(billionths @ 100_000..) => Ok(price(billionths / 1_000)),
        _ => cell.number(6).map(price),
    }
}

impl Execution {
    fn flush(&mut self, table: &TableReader, file: &mut Intake) -> Result<(), Error> {
        let Some((key, time, print)) = self.unmatched.take() else { return Ok(()) };
        match file.row(table, Content::Orders, key)? {
            Some(row) => row.again().in_sequence(time, print),
            None => Ok(()),
        }
    }

    /// What is left of a row once the shares that a fill has taken are not taken a second time.
    fn net(&mut self, kind: Kind) -> Kind {
        let Kind::Order { change, reference, side, price, qty } = kind else { return kind };
        if change == Change::Execute && self.fills.len() < MAX_FILLS {
            self.fills.push((reference, qty));
        }
        let filled = self.fills.iter().position(|&(order, _)| order == reference);
        match filled.filter(|_| change == Change::Reduce).map(|at| self.fills.remove(at).1) {
            Some(filled) if filled >= qty => Kind::Nothing,
            Some(filled) => Kind::Order { change, reference, side, price, qty: qty - filled },
            None => kind,
        }
    }
}
