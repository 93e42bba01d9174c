//! Keeps the selection sound and the subscriptions in step with what the screen may show.

use rustc_hash::FxHashSet;

use crate::desk::state::{Pane, RowKey, SeatContext, SymbolState, View};
use crate::desk::{Desk, pane};
use crate::market::Ticker;
use crate::protocol::Topic;

/// On a floor of so few symbols all are watched in depth, so that none has to be waited for.
const SMALL_FLOOR: usize = 12;
/// How many rows either side of the selected symbol are kept up to date.
const NEARBY: usize = 40;
/// The most symbols that are watched because the seat has something in them.
const HELD: usize = 400;

impl Desk {
    pub(in crate::desk) fn settle(&mut self) {
        let mut wanted = FxHashSet::default();
        for desk in View::DESKS {
            if let Some(ctx) = self.context_at(desk).filter(|ctx| ctx.post.symbol.is_none()) {
                let first = ctx.symbols().next().map(SymbolState::ticker);
                self.posts[desk as usize].symbol = first;
            }
            if let Some(ctx) = self.context_at(desk) {
                want(ctx, &mut wanted);
            }
        }
        let let_go = self.outbox.watch(wanted);
        if let Some(mirror) = &mut self.mirror {
            let_go.into_iter().for_each(|symbol| mirror.forget_market(symbol));
        }

        let (panes, selected) = (self.panes(), self.post().symbol);
        if let Some(&first) = panes.first().filter(|_| !panes.contains(&self.pane())) {
            self.focus[self.view as usize] = first;
        }
        self.notices.flagged.retain(|&symbol| Some(symbol) != selected);
    }
}

fn want(ctx: SeatContext, wanted: &mut FxHashSet<(Ticker, Topic)>) {
    let (mirror, seat) = (ctx.mirror, ctx.seat.name);
    let assigned = |symbol: &SymbolState| symbol.trader(ctx.seat).assigned;
    let held = mirror.symbols.iter().filter(|symbol| {
        assigned(symbol)
            || symbol.position(seat).is_some()
            || symbol.orders_of(seat).next().is_some()
    });
    let held =
        held.map(SymbolState::ticker).chain(ctx.customers().map(|order| order.symbol)).take(HELD);
    let small = mirror
        .symbols
        .iter()
        .map(SymbolState::ticker)
        .filter(|_| mirror.symbols.len() <= SMALL_FLOOR);
    for ticker in nearby(ctx).into_iter().chain(held).chain(small).chain(ctx.post.symbol) {
        let selected = ctx.post.symbol == Some(ticker);
        let topics = Topic::all().into_iter().filter(|topic| match topic {
            Topic::Market | Topic::Chart | Topic::Tape => true,
            Topic::Depth => selected || mirror.symbols.len() <= SMALL_FLOOR,
            Topic::Orders if mirror.floor.sees_all => selected,
            Topic::Orders | Topic::Stats => ctx.seat.role.trades(),
            Topic::Auction => mirror.symbol(ticker).is_some_and(assigned),
        });
        wanted.extend(topics.map(|topic| (ticker, topic)));
    }
}

fn nearby(ctx: SeatContext) -> Vec<Ticker> {
    let Some(list) = pane::list(ctx, Pane::Symbols) else { return Vec::new() };
    let at = list.position(ctx.post.selected(Pane::Symbols)).unwrap_or(0);
    let keys = list.keys().into_iter().skip(at.saturating_sub(NEARBY)).take(2 * NEARBY);
    keys.filter_map(|key| if let RowKey::Symbol(symbol) = key { Some(symbol) } else { None })
        .collect()
}
