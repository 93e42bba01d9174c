//! Each event as a plain sentence, with its reason and rule.

use std::fmt::Display;

use super::run::Played;
use crate::market::{
    Event, Imbalance, OrderId, Party, Placing, Price, Qty, Reason, Rule, Side, Status, Terms,
    Trade, Turn,
};

pub const ROUTED: &str = "no order here was as good as the away quote";

fn cite(text: impl Display, rule: Rule) -> String {
    format!("{text} [Rule {rule}]")
}

fn because(text: impl Display, reason: impl Reason) -> String {
    cite(format_args!("{text}: {}", reason.sentence()), reason.rule())
}

/// The turns of one step are told together, by [`wheel`].
pub fn sentence(event: Event, played: &Played) -> Option<String> {
    let (id, ticker) = (|id| played.ids.label(id), |symbol| played.ticker(symbol));
    let named = |order| format!("order {}", id(order));
    Some(match event {
        Event::Accepted { symbol, id: order, terms, .. } => {
            format!("{} is accepted: {}", named(order), entry(&terms, ticker(symbol)))
        }
        Event::Rejected { reason, .. } => because("rejected", reason),
        Event::Replaced { order, price, kept_place, .. } => {
            let place = if kept_place { "keeps its place" } else { "arrives anew" };
            let (order, qty) = (named(order.id), order.left.grouped());
            cite(
                format_args!("{order} is now {qty} at {} and {place}", limit(price)),
                Rule::WORKING_TIME,
            )
        }
        Event::Priced { order, qty, working, display, placing, reason, .. } => {
            because(placed(&named(order.id), qty, working, display, placing), reason)
        }
        Event::Setter { order, price, .. } => {
            cite(format_args!("{} earns Setter Priority at {price}", named(order.id)), Rule::SETTER)
        }
        Event::Cancelled { order, qty, reason, .. } => match order.left.is_zero() {
            true => because(
                format_args!("{} is cancelled, {} shares", named(order.id), qty.grouped()),
                reason,
            ),
            false => {
                because(format_args!("{} loses {} shares", named(order.id), qty.grouped()), reason)
            }
        },
        Event::Sweep { order, qty, to, .. } => {
            let (order, side, qty) = (named(order.id), order.side.side(), qty.grouped());
            format!("{order} sweeps to {side} {qty}, as far as {to}")
        }
        Event::Turn(_) => return None,
        Event::Trade(trade) => because(traded(&trade, played), trade.step),
        Event::Routed { order, qty, price, venue, .. } => {
            let (order, qty) = (named(order.id), qty.grouped());
            cite(
                format_args!("{order} routes {qty} to {venue}, filled at {price}: {ROUTED}"),
                Rule::ROUTING,
            )
        }
        Event::PassedOver { cco, price, by, reason, .. } => because(
            format_args!("CCO {} at {price} does not trade with {}", id(cco.id), id(by)),
            reason,
        ),
        Event::CrossAccepted { symbol, id: cross, qty, price, .. } => {
            let (cross, qty, symbol) = (id(cross), qty.grouped(), ticker(symbol));
            cite(
                format_args!("{cross} is accepted: a cross of {qty} {symbol} at {price}"),
                Rule::CROSS,
            )
        }
        Event::CrossAlert { id: cross, until, .. } => {
            let until = until.map(|time| format!(" until {time}")).unwrap_or_default();
            cite(format_args!("cross {} may be printed{until}", id(cross)), Rule::CROSS)
        }
        Event::CrossLapsed { id: cross, .. } => cite(
            format_args!("cross {} was not printed, and is pending again", id(cross)),
            Rule::CROSS,
        ),
        Event::Due(time) => format!("at {time}:"),
        Event::Session(session) => {
            cite(format_args!("the session is now {session}"), Rule::SESSIONS)
        }
        Event::Status { symbol, status } => state(ticker(symbol), status),
        Event::Auctioned { symbol, auction, price, qty } => {
            let outcome = price.map_or("is on a quote, with nothing to pair".into(), |price| {
                format!("trades {} at {price}", qty.grouped())
            });
            cite(
                format_args!("the {auction} auction in {} {outcome}", ticker(symbol)),
                Rule::AUCTIONS,
            )
        }
        Event::Imbalance { symbol, imbalance } => published(ticker(symbol), imbalance),
        Event::Bands { symbol, bands } => cite(
            format_args!(
                "the Price Bands of {} are {} and {}",
                ticker(symbol),
                bands.lower,
                bands.upper
            ),
            Rule::PRICE_BANDS,
        ),
        Event::LimitState { symbol, on } => {
            let verb = if on { "enters" } else { "leaves" };
            cite(format_args!("{} {verb} a limit state", ticker(symbol)), Rule::PRICE_BANDS)
        }
        Event::ShortSalePeriod { symbol, on } => {
            let verb = if on { "begins" } else { "ends" };
            cite(format_args!("a Short Sale Period {verb} in {}", ticker(symbol)), Rule::SHORT_SALE)
        }
    })
}

