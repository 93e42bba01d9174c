//! A broker's customer orders: how far each is worked, and at what price against its benchmarks.

use crate::desk::paint::{Cell, List, Phrase, figures};
use crate::desk::state::{RowKey, Scene};
use crate::desk::theme::Ink;
use crate::protocol::{CustomerOrder, CustomerState};

/// Open ones first, oldest at the top; then the finished, latest first.
pub fn list(scene: Scene) -> List {
    let is_open = |order: &&CustomerOrder| order.state == CustomerState::Open;
    let finished = scene.customers().rev().filter(|order| !is_open(order));
    List::new(
        scene.customers().filter(is_open).chain(finished),
        |order| RowKey::Customer(order.id),
        |order| customer_cells(order),
    )
    .titled("Customer orders", "No customer has sent an order yet.")
}

pub fn customer_cells(order: &CustomerOrder) -> Vec<Cell> {
    let progress = match order.state {
        CustomerState::Open => figures::gauge(order.filled.get(), order.qty.get(), 8, Ink::Good),
        CustomerState::Filled => Phrase::of(order.state, Ink::Good),
        _ => Phrase::of(order.state, Ink::Muted),
    };
    let against = |benchmark| figures::edge(order.average, benchmark, order.side);
    vec![
        Cell::right("#", Phrase::of(order.id, Ink::Muted)).spare(5),
        Cell::left("CUSTOMER", Phrase::plain(&order.customer).clipped(18)).spare(6),
        Cell::left("SYM", Phrase::of(order.symbol, Ink::Strong)),
        Cell::left("SIDE", figures::side(order.side)),
        Cell::right("SIZE", figures::shares(order.qty)),
        Cell::right("LIMIT", figures::price(Some(order.limit))),
        Cell::left("PROGRESS", progress).spare(4),
        Cell::right("FILLED", figures::shares(order.filled)),
        Cell::right("WORKING", figures::shares(order.working)).spare(1),
        Cell::right("AVERAGE", figures::average(order.average)).spare(3),
        Cell::right("ARRIVAL", figures::price(order.arrival_price)).spare(7),
        Cell::right("VS ARR", against(order.arrival_price)).least(7).spare(2),
        Cell::right("VWAP", figures::average(order.vwap)).spare(8),
        Cell::right("VS VWAP", against(order.vwap)).spare(3),
    ]
}
