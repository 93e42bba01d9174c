//! The top bar: the views, the seat, what kind of floor this is, its editions and its clock.

use crate::desk::prelude::*;
use crate::market::Role;
use crate::protocol::{Clock, FeedKind, LinkState};

const TABS: [(View, Action); 4] = [
    (View::Dmm, Action::ViewDmm),
    (View::Broker, Action::ViewBroker),
    (View::Tape, Action::ViewTape),
    (View::Day, Action::ViewDay),
];

pub fn draw(canvas: &mut Canvas, desk: DeskContext) {
    let (ctx, bar) = (desk.ctx, line(canvas.buffer.area, 0));
    canvas.shade(bar, StyleId::Bar);
    let clock = match desk.state.link {
        LinkState::Live => clock(ctx),
        _ => figures::badge("STALE", StyleId::Alarm)
            .and(" ")
            .join(clock(ctx).restyled(StyleId::Faint)),
    };
    let mut room = canvas.put_right(bar, clock.pad(1));
    let mut place = |canvas: &mut Canvas, text: Phrase| {
        let taken =
            if text.width() < room.width.into() { canvas.put(room, text) } else { Rect::ZERO };
        room = after_columns(room, taken.width);
        taken
    };
    if bar.width >= 110 {
        place(canvas, Phrase::new(" floorpost ", StyleId::Brand));
    }
    for (view, action) in TABS {
        if let Some(tab) =
            tab(desk, view, action).filter(|_| bar.width >= 64 || view == desk.view())
        {
            let taken = place(canvas, tab);
            canvas.on_click(taken, ClickTarget::Action(action));
        }
    }

    let (mut above, mut below) = (Phrase::default(), Vec::new());
    for fact in facts(ctx) {
        let longer = above.clone().clause(fact.clone());
        match longer.width() + 3 <= room.width.into() && below.is_empty() {
            true => above = longer,
            false => below.push(fact),
        }
    }
    canvas.put_right(room, above.pad(2));
    draw_on_borders(canvas, Rect { width: bar.width - 1, ..desk.window().body }, below);
}

fn tab(desk: DeskContext, view: View, action: Action) -> Option<Phrase> {
    let seat = if view.is_desk() { Some(desk.state.context_in(view)?) } else { None };
    let name = match seat.map(|ctx| ctx.seat.role) {
        Some(Role::Member) => "Member",
        Some(Role::Observer | Role::Admin) => "Floor",
        _ => action.label(),
    };
    let key = desk.ctx.keymap.key(KeyContext::Desk, action);
    let label = key.map_or(name.into(), |key| format!("{key} {name}"));
    let to_work = seat.map_or(0, |ctx| ctx.customers_to_work().count());
    Some(match view == desk.view() {
        true => Phrase::new(format_args!("[{label}]"), StyleId::TabActive),
        false if to_work > 0 => Phrase::new(format_args!(" {label}"), StyleId::Tab)
            .then(format_args!("({to_work}) "), StyleId::Accent),
        false => Phrase::new(format_args!(" {label} "), StyleId::Tab),
    })
}

/// Puts the facts that the bar has no room for on the panes' top borders: all on one free border,
/// or else one on each, or else over the first pane's title.
fn draw_on_borders(canvas: &mut Canvas, body: Rect, facts: Vec<Phrase>) {
    let label = |text| Phrase::plain(" ").join(text).pad(1).restyled(StyleId::Muted);
    let Some(all) = facts.iter().cloned().reduce(|all, fact| all.clause(fact)) else {
        return;
    };
    let on_free_borders = |texts: Vec<Phrase>| -> Option<Vec<(Rect, Phrase)>> {
        let mut rest = body;
        let place = |text: Phrase| {
            let edge = canvas.free_border(rest, text.width())?;
            rest = Rect { y: edge.bottom(), height: body.bottom() - edge.bottom(), ..body };
            Some((edge, text))
        };
        texts.into_iter().map(label).map(place).collect()
    };
    // Reversed, because the last fact and the first border are usually the widest.
    let apart = || on_free_borders(facts.into_iter().rev().collect());
    let placed = on_free_borders(vec![all.clone()]).or_else(apart);
    for (edge, text) in placed.unwrap_or_else(|| vec![(line(body, 0), label(all))]) {
        canvas.put_right(edge, text);
    }
}

fn facts(ctx: SeatContext) -> [Phrase; 3] {
    let floor = &ctx.mirror.floor;
    let kind = match floor.feed {
        FeedKind::Recorded => format!("simulating {}", ctx.mirror.clock.date),
        FeedKind::Drill => "simulated drill".into(),
        _ if floor.shared => "shared simulation".into(),
        _ => "simulation".into(),
    };
    [Phrase::strong(ctx.seat.name), Phrase::warning(kind), Phrase::muted(floor.editions)]
}

fn clock(ctx: SeatContext) -> Phrase {
    let Clock { time, session, paused, speed, jumping_to, finished, .. } = ctx.mirror.clock;
    let pace = match jumping_to {
        _ if ctx.in_drill() => Phrase::default(),
        _ if finished => Phrase::warning("the end"),
        Some(to) => Phrase::warning(format_args!("▶▶ {to:.5}")),
        None if paused => figures::badge("PAUSED", StyleId::Waiting),
        None => Phrase::muted(format_args!("▶ {speed}")),
    };
    let time = time.map(|time| Phrase::strong(time.whole_second()));
    Phrase::muted(session.to_string().to_uppercase()).join_with(" ", time).join_with(" ", pace)
}
