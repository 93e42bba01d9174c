//! What the floor checks before the engine does: a seat's limits, and a customer's terms.

use super::ledger::{Kind, Working};
use super::state::State;
use crate::market::entry::{self, Replacement};
use crate::market::{NewQty, OrderId, Price, Qty, SeatId, Side, SymbolId, Terms};
use crate::protocol::{Limits, ParentId, Refusal};

impl State {
    fn check_room(&self, seat: SeatId) -> Result<(), Refusal> {
        let account = self.ledger.account(seat);
        match account.limits.open_orders {
            Some(most) if account.open_orders >= most => Err(Refusal::OpenOrderLimit),
            _ => Ok(()),
        }
    }

    /// A cross leaves the position as it was.
    pub fn check_cross(&self, seat: SeatId, qty: Qty, price: Price) -> Result<(), Refusal> {
        self.check_room(seat)?;
        let limits = Limits { position: None, ..self.ledger.account(seat).limits };
        limits.check(&Terms::limit(Side::Buy, qty, price), None, 0, Qty::ZERO)
    }

    /// `replaced` is the open size of the order whose place these terms would take.
    pub fn check_limits(
        &self,
        seat: SeatId,
        symbol: SymbolId,
        terms: &Terms,
        replaced: Option<Qty>,
    ) -> Result<(), Refusal> {
        if replaced.is_none() {
            self.check_room(seat)?;
        }
        let market = terms.price.is_none().then(|| self.engine.conditions(symbol)).flatten();
        let mark = market.and_then(|market| market.nbbo[terms.side().contra()].or(market.last));
        let (shares, open) = self.ledger.exposure(seat, symbol);
        let others = open[terms.side()].saturating_sub(replaced.unwrap_or_default());
        self.ledger.account(seat).limits.check(terms, mark, shares, others)
    }

    pub fn check_child(
        &self,
        seat: SeatId,
        parent: Option<ParentId>,
        symbol: SymbolId,
        terms: &Terms,
        replaced: Qty,
    ) -> Result<(), Refusal> {
        let Some(parent) = parent else { return Ok(()) };
        let customer = self.ledger.customers.get(&parent).filter(|customer| customer.seat == seat);
        customer.ok_or(Refusal::NoSuchParent)?.order.check_child(
            self.ledger.ticker(symbol),
            terms,
            replaced,
        )
    }

    /// Taking shares off is always allowed. An order that is not the seat's is the engine's to reject.
    pub fn check_replacement(
        &self,
        seat: SeatId,
        id: OrderId,
        qty: Option<NewQty>,
        price: Option<Price>,
    ) -> Result<(), Refusal> {
        let order = self
            .ledger
            .orders
            .get(&id)
            .filter(|order| order.seat == seat && order.kind != Kind::Cross);
        let Some(order) = order else { return Ok(()) };
        let Working { symbol, ref terms, open, filled, parent, .. } = **order;
        let Replacement::Reenter(terms) =
            entry::replacement(terms, open, filled.shares(), qty, price)
        else {
            return Ok(());
        };
        self.check_child(seat, parent, symbol, &terms, open)?;
        self.check_limits(seat, symbol, &terms, Some(open))
    }
}
