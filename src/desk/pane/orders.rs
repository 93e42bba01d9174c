//! Open orders and crosses, each with how it stands now.

use crate::desk::paint::figures::dash;
use crate::desk::prelude::*;
use crate::market::{
    CcoMiss, Discretion, OrderId, OrderType, PartView, Place, Pricing, Reason, Side, Terms, Ticker,
    Time, Words, ordinal,
};
use crate::protocol::{Cross, Order, SeatName};

#[derive(Clone, Copy)]
enum OrderRow<'a> {
    Order(&'a Order),
    Cross(&'a Cross),
}

impl OrderRow<'_> {
    fn names(self) -> (OrderId, SeatName, Ticker) {
        match self {
            OrderRow::Order(order) => (order.id, order.seat, order.symbol),
            OrderRow::Cross(cross) => (cross.id, cross.seat, cross.symbol),
        }
    }
}

#[derive(Clone, Copy)]
struct OptionalColumns {
    symbol: bool,
    partial: bool,
    words: bool,
}

/// A trading seat's orders in every symbol, newest first, then the selected symbol's automatic
/// quotes. A seat that sees all gets the selected symbol's book, by price.
pub fn list(ctx: SeatContext) -> List {
    let selected = ctx.selection.symbol;
    let mut orders: Vec<&Order> = Vec::new();
    let (title, empty);
    if ctx.mirror.floor.sees_all {
        orders.extend(ctx.symbol().iter().flat_map(|symbol| &symbol.orders));
        orders.sort_by_key(|o| (o.terms.side().contra(), std::cmp::Reverse(o.terms.price)));
        (title, empty) = ("All orders", "The book is empty.");
    } else {
        let all = ctx.mirror.orders_of(ctx.seat.name);
        orders.extend(all.filter(|order| !order.auto || Some(order.symbol) == selected));
        orders.sort_by_key(|o| (o.auto.then(|| o.terms.side().contra()), std::cmp::Reverse(o.id)));
        (title, empty) = ("My orders", "No open orders.");
    }
    let mut rows = Vec::from_iter(ctx.crosses().map(OrderRow::Cross));
    rows.extend(orders.iter().copied().map(OrderRow::Order));
    let optional = OptionalColumns {
        symbol: rows.iter().any(|row| Some(row.names().2) != selected),
        partial: orders.iter().any(|order| order.terms.words.contains(Words::CCO)),
        words: orders.iter().any(|order| !extra_words(order).is_empty()),
    };
    List::new(rows, |row| RowKey::Order(row.names().0), move |&row| cells(ctx, row, optional))
        .titled(title, empty)
}

