//! The links to a floor, and which of them is told what.

mod subscriber;
mod subscription;

pub use subscriber::{LinkId, PendingUpdate, Subscriber, answer_update};

use std::collections::{BTreeMap, BTreeSet};

use super::linked::ShownFloor;
use crate::explain::{Visibility, story, verdict, views};
use crate::floor::FloorState;
use crate::floor::ledger::{Change, LogKind, LogRecord, OrderClass};
use crate::market::{SeatId, SymbolId};
use crate::protocol::{Clock, Topic, Update};

#[derive(Default)]
pub struct Links {
    pub subscribers: BTreeMap<LinkId, Subscriber>,
    /// The links that hold each seat, or with `None`, that see them all.
    by_seat: BTreeSet<(Option<SeatId>, LinkId)>,
    by_symbol: BTreeSet<(SymbolId, LinkId)>,
    /// Symbols whose watchers have yet to hear that they changed, each flagged and listed once.
    is_touched: Vec<bool>,
    touched: Vec<SymbolId>,
}

/// The links that an index has for one key.
fn under<K: Ord + Copy>(index: &BTreeSet<(K, LinkId)>, key: K) -> impl Iterator<Item = LinkId> {
    index.range((key, LinkId(0))..=(key, LinkId(u64::MAX))).map(|&(_, link)| link)
}

impl Links {
    pub fn add(&mut self, link: LinkId, subscriber: Subscriber) {
        match subscriber.visibility {
            Visibility::Own => {
                self.by_seat.extend(subscriber.seats.iter().map(|&seat| (Some(seat), link)))
            }
            Visibility::All => self.by_seat.extend([(None, link)]),
        }
        self.subscribers.insert(link, subscriber);
    }

    /// Takes a link out, with none of its subscriptions.
    pub fn remove(&mut self, link: LinkId) -> Option<Subscriber> {
        let mut subscriber = self.subscribers.remove(&link)?;
        for seat in subscriber.seats.iter().copied().map(Some).chain([None]) {
            self.by_seat.remove(&(seat, link));
        }
        for symbol in subscriber.unwatch_all() {
            self.by_symbol.remove(&(symbol, link));
        }
        Some(subscriber)
    }

    /// Gives a link other seats. It loses its subscriptions.
    pub fn reseat(&mut self, link: LinkId, seats: Vec<SeatId>, visibility: Visibility) {
        if let Some(mut subscriber) = self.remove(link) {
            (subscriber.seats, subscriber.visibility) = (seats, visibility);
            self.add(link, subscriber);
        }
    }

    pub fn ids(&self) -> Vec<LinkId> {
        self.subscribers.keys().copied().collect()
    }

    pub fn send_snapshots(&mut self, to: Vec<LinkId>, shown: &ShownFloor) {
        for link in to {
            self.subscribers.entry(link).and_modify(|it| it.send_snapshot(link, shown));
        }
    }

    /// Whether a link has so much waiting that a private floor should let it catch up.
    pub fn is_backed_up(&self) -> bool {
        self.subscribers.values().any(|it| it.congested && it.outbox.len() > 1_000)
    }

    pub fn holds(&self, seat: SeatId) -> bool {
        under(&self.by_seat, Some(seat)).next().is_some()
    }

    pub fn subscribe(&mut self, link: LinkId, symbol: SymbolId, topics: &[Topic], on: bool) {
        if let Some(subscriber) = self.subscribers.get_mut(&link) {
            match subscriber.subscribe(symbol, topics, on) {
                true => self.by_symbol.insert((symbol, link)),
                false => self.by_symbol.remove(&(symbol, link)),
            };
        }
    }

