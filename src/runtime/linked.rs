//! A floor with links, as a plain value: requests and elapsed time go in, and updates come out.

use std::time::Duration;

use super::drill::RunningDrill;
use super::exports::ExportQueue;
use super::links::{LinkId, Links, Subscriber};
use super::pace::PacedFloor;
use crate::explain::Visibility;
use crate::feed::{Feed, NoFeed};
use crate::floor::entry::EntryKind;
use crate::floor::{Floor, FloorError, FloorState, Join, Keep, Lesson, Plan, Progress, Sequence};
use crate::market::{Role, Time};
use crate::protocol::{Clock, DrillInfo, FeedKind, FloorInfo, Update};
use crate::script::DRILLS;

pub struct LinkedFloor {
    pub(super) paced: PacedFloor,
    pub links: Links,
    pub(super) exports: ExportQueue,
    /// While there is one, the links see its floor, and the user's floor stands still.
    pub(super) drill: Option<RunningDrill>,
    pub(super) offers_drills: bool,
    /// Its link may neither run the floor nor ask for an export.
    pub(super) is_backtest: bool,
    /// The lesson that the first link begins with.
    first_lesson: Option<Lesson>,
    /// Why order entry is stopped, while it is.
    pub(super) stopped: Option<String>,
}

impl LinkedFloor {
    /// A new floor that keeps no entries.
    pub fn new(plan: Plan, feed: Option<Box<dyn Feed>>) -> Result<LinkedFloor, FloorError> {
        LinkedFloor::begin(plan, feed, Sequence::default())
    }

    /// A new floor, whose entries continue `sequence`.
    pub fn begin(
        plan: Plan,
        feed: Option<Box<dyn Feed>>,
        sequence: Sequence,
    ) -> Result<LinkedFloor, FloorError> {
        let (date, time) = match feed.as_ref().map(|feed| feed.start()) {
            Some((Some(date), time)) => (date, time),
            _ => (plan.date, plan.start),
        };
        let bell = feed.as_deref().unwrap_or(&NoFeed).bell_on(date);
        LinkedFloor::resume(plan, feed, FloorState::new(date, sequence).begun_at(time, bell))
    }

    pub(super) fn resume(
        plan: Plan,
        feed: Option<Box<dyn Feed>>,
        mut state: FloorState,
    ) -> Result<LinkedFloor, FloorError> {
        state.ledger.feed = Some(feed_kind(feed.as_deref()));
        let mut linked = LinkedFloor {
            paced: PacedFloor::new(&plan, state, feed.unwrap_or(Box::new(NoFeed)))?,
            links: Links::default(),
            exports: ExportQueue::default(),
            drill: None,
            offers_drills: plan.drills && !plan.shared,
            is_backtest: false,
            first_lesson: plan.lesson.filter(|_| !plan.shared),
            stopped: None,
        };
        linked.send_changes();
        Ok(linked)
    }

    /// The user's floor, even during a drill.
    pub fn floor(&self) -> &Floor {
        &self.paced.floor
    }

    pub fn state_mut(&mut self) -> &mut FloorState {
        &mut self.paced.floor.state
    }

