//! Open orders and their parts, and the store that holds them for every symbol.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::followers::Follows;
use super::ids::Ids;
use super::ladder::LevelSlot;
use super::rank::Rank;
use super::slab::{Slab, Slot};
use crate::market::{
    Direction, OrderId, OrderType, Participant, Party, Pricing, Qty, SeatId, Side, Step, SymbolId,
    Terms, Words,
};

pub type OrderSlot = Slot<Order>;
pub type PartSlot = Slot<Part>;

/// Working time (Rule 7.36(f)): a count that never repeats, so lower is older.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stamp(u64);

impl Stamp {
    /// Marks a released part, so that a note of it taken earlier is seen to be out of date.
    pub const GONE: Stamp = Stamp(0);

    pub fn advance(&mut self) -> Stamp {
        self.0 += 1;
        *self
    }
}

/// What self-trade prevention compares: one number for each MPID or Client ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity(pub u32);

/// Whose an order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Owner {
    pub seat: SeatId,
    pub participant: Participant,
    pub identity: Identity,
}

pub struct Order {
    pub id: OrderId,
    pub owner: Owner,
    pub symbol: SymbolId,
    pub kind: OrderType,
    pub direction: Direction,
    pub words: Words,
    pub entered: Qty,
    pub open: Qty,
    /// For a Market Order, its collar once it has one.
    pub limit: Rank,
    /// The shown size or the minimum trade size, since no type takes both; zero for neither.
    size: Qty,
    pub arrived: Stamp,
    /// Its parts are chained from here: displayed ones oldest first, then the reserve.
    pub first_part: Option<PartSlot>,
}

impl Order {
    #[inline]
    pub fn new(
        id: OrderId,
        owner: Owner,
        symbol: SymbolId,
        kind: OrderType,
        terms: &Terms,
        arrived: Stamp,
    ) -> Order {
        Order {
            id,
            owner,
            symbol,
            kind,
            direction: terms.side,
            words: terms.words,
            entered: terms.qty,
            open: terms.qty,
            limit: Rank::or_any(terms.price, terms.side()),
            size: terms.show.or(terms.mts).unwrap_or_default(),
            arrived,
            first_part: None,
        }
    }

    pub fn terms(&self) -> Terms {
        Terms {
            side: self.direction,
            qty: self.entered,
            price: self.limit.priced().filter(|_| self.kind != OrderType::Market),
            words: self.words,
            show: self.show(),
            mts: self.mts(),
        }
    }

    pub fn side(&self) -> Side {
        self.direction.side()
    }

    pub fn show(&self) -> Option<Qty> {
        (!self.size.is_zero() && self.kind.is_displayed()).then_some(self.size)
    }

    pub fn mts(&self) -> Option<Qty> {
        (!self.size.is_zero() && !self.kind.is_displayed()).then_some(self.size)
    }

    /// Rule 7.37(c).
    pub fn is_routable(&self) -> bool {
        matches!(self.kind, OrderType::Market | OrderType::Limit | OrderType::D)
            && !self.words.contains(Words::NR)
    }

    /// Rule 7.31(i)(2): both carry an STP modifier, and they have one identity.
    pub fn is_twin_of(&self, other: &Order) -> bool {
        self.words.intersects(Words::ANY_STP)
            && other.words.intersects(Words::ANY_STP)
            && self.owner.identity == other.owner.identity
    }

    pub fn party(&self) -> Party {
        Party { id: self.id, seat: self.owner.seat, side: self.direction, left: self.open }
    }
}

/// A part's prices and the reason for them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prices {
    pub working: Rank,
    pub display: Rank,
    pub pricing: Pricing,
}

/// A piece of an order with its own prices and place in the queue.
pub struct Part {
    pub order: OrderSlot,
    pub sibling: Option<PartSlot>,
    pub qty: Qty,
    pub stamp: Stamp,
    pub working: Rank,
    pub display: Rank,
    pub pricing: Pricing,
    /// Whether it is of the kind that is displayed, though it may be waiting just now.
    pub shows: bool,
    pub pegged: bool,
    pub follows: Option<Follows>,
    pub step: Step,
    /// Whose lane it is in: its Participant in a parity step, the Book's in any other.
    pub lane: Participant,
    pub level: LevelSlot,
    pub prev: Option<PartSlot>,
    pub next: Option<PartSlot>,
}

impl Part {
    pub fn waits(&self) -> bool {
        self.working == Rank::NONE
    }
}

#[derive(Default)]
pub struct Store {
    pub orders: Slab<Order>,
    pub parts: Slab<Part>,
    pub ids: Ids,
    pub crosses: BTreeMap<OrderId, SymbolId>,
    pub stamp: Stamp,
}

impl Store {
    pub fn parts_of(&self, order: OrderSlot) -> impl Iterator<Item = PartSlot> {
        std::iter::successors(self.orders[order].first_part, |&part| self.parts[part].sibling)
    }

    /// `first` and the parts behind it in its lane.
    pub fn queue_from(&self, first: PartSlot) -> impl Iterator<Item = PartSlot> {
        std::iter::successors(Some(first), |&part| self.parts[part].next)
    }

    pub fn order_of(&self, part: PartSlot) -> &Order {
        &self.orders[self.parts[part].order]
    }

    /// Whether `part` is still the one that was noted with this stamp, unmoved.
    pub fn is_current(&self, part: PartSlot, stamp: Stamp) -> bool {
        self.parts[part].stamp == stamp
    }

    /// Whether the order has yet to be given a working price.
    pub fn is_waiting(&self, order: OrderSlot) -> bool {
        self.orders[order].first_part.is_some_and(|part| self.parts[part].waits())
    }

    /// Chains a new part to its order, behind the other displayed ones and ahead of the reserve.
    #[inline]
    pub fn adopt(&mut self, part: PartSlot) {
        let order = self.parts[part].order;
        let link = match self.parts_of(order).take_while(|&p| self.parts[p].shows).last() {
            Some(newest) => &mut self.parts[newest].sibling,
            None => &mut self.orders[order].first_part,
        };
        self.parts[part].sibling = link.replace(part);
    }

    /// Unchains a part from its order and releases it.
    #[inline]
    pub fn disown(&mut self, part: PartSlot) {
        let Part { order, sibling, .. } = self.parts[part];
        let before = self.parts_of(order).take_while(|&p| p != part).last();
        match before {
            Some(before) => self.parts[before].sibling = sibling,
            None => self.orders[order].first_part = sibling,
        }
        self.parts[part].stamp = Stamp::GONE;
        self.parts.release(part);
    }
}
