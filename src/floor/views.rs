//! The protocol's pictures of orders and markets, drawn from the engine and the ledger.

use std::collections::BTreeSet;

use super::ledger::{Kind, Ledger, Moment};
use super::sight::Sight;
use super::state::State;
use crate::market::{AuctionTable, OrderId, OrderView, Qty, SeatId, Side, Status, SymbolId, Time};
use crate::protocol::{Cross, Depth, Market, Order};

impl State {
    /// Those of people's orders that are open, oldest first, with the places that `sight` may see.
    pub fn views(&self, ids: impl IntoIterator<Item = OrderId>, sight: Sight) -> Vec<OrderView> {
        self.engine.orders_among(BTreeSet::from_iter(ids), sight.sees_place()).collect()
    }

    pub fn orders(&self, ids: impl IntoIterator<Item = OrderId>, sight: Sight) -> Vec<Order> {
        self.views(ids, sight).into_iter().map(|view| self.dress(view, sight)).collect()
    }

    /// Every seat's orders in a symbol, the crowd's included.
    pub fn book(&self, symbol: SymbolId) -> Vec<Order> {
        self.engine.orders(symbol).into_iter().map(|view| self.dress(view, Sight::All)).collect()
    }

    pub fn dress(&self, view: OrderView, sight: Sight) -> Order {
        let OrderView { id, seat, symbol, terms, open, parts, ineligible, discretion } =
            sight.order(view);
        let working = self.ledger.orders.get(&id);
        Order {
            id,
            seat: self.ledger.account(seat).name,
            symbol: self.ledger.ticker(symbol),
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
            auto: working.is_some_and(|working| working.kind == Kind::Auto),
        }
    }

    pub fn cross(&self, id: OrderId) -> Option<Cross> {
        let symbol = self.ledger.orders.get(&id)?.symbol;
        let cross = self.engine.cross(id)?;
        Some(Cross {
            id,
            seat: self.ledger.account(cross.seat).name,
            symbol: self.ledger.ticker(symbol),
            qty: cross.qty,
            price: cross.price,
            alerted: cross.alerted,
            until: cross.until,
        })
    }

    pub fn market(&self, symbol: SymbolId) -> Option<Market> {
        let security = self.ledger.security(symbol);
        let due = security.auction_due(self.ledger.session);
        Some(Market {
            symbol: security.listing.ticker,
            conditions: self.engine.conditions(symbol)?,
            totals: security.totals(),
            waiting_since: due.filter(|&due| due <= self.ledger.now),
        })
    }

    pub fn depth(&self, symbol: SymbolId) -> Depth {
        let side = |side| self.engine.depth(symbol, side).take(Depth::LEVELS).collect();
        Depth {
            symbol: self.ledger.ticker(symbol),
            bids: side(Side::Buy),
            offers: side(Side::Sell),
        }
    }

    /// Auction interest includes reserve, so the DMM sees it only once the auction is near: while
    /// the symbol is not trading, and from 15:50.
    pub fn shows_auction(&self, symbol: SymbolId, seats: &[SeatId], sight: Sight) -> bool {
        let security = self.ledger.security(symbol);
        let near = security.status != Status::Open || self.ledger.now >= Time::ON_CLOSE_CUTOFF;
        sight == Sight::All || near && security.listing.dmm.is_some_and(|dmm| seats.contains(&dmm))
    }

    pub fn auction(
        &self,
        symbol: SymbolId,
        seats: &[SeatId],
        sight: Sight,
    ) -> Option<AuctionTable> {
        self.shows_auction(symbol, seats, sight).then(|| self.engine.auction_table(symbol))?
    }
}

impl Ledger {
    /// The seats whose affairs a link may see.
    pub fn seen_by(&self, seats: &[SeatId], sight: Sight) -> Vec<SeatId> {
        match sight {
            Sight::Own => seats.to_vec(),
            Sight::All => self.people().map(|account| account.seat.id).collect(),
        }
    }

    /// What is remembered of these seats' day, oldest first.
    pub fn moments(&self, seats: &[SeatId], keep: impl Fn(&Moment) -> bool) -> Vec<&Moment> {
        let logs = seats.iter().flat_map(|&seat| self.account(seat).log.iter());

        let mut moments: Vec<&Moment> =
            logs.chain(self.news.iter()).filter(|moment| keep(moment)).collect();
        moments.sort_unstable_by_key(|moment| moment.n);
        moments
    }
}
