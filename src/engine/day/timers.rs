//! What one symbol does by the clock: limit states, imbalance publications and cross alerts. They
//! watch the quotes, and never move them.

use std::time::Duration;

use super::LIMIT_STATE;
use crate::engine::book::Book;
use crate::engine::clock::Schedule;
use crate::market::{Event, Session, Side, Status, Time};

pub struct Timers<'a> {
    pub book: &'a mut Book,
    pub schedule: &'a mut Schedule,
    pub events: &'a mut Vec<Event>,
}

impl Timers<'_> {
    pub fn wake_at(&mut self, time: Time) {
        self.schedule.alarms.insert((time, self.book.listing.id));
    }

    /// Starts whichever timers a command has given cause for. Says whether a limit state has ended, which
    /// frees the Price Bands to move.
    #[inline(always)]
    pub fn after_command(mut self) -> bool {
        if !self.book.crosses.is_empty() {
            self.alert_crosses();
        }
        let (day, Some(now)) = (&self.book.day, self.schedule.clock) else { return false };
        (day.bands.is_some() || day.status != Status::Open || self.schedule.is_past_cutoff()) && {
            let ended = self.update_limit_state();
            self.schedule_imbalance(now);
            ended
        }
    }

    /// Acts on the timers that have run out. Says whether an imbalance is to be published.
    pub fn fire(mut self, now: Time) -> bool {
        if !self.book.crosses.is_empty() {
            self.alert_crosses();
            self.lapse_crosses(now);
        }
        self.book.day.imbalance_due.take_if(|due| *due <= now);
        self.publishes_imbalances(now)
    }

    /// A limit state is the national offer on the lower band, or the national bid on the upper.
    /// Says whether one has just ended. It also sets the alarm for the bands' next review.
    pub fn update_limit_state(&mut self) -> bool {
        let review = self.book.day.reference.next_review.take();
        let Some(now) = self.schedule.clock else { return false };
        review.into_iter().for_each(|due| self.wake_at(due));
        let book = &*self.book;
        let on_band = |side| book.day.bands.is_some() && book.national(side) >= book.band(side);
        let on = book.day.status == Status::Open && Side::BOTH.into_iter().any(on_band);
        let changed = on != book.day.limit_state.is_some();
        if changed {
            self.book.day.limit_state = on.then_some(now);
            self.events.push(Event::LimitState { symbol: self.book.listing.id, on });
            if on {
                self.wake_at(now + LIMIT_STATE);
            }
        }
        changed && !on
    }

    fn schedule_imbalance(&mut self, now: Time) {
        if self.book.day.imbalance_due.is_none() && self.publishes_imbalances(now) {
            let due = now.whole_second() + Duration::from_secs(1);
            self.book.day.imbalance_due = Some(due);
            self.wake_at(due);
        }
    }

    /// Rule 7.35: from 08:00 to the open, during a halt, and for the last ten minutes.
    fn publishes_imbalances(&self, now: Time) -> bool {
        !self.book.listing.utp
            && match self.book.day.status {
                Status::Unopened => {
                    now >= Time::OPENING_IMBALANCES && self.schedule.session != Session::Closed
                }
                Status::Open => self.schedule.is_past_cutoff(),
                Status::Halted | Status::Paused | Status::Closing => true,
                Status::Closed => false,
            }
    }
}
