//! One link, as the floor knows it: its seats, its subscriptions and what is waiting to go to it.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::subscription::Subscription;
use crate::explain::views::{self, Viewer};
use crate::explain::{Visibility, story, verdict};
use crate::floor::FloorState;
use crate::floor::ledger::Answer;
use crate::market::{OrderId, SeatId, SymbolId};
use crate::protocol::{Clock, Ref, Refusal, Rejection, Snapshot, Topic, Update};
use crate::runtime::drill::RunningDrill;
use crate::runtime::linked::ShownFloor;

/// The most fills, and lines of activity, in a snapshot.
const HISTORY_SENT: usize = 1_500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub u64);

pub struct Subscriber {
    pub seats: Vec<SeatId>,
    pub visibility: Visibility,
    pub outbox: VecDeque<PendingUpdate>,
    /// It is not reading, so its market data waits.
    pub congested: bool,
    /// It wants its seats' `activity`.
    pub wants_activity: bool,
    /// Why the floor has ended the link.
    pub ending: Option<&'static str>,
    clock: Option<Clock>,
    subscriptions: FxHashMap<SymbolId, Subscription>,
    stale: VecDeque<SymbolId>,
}

/// An update that may go once the journal has entry `awaited`.
pub struct PendingUpdate {
    pub awaited: u64,
    pub update: Update,
    /// It answers a trading request, so it becomes a rejection if the journal loses that request.
    pub answers_trade: bool,
}

pub fn answer_update(reference: Option<Ref>, answer: Answer, repeat: bool) -> Update {
    match answer {
        Ok(id) => Update::Accepted { reference, id, repeat, time: None },
        Err(cause) => Update::Rejected(Rejection { repeat, ..Rejection::new(reference, cause) }),
    }
}

impl Subscriber {
    pub fn new(seats: Vec<SeatId>, visibility: Visibility) -> Subscriber {
        Subscriber {
            seats,
            visibility,
            outbox: VecDeque::new(),
            congested: false,
            wants_activity: true,
            ending: None,
            clock: None,
            subscriptions: FxHashMap::default(),
            stale: VecDeque::new(),
        }
    }

    pub fn send(&mut self, state: &FloorState, updates: impl IntoIterator<Item = Update>) {
        let awaited = state.sequence.awaited;
        let pending = |update| PendingUpdate { awaited, update, answers_trade: false };
        self.outbox.extend(updates.into_iter().map(pending));
    }

    /// Whether it has updates to go, a stall to be watched, or an end to be told.
    pub fn needs_attention(&self, durable: u64) -> bool {
        self.outbox.front().is_some_and(|held| held.awaited <= durable)
            || self.congested
            || self.ending.is_some()
    }

    /// Takes the updates that wait for nothing after entry `durable`.
    pub fn release(&mut self, durable: u64) -> Vec<Update> {
        let ready = self.outbox.iter().take_while(|held| held.awaited <= durable).count();
        let updates = self.outbox.drain(..ready).map(|held| held.update).collect();
        // A burst must not hold its memory for the life of the link.
        self.outbox.shrink_to(256);
        updates
    }

    /// Every entry after `durable` is lost. Of the updates that waited for one, only answers are still sent,
    /// since a new snapshot follows.
    pub fn drop_lost_updates(&mut self, durable: u64) {
        self.outbox.retain_mut(|pending| {
            let lost = std::mem::take(&mut pending.awaited) > durable;
            let (Update::Accepted { reference, .. }
            | Update::Rejected(Rejection { reference, .. })) = pending.update
            else {
                return !lost;
            };
            if std::mem::take(&mut pending.answers_trade) && lost {
                pending.update = answer_update(reference, Err(Refusal::EntryStopped.into()), false);
            }
            true
        });
    }

