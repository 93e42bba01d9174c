//! Each event as a plain sentence, with its reason and rule.

use itertools::Itertools;
use serde::Serialize;

use super::run::ReportContext;
use super::writer::maybe;
use crate::market::{
    Event, Imbalance, OrderId, Party, Placing, Price, Reason, Rule, Side, Status, Trade, Turn,
};

#[derive(Serialize)]
pub struct Citation {
    rule: Rule,
    reason: &'static str,
}

/// Why an event happened, for those that say.
pub fn citation(event: Event) -> Option<Citation> {
    fn of(reason: impl Reason) -> Citation {
        Citation { rule: reason.rule(), reason: reason.sentence() }
    }
    Some(match event {
        Event::Rejected { reason, .. } => of(reason),
        Event::Priced { reason, .. } => of(reason),
        Event::Cancelled { reason, .. } => of(reason),
        Event::PassedOver { reason, .. } => of(reason),
        Event::Trade(trade) => of(trade.step),
        Event::Routed { reason, .. } => of(reason),
        Event::Remark { reason, .. } => of(reason),
        Event::Resuming { .. } => Citation {
            rule: Rule::UTP_RESUMPTION,
            reason: "its listing market's notice and a new Price Band have come",
        },
        _ => return None,
    })
}

/// The rule behind an event that has no [`citation`].
fn rule(event: Event) -> Option<Rule> {
    use Event::*;
    Some(match event {
        Replaced { .. } => Rule::WORKING_TIME,
        Setter { .. } => Rule::SETTER,
        CrossAccepted { .. } | CrossAlert { .. } | CrossLapsed { .. } => Rule::CROSS,
        Session(_) => Rule::SESSIONS,
        Status { status, .. } => state(status).1,
        Auctioned { .. } | Imbalance { .. } => Rule::AUCTIONS,
        Bands { .. } | LimitState { .. } => Rule::PRICE_BANDS,
        ShortSalePeriod { .. } => Rule::SHORT_SALE,
        _ => return None,
    })
}

/// `None` for a turn, since [`wheel`] tells the turns of one step together.
pub fn sentence(event: Event, ctx: &ReportContext) -> Option<String> {
    let (id, ticker) = (|id| ctx.ids.label(id), |symbol| ctx.ticker(symbol));
    let named = |order: Party| format!("order {}", id(order.id));
    let text = match event {
        Event::Accepted { symbol, id: order, terms, .. } => {
            let (kind, side, qty) = (terms.order_type(), terms.side, terms.qty.grouped());
            let (order, ticker, at) = (id(order), ticker(symbol), limit(terms.price));
            format!("order {order} is accepted: {kind}, {side} {qty} {ticker} at {at}")
        }
        Event::Rejected { .. } => "rejected".into(),
        Event::Replaced { order, price, kept_place, .. } => {
            let place = if kept_place { "keeps its place" } else { "arrives anew" };
            let (order, left, at) = (named(order), order.left.grouped(), limit(price));
            format!("{order} is now {left} at {at} and {place}")
        }
        Event::Priced { order, qty, working, display, placing, .. } => {
            let (order, qty) = (named(order), qty.grouped());
            match (working.map(|working| place(working, display)), placing) {
                (None, _) => format!("{order} holds {qty} without a working price"),
                (Some(at), Placing::Arrived) => format!("{order} rests {qty} at {at}"),
                (Some(at), Placing::Refilled) => {
                    format!("{order} refills {qty} from its reserve at {at}")
                }
                (Some(at), Placing::Moved) => format!("{order} moves {qty} to the back at {at}"),
            }
        }
        Event::Setter { order, price, .. } => {
            format!("{} earns Setter Priority at {price}", named(order))
        }
        Event::Cancelled { order, qty, .. } => {
            let verb = if order.left.is_zero() { "is cancelled," } else { "loses" };
            format!("{} {verb} {} shares", named(order), qty.grouped())
        }
        Event::Sweep { order, qty, to, .. } => {
            let (order, side, qty) = (named(order), order.side.side(), qty.grouped());
            format!("{order} sweeps to {side} {qty}, as far as {to}")
        }
        Event::Turn(_) => return None,
        Event::Trade(trade) => traded(&trade, ctx),
        Event::Routed { order, qty, price, venue, .. } => {
            format!("{} routes {} to {venue}, filled at {price}", named(order), qty.grouped())
        }
        Event::PassedOver { cco, price, by, .. } => {
            format!("CCO {} at {price} does not trade with {}", id(cco.id), id(by))
        }
        Event::CrossAccepted { symbol, id: cross, qty, price, .. } => {
            let (cross, qty, symbol) = (id(cross), qty.grouped(), ticker(symbol));
            format!("{cross} is accepted: a cross of {qty} {symbol} at {price}")
        }
        Event::CrossAlert { id: cross, until, .. } => {
            format!("cross {} may be printed{}", id(cross), maybe("until ", until))
        }
        Event::CrossLapsed { id: cross, .. } => {
            format!("cross {} was not printed, and is pending again", id(cross))
        }
        Event::Remark { order, .. } => named(order),
        Event::Resuming { symbol } => format!("{} resumes", ticker(symbol)),
        Event::Due(time) => format!("at {time}:"),
        Event::Session(session) => format!("the session is now {session}"),
        Event::Status { symbol, status } => format!("{} {}", ticker(symbol), state(status).0),
        Event::Auctioned { symbol, auction, price, qty } => {
            let outcome = price.map_or("is on a quote, with nothing to pair".into(), |price| {
                format!("trades {} at {price}", qty.grouped())
            });
            format!("the {auction} auction in {} {outcome}", ticker(symbol))
        }
        Event::Imbalance { symbol, imbalance } => published(ticker(symbol), imbalance),
        Event::Bands { symbol, bands } => {
            format!("the Price Bands of {} are {} and {}", ticker(symbol), bands.lower, bands.upper)
        }
        Event::LimitState { symbol, on } => {
            format!("{} {} a limit state", ticker(symbol), if on { "enters" } else { "leaves" })
        }
        Event::ShortSalePeriod { symbol, on } => {
            let verb = if on { "begins" } else { "ends" };
            format!("a Short Sale Period {verb} in {}", ticker(symbol))
        }
    };
    Some(match (citation(event), rule(event)) {
        (Some(Citation { rule, reason }), _) => format!("{text}: {reason} [Rule {rule}]"),
        (None, Some(rule)) => format!("{text} [Rule {rule}]"),
        (None, None) => text,
    })
}

