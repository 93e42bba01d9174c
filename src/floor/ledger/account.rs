//! One seat in the ledger: its terms, holdings, open orders and recent past.

use std::collections::{BTreeMap, BTreeSet};

use super::answers::Answers;
use super::position::{Inventory, Turnover};
use super::{FillGroup, FillSums, LogKind, OrderLabel, SeatLog};
use crate::floor::entry::Origin;
use crate::market::{
    BySide, CcoMiss, Event, Money, OrderId, Qty, Role, Seat, SeatId, Side, SymbolId, Terms, Time,
};
use crate::protocol::{Limits, Options, ParentId, Ref, Report, SeatName};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeatOwner {
    /// A feed or the floor itself. No orders or history are kept for it.
    Crowd,
    Person,
    /// A person who may no longer join. The positions stay.
    Revoked,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub seat: Seat,
    pub name: SeatName,
    pub owner: SeatOwner,
    pub limits: Limits,
    pub options: Options,
    /// A link has asked for cancel-on-disconnect since the seat was last without one.
    pub link_cancels_on_disconnect: bool,
    pub holdings: BTreeMap<SymbolId, Holding>,
    pub open_orders: u32,
    /// Today's requests that changed nothing.
    pub idle_requests: u32,
    /// Orders, replaces and crosses since one of its orders last traded today.
    pub unfilled_orders: u32,
    pub log: SeatLog,
    pub answers: Answers,
    pub report: Option<Report>,
}

impl Account {
    /// A seat that is known so far only by its number.
    pub fn vacant(id: SeatId) -> Account {
        Account {
            seat: Seat::new(id, "", Role::Member),
            name: SeatName::lossy(""),
            owner: SeatOwner::Crowd,
            limits: Limits::default(),
            options: Options::default(),
            link_cancels_on_disconnect: false,
            holdings: BTreeMap::new(),
            open_orders: 0,
            idle_requests: 0,
            unfilled_orders: 0,
            log: SeatLog::default(),
            answers: Answers::default(),
            report: None,
        }
    }

    pub fn is_crowd(&self) -> bool {
        self.owner == SeatOwner::Crowd
    }

    pub fn holding_mut(&mut self, symbol: SymbolId) -> &mut Holding {
        self.holdings.entry(symbol).or_default()
    }

    /// Its open orders and crosses in one symbol, oldest first.
    pub fn orders_in(&self, symbol: SymbolId) -> impl Iterator<Item = OrderId> {
        self.holdings.get(&symbol).into_iter().flat_map(|holding| holding.orders.iter().copied())
    }

    pub fn orders(&self) -> impl Iterator<Item = OrderId> {
        self.holdings.values().flat_map(|holding| holding.orders.iter().copied())
    }

    pub fn has_fills_today(&self) -> bool {
        self.holdings.values().any(|holding| holding.traded != BySide::default())
    }

    pub fn has_orders_or_fills_today(&self) -> bool {
        self.unfilled_orders > 0 || self.log.iter().any(|it| matches!(it.kind, LogKind::Order(..)))
    }

    /// Positions carry; everything else about the day starts again.
    pub fn roll(&mut self) {
        (self.log, self.idle_requests, self.unfilled_orders) = Default::default();
        self.holdings.retain(|_, holding| holding.inventory.shares != 0);
        for holding in self.holdings.values_mut() {
            holding.inventory.realised = Default::default();
            *holding = Holding { inventory: holding.inventory, ..Holding::default() };
        }
    }
}

/// One seat's day in one symbol.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holding {
    pub inventory: Inventory,
    /// Fees less rebates.
    pub fees: Money,
    pub orders: BTreeSet<OrderId>,
    /// The shares open in those orders.
    pub open: BySide<Qty>,
    /// Bought and sold, here or away.
    pub traded: BySide<Qty>,
    /// The floor's volume that had this seat on a side.
    pub volume: Qty,
    pub cco_fills: u32,
    pub cco_shares: Qty,
    pub cco_misses: BTreeMap<CcoMiss, u32>,
    /// The shares of the orders entered.
    pub entered: BTreeMap<OrderLabel, Qty>,
    pub sums: BTreeMap<FillGroup, FillSums>,
}

impl Holding {
    /// Whether there is a position to report: shares were carried in, or some have traded today.
    pub fn has_position(&self) -> bool {
        self.inventory.shares != 0 || self.traded != BySide::default()
    }
}

/// An open order or cross of a person's seat.
#[derive(Clone, Debug, PartialEq)]
pub struct OpenOrder {
    pub seat: SeatId,
    pub symbol: SymbolId,
    pub terms: Terms,
    pub open: Qty,
    pub entered: Time,
    pub filled: Turnover,
    pub reference: Option<Ref>,
    pub parent: Option<ParentId>,
    pub kind: OrderClass,
}

impl OpenOrder {
    /// The order or cross that an event accepts, with no shares counted as open yet.
    pub fn opened(event: &Event, origin: Origin, entered: Time) -> Option<(OrderId, OpenOrder)> {
        let (id, seat, symbol, terms, kind) = match *event {
            Event::Accepted { symbol, id, seat, terms } => (
                id,
                seat,
                symbol,
                terms,
                if origin == Origin::Feed { OrderClass::Auto } else { OrderClass::Order },
            ),
            Event::CrossAccepted { symbol, id, seat, qty, price } => {
                (id, seat, symbol, Terms::limit(Side::Buy, qty, price), OrderClass::Cross)
            }
            _ => return None,
        };
        let (reference, parent) = match origin {
            Origin::Seat(asked) => (asked.reference, asked.parent),
            _ => (None, None),
        };
        let (open, filled) = Default::default();
        Some((
            id,
            OpenOrder { seat, symbol, terms, open, entered, filled, reference, parent, kind },
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderClass {
    Order,
    /// One of a DMM's automatic quotes.
    Auto,
    /// Its terms are those of its buying side.
    Cross,
    /// What a DMM took in an auction. It is never open.
    Principal,
}
