//! Which panes each view has, and how they share its room.

use ratatui::layout::{Rect, Size};

use crate::desk::paint::PaneBorders;
use crate::desk::pane::{drill, ladder};
use crate::desk::state::{Pane, SeatContext, View};
use crate::market::Role;
use crate::protocol::FeedKind;

/// Under this width or height a view shows its focused pane alone.
const SINGLE: Size = Size::new(64, 13);

/// The panes that can take the focus, in Tab's order.
pub fn panes(ctx: SeatContext, view: View) -> Vec<Pane> {
    use Pane::*;
    match view {
        View::Tape => vec![Tape, News, Symbols],
        View::Day if has_customers(ctx) => vec![Accounts, Customers, Fills],
        View::Day => vec![Accounts, Fills],
        _ if ctx.mirror.drill.is_some() => vec![Drill, Ladder, Orders, Activity],
        _ if has_customers(ctx) => vec![Ladder, Orders, Activity, Symbols, Customers],
        _ => vec![Ladder, Orders, Activity, Symbols],
    }
}

fn has_customers(ctx: SeatContext) -> bool {
    let expected = ctx.mirror.floor.feed == FeedKind::Simulated;
    ctx.seat.role == Role::Broker && (expected || ctx.customers().next().is_some())
}

/// What is left of an area as panes are cut from it.
struct Splitter {
    left: Rect,
    borders: PaneBorders,
    placed: Vec<(Pane, Rect)>,
}

impl Splitter {
    fn top(&mut self, pane: Pane, height: u16) {
        let height = height.min(self.left.height);
        self.placed.push((pane, Rect { height, ..self.left }));
        self.left =
            Rect { y: self.left.y + height, height: self.left.height - height, ..self.left };
    }

    fn bottom(&mut self, pane: Pane, height: u16) {
        let height = height.min(self.left.height);
        self.left.height -= height;
        self.placed.push((pane, Rect { y: self.left.bottom(), height, ..self.left }));
    }

    fn side(&mut self, pane: Pane, width: u16) {
        let width = width.min(self.left.width);
        self.placed.push((pane, Rect { width, ..self.left }));
        self.left = Rect { x: self.left.x + width, width: self.left.width - width, ..self.left };
    }

    /// A table at the top, with room for its `rows` but no more than `most`.
    fn table(&mut self, pane: Pane, rows: usize, most: u16) {
        self.top(pane, (rows.min(most.into()) as u16).max(1) + 1 + self.borders.rows());
    }

    /// Gives `pane` all but the first `width` columns of the pane placed last.
    fn split_last(&mut self, width: u16, pane: Pane) {
        let Some((_, first)) = self.placed.last_mut() else { return };
        let width = width.min(first.width);
        let second = Rect { x: first.x + width, width: first.width - width, ..*first };
        first.width = width;
        self.placed.push((pane, second));
    }

    fn rest(&mut self, pane: Pane) {
        self.top(pane, self.left.height);
    }
}

pub fn arrange(
    ctx: SeatContext,
    view: View,
    focus: Pane,
    area: Rect,
    borders: PaneBorders,
) -> Vec<(Pane, Rect)> {
    let mut room = Splitter { left: area, borders, placed: Vec::new() };
    match view {
        _ if area.width < SINGLE.width || area.height < SINGLE.height => room.rest(focus),
        View::Tape => tape(ctx, &mut room),
        View::Day => day(ctx, focus, &mut room),
        _ if ctx.mirror.drill.is_some() => drill_view(ctx, focus, &mut room),
        _ => desk(ctx, focus, &mut room),
    }
    room.placed.retain(|(_, area)| !area.is_empty());
    room.placed
}

fn desk(ctx: SeatContext, focus: Pane, room: &mut Splitter) {
    let (height, symbols) = (room.left.height, ctx.symbols().count());
    if !has_customers(ctx) {
        room.table(Pane::Symbols, symbols, height.div_ceil(4));
    } else if height >= 30 {
        room.table(Pane::Symbols, symbols, height / 5);
        room.table(Pane::Customers, usize::MAX, height / 10);
    } else {
        // Too low to stack the two lists, so they stand side by side until one has the focus.
        const CUSTOMERS: usize = 3;
        let split = ladder_width(ctx, room.left.width);
        let first = if focus == Pane::Customers { focus } else { Pane::Symbols };
        room.table(first, symbols.max(CUSTOMERS), height.div_ceil(4));
        if focus != first {
            room.split_last(split, Pane::Customers);
        }
    }
    room.side(Pane::Ladder, ladder_width(ctx, room.left.width));
    let share = if focus == Pane::Activity && room.left.height < 16 { 3 } else { 5 };
    room.top(Pane::Orders, (room.left.height * share).div_ceil(10));
    room.rest(Pane::Activity);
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

fn drill_view(ctx: SeatContext, focus: Pane, room: &mut Splitter) {
    let Rect { width, height, .. } = room.left;
    let lines = drill::lines(ctx, usize::from(width - 2 * room.borders.rows())).len();
    let wanted = lines.min(height.into()) as u16 + room.borders.rows();
    room.bottom(Pane::Drill, wanted.max(height * 2 / 5).min(height - 8));
    room.side(Pane::Ladder, ladder_width(ctx, room.left.width));
    if room.left.height >= 16 {
        room.top(Pane::Orders, room.left.height * 3 / 5);
        room.rest(Pane::Activity);
    } else {
        room.rest(if focus == Pane::Activity { focus } else { Pane::Orders });
    }
}

fn tape(ctx: SeatContext, room: &mut Splitter) {
    let height = room.left.height;
    room.table(Pane::Symbols, ctx.symbols().count(), height / if height < 30 { 7 } else { 5 });
    match room.left.width {
        100.. => room.side(Pane::Tape, 58),
        _ => room.top(Pane::Tape, room.left.height * 3 / 4),
    }
    room.rest(Pane::News);
}

fn day(ctx: SeatContext, focus: Pane, room: &mut Splitter) {
    let Rect { width, height, .. } = room.left;
    room.table(
        Pane::Accounts,
        ctx.symbols().count(),
        height.div_ceil(if has_customers(ctx) { 5 } else { 4 }),
    );
    if has_customers(ctx) {
        room.table(Pane::Customers, usize::MAX, height / 10);
    }
    if room.left.height >= 18 {
        room.top(Pane::Chart, room.left.height * 3 / 5);
        if ctx.is_dmm() {
            room.side(Pane::Obligations, width / 2);
        }
        room.rest(Pane::Fills);
    } else {
        room.side(Pane::Chart, width * 11 / 20);
        room.rest(if ctx.is_dmm() && focus != Pane::Fills {
            Pane::Obligations
        } else {
            Pane::Fills
        });
    }
}
