//! The message line: the last answer or news on the left, and running timers on the right.

use crate::desk::prelude::*;
use crate::market::Role;
use crate::protocol::LinkState;

/// `tip` is shown if there is nothing else to say.
pub fn draw(canvas: &mut Canvas, desk: DeskContext, tip: impl FnOnce() -> Option<Phrase>) {
    let row = canvas.row_from_bottom(1);
    let timers = timers(desk.state).fold(Phrase::default(), |all, next| {
        let longer = all.clone().join_with("  ", next);
        if longer.width() < row.width.into() { longer } else { all }
    });
    let room = usize::from(row.width).saturating_sub(timers.width() + 3);
    let message = message(desk.state, room);
    if let Some(alarm) = alarm(desk) {
        let above = canvas.put_message(1, alarm, StyleId::Alarm);
        if let Some(text) = message {
            canvas.put_message(above, text, StyleId::Screen);
        }
        return;
    }
    if let Some(text) = message.or_else(|| tip().filter(|tip| tip.width() <= room)) {
        let collides = text.width() > room && !timers.is_empty();
        canvas.put_message(1 + u16::from(collides), text, StyleId::Screen);
    }
    if !timers.is_empty() {
        canvas.put_right(row, timers.pad(1));
    }
}

fn message(state: &DeskState, room: usize) -> Option<Phrase> {
    let mut in_doubt = state.outbox.in_doubt();
    if let Some(sent) = in_doubt.next() {
        let more = Some(in_doubt.count()).filter(|&n| n > 0).map(|n| format!(", and {n} more"));
        let more = more.unwrap_or_default();
        return Some(Phrase::warning(format_args!("Sent, no answer yet: {}{more}", sent.text)));
    }
    state.greeting.clone().filter(|_| state.presses.count == 0).or_else(|| state.notices.text(room))
}

fn alarm(desk: DeskContext) -> Option<Phrase> {
    Some(Phrase::plain(match (&desk.state.link, &desk.ctx.mirror.floor.stopped) {
        (LinkState::Stale(why), _) => format!("STALE, reconnecting. Entry is blocked: {why}"),
        (LinkState::Ended(why), _) => format!("The link has ended: {why}"),
        (_, Some(why)) => format!("Order entry is stopped: {why}"),
        _ => return None,
    }))
}

/// Those of both desks, most pressing first.
fn timers(state: &DeskState) -> impl Iterator<Item = Phrase> {
    let seats = [View::Broker, View::Dmm].into_iter().filter_map(|desk| state.context_in(desk));
    seats
        .filter(|ctx| !ctx.in_drill())
        .flat_map(|ctx| [cross(ctx), auctions(ctx), cut_off(ctx)])
        .flatten()
}

fn cross(ctx: SeatContext) -> Option<Phrase> {
    let alerted = ctx.crosses().filter(|cross| cross.alerted && cross.seat == ctx.seat.name);
    let cross = alerted.min_by_key(|cross| cross.until)?;
    Some(
        Phrase::plain(format_args!("{} cross ", cross.symbol))
            .join(pane::orders::cross_state(ctx, cross)),
    )
}

fn auctions(ctx: SeatContext) -> Option<Phrase> {
    let longest = ctx.waiting().min_by_key(|&(since, _)| since);
    let (since, first) = longest.filter(|_| !ctx.seat.options.auto_auctions)?;
    let who = match ctx.waiting().count() {
        1 => format!("{} waits", first.ticker()),
        count => format!("{count} auctions wait"),
    };
    Some(pane::waiting_badge(ctx, who, since).and(" ").join(ctx.key(Action::Auction)))
}

/// The countdown to a broker's or member's next cut-off, once it is near.
fn cut_off(ctx: SeatContext) -> Option<Phrase> {
    let (now, role) = (ctx.now()?, ctx.seat.role);
    let (name, at) = match now {
        _ if !matches!(role, Role::Broker | Role::Member)
            || now < ctx.bell().less_seconds(15 * 60) =>
        {
            return None;
        }
        _ if now < ctx.bell().on_close_cutoff() => ("On-close", ctx.bell().on_close_cutoff()),
        _ if now < ctx.bell().d_cutoff() && role == Role::Broker => {
            ("D Order", ctx.bell().d_cutoff())
        }
        _ => return None,
    };
    Some(
        Phrase::muted(format_args!("{name} cut-off in "))
            .then(figures::span(at - now), StyleId::Warning),
    )
}
