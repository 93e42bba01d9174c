//! The pieces that sentences about orders are made of.

use crate::floor::ledger::{Execution, Ledger, LoggedOrder, OrderClass};
use crate::market::{Direction, OrderType, Participant, Price, Qty, Step, Terms};

/// `CCO 17`, `order 22`.
pub fn noun(subject: &LoggedOrder) -> String {
    let id = subject.id;
    match (subject.kind, subject.terms.order_type()) {
        (OrderClass::Principal, _) => "principal".into(),
        (OrderClass::Cross, _) => format!("cross {id}"),
        (OrderClass::Auto, _) => format!("automatic quote {id}"),
        (_, OrderType::Cco) => format!("CCO {id}"),
        (_, OrderType::D | OrderType::DMid | OrderType::ClosingD) => format!("D Order {id}"),
        _ => format!("order {id}"),
    }
}

pub fn terms(subject: &LoggedOrder) -> String {
    match subject.kind {
        OrderClass::Cross => size_at(subject.terms.qty, subject.terms.price),
        _ => order(&subject.terms),
    }
}

/// `buy 2,000 at 42.17 cco partial`.
pub fn order(terms: &Terms) -> String {
    let plain = format!("{} {}", terms.side, size_at(terms.qty, terms.price));
    terms.modifiers().fold(plain, |text, word| text + " " + &word)
}

pub fn size_at(qty: Qty, price: Option<Price>) -> String {
    match price {
        Some(price) => format!("{} at {price}", qty.grouped()),
        None => format!("{} at the market", qty.grouped()),
    }
}

/// `bought 400 at 42.17`.
pub fn execution(execution: &Execution) -> String {
    let verb = match execution.side {
        Direction::Buy => "bought",
        Direction::Sell => "sold",
        Direction::Short | Direction::Exempt => "sold short",
    };
    format!("{verb} {} at {}", execution.qty.grouped(), execution.price)
}

/// Where a part rests: `at 10.05, shown at 10.04`.
pub fn prices(working: Option<Price>, display: Option<Price>) -> String {
    match (working, display) {
        (None, _) => "without a working price".into(),
        (Some(working), None) => format!("at {working}, not displayed"),
        (Some(working), Some(display)) if working == display => format!("at {working}"),
        (Some(working), Some(display)) => format!("at {working}, shown at {display}"),
    }
}

/// `step C`.
pub fn step(step: Step) -> String {
    step.letter().map_or_else(|| step.to_string(), |letter| format!("step {letter}"))
}

pub fn participant(ledger: &Ledger, participant: Participant) -> String {
    match participant {
        Participant::Book => "the Book".into(),
        Participant::Dmm => "the DMM".into(),
        Participant::Broker(seat) => ledger.account(seat).name.to_string(),
    }
}

/// A wheel from its front: `the Book 500, FB1 200`.
pub fn wheel(ledger: &Ledger, places: impl IntoIterator<Item = (Participant, Qty)>) -> String {
    let place =
        |(who, qty): (Participant, Qty)| format!("{} {}", participant(ledger, who), qty.grouped());
    let places: Vec<String> = places.into_iter().map(place).collect();
    if places.is_empty() { "empty".into() } else { places.join(", ") }
}

/// The text with a capital, to begin a sentence. Seats' names are kept as they are written.
pub fn capital(text: &str) -> String {
    match text.split_once(' ') {
        Some(("the", rest)) => format!("The {rest}"),
        Some(("a", rest)) => format!("A {rest}"),
        _ => text.into(),
    }
}
