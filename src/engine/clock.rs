//! The clock: moves it forward, and fires in order whatever falls due on the way.

use std::collections::BTreeSet;

use super::Engine;
use super::day::sessions;
use crate::market::{Event, Session, SymbolId, Time};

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

impl Engine {
    /// When the clock next has something to fire, if it runs.
    pub fn next_due(&self) -> Option<Time> {
        let schedule = &self.shared.schedule;
        let now = schedule.clock?;
        let milestone = MILESTONES.into_iter().find(|&milestone| milestone > now);
        milestone.into_iter().chain(schedule.alarms.first().map(|alarm| alarm.0)).min()
    }

    pub(super) fn advance(&mut self, to: Time, events: &mut Vec<Event>) {
        if self.shared.schedule.clock.is_none() {
            self.shared.schedule.clock = Some(to);
            self.change_session(Session::at(to), true, events);
            self.for_each_symbol(events, |symbol| symbol.wake());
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

    fn fire(&mut self, due: Time, events: &mut Vec<Event>) {
        let before = self.shared.schedule.clock.replace(due).unwrap_or(due);
        if before < due && MILESTONES.contains(&due) {
            if Session::at(before) != Session::at(due) {
                self.change_session(Session::at(due), true, events);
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
        self.shared.schedule.alarms.clear();
        self.for_each_symbol(events, |symbol| sessions::next_day(&mut symbol.editor()));
    }
}
