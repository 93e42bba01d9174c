//! A floor and its feed, run at a chosen speed: pauses, jumps, and the roll to the next day.

use std::time::Duration;

use jiff::civil::Date;

use crate::feed::{Feed, NoFeed};
use crate::floor::entry::EntryKind;
use crate::floor::{Floor, FloorError, FloorState, Jump, Plan, Progress};
use crate::input;
use crate::market::Time;
use crate::protocol::{Clock, Refusal, Speed};

/// The night is skipped, to a few minutes before the open.
const DAY_BEGINS: Time = Time::hms(9, 25, 0);
const SECOND: Duration = Duration::from_secs(1);

pub struct PacedFloor {
    pub floor: Floor,
    feed: Box<dyn Feed>,
    speed: Speed,
    paused: bool,
    /// Floor time that should have passed and has not, because there was too much to do.
    behind: Duration,
    /// The last recorded day is over.
    finished: bool,
}

impl PacedFloor {
    pub fn new(
        plan: &Plan,
        state: FloorState,
        mut feed: Box<dyn Feed>,
    ) -> Result<PacedFloor, FloorError> {
        let floor = Floor::new(plan, state, &mut *feed)?;
        let (speed, paused) = (plan.speed.max(Speed::REAL), plan.paused);
        let mut paced =
            PacedFloor { floor, feed, speed, paused, behind: Duration::ZERO, finished: false };
        // It was stopped on its way to the morning.
        if paced.now() < Time::PRE_SESSION.min(plan.start) {
            paced.skip_night();
        }
        Ok(paced)
    }

    fn now(&self) -> Time {
        self.floor.state.ledger.now
    }

    pub fn clock(&self) -> Clock {
        let FloorState { engine, ledger, .. } = &self.floor.state;
        Clock {
            date: ledger.date,
            time: engine.clock().map(Time::whole_second),
            session: ledger.session,
            bell: ledger.bell,
            paused: self.paused || self.finished,
            speed: self.speed,
            jumping_to: self.floor.attendance.jump.map(|jump| jump.to),
            finished: self.finished,
        }
    }

    pub fn set_paused(&mut self, paused: bool) {
        (self.paused, self.behind) = (paused, Duration::ZERO);
        self.floor.attendance.jump.take_if(|_| paused);
        if self.floor.state.ledger.paused != Some(paused) {
            self.floor.state.enter(EntryKind::Paused(paused));
        }
    }

    pub fn set_speed(&mut self, speed: Speed) -> Result<(), Refusal> {
        if speed < Speed::REAL {
            return Err(Refusal::BadSpeed);
        }
        (self.speed, self.behind) = (speed, Duration::ZERO);
        if self.floor.state.ledger.speed != Some(speed) {
            self.floor.state.enter(EntryKind::Speed(speed));
        }
        Ok(())
    }

    pub fn jump(&mut self, to: Time) -> Result<(), Refusal> {
        let tomorrow = to < self.now().whole_second();
        if self.finished || tomorrow && self.next_date().is_none() {
            return Err(Refusal::DaysOver);
        }
        self.floor.attendance.jump = Some(Jump { to, tomorrow });
        self.floor.state.ledger.recheck_auctions();
        Ok(())
    }

    /// Where the clock should be once `elapsed` of real time has passed, unless it stands still.
    pub fn target_after(&self, elapsed: Duration) -> Option<Time> {
        Some(match (self.floor.attendance.jump, self.speed) {
            (Some(Jump { to, tomorrow: false }), _) => to,
            (None, _) if self.paused => return None,
            (Some(_), _) | (None, Speed::Max) => self.floor.state.ledger.bell.day_ends(),
            // A floor that cannot keep up, or whose process was suspended, makes up two seconds at most.
            (None, Speed::Times(times)) => {
                self.now() + (self.behind + elapsed * times.into()).min(SECOND * 2 * times.into())
            }
        })
    }

    /// Notes how far short of its target the clock has fallen, to be made up next time.
    pub fn note_delay(&mut self, target: Time) {
        let paced = self.floor.attendance.jump.is_none() && self.speed != Speed::Max;
        self.behind = if paced { target - self.now() } else { Duration::ZERO };
    }

    /// In real time, how long until there is something to do or a new second to show.
    pub fn idle_for(&self) -> Option<Duration> {
        match self.speed {
            _ if self.finished => None,
            _ if self.floor.attendance.jump.is_some() => Some(Duration::ZERO),
            _ if self.paused => None,
            Speed::Times(times) if self.behind.is_zero() => {
                let next =
                    self.floor.next_step(&*self.feed).min(self.now().whole_second() + SECOND);
                Some(((next - self.now()) / u32::from(times)).max(Duration::from_millis(2)))
            }
            _ => Some(Duration::ZERO),
        }
    }

    /// As [`Floor::step`]. A floor whose feed fails goes on without it.
    pub fn step(&mut self, target: Time) -> Progress {
        if self.finished {
            return Progress::Arrived;
        }
        let progress = self.floor.step(target, &mut *self.feed);
        progress.inspect_err(|error| self.lose_feed(error)).unwrap_or(Progress::Arrived)
    }

    /// The same for a run that cannot go on without its feed.
    pub fn try_step(&mut self, target: Time) -> Result<Progress, input::Error> {
        self.floor.step(target, &mut *self.feed)
    }

    pub fn run_auctions(&mut self) {
        self.floor.run_auctions(&*self.feed);
    }

    /// For a floor whose state has been replaced, so that the feed's idea of it is out of date.
    pub fn restart_feed(&mut self) {
        self.floor.begin_feed(&mut *self.feed).unwrap_or_else(|error| self.lose_feed(&error));
        self.floor.state.ledger.recheck_auctions();
    }

    /// The floor goes on without it. One person's floor pauses, so that they can read why.
    fn lose_feed(&mut self, error: &input::Error) {
        tracing::error!("the feed has stopped: {error}");
        self.feed = Box::new(NoFeed);
        self.floor.state.enter(EntryKind::Notice(format!("the feed has stopped: {error}")));
        if !self.floor.shared {
            self.set_paused(true);
        }
    }

    fn next_date(&self) -> Option<Date> {
        self.feed.day_after(self.floor.state.ledger.date)
    }

    pub fn begin_next_day(&mut self) {
        let Some(date) = self.next_date() else {
            (self.finished, self.floor.attendance.jump) = (true, None);
            return self
                .floor
                .state
                .enter(EntryKind::Notice("the last recorded day is over".into()));
        };
        self.floor.begin_day(date, &mut *self.feed).unwrap_or_else(|error| self.lose_feed(&error));
        self.skip_night();
    }

    fn skip_night(&mut self) {
        let morning =
            self.feed.next_time().map_or(DAY_BEGINS, |first| first.clamp(DAY_BEGINS, Time::OPEN));
        let jump = &mut self.floor.attendance.jump;
        let to = jump.filter(|jump| jump.tomorrow).map_or(morning, |jump| jump.to);
        *jump = Some(Jump { to, tomorrow: false });
    }
}
