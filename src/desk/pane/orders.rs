//! Open orders and crosses, each with how it stands now.

use crate::desk::Action;
use crate::desk::paint::figures::{self, dash};
use crate::desk::paint::{Cell, List, Phrase};
use crate::desk::state::{RowKey, Scene};
use crate::desk::theme::Ink;
use crate::market::{
    CcoMiss, Discretion, OrderId, OrderType, PartView, Place, Pricing, Reason, Side, Terms, Ticker,
    Time, Words,
};
use crate::protocol::{Cross, Order, SeatName};

#[derive(Clone, Copy)]
enum Row<'a> {
    Order(&'a Order),
    Cross(&'a Cross),
}

impl Row<'_> {
    fn names(self) -> (OrderId, SeatName, Ticker) {
        match self {
            Row::Order(order) => (order.id, order.seat, order.symbol),
            Row::Cross(cross) => (cross.id, cross.seat, cross.symbol),
        }
    }
}

/// The columns that only some lists need.
#[derive(Clone, Copy)]
struct Needs {
    symbol: bool,
    partial: bool,
    words: bool,
}

/// A trading seat sees its orders in every symbol, newest first, then the selected symbol's
/// automatic quotes. One that sees all sees the selected symbol's book, by price.
pub fn list(scene: Scene) -> List {
    let selected = scene.post.symbol;
    let mut orders: Vec<&Order> = Vec::new();
    let (title, empty);
    if scene.mirror.floor.sees_all {
        orders.extend(scene.symbol().iter().flat_map(|symbol| &symbol.orders));
        orders.sort_by_key(|o| (o.terms.side().contra(), std::cmp::Reverse(o.terms.price)));
        (title, empty) = ("All orders", "The book is empty.".to_string());
    } else {
        let all = scene.mirror.symbols.iter().flat_map(|symbol| symbol.orders_of(scene.seat.name));
        orders.extend(all.filter(|order| !order.auto || Some(order.symbol) == selected));
        orders.sort_by_key(|o| (o.auto.then(|| o.terms.side().contra()), std::cmp::Reverse(o.id)));
        (title, empty) = ("My orders", "No open orders.".to_string());
    }
    let rows: Vec<Row> =
        scene.crosses().map(Row::Cross).chain(orders.iter().copied().map(Row::Order)).collect();
    let needs = Needs {
        symbol: rows.iter().any(|row| Some(row.names().2) != selected),
        partial: orders.iter().any(|order| order.terms.words.contains(Words::CCO)),
        words: orders.iter().any(|order| !extra_words(order).is_empty()),
    };
    List::new(rows, |row| RowKey::Order(row.names().0), move |&row| cells(scene, row, needs))
        .titled(title, empty)
}