    /// Changes the floor, and tells the links what came of it.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Floor) -> T) -> T {
        let outcome = change(&mut self.paced.floor);
        self.after_change();
        outcome
    }

    pub(super) fn after_change(&mut self) {
        if self.is_running() {
            self.paced.run_auctions();
        }
        self.send_changes();
    }

    /// Opens a link, whose first update is a snapshot.
    pub fn join(&mut self, join: &Join) -> Result<LinkId, FloorError> {
        self.leave_drill();
        let floor = &mut self.paced.floor;
        let seats = join.seats.iter().map(|&name| floor.seating().person_named(name));
        let seats = Some(seats.collect::<Result<Vec<_>, _>>()?).filter(|seats| !seats.is_empty());
        let (seats, ledger) = (seats.ok_or(FloorError::NoSeat)?, &floor.state.ledger);
        let (link, observes) = (LinkId(ledger.next.link), ledger.has_role(&seats, Role::Observer));
        // What one link asked for holds until the seat's last link ends.
        let was_asked =
            |&seat| ledger.account(seat).link_cancels_on_disconnect && self.links.holds(seat);
        let cancel_on_disconnect = join.cancel_on_disconnect || seats.iter().any(was_asked);
        floor.state.enter(EntryKind::Linked { seats: seats.clone(), cancel_on_disconnect });
        floor.attendance.linked.extend(seats.iter().filter(|_| !observes));
        let visibility = if observes { Visibility::All } else { Visibility::Own };
        self.links.add(link, Subscriber::new(seats, visibility));
        match self.first_lesson.take() {
            Some(lesson) => self.begin_drill(lesson),
            None => self.send_snapshots(vec![link]),
        }
        Ok(link)
    }

    pub fn leave(&mut self, link: LinkId) {
        self.leave_drill();
        let Some(Subscriber { seats, .. }) = self.links.remove(link) else { return };
        self.exports.forget(link);
        let floor = &mut self.paced.floor;
        for seat in seats.iter().copied().filter(|&seat| !self.links.holds(seat)) {
            floor.attendance.linked.remove(&seat);
            floor.trading(seat).cancel_if_disconnected();
        }
        if floor.state.ledger.has_role(&seats, Role::Dmm) {
            floor.state.ledger.recheck_auctions();
        }
        self.send_changes();
    }

    pub(super) fn begin_drill(&mut self, lesson: Lesson) {
        self.drill.take().into_iter().for_each(|drill| drill.leave(&mut self.links));
        self.drill =
            Some(RunningDrill::begin(lesson, self.paced.floor.state.ledger.date, &mut self.links));
        self.send_snapshots(self.links.ids());
    }

    /// Says whether there was a drill to leave.
    pub(super) fn leave_drill(&mut self) -> bool {
        let Some(drill) = self.drill.take() else { return false };
        drill.leave(&mut self.links);
        self.send_snapshots(self.links.ids());
        true
    }

    fn is_running(&self) -> bool {
        self.drill.is_none() && self.stopped.is_none()
    }

    /// Lets `elapsed` of real time pass at the floor's pace, in at most `steps` steps of work.
    pub fn pass(&mut self, elapsed: Duration, steps: usize) {
        if let Some(target) = self.paced.target_after(elapsed).filter(|_| self.is_running()) {
            self.run_toward(target, steps);
            self.paced.note_delay(target);
        }
    }

    /// Runs toward a time of this day, whatever the pace. Past the day's end, it stops at the next midnight.
    pub fn run_toward(&mut self, target: Time, steps: usize) {
        for _ in 0..if self.is_running() { steps } else { 0 } {
            let progress = self.paced.step(target);
            self.send_changes();
            if progress == Progress::DayEnded {
                self.paced.begin_next_day();
                self.send_changes();
            }
            if progress != Progress::Acted {
                break;
            }
        }
    }

    pub(super) fn idle_for(&self) -> Option<Duration> {
        self.is_running().then(|| self.paced.idle_for())?
    }

    pub(super) fn shown(&self) -> ShownFloor<'_> {
        ShownFloor::of(
            &self.paced,
            &self.drill,
            &self.stopped,
            self.offers_drills,
            self.is_backtest,
        )
    }

    pub fn clock(&self) -> Clock {
        self.shown().clock
    }

    /// Sends the clock, and market data for about `most` symbols.
    pub fn publish(&mut self, most: usize) {
        let shown = ShownFloor::of(
            &self.paced,
            &self.drill,
            &self.stopped,
            self.offers_drills,
            self.is_backtest,
        );
        self.links.publish(shown.state, shown.clock, most);
    }

    pub(super) fn shown_state(&self) -> &FloorState {
        self.drill.as_ref().map_or(&self.paced.floor.state, |drill| &drill.state)
    }

    pub(super) fn send_changes(&mut self) {
        let state =
            self.drill.as_mut().map_or(&mut self.paced.floor.state, |drill| &mut drill.state);
        if self.links.send_changes(state) {
            self.send_snapshots(self.links.ids());
        }
    }

    pub(super) fn send_snapshots(&mut self, to: Vec<LinkId>) {
        let shown = ShownFloor::of(
            &self.paced,
            &self.drill,
            &self.stopped,
            self.offers_drills,
            self.is_backtest,
        );
        self.links.send_snapshots(to, &shown);
    }

    pub(super) fn send(&mut self, link: LinkId, update: Update) {
        let state = self.drill.as_ref().map_or(&self.paced.floor.state, |drill| &drill.state);
        self.links.subscribers.entry(link).and_modify(|it| it.send(state, [update]));
    }

    /// The journal could not take the latest entries. The floor goes back to `stored`, which ends
    /// at entry `durable`, and takes no orders until [`LinkedFloor::restart_entry`].
    pub(super) fn fall_back(&mut self, stored: FloorState, durable: u64, why: String) {
        self.leave_drill();
        self.stopped = Some(why);
        let floor = &mut self.paced.floor;
        let lost = std::mem::replace(&mut floor.state, stored).ledger;
        (floor.state.ledger.next.link, floor.state.ledger.feed) = (lost.next.link, lost.feed);
        floor.state.ledger.fees = lost.fees;
        floor.seating().copy_seats_from(&lost);
        floor.state.ledger.changes = Default::default();
        // Seats that were admitted again may have other ids.
        let same_seat = |seat| floor.state.ledger.seat_named(lost.account(seat).name);
        floor.attendance.linked =
            floor.attendance.linked.iter().copied().filter_map(same_seat).collect();
        for link in self.links.ids() {
            let Some(mut subscriber) = self.links.remove(link) else { continue };
            subscriber.seats = subscriber.seats.iter().copied().filter_map(same_seat).collect();
            subscriber.drop_lost_updates(durable);
            self.links.add(link, subscriber);
        }
        self.send_snapshots(self.links.ids());
    }

    pub(super) fn restart_entry(&mut self) {
        self.leave_drill();
        self.stopped = None;
        let shown = ShownFloor::of(
            &self.paced,
            &self.drill,
            &self.stopped,
            self.offers_drills,
            self.is_backtest,
        );
        for subscriber in self.links.subscribers.values_mut() {
            subscriber.send(shown.state, [Update::Floor(shown.floor_info(subscriber))]);
        }
        let notice = "the journal can be written again, and order entry is open";
        self.state_mut().enter(EntryKind::Notice(notice.into()));
        self.paced.restart_feed();
        self.send_changes();
    }
}

