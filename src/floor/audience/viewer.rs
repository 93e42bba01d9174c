//! One link, as the floor knows it: its seats, its subscriptions and what is waiting to go to it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::watch::Watch;
use crate::floor::sight::Sight;
use crate::floor::state::State;
use crate::floor::story;
use crate::market::{OrderId, SeatId, SymbolId};
use crate::protocol::{Clock, Drill, FloorInfo, Snapshot, Topic, Update};

/// The most fills, and lines of activity, in a snapshot.
const HISTORY_SENT: usize = 1_500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub u64);

pub struct Viewer {
    pub seats: Vec<SeatId>,
    pub sight: Sight,
    pub outbox: VecDeque<Held>,
    /// It is not reading, so its market data waits.
    pub congested: bool,
    /// It wants its seats' `activity`.
    pub logs: bool,
    /// Why the floor has ended the link.
    pub ending: Option<&'static str>,
    clock: Option<Clock>,
    watches: FxHashMap<SymbolId, Watch>,
    stale: VecDeque<SymbolId>,
}

/// An update that may go once the journal has entry `gate`.
pub struct Held {
    pub gate: u64,
    pub update: Update,
    /// It answers a trading request, so it stands or falls with the journal.
    pub binding: bool,
}

impl Viewer {
    pub fn new(seats: Vec<SeatId>, sight: Sight) -> Viewer {
        Viewer {
            seats,
            sight,
            outbox: VecDeque::new(),
            congested: false,
            logs: true,
            ending: None,
            clock: None,
            watches: FxHashMap::default(),
            stale: VecDeque::new(),
        }
    }

    pub fn send(&mut self, state: &State, updates: impl IntoIterator<Item = Update>) {
        let gate = state.record.gate;
        self.outbox.extend(updates.into_iter().map(|update| Held { gate, update, binding: false }));
    }

    /// Whether it has updates to go, a stall to be watched, or an end to be told.
    pub fn needs_tending(&self, durable: u64) -> bool {
        self.outbox.front().is_some_and(|held| held.gate <= durable)
            || self.congested
            || self.ending.is_some()
    }

    /// Takes the updates that wait for nothing after entry `durable`.
    pub fn release(&mut self, durable: u64) -> Vec<Update> {
        let ready = self.outbox.iter().take_while(|held| held.gate <= durable).count();
        let updates = self.outbox.drain(..ready).map(|held| held.update).collect();
        // A burst must not hold its memory for the life of the link.
        self.outbox.shrink_to(256);
        updates
    }

    pub fn send_snapshot(
        &mut self,
        state: &State,
        link: LinkId,
        floor: FloorInfo,
        clock: Clock,
        drill: Option<Drill>,
    ) {
        let (ledger, sight) = (&state.ledger, self.sight);
        let seen = ledger.seen_by(&self.seats, sight);
        let mut open: Vec<OrderId> =
            seen.iter().flat_map(|&seat| ledger.account(seat).orders()).collect();
        open.sort_unstable();
        let moments = ledger.moments(&seen, |_| true);
        let mut fills: Vec<_> = moments
            .iter()
            .rev()
            .filter_map(|moment| story::fill(ledger, moment, sight))
            .take(HISTORY_SENT)
            .collect();
        fills.reverse();
        let latest = &moments[moments.len().saturating_sub(HISTORY_SENT)..];
        let snapshot = Snapshot {
            link: link.0,
            floor,
            clock,
            seats: self.seats.iter().map(|&seat| ledger.seat_info(seat)).collect(),
            symbols: ledger.symbols().map(|symbol| ledger.symbol_info(symbol)).collect(),
            orders: state.orders(open.iter().copied(), sight),
            crosses: open.iter().filter_map(|&id| state.cross(id)).collect(),
            customer_orders: seen.iter().flat_map(|&seat| ledger.customer_orders(seat)).collect(),
            positions: seen.iter().flat_map(|&seat| ledger.positions(seat)).collect(),
            fills,
            activity: latest.iter().map(|moment| story::activity(ledger, moment, sight)).collect(),
            reports: seen.iter().filter_map(|&seat| ledger.account(seat).report.clone()).collect(),
            drill,
        };
        self.send(state, [Update::Snapshot(snapshot.into())]);
        self.clock = Some(clock);
        self.mark_where(|watch| {
            watch.forget(&Topic::all());
            true
        });
    }

    pub fn send_clock(&mut self, state: &State, clock: Clock) {
        if !self.congested && self.clock.replace(clock) != Some(clock) {
            self.send(state, [Update::Clock(clock)]);
            // Time at the NBBO moves with the clock alone.
            self.mark_where(|watch| watch.has(Topic::Stats));
        }
    }

    pub fn knows_clock(&self, clock: Clock) -> bool {
        self.congested || self.clock == Some(clock)
    }

    fn mark_where(&mut self, mut is_stale: impl FnMut(&mut Watch) -> bool) {
        let mut marked: Vec<SymbolId> = self
            .watches
            .iter_mut()
            .filter_map(|(&symbol, watch)| is_stale(watch).then_some(symbol))
            .collect();
        marked.sort_unstable();
        marked.into_iter().for_each(|symbol| self.stale(symbol));
    }

    /// Says whether it now follows anything in the symbol.
    pub(super) fn subscribe(&mut self, symbol: SymbolId, topics: &[Topic], on: bool) -> bool {
        let follows = self.watches.entry(symbol).or_default().set(topics, on);
        self.stale(symbol);
        follows
    }

    pub(super) fn unwatch_all(&mut self) -> impl Iterator<Item = SymbolId> + use<> {
        self.stale.clear();
        std::mem::take(&mut self.watches).into_keys()
    }

    pub(super) fn follows(&self, symbol: SymbolId, topic: Topic) -> bool {
        self.watches.get(&symbol).is_some_and(|watch| watch.has(topic))
    }

    pub(super) fn stale(&mut self, symbol: SymbolId) {
        if self
            .watches
            .get_mut(&symbol)
            .is_some_and(|watch| !std::mem::replace(&mut watch.queued, true))
        {
            self.stale.push_back(symbol);
        }
    }

    /// Automatic quotes change too often to tell one by one, so they come as `orders`, unasked.
    pub(super) fn quotes_changed(&mut self, symbol: SymbolId) {
        self.watches.entry(symbol).or_default().quotes_changed = true;
        self.stale(symbol);
    }

    /// The link no longer holds the symbol's orders as they were last sent together.
    pub(super) fn order_sent(&mut self, symbol: SymbolId) {
        self.watches.get_mut(&symbol).into_iter().for_each(|watch| watch.forget(&[Topic::Orders]));
    }

    pub(super) fn wants_refresh(&self) -> bool {
        !self.congested && !self.stale.is_empty()
    }

    pub(super) fn refresh(&mut self, state: &State, most: usize) {
        let mut updates = Vec::new();
        for symbol in self.stale.drain(..most.min(self.stale.len())) {
            if let Some(watch) = self.watches.get_mut(&symbol) {
                watch.refresh(state, symbol, &self.seats, self.sight, &mut updates);
            }
        }
        self.send(state, updates);
    }
}
