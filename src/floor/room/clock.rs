//! The floor's time: its pace, jumps, the feed that plays as it passes, and the roll to the next day.

use std::time::Duration;

use jiff::civil::Date;

use super::Room;
use super::exchange::Counter;
use crate::feed::weekday_after;
use crate::floor::entry::Act;

use crate::input;
use crate::market::Time;
use crate::protocol::{Clock, Refusal, Speed};

/// Any symbol still open is closed now, and the floor goes on to the next day.
pub(super) const DAY_ENDS: Time = Time::hms(16, 15, 0);
/// The night is skipped, to a few minutes before the open.
const DAY_BEGINS: Time = Time::hms(9, 25, 0);
const SECOND: Duration = Duration::from_secs(1);

pub(super) struct Pace {
    speed: Speed,
    paused: bool,
    jump: Option<Jump>,
    /// Floor time that should have passed and has not, because there was too much to do.
    owed: Duration,
    finished: bool,
}

#[derive(Clone, Copy)]
struct Jump {
    to: Time,
    tomorrow: bool,
}

impl Pace {
    pub(super) fn new(speed: Speed, paused: bool) -> Pace {
        Pace {
            speed: speed.max(Speed::REAL),
            paused,
            jump: None,
            owed: Duration::ZERO,
            finished: false,
        }
    }
}

impl Room {
    pub fn clock(&self) -> Clock {
        let (ledger, pace, live) = (&self.state.ledger, &self.pace, self.drill.is_none());
        Clock {
            date: ledger.date,
            time: self.state.engine.clock().map(Time::whole_second),
            session: ledger.session,
            paused: pace.paused || self.is_frozen(),
            speed: pace.speed,
            jumping_to: pace.jump.filter(|_| live).map(|jump| jump.to),
            finished: pace.finished && live,
        }
    }

    pub(super) fn is_frozen(&self) -> bool {
        self.drill.is_some() || self.stopped.is_some() || self.pace.finished
    }

    /// Whether the floor is on its way somewhere, too fast for a DMM to be asked.
    pub(super) fn is_jumping(&self) -> bool {
        self.pace.jump.is_some_and(|jump| jump.tomorrow || self.state.ledger.now < jump.to)
    }

    pub(super) fn set_paused(&mut self, paused: bool) {
        (self.pace.paused, self.pace.owed) = (paused, Duration::ZERO);
        self.pace.jump.take_if(|_| paused);
        if self.state.ledger.paused != Some(paused) {
            self.state.enter(Act::Paused(paused));
        }
    }

    pub(super) fn set_speed(&mut self, speed: Speed) -> Result<(), Refusal> {
        if speed < Speed::REAL {
            return Err(Refusal::BadSpeed);
        }
        (self.pace.speed, self.pace.owed) = (speed, Duration::ZERO);
        if self.state.ledger.speed != Some(speed) {
            self.state.enter(Act::Speed(speed));
        }
        Ok(())
    }

    pub(super) fn jump(&mut self, to: Time) -> Result<(), Refusal> {
        let tomorrow = to < self.state.ledger.now.whole_second();
        if self.pace.finished || tomorrow && self.next_date().is_none() {
            return Err(Refusal::DaysOver);
        }
        self.pace.jump = Some(Jump { to, tomorrow });
        self.review_auctions();
        Ok(())
    }

    /// Lets `elapsed` of real time pass at the floor's pace, in at most `steps` steps of work.
    pub fn pass(&mut self, elapsed: Duration, steps: usize) {
        let now = self.state.ledger.now;
        let target = match (self.pace.jump, self.pace.speed) {
            _ if self.is_frozen() => return,
            (Some(Jump { to, tomorrow: false }), _) => to,
            (None, _) if self.pace.paused => return,
            (Some(_), _) | (None, Speed::Max) => DAY_ENDS,
            // A floor that cannot keep up, or that was suspended, falls behind rather than races.
            (None, Speed::Times(times)) => {
                now + (self.pace.owed + elapsed * times.into()).min(SECOND * 2 * times.into())
            }
        };
        let (paced, date) =
            (self.pace.jump.is_none() && self.pace.speed != Speed::Max, self.state.ledger.date);
        self.run_toward(target, steps);
        let same_day = date == self.state.ledger.date;
        self.pace.owed =
            if paced && same_day { target - self.state.ledger.now } else { Duration::ZERO };
    }

