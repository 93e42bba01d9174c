//! The panes that views are made of, and how a list is drawn as one.

mod accounts;
mod activity;
mod chart;
mod customers;
pub mod drill;
mod duty;
pub mod ladder;
pub mod orders;
mod rungs;
mod symbols;
mod tape;

use ratatui::layout::Rect;

pub use accounts::{account_cells, totals_cells};
pub use activity::{activity_cells, activity_text};
pub use customers::customer_cells;
pub use duty::{duty_cells, miss_lines};
pub use rungs::{moved_price, rung_of};
pub use symbols::state;

use super::paint::{Canvas, Edges, List, Phrase};
use super::state::{Pane, RowKey, Scene};
use super::theme::Ink;

/// A pane's rows after its filter, if it is a list.
pub fn list(scene: Scene, pane: Pane) -> Option<List> {
    let list = match pane {
        Pane::Symbols => symbols::list(scene),
        Pane::Customers => customers::list(scene),
        Pane::Orders => orders::list(scene),
        Pane::Activity => activity::own(scene),
        Pane::Fills => activity::fills(scene),
        Pane::News => activity::news(scene),
        Pane::Tape => tape::list(scene),
        Pane::Accounts => accounts::list(scene),
        Pane::Ladder | Pane::Drill | Pane::Chart | Pane::Duty => return None,
    };
    Some(list.filtered(&scene.post.cursor(pane).filter))
}

/// The row that keys would act on. A log's is its newest until another is chosen.
pub fn selected_row(scene: Scene, pane: Pane) -> Option<RowKey> {
    let list = list(scene, pane)?;
    row_number(scene, pane, &list).map(|at| list.keys()[at])
}

fn row_number(scene: Scene, pane: Pane, list: &List) -> Option<usize> {
    let newest = (pane.is_log() && list.len() > 0).then_some(0);
    list.position(scene.post.selected(pane)).or(newest)
}

/// Where and how a pane is to be drawn.
#[derive(Clone, Copy)]
pub struct Place {
    pub area: Rect,
    pub edges: Edges,
    pub focused: bool,
}

impl Place {
    fn frame(self, canvas: &mut Canvas, title: Phrase) -> Rect {
        canvas.frame(self.area, self.edges, self.focused, title)
    }
}

pub fn draw(canvas: &mut Canvas, scene: Scene, pane: Pane, place: Place) {
    match pane {
        Pane::Ladder => ladder::draw(canvas, scene, place),
        Pane::Drill => drill::draw(canvas, scene, place),
        Pane::Chart => chart::draw(canvas, scene, place),
        Pane::Duty => duty::draw(canvas, scene, place),
        _ => draw_list(canvas, scene, pane, place),
    }
}

fn draw_list(canvas: &mut Canvas, scene: Scene, pane: Pane, place: Place) {
    let Some(list) = list(scene, pane) else { return };
    let cursor = scene.post.cursor(pane);
    let mut title = list.title.clone();
    if !cursor.filter.is_empty() {
        title = title.and(" ").then(format_args!("/{}", cursor.filter), Ink::Match);
    }
    let inside = place.frame(canvas, title.clone());
    let selected = row_number(scene, pane, &list).filter(|_| place.focused || !pane.is_log());
    if pane.is_log() && selected.is_none() {
        cursor.top.set(0);
    }
    let hidden = list.draw(canvas, inside, cursor, selected, place.focused);
    let more = match selected {
        Some(at @ 1..) if pane.is_log() => format!("↑ {at} newer"),
        _ if hidden > 0 && !pane.is_log() => format!("{hidden} more"),
        _ => return,
    };
    place.frame(canvas, title.beside(" · ", Phrase::of(more, Ink::Muted)));
}
