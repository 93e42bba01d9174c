//! Which of the floor's activity is worth the message line.

use crate::desk::prelude::*;
use crate::protocol::{Activity, ActivityKind};

pub fn announce(state: &mut DeskState, activity: &Activity) {
    let Some(ctx) = state.context().filter(|&ctx| is_notable(ctx, activity)) else { return };
    let selected = ctx.selection.symbol;
    let other_seat = activity.seat.filter(|&seat| seat != ctx.seat.name);
    let off_screen = activity.symbol != selected || other_seat.is_some();
    let names = [other_seat.map(|s| s.to_string()), activity.symbol.map(|s| s.to_string())];
    let names = Phrase::strong(names.into_iter().flatten().join(" "));
    let text = names.join_with(" ", pane::activity_text(activity));
    if let Some(trade) = activity.trade.filter(|_| !off_screen) {
        let text = text.clause(ctx.key(Action::Why).then(" why", StyleId::Muted));
        return state.notices.fill(text, state.now, trade, state.presses.count);
    }
    if off_screen && activity.kind != ActivityKind::Customer {
        state.notices.alert(activity, selected);
    }
    state.notices.news(text, state.now);
}

fn is_notable(ctx: SeatContext, activity: &Activity) -> bool {
    use ActivityKind::*;
    match activity.kind {
        Fill => !activity.auto && !ctx.mirror.floor.sees_all,
        Customer => activity.seat == Some(ctx.seat.name),
        _ if ctx.in_drill() => false,
        Halt | ShortSalePeriod | Cross | Notice => true,
        // Only a reopening, because nothing else says that a listed symbol's halt has ended.
        Auction => {
            let earlier = ctx.mirror.newest_activity().filter(|it| it.symbol == activity.symbol);
            earlier.map(|it| it.kind).find(|kind| matches!(kind, Halt | Auction)) == Some(Halt)
        }
        _ => false,
    }
}

/// What a private floor said as it started, such as that it has resumed a day.
pub fn greeting(mirror: &Mirror) -> Option<Phrase> {
    let notice = mirror.newest_activity().find(|entry| entry.kind == ActivityKind::Notice)?;
    let just_now = Some(notice.time) == mirror.clock.time;
    (just_now && !mirror.floor.shared && mirror.drill.is_none())
        .then(|| Phrase::new(format_args!("This floor: {}", notice.text), StyleId::Accent))
}
