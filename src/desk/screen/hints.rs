//! The hint bar: the keys that are of use now, and none that would be refused.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, ClickTarget, Phrase};
use crate::desk::state::{Pane, SeatContext};
use crate::desk::theme::StyleId;
use crate::desk::ticket::Ticket;
use crate::desk::{Action, Desk, Layer};

/// One or two actions under one label.
#[derive(Clone, Copy)]
struct Hint {
    action: Action,
    second: Option<Action>,
    label: &'static str,
}

fn one(action: Action) -> Hint {
    named(action, action.label())
}

fn named(action: Action, label: &'static str) -> Hint {
    Hint { action, second: None, label }
}

fn pair(action: Action, second: Action, label: &'static str) -> Hint {
    Hint { action, second: Some(second), label }
}

/// A hint in the keymap's words.
struct Worded {
    text: Phrase,
    action: Action,
    /// The second action, and the columns of `text` that its key takes.
    second: Option<(Action, Range<u16>)>,
}

impl Worded {
    fn make_clickable(&self, canvas: &mut Canvas, place: Rect) {
        canvas.hit(place, ClickTarget::Action(self.action));
        if let Some((action, key)) = &self.second {
            let key = Rect { x: place.x + key.start, width: key.end - key.start, ..place };
            canvas.hit(key, ClickTarget::Action(*action));
        }
    }
}

impl Desk {
    pub(super) fn paint_hints(&self, canvas: &mut Canvas, ctx: SeatContext, bar: Rect) {
        canvas.cover(bar, StyleId::Bar);
        let mut room = bar;
        let from_the_right =
            [Action::Quit, Action::Help].into_iter().filter(|_| self.layer.is_none());
        for hint in from_the_right.filter_map(|action| self.worded(one(action))) {
            let left = canvas.put_right(room, hint.text.clone());
            let place = Rect { x: left.right(), width: room.width - left.width, ..room };
            hint.make_clickable(canvas, place);
            room = left;
        }
        for hint in self.hints(ctx).into_iter().filter_map(|hint| self.worded(hint)) {
            if hint.text.width() > room.width.into() {
                break;
            }
            let taken = canvas.put(room, hint.text.clone());
            hint.make_clickable(canvas, taken);
            room = Rect { x: taken.right(), width: room.width - taken.width, ..room };
        }
    }

    /// None if the action has no key.
    fn worded(&self, hint: Hint) -> Option<Worded> {
        let key = |action| {
            let name = self.settings.keymap().key(self.context(), action)?.to_string();
            let arrows = [("up", "↑"), ("down", "↓"), ("left", "←"), ("right", "→")];
            let arrow = arrows.iter().find(|arrow| arrow.0 == name);
            Some(Phrase::new(arrow.map_or(name.as_str(), |arrow| arrow.1), StyleId::Key))
        };
        let (mut text, mut second) = (Phrase::plain(" ").join(key(hint.action)?), None);
        if let Some(action) = hint.second
            && let Some(key) = key(action)
        {
            // Two single characters read well enough with nothing between them.
            let gap = if text.width() + key.width() > 3 { "/" } else { "" };
            let start = (text.width() + gap.len()) as u16;
            text = text.then(gap, StyleId::Key).join(key);
            second = Some((action, start..text.width() as u16));
        }
        let text = text.and(format_args!(" {} ", hint.label));
        Some(Worded { text, action: hint.action, second })
    }

    /// Most useful first, since a narrow bar drops the last.
    fn hints(&self, ctx: SeatContext) -> Vec<Hint> {
        use Action::*;
        let send = || self.ticket_ask().is_ok().then(|| one(Confirm));
        match &self.layer {
            None => self.desk_hints(ctx),
            Some(Layer::Ticket(Ticket::Order(ticket))) => [
                send(),
                Some(one(Back)),
                Some(pair(PriceUp, PriceDown, "price")),
                Some(pair(SizeDown, SizeUp, "size")),
                ticket.has_partial().then(|| one(Partial)),
                ticket.has_type().then(|| one(NextType)),
                Some(named(Next, "field")),
                Some(pair(Left, Right, "change")),
                Some(pair(Size1, Size4, "presets")),
            ]
            .into_iter()
            .flatten()
            .collect(),
            Some(Layer::Ticket(Ticket::Auction(_))) => (send().into_iter())
                .chain([
                    one(Back),
                    pair(Up, Down, "row"),
                    pair(PriceUp, PriceDown, "tick, or type a price"),
                ])
                .collect(),
            Some(Layer::Page(_)) => vec![named(Back, "close"), pair(Up, Down, "scroll")],
            Some(_) => vec![named(Confirm, "choose"), named(Back, "close"), pair(Up, Down, "move")],
        }
    }

    fn desk_hints(&self, ctx: SeatContext) -> Vec<Hint> {
        use Action::*;
        let (pane, at_desk) = (self.pane(), self.view.is_desk());
        let imbalance = ctx.symbol().and_then(|symbol| symbol.conditions()?.imbalance);
        let auction_near = ctx.waiting().next().is_some() || imbalance.is_some();
        let strayed = ctx.post.pinned.is_some() && pane == Pane::Ladder;
        let has_orders =
            || ctx.mirror.symbols.iter().any(|s| s.orders_of(ctx.seat.name).next().is_some());
        let mut hints = [Step, StepBack, LeaveDrill, Print].map(one).to_vec();
        hints.extend(auction_near.then(|| one(Auction)));
        let several_wait = ctx.waiting().nth(1).is_some() && !ctx.seat.options.auto_auctions;
        hints.extend(several_wait.then(|| one(AutoAuction)));
        if at_desk {
            let d = if pane == Pane::Customers { named(DOrder, "work as D") } else { one(DOrder) };
            hints.extend([one(Buy), one(Sell), one(Cco), d, one(Work), one(Cancel), one(Replace)]);
        }
        hints.push(one(Why));
        hints.extend((pane == Pane::Ladder).then(|| pair(Up, Down, "price")));
        hints.extend([
            named(Next, "pane"),
            pair(PreviousSymbol, NextSymbol, "symbol"),
            one(Command),
        ]);
        hints.extend((pane == Pane::Ladder).then(|| pair(Left, Right, "side")));
        hints.extend(strayed.then(|| named(Back, "follow")));
        hints.extend((pane == Pane::Customers).then(|| one(Decline)));
        hints.extend((pane != Pane::Ladder).then(|| one(Filter)));
        if !at_desk {
            hints.extend([Report, Export].map(one));
        }
        hints.extend((!ctx.flagged.is_empty()).then(|| one(Alerts)));
        hints.push(named(Pause, if ctx.mirror.clock.paused { "play" } else { "pause" }));
        hints.push(one(Practice));
        hints.extend(has_orders().then(|| one(CancelAll)));
        hints.extend([pair(Faster, Slower, "speed"), one(Cross), one(Drills), one(Theme)]);
        hints.retain(|hint| self.legal(hint.action).is_ok());
        hints
    }
}
