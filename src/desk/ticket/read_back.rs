//! A request said in one sentence: before it is sent, and again when it is answered.

use crate::desk::prelude::*;
use crate::market::{Auction, Direction, OrderId, OrderType, Price, Terms, Ticker, Words};
use crate::protocol::RequestKind;

/// With no full stop. Empty for a request that does not trade.
pub fn read_back(mirror: &Mirror, request: &RequestKind) -> String {
    match *request {
        RequestKind::Order { symbol, terms, parent } => {
            let customer = parent.and_then(|parent| mirror.customers.get(&parent));
            order(symbol, &terms) + &optional(", for ", customer.map(|order| &order.customer))
        }
        RequestKind::Cancel { id } => format!("Cancel {}", named(mirror, id)),
        RequestKind::Replace { id, qty, total, price } => {
            let old = mirror.order(id);
            let filled = old.map(|old| old.filled).unwrap_or_default();
            let open =
                total.map(|total| total.saturating_sub(filled)).or(qty).or(old.map(|old| old.open));
            let price = price.or(old.and_then(|old| old.terms.price));
            let open = open.unwrap_or_default().grouped();
            let text = format!("Change {} to {open} {}", named(mirror, id), at(price));
            match total.filter(|_| !filled.is_zero()) {
                Some(total) => {
                    format!("{text}: {} in all, less {} filled", total.grouped(), filled.grouped())
                }
                None => text,
            }
        }
        RequestKind::CancelAll { symbol: Some(symbol) } => {
            format!("Cancel every order in {symbol}")
        }
        RequestKind::CancelAll { symbol: None } => "Cancel every order".into(),
        RequestKind::Open { symbol, price } => {
            let table = mirror.symbol(symbol).and_then(|symbol| symbol.auction.as_ref());
            let reopens = table.is_some_and(|table| table.auction == Auction::Reopening);
            let verb = if reopens { "Reopen" } else { "Open" };
            format!("{verb} {symbol}{}", optional(" at ", price))
        }
        RequestKind::Close { symbol, price } => {
            format!("Close {symbol}{}", optional(" at ", price))
        }
        RequestKind::Cross { symbol, qty, price } => {
            format!("Cross {} {symbol} at {price}", qty.grouped())
        }
        RequestKind::Print { id } => format!("Print {}", named(mirror, id)),
        RequestKind::Decline { parent } => format!("Hand back customer order #{parent}"),
        _ => String::new(),
    }
}

fn at(price: Option<Price>) -> String {
    price.map_or("at the market".into(), |price| format!("at {price}"))
}

fn named(mirror: &Mirror, id: OrderId) -> String {
    match (mirror.order(id), mirror.crosses.get(&id)) {
        (Some(order), _) => {
            let (side, open) = (order.terms.side, order.open.grouped());
            format!("order {id} ({side} {open} {} {})", order.symbol, at(order.terms.price))
        }
        (_, Some(cross)) => {
            format!("cross {id} ({} {} at {})", cross.qty.grouped(), cross.symbol, cross.price)
        }
        _ => format!("order {id}"),
    }
}

fn order(symbol: Ticker, terms: &Terms) -> String {
    let verb = match terms.side {
        Direction::Buy => "Buy",
        Direction::Sell => "Sell",
        Direction::Short => "Sell short",
        Direction::Exempt => "Sell short exempt",
    };
    let kind = terms.order_type();
    let price = match terms.price {
        Some(limit) if kind.is_pegged() || matches!(kind, OrderType::Mpl | OrderType::LastPeg) => {
            format!("with a limit of {limit}")
        }
        price => at(price),
    };
    let mut clauses = vec![format!("{verb} {} {symbol} {price}", terms.qty.grouped())];
    clauses.push(kind.to_string());
    let extra = terms.words - kind.words();
    if kind == OrderType::Cco && !extra.contains(Words::PARTIAL) {
        clauses.push("not partial".into());
    }
    clauses.extend(terms.show.map(|show| format!("showing {}", show.grouped())));
    clauses.extend(terms.mts.map(|mts| format!("at least {}", mts.grouped())));
    clauses.extend(extra.iter_names().map(|(name, word)| {
        match word {
            Words::PARTIAL => "partial",
            Words::NR => "not routed",
            Words::YIELD => "yielding",
            Words::EACH => "from each order",
            _ => name,
        }
        .into()
    }));
    clauses.join(", ")
}
