//! The hint bar: the keys that are useful now, and none that would be refused.

use crate::desk::keymap::Keymap;
use crate::desk::prelude::*;

/// One or two actions under one label.
#[derive(Clone, Copy)]
pub struct Hint {
    action: Action,
    second: Option<Action>,
    label: &'static str,
}

impl Hint {
    pub fn new(action: Action) -> Hint {
        Hint::named(action, action.label())
    }

    pub fn named(action: Action, label: &'static str) -> Hint {
        Hint { action, second: None, label }
    }

    pub fn pair(action: Action, second: Action, label: &'static str) -> Hint {
        Hint { action, second: Some(second), label }
    }
}

/// Places `right` from the right edge inward, then as many of `left` as fit.
pub fn draw(
    canvas: &mut Canvas,
    keymap: &Keymap,
    context: KeyContext,
    left: &[Hint],
    right: &[Action],
) {
    let key = |action| {
        let name = keymap.key(context, action)?.to_string();
        let arrows = [("up", "↑"), ("down", "↓"), ("left", "←"), ("right", "→")];
        let arrow = arrows.iter().find(|arrow| arrow.0 == name);
        Some(Phrase::new(arrow.map_or(name.as_str(), |arrow| arrow.1), StyleId::Key))
    };
    let mut room = canvas.row_from_bottom(0);
    canvas.cover(room, StyleId::Bar);
    for &action in right {
        let Some(key) = key(action) else { continue };
        let text = Phrase::plain(" ").join(key).and(format_args!(" {} ", action.label()));
        let rest = canvas.put_right(room, text);
        canvas.on_click(after_columns(room, rest.width), ClickTarget::Action(action));
        room = rest;
    }
    for hint in left {
        let Some(first) = key(hint.action) else { continue };
        let (mut text, mut second) = (Phrase::plain(" ").join(first), None);
        if let Some((action, key)) = hint.second.and_then(|action| Some((action, key(action)?))) {
            // Two single characters need nothing between them: `↑↓`, but `f5/f8`.
            let gap = if text.width() + key.width() > 3 { "/" } else { "" };
            let x = room.x + (text.width() + gap.len()) as u16;
            second = Some((Rect { x, width: key.width() as u16, ..room }, action));
            text = text.then(gap, StyleId::Key).join(key);
        }
        let text = text.and(format_args!(" {} ", hint.label));
        if text.width() > room.width.into() {
            break;
        }
        let taken = canvas.put(room, text);
        for (area, action) in [(taken, hint.action)].into_iter().chain(second) {
            canvas.on_click(area, ClickTarget::Action(action));
        }
        room = after_columns(room, taken.width);
    }
}

/// The bar with no popup open. The most useful come first, since a narrow bar drops the last.
pub fn draw_for_panes(canvas: &mut Canvas, desk: DeskContext) {
    use Action::*;
    let (ctx, at_desk, one) = (desk.ctx, desk.view().is_desk(), Hint::new);
    let imbalance = ctx.conditions().and_then(|conditions| conditions.imbalance);
    let auction_near = ctx.waiting().next().is_some() || imbalance.is_some();
    let several_wait = ctx.waiting().nth(1).is_some() && !ctx.seat.options.auto_auctions;
    let (pane_arrows, pane_others): (Vec<_>, Vec<_>) =
        desk.panes[desk.focus()].hints(ctx).into_iter().partition(|hint| hint.action == Up);

    let mut hints = [Step, StepBack, LeaveDrill, Print].map(one).to_vec();
    hints.extend(auction_near.then(|| one(Auction)));
    hints.extend(several_wait.then(|| one(AutoAuction)));
    if at_desk {
        let works = desk.focus() == PaneId::Customers;
        let d = if works { Hint::named(DOrder, "work as D") } else { one(DOrder) };
        hints.extend([one(Buy), one(Sell), one(Cco), d, one(Work), one(Cancel), one(Replace)]);
    }
    hints.push(one(Why));
    hints.extend(pane_arrows);
    hints.push(Hint::named(Next, "pane"));
    hints.extend([Hint::pair(PreviousSymbol, NextSymbol, "symbol"), one(Command)]);
    hints.extend(pane_others);
    if !at_desk {
        hints.extend([Report, Export].map(one));
    }
    hints.extend((!ctx.flagged.is_empty()).then(|| one(Alerts)));
    hints.push(Hint::named(Pause, if ctx.mirror.clock.paused { "play" } else { "pause" }));
    hints.push(one(Practice));
    hints.extend(ctx.mirror.orders_of(ctx.seat.name).next().map(|_| one(CancelAll)));
    hints.extend([Hint::pair(Faster, Slower, "speed"), one(Cross), one(Drills), one(Theme)]);
    hints.retain(|hint| desk.allows(hint.action));
    draw(canvas, ctx.keymap, KeyContext::Desk, &hints, &[Quit, Help]);
}
