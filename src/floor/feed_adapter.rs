//! The floor as a feed sees it.

use super::entry::{EntryKind, Origin};
use super::ledger::{Account, OrderClass, SeatOwner};
use super::seating::SeatAdmin;
use super::trading::SeatTrading;
use super::{Attendance, FloorState, Keep};
use crate::feed::{Exchange, NewCustomerOrder, QuotingDmm, Stock, Takes};
use crate::market::{
    ClosingValue, Command, Conditions, Event, Headline, Listing, OrderId, OrderView, Price, Qty,
    Quote, Role, SeatId, Side, SymbolId, Ticker,
};
use crate::protocol::CustomerState;

/// How many customer orders a broker is given to work at once.
const CUSTOMERS_AT_ONCE: usize = 4;

pub struct FeedAdapter<'a> {
    pub(super) state: &'a mut FloorState,
    pub(super) attendance: &'a Attendance,
    pub(super) shared: bool,
}

impl Exchange for FeedAdapter<'_> {
    fn apply(&mut self, command: Command) -> &[Event] {
        // A DMM's limits bind its automatic quotes too.
        if let Command::Order { seat, symbol, ref terms, .. } = command
            && self.state.ledger.is_person(seat)
            && SeatTrading::new(self.state, seat).check_order(symbol, terms, None, None).is_err()
        {
            return &[];
        }
        self.state.apply(command, Origin::Feed)
    }

    fn next_order_id(&self) -> OrderId {
        self.state.next_order_id()
    }

    fn seat(&mut self, name: &str, role: Role) -> SeatId {
        SeatAdmin { state: self.state, shared: self.shared }.crowd_seat(name, role)
    }

    fn list(&mut self, stock: &Stock) -> Listing {
        SeatAdmin { state: self.state, shared: self.shared }.list(stock, None)
    }

    fn symbol_named(&self, ticker: Ticker) -> Option<SymbolId> {
        self.state.ledger.symbol_named(ticker)
    }

    fn conditions(&self, symbol: SymbolId) -> Option<Conditions> {
        self.state.engine.conditions(symbol)
    }

    fn top(&self, symbol: SymbolId, side: Side) -> Option<Quote> {
        self.state.engine.depth(symbol, side).next()
    }

    /// Odd lots count once they add up to a round lot, as they do for the BBO.
    fn best_without(&self, symbol: SymbolId, side: Side, order: Option<OrderId>) -> Option<Price> {
        let FloorState { engine, ledger, .. } = &*self.state;
        let lot = ledger.securities.get(symbol.index())?.listing.lot;
        let left_out = order.and_then(|id| engine.order(id)).map_or(Vec::new(), |it| it.parts);
        let mut shares = Qty::ZERO;
        let makes_a_lot = |level: &Quote| {
            let own = left_out.iter().filter(|part| part.display == Some(level.price));
            shares += level.qty.saturating_sub(own.map(|part| part.qty).sum());
            shares >= lot
        };
        engine.depth(symbol, side).find(makes_a_lot).map(|level| level.price)
    }

    fn shown_from(&self, symbol: SymbolId, side: Side, price: Price) -> Qty {
        let levels = self.state.engine.depth(symbol, side);
        levels.take_while(|level| side.reaches(level.price, price)).map(|level| level.qty).sum()
    }

    fn held_outside_crowd(&self, symbol: SymbolId) -> i64 {
        self.state.ledger.security(symbol).held
    }

    fn value_at_close(&mut self, symbol: SymbolId, value: ClosingValue) {
        self.state.enter(EntryKind::Valued { symbol, value });
    }

    fn headline(&mut self, symbol: SymbolId, headline: Headline) {
        self.state.enter(EntryKind::Headline { symbol, headline });
    }

    fn open_qty(&self, id: OrderId) -> Option<Qty> {
        self.state.engine.open_qty(id)
    }

    fn feed_orders(&self, symbol: SymbolId) -> Vec<OrderView> {
        let mut orders = self.state.engine.orders(symbol);
        orders.retain(|order| {
            self.state.ledger.orders.get(&order.id).is_none_or(|own| own.kind == OrderClass::Auto)
        });
        orders
    }

    fn quoting_dmm(&self, symbol: SymbolId) -> Option<QuotingDmm> {
        let ledger = &self.state.ledger;
        let dmm = ledger.securities.get(symbol.index())?.listing.dmm?;
        let account = ledger.account(dmm);
        (account.is_crowd() || account.options.auto_quotes).then(|| QuotingDmm {
            seat: dmm,
            position: ledger.exposure(dmm, symbol).0,
            position_limit: account.limits.position,
            is_house: account.is_crowd(),
        })
    }

    fn has_quoting_person(&self) -> bool {
        self.state.ledger.people().any(|account| account.options.auto_quotes)
    }

    fn takes(&mut self) -> &mut Takes {
        self.state.takes.get_or_insert_default()
    }

    fn is_watched(&self) -> bool {
        !self.state.ledger.no_history || self.state.sequence.keep != Keep::Nothing
    }

    fn notice(&mut self, text: &str) {
        self.state.enter(EntryKind::Notice(text.into()));
    }

    /// It goes to the least busy broker who is there to work it.
    fn customer_order(&mut self, order: NewCustomerOrder) {
        let NewCustomerOrder { customer, symbol, side, qty, limit } = order;
        let ledger = &self.state.ledger;
        let present = |account: &&Account| {
            account.owner == SeatOwner::Person
                && account.seat.role == Role::Broker
                && self.attendance.is_present(account.seat.id, ledger.now)
        };
        let busy = |seat| {
            ledger
                .customers
                .values()
                .filter(|c| c.seat == seat && c.order.state == CustomerState::Open)
                .count()
        };
        let brokers =
            ledger.people().filter(present).map(|account| (busy(account.seat.id), account.seat.id));
        if let Some((_, seat)) = brokers.min().filter(|&(busy, _)| busy < CUSTOMERS_AT_ONCE)
            && let Some(market) = self.conditions(symbol)
        {
            let arrival_price = market.nbbo.midpoint().or(market.last);
            self.state.enter(EntryKind::Customer {
                seat,
                name: customer.into(),
                symbol,
                side,
                qty,
                limit,
                arrival_price,
            });
        }
    }
}
