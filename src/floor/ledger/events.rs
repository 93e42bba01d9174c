//! Applies the engine's events to the ledger.

use std::sync::Arc;

use super::cco_misses::Sweepers;
use super::fills::MatchInProgress;
use super::{
    Change, Ledger, LogKind, LoggedOrder, OpenOrder, OrderClass, OrderEvent, OrderLabel, SymbolNews,
};
use crate::floor::entry::{FillDetails, Origin};
use crate::market::{
    Cancel, Command, Event, OrderId, Party, Placing, Pricing, Reason, RecordedFact, Remark, SeatId,
    Session, Status, SymbolId,
};
use crate::protocol::{Ended, Outcome};

impl Ledger {
    /// Whether a command leaves this ledger as it is. With no history and no people, most do: they only
    /// move the feed's own orders and quotes.
    #[inline]
    pub fn can_skip(&self, command: &Command, events: &[Event]) -> bool {
        use Event::{Accepted, Cancelled, Priced, Replaced, Setter};
        let only_moves = |event: &Event| {
            matches!(
                event,
                Accepted { .. }
                    | Priced { .. }
                    | Setter { .. }
                    | Replaced { .. }
                    | Cancelled { .. }
            )
        };
        self.no_history
            && matches!(
                command,
                Command::Order { .. }
                    | Command::Cancel { .. }
                    | Command::Replace { .. }
                    | Command::Away { .. }
                    | Command::Recorded { fact: RecordedFact::SpentQuote(_), .. }
            )
            && events.iter().all(only_moves)
            && self.people().next().is_none()
    }

    pub(super) fn apply_events(&mut self, events: &[Event], fills: &[FillDetails], origin: Origin) {
        let begins = |event: &Event| matches!(event, Event::Sweep { .. } | Event::Auctioned { .. });
        let sweepers = Sweepers::of(events);
        for matched in events.chunk_by(|_, next| !begins(next)) {
            let mut batch = MatchInProgress::new(matched, fills, self.next.trade);
            for event in matched {
                if let Some(symbol) = event.symbol() {
                    self.touch(symbol);
                }
                match event {
                    Event::Trade(_) | Event::Routed { .. } => self.filled(event, &mut batch),
                    Event::PassedOver { .. } => self.passed_over(event, &sweepers),
                    Event::Remark { order, reason, .. } => {
                        // That a twin was left out would tell of the other order, unless both are one seat's.
                        let is_own = matches!(matched[0], Event::Sweep { order: by, .. } if by.seat == order.seat);
                        if is_own || *reason != Remark::TwinLeftOut {
                            self.log_for_party(*order, OrderEvent::Remark(*reason));
                        }
                    }
                    _ => self.apply_event(event, origin),
                }
            }
        }
    }

