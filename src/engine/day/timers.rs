//! The clock: moves it forward, and fires in order whatever falls due on the way.

use std::time::Duration;

use super::bands::LIMIT_STATE;
use crate::engine::Engine;
use crate::engine::post::Post;
use crate::market::{Event, Session, Status, Time};

/// The times at which something may happen in every symbol.
const MILESTONES: [Time; 7] = [
    Time::PRE_SESSION,
    Time::EARLY_SESSION,
    Time::OPENING_IMBALANCES,
    Time::OPEN,
    Time::BANDS_DOUBLE,
    Time::ON_CLOSE_CUTOFF,
    Time::CLOSE,
];

impl Engine {
    /// When the clock next has something to fire, if it runs.
    pub fn next_due(&self) -> Option<Time> {
        let schedule = &self.hall.schedule;
        let now = schedule.clock?;
        let milestone = MILESTONES.into_iter().find(|&milestone| milestone > now);
        milestone.into_iter().chain(schedule.alarms.first().map(|alarm| alarm.0)).min()
    }

    pub(in crate::engine) fn advance(&mut self, to: Time, events: &mut Vec<Event>) {
        if self.hall.schedule.clock.is_none() {
            self.hall.schedule.clock = Some(to);
            self.change_session(Session::at(to), true, events);
            self.at_every_post(events, |post| post.wake());
        }
        while let Some(due) = self.next_due().filter(|&due| due <= to) {
            events.push(Event::Due(due));
            let reported = events.len();
            self.fire(due, events);
            if events.len() == reported {
                events.pop();
            }
        }
        self.hall.schedule.clock = self.hall.schedule.clock.max(Some(to));
    }

    fn fire(&mut self, due: Time, events: &mut Vec<Event>) {
        let before = self.hall.schedule.clock.replace(due).unwrap_or(due);
        if before < due && MILESTONES.contains(&due) {
            if Session::at(before) != Session::at(due) {
                self.change_session(Session::at(due), true, events);
            }
            self.at_every_post(events, |post| post.wake());
        }
        while let Some(&(at, symbol)) =
            self.hall.schedule.alarms.first().filter(|alarm| alarm.0 <= due)
        {
            self.hall.schedule.alarms.remove(&(at, symbol));
            self.post(symbol, events).into_iter().for_each(|mut post| post.wake());
        }
    }

    pub(in crate::engine) fn change_session(
        &mut self,
        session: Session,
        by_clock: bool,
        events: &mut Vec<Event>,
    ) {
        let before = std::mem::replace(&mut self.hall.schedule.session, session);
        if before != session {
            events.push(Event::Session(session));
        } else if by_clock || session != Session::Closed {
            return;
        }
        self.at_every_post(events, |post| {
            if before == Session::Closed && session != Session::Closed {
                post.roll();
            }
            post.enter_session(by_clock);
            post.conclude();
        });
    }

    pub(in crate::engine) fn next_day(&mut self, events: &mut Vec<Event>) {
        self.change_session(Session::Closed, false, events);
        self.hall.schedule.clock = Some(Time::MIDNIGHT);
        self.hall.schedule.alarms.clear();
        self.at_every_post(events, |post| post.next_day());
    }
}

impl Post<'_> {
    pub fn wake_at(&mut self, time: Time) {
        self.hall.schedule.wake_at(time, self.book.listing.id);
    }

    /// Acts on every deadline that has passed. An alarm whose cause has gone finds nothing to do.
    fn wake(&mut self) {
        let Some(now) = self.hall.schedule.clock else { return };
        if self.book.day.limit_state.is_some_and(|since| since + LIMIT_STATE <= now) {
            // Only an open symbol has a limit state, and an open symbol can be paused.
            let _ = self.halt(Status::Paused);
        } else if self.book.listing.utp
            && self.book.day.status == Status::Paused
            && !self.pause_is_running()
        {
            self.end_utp_pause();
        }
        if self.book.day.status == Status::Open {
            self.work_out_bands();
        }
        self.settle();
        self.watch_limit_state(now);
        if !self.book.crosses.is_empty() {
            self.alert_crosses();
            self.lapse_crosses(now);
        }
        self.book.day.imbalance_due.take_if(|due| *due <= now);
        if self.publishes_imbalances(now) {
            self.publish_imbalance();
        }
    }

    /// Starts whichever timers a command has given cause for.
    #[inline(always)]
    pub fn watch(&mut self, now: Time) {
        let day = &self.book.day;
        if day.bands.is_some() || day.status != Status::Open || now >= Time::ON_CLOSE_CUTOFF {
            self.watch_closely(now);
        }
    }

    fn watch_closely(&mut self, now: Time) {
        self.watch_limit_state(now);
        if self.book.day.imbalance_due.is_none() && self.publishes_imbalances(now) {
            let due = now.whole_second() + Duration::from_secs(1);
            self.book.day.imbalance_due = Some(due);
            self.wake_at(due);
        }
    }

    /// Rule 7.35: from 08:00 to the open, during a halt, and from 15:50.
    fn publishes_imbalances(&self, now: Time) -> bool {
        !self.book.listing.utp
            && match self.book.day.status {
                Status::Unopened => {
                    now >= Time::OPENING_IMBALANCES && self.hall.schedule.session != Session::Closed
                }
                Status::Open => now >= Time::ON_CLOSE_CUTOFF,
                Status::Halted | Status::Paused | Status::Closing => true,
                Status::Closed => false,
            }
    }
}
