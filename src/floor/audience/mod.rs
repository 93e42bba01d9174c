//! The links to a floor, and which of them is told what.

mod viewer;
mod watch;

use std::collections::{BTreeMap, BTreeSet};

pub use viewer::{Held, LinkId, Viewer};

use super::ledger::{Kind, Moment, Note, What};
use super::sight::Sight;
use super::state::State;
use super::story;
use crate::market::{SeatId, SymbolId};
use crate::protocol::{Topic, Update};

#[derive(Default)]
pub struct Audience {
    pub viewers: BTreeMap<LinkId, Viewer>,
    /// The links that hold each seat, or with `None`, that see them all.
    holders: BTreeSet<(Option<SeatId>, LinkId)>,
    watchers: BTreeSet<(SymbolId, LinkId)>,
    /// Symbols whose watchers have yet to hear that they changed, each flagged and listed once.
    is_touched: Vec<bool>,
    touched: Vec<SymbolId>,
}

/// The links filed under one key.
fn under<K: Ord + Copy>(index: &BTreeSet<(K, LinkId)>, key: K) -> impl Iterator<Item = LinkId> {
    index.range((key, LinkId(0))..=(key, LinkId(u64::MAX))).map(|&(_, link)| link)
}

impl Audience {
    pub fn add(&mut self, link: LinkId, viewer: Viewer) {
        match viewer.sight {
            Sight::Own => self.holders.extend(viewer.seats.iter().map(|&seat| (Some(seat), link))),
            Sight::All => self.holders.extend([(None, link)]),
        }
        self.viewers.insert(link, viewer);
    }

    /// Takes a link out, with none of its subscriptions.
    pub fn remove(&mut self, link: LinkId) -> Option<Viewer> {
        let mut viewer = self.viewers.remove(&link)?;
        for seat in viewer.seats.iter().copied().map(Some).chain([None]) {
            self.holders.remove(&(seat, link));
        }
        for symbol in viewer.unwatch_all() {
            self.watchers.remove(&(symbol, link));
        }
        Some(viewer)
    }

    pub fn is_held(&self, seat: SeatId) -> bool {
        under(&self.holders, Some(seat)).next().is_some()
    }

    pub fn subscribe(&mut self, link: LinkId, symbol: SymbolId, topics: &[Topic], on: bool) {
        if let Some(viewer) = self.viewers.get_mut(&link) {
            match viewer.subscribe(symbol, topics, on) {
                true => self.watchers.insert((symbol, link)),
                false => self.watchers.remove(&(symbol, link)),
            };
        }
    }

