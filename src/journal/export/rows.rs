//! Folds a day's entries into rows: one for each order, each fill and each position.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use super::table::{ExportTable, TableWriter};
use super::{ExportError, ExportScope, ExportedDay};
use crate::explain::{Visibility, story};
use crate::floor::entry::{Entry, EntryKind, FillDetails, Origin, PurgeReason, RetentionClass};
use crate::floor::ledger::{Execution, FillRoute, OpenOrder, OrderClass, OrderLabel};
use crate::journal::JournalReader;
use crate::market::{
    Event, OrderId, Qty, Reason, Rule, SeatId, Side, Step, SymbolId, Terms, Ticker, Time,
};
use crate::protocol::{ExportFormat, RequestKind, SeatName, TradeId};

/// An order's row is written when it ends, so that only open orders are held in memory.
pub fn write(
    reader: &JournalReader,
    day: &ExportedDay,
    selection: &ExportScope,
    table: Option<ExportTable>,
    format: ExportFormat,
    out: impl Write,
) -> Result<(), ExportError> {
    let out = TableWriter::new(out, table, format)?;
    let mut builder = RowBuilder { day, selection, table, out, open: BTreeMap::new() };
    if table != Some(ExportTable::Positions) {
        for entry in reader.entries(day.stored.first..=day.stored.last, RetentionClass::Floor) {
            builder.entry(&entry?)?;
        }
    }
    while let Some((id, order)) = builder.open.pop_first() {
        builder.order(id, &order, "open", None)?;
    }
    for position in &selection.positions {
        let names = (position.seat, position.symbol);
        builder.row(ExportTable::Positions, day.time, names, json!(position))?;
    }
    Ok(builder.out.finish()?)
}

type Names = (SeatName, Ticker);

struct RowBuilder<'a, W: Write> {
    day: &'a ExportedDay,
    selection: &'a ExportScope,
    table: Option<ExportTable>,
    out: TableWriter<W>,
    open: BTreeMap<OrderId, OpenOrder>,
}

fn type_of(kind: OrderClass, terms: &Terms) -> String {
    OrderLabel::of(kind, terms).to_string()
}

fn terms_cells(kind: OrderClass, terms: &Terms) -> Value {
    let words = terms.modifiers().join(" ");
    let side = (kind != OrderClass::Cross).then_some(terms.side);
    json!({ "side": side, "qty": terms.qty, "price": terms.price, "type": type_of(kind, terms), "words": words })
}

pub fn merged(mut cells: Value, more: Value) -> Value {
    if let (Value::Object(cells), Value::Object(more)) = (&mut cells, more) {
        cells.extend(more);
    }
    cells
}

