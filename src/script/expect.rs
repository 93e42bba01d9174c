//! Parses `expect` lines, and checks them against what happened.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use compact_str::CompactString;
use itertools::Itertools;

use super::book::{QuoteText, price_text};
use super::directive;
use super::order_names::OrderNames;
use super::scope::Scope;
use crate::engine::Engine;
use crate::input;
use crate::market::grammar::{BadLine, name, value};
use crate::market::{BySide, Command, Event, OrderId, Price, Qty, Reason, Reject, Side, SymbolId};

/// An expectation beside what happened, both in the words of an `expect` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub held: bool,
    pub expected: String,
    pub actual: String,
}

#[derive(Debug)]
pub enum Expectation {
    Shares(Flow, ShareTotals),
    Rejected(Option<String>),
    /// With no parts, the order is gone.
    Rests(CompactString, RestingParts),
    /// A side without a size tests only the price.
    Bbo(SymbolId, Box<BySide<QuoteText>>),
}

/// The ways in which shares leave an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Flow {
    Fills,
    Routed,
    Cancels,
}

/// Shares summed by order and price. Cancels have no price.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct ShareTotals(BTreeMap<(CompactString, Option<Price>), Qty>);

/// Shares summed by working and display price.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct RestingParts(BTreeMap<(Option<Price>, Option<Price>), Qty>);

const FORMS: [(&str, &str); 7] = [
    ("fills", "ID=QTY@PRICE... or none"),
    ("routed", "ID=QTY@PRICE... or none"),
    ("cancels", "ID=QTY... or none"),
    ("rejected", "[RULE]"),
    ("rests", "ID QTY@WORKING[/DISPLAY]..."),
    ("gone", "ID"),
    ("bbo", "BID OFFER"),
];

impl Expectation {
    pub fn parse(what: &str, words: &[&str], scope: &mut Scope) -> Result<Expectation, BadLine> {
        let forms = FORMS.map(|entry| (entry.0, entry));
        let (what, form) = input::one_of("expectation", what, forms).map_err(BadLine)?;
        let usage = || BadLine(format!("write it as: expect {what} {form}"));
        Ok(match (what, words) {
            ("rejected", [] | [_]) => Expectation::Rejected(words.first().map(|&rule| rule.into())),
            ("gone", [id]) => Expectation::Rests(name("id", id)?.into(), RestingParts::default()),
            ("rests", [id, parts @ ..]) if !parts.is_empty() => {
                Expectation::Rests(name("id", id)?.into(), RestingParts::parse(parts, usage)?)
            }
            ("bbo", [bid, offer]) => {
                let sides = BySide { bid: directive::quote(bid)?, offer: directive::quote(offer)? };
                Expectation::Bbo(scope.symbol(None)?, Box::new(sides))
            }
            (_, [_, ..]) if let Ok(flow) = what.parse() => {
                Expectation::Shares(flow, ShareTotals::parse(flow, words, usage)?)
            }
            _ => return Err(usage()),
        })
    }

    /// `own` is the order that the last command entered or replaced, and `events` are that command's.
    pub fn test(
        &self,
        own: Option<OrderId>,
        events: &[Event],
        engine: &Engine,
        ids: &OrderNames,
    ) -> Verdict {
        let (held, expected, actual) = match self {
            Expectation::Shares(flow, shares) => {
                let actual = ShareTotals::of(*flow, own, events, ids);
                (*shares == actual, format!("{flow} {shares}"), format!("{flow} {actual}"))
            }
            Expectation::Rejected(rule) => {
                let rule = rule.as_deref().unwrap_or_default();
                let reason = rejection(events);
                let cited = reason.map(|reason| reason.rule().as_str().to_ascii_lowercase());
                (
                    cited.is_some_and(|cited| cited.starts_with(&rule.to_ascii_lowercase())),
                    format!("rejected {rule}").trim_end().into(),
                    reason.map_or("not rejected".into(), |it| {
                        format!("rejected {}: {it}", it.rule())
                    }),
                )
            }
            Expectation::Rests(order, parts) => {
                let mut actual = RestingParts::default();
                let view = ids.number(order).and_then(|id| engine.order(id));
                for part in view.iter().flat_map(|view| &view.parts) {
                    *actual.0.entry((part.working, part.display)).or_default() += part.qty;
                }
                (*parts == actual, parts.as_line(order), actual.as_line(order))
            }
            Expectation::Bbo(symbol, sides) => {
                let bbo = engine.conditions(*symbol).map(|now| now.bbo).unwrap_or_default();
                let actual = BySide::from_fn(|side| QuoteText::from(bbo[side]));
                let agrees = |side: Side| match (sides[side].0, actual[side].0) {
                    (Some((price, None)), Some((at, _))) => price == at,
                    (expected, actual) => expected == actual,
                };
                let line = |of: &BySide<QuoteText>| format!("bbo {} {}", of.bid, of.offer);
                (Side::BOTH.into_iter().all(agrees), line(sides), line(&actual))
            }
        };
        Verdict { held, expected, actual }
    }
}