fn cells(scene: Scene, row: Row, needs: Needs) -> Vec<Cell> {
    let (id, seat, symbol) = row.names();
    let (side, open, limit, kind, partial, words, state) = match row {
        Row::Order(order) => (
            figures::side(order.terms.side),
            order.open,
            order.terms.price.map_or_else(|| Phrase::plain("mkt"), |p| figures::price(Some(p))),
            kind(order),
            partial(&order.terms),
            Phrase::of(extra_words(order), Ink::Muted),
            state(scene, order),
        ),
        Row::Cross(cross) => (
            Phrase::plain("both"),
            cross.qty,
            figures::price(Some(cross.price)),
            Phrase::plain("cross"),
            Phrase::default(),
            Phrase::default(),
            cross_state(scene, cross),
        ),
    };
    let brief = if let Row::Order(order) = row { brief_state(order) } else { None };
    let seat = Cell::left("SEAT", Phrase::plain(seat));
    [
        Some(Cell::right("ID", Phrase::of(id, Ink::Muted))),
        scene.mirror.floor.sees_all.then_some(seat),
        needs.symbol.then(|| Cell::left("SYM", Phrase::plain(symbol))),
        Some(Cell::left("SIDE", side)),
        Some(Cell::right("OPEN", figures::shares(open)).least(5)),
        Some(Cell::right("LIMIT", limit)),
        Some(Cell::left("TYPE", kind)),
        needs.partial.then(|| Cell::left("PART", partial).spare(1)),
        needs.words.then(|| Cell::left("WITH", words).spare(2)),
        Some(Cell::flow("STATE", state).brief(brief, 1).least(10)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The type as an order line names it.
fn kind(order: &Order) -> Phrase {
    match order.terms.order_type() {
        _ if order.auto => Phrase::of("auto", Ink::Muted),
        _ if order.terms.words.contains(Words::NEWER) => Phrase::of("newer", Ink::Muted),
        // The ladder's mark, which stays when PART has no room.
        OrderType::Cco if order.terms.words.contains(Words::PARTIAL) => {
            Phrase::of("CCO", Ink::Cco).then(" P", Ink::Partial)
        }
        OrderType::Cco => Phrase::of("CCO", Ink::Cco),
        OrderType::D => Phrase::of("D", Ink::Discretion),
        OrderType::DMid => Phrase::of("D mid", Ink::Discretion),
        OrderType::ClosingD => Phrase::of("D close", Ink::Discretion),
        OrderType::Limit => Phrase::plain("limit"),
        OrderType::Market => Phrase::plain("market"),
        other => Phrase::plain(other.words().names().collect::<String>()),
    }
}

fn partial(terms: &Terms) -> Phrase {
    match (terms.words.contains(Words::CCO), terms.words.contains(Words::PARTIAL)) {
        (true, true) => Phrase::of("yes", Ink::Partial),
        (true, false) => Phrase::plain("no"),
        (false, _) => dash(),
    }
}

/// What it carries besides its type and partial flag, and whose order it works.
fn extra_words(order: &Order) -> String {
    let words = order.terms.words - order.terms.order_type().words() - Words::PARTIAL;
    let parent = order.parent.map(|parent| format!("for #{parent}"));
    Terms { words, ..order.terms }.modifiers().chain(parent).collect::<Vec<_>>().join(" ")
}

fn state(scene: Scene, order: &Order) -> Phrase {
    let Some(part) = order.parts.first() else { return Phrase::default() };
    match (order.terms.order_type(), part.working) {
        (OrderType::Cco, _) => match order.ineligible {
            None => Phrase::of("✓ eligible", Ink::Eligible),
            Some(miss) => Phrase::of(
                format_args!("✗ {}", obstacle(miss, order.terms.side())),
                Ink::Ineligible,
            ),
        },
        (OrderType::ClosingD, _) => cut_off(scene, Time::CLOSING_D_CUTOFF),
        (OrderType::OnClose, _) => cut_off(scene, Time::ON_CLOSE_CUTOFF),
        (kind, Some(peg)) if kind.has_discretion() => {
            let range = order.discretion.map_or_else(
                || Phrase::of("no discretion", Ink::Muted),
                |range| Phrase::of(range_of(range, order.terms.side()), Ink::Discretion),
            );
            Phrase::plain(format_args!("peg {peg}")).beside(" · ", range)
        }
        _ => pricing(part).beside(" · ", place(part)),
    }
}

/// From the first tick past the protected quote to as far as it would go.
fn range_of(Discretion { beyond, to }: Discretion, side: Side) -> String {
    match beyond.tick_behind(side.contra()).filter(|&from| side.betters(to, from)) {
        Some(from) => format!("range {}–{}", figures::exact(from), figures::exact(to)),
        None => format!("range {}", figures::exact(to)),
    }
}

/// A short form for the states that are nothing out of the ordinary.
fn brief_state(order: &Order) -> Option<Phrase> {
    let part = order.parts.first().filter(|part| part.pricing == Pricing::Limit)?;
    match (order.terms.order_type(), part.place) {
        (OrderType::Cco, _) => {
            order.ineligible.is_none().then(|| Phrase::of("✓ ok", Ink::Eligible))
        }
        _ if part.setter => Some(Phrase::of("setter", Ink::Good)),
        (_, Some(Place { turn, participants: 2.., .. })) => {
            Some(Phrase::of(format_args!("wheel {turn}"), Ink::Muted))
        }
        (kind, _) => (!kind.is_auction_only() && !kind.is_pegged()).then(Phrase::default),
    }
}

/// In a few words, why a CCO on `side` cannot trade.
pub fn obstacle(miss: CcoMiss, side: Side) -> &'static str {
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

fn cut_off(scene: Scene, at: Time) -> Phrase {
    match scene.now() {
        Some(now) if now >= at => Phrase::of("locked in for the close", Ink::Muted),
        Some(now) => Phrase::plain("cut-off in ").then(figures::span(at - now), Ink::Warning),
        None => Phrase::of(Pricing::AwaitsAuction, Ink::Muted),
    }
}

/// Where a part works, if that is not simply its limit.
fn pricing(part: &PartView) -> Phrase {
    let Some(working) = part.working else { return Phrase::of(part.pricing, Ink::Muted) };
    let (why, ink) = match part.pricing {
        Pricing::Limit => return Phrase::default(),
        Pricing::Queued => return Phrase::of("queued", Ink::Muted),
        Pricing::PermittedPrice => ("Permitted Price", Ink::Warning),
        Pricing::PriceBand => ("Price Band", Ink::Warning),
        Pricing::StandsGround => ("stands ground at", Ink::Warning),
        Pricing::Midpoint => ("midpoint", Ink::Muted),
        Pricing::Peg | Pricing::DPeg | Pricing::LastSale => ("peg", Ink::Muted),
        _ => ("works at", Ink::Muted),
    };
    let shown = part.display.filter(|&shown| shown != working).map(|at| format!(", shows {at}"));
    Phrase::of(format_args!("{why} {working}{}", shown.unwrap_or_default()), ink)
}

fn place(part: &PartView) -> Phrase {
    let Some(place) = part.place else { return Phrase::default() };
    let turn = match place.participants {
        _ if part.setter => Phrase::of("setter", Ink::Good),
        _ if !place.step.is_parity() => Phrase::of("by time", Ink::Muted),
        1 if place.ahead.is_zero() => Phrase::of("first in line", Ink::Muted),
        1 => Phrase::default(),
        all => Phrase::plain(format_args!("{} of {all} on wheel", figures::ordinal(place.turn))),
    };
    let ahead = (!place.ahead.is_zero()).then(|| format!("{} ahead", place.ahead.grouped()));
    turn.beside(" · ", Phrase::of(ahead.unwrap_or_default(), Ink::Muted))
}

/// Whether a cross may be printed, and for how much longer.
pub fn cross_state(scene: Scene, cross: &Cross) -> Phrase {
    if !cross.alerted {
        return Phrase::of("pending", Ink::Muted);
    }
    let left = cross.until.zip(scene.now()).map(|(until, now)| (until - now).as_secs());
    let text = left.map_or("print now".into(), |seconds| format!("print in {seconds}s"));
    figures::badge(text, Ink::Waiting).and(" ").join(scene.key(Action::Print))
}