/// A feed with a date of its own plays recorded days.
pub(super) fn feed_kind(feed: Option<&dyn Feed>) -> FeedKind {
    match feed.map(Feed::start) {
        Some((Some(_), _)) => FeedKind::Recorded,
        Some((None, _)) => FeedKind::Simulated,
        None => FeedKind::None,
    }
}

/// The floor that the links see, which is the user's or a drill's, and how it is being run.
pub struct ShownFloor<'a> {
    pub state: &'a FloorState,
    pub clock: Clock,
    pub drill: Option<&'a RunningDrill>,
    stopped: Option<&'a String>,
    shared: bool,
    offers_drills: bool,
    is_backtest: bool,
}

impl<'a> ShownFloor<'a> {
    fn of(
        paced: &'a PacedFloor,
        drill: &'a Option<RunningDrill>,
        stopped: &'a Option<String>,
        offers_drills: bool,
        is_backtest: bool,
    ) -> Self {
        let (drill, stopped) = (drill.as_ref(), stopped.as_ref());
        let (state, clock) = match drill {
            None => (&paced.floor.state, paced.clock()),
            Some(RunningDrill { state, .. }) => {
                let (time, session) =
                    (state.engine.clock().map(Time::whole_second), state.ledger.session);
                (
                    state,
                    Clock {
                        time,
                        session,
                        bell: state.ledger.bell,
                        jumping_to: None,
                        finished: false,
                        ..paced.clock()
                    },
                )
            }
        };
        let clock = Clock { paused: clock.paused || drill.is_some() || stopped.is_some(), ..clock };
        ShownFloor {
            state,
            clock,
            drill,
            stopped,
            shared: paced.floor.shared,
            offers_drills,
            is_backtest,
        }
    }

    /// Whether the link may run the clock, halts and Short Sale Periods.
    pub fn runs_floor(&self, subscriber: &Subscriber) -> bool {
        let is_admin = self.state.ledger.has_role(&subscriber.seats, Role::Admin);
        self.drill.is_none() && !self.is_backtest && (!self.shared || is_admin)
    }

    pub fn floor_info(&self, subscriber: &Subscriber) -> FloorInfo {
        let (ledger, live) = (&self.state.ledger, self.drill.is_none());
        let drills = DRILLS.iter().filter(|_| self.offers_drills);
        FloorInfo {
            feed: ledger.feed.filter(|_| live).unwrap_or(FeedKind::Drill),
            shared: self.shared,
            editions: ledger.editions,
            runs_floor: self.runs_floor(subscriber),
            sees_all: subscriber.visibility == Visibility::All,
            exports: !self.is_backtest && self.state.sequence.keep != Keep::Nothing,
            drills: drills
                .map(|drill| DrillInfo { name: drill.name.into(), title: drill.title.into() })
                .collect(),
            stopped: self.stopped.filter(|_| live).cloned(),
        }
    }
}
