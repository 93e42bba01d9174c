//! A symbol's book and quotes as the language lists them.

use std::fmt::{self, Display};

use crate::engine::Engine;
use crate::market::{OrderId, PartView, Price, Qty, Quote, SeatId, SymbolId, Terms};

pub struct BookRow {
    pub id: OrderId,
    pub seat: SeatId,
    pub terms: Terms,
    pub part: PartView,
}

/// Bids, then offers; each from the best working price, step by step, then oldest order first.
pub fn rows(engine: &Engine, symbol: SymbolId) -> Vec<BookRow> {
    let mut rows = Vec::new();
    for order in engine.orders(symbol) {
        let row = |&part| BookRow { id: order.id, seat: order.seat, terms: order.terms, part };
        rows.extend(order.parts.iter().map(row));
    }
    rows.sort_by_key(|BookRow { terms, part, .. }| {
        let distance = part.working.map_or(i64::MAX, |at| -at.micros() * terms.side().sign());
        (terms.side(), distance, part.place.map(|place| place.step))
    });
    rows
}

pub fn price_text(price: Option<Price>) -> String {
    price.map_or("-".into(), |price| price.to_string())
}

/// One side of a quote as the language writes it: `10.05x300`, `10.05` or `-`.
#[derive(Debug)]
pub struct QuoteText(pub Option<(Price, Option<Qty>)>);

impl From<Option<Quote>> for QuoteText {
    fn from(quote: Option<Quote>) -> QuoteText {
        QuoteText(quote.map(|quote| (quote.price, Some(quote.qty))))
    }
}

impl Display for QuoteText {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Some((price, Some(qty))) => write!(f, "{price}x{qty}"),
            Some((price, None)) => write!(f, "{price}"),
            None => f.write_str("-"),
        }
    }
}
