//! The `--json` report: one object a line, each with `line` and `event`.

use std::io::{self, Write};

use compact_str::CompactString;
use serde::Serialize;

use super::book;
use super::player::LineOutcome;
use super::run::ReportContext;
use super::sentence::{Citation, citation};
use crate::market::{
    Auction, Bands, Direction, Event, Imbalance, Placing, Price, Qty, Quote, Session, Side, Status,
    Step, SymbolId, Terms, Time, Venue,
};

type OrderName = CompactString;

#[derive(Serialize)]
struct JsonLine<'a> {
    line: u64,
    #[serde(flatten)]
    record: JsonEvent<'a>,
    #[serde(flatten)]
    why: Option<Citation>,
}

/// Released names: events and fields may be added, but none renamed or removed.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[rustfmt::skip]
enum JsonEvent<'a> {
    Scenario { file: &'a str, name: &'a str },
    Expectation { held: bool, expected: &'a str, actual: &'a str },
    Book { symbol: &'a str, bid: Option<Quote>, offer: Option<Quote>, parts: Vec<JsonPart> },
    ClockHeld { time: Time },
    Accepted { id: OrderName, symbol: &'a str, seat: &'a str, #[serde(flatten)] entry: AcceptedKind },
    Rejected { id: Option<&'a str> },
    Replaced { id: OrderName, qty: Qty, price: Option<Price>, kept_place: bool },
    Priced { id: OrderName, qty: Qty, working: Option<Price>, display: Option<Price>, placing: Placing },
    Setter { id: OrderName, price: Price },
    Cancelled { id: OrderName, qty: Qty },
    Sweep { id: OrderName, qty: Qty, to: Price },
    Turn { symbol: &'a str, price: Price, step: Step, participant: &'a str, before: u16, after: Option<u16>, had: Qty, got: Qty },
    Trade { symbol: &'a str, qty: Qty, price: Price, buy: OrderName, sell: OrderName, taker: Option<Side>, step: Step },
    Routed { id: OrderName, qty: Qty, price: Price, venue: Venue },
    PassedOver { id: OrderName, price: Price, by: OrderName, wanted: Qty },
    Remark { id: OrderName },
    Resuming { symbol: &'a str },
    Due { time: Time },
    Session { session: Session },
    Status { symbol: &'a str, status: Status },
    Auction { symbol: &'a str, auction: Auction, price: Option<Price>, qty: Qty },
    Imbalance { symbol: &'a str, #[serde(flatten)] imbalance: Imbalance },
    Bands { symbol: &'a str, #[serde(flatten)] bands: Bands },
    LimitState { symbol: &'a str, on: bool },
    ShortSalePeriod { symbol: &'a str, on: bool },
    CrossAlert { id: OrderName, until: Option<Time> },
    CrossLapsed { id: OrderName },
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum AcceptedKind {
    Order(Terms),
    Cross { qty: Qty, price: Price },
}

#[derive(Serialize)]
struct JsonPart {
    id: OrderName,
    side: Side,
    marked: Direction,
    qty: Qty,
    working: Option<Price>,
    display: Option<Price>,
}

pub fn write(ctx: &ReportContext, out: &mut impl Write) -> io::Result<()> {
    let mut put = |record, why| {
        serde_json::to_writer(&mut *out, &JsonLine { line: ctx.played.line.number, record, why })?;
        out.write_all(b"\n")
    };
    match &ctx.played.outcome {
        LineOutcome::NewScenario => {
            put(JsonEvent::Scenario { file: &ctx.scenario.file, name: &ctx.scenario.name }, None)
        }
        LineOutcome::Command(_) => match ctx.clock_held_at() {
            Some(time) => put(JsonEvent::ClockHeld { time }, None),
            None => (ctx.events.iter()).try_for_each(|&it| put(record(it, ctx), citation(it))),
        },
        LineOutcome::Select(_) => Ok(()),
        LineOutcome::Book(symbol) => put(book(*symbol, ctx), None),
        LineOutcome::Expected(verdict) => {
            let (expected, actual) = (&verdict.expected, &verdict.actual);
            put(JsonEvent::Expectation { held: verdict.held, expected, actual }, None)
        }
    }
}

fn book<'a>(symbol: SymbolId, ctx: &ReportContext<'a>) -> JsonEvent<'a> {
    let bbo = ctx.engine.conditions(symbol).map(|now| now.bbo).unwrap_or_default();
    let parts = book::rows(ctx.engine, symbol).into_iter().map(|row| JsonPart {
        id: ctx.ids.label(row.id),
        side: row.terms.side(),
        marked: row.terms.side,
        qty: row.part.qty,
        working: row.part.working,
        display: row.part.display,
    });
    let symbol = ctx.ticker(symbol);
    JsonEvent::Book { symbol, bid: bbo.bid, offer: bbo.offer, parts: parts.collect() }
}

fn record<'a>(event: Event, ctx: &ReportContext<'a>) -> JsonEvent<'a> {
    let (label, ticker) = (|id| ctx.ids.label(id), |symbol| ctx.ticker(symbol));
    let accepted = |id, symbol, seat, entry| JsonEvent::Accepted {
        id: label(id),
        symbol: ticker(symbol),
        seat: ctx.seat(seat),
        entry,
    };
    match event {
        Event::Accepted { symbol, id, seat, terms } => {
            accepted(id, symbol, seat, AcceptedKind::Order(terms))
        }
        Event::CrossAccepted { symbol, id, seat, qty, price } => {
            accepted(id, symbol, seat, AcceptedKind::Cross { qty, price })
        }
        Event::Rejected { .. } => JsonEvent::Rejected { id: ctx.ids.latest() },
        Event::Replaced { order, price, kept_place, .. } => {
            JsonEvent::Replaced { id: label(order.id), qty: order.left, price, kept_place }
        }
        Event::Priced { order, qty, working, display, placing, .. } => {
            JsonEvent::Priced { id: label(order.id), qty, working, display, placing }
        }
        Event::Setter { order, price, .. } => JsonEvent::Setter { id: label(order.id), price },
        Event::Cancelled { order, qty, .. } => JsonEvent::Cancelled { id: label(order.id), qty },
        Event::Sweep { order, qty, to, .. } => JsonEvent::Sweep { id: label(order.id), qty, to },
        Event::Turn(turn) => JsonEvent::Turn {
            symbol: ticker(turn.symbol),
            price: turn.price,
            step: turn.step,
            participant: ctx.participant(turn.participant, turn.symbol),
            before: turn.before,
            after: turn.after,
            had: turn.had,
            got: turn.got,
        },
        Event::Trade(trade) => JsonEvent::Trade {
            symbol: ticker(trade.symbol),
            qty: trade.qty,
            price: trade.price,
            buy: label(trade.buy.id),
            sell: label(trade.sell.id),
            taker: trade.taker,
            step: trade.step,
        },
        Event::Routed { order, qty, price, venue, .. } => {
            JsonEvent::Routed { id: label(order.id), qty, price, venue }
        }
        Event::PassedOver { cco, price, by, wanted, .. } => {
            JsonEvent::PassedOver { id: label(cco.id), price, by: label(by), wanted }
        }
        Event::Remark { order, .. } => JsonEvent::Remark { id: label(order.id) },
        Event::Resuming { symbol } => JsonEvent::Resuming { symbol: ticker(symbol) },
        Event::Due(time) => JsonEvent::Due { time },
        Event::Session(session) => JsonEvent::Session { session },
        Event::Status { symbol, status } => JsonEvent::Status { symbol: ticker(symbol), status },
        Event::Auctioned { symbol, auction, price, qty } => {
            JsonEvent::Auction { symbol: ticker(symbol), auction, price, qty }
        }
        Event::Imbalance { symbol, imbalance } => {
            JsonEvent::Imbalance { symbol: ticker(symbol), imbalance }
        }
        Event::Bands { symbol, bands } => JsonEvent::Bands { symbol: ticker(symbol), bands },
        Event::LimitState { symbol, on } => JsonEvent::LimitState { symbol: ticker(symbol), on },
        Event::ShortSalePeriod { symbol, on } => {
            JsonEvent::ShortSalePeriod { symbol: ticker(symbol), on }
        }
        Event::CrossAlert { id, until, .. } => JsonEvent::CrossAlert { id: label(id), until },
        Event::CrossLapsed { id, .. } => JsonEvent::CrossLapsed { id: label(id) },
    }
}