    pub fn send_snapshot(&mut self, link: LinkId, shown: &ShownFloor) {
        let ShownFloor { state, clock, drill, .. } = *shown;
        let (ledger, visibility) = (&state.ledger, self.visibility);
        let viewer = Viewer { state, seats: &self.seats, visibility };
        let (seen, records) = (viewer.seen_seats(), viewer.records(|_| true));
        let open: BTreeSet<OrderId> =
            seen.iter().flat_map(|&seat| ledger.account(seat).orders()).collect();
        let fills = records.iter().filter_map(|record| story::fill(ledger, record, visibility));
        let mut fills: Vec<_> = fills.rev().take(HISTORY_SENT).collect();
        fills.reverse();
        let latest = &records[records.len().saturating_sub(HISTORY_SENT)..];
        let snapshot = Snapshot {
            link: link.0,
            floor: shown.floor_info(self),
            clock,
            seats: self.seats.iter().map(|&seat| ledger.seat_info(seat)).collect(),
            symbols: ledger.symbols().map(|symbol| ledger.symbol_info(symbol)).collect(),
            crosses: open.iter().filter_map(|&id| views::cross(state, id)).collect(),
            orders: viewer.orders(open),
            customer_orders: seen.iter().flat_map(|&seat| ledger.customer_orders(seat)).collect(),
            positions: seen.iter().flat_map(|&seat| ledger.positions(seat)).collect(),
            fills,
            activity: latest
                .iter()
                .map(|record| story::activity(ledger, record, visibility))
                .collect(),
            reports: seen.iter().filter_map(|&seat| verdict::report(ledger, seat)).collect(),
            drill: drill.map(RunningDrill::describe),
        };
        self.send(state, [Update::Snapshot(snapshot.into())]);
        self.clock = Some(clock);
        self.mark_where(|subscription| {
            subscription.forget(&Topic::all());
            true
        });
    }

    pub fn send_clock(&mut self, state: &FloorState, clock: Clock) {
        if !self.congested && self.clock.replace(clock) != Some(clock) {
            self.send(state, [Update::Clock(clock)]);
            // Time at the NBBO moves with the clock alone.
            self.mark_where(|subscription| subscription.has(Topic::Stats));
        }
    }

    pub fn knows_clock(&self, clock: Clock) -> bool {
        self.congested || self.clock == Some(clock)
    }

    fn mark_where(&mut self, mut is_stale: impl FnMut(&mut Subscription) -> bool) {
        let marked =
            self.subscriptions.iter_mut().filter_map(|(&id, it)| is_stale(it).then_some(id));
        marked.sorted().for_each(|symbol| self.stale(symbol));
    }

    /// Says whether it now follows anything in the symbol.
    pub(super) fn subscribe(&mut self, symbol: SymbolId, topics: &[Topic], on: bool) -> bool {
        let follows = self.subscriptions.entry(symbol).or_default().set(topics, on);
        self.stale(symbol);
        follows
    }

    pub(super) fn unwatch_all(&mut self) -> impl Iterator<Item = SymbolId> + use<> {
        self.stale.clear();
        std::mem::take(&mut self.subscriptions).into_keys()
    }

    pub(super) fn follows(&self, symbol: SymbolId, topic: Topic) -> bool {
        self.subscriptions.get(&symbol).is_some_and(|subscription| subscription.has(topic))
    }

    /// The symbols in which it has any topic, in order.
    pub fn symbols(&self) -> Vec<SymbolId> {
        let followed = self.subscriptions.iter().filter(|(_, it)| it.has_topics());
        followed.map(|(&symbol, _)| symbol).sorted().collect()
    }

    pub(super) fn stale(&mut self, symbol: SymbolId) {
        if let Some(subscription) = self.subscriptions.get_mut(&symbol)
            && !std::mem::replace(&mut subscription.queued, true)
        {
            self.stale.push_back(symbol);
        }
    }

    /// Automatic quotes change too often to tell one by one, so they come as `orders`, unasked.
    pub(super) fn quotes_changed(&mut self, symbol: SymbolId) {
        self.subscriptions.entry(symbol).or_default().quotes_changed = true;
        self.stale(symbol);
    }

    /// The link no longer holds the symbol's orders as they were last sent together.
    pub(super) fn order_sent(&mut self, symbol: SymbolId) {
        self.subscriptions.entry(symbol).and_modify(|it| it.forget(&[Topic::Orders]));
    }

    pub(super) fn wants_refresh(&self) -> bool {
        !self.congested && !self.stale.is_empty()
    }

    pub(super) fn refresh(&mut self, state: &FloorState, most: usize) {
        let viewer = Viewer { state, seats: &self.seats, visibility: self.visibility };
        let mut updates = Vec::new();
        for symbol in self.stale.drain(..most.min(self.stale.len())) {
            if let Some(subscription) = self.subscriptions.get_mut(&symbol) {
                subscription.refresh(viewer, symbol, &mut updates);
            }
        }
        self.send(state, updates);
    }
}
