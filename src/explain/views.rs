//! The protocol's pictures of orders and markets, drawn from the engine and the ledger.

use std::collections::BTreeSet;

use super::visibility::Visibility;
use crate::floor::FloorState;
use crate::floor::ledger::{Ledger, LogRecord, OrderClass};
use crate::market::{AuctionTable, OrderId, OrderView, Qty, SeatId, Side, Status, SymbolId};
use crate::protocol::{Cross, Depth, Market, Order};

/// Those of people's orders that are open, oldest first, with the places that `sight` may see.
pub fn order_views(
    state: &FloorState,
    ids: impl IntoIterator<Item = OrderId>,
    visibility: Visibility,
) -> Vec<OrderView> {
    state.engine.orders_among(BTreeSet::from_iter(ids), visibility.sees_place()).collect()
}

pub fn orders(
    state: &FloorState,
    ids: impl IntoIterator<Item = OrderId>,
    visibility: Visibility,
) -> Vec<Order> {
    order_views(state, ids, visibility)
        .into_iter()
        .map(|view| order(state, view, visibility))
        .collect()
}

/// Every seat's orders in a symbol, the crowd's included.
pub fn book(state: &FloorState, symbol: SymbolId) -> Vec<Order> {
    state
        .engine
        .orders(symbol)
        .into_iter()
        .map(|view| order(state, view, Visibility::All))
        .collect()
}

/// An order as it is sent to a link.
pub fn order(state: &FloorState, view: OrderView, visibility: Visibility) -> Order {
    let OrderView { id, seat, symbol, terms, open, parts, ineligible, discretion } =
        visibility.order(view);
    let working = state.ledger.orders.get(&id);
    Order {
        id,
        seat: state.ledger.account(seat).name,
        symbol: state.ledger.ticker(symbol),
        reference: working.and_then(|working| working.reference),
        entered: working.map(|working| working.entered.whole_second()),
        terms,
        open,
        filled: working.map_or(Qty::ZERO, |working| working.filled.shares()),
        average: working.and_then(|working| working.filled.average()),
        parts,
        ineligible,
        discretion,
        parent: working.and_then(|working| working.parent),
        auto: working.is_some_and(|working| working.kind == OrderClass::Auto),
    }
}

pub fn cross(state: &FloorState, id: OrderId) -> Option<Cross> {
    let symbol = state.ledger.orders.get(&id)?.symbol;
    let cross = state.engine.cross(id)?;
    Some(Cross {
        id,
        seat: state.ledger.account(cross.seat).name,
        symbol: state.ledger.ticker(symbol),
        qty: cross.qty,
        price: cross.price,
        alerted: cross.alerted,
        until: cross.until,
    })
}

pub fn market(state: &FloorState, symbol: SymbolId) -> Option<Market> {
    let security = state.ledger.security(symbol);
    let due = state.ledger.auction_due(symbol);
    Some(Market {
        symbol: security.listing.ticker,
        conditions: state.engine.conditions(symbol)?,
        totals: security.totals(),
        waiting_since: due.filter(|&due| due <= state.ledger.now),
    })
}

pub fn depth(state: &FloorState, symbol: SymbolId) -> Depth {
    let side = |side| state.engine.depth(symbol, side).take(Depth::LEVELS).collect();
    Depth { symbol: state.ledger.ticker(symbol), bids: side(Side::Buy), offers: side(Side::Sell) }
}

/// Auction interest includes reserve, so the DMM sees it only once the auction is near: while
/// the symbol is not trading, and for the last ten minutes.
pub fn shows_auction(
    state: &FloorState,
    symbol: SymbolId,
    seats: &[SeatId],
    visibility: Visibility,
) -> bool {
    let security = state.ledger.security(symbol);
    let near =
        security.status != Status::Open || state.ledger.now >= state.ledger.bell.on_close_cutoff();
    visibility == Visibility::All
        || near && security.listing.dmm.is_some_and(|dmm| seats.contains(&dmm))
}

pub fn auction(
    state: &FloorState,
    symbol: SymbolId,
    seats: &[SeatId],
    visibility: Visibility,
) -> Option<AuctionTable> {
    shows_auction(state, symbol, seats, visibility).then(|| state.engine.auction_table(symbol))?
}

/// The seats whose affairs a link may see.
pub fn seen_by(ledger: &Ledger, seats: &[SeatId], visibility: Visibility) -> Vec<SeatId> {
    match visibility {
        Visibility::Own => seats.to_vec(),
        Visibility::All => ledger.people().map(|account| account.seat.id).collect(),
    }
}

/// What is remembered of these seats' day, oldest first.
pub fn records<'a>(
    ledger: &'a Ledger,
    seats: &[SeatId],
    keep: impl Fn(&LogRecord) -> bool,
) -> Vec<&'a LogRecord> {
    let logs = seats.iter().flat_map(|&seat| ledger.account(seat).log.iter());

    let mut records: Vec<&LogRecord> =
        logs.chain(ledger.news.iter()).filter(|record| keep(record)).collect();
    records.sort_unstable_by_key(|record| record.n);
    records
}
