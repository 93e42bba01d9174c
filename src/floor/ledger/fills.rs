//! Applies trades to the tape, the day's totals and the seats' positions.

use std::sync::Arc;

use super::{
    Change, Execution, FillRoute, Ledger, LogKind, LoggedOrder, MATCHES_KEPT, MatchEvents,
    OrderClass, OrderEvent, OrderLabel, push_bounded,
};
use crate::floor::entry::FillDetails;
use crate::market::{
    Auction, Event, OrderId, Party, Price, Qty, Role, SeatId, Side, Step, SymbolId, Terms, Words,
};
use crate::protocol::{CustomerState, Print, TradeId};

/// The events of one sweep, auction or cross, while they are being applied.
pub(super) struct MatchInProgress<'a> {
    events: &'a [Event],
    details: &'a [FillDetails],
    first: TradeId,
    /// Made at the first fill, since most commands have none.
    matched: Option<Arc<MatchEvents>>,
    /// The shares traded so far at the latest price.
    run: Option<(Price, Qty)>,
}

impl<'a> MatchInProgress<'a> {
    pub(super) fn new(events: &'a [Event], details: &'a [FillDetails], first: TradeId) -> Self {
        MatchInProgress { events, details, first, matched: None, run: None }
    }
}

impl Ledger {
    /// The details of people's fills among events that have yet to be applied, by today's schedule.
    pub fn fill_details(&self, events: &[Event]) -> Vec<FillDetails> {
        let numbers = (self.next.trade.0..).map(TradeId);
        let fills = events.iter().filter(|event| event.is_fill()).zip(numbers);
        let mut details = Vec::new();
        for (event, trade) in fills {
            let sides = Execution::of(event, trade, &[]).filter(|&(seat, ..)| self.is_person(seat));
            for (seat, _, Execution { side, qty, price, route, .. }) in sides {
                let fee =
                    self.fees.of(self.account(seat).seat.role).fee(route.liquidity(), qty, price);
                let nbbo = event.symbol().map(|symbol| self.security(symbol).nbbo);
                details.push(FillDetails { trade, side: side.side(), fee, nbbo });
            }
        }
        details
    }

    pub(super) fn filled(&mut self, event: &Event, batch: &mut MatchInProgress) {
        let number = self.number_trade();
        let print = |qty, price| Print {
            trade: number,
            time: self.now,
            price,
            qty: Some(qty),
            taker: None,
            step: None,
            venue: None,
        };
        let (symbol, print) = match *event {
            Event::Trade(trade) => {
                let print = print(trade.qty, trade.price);
                self.traded(trade.symbol, trade.qty, trade.price, batch);
                (trade.symbol, Print { taker: trade.taker, step: Some(trade.step), ..print })
            }
            Event::Routed { symbol, order, qty, price, venue, .. } => (
                symbol,
                Print { taker: Some(order.side.side()), venue: Some(venue), ..print(qty, price) },
            ),
            _ => return,
        };
        if !self.no_history
            && !matches!(print.step, Some(Step::Opening | Step::Reopening | Step::Closing))
        {
            self.securities[symbol.index()].print(print);
        }
        let matched = (!self.no_history).then(|| {
            &*batch.matched.get_or_insert_with(|| {
                let events = batch.events.iter().filter(is_part_of_story).copied().collect();
                let matched = Arc::new(MatchEvents { time: self.now, first: batch.first, events });
                push_bounded(&mut self.matches, Arc::clone(&matched), MATCHES_KEPT);
                matched
            })
        });
        let mut counted = None;
        for (seat, id, execution) in Execution::of(event, number, batch.details) {
            // A seat on both sides has its share of the volume once.
            let counts = counted.replace(seat) != Some(seat);
            self.executed(seat, id, symbol, execution, matched, counts);
        }
    }

    fn number_trade(&mut self) -> TradeId {
        let next = TradeId(self.next.trade.0 + 1);
        std::mem::replace(&mut self.next.trade, next)
    }

    fn traded(&mut self, symbol: SymbolId, qty: Qty, price: Price, batch: &mut MatchInProgress) {
        let security = &mut self.securities[symbol.index()];
        security.traded(qty, price);
        let run = batch.run.filter(|&(at, _)| at == price).map_or(qty, |(_, so_far)| so_far + qty);
        batch.run = Some((price, run));
        if run >= security.listing.lot {
            self.last_sale(symbol, price);
        }
    }

