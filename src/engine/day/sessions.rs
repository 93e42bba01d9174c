//! What a change of session does to a symbol, and the roll to the next day (Rule 7.34).

use super::SymbolDay;
use crate::engine::book::{AwayQuotes, Rank};
use crate::engine::editor::BookEditor;
use crate::engine::sweep::Matcher;
use crate::engine::{auction, crosses, settle};
use crate::market::{BySide, Cancel, Event, Pricing, Session, Status, SweepLimit};

/// Brings the symbol into line with the session that has just begun.
pub fn begin_session(matcher: &mut Matcher, by_clock: bool) {
    let editor = &mut matcher.editor;
    let (session, utp) = (editor.schedule.session, editor.book.listing.utp);
    if session == Session::Closed {
        // The closing auction comes at 16:00 or after, so its orders must outlast the session.
        return match by_clock && auction::has_closing_interest(editor) {
            true => editor.day().set_status(Status::Closing),
            false => end_day(editor),
        };
    }
    let trades_now = session == Session::Core || utp && session == Session::Early;
    match editor.book.day.status {
        Status::Open if !trades_now => {
            editor.day().set_status(Status::Unopened);
            editor.book.day.has_opened = false;
        }
        Status::Open => wake_waiting_orders(editor),
        Status::Unopened if trades_now && utp => begin_utp_trading(matcher),
        // It has been waiting for its DMM only since the core session began.
        Status::Unopened => editor.book.day.since = editor.schedule.clock,
        _ => {}
    }
}

/// Queued orders are handled as arrivals, oldest first.
pub fn begin_utp_trading(matcher: &mut Matcher) {
    matcher.editor.day().set_status(Status::Open);
    let BookEditor { book, store, .. } = &mut matcher.editor;
    let mut queued = book.orders(store);
    queued
        .retain(|&order| store.parts_of(order).any(|part| store[part].pricing == Pricing::Queued));
    // They all leave the book first. Otherwise settling after one arrival would price the later ones.
    queued.iter().for_each(|&order| book.remove_parts(store, order));
    for order in queued {
        matcher.arrive(order);
        settle::settle(matcher);
    }
    wake_waiting_orders(&mut matcher.editor);
}

/// Has the next settling give prices to every order that need wait no longer.
pub fn wake_waiting_orders(BookEditor { book, store, .. }: &mut BookEditor) {
    for order in book.orders(store) {
        if store[order].kind.properties().sweeps_to == SweepLimit::Collar && store.is_waiting(order)
        {
            book.set_collar(&mut store[order]);
        }
    }
    book.reprice_from = BySide::from_fn(|_| Rank::NONE);
}

pub fn end_day(editor: &mut BookEditor) {
    editor.day().set_status(Status::Closed);
    editor.cancel_where(|_| Some(Cancel::Expired));
    crosses::cancel_all(editor, Cancel::Expired);
}

/// Ends the day whatever state it is in, and forgets its quotes and bands.
pub fn next_day(editor: &mut BookEditor) {
    end_day(editor);
    (editor.book.away, editor.book.day.bands) = (AwayQuotes::default(), None);
    roll(editor);
}

/// Begins a new day if the last one is over: its close becomes the prior close.
pub fn roll(editor: &mut BookEditor) {
    if !matches!(editor.book.day.status, Status::Closing | Status::Closed) {
        return;
    }
    end_day(editor);
    editor.day().forget_computed_bands();
    let old = &editor.book.day;
    let (close, was_restricted) =
        (old.official_close.or(old.last_sale), old.in_short_sale_period());
    let short_sale_days = old.short_sale_days.saturating_sub(1);
    editor.book.listing.prior_close = close;
    editor.book.day = SymbolDay {
        short_sale_days,
        bands: old.bands,
        ..SymbolDay::new(Status::Closed, close, None)
    };
    editor.day().set_status(Status::Unopened);
    if was_restricted && short_sale_days == 0 {
        editor.events.push(Event::ShortSalePeriod { symbol: editor.symbol(), on: false });
    }
}
