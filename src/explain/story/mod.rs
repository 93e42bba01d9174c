//! Why, in plain sentences: a seat's activity, and the story of an order or a fill.

mod activity;
mod allocation;
mod phrases;
mod share;
mod standing;

pub use activity::{activity, fill, how};

use super::views::{self, Viewer};
use super::visibility::Visibility;
use crate::floor::FloorState;
use crate::floor::ledger::{
    Execution, FillRoute, Ledger, LogKind, LogRecord, LoggedOrder, MatchEvents, OrderClass,
    OrderEvent,
};
use crate::market::{Event, OrderId, OrderView, Rule};
use crate::protocol::{Line, Section, Story, TradeId};

/// How many of an order's latest log records its story lists.
const RECORDS_TOLD: usize = 12;

fn line(text: impl Into<String>) -> Line {
    Line { text: text.into(), rule: None, own: false }
}

fn cited(text: impl Into<String>, rule: Rule) -> Line {
    Line { rule: Some(rule.as_str().into()), ..line(text) }
}

fn own(line: Line) -> Line {
    Line { own: true, ..line }
}

fn story(title: String, sections: impl IntoIterator<Item = (String, Vec<Line>)>) -> Story {
    let told = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
    Story { title, sections: told.map(|(heading, lines)| Section { heading, lines }).collect() }
}

fn as_fill(record: &LogRecord) -> Option<(&LoggedOrder, &Execution, &MatchEvents)> {
    match &record.kind {
        LogKind::Order(subject, OrderEvent::Filled(execution, matched)) => {
            Some((subject, execution, matched))
        }
        _ => None,
    }
}

pub fn of_order(viewer: Viewer, id: OrderId) -> Option<Story> {
    let Viewer { state: state @ FloorState { engine, ledger, .. }, seats, visibility } = viewer;
    let records =
        viewer.records(|record| matches!(record.kind, LogKind::Order(it, _) if it.id == id));
    let view =
        engine.order(id).filter(|view| visibility == Visibility::All || seats.contains(&view.seat));
    let subject = match (&view, records.last().map(|record| &record.kind)) {
        (Some(OrderView { seat, symbol, terms, .. }), _) => {
            let kind = ledger.orders.get(&id).map_or(OrderClass::Order, |working| working.kind);
            LoggedOrder { id, seat: *seat, symbol: *symbol, terms: *terms, kind, parent: None }
        }
        (None, Some(LogKind::Order(subject, _))) => *subject,
        _ => return None,
    };

    let now = match (view, views::cross(state, id)) {
        (Some(view), _) => standing::of_order(state, visibility.order(view), visibility),
        (None, Some(cross)) => vec![standing::of_cross(&cross)],
        (None, None) => Vec::new(),
    };
    let mut sections = vec![("Where it stands".into(), now)];
    if let Some((filled, execution, matched)) =
        records.iter().rev().find_map(|record| as_fill(record))
    {
        sections.extend(fill_sections(ledger, visibility, filled, execution, matched));
    }
    let past = records.iter().rev().take(RECORDS_TOLD).rev().map(|record| {
        let told = activity(ledger, record, visibility);
        Line { text: format!("{} {}", told.time, told.text), rule: told.rule, own: false }
    });
    sections.push(("What has happened".into(), past.collect()));

    let (noun, ticker) = (phrases::noun(&subject), ledger.ticker(subject.symbol));
    let (seat, terms) = (ledger.account(subject.seat).name, phrases::terms(&subject));
    Some(story(format!("{seat} {ticker} {noun}: {terms}"), sections))
}

pub fn of_trade(viewer: Viewer, trade: TradeId) -> Option<Story> {
    let (ledger, visibility) = (&viewer.state.ledger, viewer.visibility);
    let is_it = |record: &LogRecord| {
        as_fill(record).is_some_and(|(_, execution, _)| execution.trade == trade)
    };
    let sides = viewer.records(is_it);
    // Of two sides, the resting one has the more to tell.
    let rested =
        |(_, execution, _): &(_, &Execution, _)| matches!(execution.route, FillRoute::Allocated(_));
    if let Some((subject, execution, matched)) =
        sides.iter().filter_map(|record| as_fill(record)).max_by_key(rested)
    {
        let (seat, ticker) = (ledger.account(subject.seat).name, ledger.ticker(subject.symbol));
        let title = format!(
            "{seat} {ticker} {}: {}",
            phrases::noun(subject),
            phrases::execution(execution)
        );
        return Some(story(title, fill_sections(ledger, visibility, subject, execution, matched)));
    }
    let (matched, event) = whole_match(ledger, trade).filter(|_| visibility == Visibility::All)?;
    let (symbol, qty, price) = match *event {
        Event::Trade(trade) => (trade.symbol, trade.qty, trade.price),
        Event::Routed { symbol, qty, price, .. } => (symbol, qty, price),
        _ => return None,
    };
    let title = format!("{} trade {trade}: {} at {price}", ledger.ticker(symbol), qty.grouped());
    Some(story(title, [(allocation_heading(matched), allocation::whole(ledger, matched, trade))]))
}

fn whole_match(ledger: &Ledger, trade: TradeId) -> Option<(&MatchEvents, &Event)> {
    let matched = ledger.matches.iter().rfind(|matched| matched.first <= trade)?;
    let (_, event) = matched.numbered().find(|&(number, _)| number == Some(trade))?;
    Some((matched, event))
}

fn allocation_heading(matched: &MatchEvents) -> String {
    format!("The allocation at {}", matched.time.whole_second())
}

fn fill_sections(
    ledger: &Ledger,
    visibility: Visibility,
    subject: &LoggedOrder,
    execution: &Execution,
    matched: &MatchEvents,
) -> [(String, Vec<Line>); 2] {
    let steps = match visibility {
        Visibility::Own => allocation::as_seen_by(subject, matched),
        Visibility::All => {
            let whole = whole_match(ledger, execution.trade).map_or(matched, |(whole, _)| whole);
            allocation::whole(ledger, whole, execution.trade)
        }
    };
    [share::explain(ledger, subject, execution, matched), (allocation_heading(matched), steps)]
}
