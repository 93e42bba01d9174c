//! Folds the engine's events into the ledger.

use std::sync::Arc;

use super::fills::Batch;
use super::{Happening, Kind, Ledger, News, Note, Subject, What, Working};
use crate::floor::entry::Origin;
use crate::floor::sight;
use crate::market::{
    Cancel, Event, OrderId, Party, Placing, Pricing, Reason, SeatId, Session, Status, SymbolId,
};
use crate::protocol::{Ended, Outcome};

impl Ledger {
    pub(super) fn followed(&mut self, events: &[Event], origin: Origin) {
        let begins = |event: &Event| matches!(event, Event::Sweep { .. } | Event::Auctioned { .. });
        let sweepers = sight::Sweepers::of(events);
        for episode in events.chunk_by(|_, next| !begins(next)) {
            let mut batch = Batch::new(episode, self.next.trade);
            for event in episode {
                if let Some(symbol) = event.symbol() {
                    self.touch(symbol);
                }
                match event {
                    Event::Trade(_) | Event::Routed { .. } => self.filled(event, &mut batch),
                    Event::PassedOver { .. } => self.passed_over(event, &sweepers),
                    _ => self.heard(event, origin),
                }
            }
        }
    }

    fn heard(&mut self, event: &Event, origin: Origin) {
        match *event {
            Event::Accepted { id, seat, .. } | Event::CrossAccepted { id, seat, .. } => {
                self.next.order = self.next.order.max(id.next());
                if self.is_person(seat)
                    && let Some((id, working)) = Working::opened(event, origin, self.now)
                {
                    self.opened(id, working);
                }
            }
            Event::Replaced { order, price, kept_place, .. } => {
                if !kept_place && let Some(working) = self.working_mut(order) {
                    (working.terms.qty, working.terms.price) = (order.left, price);
                }
                self.happened(order, Happening::Replaced { left: order.left, kept_place });
                self.set_open(order, None);
            }
            // That an order rests at its limit goes without saying.
            Event::Priced { placing: Placing::Arrived, reason: Pricing::Limit, order, .. } => {
                self.changed(order.seat, order.id);
            }
            Event::Priced { order, qty, working, display, placing, reason, .. } => {
                self.happened(order, Happening::Priced { qty, working, display, placing, reason });
            }
            Event::Setter { order, price, .. } => self.happened(order, Happening::Setter { price }),
            Event::Cancelled { order, qty, reason, .. } => {
                let purge = origin.purge(reason);
                self.happened(order, Happening::Cancelled { qty, left: order.left, reason, purge });
                self.set_open(order, Some(reason));
            }
            Event::CrossAlert { id, seat, .. } => self.tell(seat, id, Happening::CrossAlert),
            Event::CrossLapsed { id, seat, .. } => self.tell(seat, id, Happening::CrossLapsed),

            Event::Due(time) => self.now = self.now.max(time),
            Event::Session(session) => self.session_began(session),
            Event::Status { symbol, status } => self.status_changed(symbol, status),
            Event::Auctioned { symbol, auction, price, qty } => {
                self.auctioned(symbol, auction, price, qty);
                self.announce(What::Symbol(symbol, News::Auctioned { auction, price, qty }));
            }
            Event::LimitState { symbol, on } => {
                self.announce(What::Symbol(symbol, News::LimitState(on)));
            }
            Event::ShortSalePeriod { symbol, on } => {
                self.securities[symbol.index()].short_sale_period = on;
                self.announce(What::Symbol(symbol, News::ShortSalePeriod(on)));
            }
            _ => {}
        }
    }

    fn session_began(&mut self, session: Session) {
        self.session = session;
        for symbol in self.symbols() {
            self.touch(symbol);
            self.changes.waiting.insert(symbol);
        }
        self.announce(What::Session(session));
    }

    fn status_changed(&mut self, symbol: SymbolId, status: Status) {
        // The ledger has a symbol from the moment that it is listed.
        let Some(security) = self.securities.get_mut(symbol.index()) else { return };
        let resumed = status == Status::Open && security.listing.utp && security.status.is_halted();
        (security.status, security.since) = (status, self.now);
        security.halted_by_hand &= status == Status::Halted;
        if status != Status::Open {
            security.obligation.observe(None, self.now);
        }
        self.changes.waiting.insert(symbol);
        // An auction is news enough of an opening or a close.
        if resumed || status.is_halted() {
            self.announce(What::Symbol(symbol, News::Status(status)));
        }
    }

