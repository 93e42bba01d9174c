//! The price ladder: its keys, and which prices it keeps in view.

mod columns;
mod notes;
mod rungs;

pub use columns::WIDE;
use rungs::{Rung, moved_price, rung_of, rungs};

use crate::desk::prelude::*;
use crate::market::{Price, Side};

#[derive(Default)]
pub struct LadderPane {
    /// The price in the middle row of the last frame.
    centre: Option<Price>,
    /// The selection's count when `centre` was set.
    recentrings: u64,
}

impl Pane for LadderPane {
    fn handle(&mut self, ctx: SeatContext, event: PaneEvent) -> Option<Intent> {
        let (price, side) = match event {
            PaneEvent::Click(ClickTarget::Rung(price, side)) => (price.round_behind(side), side),
            PaneEvent::Move(by) => {
                let (price, side) = (moved_price(ctx, by)?, ctx.selection.side);
                // At or below the bid it is a buy, at or above the offer a sale. Inside the spread
                // it keeps its side.
                let nbbo = ctx.symbol()?.nbbo();
                let behind =
                    |&side: &Side| nbbo[side].is_some_and(|best| side.reaches(best, price));
                (price, [side, side.contra()].into_iter().find(behind).unwrap_or(side))
            }
            _ => return None,
        };
        let at_price = ctx.symbol()?.orders.iter().filter(|order| {
            ctx.shows(order.seat) && order.parts.iter().any(|it| rung_of(order, it) == Some(price))
        });
        let newest = at_price.max_by_key(|order| (!order.auto, order.id));
        Some(Intent::SelectPrice(price, side, newest.map(|order| order.id)))
    }

    fn hints(&self, ctx: SeatContext) -> Vec<Hint> {
        use Action::*;
        let mut hints = vec![Hint::pair(Up, Down, "price"), Hint::pair(Left, Right, "side")];
        hints.extend(ctx.selection.pinned.map(|_| Hint::named(Back, "follow")));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea) {
        let inside = place.frame(canvas, title(ctx));
        let Some((symbol, conditions)) = ctx.symbol().zip(ctx.conditions()) else { return };
        let text = padded(inside);
        let notes = notes::notes(ctx, symbol, conditions);
        let notes = notes.into_iter().flat_map(|note| note.wrapped(text.width.into()));
        let notes: Vec<Phrase> = notes.take(usize::from(inside.height / 2)).collect();
        let table = Rect { height: inside.height - notes.len() as u16, ..inside };
        canvas.put_lines(Rect { y: table.bottom(), height: notes.len() as u16, ..text }, notes);

        let rows = usize::from(table.height.saturating_sub(1));
        let rungs = rungs(ctx, symbol, rows);
        if rungs.is_empty() {
            canvas.put(table, Phrase::faint(" No prices yet."));
            return;
        }
        let recentrings = ctx.selection.recentrings;
        let centre = self.centre.filter(|_| self.recentrings == recentrings);
        let in_view = &rungs[first_in_view(ctx, centre, &rungs, rows)..];
        *self = LadderPane { centre: in_view.get(rows / 2).map(|&(price, _)| price), recentrings };
        columns::draw(canvas, ctx, table, &in_view[..rows.min(in_view.len())], place.focused);
    }
}

fn title(ctx: SeatContext) -> Phrase {
    let Some(symbol) = ctx.symbol() else { return Phrase::plain("Ladder") };
    let title = Phrase::plain(symbol.ticker());
    let (side, size) = (ctx.selection.side, ctx.order_size.grouped());
    match ctx.price().filter(|_| ctx.trades()) {
        Some(price) => title
            .clause(Phrase::new(format_args!("{side} {size} at {price}"), StyleId::of_side(side))),
        None => title,
    }
}

/// The top row to show. The ladder stays where it is until the selection or the quote comes within
/// two rows of an end, so that prices do not jump about under the user's eye.
fn first_in_view(
    ctx: SeatContext,
    centre: Option<Price>,
    rungs: &[(Price, Rung)],
    rows: usize,
) -> usize {
    let row = |price: Price| rungs.partition_point(|&(rung, _)| rung > price).min(rungs.len() - 1);
    // In a drill, the orders matter more than the quote.
    let orders = ctx.symbol().into_iter().flat_map(|symbol| &symbol.orders).rev();
    let orders = orders.filter_map(|order| rung_of(order, order.parts.first()?));
    let nbbo = ctx.symbol().map(SymbolState::nbbo).unwrap_or_default();
    let market = orders.filter(|_| ctx.in_drill()).chain(nbbo.offer).chain(nbbo.bid);
    let wanted =
        ctx.highlighted().into_iter().chain(market.filter(|_| ctx.selection.pinned.is_none()));
    let mut wanted = wanted.map(row);
    let first = wanted.next().unwrap_or(rows);
    // Grow a range of rows from the most wanted, adding each of the others that still fits.
    let (mut high, mut low) = (first, first);
    for row in wanted {
        if low.max(row) - high.min(row) < rows {
            (high, low) = (high.min(row), low.max(row));
        }
    }
    let margin = (rows.saturating_sub(low - high + 1) / 2).min(2);
    let (earliest, latest) = ((low + margin + 1).saturating_sub(rows), high.saturating_sub(margin));
    let top = match centre.map(|centre| row(centre).saturating_sub(rows / 2)) {
        Some(top) if ctx.selection.pinned.is_some() || (earliest..=latest).contains(&top) => top,
        _ => (high + low + 1).saturating_sub(rows).div_ceil(2),
    };
    top.max(earliest).min(latest).min(rungs.len().saturating_sub(rows))
}
