//! One floor as a plain value: requests and time go in, updates come out.
//!
//! It has no thread, no real clock and no files, so the same calls give the same updates.

mod auctions;
#[cfg(feature = "internals")]
mod by_hand;
mod clock;
mod drill;
mod exchange;
mod requests;
mod seats;
mod trading;

use std::collections::{BTreeSet, VecDeque};

pub use drill::Lesson;
pub use seats::HOUSE;

use super::audience::{Audience, Held, LinkId, Viewer};
use super::entry::{Act, Origin};
use super::error::StartError;
use super::export::Wanted;
use super::ledger::Note;
use super::plan::Plan;
use super::sight::Sight;
use super::state::{Keep, Record, State};
use crate::feed::Feed;
use crate::market::{Command, Role, SeatId, SymbolId, Time};
use crate::protocol::{DrillInfo, FeedKind, FloorInfo, Update};
use crate::script::DRILLS;

pub struct Room {
    /// What the links see: the floor, or a drill while one runs.
    state: State,
    audience: Audience,
    feed: Option<Box<dyn Feed>>,
    kind: FeedKind,
    shared: bool,
    offers_drills: bool,
    pace: clock::Pace,
    /// Symbols that may be due an automatic auction, and the second when they were last looked at.
    waiting: BTreeSet<SymbolId>,
    reviewed: Time,
    drill: Option<drill::Running>,
    /// The lesson that the first link begins with.
    first_lesson: Option<Lesson>,
    /// Why order entry is stopped, while it is.
    stopped: Option<String>,
    unfilled_orders: u32,
    /// The exports that are wanted, oldest first. The first has been taken if it is being made.
    exports: VecDeque<(LinkId, Option<Wanted>)>,
}

impl Room {
    /// A new floor that keeps no record.
    pub fn new(plan: Plan, feed: Option<Box<dyn Feed>>) -> Result<Room, StartError> {
        Room::begin(plan, feed, Record::default())
    }

    pub(super) fn begin(
        plan: Plan,
        feed: Option<Box<dyn Feed>>,
        record: Record,
    ) -> Result<Room, StartError> {
        let (date, time) = match feed.as_ref().map(|feed| feed.start()) {
            Some((Some(date), time)) => (date, time),
            _ => (plan.date, plan.start),
        };
        let mut state = State::new(date, record);
        state.begin(time);
        Room::resume(plan, feed, state)
    }

    /// Takes up a floor where it stands, with whatever the plan adds to it.
    pub(super) fn resume(
        mut plan: Plan,
        feed: Option<Box<dyn Feed>>,
        state: State,
    ) -> Result<Room, StartError> {
        let mut room = Room {
            state,
            audience: Audience::default(),
            kind: feed_kind(feed.as_deref()),
            feed,
            shared: plan.shared,
            offers_drills: plan.drills && !plan.shared,
            pace: clock::Pace::new(plan.speed, plan.paused),
            waiting: BTreeSet::new(),
            reviewed: Time::MIDNIGHT,
            drill: None,
            first_lesson: plan.lesson.take().filter(|_| !plan.shared),
            stopped: None,
            unfilled_orders: plan.unfilled_orders,
            exports: VecDeque::new(),
        };
        room.state.ledger.feed = Some(room.kind);
        if plan.editions != room.state.ledger.editions {
            room.state.apply(Command::Rules(plan.editions), Origin::Floor);
        }
        room.furnish(&plan)?;
        room.begin_feed()?;
        // It was stopped on its way to the morning.
        if room.state.ledger.now < Time::PRE_SESSION.min(plan.start) {
            room.skip_night();
        }
        room.review_auctions();
        room.tell();
        Ok(room)
    }

    pub(super) fn viewers(&mut self) -> impl Iterator<Item = (LinkId, &mut Viewer)> {
        self.audience.viewers.iter_mut().map(|(&link, viewer)| (link, viewer))
    }

    fn viewer(&mut self, link: LinkId) -> Option<&mut Viewer> {
        self.audience.viewers.get_mut(&link)
    }

    /// The floor itself, even while a drill has the links' attention.
    pub fn floor_mut(&mut self) -> &mut State {
        self.drill.as_mut().map_or(&mut self.state, |drill| &mut drill.floor)
    }

    /// Sends the clock, and market data for about `most` symbols.
    pub(super) fn publish(&mut self, most: usize) {
        let clock = self.clock();
        self.audience.viewers.values_mut().for_each(|viewer| viewer.send_clock(&self.state, clock));
        self.audience.publish(&self.state, most);
    }

    pub(super) fn has_unpublished(&self) -> bool {
        let clock = self.clock();
        self.audience.is_behind()
            || self.audience.viewers.values().any(|viewer| !viewer.knows_clock(clock))
    }