    fn last_sale(&mut self, symbol: SymbolId, price: Price) {
        let security = &mut self.securities[symbol.index()];
        let mark = security.closing_value.map_or(price, |value| value.mark(price));
        security.last = security.recorded_close.or(Some(mark));
        if !self.no_history {
            security.add_to_chart(price, self.now);
        }
    }

    /// An auction is one print, which takes the number of its first trade.
    pub(super) fn auctioned(
        &mut self,
        symbol: SymbolId,
        auction: Auction,
        price: Option<Price>,
        qty: Qty,
    ) {
        let Some(price) = price.filter(|_| !qty.is_zero() && !self.no_history) else { return };
        let step = Some(auction.step());
        let (trade, time) = (self.next.trade, self.now);
        let print = Print { trade, time, price, qty: Some(qty), taker: None, step, venue: None };
        self.securities[symbol.index()].print(print);
    }

    pub(super) fn printed_away(&mut self, symbol: SymbolId, price: Price) {
        self.last_sale(symbol, price);
        self.print_without_orders(symbol, None, price);
    }

    /// A recorded trade of our own market that met no order.
    pub(super) fn printed(&mut self, symbol: SymbolId, qty: Qty, price: Price) {
        self.traded(symbol, qty, price, &mut MatchInProgress::new(&[], &[], self.next.trade));
        self.print_without_orders(symbol, Some(qty), price);
    }

    fn print_without_orders(&mut self, symbol: SymbolId, qty: Option<Qty>, price: Price) {
        let (trade, time) = (self.number_trade(), self.now);
        if !self.no_history {
            let print = Print { trade, time, price, qty, taker: None, step: None, venue: None };
            self.securities[symbol.index()].print(print);
        }
    }

    fn executed(
        &mut self,
        seat: SeatId,
        id: OrderId,
        symbol: SymbolId,
        execution: Execution,
        matched: Option<&Arc<MatchEvents>>,
        counts: bool,
    ) {
        let Execution { side, qty, price, left, route, fee, .. } = execution;
        let Some(account) = self.accounts.get_mut(seat.index()) else { return };
        // A feed steers the house's quotes by its position, so that one is kept too.
        let crowd = account.is_crowd();
        if crowd && account.seat.role != Role::Dmm {
            return;
        }
        let crossed = route == FillRoute::Allocated(Step::Cross);
        let holding = account.holding_mut(symbol);
        // Both sides of a cross are customers', so the broker's average cost stays as it was.
        if !crossed {
            holding.inventory.fill(side.side(), qty, price);
            self.securities[symbol.index()].held += side.side().sign() * qty.get() as i64;
        }
        holding.traded[side.side()] += qty;
        holding.fees += fee;
        if counts && route.venue().is_none() {
            holding.volume += qty;
        }
        if crowd {
            return;
        }

        let subject = self.subject(seat, id).unwrap_or(LoggedOrder {
            id,
            seat,
            symbol,
            terms: Terms::limit(side, qty, price),
            kind: OrderClass::Principal,
            parent: None,
        });
        self.sum_fill(seat, symbol, OrderLabel::of(subject.kind, &subject.terms), execution);
        if subject.kind != OrderClass::Auto {
            self.accounts[seat.index()].unfilled_orders = 0;
        }
        if subject.terms.words.contains(Words::CCO) {
            let holding = self.accounts[seat.index()].holding_mut(symbol);
            holding.cco_fills += 1;
            holding.cco_shares += qty;
        }
        if let Some(matched) = matched {
            self.log(
                seat,
                LogKind::Order(subject, OrderEvent::Filled(execution, matched.abridged())),
            );
        }
        self.note(Change::Position(seat, symbol));
        if crossed && side.side() == Side::Buy {
            return;
        }
        let order = Party { id, seat, side, left };
        if let Some(working) = self.open_order_mut(order) {
            working.filled.add(qty, price);
        }
        self.set_open(order, None);
        if let Some(parent) = subject.parent
            && let Some(customer) = self.customers.get_mut(&parent)
        {
            customer.filled.add(qty, price);
            (customer.order.filled, customer.order.average) =
                (customer.filled.shares(), customer.filled.average());
            if customer.order.filled >= customer.order.qty {
                self.set_customer(parent, CustomerState::Filled);
            }
        }
    }
}

fn is_part_of_story(event: &&Event) -> bool {
    use Event::*;
    matches!(
        event,
        Sweep { .. }
            | Auctioned { .. }
            | Turn(_)
            | Trade(_)
            | Routed { .. }
            | PassedOver { .. }
            | Remark { .. }
            | Cancelled { .. }
    )
}
