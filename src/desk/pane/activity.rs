//! The logs, newest first: a seat's activity, its fills, and the news of the floor.

use rustc_hash::FxHashMap;

use crate::desk::paint::{Cell, List, Phrase, figures};
use crate::desk::state::{RowKey, Scene};
use crate::desk::theme::Ink;
use crate::protocol::{Activity, ActivityKind};

/// Automatic quotes trade all day in every symbol, so only the selected symbol's fills are listed.
pub fn own(scene: Scene) -> List {
    let wanted = move |entry: &Activity| {
        entry.seat.is_none_or(|seat| scene.shows(seat))
            && (!entry.auto || entry.symbol == scene.post.symbol)
    };
    log(scene, wanted).titled("Activity", "Nothing yet.")
}

pub fn fills(scene: Scene) -> List {
    let wanted = move |entry: &Activity| {
        entry.kind == ActivityKind::Fill
            && entry.symbol == scene.post.symbol
            && entry.seat.is_some_and(|seat| scene.shows(seat))
    };
    log(scene, wanted).titled("Fills", "No fills in this symbol yet.")
}

pub fn news(scene: Scene) -> List {
    log(scene, |entry| entry.seat.is_none())
        .titled("Notices", "No halts, auctions or other news yet.")
}

/// A row of a log. A CCO can be passed over many times a second, so its like misses share one.
struct Run<'a> {
    /// Its oldest entry's, which stays the same as the run grows.
    number: u64,
    newest: &'a Activity,
    times: usize,
}

fn log<'a>(scene: Scene<'a>, wanted: impl Fn(&Activity) -> bool) -> List<'a> {
    let mut runs: Vec<Run> = Vec::new();
    // The rows of misses since the last entry of another kind, automatic quotes aside.
    let mut misses: FxHashMap<&str, usize> = FxHashMap::default();
    for (number, entry) in scene.mirror.activity.iter().rev().filter(|(_, entry)| wanted(entry)) {
        let mut row = runs.len();
        if entry.kind == ActivityKind::PassedOver {
            // The order and the reason come first, and then in brackets the sizes, which vary.
            let miss = entry.text.split_once(" (").map_or(&*entry.text, |(miss, _)| miss);
            row = *misses.entry(miss).or_insert(row);
        } else if !entry.auto {
            misses.clear();
        }
        match runs.get_mut(row) {
            Some(run) => (run.number, run.times) = (*number, run.times + 1),
            None => runs.push(Run { number: *number, newest: entry, times: 1 }),
        }
    }
    let seats = scene.mirror.floor.sees_all;
    let timed = scene.now().is_some();
    List::new(
        runs,
        |run| RowKey::Logged(run.number),
        move |&Run { newest: entry, times, .. }| {
            let mut cells = activity_cells(entry, times);
            if seats {
                let seat = entry.seat.map(Phrase::plain).unwrap_or_default();
                cells.insert(2, Cell::left("", seat));
            }
            cells.split_off(usize::from(!timed))
        },
    )
}

pub fn activity_cells(entry: &Activity, times: usize) -> Vec<Cell> {
    let times =
        Phrase::of(if times > 1 { format!("{times}×") } else { String::new() }, Ink::Strong);
    let text = times.beside(" ", activity_text(entry));
    // The rule is in the story too, so it is not worth a third line.
    let uncited = entry.rule.is_some().then(|| text.clone());
    vec![
        Cell::left("", figures::time(entry.time)),
        Cell::left("", entry.symbol.map(Phrase::plain).unwrap_or_default()).least(4),
        Cell::flow("", text.citing(entry.rule.as_ref())).brief(uncited, 2).least(50),
    ]
}

pub fn activity_text(entry: &Activity) -> Phrase {
    use ActivityKind::*;
    let ink = match entry.kind {
        _ if entry.auto => Some(Ink::Muted),
        Fill => Some(Ink::Fill),
        Rejected => Some(Ink::Error),
        PassedOver => Some(Ink::Ineligible),
        Halt | ShortSalePeriod | Cross | Notice => Some(Ink::Warning),
        Customer | Auction | Session => Some(Ink::Accent),
        Accepted | Replaced | Repriced | Cancelled => None,
    };
    Phrase::default().inked(&entry.text, ink)
}
