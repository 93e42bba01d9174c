//! What the floor checks before the engine does: a seat's limits, and a customer's terms.

use super::ledger::{Kind, Working};
use super::state::State;
use crate::market::entry::{self, Replacement};
use crate::market::{NewQty, OrderId, Price, Qty, SeatId, SymbolId, Terms};
use crate::protocol::{Exposure, ParentId, Refusal};

impl State {
    pub fn check_cross(&self, seat: SeatId, qty: Qty, price: Price) -> Result<(), Refusal> {
        let account = self.ledger.account(seat);
        account.limits.check_cross(qty, price, account.open_orders)
    }

    /// `replaced` is the open size of the order whose place these terms would take.
    pub fn check_limits(
        &self,
        seat: SeatId,
        symbol: SymbolId,
        terms: &Terms,
        replaced: Option<Qty>,
    ) -> Result<(), Refusal> {
        let (account, (shares, open)) =
            (self.ledger.account(seat), self.ledger.exposure(seat, symbol));
        let exposure = Exposure { open_orders: account.open_orders, shares, open };
        account.limits.check_order(terms, replaced, exposure, || self.engine.conditions(symbol))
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