    fn touch(&mut self, symbol: SymbolId) {
        if self.is_touched.len() <= symbol.index() {
            self.is_touched.resize(symbol.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_touched[symbol.index()], true) {
            self.touched.push(symbol);
        }
    }

    /// Whether there is market data to send to a link that can take it.
    pub fn has_unpublished(&self, clock: Clock) -> bool {
        !self.touched.is_empty()
            || self.subscribers.values().any(|it| it.wants_refresh() || !it.knows_clock(clock))
    }

    /// Sends the clock, and changed market data for about `most` symbols, shared evenly between the links.
    /// The other symbols wait for the next call, which sends them as they are by then.
    pub fn publish(&mut self, state: &FloorState, clock: Clock, most: usize) {
        self.subscribers.values_mut().for_each(|subscriber| subscriber.send_clock(state, clock));
        for symbol in self.touched.drain(..) {
            self.is_touched[symbol.index()] = false;
            for link in under(&self.by_symbol, symbol) {
                self.subscribers.entry(link).and_modify(|it| it.stale(symbol));
            }
        }
        let waiting =
            self.subscribers.values().filter(|subscriber| subscriber.wants_refresh()).count();
        for subscriber in
            self.subscribers.values_mut().filter(|subscriber| subscriber.wants_refresh())
        {
            subscriber.refresh(state, most.div_ceil(waiting));
        }
    }

    fn each_for_seat(&mut self, seat: SeatId, mut kind: impl FnMut(&mut Subscriber)) {
        for link in under(&self.by_seat, Some(seat)).chain(under(&self.by_seat, None)) {
            self.subscribers.get_mut(&link).into_iter().for_each(&mut kind);
        }
    }

    /// Also to the links that see all. The update is made only if a link is there to take it.
    fn send_to_seat(
        &mut self,
        state: &FloorState,
        seat: SeatId,
        make: impl Fn() -> Option<Update>,
    ) {
        self.each_for_seat(seat, |subscriber| subscriber.send(state, make()));
    }

    fn holders(&mut self, seat: SeatId) -> impl Iterator<Item = &mut Subscriber> {
        self.subscribers.values_mut().filter(move |subscriber| subscriber.seats.contains(&seat))
    }

    fn send_to_all(&mut self, state: &FloorState, update: Update) {
        self.subscribers
            .values_mut()
            .for_each(|subscriber| subscriber.send(state, [update.clone()]));
    }

    /// Takes the ledger's changes and sends them. Says whether every link also needs a new snapshot.
    #[inline]
    pub fn send_changes(&mut self, state: &mut FloorState) -> bool {
        state.ledger.changes.symbols.drain(..).for_each(|symbol| self.touch(symbol));
        if state.ledger.changes.list.is_empty() {
            return false;
        }
        self.send_list(state, &state.ledger.changes.list);
        state.ledger.changes.list.drain(..).any(|change| change == Change::Everything)
    }

    /// What happened goes first, in order. Then each order, position and customer order that changed goes
    /// once, as it now stands.
    fn send_list(&mut self, state: &FloorState, list: &[Change]) {
        let ledger = &state.ledger;
        let (mut orders, mut positions, mut customers) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for change in list {
            match *change {
                Change::Moment(ref record) => self.send_record(state, record),
                Change::Ended(seat, ref ended) => {
                    self.send_to_seat(state, seat, || Some(Update::Ended(ended.clone())))
                }
                Change::Quotes(seat, symbol) => {
                    self.each_for_seat(seat, |subscriber| subscriber.quotes_changed(symbol))
                }
                Change::Order(id) => drop(orders.insert(id)),
                Change::Position(seat, symbol) => drop(positions.insert((seat, symbol))),
                Change::Customer(parent) => drop(customers.insert(parent)),
                Change::Seat(seat) => {
                    let update = Update::Seat(ledger.seat_info(seat));
                    self.holders(seat).for_each(|it| it.send(state, [update.clone()]));
                }
                Change::Revoked(seat) => {
                    self.holders(seat).for_each(|it| it.ending = Some("this seat has been revoked"))
                }
                Change::Symbol(symbol) => {
                    self.send_to_all(state, Update::Symbol(ledger.symbol_info(symbol)))
                }
                Change::Reported => {
                    for account in ledger.people() {
                        self.send_to_seat(state, account.seat.id, || {
                            verdict::report(ledger, account.seat.id).map(Update::Report)
                        });
                    }
                }
                Change::Everything => {}
            }
        }
        for &id in &orders {
            if let Some(cross) =
                ledger.orders.get(&id).filter(|open| open.kind == OrderClass::Cross)
            {
                self.send_to_seat(state, cross.seat, || views::cross(state, id).map(Update::Cross));
            }
        }
        let widest = under(&self.by_seat, None).next().map_or(Visibility::Own, |_| Visibility::All);
        for view in state.engine.orders_among(orders, widest.sees_place()) {
            self.each_for_seat(view.seat, |subscriber| {
                let order = views::order(state, view.clone(), subscriber.visibility);
                subscriber.send(state, [Update::Order(order)]);
                subscriber.order_sent(view.symbol);
            });
        }
        for (seat, symbol) in positions {
            self.send_to_seat(state, seat, || {
                Some(Update::Position(ledger.position(seat, symbol)))
            });
        }
        for (parent, customer) in
            customers.into_iter().filter_map(|id| Some((id, ledger.customers.get(&id)?)))
        {
            self.send_to_seat(state, customer.seat, || {
                ledger.customer_order(parent).map(Update::CustomerOrder)
            });
        }
    }

    fn send_record(&mut self, state: &FloorState, record: &LogRecord) {
        let ledger = &state.ledger;
        let activity = |visibility| Update::Activity(story::activity(ledger, record, visibility));
        let seat = match record.kind {
            LogKind::Order(subject, _) => subject.seat,
            LogKind::Refused { seat, .. } | LogKind::Customer { seat, .. } => seat,
            LogKind::Session(_) | LogKind::Notice(_) => {
                return self.send_to_all(state, activity(Visibility::Own));
            }
            LogKind::Symbol(symbol, _) => {
                for link in under(&self.by_symbol, symbol) {
                    if let Some(subscriber) = self.subscribers.get_mut(&link)
                        && subscriber.follows(symbol, Topic::Market)
                    {
                        subscriber.send(state, [activity(Visibility::Own)]);
                    }
                }
                return;
            }
        };
        self.each_for_seat(seat, |subscriber| {
            let fill = story::fill(ledger, record, subscriber.visibility).map(Update::Fill);
            let activity = subscriber.wants_activity.then(|| activity(subscriber.visibility));
            subscriber.send(state, fill.into_iter().chain(activity));
        });
    }
}