impl<W: Write> RowBuilder<'_, W> {
    fn row(
        &mut self,
        table: ExportTable,
        time: Time,
        names: Names,
        cells: Value,
    ) -> io::Result<()> {
        let (seat, symbol) = names;
        let wanted = self.table.is_none_or(|only| only == table)
            && self.selection.symbol.is_none_or(|only| only == symbol);
        let common = json!({ "date": self.day.stored.name.date, "time": time, "seat": seat, "symbol": symbol });
        if wanted { self.out.write(table, merged(cells, common)) } else { Ok(()) }
    }

    /// The seat's name, if it is one of those wanted.
    fn seat(&self, seat: SeatId) -> Option<SeatName> {
        self.day.seats.get(seat.index()).copied().filter(|_| self.selection.seats.contains(&seat))
    }

    fn names(&self, seat: SeatId, symbol: SymbolId) -> Option<Names> {
        self.seat(seat).zip(self.day.tickers.get(symbol.index()).copied())
    }

    fn entry(&mut self, entry: &Entry) -> io::Result<()> {
        let origin = match entry.kind {
            EntryKind::Command(_, origin) => origin,
            EntryKind::Rebuilt { .. } => Origin::Purge(PurgeReason::Unrestored),
            EntryKind::Refused { seat, reference, ref request, cause } => {
                let (symbol, kind, terms, parent) = match *request {
                    RequestKind::Order { symbol, terms, parent } => {
                        (symbol, OrderClass::Order, terms, parent)
                    }
                    RequestKind::Cross { symbol, qty, price } => {
                        (symbol, OrderClass::Cross, Terms::limit(Side::Buy, qty, price), None)
                    }
                    _ => return Ok(()),
                };
                let outcome = json!({
                    "ref": reference, "parent": parent, "status": "rejected", "filled": 0,
                    "reason": cause.to_string(), "rule": cause.rule(),
                });
                let Some(seat) = self.seat(seat) else { return Ok(()) };
                let cells = merged(terms_cells(kind, &terms), outcome);
                return self.row(ExportTable::Orders, entry.time, (seat, symbol), cells);
            }
            _ => return Ok(()),
        };
        let (mut time, mut trade) = (entry.time, entry.trade.unwrap_or_default());
        for event in &entry.events {
            match *event {
                Event::Due(due) => time = due,
                Event::Accepted { .. } | Event::CrossAccepted { .. } => {
                    let opened = OpenOrder::opened(event, origin, time);
                    self.open.extend(opened.filter(|(_, order)| {
                        order.kind != OrderClass::Auto && self.selection.seats.contains(&order.seat)
                    }));
                }
                Event::Replaced { order, price, .. } => {
                    if let Some(open) = self.open.get_mut(&order.id) {
                        (open.terms.qty, open.terms.price) =
                            (open.filled.shares() + order.left, price);
                    }
                }
                Event::Cancelled { order, reason, .. } if order.left.is_zero() => {
                    let why = origin
                        .purge(reason)
                        .map_or_else(|| reason.to_string(), |purge| purge.to_string());
                    if let Some(open) = self.open.remove(&order.id) {
                        self.order(order.id, &open, "cancelled", Some((why, reason.rule())))?;
                    }
                }
                _ if event.is_fill() => {
                    self.fills(event, trade, time, &entry.fills)?;
                    trade = TradeId(trade.0 + 1);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn fills(
        &mut self,
        event: &Event,
        trade: TradeId,
        time: Time,
        details: &[FillDetails],
    ) -> io::Result<()> {
        for (seat, id, execution) in Execution::of(event, trade, details) {
            let Execution { side, qty, price, left, route, fee, nbbo, .. } = execution;
            let nbbo = nbbo.unwrap_or_default();
            let Some(names) = event.symbol().and_then(|it| self.names(seat, it)) else { continue };
            let unknown =
                if id == OrderId::PRINCIPAL { OrderClass::Principal } else { OrderClass::Auto };
            let (kind, terms, parent) = (self.open.get(&id))
                .map_or((unknown, Terms::limit(side, qty, price), None), |open| {
                    (open.kind, open.terms, open.parent)
                });
            let route = Visibility::Own.route(route, seat);
            let (how, rule) = story::how(&terms, kind, route, Visibility::Own, self.day.allocation);
            let cells = json!({
                "id": id, "side": side, "qty": qty, "price": price, "type": type_of(kind, &terms), "trade": trade,
                "parent": parent, "left": left, "step": route.step(), "venue": route.venue(), "reason": how, "rule": rule,
                "liquidity": route.liquidity(), "fee": fee, "national_bid": nbbo.bid, "national_offer": nbbo.offer,
            });
            self.row(ExportTable::Fills, time, names, cells)?;
            // A cross is both sides of its trade, and one order.
            if route == FillRoute::Allocated(Step::Cross) && side.side() == Side::Buy {
                continue;
            }
            self.open.entry(id).and_modify(|open| open.filled.add(qty, price));
            if left == Qty::ZERO
                && let Some(open) = self.open.remove(&id)
            {
                self.order(id, &open, "filled", None)?;
            }
        }
        Ok(())
    }

    fn order(
        &mut self,
        id: OrderId,
        order: &OpenOrder,
        status: &str,
        why: Option<(String, Rule)>,
    ) -> io::Result<()> {
        let Some(names) = self.names(order.seat, order.symbol) else { return Ok(()) };
        let (reason, rule) = why.unzip();
        let outcome = json!({
            "id": id, "ref": order.reference, "parent": order.parent, "status": status,
            "filled": order.filled.shares(), "average": order.filled.average(), "reason": reason, "rule": rule,
        });
        let cells = merged(terms_cells(order.kind, &order.terms), outcome);
        self.row(ExportTable::Orders, order.entered, names, cells)
    }
}
