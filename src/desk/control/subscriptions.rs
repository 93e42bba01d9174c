//! Subscribes to what the screen may show, and to no more.

use rustc_hash::FxHashSet;

use crate::desk::prelude::*;
use crate::market::Ticker;
use crate::protocol::Topic;

/// With this many symbols or fewer, we subscribe to the depth of all, so that switching is instant.
const SMALL_FLOOR: usize = 12;
/// How many rows either side of the selected symbol are kept up to date.
const NEARBY: usize = 40;
/// The limit on symbols where the seat has a position or an order. A subscription is one message,
/// which holds about 3,000 tickers.
const HELD: usize = 400;

pub fn update_subscriptions(state: &mut DeskState, panes: &[Panes; 2]) {
    let mut wanted = FxHashSet::default();
    for (desk, panes) in View::DESKS.into_iter().zip(panes) {
        if let Some((ctx, list)) = state.context_in(desk).zip(panes[PaneId::Symbols].as_list()) {
            add_wanted(ctx, &list.rows(ctx), &mut wanted);
        }
    }
    let dropped = state.outbox.subscribe_to(wanted);
    if let Some(mirror) = &mut state.mirror {
        dropped.into_iter().for_each(|symbol| mirror.forget_market(symbol));
    }
}

fn add_wanted(ctx: SeatContext, symbol_list: &List, wanted: &mut FxHashSet<(Ticker, Topic)>) {
    let at = symbol_list.position(ctx.selection.symbol.map(RowKey::Symbol)).unwrap_or(0);
    let nearby = symbol_list.keys().into_iter().skip(at.saturating_sub(NEARBY)).take(2 * NEARBY);
    let nearby =
        nearby.filter_map(|key| if let RowKey::Symbol(it) = key { Some(it) } else { None });
    let (mirror, seat) = (ctx.mirror, ctx.seat.name);
    let assigned = |symbol: &SymbolState| symbol.is_assigned_to(ctx.seat);
    let held = mirror.symbols.iter().filter(|symbol| {
        assigned(symbol)
            || symbol.position(seat).is_some()
            || symbol.orders_of(seat).next().is_some()
    });
    let held =
        held.map(SymbolState::ticker).chain(ctx.customers().map(|order| order.symbol)).take(HELD);
    let is_small = mirror.symbols.len() <= SMALL_FLOOR;
    let small = mirror.symbols.iter().map(SymbolState::ticker).filter(|_| is_small);
    for ticker in nearby.chain(held).chain(small).chain(ctx.selection.symbol) {
        let selected = ctx.selection.symbol == Some(ticker);
        let topics = Topic::all().into_iter().filter(|topic| match topic {
            Topic::Market | Topic::Chart | Topic::Tape => true,
            Topic::Depth => selected || is_small,
            Topic::Orders if mirror.floor.sees_all => selected,
            Topic::Orders | Topic::Stats => ctx.seat.role.trades(),
            Topic::Auction => mirror.symbol(ticker).is_some_and(assigned),
        });
        wanted.extend(topics.map(|topic| (ticker, topic)));
    }
}
