//! The message line: the last answer or news on the left, and what cannot wait on the right.

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, Phrase, figures};
use crate::desk::state::{SeatContext, SymbolState, View};
use crate::desk::theme::StyleId;
use crate::desk::{Action, Desk, pane};
use crate::market::{OrderType, Role, Status, Time};
use crate::protocol::{ActivityKind, LinkState, Order};

impl Desk {
    pub(super) fn paint_status(&self, canvas: &mut Canvas, ctx: SeatContext, row: Rect) {
        let urgent = self.urgent().into_iter().fold(Phrase::default(), |all, next| {
            let longer = all.clone().join_with("  ", next);
            if longer.width() < row.width.into() { longer } else { all }
        });
        let room = usize::from(row.width).saturating_sub(urgent.width() + 3);
        let mut message = self.notices.message().map(|message| match message.is_answer {
            true => message.text.clone(),
            false => message.text.clone().clipped(room),
        });
        if self.presses.count == 0 {
            message = self.first_warning.clone().or(message);
        }
        let mut doubts = self.outbox.in_doubt();
        if let Some(sent) = doubts.next() {
            let more =
                Some(doubts.count()).filter(|&more| more > 0).map(|n| format!(", and {n} more"));
            let text = format!("Sent, no answer yet: {}{}", sent.text, more.unwrap_or_default());
            message = Some(Phrase::warning(text));
        }
        if let Some(alarm) = self.alarm(ctx) {
            let top = rise(canvas, row, alarm, StyleId::Alarm);
            if let Some(text) = message {
                rise(canvas, Rect { y: top - 1, ..row }, text, StyleId::Screen);
            }
            return;
        }
        let coaching = || self.coaching(ctx).filter(|tip| tip.width() <= room);
        match message.or_else(coaching) {
            Some(text) if text.width() > room && !urgent.is_empty() => {
                rise(canvas, Rect { y: row.y - 1, ..row }, text, StyleId::Screen);
            }
            Some(text) => {
                rise(canvas, row, text, StyleId::Screen);
            }
            None => {}
        }
        if !urgent.is_empty() {
            canvas.put_right(row, urgent.pad(1));
        }
    }

    fn alarm(&self, ctx: SeatContext) -> Option<Phrase> {
        Some(Phrase::plain(match (&self.link, &ctx.mirror.floor.stopped) {
            (LinkState::Stale(why), _) => format!("STALE, reconnecting. Entry is blocked: {why}"),
            (LinkState::Ended(why), _) => format!("The link has ended: {why}"),
            (_, Some(why)) => format!("Order entry is stopped: {why}"),
            _ => return None,
        }))
    }

    /// What has a timer running at either desk, most pressing first.
    fn urgent(&self) -> Vec<Phrase> {
        let scenes = [View::Broker, View::Dmm].into_iter().filter_map(|desk| self.context_at(desk));
        let scenes = scenes.filter(|ctx| ctx.mirror.drill.is_none());
        scenes.flat_map(|ctx| [cross(ctx), auctions(ctx), cut_off(ctx)]).flatten().collect()
    }

    /// Walks a new user from a first order to the story of its fill.
    fn coaching(&self, ctx: SeatContext) -> Option<Phrase> {
        if self.coached || self.layer.is_some() || !self.view.is_desk() || ctx.mirror.floor.shared {
            return None;
        }
        let (action, kind, name) = match ctx.seat.role {
            Role::Dmm => (Action::Cco, OrderType::Cco, "CCO"),
            _ => (Action::DOrder, OrderType::D, "D Order"),
        };
        self.legal(action).ok()?;
        let symbol =
            ctx.symbol().filter(|s| s.conditions().is_some_and(|c| c.status == Status::Open))?;
        let say = |text: &str| Phrase::new(text, StyleId::Accent);
        let filled = ctx.mirror.activity.iter().any(|(_, entry)| {
            entry.kind == ActivityKind::Fill && entry.id.is_some() && entry.id == ctx.selected_id()
        });
        let resting =
            symbol.orders_of(ctx.seat.name).rfind(|order| order.terms.order_type() == kind);
        let enter = ctx.key(action).join(say(" then ")).join(ctx.key(Action::Confirm));
        Some(match resting {
            _ if filled => say("Your order traded. Press ")
                .join(ctx.key(Action::Why))
                .join(say(" to see why.")),
            Some(order) if let Some(miss) = order.ineligible => {
                let why = pane::orders::short_reason(miss, order.terms.side());
                say(&format!("That CCO is ineligible: {why}. "))
                    .join(ctx.key(Action::Why))
                    .join(say(" says more."))
            }
            Some(order) if kind == OrderType::Cco && is_stranded(symbol, order) => {
                say("The market has left that CCO. ")
                    .join(enter)
                    .join(say(" puts one at the market."))
            }
            Some(_) => say(&format!("Your {name} is waiting for an order to come to it. "))
                .join(ctx.key(Action::Why))
                .join(say(" says where it stands.")),
            None => say("New here? ")
                .join(enter)
                .join(say(&format!(" sends a {name} at the selected price. ")))
                .join(ctx.key(Action::Help))
                .join(say(" has help.")),
        })
    }
}

/// Writes `text` so that it ends on `row`, over as many lines as it needs. Returns the first.
pub(super) fn rise(canvas: &mut Canvas, row: Rect, text: Phrase, ground: StyleId) -> u16 {
    const MOST: usize = 4;
    let lines = text.wrapped(usize::from(row.width) - 2);
    let height = (lines.len().min(MOST) as u16).min(row.y);
    let area = Rect { y: row.y + 1 - height, height, ..row };
    canvas.cover(area, ground);
    canvas.put_lines(Rect { x: 1, width: row.width - 2, ..area }, lines);
    area.y
}

/// Whether a CCO is behind the best price, where no order is likely to reach it.
fn is_stranded(symbol: &SymbolState, cco: &Order) -> bool {
    let side = cco.terms.side();
    let best = symbol.conditions().and_then(|conditions| conditions.nbbo[side]);
    best.zip(cco.terms.price).is_some_and(|(best, at)| side.betters(best, at))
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
    let waited =
        ctx.now().map(|now| format!(" {}", figures::span(now - since))).unwrap_or_default();
    Some(figures::badge(who + &waited, StyleId::Waiting).and(" ").join(ctx.key(Action::Auction)))
}

/// The countdown to a broker's or member's next cut-off, once it is near.
fn cut_off(ctx: SeatContext) -> Option<Phrase> {
    let (now, role) = (ctx.now()?, ctx.seat.role);
    let (name, at) = match now {
        _ if !matches!(role, Role::Broker | Role::Member) || now < Time::hms(15, 45, 0) => {
            return None;
        }
        _ if now < Time::ON_CLOSE_CUTOFF => ("On-close", Time::ON_CLOSE_CUTOFF),
        _ if now < Time::CLOSING_D_CUTOFF && role == Role::Broker => {
            ("Closing D", Time::CLOSING_D_CUTOFF)
        }
        _ => return None,
    };
    Some(
        Phrase::muted(format_args!("{name} cut-off in "))
            .then(figures::span(at - now), StyleId::Warning),
    )
}