    /// In real time, how long until there is something to do or a new second to show.
    pub(in crate::floor) fn idle_for(&self) -> Option<Duration> {
        let now = self.state.ledger.now;
        match self.pace.speed {
            _ if self.is_frozen() => None,
            _ if self.pace.jump.is_some() => Some(Duration::ZERO),
            _ if self.pace.paused => None,
            Speed::Times(times) if self.pace.owed.is_zero() => {
                let next = self.next_step().min(now.whole_second() + SECOND);
                Some(((next - now) / u32::from(times)).max(Duration::from_millis(2)))
            }
            _ => Some(Duration::ZERO),
        }
    }

    fn next_step(&self) -> Time {
        let now = self.state.ledger.now;
        let feed = self.feed.as_ref().and_then(|feed| feed.next_time());
        let auctions = match self.state.ledger.changes.waiting.is_empty() {
            true => (!self.waiting.is_empty()).then(|| now.whole_second() + SECOND),
            false => Some(now),
        };
        [feed, self.state.engine.next_due(), auctions]
            .into_iter()
            .flatten()
            .fold(DAY_ENDS, Time::min)
            .max(now)
    }

    pub(super) fn run_toward(&mut self, target: Time, steps: usize) {
        for _ in 0..steps {
            let next = self.next_step();
            self.state.advance(next.min(target));
            if next > target {
                self.pace.jump.take_if(|jump| !jump.tomorrow && jump.to <= target);
                break;
            }
            self.run_auctions();
            if next >= DAY_ENDS {
                self.end_day();
                break;
            }
            if let Err(error) = self.play_feed() {
                self.lose_feed(&error);
                break;
            }
            let released = self.feed.as_ref().and_then(|feed| feed.just_released());
            self.state.ledger.changes.waiting.extend(released);
            self.run_auctions();
            self.tell();
        }
        self.tell();
    }

    fn play_feed(&mut self) -> Result<(), input::Error> {
        let (now, jumping) = (self.state.ledger.now, self.is_jumping());
        let mut counter = Counter {
            state: &mut self.state,
            audience: &self.audience,
            shared: self.shared,
            jumping,
        };
        match &mut self.feed {
            Some(feed) if feed.next_time().is_some_and(|next| next <= now) => {
                feed.play(&mut counter)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn begin_feed(&mut self) -> Result<(), input::Error> {
        let (date, now) = (self.state.ledger.date, self.state.ledger.now);
        let mut counter = Counter {
            state: &mut self.state,
            audience: &self.audience,
            shared: self.shared,
            jumping: false,
        };
        self.feed.as_mut().map_or(Ok(()), |feed| feed.begin(date, now, &mut counter))
    }

    /// The floor goes on without it. One person's floor pauses, so that they can read why.
    pub(super) fn lose_feed(&mut self, error: &input::Error) {
        tracing::error!("the feed has stopped: {error}");
        self.feed = None;
        self.state.enter(Act::Notice(format!("the feed has stopped: {error}")));
        if !self.shared {
            self.set_paused(true);
        }
    }

    fn next_date(&self) -> Option<Date> {
        let today = self.state.ledger.date;
        self.feed.as_ref().map_or_else(|| weekday_after(today), |feed| feed.day_after(today))
    }

    fn end_day(&mut self) {
        self.review_auctions();
        self.run_auctions();
        self.tell();
        let Some(date) = self.next_date() else {
            (self.pace.finished, self.pace.jump) = (true, None);
            return self.state.enter(Act::Notice("the last recorded day is over".into()));
        };
        self.state.roll(date);
        self.begin_feed().unwrap_or_else(|error| self.lose_feed(&error));
        self.skip_night();
    }

    pub(super) fn skip_night(&mut self) {
        let first = self.feed.as_ref().and_then(|feed| feed.next_time());
        let morning = first.map_or(DAY_BEGINS, |first| first.clamp(DAY_BEGINS, Time::OPEN));
        let to = self.pace.jump.filter(|jump| jump.tomorrow).map_or(morning, |jump| jump.to);
        self.pace.jump = Some(Jump { to, tomorrow: false });
    }
}