    fn apply_event(&mut self, event: &Event, origin: Origin) {
        match *event {
            Event::Accepted { id, seat, .. } | Event::CrossAccepted { id, seat, .. } => {
                self.next.order = self.next.order.max(id.next());
                if self.is_person(seat)
                    && let Some((id, working)) = OpenOrder::opened(event, origin, self.now)
                {
                    self.opened(id, working);
                }
            }
            Event::Replaced { order, price, kept_place, .. } => {
                if !kept_place && let Some(working) = self.open_order_mut(order) {
                    (working.terms.qty, working.terms.price) = (order.left, price);
                    let (symbol, label) =
                        (working.symbol, OrderLabel::of(working.kind, &working.terms));
                    self.count_entered(order.seat, symbol, label, order.left);
                }
                self.log_for_party(order, OrderEvent::Replaced { left: order.left, kept_place });
                self.set_open(order, None);
            }
            // An order that rests at its limit needs no line in the log.
            Event::Priced {
                placing: Placing::Arrived,
                reason: Pricing::Limit | Pricing::CcoLimit,
                order,
                ..
            } => {
                self.changed(order.seat, order.id);
            }
            Event::Priced { order, qty, working, display, placing, reason, .. } => {
                self.log_for_party(
                    order,
                    OrderEvent::Priced { qty, working, display, placing, reason },
                );
            }
            Event::Setter { order, price, .. } => {
                self.log_for_party(order, OrderEvent::Setter { price })
            }
            Event::Cancelled { order, qty, reason, .. } => {
                let purge = origin.purge(reason);
                self.log_for_party(
                    order,
                    OrderEvent::Cancelled { qty, left: order.left, reason, purge },
                );
                self.set_open(order, Some(reason));
            }
            Event::CrossAlert { id, seat, .. } => self.log_event(seat, id, OrderEvent::CrossAlert),
            Event::CrossLapsed { id, seat, .. } => {
                self.log_event(seat, id, OrderEvent::CrossLapsed)
            }

            Event::Due(time) => self.now = self.now.max(time),
            Event::Session(session) => self.session_began(session),
            Event::Status { symbol, status } => self.status_changed(symbol, status),
            Event::Auctioned { symbol, auction, price, qty } => {
                self.auctioned(symbol, auction, price, qty);
                self.announce(LogKind::Symbol(
                    symbol,
                    SymbolNews::Auctioned { auction, price, qty },
                ));
            }
            Event::LimitState { symbol, on } => {
                self.announce(LogKind::Symbol(symbol, SymbolNews::LimitState(on)));
            }
            Event::ShortSalePeriod { symbol, on } => {
                self.securities[symbol.index()].short_sale_period = on;
                self.announce(LogKind::Symbol(symbol, SymbolNews::ShortSalePeriod(on)));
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
        self.announce(LogKind::Session(session));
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
        // An opening or a close is announced by its auction.
        if resumed || status.is_halted() {
            self.announce(LogKind::Symbol(symbol, SymbolNews::Status(status)));
        }
    }

    fn opened(&mut self, id: OrderId, working: OpenOrder) {
        let OpenOrder { seat, symbol, terms, kind, .. } = working;
        self.count_entered(seat, symbol, OrderLabel::of(kind, &terms), terms.qty);
        self.orders.insert(id, working.into());
        let account = &mut self.accounts[seat.index()];
        account.open_orders += 1;
        account.holding_mut(symbol).orders.insert(id);
        let order = Party { id, seat, side: terms.side, left: terms.qty };
        self.set_open(order, None);
        self.log_for_party(order, OrderEvent::Accepted);
    }

    fn passed_over(&mut self, miss: &Event, sweepers: &Sweepers) {
        let Event::PassedOver { symbol, cco, wanted, .. } = *miss else { return };
        let Some(terms) = self.open_order_mut(cco).map(|working| working.terms) else { return };
        let Some(reason) = sweepers.miss(miss, &terms) else { return };
        let holding = self.accounts[cco.seat.index()].holding_mut(symbol);
        *holding.cco_misses.entry(reason).or_default() += 1;
        self.log_for_party(cco, OrderEvent::PassedOver { left: cco.left, wanted, reason });
    }

    pub(super) fn open_order_mut(&mut self, order: Party) -> Option<&mut OpenOrder> {
        self.is_person(order.seat).then(|| self.orders.get_mut(&order.id).map(Arc::make_mut))?
    }

    pub(super) fn subject(&self, seat: SeatId, id: OrderId) -> Option<LoggedOrder> {
        let working = if self.is_person(seat) { self.orders.get(&id)? } else { return None };
        let OpenOrder { symbol, terms, kind, parent, .. } = **working;
        Some(LoggedOrder { id, seat, symbol, terms, kind, parent })
    }

    /// Notes that an order may stand differently, and returns it unless it is the crowd's.
    fn changed(&mut self, seat: SeatId, id: OrderId) -> Option<LoggedOrder> {
        let subject = self.subject(seat, id)?;
        self.note(match subject.kind {
            OrderClass::Auto => Change::Quotes(seat, subject.symbol),
            _ => Change::Order(id),
        });
        Some(subject)
    }

    fn log_for_party(&mut self, order: Party, event: OrderEvent) {
        self.log_event(order.seat, order.id, event);
    }

    /// Automatic quotes change too often to log. Only their fills are logged.
    fn log_event(&mut self, seat: SeatId, id: OrderId, event: OrderEvent) {
        if let Some(subject) =
            self.changed(seat, id).filter(|subject| subject.kind != OrderClass::Auto)
        {
            self.log(seat, LogKind::Order(subject, event));
        }
    }

    /// Gives an order `order.left` open shares; with none it ends, filled unless `cancelled`.
    pub(super) fn set_open(&mut self, order: Party, cancelled: Option<Cancel>) {
        let Some(working) = self.open_order_mut(order) else { return };
        let was = std::mem::replace(&mut working.open, order.left);
        let OpenOrder { symbol, terms, kind, parent, filled, .. } = *working;
        self.changed(order.seat, order.id);
        if let Some(parent) = parent
            && let Some(customer) = self.customers.get_mut(&parent)
        {
            customer.order.working = customer.order.working + order.left - was;
            self.note(Change::Customer(parent));
        }
        let account = &mut self.accounts[order.seat.index()];
        let holding = account.holding_mut(symbol);
        if kind != OrderClass::Cross {
            holding.open[terms.side()] = holding.open[terms.side()] + order.left - was;
        }
        if !order.left.is_zero() {
            return;
        }
        holding.orders.remove(&order.id);
        account.open_orders -= 1;
        let seat = account.name;
        self.orders.remove(&order.id);
        if kind != OrderClass::Auto {
            let ended = Ended {
                id: order.id,
                seat,
                symbol: self.ticker(symbol),
                outcome: cancelled.map_or(Outcome::Filled, |_| Outcome::Cancelled),
                filled: filled.shares(),
                reason: cancelled,
                rule: cancelled.map(|reason| reason.rule().as_str().into()),
            };
            self.note(Change::Ended(order.seat, ended));
        }
    }
}