fn cells(ctx: SeatContext, row: OrderRow, optional: OptionalColumns) -> Vec<GridCell> {
    let (id, seat, symbol) = row.names();
    let (order, open, limit, state) = match row {
        OrderRow::Order(order) => (Some(order), order.open, order.terms.price, state(ctx, order)),
        OrderRow::Cross(cross) => (None, cross.qty, Some(cross.price), cross_state(ctx, cross)),
    };
    // For a cross, a column shows `word`.
    let or = |word, of: fn(&Order) -> Phrase| order.map_or(Phrase::plain(word), of);
    let words = |order: &Order| Phrase::muted(extra_words(order));
    let short_form = order.and_then(brief_state);
    let seat = GridCell::left("SEAT", Phrase::plain(seat));
    [
        Some(GridCell::right("ID", Phrase::muted(id))),
        ctx.mirror.floor.sees_all.then_some(seat),
        optional.symbol.then(|| GridCell::left("SYM", Phrase::plain(symbol))),
        Some(GridCell::left("SIDE", or("both", |order| figures::side(order.terms.side)))),
        Some(GridCell::right("OPEN", figures::shares(open)).min_width(5)),
        Some(GridCell::right("LIMIT", limit.map_or(Phrase::plain("mkt"), figures::price))),
        Some(GridCell::left("TYPE", or("cross", kind))),
        optional.partial.then(|| GridCell::left("PART", or("", partial)).drop_rank(1)),
        optional.words.then(|| GridCell::left("WITH", or("", words)).drop_rank(2)),
        Some(GridCell::wrapping("STATE", state).short_form(short_form, 1).min_width(10)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn kind(order: &Order) -> Phrase {
    match order.terms.order_type() {
        _ if order.auto => Phrase::muted("auto"),
        _ if order.terms.words.contains(Words::NEWER) => Phrase::muted("newer"),
        // Marked here too, because a narrow pane drops the PART column.
        OrderType::Cco if order.terms.words.contains(Words::PARTIAL) => {
            Phrase::new("CCO", StyleId::Cco).then(" P", StyleId::Partial)
        }
        OrderType::Cco => Phrase::new("CCO", StyleId::Cco),
        OrderType::D => Phrase::new("D", StyleId::Discretion),
        OrderType::DMid => Phrase::new("D mid", StyleId::Discretion),
        OrderType::ClosingD => Phrase::new("D close", StyleId::Discretion),
        OrderType::Limit => Phrase::plain("limit"),
        OrderType::Market => Phrase::plain("market"),
        other => Phrase::plain(other.words().names().collect::<String>()),
    }
}

fn partial(Order { terms, .. }: &Order) -> Phrase {
    match (terms.words.contains(Words::CCO), terms.words.contains(Words::PARTIAL)) {
        (true, true) => Phrase::new("yes", StyleId::Partial),
        (true, false) => Phrase::plain("no"),
        (false, _) => dash(),
    }
}

/// The WITH column: any other order words, and the customer order that it works.
fn extra_words(order: &Order) -> String {
    let words = order.terms.words - order.terms.order_type().words() - Words::PARTIAL;
    let parent = order.parent.map(|parent| format!("for #{parent}"));
    Terms { words, ..order.terms }.modifiers().chain(parent).join(" ")
}

fn state(ctx: SeatContext, order: &Order) -> Phrase {
    let Some(part) = order.parts.first() else { return Phrase::default() };
    match (order.terms.order_type(), part.working) {
        (OrderType::Cco, _) => match order.ineligible {
            None => Phrase::new("✓ eligible", StyleId::Eligible),
            Some(miss) => Phrase::new(
                format_args!("✗ {}", short_reason(miss, order.terms.side())),
                StyleId::Ineligible,
            ),
        },
        (OrderType::ClosingD, _) => cut_off(ctx, ctx.bell().d_cutoff()),
        (OrderType::OnClose, _) => cut_off(ctx, ctx.bell().on_close_cutoff()),
        (kind, Some(peg)) if kind.has_discretion() => {
            let range = order.discretion.map_or_else(
                || Phrase::muted("no discretion"),
                |range| Phrase::new(range_of(range, order.terms.side()), StyleId::Discretion),
            );
            Phrase::plain(format_args!("peg {peg}")).clause(range)
        }
        _ => pricing(part).clause(place(part)),
    }
}

/// From the first tick past the protected quote to as far as it would go.
fn range_of(Discretion { beyond, to }: Discretion, side: Side) -> String {
    match beyond.tick_behind(side.contra()).filter(|&from| side.betters(to, from)) {
        Some(from) => format!("range {}–{}", figures::exact(from), figures::exact(to)),
        None => format!("range {}", figures::exact(to)),
    }
}

/// For a narrow pane. An unusual state has none, so it is always shown in full.
fn brief_state(order: &Order) -> Option<Phrase> {
    let part = order.parts.first().filter(|part| part.pricing == Pricing::Limit)?;
    match (order.terms.order_type(), part.place) {
        (OrderType::Cco, _) => {
            order.ineligible.is_none().then(|| Phrase::new("✓ ok", StyleId::Eligible))
        }
        _ if part.setter => Some(Phrase::new("setter", StyleId::Good)),
        (_, Some(Place { turn, participants: 2.., .. })) => {
            Some(Phrase::muted(format_args!("wheel {turn}")))
        }
        (kind, _) => (!kind.is_auction_only() && !kind.is_pegged()).then(Phrase::default),
    }
}

/// In a few words, why a CCO on `side` cannot trade.
pub fn short_reason(miss: CcoMiss, side: Side) -> &'static str {
    match miss {
        CcoMiss::LockedMarket => "locked market",
        CcoMiss::AtProtectedQuote => ["at the PBO", "at the PBB"][side as usize],
        CcoMiss::AtNationalQuote => ["at the NBO", "at the NBB"][side as usize],
        CcoMiss::AtPriceBand => "at the Price Band",
        CcoMiss::ContraOrder => "resting contra order",
        CcoMiss::ShortAtBid => "short at the NBB",
        CcoMiss::NotTrading => "not trading",
        other => other.sentence(),
    }
}

fn cut_off(ctx: SeatContext, at: Time) -> Phrase {
    match ctx.now() {
        Some(now) if now >= at => Phrase::muted("locked in for the close"),
        Some(now) => Phrase::plain("cut-off in ").then(figures::span(at - now), StyleId::Warning),
        None => Phrase::muted(Pricing::AwaitsAuction),
    }
}

/// Where a part works, if that is not simply its limit.
fn pricing(part: &PartView) -> Phrase {
    let Some(working) = part.working else { return Phrase::muted(part.pricing) };
    let (why, style) = match part.pricing {
        Pricing::Limit => return Phrase::default(),
        Pricing::Queued => return Phrase::muted("queued"),
        Pricing::PermittedPrice => ("Permitted Price", StyleId::Warning),
        Pricing::PriceBand => ("Price Band", StyleId::Warning),
        Pricing::StandsGround => ("stands ground at", StyleId::Warning),
        Pricing::Midpoint => ("midpoint", StyleId::Muted),
        Pricing::Peg | Pricing::DPeg | Pricing::LastSale => ("peg", StyleId::Muted),
        _ => ("works at", StyleId::Muted),
    };
    let shown = optional(", shows ", part.display.filter(|&shown| shown != working));
    Phrase::new(format_args!("{why} {working}{shown}"), style)
}

fn place(part: &PartView) -> Phrase {
    let Some(place) = part.place else { return Phrase::default() };
    let turn = match place.participants {
        _ if part.setter => Phrase::new("setter", StyleId::Good),
        _ if !place.step.is_parity() => Phrase::muted("by time"),
        1 if place.ahead.is_zero() => Phrase::muted("first in line"),
        1 => Phrase::default(),
        all => Phrase::plain(format_args!("{} of {all} on wheel", ordinal(place.turn))),
    };
    let ahead = (!place.ahead.is_zero()).then(|| format!("{} ahead", place.ahead.grouped()));
    turn.clause(ahead.map(Phrase::muted))
}

pub fn cross_state(ctx: SeatContext, cross: &Cross) -> Phrase {
    if !cross.alerted {
        return Phrase::muted("pending");
    }
    let left = cross.until.zip(ctx.now()).map(|(until, now)| (until - now).as_secs());
    let text = left.map_or("print now".into(), |seconds| format!("print in {seconds}s"));
    figures::badge(text, StyleId::Waiting).and(" ").join(ctx.key(Action::Print))
}
