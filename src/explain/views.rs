//! The protocol's pictures of orders and markets, drawn from the engine and the ledger.

use std::collections::BTreeSet;

use super::visibility::Visibility;
use crate::floor::FloorState;
use crate::floor::ledger::{LogRecord, OrderClass};
use crate::market::{OrderId, OrderView, Qty, SeatId, Side, Status, SymbolId};
use crate::protocol::{Cross, Depth, Market, Order};

/// A floor, and the link that is looking at it.
#[derive(Clone, Copy)]
pub struct Viewer<'a> {
    pub state: &'a FloorState,
    pub seats: &'a [SeatId],
    pub visibility: Visibility,
}

impl<'a> Viewer<'a> {
    /// The seats whose affairs it may see.
    pub fn seen_seats(self) -> Vec<SeatId> {
        match self.visibility {
            Visibility::Own => self.seats.to_vec(),
            Visibility::All => self.state.ledger.people().map(|account| account.seat.id).collect(),
        }
    }

    /// What is remembered of those seats' day, oldest first.
    pub fn records(self, keep: impl Fn(&LogRecord) -> bool) -> Vec<&'a LogRecord> {
        let ledger = &self.state.ledger;
        let logs = self.seen_seats().into_iter().flat_map(|seat| ledger.account(seat).log.iter());
        let mut records: Vec<&LogRecord> =
            logs.chain(ledger.news.iter()).filter(|record| keep(record)).collect();
        records.sort_unstable_by_key(|record| record.n);
        records
    }

    /// Those of people's orders that are open, oldest first.
    pub fn orders(self, ids: BTreeSet<OrderId>) -> Vec<Order> {
        let open = self.state.engine.orders_among(ids, self.visibility.sees_place());
        open.map(|view| order(self.state, view, self.visibility)).collect()
    }

    /// Its seats' orders in a symbol. If it sees all, every seat's, the crowd's included.
    pub fn orders_in(self, symbol: SymbolId) -> Vec<Order> {
        let FloorState { engine, ledger, .. } = self.state;
        if self.visibility == Visibility::All {
            let book = engine.orders(symbol).into_iter();
            return book.map(|view| order(self.state, view, Visibility::All)).collect();
        }
        let own = self.seats.iter().flat_map(|&seat| ledger.account(seat).orders_in(symbol));
        self.orders(own.collect())
    }

    /// Auction interest includes reserve, so the DMM sees it only once the auction is near: while
    /// the symbol is not trading, and for the last ten minutes.
    pub fn sees_auction(self, symbol: SymbolId) -> bool {
        let (security, now) = (self.state.ledger.security(symbol), self.state.ledger.now);
        let near =
            security.status != Status::Open || now >= self.state.ledger.bell.on_close_cutoff();
        self.visibility == Visibility::All
            || near && security.listing.dmm.is_some_and(|dmm| self.seats.contains(&dmm))
    }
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
