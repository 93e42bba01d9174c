//! Why an order got the shares that it did. Nothing here is hidden from its own seat.

use super::{cited, line, own, phrases};
use crate::floor::ledger::{Execution, FillRoute, Ledger, LoggedOrder, MatchEvents, OrderClass};
use crate::market::{
    AllocationRule, Event, Participant, Price, Qty, Reason, Routing, Rule, Step, Trade, Turn,
    ordinal,
};
use crate::protocol::Line;

/// The shares that an event traded, here or away.
fn shares(event: &Event) -> Option<Qty> {
    match *event {
        Event::Trade(Trade { qty, .. }) | Event::Routed { qty, .. } => Some(qty),
        _ => None,
    }
}

pub fn traded(matched: &MatchEvents) -> Qty {
    matched.events.iter().filter_map(shares).sum()
}

/// A heading, and the lines under it.
pub fn explain(
    ledger: &Ledger,
    subject: &LoggedOrder,
    execution: &Execution,
    matched: &MatchEvents,
) -> (String, Vec<Line>) {
    let its_own = |event: &&Event| event.parties().any(|party| party.id == subject.id);
    let got: Qty = matched.events.iter().filter(its_own).filter_map(shares).sum();
    let price = execution.price;
    let took =
        |text: &str, rule| (format!("Why it got {}", got.grouped()), vec![own(cited(text, rule))]);
    let step = match execution.route {
        FillRoute::Allocated(step) if step.letter().is_some() => step,
        FillRoute::Allocated(step) => {
            let why = own(cited(at_one_price(subject, step, price), step.rule()));
            return (format!("Why it {}", phrases::execution(execution)), vec![why]);
        }
        FillRoute::Took(..) => {
            let text = "It reached orders resting on the other side, and traded at their prices, best first.";
            return took(text, Rule::ALLOCATION);
        }
        FillRoute::Away(venue) => {
            let text = format!(
                "Nothing was left here at {price} or better, and {venue} quoted that price, so it was routed there."
            );
            return took(&text, Routing::BetterQuote.rule());
        }
        FillRoute::AwayOnResumption(venue) => {
            let text = format!(
                "Its price reached {venue}'s quote when the halt ended, so it was routed there."
            );
            return took(&text, Routing::Resumption.rule());
        }
    };
    let total = traded(matched);
    let say = |text: String| own(cited(text, step.rule()));
    let mut lines = match step {
        Step::Displayed => on_the_wheel(ledger, subject, price, matched),
        Step::Cco => {
            let is_own_fill = |event: &&Event| its_own(event) && shares(event).is_some();
            let before = matched.events.iter().take_while(|event| !is_own_fill(event));
            let ahead: Qty = before.filter_map(shares).sum();
            let left = match ahead.is_zero() {
                true => format!(
                    "Nothing else stood at {price} or better, so the order came straight to it."
                ),
                false => format!(
                    "Other interest took {} first, and the rest came to it.",
                    ahead.grouped()
                ),
            };
            vec![say(format!(
                "A CCO is the last resort: it trades only when all other interest at its price is used up. {left}"
            ))]
        }
        Step::Setter => vec![say(format!(
            "It was the first to set {price} as the best price, so it had Setter Priority and was served before the wheel turned."
        ))],
        Step::Discretion => vec![say(format!(
            "The other order's price, {price}, lay past the protected quote and no further than the midpoint, and within this order's limit. So it traded there by discretion, and kept its place at the peg."
        ))],
        _ => vec![say(format!("It traded in {}: {step}.", phrases::step(step)))],
    };
    let last =
        matched.events.iter().flat_map(Event::parties).filter(|it| it.id == subject.id).last();
    if got < total && last.is_some_and(|party| party.left.is_zero()) {
        lines.push(line("That was all that it had open."));
    }
    let of = if got < total { format!("{} of", got.grouped()) } else { "all".into() };
    (format!("Why it got {of} {}", total.grouped()), lines)
}

fn at_one_price(subject: &LoggedOrder, step: Step, price: Price) -> String {
    match subject.kind {
        OrderClass::Cross => "The broker printed the cross during its alert.".into(),
        OrderClass::Principal => format!(
            "Market and better-priced orders had to be filled in {step}. What the other side could not give them at {price}, the DMM took as principal."
        ),
        _ if subject.terms.price == Some(price) => format!(
            "Its limit was the price of {step}, so it shared what Market and better-priced orders left: displayed orders on parity first, then reserve, auction-only and Yielding Orders."
        ),
        _ => format!(
            "It took part in {step}, where Market and better-priced orders are filled in full, all at {price}."
        ),
    }
}

/// Step C, which is all on display.
fn on_the_wheel(
    ledger: &Ledger,
    subject: &LoggedOrder,
    price: Price,
    matched: &MatchEvents,
) -> Vec<Line> {
    let (mut turns, mut reached, mut got): (Vec<Turn>, _, _) = (Vec::new(), Qty::ZERO, Qty::ZERO);
    for event in &matched.events {
        match *event {
            Event::Turn(turn) if (turn.step, turn.price) == (Step::Displayed, price) => {
                turns.push(turn)
            }
            Event::Trade(trade) if (trade.step, trade.price) == (Step::Displayed, price) => {
                reached += trade.qty;
                if trade.party(subject.terms.side()).id == subject.id {
                    got += trade.qty;
                }
            }
            _ => {}
        }
    }
    if ledger.editions.allocation == AllocationRule::Time {
        let (got, reached) = (got.grouped(), reached.grouped());
        let text = format!(
            "On this floor the oldest orders go first, and it got {got} of the {reached} shares of step C at {price}."
        );
        return vec![own(cited(text, Rule::ALLOCATION))];
    }
    let participant = Participant::of(subject.seat, ledger.account(subject.seat).seat.role);
    let who = phrases::participant(ledger, participant);
    let turn = turns.iter().find(|turn| turn.participant == participant);
    let text = match turn {
        None => format!(
            "{} was alone on the wheel at {price}, and took all {} shares of step C.",
            phrases::capital(&who),
            reached.grouped()
        ),
        Some(turn) => format!(
            "{} shares went round the wheel at {price}, a round lot to each of {} Participants in turn. {} stood {} with {}, got {}, and {}.",
            reached.grouped(),
            turns.len(),
            phrases::capital(&who),
            ordinal(turn.before),
            turn.had.grouped(),
            turn.got.grouped(),
            turn.after
                .map_or("left the wheel".into(), |after| format!("then stood {}", ordinal(after))),
        ),
    };
    let mut lines = vec![own(cited(text, Rule::PARITY))];
    let others = turn.map_or(reached, |turn| turn.got).saturating_sub(got);
    if !others.is_zero() {
        let order = match participant {
            Participant::Broker(_) => "orders take turns too",
            _ => "the oldest orders go first",
        };
        let text =
            format!("Inside {who} {order}, so {} of those went to other orders.", others.grouped());
        lines.push(cited(text, Rule::PARITY));
    }
    lines
}
