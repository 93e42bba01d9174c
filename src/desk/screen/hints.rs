//! The hint bar: the keys that are of use now, and none that would be refused.

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, Hit, Phrase};
use crate::desk::state::{Pane, Scene};
use crate::desk::theme::Ink;
use crate::desk::ticket::Ticket;
use crate::desk::{Action, Desk, Layer};

/// One or two actions under one label.
type Hint = (Action, Option<Action>, &'static str);

fn one(action: Action) -> Hint {
    (action, None, action.label())
}

fn named(action: Action, label: &'static str) -> Hint {
    (action, None, label)
}

fn pair(first: Action, second: Action, label: &'static str) -> Hint {
    (first, Some(second), label)
}

impl Desk {
    pub(super) fn paint_hints(&self, canvas: &mut Canvas, scene: Scene, bar: Rect) {
        canvas.cover(bar, Ink::Bar);
        let worded = |hints: Vec<Hint>| -> Vec<(Action, Phrase)> {
            hints.into_iter().filter_map(|hint| Some((hint.0, self.worded(hint)?))).collect()
        };
        let always =
            [Action::Help, Action::Quit].map(one).into_iter().filter(|_| self.layer.is_none());
        let mut room = bar;
        for (action, text) in worded(always.collect()).into_iter().rev() {
            let left = canvas.put_right(room, text);
            canvas.hit(
                Rect { x: left.right(), width: room.width - left.width, ..room },
                Hit::Action(action),
            );
            room = left;
        }
        for (action, text) in worded(self.hints(scene)) {
            if text.width() > room.width.into() {
                break;
            }
            let taken = canvas.put(room, text);
            canvas.hit(taken, Hit::Action(action));
            room = Rect { x: taken.right(), width: room.width - taken.width, ..room };
        }
    }

    fn worded(&self, (first, second, label): Hint) -> Option<Phrase> {
        let key = |action| {
            let name = self.settings.keymap().key(self.context(), action)?.to_string();
            let arrows = [("up", "↑"), ("down", "↓"), ("left", "←"), ("right", "→")];
            Some(arrows.iter().find(|arrow| arrow.0 == name).map_or(name, |arrow| arrow.1.into()))
        };
        let mut keys = key(first)?;
        if let Some(second) = second.and_then(key) {
            let gap = if keys.chars().count() + second.chars().count() > 2 { "/" } else { "" };
            keys = format!("{keys}{gap}{second}");
        }
        Some(Phrase::plain(" ").then(keys, Ink::Key).and(format_args!(" {label} ")))
    }

    /// Most useful first, since a narrow bar drops the last.
    fn hints(&self, scene: Scene) -> Vec<Hint> {
        use Action::*;
        let send = || self.ticket_ask().is_ok().then(|| one(Confirm));
        match &self.layer {
            None => self.desk_hints(scene),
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

    fn desk_hints(&self, scene: Scene) -> Vec<Hint> {
        use Action::*;
        let (pane, at_desk) = (self.pane(), self.view.is_desk());
        let imbalance = scene.symbol().and_then(|symbol| symbol.conditions()?.imbalance);
        let auction_near = scene.waiting().next().is_some() || imbalance.is_some();
        let strayed = scene.post.pinned.is_some() && pane == Pane::Ladder;
        let has_orders =
            || scene.mirror.symbols.iter().any(|s| s.orders_of(scene.seat.name).next().is_some());
        let mut hints = [Step, StepBack, LeaveDrill, Print].map(one).to_vec();
        hints.extend(auction_near.then(|| one(Auction)));
        if at_desk {
            let d = if pane == Pane::Customers { named(DOrder, "work as D") } else { one(DOrder) };
            hints.extend([one(Buy), one(Sell), one(Cco), d, one(Work), one(Cancel), one(Replace)]);
        }
        hints.push(one(Why));
        hints.extend((pane == Pane::Ladder).then(|| pair(Up, Down, "price")));
        hints.extend([named(Next, "pane"), one(Command)]);
        hints.extend((pane == Pane::Ladder).then(|| pair(Left, Right, "side")));
        hints.extend(strayed.then(|| named(Back, "follow")));
        hints.extend((pane == Pane::Customers).then(|| one(Decline)));
        hints.extend((pane != Pane::Ladder).then(|| one(Filter)));
        if !at_desk {
            hints.extend([Report, Export].map(one));
        }
        hints.extend((!scene.flagged.is_empty()).then(|| one(Alerts)));
        hints.push(pair(PreviousSymbol, NextSymbol, "symbol"));
        hints.push(named(Pause, if scene.mirror.clock.paused { "play" } else { "pause" }));
        hints.push(one(Practice));
        hints.extend(has_orders().then(|| one(CancelAll)));
        hints.extend([pair(Faster, Slower, "speed"), one(Cross), one(Drills), one(Theme)]);
        hints.retain(|hint| self.legal(hint.0).is_ok());
        hints
    }
}
