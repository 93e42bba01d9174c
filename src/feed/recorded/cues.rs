//! What a symbol's day calls for besides its rows: auctions, halts, and the end of the data.

use std::time::Duration;

use super::auctions::{AuctionPrint, LEAD, last_moment};
use super::extent::{Extent, ends_before_opening};
use super::oddities::Oddity;
use super::recording::RecordedDay;
use crate::market::{Auction, ClosingBell, Time};

/// The tape runs late, so NYSE's prints for this long after the bell still count in the day.
pub const LATE_PRINTS: Duration = Duration::from_secs(5 * 60);

/// A floor begins a second before this, and takes whatever was due by then as done.
pub const BEFORE_OPEN: Time = Time::hms(9, 29, 59);

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    Halt,
    /// Enters an auction's orders.
    Orders(AuctionPrint),
    /// The recorded auction has come, so ours may run.
    Release,
    /// The symbol may have opened, and then the Book can quote.
    Quote,
    /// Enters the book that the rows from before the open have built.
    EnterBook,
    /// Quotes stand for orders that the closing print already counts, so they must go before it.
    Withdraw,
    /// The recorded close comes well after the bell, and ours must wait for it.
    HoldClose,
    /// An auction print that cannot be an auction here, such as a second opening.
    Print(AuctionPrint),
    /// The quotes stop with their row at this time, while the trades go on.
    QuotesEnd(Time),
    /// The data stops with its row at this time.
    DataEnds(Time),
}

/// The day's cues in time order, and whether the symbol begins it waiting for a [`Cue::Release`].
pub fn of_day(day: &RecordedDay, bell: ClosingBell) -> (Vec<(Time, Cue)>, bool) {
    let extent = Extent::of_day(day);
    let mut cues = match day.is_order_by_order() {
        // A halt that is never lifted ends at the bell.
        true => vec![
            (Time::OPEN, Cue::EnterBook),
            (Time::OPEN, Cue::Release),
            (bell.time(), Cue::Release),
        ],
        false => of_tape(day, bell, extent),
    };
    cues.sort_by_key(|&(time, _)| time);
    let first_change =
        cues.iter().find(|(_, cue)| matches!(cue, Cue::Halt | Cue::HoldClose | Cue::Release));
    let is_held = matches!(first_change, Some((_, Cue::Release))) || ends_before_opening(day);
    let ends = extent.ends().max(BEFORE_OPEN);
    if ends < bell.time() {
        cues.truncate(cues.partition_point(|&(time, _)| time < ends));
        cues.push((ends, Cue::DataEnds(extent.last_row)));
    }
    (cues, is_held)
}

fn of_tape(day: &RecordedDay, bell: ClosingBell, extent: Extent) -> Vec<(Time, Cue)> {
    let mut prints = Vec::from_iter(day.parts.iter().flat_map(|part| &part.auctions).copied());
    prints.sort_by_key(|print| print.time);
    let closing = prints.iter().position(|print| print.auction == Auction::Closing);
    let closing = closing.map(|at| prints.remove(at));
    let mut cues = vec![(Time::OPEN, Cue::Quote)];
    for (at, &print) in prints.iter().enumerate() {
        let time = print.time.max(Time::OPEN);
        let since = match (print.auction, print.quiet_since) {
            _ if time >= bell.time() => {
                day.oddities.count(Oddity::NotTrading);
                continue;
            }
            (Auction::Opening, _) | (Auction::Reopening, None) if at == 0 => BEFORE_OPEN,
            (Auction::Reopening, Some(since)) if (Time::OPEN..time).contains(&since) => {
                let halted = since + Duration::from_nanos(1);
                cues.push((halted, Cue::Halt));
                halted
            }
            _ => {
                cues.push((time, Cue::Print(print)));
                continue;
            }
        };
        cues.extend([
            (lead_of(time).max(since), Cue::Orders(print)),
            (time, Cue::Release),
            (time, Cue::Quote),
        ]);
    }
    if let Some(quotes) = Extent::of_quotes(day).filter(|quotes| quotes.ends() < bell.time()) {
        cues.push((quotes.ends().max(BEFORE_OPEN), Cue::QuotesEnd(quotes.last_row)));
    }
    cues.extend(of_close(closing, bell, extent));
    cues
}

/// Without a closing print, the close waits as long as one might have come. Closing at once would tell
/// the seats that none will.
fn of_close(print: Option<AuctionPrint>, bell: ClosingBell, extent: Extent) -> Vec<(Time, Cue)> {
    let last_moment = last_moment(bell);
    let due = print
        .map_or(if extent.is_thin { last_moment } else { bell.time() + LATE_PRINTS }, |it| it.time);
    let due = lead_of(due.min(bell.day_ends())).max(last_moment);
    let is_late = due > last_moment;
    let cues = [
        Some((last_moment, Cue::Withdraw)),
        is_late.then_some((last_moment, Cue::HoldClose)),
        print.map(|print| (due, Cue::Orders(print))),
        is_late.then_some((due, Cue::Release)),
    ];
    cues.into_iter().flatten().collect()
}

fn lead_of(print: Time) -> Time {
    Time::MIDNIGHT + (print - Time::MIDNIGHT).saturating_sub(LEAD)
}