/// The order that a command enters or replaces, which `expect fills` leaves out.
pub fn own_order(command: &Command) -> Option<OrderId> {
    match *command {
        Command::Order { id, .. } | Command::Replace { id, .. } => Some(id),
        _ => None,
    }
}

pub fn rejection(events: &[Event]) -> Option<Reject> {
    events.iter().find_map(|event| match event {
        Event::Rejected { reason, .. } => Some(*reason),
        _ => None,
    })
}

impl ShareTotals {
    fn parse(
        flow: Flow,
        words: &[&str],
        usage: impl Fn() -> BadLine,
    ) -> Result<ShareTotals, BadLine> {
        let mut shares = ShareTotals::default();
        if matches!(words, [word] if word.eq_ignore_ascii_case("none")) {
            return Ok(shares);
        }
        for word in words {
            let (id, amount) = word.rsplit_once('=').ok_or_else(&usage)?;
            let (qty, price) = match (flow, amount.split_once('@')) {
                (Flow::Cancels, None) => (amount, None),
                (Flow::Fills | Flow::Routed, Some((qty, at))) => (qty, Some(value("price", at)?)),
                _ => return Err(usage()),
            };
            let sum = shares.0.entry((name("id", id)?.into(), price)).or_default();
            *sum += value::<Qty>("quantity", qty)?;
        }
        Ok(shares)
    }

    pub fn of(flow: Flow, own: Option<OrderId>, events: &[Event], ids: &OrderNames) -> ShareTotals {
        let mut shares = ShareTotals::default();
        let mut count =
            |id, price, qty| *shares.0.entry((ids.label(id), price)).or_default() += qty;
        for event in events {
            match (flow, *event) {
                (Flow::Fills, Event::Trade(trade)) => {
                    // Both sides of a cross are one order.
                    let seller = Some(trade.sell.id).filter(|&id| id != trade.buy.id);
                    (std::iter::once(trade.buy.id).chain(seller).filter(|&id| Some(id) != own))
                        .for_each(|id| count(id, Some(trade.price), trade.qty));
                }
                (Flow::Routed, Event::Routed { order, qty, price, .. }) => {
                    count(order.id, Some(price), qty);
                }
                (Flow::Cancels, Event::Cancelled { order, qty, .. }) => count(order.id, None, qty),
                _ => {}
            }
        }
        shares
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl Display for ShareTotals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let words = self.0.iter().map(|((id, price), qty)| match price {
            Some(price) => format!("{id}={qty}@{price}"),
            None => format!("{id}={qty}"),
        });
        if self.0.is_empty() { f.write_str("none") } else { words.format(" ").fmt(f) }
    }
}

impl RestingParts {
    fn parse(words: &[&str], usage: impl Fn() -> BadLine) -> Result<RestingParts, BadLine> {
        let price = |word: &str| (word != "-").then(|| value("price", word)).transpose();
        let mut parts = RestingParts::default();
        for word in words {
            let (qty, prices) = word.split_once('@').ok_or_else(&usage)?;
            let (working, display) = prices.split_once('/').unwrap_or((prices, prices));
            let sum = parts.0.entry((price(working)?, price(display)?)).or_default();
            *sum += value::<Qty>("quantity", qty)?;
        }
        Ok(parts)
    }

    fn as_line(&self, order: &str) -> String {
        let parts =
            self.0.iter().rev().map(|(&(working, display), qty)| match working == display {
                true => format!(" {qty}@{}", price_text(working)),
                false => format!(" {qty}@{}/{}", price_text(working), price_text(display)),
            });
        let verb = if self.0.is_empty() { "gone" } else { "rests" };
        format!("{verb} {order}{}", String::from_iter(parts))
    }
}