/// The wheel before a parity step, what each Participant got, and the wheel after it.
pub fn wheel(turns: &[Turn], ctx: &ReportContext) -> [String; 2] {
    let who = |turn: &Turn| ctx.participant(turn.participant, turn.symbol);
    let before = turns.iter().map(|turn| {
        format!("{} gets {} of its {}", who(turn), turn.got.grouped(), turn.had.grouped())
    });
    let staying = turns.iter().filter(|turn| turn.after.is_some()).sorted_by_key(|turn| turn.after);
    let after = if staying.len() == 0 { "empty".into() } else { staying.map(who).join(", ") };
    let at = maybe("at ", turns.first().map(|turn| turn.price));
    let before = before.format(", ");
    [
        format!("the wheel{at}, from the front: {before} [Rule {}]", Rule::PARITY),
        format!("the wheel afterwards: {after}"),
    ]
}

fn limit(price: Option<Price>) -> String {
    price.map_or("the market".into(), |price| price.to_string())
}

fn place(working: Price, display: Option<Price>) -> String {
    match display {
        None => format!("{working}, undisplayed"),
        Some(display) if display == working => format!("{working}, displayed"),
        Some(display) => format!("{working}, displayed at {display}"),
    }
}

fn traded(trade: &Trade, ctx: &ReportContext) -> String {
    let who = |party: Party| match party.id {
        OrderId::PRINCIPAL => format!("{}, as principal,", ctx.seat(party.seat)),
        id => format!("{} ({})", ctx.ids.label(id), ctx.seat(party.seat)),
    };
    let (qty, price) = (trade.qty.grouped(), trade.price);
    let step = maybe("in step ", trade.step.letter());
    let (buyer, seller) = (who(trade.buy), who(trade.sell));
    // The reason is about the resting order, so that one is the subject.
    match trade.taker {
        _ if trade.buy.id == trade.sell.id => format!("{buyer} prints {qty} at {price}"),
        Some(Side::Buy) => format!("{seller} sells {qty} to {buyer} at {price}{step}"),
        _ => format!("{buyer} buys {qty} from {seller} at {price}{step}"),
    }
}

fn state(status: Status) -> (&'static str, Rule) {
    match status {
        Status::Unopened => ("is not yet open", Rule::SESSIONS),
        Status::Open => ("is open for trading", Rule::SESSIONS),
        Status::Halted => ("is halted", Rule::HALTS),
        Status::Paused => ("is paused for five minutes", Rule::PRICE_BANDS),
        Status::Closing => ("waits for its closing auction", Rule::AUCTIONS),
        Status::Closed => ("is closed", Rule::SESSIONS),
    }
}

fn published(ticker: &str, imbalance: Imbalance) -> String {
    let excess = imbalance.excess.map_or("nothing over".into(), |excess| {
        format!("{} more to {}", excess.qty.grouped(), excess.side)
    });
    let at = maybe("at ", imbalance.reference);
    let clears =
        imbalance.clearing.map(|at| format!("; it would clear at {at}")).unwrap_or_default();
    let (auction, paired) = (imbalance.auction, imbalance.paired.grouped());
    format!("the {auction} imbalance in {ticker}{at}: {paired} paired, {excess}{clears}")
}
