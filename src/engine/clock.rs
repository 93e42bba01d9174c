//! The clock: moves it forward, and fires in order whatever falls due on the way.

use std::collections::BTreeSet;

use super::Engine;
use super::day::sessions;
use crate::market::{ClosingBell, Event, Session, SymbolId, Time};

/// The session, the clock, and the symbols to be woken when it gets to a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub session: Session,
    pub clock: Option<Time>,
    pub bell: ClosingBell,
    pub alarms: BTreeSet<(Time, SymbolId)>,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            session: Session::Core,
            clock: None,
            bell: ClosingBell::USUAL,
            alarms: BTreeSet::new(),
        }
    }
}

impl Schedule {
    #[inline]
    pub fn is_past_cutoff(&self) -> bool {
        self.clock >= Some(self.bell.on_close_cutoff())
    }

    /// The first time after `now` at which something may happen in every symbol.
    #[inline]
    fn milestone_after(&self, now: Time) -> Option<Time> {
        let bell = self.bell;
        let morning =
            [Time::PRE_SESSION, Time::EARLY_SESSION, Time::OPENING_IMBALANCES, Time::OPEN];
        let afternoon =
            [bell.bands_double(), bell.on_close_cutoff(), bell.closing_d_counted(), bell.time()];
        (if now < Time::OPEN { morning } else { afternoon })
            .into_iter()
            .find(|&milestone| milestone > now)
    }
}

impl Engine {
    /// When the clock next has something to fire, if it runs.
    pub fn next_due(&self) -> Option<Time> {
        let schedule = &self.shared.schedule;
        let milestone = schedule.milestone_after(schedule.clock?);
        milestone.into_iter().chain(schedule.alarms.first().map(|alarm| alarm.0)).min()
    }

    pub(super) fn advance(&mut self, to: Time, events: &mut Vec<Event>) {
        if self.shared.schedule.clock.is_none() {
            self.shared.schedule.clock = Some(to);
            self.catch_up_with_clock(events);
        }
        while let Some(due) = self.next_due().filter(|&due| due <= to) {
            events.push(Event::Due(due));
            let reported = events.len();
            self.fire(due, events);
            if events.len() == reported {
                events.pop();
            }
        }
        self.shared.schedule.clock = self.shared.schedule.clock.max(Some(to));
    }

    pub(super) fn set_bell(&mut self, bell: ClosingBell, events: &mut Vec<Event>) {
        self.shared.schedule.bell = bell;
        self.catch_up_with_clock(events);
    }

    fn catch_up_with_clock(&mut self, events: &mut Vec<Event>) {
        let Schedule { clock: Some(now), bell, .. } = self.shared.schedule else { return };
        self.change_session(bell.session_at(now), true, events);
        self.for_each_symbol(events, |symbol| symbol.wake());
    }

    fn fire(&mut self, due: Time, events: &mut Vec<Event>) {
        let before = self.shared.schedule.clock.replace(due).unwrap_or(due);
        if self.shared.schedule.milestone_after(before) == Some(due) {
            let bell = self.shared.schedule.bell;
            if bell.session_at(before) != bell.session_at(due) {
                self.change_session(bell.session_at(due), true, events);
            }
            self.for_each_symbol(events, |symbol| symbol.wake());
        }
        while let Some(&(at, symbol)) =
            self.shared.schedule.alarms.first().filter(|alarm| alarm.0 <= due)
        {
            self.shared.schedule.alarms.remove(&(at, symbol));
            self.context(symbol, events).into_iter().for_each(|mut symbol| symbol.wake());
        }
    }

    pub(super) fn change_session(
        &mut self,
        session: Session,
        by_clock: bool,
        events: &mut Vec<Event>,
    ) {
        let before = std::mem::replace(&mut self.shared.schedule.session, session);
        if before != session {
            events.push(Event::Session(session));
        } else if by_clock || session != Session::Closed {
            return;
        }
        self.for_each_symbol(events, |symbol| {
            if before == Session::Closed && session != Session::Closed {
                sessions::roll(&mut symbol.editor());
            }
            sessions::begin_session(&mut symbol.matcher(), by_clock);
            symbol.finish_command();
        });
    }

    pub(super) fn next_day(&mut self, events: &mut Vec<Event>) {
        self.change_session(Session::Closed, false, events);
        self.shared.schedule.clock = Some(Time::MIDNIGHT);
        self.shared.schedule.bell = ClosingBell::USUAL;
        self.shared.schedule.alarms.clear();
        self.for_each_symbol(events, |symbol| sessions::next_day(&mut symbol.editor()));
    }
}
