//! Why, in plain sentences: a seat's activity, and the story of an order or a fill.

mod activity;
mod allocation;
mod phrases;
mod share;
mod standing;

pub use activity::{activity, fill, how};

use super::ledger::{Episode, Execution, Happening, Kind, Ledger, Moment, Route, Subject, What};
use super::sight::Sight;
use super::state::State;
use crate::market::{Event, OrderId, OrderView, Rule, SeatId};
use crate::protocol::{Line, Section, Story, TradeId};

/// How many of an order's latest moments its story lists.
const MOMENTS_TOLD: usize = 12;

fn line(text: impl Into<String>, rule: Option<Rule>) -> Line {
    Line { text: text.into(), rule: rule.map(|rule| rule.as_str().into()), own: false }
}

fn own(line: Line) -> Line {
    Line { own: true, ..line }
}

fn story(title: String, sections: impl IntoIterator<Item = (String, Vec<Line>)>) -> Story {
    let told = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
    Story { title, sections: told.map(|(heading, lines)| Section { heading, lines }).collect() }
}

fn as_fill(moment: &Moment) -> Option<(&Subject, &Execution, &Episode)> {
    match &moment.what {
        What::Order(subject, Happening::Filled(execution, episode)) => {
            Some((subject, execution, episode))
        }
        _ => None,
    }
}

pub fn of_order(state: &State, seats: &[SeatId], sight: Sight, id: OrderId) -> Option<Story> {
    let ledger = &state.ledger;
    let seen = ledger.seen_by(seats, sight);
    let moments = ledger.moments(
        &seen,
        |moment| matches!(moment.what, What::Order(subject, _) if subject.id == id),
    );
    let view =
        state.engine.order(id).filter(|view| sight == Sight::All || seen.contains(&view.seat));
    let subject = match (&view, moments.last().map(|moment| &moment.what)) {
        (Some(OrderView { seat, symbol, terms, .. }), _) => {
            let kind = ledger.orders.get(&id).map_or(Kind::Order, |working| working.kind);
            Subject { id, seat: *seat, symbol: *symbol, terms: *terms, kind, parent: None }
        }
        (None, Some(What::Order(subject, _))) => *subject,
        _ => return None,
    };

    let now = match (view, state.cross(id)) {
        (Some(view), _) => standing::of_order(state, sight.order(view), sight),
        (None, Some(cross)) => vec![standing::of_cross(&cross)],
        (None, None) => Vec::new(),
    };
    let mut sections = vec![("Where it stands".into(), now)];
    if let Some((filled, execution, episode)) =
        moments.iter().rev().find_map(|moment| as_fill(moment))
    {
        sections.extend(fill_sections(ledger, sight, filled, execution, episode));
    }
    let past = moments.iter().rev().take(MOMENTS_TOLD).rev().map(|moment| {
        let told = activity(ledger, moment, sight);
        Line { text: format!("{} {}", told.time, told.text), rule: told.rule, own: false }
    });
    sections.push(("What has happened".into(), past.collect()));

    let (noun, ticker) = (phrases::noun(&subject), ledger.ticker(subject.symbol));
    let (seat, terms) = (ledger.account(subject.seat).name, phrases::terms(&subject));
    Some(story(format!("{seat} {ticker} {noun}: {terms}"), sections))
}

pub fn of_trade(state: &State, seats: &[SeatId], sight: Sight, trade: TradeId) -> Option<Story> {
    let ledger = &state.ledger;
    let is_it =
        |moment: &Moment| as_fill(moment).is_some_and(|(_, execution, _)| execution.trade == trade);
    let sides = ledger.moments(&ledger.seen_by(seats, sight), is_it);
    // Of two sides, the resting one has the more to tell.
    let rested =
        |(_, execution, _): &(_, &Execution, _)| matches!(execution.route, Route::Allocated(_));
    if let Some((subject, execution, episode)) =
        sides.iter().filter_map(|moment| as_fill(moment)).max_by_key(rested)
    {
        let (seat, ticker) = (ledger.account(subject.seat).name, ledger.ticker(subject.symbol));
        let title = format!(
            "{seat} {ticker} {}: {}",
            phrases::noun(subject),
            phrases::execution(execution)
        );
        return Some(story(title, fill_sections(ledger, sight, subject, execution, episode)));
    }
    let (episode, event) = whole_episode(ledger, trade).filter(|_| sight == Sight::All)?;
    let (symbol, qty, price) = match *event {
        Event::Trade(trade) => (trade.symbol, trade.qty, trade.price),
        Event::Routed { symbol, qty, price, .. } => (symbol, qty, price),
        _ => return None,
    };
    let title = format!("{} trade {trade}: {} at {price}", ledger.ticker(symbol), qty.grouped());
    Some(story(title, [(allocation_heading(episode), allocation::whole(ledger, episode, trade))]))
}

fn whole_episode(ledger: &Ledger, trade: TradeId) -> Option<(&Episode, &Event)> {
    let episode = ledger.episodes.iter().rfind(|episode| episode.first <= trade)?;
    let (_, event) = episode.numbered().find(|&(number, _)| number == Some(trade))?;
    Some((episode, event))
}

fn allocation_heading(episode: &Episode) -> String {
    format!("The allocation at {}", episode.time.whole_second())
}

fn fill_sections(
    ledger: &Ledger,
    sight: Sight,
    subject: &Subject,
    execution: &Execution,
    episode: &Episode,
) -> [(String, Vec<Line>); 2] {
    let steps = match sight {
        Sight::Own => allocation::as_seen_by(subject, episode),
        Sight::All => {
            let whole = whole_episode(ledger, execution.trade).map_or(episode, |(whole, _)| whole);
            allocation::whole(ledger, whole, execution.trade)
        }
    };
    [share::explain(ledger, subject, execution, episode), (allocation_heading(episode), steps)]
}