    fn opened(&mut self, id: OrderId, working: Working) {
        let Working { seat, symbol, terms, .. } = working;
        self.orders.insert(id, working.into());
        let account = &mut self.accounts[seat.index()];
        account.open_orders += 1;
        account.holding_mut(symbol).orders.insert(id);
        let order = Party { id, seat, side: terms.side, left: terms.qty };
        self.set_open(order, None);
        self.happened(order, Happening::Accepted);
    }

    fn passed_over(&mut self, miss: &Event, sweepers: &sight::Sweepers) {
        let Event::PassedOver { symbol, cco, wanted, .. } = *miss else { return };
        let Some(terms) = self.working_mut(cco).map(|working| working.terms) else { return };
        let Some(reason) = sweepers.miss(miss, &terms) else { return };
        let holding = self.accounts[cco.seat.index()].holding_mut(symbol);
        *holding.cco_misses.entry(reason).or_default() += 1;
        self.happened(cco, Happening::PassedOver { left: cco.left, wanted, reason });
    }

    pub(super) fn working_mut(&mut self, order: Party) -> Option<&mut Working> {
        self.is_person(order.seat).then(|| self.orders.get_mut(&order.id).map(Arc::make_mut))?
    }

    pub(super) fn subject(&self, seat: SeatId, id: OrderId) -> Option<Subject> {
        let working = if self.is_person(seat) { self.orders.get(&id)? } else { return None };
        let Working { symbol, terms, kind, parent, .. } = **working;
        Some(Subject { id, seat, symbol, terms, kind, parent })
    }

    /// Notes that an order may stand differently, and returns it unless it is the crowd's.
    fn changed(&mut self, seat: SeatId, id: OrderId) -> Option<Subject> {
        let subject = self.subject(seat, id)?;
        self.note(match subject.kind {
            Kind::Auto => Note::Quotes(seat, subject.symbol),
            _ => Note::Order(id),
        });
        Some(subject)
    }

    fn happened(&mut self, order: Party, happening: Happening) {
        self.tell(order.seat, order.id, happening);
    }

    /// Logs it, unless it is the mere coming and going of an automatic quote.
    fn tell(&mut self, seat: SeatId, id: OrderId, happening: Happening) {
        if let Some(subject) = self.changed(seat, id).filter(|subject| subject.kind != Kind::Auto) {
            self.log(seat, What::Order(subject, happening));
        }
    }

    /// Gives an order `order.left` open shares; with none it ends, filled unless `cancelled`.
    pub(super) fn set_open(&mut self, order: Party, cancelled: Option<Cancel>) {
        let Some(working) = self.working_mut(order) else { return };
        let was = std::mem::replace(&mut working.open, order.left);
        let Working { symbol, terms, kind, parent, filled, .. } = *working;
        self.changed(order.seat, order.id);
        if let Some(parent) = parent
            && let Some(customer) = self.customers.get_mut(&parent)
        {
            customer.order.working = customer.order.working + order.left - was;
            self.note(Note::Customer(parent));
        }
        let account = &mut self.accounts[order.seat.index()];
        let holding = account.holding_mut(symbol);
        if kind != Kind::Cross {
            holding.open[terms.side()] = holding.open[terms.side()] + order.left - was;
        }
        if !order.left.is_zero() {
            return;
        }
        holding.orders.remove(&order.id);
        account.open_orders -= 1;
        let seat = account.name;
        self.orders.remove(&order.id);
        if kind != Kind::Auto {
            let ended = Ended {
                id: order.id,
                seat,
                symbol: self.ticker(symbol),
                outcome: cancelled.map_or(Outcome::Filled, |_| Outcome::Cancelled),
                filled: filled.shares(),
                reason: cancelled,
                rule: cancelled.map(|reason| reason.rule().as_str().into()),
            };
            self.note(Note::Ended(order.seat, ended));
        }
    }
}