/// The wheel before a parity step, what each Participant got, and the wheel after it.
pub fn wheel(turns: &[Turn], played: &Played) -> [String; 2] {
    let who = |turn: &Turn| played.participant(turn.participant, turn.symbol);
    let before = turns.iter().map(|turn| {
        format!("{} gets {} of its {}", who(turn), turn.got.grouped(), turn.had.grouped())
    });
    let mut staying: Vec<&Turn> = turns.iter().filter(|turn| turn.after.is_some()).collect();
    staying.sort_by_key(|turn| turn.after);
    let after = match staying.is_empty() {
        true => "empty".into(),
        false => Vec::from_iter(staying.into_iter().map(who)).join(", "),
    };
    let at = turns.first().map(|turn| format!(" at {}", turn.price)).unwrap_or_default();
    let before = Vec::from_iter(before).join(", ");
    [
        cite(format_args!("the wheel{at}, from the front: {before}"), Rule::PARITY),
        format!("the wheel afterwards: {after}"),
    ]
}

fn limit(price: Option<Price>) -> String {
    price.map_or("the market".into(), |price| price.to_string())
}

fn entry(terms: &Terms, ticker: &str) -> String {
    let (qty, at) = (terms.qty.grouped(), limit(terms.price));
    format!("{}, {} {qty} {ticker} at {at}", terms.order_type(), terms.side)
}

fn placed(
    order: &str,
    qty: Qty,
    working: Option<Price>,
    display: Option<Price>,
    placing: Placing,
) -> String {
    let qty = qty.grouped();
    let place = match (working, display) {
        (None, _) => return format!("{order} holds {qty} without a working price"),
        (Some(working), None) => format!("{working}, undisplayed"),
        (Some(working), Some(display)) if working == display => format!("{working}, displayed"),
        (Some(working), Some(display)) => format!("{working}, displayed at {display}"),
    };
    match placing {
        Placing::Arrived => format!("{order} rests {qty} at {place}"),
        Placing::Refilled => format!("{order} refills {qty} from its reserve at {place}"),
        Placing::Moved => format!("{order} moves {qty} to the back at {place}"),
    }
}

fn traded(trade: &Trade, played: &Played) -> String {
    let who = |party: Party| match party.id {
        OrderId::PRINCIPAL => format!("{}, as principal,", played.seat(party.seat)),
        id => format!("{} ({})", played.ids.label(id), played.seat(party.seat)),
    };
    let (qty, price) = (trade.qty.grouped(), trade.price);
    let step = trade.step.letter().map(|letter| format!(" in step {letter}")).unwrap_or_default();
    let (buyer, seller) = (who(trade.buy), who(trade.sell));
    // The reason is about the resting order, so that one is the subject.
    match trade.taker {
        _ if trade.buy.id == trade.sell.id => format!("{buyer} prints {qty} at {price}"),
        Some(Side::Buy) => format!("{seller} sells {qty} to {buyer} at {price}{step}"),
        _ => format!("{buyer} buys {qty} from {seller} at {price}{step}"),
    }
}

fn state(ticker: &str, status: Status) -> String {
    let (words, rule) = match status {
        Status::Unopened => ("is not yet open", Rule::SESSIONS),
        Status::Open => ("is open for trading", Rule::SESSIONS),
        Status::Halted => ("is halted", Rule::HALTS),
        Status::Paused => ("is paused for five minutes", Rule::PRICE_BANDS),
        Status::Closing => ("waits for its closing auction", Rule::AUCTIONS),
        Status::Closed => ("is closed", Rule::SESSIONS),
    };
    cite(format_args!("{ticker} {words}"), rule)
}

fn published(ticker: &str, imbalance: Imbalance) -> String {
    let excess = imbalance.excess.map_or("nothing over".into(), |excess| {
        format!("{} more to {}", excess.qty.grouped(), excess.side)
    });
    let at = imbalance.reference.map(|price| format!(" at {price}")).unwrap_or_default();
    let clears =
        imbalance.clearing.map(|at| format!("; it would clear at {at}")).unwrap_or_default();
    let (auction, paired) = (imbalance.auction, imbalance.paired.grouped());
    cite(
        format_args!("the {auction} imbalance in {ticker}{at}: {paired} paired, {excess}{clears}"),
        Rule::AUCTIONS,
    )
}
