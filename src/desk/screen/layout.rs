//! Which panes each view has, and how they share its room.

use ratatui::layout::Size;
use strum::VariantArray;

use super::window::Window;
use crate::desk::pane::{drill, ladder};
use crate::desk::prelude::*;
use crate::market::Role;
use crate::protocol::FeedKind;

/// Under this width or height a view shows its focused pane alone.
const SINGLE: Size = Size::new(64, 13);

pub fn tab_order(ctx: SeatContext, view: View) -> Vec<PaneId> {
    let (drill, trading) = (view.is_desk() && ctx.in_drill(), view.is_desk() && !ctx.in_drill());
    let takes_focus = |pane: &PaneId| match pane {
        PaneId::Drill => drill,
        PaneId::Ladder | PaneId::Orders | PaneId::Activity => view.is_desk(),
        PaneId::Tape | PaneId::News => view == View::Tape,
        PaneId::Symbols => trading || view == View::Tape,
        PaneId::Accounts | PaneId::Fills => view == View::Day,
        PaneId::Customers => (trading || view == View::Day) && has_customers(ctx),
        PaneId::Chart | PaneId::Obligations => false,
    };
    PaneId::VARIANTS.iter().copied().filter(takes_focus).collect()
}

fn has_customers(ctx: SeatContext) -> bool {
    let expected = ctx.mirror.floor.feed == FeedKind::Simulated;
    ctx.seat.role == Role::Broker && (expected || ctx.customers().next().is_some())
}

/// Cuts panes from the sides of an area, one at a time.
struct Splitter {
    left: Rect,
    borders: PaneBorders,
    placed: Vec<(PaneId, Rect)>,
}

impl Splitter {
    fn top(&mut self, pane: PaneId, height: u16) {
        let height = height.min(self.left.height);
        self.placed.push((pane, Rect { height, ..self.left }));
        self.left =
            Rect { y: self.left.y + height, height: self.left.height - height, ..self.left };
    }

    fn bottom(&mut self, pane: PaneId, height: u16) {
        let height = height.min(self.left.height);
        self.left.height -= height;
        self.placed.push((pane, Rect { y: self.left.bottom(), height, ..self.left }));
    }

    fn side(&mut self, pane: PaneId, width: u16) {
        let width = width.min(self.left.width);
        self.placed.push((pane, Rect { width, ..self.left }));
        self.left = after_columns(self.left, width);
    }

    /// Cuts a list from the top, tall enough for its `rows`, up to `most`.
    fn table(&mut self, pane: PaneId, rows: usize, most: u16) {
        self.top(pane, (rows.min(most.into()) as u16).max(1) + 1 + self.borders.rows());
    }

    /// Gives `pane` all but the first `width` columns of the pane placed last.
    fn split_last(&mut self, width: u16, pane: PaneId) {
        let Some((_, first)) = self.placed.last_mut() else { return };
        let width = width.min(first.width);
        let second = after_columns(*first, width);
        first.width = width;
        self.placed.push((pane, second));
    }

    fn rest(&mut self, pane: PaneId) {
        self.top(pane, self.left.height);
    }
}

pub fn arrange(window: Window, ctx: SeatContext, view: View, focus: PaneId) -> Vec<(PaneId, Rect)> {
    let area = window.area_of(view);
    let mut room = Splitter { left: area, borders: window.borders, placed: Vec::new() };
    match view {
        _ if area.width < SINGLE.width || area.height < SINGLE.height => room.rest(focus),
        View::Tape => tape(ctx, &mut room),
        View::Day => day(ctx, focus, &mut room),
        _ if ctx.in_drill() => drill_view(ctx, focus, &mut room),
        _ => desk(ctx, focus, &mut room),
    }
    room.placed.retain(|(_, area)| !area.is_empty());
    room.placed
}

fn desk(ctx: SeatContext, focus: PaneId, room: &mut Splitter) {
    let (height, symbols) = (room.left.height, ctx.symbols().count());
    if !has_customers(ctx) {
        room.table(PaneId::Symbols, symbols, height.div_ceil(4));
    } else if height >= 30 {
        room.table(PaneId::Symbols, symbols, height / 5);
        room.table(PaneId::Customers, usize::MAX, height / 10);
    } else {
        // Too low to stack the two lists, so they stand side by side until one has the focus.
        const CUSTOMERS: usize = 3;
        let split = ladder_width(ctx, room.left.width);
        let first = if focus == PaneId::Customers { focus } else { PaneId::Symbols };
        room.table(first, symbols.max(CUSTOMERS), height.div_ceil(4));
        if focus != first {
            room.split_last(split, PaneId::Customers);
        }
    }
    room.side(PaneId::Ladder, ladder_width(ctx, room.left.width));
    let share = if focus == PaneId::Activity && room.left.height < 16 { 3 } else { 5 };
    room.top(PaneId::Orders, (room.left.height * share).div_ceil(10));
    room.rest(PaneId::Activity);
}

fn ladder_width(ctx: SeatContext, whole: u16) -> u16 {
    let last = ctx.symbol().and_then(|symbol| symbol.last());
    let long_price =
        last.map_or(0, |last| last.floor_tick().to_string().len().saturating_sub(5)) as u16;
    let width = match whole {
        116.. => ladder::WIDE + 2,
        90.. => 40,
        _ => 37,
    };
    (width + long_price).max(whole * 2 / 5).min(70)
}

fn drill_view(ctx: SeatContext, focus: PaneId, room: &mut Splitter) {
    let Rect { width, height, .. } = room.left;
    let lines = drill::lines(ctx, usize::from(width - 2 * room.borders.rows())).len();
    let wanted = lines.min(height.into()) as u16 + room.borders.rows();
    room.bottom(PaneId::Drill, wanted.max(height * 2 / 5).min(height - 8));
    room.side(PaneId::Ladder, ladder_width(ctx, room.left.width));
    if room.left.height >= 16 {
        room.top(PaneId::Orders, room.left.height * 3 / 5);
        room.rest(PaneId::Activity);
    } else {
        room.rest(if focus == PaneId::Activity { focus } else { PaneId::Orders });
    }
}

fn tape(ctx: SeatContext, room: &mut Splitter) {
    let height = room.left.height;
    room.table(PaneId::Symbols, ctx.symbols().count(), height / if height < 30 { 7 } else { 5 });
    match room.left.width {
        100.. => room.side(PaneId::Tape, 58),
        _ => room.top(PaneId::Tape, room.left.height * 3 / 4),
    }
    room.rest(PaneId::News);
}

fn day(ctx: SeatContext, focus: PaneId, room: &mut Splitter) {
    let Rect { width, height, .. } = room.left;
    let most = height.div_ceil(if has_customers(ctx) { 5 } else { 4 });
    room.table(PaneId::Accounts, ctx.symbols().count(), most);
    if has_customers(ctx) {
        room.table(PaneId::Customers, usize::MAX, height / 10);
    }
    if room.left.height >= 18 {
        room.top(PaneId::Chart, room.left.height * 3 / 5);
        if ctx.is_dmm() {
            room.side(PaneId::Obligations, width / 2);
        }
        room.rest(PaneId::Fills);
    } else {
        room.side(PaneId::Chart, width * 11 / 20);
        let obligations = ctx.is_dmm() && focus != PaneId::Fills;
        room.rest(if obligations { PaneId::Obligations } else { PaneId::Fills });
    }
}