    /// Passes on what the ledger has noted.
    fn tell(&mut self) {
        let changes = &mut self.state.ledger.changes;
        changes.symbols.drain(..).for_each(|symbol| self.audience.touch(symbol));
        if changes.notes.is_empty() {
            return;
        }
        let mut notes = std::mem::take(&mut changes.notes);
        self.audience.tell(&self.state, &notes);
        if notes.iter().any(|note| matches!(note, Note::Everything)) {
            self.links().into_iter().for_each(|link| self.send_snapshot(link));
        }
        notes.clear();
        self.state.ledger.changes.notes = notes;
    }

    fn links(&self) -> Vec<LinkId> {
        self.audience.viewers.keys().copied().collect()
    }

    fn send(&mut self, link: LinkId, updates: impl IntoIterator<Item = Update>) {
        if let Some(viewer) = self.audience.viewers.get_mut(&link) {
            viewer.send(&self.state, updates);
        }
    }

    fn send_snapshot(&mut self, link: LinkId) {
        let Some(floor) = self.audience.viewers.get(&link).map(|viewer| self.floor_info(viewer))
        else {
            return;
        };
        let (clock, drill) = (self.clock(), self.drill_info());
        if let Some(viewer) = self.audience.viewers.get_mut(&link) {
            viewer.send_snapshot(&self.state, link, floor, clock, drill);
        }
    }

    fn has_role(&self, seats: &[SeatId], role: Role) -> bool {
        seats.iter().any(|&seat| self.state.ledger.account(seat).seat.role == role)
    }

    fn floor_info(&self, viewer: &Viewer) -> FloorInfo {
        let live = self.drill.is_none();
        let drills = DRILLS.iter().filter(|_| self.offers_drills);
        FloorInfo {
            feed: if live { self.kind } else { FeedKind::Drill },
            shared: self.shared,
            editions: self.state.ledger.editions,
            runs_floor: live && (!self.shared || self.has_role(&viewer.seats, Role::Admin)),
            sees_all: viewer.sight == Sight::All,
            exports: self.state.record.keep != Keep::Nothing,
            drills: drills
                .map(|drill| DrillInfo { name: drill.name.into(), title: drill.title.into() })
                .collect(),
            stopped: self.stopped.clone().filter(|_| live),
        }
    }

    /// The journal could not take the latest entries. The floor goes back to `stored`, which ends
    /// at entry `durable`, and takes no orders until [`Room::restart_entry`].
    pub(super) fn fall_back(&mut self, stored: State, durable: u64, why: String) {
        self.leave_drill();
        let lost = std::mem::replace(&mut self.state, stored);
        self.state.ledger.next.link = lost.ledger.next.link;
        self.stopped = Some(why);
        self.carry_seats_from(&lost.ledger);
        for link in self.links() {
            let Some(mut viewer) = self.audience.remove(link) else { continue };
            let names = viewer.seats.iter().map(|&seat| lost.ledger.account(seat).name);
            viewer.seats = names.filter_map(|name| self.state.ledger.seat_named(name)).collect();
            let outbox = std::mem::take(&mut viewer.outbox).into_iter();
            viewer.outbox = outbox.filter_map(|held| trading::after_loss(held, durable)).collect();
            self.audience.add(link, viewer);
            self.send_snapshot(link);
        }
        self.state.ledger.changes = Default::default();
    }

    pub(super) fn restart_entry(&mut self) {
        self.leave_drill();
        self.stopped = None;
        for link in self.links() {
            let floor = self.audience.viewers.get(&link).map(|viewer| self.floor_info(viewer));
            self.send(link, floor.map(Update::Floor));
        }
        self.state
            .enter(Act::Notice("the journal can be written again, and order entry is open".into()));
        self.begin_feed().unwrap_or_else(|error| self.lose_feed(&error));
        self.review_auctions();
        self.tell();
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.is_some()
    }

    /// Takes the export that a link has asked for, once the journal has all that it covers.
    pub(super) fn take_export(&mut self, durable: u64) -> Option<Wanted> {
        self.exports.front_mut()?.1.take_if(|wanted| wanted.today.stored.last <= durable)
    }

    /// Whether a link has so much waiting that a private floor should let it catch up.
    pub(super) fn is_backed_up(&self) -> bool {
        self.audience.viewers.values().any(|viewer| viewer.congested && viewer.outbox.len() > 1_000)
    }

    pub(super) fn finish_export(&mut self, update: Update) {
        if let Some((link, _)) = self.exports.pop_front() {
            self.send(link, [update]);
        }
    }

    fn answer(&mut self, link: LinkId, update: Update, binding: bool) {
        let gate = self.state.record.gate;
        if let Some(viewer) = self.viewer(link) {
            viewer.outbox.push_back(Held { gate, update, binding });
        }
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
