//! What is selected at one seat's desk. Its panes show this, and the trading keys act on it.

use super::Mirror;
use crate::market::{OrderId, Price, Side, Ticker};
use crate::protocol::{ParentId, SeatName, TradeId};

/// What a row is about. Selecting by this, not by row number, keeps the same order selected while
/// rows come and go around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKey {
    Symbol(Ticker),
    Order(OrderId),
    Customer(ParentId),
    Logged(u64),
    Print(TradeId),
    /// An index into a menu, whose items never change.
    Item(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct SeatSelection {
    pub seat: Option<SeatName>,
    pub symbol: Option<Ticker>,
    pub side: Side,
    /// The price that the user chose on the ladder. Without one, the price follows the market.
    pub pinned: Option<Price>,
    /// An order or a cross, which may have ended since it was selected.
    pub order: Option<OrderId>,
    pub customer: Option<ParentId>,
    /// Counts calls of `follow_market`, so that the ladder knows when to centre itself again.
    pub recentrings: u64,
}

impl SeatSelection {
    pub const NONE: SeatSelection = SeatSelection {
        seat: None,
        symbol: None,
        side: Side::Buy,
        pinned: None,
        order: None,
        customer: None,
        recentrings: 0,
    };

    pub fn select_row(&mut self, mirror: &Mirror, key: RowKey) {
        match key {
            RowKey::Symbol(symbol) => self.select_symbol(symbol),
            RowKey::Order(id) => self.order = Some(id),
            RowKey::Customer(id) => {
                self.customer = Some(id);
                if let Some(order) = mirror.customers.get(&id) {
                    self.select_symbol(order.symbol);
                    self.side = order.side.side();
                }
            }
            // A log or a menu keeps its own selection.
            RowKey::Logged(_) | RowKey::Print(_) | RowKey::Item(_) => {}
        }
    }

    pub fn select_symbol(&mut self, symbol: Ticker) {
        if self.symbol.replace(symbol) != Some(symbol) {
            self.follow_market();
            self.order = None;
        }
    }

    pub fn follow_market(&mut self) {
        self.pinned = None;
        self.recentrings += 1;
    }
}
