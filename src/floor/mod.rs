//! The one floor that every mode drives: its clock, seats, limits, automatic auctions and accounts.
//!
//! A [`Floor`] is a plain value. It has no thread, real clock, file or link, so the same calls always
//! give the same day. Whoever drives it moves its clock, and lends it a feed each time.

mod auctions;
pub mod entry;
mod error;
mod feed_adapter;
pub mod ledger;
mod lesson;
mod plan;
mod seating;
mod state;
mod trading;

use std::collections::BTreeSet;

use jiff::civil::Date;

pub use error::FloorError;
pub use lesson::Lesson;
pub use plan::{Join, Plan, SeatPlan, SymbolPlan};
pub use seating::HOUSE;
pub use state::{
    DayName, FloorCheckpoint, FloorState, IDLE_REQUESTS_KEPT, Keep, Pending, Sequence,
};

use crate::feed::Feed;
use crate::input;
use crate::market::{Command, SeatId, Time};
use auctions::AuctionSchedule;
use entry::Origin;
use feed_adapter::FeedAdapter;
use seating::SeatAdmin;
use trading::SeatTrading;

pub struct Floor {
    pub state: FloorState,
    pub attendance: Attendance,
    pub auctions: AuctionSchedule,
    /// A floor that is not shared belongs to one person, whose DMM seat is given every new symbol.
    pub shared: bool,
    unfilled_orders: u32,
}

/// Which seats have somebody at them. An absent DMM's auctions run automatically, and an absent broker
/// is given no customers.
#[derive(Default)]
pub struct Attendance {
    pub linked: BTreeSet<SeatId>,
    /// While the clock is jumping it moves too fast for anybody to act, so everybody counts as absent.
    pub jump: Option<Jump>,
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub to: Time,
    pub tomorrow: bool,
}

impl Attendance {
    fn is_present(&self, seat: SeatId, now: Time) -> bool {
        self.linked.contains(&seat) && !self.jump.is_some_and(|jump| jump.tomorrow || now < jump.to)
    }
}

/// What one step of a floor came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Acted,
    /// Nothing more was due, and the clock is at the target.
    Arrived,
    /// The day's last time has come, and every symbol has closed.
    DayEnded,
}

impl Floor {
    /// Takes up a floor where it stands, with whatever the plan adds to it, and begins the feed.
    pub fn new(plan: &Plan, state: FloorState, feed: &mut dyn Feed) -> Result<Floor, FloorError> {
        let Plan { shared, unfilled_orders, .. } = *plan;
        let (attendance, auctions) = Default::default();
        let mut floor = Floor { state, attendance, auctions, shared, unfilled_orders };
        floor.state.ledger.fees = plan.fees;
        if plan.editions != floor.state.ledger.editions {
            floor.state.apply(Command::Rules(plan.editions), Origin::Floor);
        }
        floor.seating().apply_plan(plan)?;
        // No link outlives its floor.
        let people = Vec::from_iter(floor.state.ledger.people().map(|account| account.seat.id));
        people.into_iter().for_each(|seat| floor.trading(seat).cancel_if_disconnected());
        floor.begin_feed(feed)?;
        floor.state.ledger.recheck_auctions();
        Ok(floor)
    }

    /// A new floor that keeps no history, for a run that nobody watches. It starts at the plan's time.
    pub fn headless(plan: &Plan, keep: Keep, feed: &mut dyn Feed) -> Result<Floor, FloorError> {
        let date = feed.start().0.unwrap_or(plan.date);
        let mut state = FloorState::new(date, Sequence { keep, ..Sequence::default() });
        state.ledger.no_history = true;
        Floor::new(plan, state.begun_at(plan.start, feed.bell_on(date)), feed)
    }

    pub fn seating(&mut self) -> SeatAdmin<'_> {
        SeatAdmin { state: &mut self.state, shared: self.shared }
    }

    pub fn trading(&mut self, seat: SeatId) -> SeatTrading<'_> {
        SeatTrading { state: &mut self.state, seat, unfilled_orders: self.unfilled_orders }
    }

    /// The floor as a feed sees it.
    pub fn exchange(&mut self) -> FeedAdapter<'_> {
        FeedAdapter { state: &mut self.state, attendance: &self.attendance, shared: self.shared }
    }

    pub fn begin_feed(&mut self, feed: &mut dyn Feed) -> Result<(), input::Error> {
        feed.begin(self.state.ledger.date, self.state.ledger.now, &mut self.exchange())
    }

    /// Ends the day, and begins `date` at midnight.
    pub fn begin_day(&mut self, date: Date, feed: &mut dyn Feed) -> Result<(), input::Error> {
        self.state.roll(date, feed.bell_on(date));
        self.begin_feed(feed)
    }

    #[inline]
    pub fn run_auctions(&mut self, feed: &dyn Feed) {
        self.auctions.run(&mut self.state, &self.attendance, feed);
    }

    /// When something is next due: the feed, one of the engine's timers, an auction or the day's end.
    #[inline]
    pub fn next_step(&self, feed: &dyn Feed) -> Time {
        let FloorState { engine, ledger, .. } = &self.state;
        let due = [feed.next_time(), engine.next_due(), self.auctions.next_check(ledger)];
        due.into_iter().flatten().fold(ledger.bell.day_ends(), Time::min).max(ledger.now)
    }

    /// Does the next thing that is due, unless it comes after `target`.
    pub fn step(&mut self, target: Time, feed: &mut dyn Feed) -> Result<Progress, input::Error> {
        let next = self.next_step(feed);
        self.state.advance(next.min(target));
        if next > target {
            self.attendance.jump.take_if(|jump| !jump.tomorrow && jump.to <= target);
            return Ok(Progress::Arrived);
        }
        self.run_auctions(feed);
        if next >= self.state.ledger.bell.day_ends() {
            self.state.ledger.recheck_auctions();
            self.run_auctions(feed);
            return Ok(Progress::DayEnded);
        }
        if feed.next_time().is_some_and(|due| due <= next) {
            feed.play(&mut self.exchange())?;
        }
        if let Some(symbol) = feed.just_released() {
            self.state.ledger.changes.waiting.insert(symbol);
        }
        self.run_auctions(feed);
        Ok(Progress::Acted)
    }

    /// Plays all that comes before `until`, and leaves the clock there. The feed has yet to act at that
    /// time, so an order that is sent now goes ahead of it.
    pub fn run_until(&mut self, until: Time, feed: &mut dyn Feed) -> Result<(), input::Error> {
        let before = Time::from_nanos(until.nanos().saturating_sub(1));
        while self.step(before, feed)? == Progress::Acted {}
        self.state.advance(until);
        self.run_auctions(feed);
        Ok(())
    }
}
