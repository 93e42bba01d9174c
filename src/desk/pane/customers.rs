//! A broker's customer orders: how far each is worked, and at what price against its benchmarks.

use crate::desk::prelude::*;
use crate::protocol::{CustomerOrder, CustomerState};

/// Open ones first, oldest at the top; then the finished, latest first.
pub fn list(ctx: SeatContext) -> List {
    let is_open = |order: &&CustomerOrder| order.state == CustomerState::Open;
    let finished = ctx.customers().rev().filter(|order| !is_open(order));
    List::new(
        ctx.customers().filter(is_open).chain(finished),
        |order| RowKey::Customer(order.id),
        |order| customer_cells(order),
    )
    .titled("Customer orders", "No customer has sent an order yet.")
}

pub fn customer_cells(order: &CustomerOrder) -> Vec<GridCell> {
    let progress = match order.state {
        CustomerState::Open => {
            figures::gauge(order.filled.get(), order.qty.get(), 8, StyleId::Good)
        }
        CustomerState::Filled => Phrase::new(order.state, StyleId::Good),
        _ => Phrase::muted(order.state),
    };
    let against = |benchmark| figures::edge(order.average, benchmark, order.side);
    vec![
        GridCell::right("#", Phrase::muted(order.id)).drop_rank(5),
        GridCell::left("CUSTOMER", Phrase::plain(&order.customer).clipped(18)).drop_rank(6),
        GridCell::left("SYM", Phrase::strong(order.symbol)),
        GridCell::left("SIDE", figures::side(order.side)),
        GridCell::right("SIZE", figures::shares(order.qty)),
        GridCell::right("LIMIT", figures::price(order.limit)),
        GridCell::left("PROGRESS", progress).drop_rank(4),
        GridCell::right("FILLED", figures::shares(order.filled)),
        GridCell::right("WORKING", figures::shares(order.working)).drop_rank(1),
        GridCell::right("AVERAGE", figures::average(order.average)).drop_rank(3),
        GridCell::right("ARRIVAL", figures::price(order.arrival_price)).drop_rank(7),
        GridCell::right("VS ARR", against(order.arrival_price)).min_width(7).drop_rank(2),
        GridCell::right("VWAP", figures::average(order.vwap)).drop_rank(8),
        GridCell::right("VS VWAP", against(order.vwap)).drop_rank(3),
    ]
}
