//! The panes that views are made of, and how a list is drawn as one.

mod accounts;
mod activity;
mod chart;
mod customers;
pub mod drill;
pub mod ladder;
mod obligations;
pub mod orders;
mod rungs;
mod symbols;
mod tape;

use ratatui::layout::Rect;

pub use accounts::{account_cells, totals_cells};
pub use activity::{activity_cells, activity_text};
pub use customers::customer_cells;
pub use obligations::{miss_lines, obligation_cells};
pub use rungs::{moved_price, rung_of};
pub use symbols::state;

use super::paint::{Canvas, List, PaneBorders, Phrase};
use super::state::{Pane, RowKey, SeatContext};
use super::theme::StyleId;

/// A pane's rows after its filter, if it is a list.
pub fn list(ctx: SeatContext, pane: Pane) -> Option<List> {
    let list = match pane {
        Pane::Symbols => symbols::list(ctx),
        Pane::Customers => customers::list(ctx),
        Pane::Orders => orders::list(ctx),
        Pane::Activity => activity::own(ctx),
        Pane::Fills => activity::fills(ctx),
        Pane::News => activity::news(ctx),
        Pane::Tape => tape::list(ctx),
        Pane::Accounts => accounts::list(ctx),
        Pane::Ladder | Pane::Drill | Pane::Chart | Pane::Obligations => return None,
    };
    Some(list.filtered(&ctx.post.cursor(pane).filter))
}

/// The row that keys would act on. A log's is its newest until another is chosen.
pub fn selected_row(ctx: SeatContext, pane: Pane) -> Option<RowKey> {
    let list = list(ctx, pane)?;
    row_number(ctx, pane, &list).map(|at| list.keys()[at])
}

fn row_number(ctx: SeatContext, pane: Pane, list: &List) -> Option<usize> {
    let newest = (pane.is_log() && list.len() > 0).then_some(0);
    list.position(ctx.post.selected(pane)).or(newest)
}

/// Where and how a pane is to be drawn.
#[derive(Clone, Copy)]
pub struct Place {
    pub area: Rect,
    pub borders: PaneBorders,
    pub focused: bool,
}

impl Place {
    fn frame(self, canvas: &mut Canvas, title: Phrase) -> Rect {
        canvas.frame(self.area, self.borders, self.focused, title)
    }
}

pub fn draw(canvas: &mut Canvas, ctx: SeatContext, pane: Pane, place: Place) {
    match pane {
        Pane::Ladder => ladder::draw(canvas, ctx, place),
        Pane::Drill => drill::draw(canvas, ctx, place),
        Pane::Chart => chart::draw(canvas, ctx, place),
        Pane::Obligations => obligations::draw(canvas, ctx, place),
        _ => draw_list(canvas, ctx, pane, place),
    }
}

fn draw_list(canvas: &mut Canvas, ctx: SeatContext, pane: Pane, place: Place) {
    let Some(list) = list(ctx, pane) else { return };
    let cursor = ctx.post.cursor(pane);
    let mut title = list.title.clone();
    if !cursor.filter.is_empty() {
        title = title.and(" ").then(format_args!("/{}", cursor.filter), StyleId::Match);
    }
    let inside = place.frame(canvas, title.clone());
    let selected = row_number(ctx, pane, &list).filter(|_| place.focused || !pane.is_log());
    if pane.is_log() && selected.is_none() {
        cursor.top.set(0);
    }
    let hidden = list.draw(canvas, inside, cursor, selected, place.focused);
    let more = match selected {
        Some(at @ 1..) if pane.is_log() => format!("↑ {at} newer"),
        _ if hidden > 0 && !pane.is_log() => format!("{hidden} more"),
        _ => return,
    };
    place.frame(canvas, title.join_with(" · ", Phrase::muted(more)));
}
