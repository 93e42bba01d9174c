//! Databento's market-by-order CSV, with prices and times either pretty or raw.

use super::super::loader::{DayKey, FileReader};
use super::super::recording::FileContent;
use super::super::tick::{OrderChange, RecordedId, TickKind};
use super::{SymbolColumn, order_number, price, required, shares};
use crate::input::{Column, Error, TableCell, TableReader};
use crate::market::{Price, Qty, Side, Time};

/// How many fills are remembered while their cancels are awaited.
const MAX_FILLS: usize = 1_000;

pub struct DatabentoColumns {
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
struct PendingTrade {
    unmatched: Option<(DayKey, Time, TickKind)>,
    fills: Vec<(RecordedId, Qty)>,
}

impl DatabentoColumns {
    pub fn recognise(row: &TableReader) -> Result<Option<DatabentoColumns>, String> {
        // Only the time of receipt is sure to rise from row to row.
        let Some(time) = row.column(&["ts_recv", "ts_event"]) else { return Ok(None) };
        let need = |name| required(row, "Databento MBO", &[name]);
        Ok(Some(DatabentoColumns {
            time: Column { name: "time", ..time },
            action: need("action")?,
            side: need("side")?,
            price: need("price")?,
            size: need("size")?,
            order: need("order_id")?,
            symbol: row.column(&["symbol"]),
        }))
    }

    pub fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let (mut dates, mut symbols, named) =
            (file.dates(), SymbolColumn::default(), file.symbol(None));
        let mut execution = PendingTrade::default();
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
            let Some(mut row) = file.row(table, FileContent::Orders, key)? else { continue };
            match kind {
                None => row.senseless(),
                Some(_) if action == b'T' => {}
                Some(kind) => row.in_sequence(time, execution.net(kind))?,
            }
        }
        execution.flush(table, file)
    }

    fn kind(&self, table: &TableReader, action: u8) -> Result<Option<TickKind>, Error> {
        let side = match table.text(self.side.at) {
            "B" | "b" => Some(Side::Buy),
            "A" | "a" => Some(Side::Sell),
            _ => None,
        };
        let reference = RecordedId(order_number(&table.cell(self.order))?);
        let trade = dollars(&table.cell(self.price))?.zip(shares(&table.cell(self.size))?);
        let order = |change| {
            let ((price, qty), side) = trade.filter(|(_, qty)| !qty.is_zero()).zip(side)?;
            Some(TickKind::Order { change, reference, side, price, qty })
        };
        Ok(match action {
            b'A' => order(OrderChange::Add),
            b'C' => order(OrderChange::Reduce),
            b'M' => order(OrderChange::Modify),
            b'F' => order(OrderChange::Execute),
            // A trade's side is the aggressor's.
            b'T' => trade.map(|(price, qty)| TickKind::Print {
                price,
                qty,
                resting: side.map(Side::contra),
            }),
            b'R' => Some(TickKind::Clear),
            b'N' => Some(TickKind::Nothing),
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

impl PendingTrade {
    fn flush(&mut self, table: &TableReader, file: &mut FileReader) -> Result<(), Error> {
        let Some((key, time, print)) = self.unmatched.take() else { return Ok(()) };
        match file.row(table, FileContent::Orders, key)? {
            Some(row) => row.again().in_sequence(time, print),
            None => Ok(()),
        }
    }

    /// What is left of a row once the shares that a fill has taken are not taken a second time.
    fn net(&mut self, kind: TickKind) -> TickKind {
        let TickKind::Order { change, reference, side, price, qty } = kind else { return kind };
        if change == OrderChange::Execute && self.fills.len() < MAX_FILLS {
            self.fills.push((reference, qty));
        }
        let filled = self.fills.iter().position(|&(order, _)| order == reference);
        match filled.filter(|_| change == OrderChange::Reduce).map(|at| self.fills.remove(at).1) {
            Some(filled) if filled >= qty => TickKind::Nothing,
            Some(filled) => TickKind::Order { change, reference, side, price, qty: qty - filled },
            None => kind,
        }
    }
}
