//! A symbol's trading day: sessions, halts, last sales, Price Bands and the timers that drive them.

mod bands;
pub mod halts;
pub mod sessions;
mod timers;

use std::time::Duration;

use super::book::Book;
use super::clock::Schedule;
use crate::market::{Bands, Event, Excess, Imbalance, Price, Status, Time};
pub use bands::BandReference;
pub use timers::Timers;

/// How long a limit state lasts before trading pauses (Rule 7.11).
const LIMIT_STATE: Duration = Duration::from_secs(15);

/// How one symbol's day stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolDay {
    pub status: Status,
    pub since: Option<Time>,
    pub has_opened: bool,
    /// Before any sale, the prior close.
    pub last_sale: Option<Price>,
    /// The latest last sale that was made here today.
    pub own_last_sale: Option<Price>,
    /// The closing auction's price, which later prints do not change.
    pub official_close: Option<Price>,
    /// Trading days of the Short Sale Period still to run, today included.
    pub short_sale_days: u8,
    pub bands: Option<Bands>,
    pub reference: BandReference,
    pub limit_state: Option<Time>,
    /// In a halted UTP symbol: whether the resume notice has come, and a Price Band.
    pub resume_notice: bool,
    pub band_since_halt: bool,
    pub imbalance: Option<Imbalance>,
    /// Set at the on-close cut-off, to the imbalance of on-close orders if they had one.
    pub cutoff_imbalance: Option<Option<Excess>>,
    /// When the imbalance will next be looked at, if the book has changed since it last was.
    pub imbalance_due: Option<Time>,
    /// Whether the next auction must wait for a recorded one.
    pub auction_is_held: bool,
}

impl SymbolDay {
    pub fn new(status: Status, prior_close: Option<Price>, now: Option<Time>) -> SymbolDay {
        SymbolDay {
            status,
            since: now,
            has_opened: status == Status::Open,
            last_sale: prior_close,
            own_last_sale: None,
            official_close: None,
            short_sale_days: 0,
            bands: None,
            reference: BandReference::default(),
            limit_state: None,
            resume_notice: false,
            band_since_halt: false,
            imbalance: None,
            cutoff_imbalance: None,
            imbalance_due: None,
            auction_is_held: false,
        }
    }

    pub fn in_short_sale_period(&self) -> bool {
        self.short_sale_days > 0
    }

    pub fn limit_state_has_run_out(&self, now: Time) -> bool {
        self.limit_state.is_some_and(|since| since + LIMIT_STATE <= now)
    }

    pub fn pause_has_run_out(&self, now: Option<Time>) -> bool {
        self.status == Status::Paused && now >= self.since.map(|since| since + Status::PAUSE)
    }
}

/// Changes a symbol's status, last sale and Price Bands, and reports it. It touches no order.
pub struct DayEditor<'a> {
    pub book: &'a mut Book,
    pub schedule: &'a Schedule,
    pub events: &'a mut Vec<Event>,
}

impl DayEditor<'_> {
    pub fn set_status(&mut self, status: Status) {
        if std::mem::replace(&mut self.book.day.status, status) == status {
            return;
        }
        let day = &mut self.book.day;
        day.since = self.schedule.clock;
        day.has_opened |= status == Status::Open;
        day.limit_state = None;
        if status != Status::Closing {
            day.imbalance = None;
        }
        self.events.push(Event::Status { symbol: self.book.listing.id, status });
    }

    pub fn record_own_sale(&mut self, price: Price) {
        self.book.day.own_last_sale = Some(price);
        self.record_last_sale(price);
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
            self.events.push(Event::ShortSalePeriod { symbol: self.book.listing.id, on });
        }
    }
}
