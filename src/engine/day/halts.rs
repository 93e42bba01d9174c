//! Halts and pauses, and how a UTP symbol comes out of one (Rules 7.18 and 7.36(b)(4)).

use std::cmp::Reverse;

use super::sessions;
use crate::engine::book::Rank;
use crate::engine::crosses;
use crate::engine::editor::BookEditor;
use crate::engine::sweep::Matcher;
use crate::market::{Bands, Cancel, Direction, Event, Reject, Session, Side, Status};

/// Stops trading: `status` is `Halted` or `Paused`.
pub fn halt(editor: &mut BookEditor, status: Status) -> Result<(), Reject> {
    if matches!(editor.book.day.status, Status::Closing | Status::Closed) {
        return Err(Reject::AlreadyClosed);
    }
    editor.day().set_status(status);
    (editor.book.day.resume_notice, editor.book.day.band_since_halt) = (false, false);
    Side::BOTH.into_iter().for_each(|side| editor.book.ladders[side].clear_setters());
    if editor.book.listing.utp {
        editor.day().forget_computed_bands();
        editor.cancel_where(|order| (!order.kind.is_displayed()).then_some(Cancel::UtpHalt));
        crosses::cancel_all(editor, Cancel::UtpHalt);
    } else {
        editor
            .cancel_where(|order| (!order.kind.properties().hours.queues).then_some(Cancel::Halt));
        crosses::cancel_all(editor, Cancel::Halt);
    }
    Ok(())
}

pub fn receive_resume_notice(matcher: &mut Matcher) -> Result<(), Reject> {
    let book = &mut *matcher.editor.book;
    if !(book.listing.utp && book.day.status.is_halted()) {
        return Err(Reject::NotHalted);
    }
    book.day.resume_notice = true;
    // Where the bands are computed here, there is no first one to wait for.
    book.day.band_since_halt |= book.listing.tier.is_some();
    resume_if_ready(matcher);
    Ok(())
}

pub fn receive_bands(matcher: &mut Matcher, bands: Bands) -> Result<(), Reject> {
    if !(bands.lower.is_valid() && bands.upper.is_valid() && bands.lower <= bands.upper) {
        return Err(Reject::BadBands);
    }
    matcher.editor.day().set_bands(bands);
    matcher.editor.book.day.band_since_halt = true;
    resume_if_ready(matcher);
    Ok(())
}

/// At the end of a pause in a UTP symbol, its listing market is taken to have sent both.
pub fn end_utp_pause(matcher: &mut Matcher) {
    let day = &mut matcher.editor.book.day;
    (day.resume_notice, day.band_since_halt) = (true, true);
    resume_if_ready(matcher);
}

/// Rule 7.18(a): it takes both the notice and a first Price Band.
fn resume_if_ready(matcher: &mut Matcher) {
    let day = &matcher.editor.book.day;
    if !(day.status.is_halted() && day.resume_notice && day.band_since_halt) {
        return;
    }
    if matches!(matcher.editor.schedule.session, Session::Pre | Session::Closed) {
        return matcher.editor.day().set_status(Status::Unopened);
    }
    matcher.editor.events.push(Event::Resuming { symbol: matcher.editor.book.listing.id });
    Side::BOTH.into_iter().for_each(|side| clear_marketable(matcher, side));
    sessions::begin_utp_trading(matcher);
}

/// Rule 7.36(b)(4): a displayed order whose cap now reaches an away quote is routed or cancelled,
/// so that our first quote after the halt locks nobody.
fn clear_marketable(matcher: &mut Matcher, side: Side) {
    let BookEditor { book, store, .. } = &matcher.editor;
    let mut shown: Vec<_> = (book.ladders[side].parts(store, Rank::NONE))
        .filter(|&part| store[part].display != Rank::NONE)
        .map(|part| (Reverse(store[part].working), store[part].stamp, part))
        .collect();
    shown.sort_unstable();
    for (_, stamp, part) in shown {
        let BookEditor { book, store, .. } = &mut matcher.editor;
        if !store.is_current(part, stamp) {
            continue;
        }
        let order = store.order_of(part);
        let to = book.cap_while_halted(order, store[part].display);
        if to < book.away.protected[side.contra()].across() {
            continue;
        }
        // Routing a short sale to the bid would break the price test.
        let restricted = order.direction == Direction::Short && book.day.in_short_sale_period();
        if order.is_routable() && !restricted {
            matcher.route_part(part, to);
        } else {
            let order = store[part].order;
            matcher.editor.cancel(order, Cancel::MarketableAfterHalt);
        }
    }
}
