//! The logs, newest first: a seat's activity, its fills, and the news of the floor.

use rustc_hash::FxHashMap;

use crate::desk::prelude::*;
use crate::protocol::{Activity, ActivityKind};

/// Automatic quotes trade all day in every symbol, so only the selected symbol's fills are listed.
pub fn own(ctx: SeatContext) -> List {
    let wanted = move |entry: &Activity| {
        entry.seat.is_none_or(|seat| ctx.shows(seat))
            && (!entry.auto || entry.symbol == ctx.selection.symbol)
    };
    log(ctx, wanted).titled("Activity", "Nothing yet.")
}

pub fn fills(ctx: SeatContext) -> List {
    log(ctx, |entry| ctx.is_own_fill(entry)).titled("Fills", "No fills in this symbol yet.")
}

pub fn news(ctx: SeatContext) -> List {
    log(ctx, |entry| entry.seat.is_none())
        .titled("Notices", "No halts, auctions or other news yet.")
}

/// A CCO can be passed over many times a second, so repeats of one miss share a row.
struct LogRow<'a> {
    /// The oldest entry's, so that the row stays selected as repeats are added.
    number: u64,
    newest: &'a Activity,
    times: usize,
}

fn log<'a>(ctx: SeatContext<'a>, wanted: impl Fn(&Activity) -> bool) -> List<'a> {
    let mut rows: Vec<LogRow> = Vec::new();
    // The row for each miss since the last entry of another kind, not counting automatic quotes.
    let mut misses: FxHashMap<&str, usize> = FxHashMap::default();
    for (number, entry) in ctx.mirror.activity.iter().rev().filter(|(_, entry)| wanted(entry)) {
        let mut row = rows.len();
        if entry.kind == ActivityKind::PassedOver {
            // Compare without the sizes, which are in brackets at the end and vary.
            let miss = entry.text.split_once(" (").map_or(&*entry.text, |(miss, _)| miss);
            row = *misses.entry(miss).or_insert(row);
        } else if !entry.auto {
            misses.clear();
        }
        match rows.get_mut(row) {
            Some(it) => (it.number, it.times) = (*number, it.times + 1),
            None => rows.push(LogRow { number: *number, newest: entry, times: 1 }),
        }
    }
    let seats = ctx.mirror.floor.sees_all;
    let timed = ctx.now().is_some();
    List::new(
        rows,
        |it| RowKey::Logged(it.number),
        move |&LogRow { newest: entry, times, .. }| {
            let mut cells = activity_cells(entry, times);
            if seats {
                let seat = entry.seat.map(Phrase::plain).unwrap_or_default();
                cells.insert(2, GridCell::left("", seat));
            }
            cells.split_off(usize::from(!timed))
        },
    )
}

pub fn activity_cells(entry: &Activity, times: usize) -> Vec<GridCell> {
    let times = Phrase::strong(if times > 1 { format!("{times}×") } else { String::new() });
    let text = times.join_with(" ", activity_text(entry));
    // The rule is in the story too, so it is not worth a third line.
    let uncited = entry.rule.is_some().then(|| text.clone());
    vec![
        GridCell::left("", figures::time(entry.time)),
        GridCell::left("", entry.symbol.map(Phrase::plain).unwrap_or_default()).min_width(4),
        GridCell::wrapping("", text.citing(entry.rule.as_ref()))
            .short_form(uncited, 2)
            .min_width(50),
    ]
}

pub fn activity_text(entry: &Activity) -> Phrase {
    use ActivityKind::*;
    let style = match entry.kind {
        _ if entry.auto => Some(StyleId::Muted),
        Fill => Some(StyleId::Fill),
        Rejected => Some(StyleId::Error),
        PassedOver => Some(StyleId::Ineligible),
        Halt | ShortSalePeriod | Cross | Notice => Some(StyleId::Warning),
        Customer | Auction | Session => Some(StyleId::Accent),
        Accepted | Replaced | Repriced | Cancelled => None,
    };
    Phrase::new(&entry.text, style)
}
