//! Which steps took how much of an incoming order: as a trading seat may see it, and whole.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{cited, line, phrases, share};
use crate::explain::visibility;
use crate::floor::ledger::{Ledger, LoggedOrder, MatchEvents};
use crate::market::{
    Auction, Event, OrderId, Party, Price, Qty, Reason, Routing, Rule, Step, Trade, Turn, Venue,
};
use crate::protocol::{Line, TradeId};

/// An auction can have thousands of trades.
const MOST_LINES: usize = 120;

/// The shares that one step took at one price. Other seats' undisplayed steps have no name.
struct StepTotal {
    price: Price,
    step: Option<Step>,
    qty: Qty,
    own: Qty,
}

/// Of another seat's order it tells only what traded, which is on the tape.
pub fn as_seen_by(subject: &LoggedOrder, matched: &MatchEvents) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut steps: Vec<StepTotal> = Vec::new();
    let mut routes = Vec::new();
    for event in &matched.events {
        match *event {
            Event::Auctioned { auction, price, qty, .. } => {
                return Vec::from_iter(price.map(|price| auctioned(auction, qty, price)));
            }
            Event::Sweep { order, qty, to, .. } if order.id == subject.id => {
                lines
                    .push(line(format!("It swept with {} shares, as far as {to}.", qty.grouped())));
            }
            Event::Sweep { order, .. } => {
                let (side, qty) = (order.side.side(), share::traded(matched).grouped());
                lines.push(line(format!("An incoming {side} order traded {qty} shares.")));
            }
            Event::Trade(trade @ Trade { taker: Some(taker), price, qty, .. }) => {
                let resting = trade.party(taker.contra());
                let step = Some(trade.step)
                    .filter(|&step| resting.seat == subject.seat || visibility::is_displayed(step));
                let own = if resting.id == subject.id { qty } else { Qty::ZERO };
                let mut at_this_price =
                    steps.iter_mut().rev().take_while(|taken| taken.price == price);
                match at_this_price.find(|taken| taken.step == step) {
                    Some(taken) => (taken.qty, taken.own) = (taken.qty + qty, taken.own + own),
                    None => steps.push(StepTotal { price, step, qty, own }),
                }
            }
            Event::Routed { qty, price, venue, reason, .. } => {
                routes.push(routed(qty, price, venue, reason))
            }
            _ => {}
        }
    }
    lines.extend(steps.iter().map(|taken| {
        let &StepTotal { price, step, qty, .. } = taken;
        let Some(step) = step else {
            let text =
                format!("At {price}, {} went to interest that was not displayed.", qty.grouped());
            return cited(text, Rule::ALLOCATION);
        };
        let mut told = step_took(price, step, qty);
        if !taken.own.is_zero() {
            told.text += &format!(" This order got {}.", taken.own.grouped());
        }
        Line { own: !taken.own.is_zero(), ..told }
    }));
    lines.extend(routes);
    shortened(lines)
}

/// Every order, every turn of the wheel, and every CCO that was passed over.
pub fn whole(ledger: &Ledger, matched: &MatchEvents, asked: TradeId) -> Vec<Line> {
    let name = |party: Party| match party.id {
        OrderId::PRINCIPAL => format!("{} as principal", ledger.account(party.seat).name),
        id => format!("{}'s order {id}", ledger.account(party.seat).name),
    };
    let mut lines = Vec::new();
    let mut turns: Vec<Turn> = Vec::new();
    let (mut current, totals) = (None, step_totals(matched));
    for (number, event) in matched.numbered() {
        match *event {
            Event::Auctioned { auction, price: Some(price), qty, .. } => {
                lines.push(auctioned(auction, qty, price))
            }
            Event::Sweep { order, qty, to, .. } => {
                let (who, side, qty) = (name(order), order.side.side(), qty.grouped());
                lines.push(line(format!("{who} swept to {side} {qty} shares, as far as {to}.")));
            }
            Event::Turn(turn) => turns.push(turn),
            Event::Trade(trade) => {
                let (price, step, qty) = (trade.price, trade.step, trade.qty.grouped());
                if current.replace((price, step)) != Some((price, step)) && step.letter().is_some()
                {
                    lines.push(step_took(price, step, totals[&(price, step)]));
                    lines.extend(wheel(ledger, &std::mem::take(&mut turns), step));
                }
                let text = match trade.taker.map(|taker| trade.party(taker.contra())) {
                    Some(resting) => format!(
                        "{qty} to {}, which has {} left.",
                        name(resting),
                        resting.left.grouped()
                    ),
                    None => {
                        format!("{qty} bought by {} from {}.", name(trade.buy), name(trade.sell))
                    }
                };
                lines.push(Line { own: number == Some(asked), ..line(text) });
            }
            Event::Routed { qty, price, venue, reason, .. } => {
                lines.push(Line { own: number == Some(asked), ..routed(qty, price, venue, reason) })
            }
            Event::Remark { order, reason, .. } => {
                lines.push(cited(format!("{}: {reason}.", name(order)), reason.rule()));
            }
            Event::PassedOver { cco, price, reason, .. } => {
                let text = format!("{}, a CCO at {price}, was passed over: {reason}.", name(cco));
                lines.push(cited(text, reason.rule()));
            }
            Event::Cancelled { order, qty, reason, .. } => {
                let text =
                    format!("{} of {} were cancelled: {reason}.", qty.grouped(), name(order));
                lines.push(cited(text, reason.rule()));
            }
            _ => {}
        }
    }
    shortened(lines)
}

fn shortened(mut lines: Vec<Line>) -> Vec<Line> {
    let more = lines.len().saturating_sub(MOST_LINES);
    if more > 0 {
        lines.truncate(MOST_LINES);
        lines.push(line(format!("And {more} more.")));
    }
    lines
}

fn step_totals(matched: &MatchEvents) -> BTreeMap<(Price, Step), Qty> {
    let mut totals = BTreeMap::new();
    for event in &matched.events {
        if let Event::Trade(trade) = event {
            *totals.entry((trade.price, trade.step)).or_default() += trade.qty;
        }
    }
    totals
}

/// The engine reports turns only where there is more than one Participant.
fn wheel(ledger: &Ledger, turns: &[Turn], step: Step) -> Vec<Line> {
    if turns.is_empty() {
        let alone = cited("One Participant was alone on the wheel.", Rule::PARITY);
        return step.is_parity().then_some(alone).into_iter().collect();
    }
    let stayed = turns.iter().filter(|turn| turn.after.is_some()).sorted_by_key(|turn| turn.after);
    let before = phrases::wheel(ledger, turns.iter().map(|turn| (turn.participant, turn.had)));
    let after =
        phrases::wheel(ledger, stayed.map(|it| (it.participant, it.had.saturating_sub(it.got))));
    [format!("The wheel before: {before}."), format!("The wheel after: {after}.")]
        .map(|text| cited(text, Rule::PARITY))
        .into()
}

fn step_took(price: Price, step: Step, qty: Qty) -> Line {
    let text = format!("At {price}, {} took {}: {step}.", phrases::step(step), qty.grouped());
    cited(text, step.rule())
}

fn auctioned(auction: Auction, qty: Qty, price: Price) -> Line {
    let text = format!("The {auction} auction traded {} shares at {price}.", qty.grouped());
    cited(text, Rule::AUCTIONS)
}

fn routed(qty: Qty, price: Price, venue: Venue, reason: Routing) -> Line {
    cited(format!("At {price}, {} were routed to {venue}.", qty.grouped()), reason.rule())
}
