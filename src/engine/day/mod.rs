//! A symbol's trading day: sessions, halts, last sales, Price Bands and the timers that drive them.

mod bands;
mod halts;
mod sessions;
mod timers;

use std::collections::BTreeSet;

use super::post::Post;
use crate::market::{Bands, Event, Imbalance, Price, Session, Status, SymbolId, Time};
pub use bands::Reference;

/// The session, the clock, and the symbols to be woken when it gets to a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub session: Session,
    pub clock: Option<Time>,
    pub alarms: BTreeSet<(Time, SymbolId)>,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule { session: Session::Core, clock: None, alarms: BTreeSet::new() }
    }
}

impl Schedule {
    pub fn wake_at(&mut self, time: Time, symbol: SymbolId) {
        self.alarms.insert((time, symbol));
    }
}

/// How one symbol's day stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Day {
    pub status: Status,
    pub since: Option<Time>,
    pub has_opened: bool,
    /// Before any sale, the prior close.
    pub last_sale: Option<Price>,
    /// The closing auction's price, which later prints do not change.
    pub official_close: Option<Price>,
    /// Trading days of the Short Sale Period still to run, today included.
    pub short_sale_days: u8,
    pub bands: Option<Bands>,
    pub reference: Reference,
    pub limit_state: Option<Time>,
    /// In a halted UTP symbol: whether the resume notice has come, and a Price Band.
    pub resume_notice: bool,
    pub band_since_halt: bool,
    pub imbalance: Option<Imbalance>,
    /// When the imbalance will next be looked at, if the book has changed since it last was.
    pub imbalance_due: Option<Time>,
}

impl Day {
    pub fn new(status: Status, prior_close: Option<Price>, now: Option<Time>) -> Day {
        Day {
            status,
            since: now,
            has_opened: status == Status::Open,
            last_sale: prior_close,
            official_close: None,
            short_sale_days: 0,
            bands: None,
            reference: Reference::default(),
            limit_state: None,
            resume_notice: false,
            band_since_halt: false,
            imbalance: None,
            imbalance_due: None,
        }
    }

    pub fn in_short_sale_period(&self) -> bool {
        self.short_sale_days > 0
    }
}

impl Post<'_> {
    pub fn set_status(&mut self, status: Status) {
        if std::mem::replace(&mut self.book.day.status, status) == status {
            return;
        }
        let day = &mut self.book.day;
        day.since = self.hall.schedule.clock;
        day.has_opened |= status == Status::Open;
        day.limit_state = None;
        if status != Status::Closing {
            day.imbalance = None;
        }
        self.events.push(Event::Status { symbol: self.symbol(), status });
    }

    pub fn record_last_sale(&mut self, price: Price) {
        self.book.day.last_sale = Some(price);
        let listing = &self.book.listing;
        // Rule 7.16(f)(2): a fall of ten percent. For a UTP symbol, the listing market decides.
        if !listing.utp
            && listing.prior_close.is_some_and(|close| price.micros() * 10 <= close.micros() * 9)
        {
            self.set_short_sale_period(true);
        }
        if self.book.listing.tier.is_some() {
            self.follow_sale_with_bands(price);
        }
    }

    /// Rule 7.16(f)(4): it lasts for the rest of the day and the whole of the next.
    pub fn set_short_sale_period(&mut self, on: bool) {
        let was_on = self.book.day.in_short_sale_period();
        self.book.day.short_sale_days = if on { 2 } else { 0 };
        if on != was_on {
            self.events.push(Event::ShortSalePeriod { symbol: self.symbol(), on });
        }
    }
}
