//! The shares that people have taken from a feed's orders and away quotes.
//!
//! A recording goes on showing those shares, since nobody took them on the day. Its feed must know of
//! them, or it would offer them again.

use rustc_hash::FxHashMap;

use crate::market::{Event, OrderId, Qty, Quote, SeatId, Side, SymbolId, Venue};

/// Each is kept until the feed asks for it, or else for the day.
#[derive(Default)]
pub struct Takes {
    orders: FxHashMap<OrderId, Qty>,
    routed: FxHashMap<SymbolId, Vec<RoutedTake>>,
}

pub struct RoutedTake {
    pub venue: Venue,
    /// The side of the venue's quote.
    pub side: Side,
    pub shares: Quote,
}

impl Takes {
    pub fn record(&mut self, event: &Event, is_person: impl Fn(SeatId) -> bool) {
        match *event {
            Event::Trade(trade) if is_person(trade.buy.seat) != is_person(trade.sell.seat) => {
                let feeds = if is_person(trade.buy.seat) { trade.sell } else { trade.buy };
                *self.orders.entry(feeds.id).or_default() += trade.qty;
            }
            Event::Routed { symbol, order, qty, price, venue, .. } if is_person(order.seat) => {
                let (side, shares) = (order.side.side().contra(), Quote { price, qty });
                self.routed.entry(symbol).or_default().push(RoutedTake { venue, side, shares });
            }
            _ => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.orders.is_empty() && self.routed.is_empty()
    }

    /// What has been taken from an order since this was last asked.
    pub fn drain_order(&mut self, id: OrderId) -> Qty {
        if self.orders.is_empty() { Qty::ZERO } else { self.orders.remove(&id).unwrap_or_default() }
    }

    /// The same for a symbol's away quotes.
    pub fn drain_routed(&mut self, symbol: SymbolId) -> Vec<RoutedTake> {
        self.routed.remove(&symbol).unwrap_or_default()
    }
}
