//! What a change of session does to a symbol, and the roll to the next day (Rule 7.34).

use super::Day;
use crate::engine::book::{Away, Rank};
use crate::engine::post::Post;
use crate::market::{BySide, Cancel, Event, OrderType, Pricing, Session, Status};

impl Post<'_> {
    /// Brings the symbol into line with the session that has just begun.
    pub fn enter_session(&mut self, by_clock: bool) {
        let session = self.hall.schedule.session;
        if session == Session::Closed {
            // The closing auction comes at 16:00 or after, so its orders must outlast the session.
            return match by_clock && self.has_closing_interest() {
                true => self.set_status(Status::Closing),
                false => self.end_day(),
            };
        }
        let utp = self.book.listing.utp;
        let trades_now = session == Session::Core || utp && session == Session::Early;
        match self.book.day.status {
            Status::Open if !trades_now => {
                self.set_status(Status::Unopened);
                self.book.day.has_opened = false;
            }
            Status::Open => self.wake_waiting_orders(),
            Status::Unopened if trades_now && utp => self.begin_utp_trading(),
            // It has been waiting for its DMM only since the core session began.
            Status::Unopened => self.book.day.since = self.hall.schedule.clock,
            _ => {}
        }
    }

    /// Queued orders are handled as arrivals, oldest first.
    pub(super) fn begin_utp_trading(&mut self) {
        self.set_status(Status::Open);
        let store = &self.hall.store;
        let queued: Vec<_> = (self.book.orders(store).into_iter())
            .filter(|&order| {
                store.parts_of(order).any(|part| store[part].pricing == Pricing::Queued)
            })
            .collect();
        // Lifted together, so that settling after one arrival cannot price a later one out of turn.
        for &order in &queued {
            self.book.lift(&mut self.hall.store, order);
        }
        for order in queued {
            self.arrive(order);
            self.settle();
        }
        self.wake_waiting_orders();
    }

    /// Has the next settling give prices to every order that need wait no longer.
    pub fn wake_waiting_orders(&mut self) {
        for order in self.book.orders(&self.hall.store) {
            if self.hall.store[order].kind == OrderType::Market && self.hall.store.is_waiting(order)
            {
                self.collar(order);
            }
        }
        self.book.revisit_from = BySide::from_fn(|_| Rank::NONE);
    }

    pub fn end_day(&mut self) {
        self.set_status(Status::Closed);
        self.cancel_where(|_| Some(Cancel::Expired));
        self.cancel_crosses(Cancel::Expired);
    }

    /// Ends the day whatever state it is in, and forgets its quotes and bands.
    pub fn next_day(&mut self) {
        self.end_day();
        (self.book.away, self.book.day.bands) = (Away::default(), None);
        self.roll();
    }

    /// Begins a new day if the last one is over: its close becomes the prior close.
    pub fn roll(&mut self) {
        if !matches!(self.book.day.status, Status::Closing | Status::Closed) {
            return;
        }
        self.end_day();
        self.forget_worked_out_bands();
        let old = &self.book.day;
        let (close, was_restricted) =
            (old.official_close.or(old.last_sale), old.in_short_sale_period());
        let short_sale_days = old.short_sale_days.saturating_sub(1);
        self.book.listing.prior_close = close;
        self.book.day =
            Day { short_sale_days, bands: old.bands, ..Day::new(Status::Closed, close, None) };
        self.set_status(Status::Unopened);
        if was_restricted && short_sale_days == 0 {
            self.events.push(Event::ShortSalePeriod { symbol: self.symbol(), on: false });
        }
    }
}