    pub fn touch(&mut self, symbol: SymbolId) {
        if self.is_touched.len() <= symbol.index() {
            self.is_touched.resize(symbol.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_touched[symbol.index()], true) {
            self.touched.push(symbol);
        }
    }

    /// Whether there is market data to send to a link that can take it.
    pub fn is_behind(&self) -> bool {
        !self.touched.is_empty() || self.viewers.values().any(Viewer::wants_refresh)
    }

    /// Sends changed market data, for about `most` symbols shared evenly between the links. What
    /// is left waits for the next call, and is by then only newer.
    pub fn publish(&mut self, state: &State, most: usize) {
        for symbol in self.touched.drain(..) {
            self.is_touched[symbol.index()] = false;
            for link in under(&self.watchers, symbol) {
                self.viewers.get_mut(&link).into_iter().for_each(|viewer| viewer.stale(symbol));
            }
        }
        let waiting = self.viewers.values().filter(|viewer| viewer.wants_refresh()).count();
        for viewer in self.viewers.values_mut().filter(|viewer| viewer.wants_refresh()) {
            viewer.refresh(state, most.div_ceil(waiting));
        }
    }

    fn each_for_seat(&mut self, seat: SeatId, mut act: impl FnMut(&mut Viewer)) {
        for link in under(&self.holders, Some(seat)).chain(under(&self.holders, None)) {
            self.viewers.get_mut(&link).into_iter().for_each(&mut act);
        }
    }

    fn send_to_seat(
        &mut self,
        state: &State,
        seat: SeatId,
        update: impl Fn(Sight) -> Option<Update>,
    ) {
        self.each_for_seat(seat, |viewer| viewer.send(state, update(viewer.sight)));
    }

    fn send_to_all(&mut self, state: &State, update: Update) {
        self.viewers.values_mut().for_each(|viewer| viewer.send(state, [update.clone()]));
    }

    /// Tells the links what the ledger has noted. What happened comes in order; how things now
    /// stand comes after it, once each.
    pub fn tell(&mut self, state: &State, notes: &[Note]) {
        let ledger = &state.ledger;
        let (mut orders, mut positions, mut customers) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for note in notes {
            match *note {
                Note::Moment(ref moment) => self.tell_moment(state, moment),
                Note::Ended(seat, ref ended) => {
                    self.send_to_seat(state, seat, |_| Some(Update::Ended(ended.clone())))
                }
                Note::Quotes(seat, symbol) => {
                    self.each_for_seat(seat, |viewer| viewer.quotes_changed(symbol))
                }
                Note::Order(id) => drop(orders.insert(id)),
                Note::Position(seat, symbol) => drop(positions.insert((seat, symbol))),
                Note::Customer(parent) => drop(customers.insert(parent)),
                Note::Seat(seat) => {
                    for viewer in
                        self.viewers.values_mut().filter(|viewer| viewer.seats.contains(&seat))
                    {
                        viewer.send(state, [Update::Seat(ledger.seat_info(seat))]);
                    }
                }
                Note::Symbol(symbol) => {
                    self.send_to_all(state, Update::Symbol(ledger.symbol_info(symbol)))
                }
                Note::Reported => {
                    for account in ledger.people() {
                        self.send_to_seat(state, account.seat.id, |_| {
                            account.report.clone().map(Update::Report)
                        });
                    }
                }
                Note::Everything => {}
            }
        }
        for &id in &orders {
            if let Some(cross) = ledger.orders.get(&id).filter(|open| open.kind == Kind::Cross) {
                self.send_to_seat(state, cross.seat, |_| state.cross(id).map(Update::Cross));
            }
        }
        let widest = under(&self.holders, None).next().map_or(Sight::Own, |_| Sight::All);
        for view in state.views(orders, widest) {
            self.each_for_seat(view.seat, |viewer| {
                viewer.send(state, [Update::Order(state.dress(view.clone(), viewer.sight))]);
                viewer.order_sent(view.symbol);
            });
        }
        for (seat, symbol) in positions {
            self.send_to_seat(state, seat, |_| {
                Some(Update::Position(ledger.position(seat, symbol)))
            });
        }
        for (parent, customer) in
            customers.into_iter().filter_map(|id| Some((id, ledger.customers.get(&id)?)))
        {
            self.send_to_seat(state, customer.seat, |_| {
                ledger.customer_order(parent).map(Update::CustomerOrder)
            });
        }
    }

    fn tell_moment(&mut self, state: &State, moment: &Moment) {
        let ledger = &state.ledger;
        let activity = |sight| Update::Activity(story::activity(ledger, moment, sight));
        let seat = match moment.what {
            What::Order(subject, _) => subject.seat,
            What::Refused { seat, .. } | What::Customer { seat, .. } => seat,
            What::Session(_) | What::Notice(_) => {
                return self.send_to_all(state, activity(Sight::Own));
            }
            What::Symbol(symbol, _) => {
                for link in under(&self.watchers, symbol) {
                    let viewer = self.viewers.get_mut(&link);
                    if let Some(viewer) =
                        viewer.filter(|viewer| viewer.follows(symbol, Topic::Market))
                    {
                        viewer.send(state, [activity(Sight::Own)]);
                    }
                }
                return;
            }
        };
        self.each_for_seat(seat, |viewer| {
            let fill = story::fill(ledger, moment, viewer.sight).map(Update::Fill);
            viewer.send(state, fill.into_iter().chain(viewer.logs.then(|| activity(viewer.sight))));
        });
    }
}
