//! Holds the open orders and parts of every symbol.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use super::ids::OrderIndex;
use super::order::{BookOrder, OrderSlot, Owner, Part, PartSlot, Prices, Stamp, StpIdentity};
use super::slab::{Slab, Slot};
use crate::market::{OrderId, OrderType, Participant, Pricing, Qty, SeatId, Side, SymbolId, Terms};

/// An order beside its first part, so that on a deep book reaching both costs one cache miss, not
/// two. A further part takes a cell of its own, whose order goes unused.
#[repr(align(128))]
struct OrderCell {
    order: BookOrder,
    part: Part,
}

/// The parts on either side of one in its lane.
#[derive(Clone, Copy, Default)]
pub struct Neighbours {
    pub ahead: Option<PartSlot>,
    pub behind: Option<PartSlot>,
}

#[derive(Default)]
pub struct OrderStore {
    cells: Slab<OrderCell>,
    /// By cell. They are packed apart, so that a cancel on a deep book need not fetch two more cells.
    neighbours: Vec<Neighbours>,
    ids: OrderIndex,
    pub crosses: BTreeMap<OrderId, SymbolId>,
    pub stamp: Stamp,
}

impl OrderStore {
    #[inline(always)]
    pub fn find(&self, id: OrderId) -> Option<OrderSlot> {
        self.ids.get(id, |slot| self[slot].id)
    }

    /// How many orders are open, and how many cells hold those and their further parts.
    pub fn in_use(&self) -> (usize, usize) {
        (self.ids.open, self.cells.in_use())
    }

    #[inline(always)]
    pub fn insert_order(&mut self, order: BookOrder) -> OrderSlot {
        debug_assert!(self.find(order.id).is_none(), "an id names one open order");
        let slot = self.take_cell().cast();
        self[slot] = order;
        self.ids.insert(order.id, slot, |slot| self.cells[slot.cast()].order.id);
        slot
    }

    /// A cell to be written in place, whose part is marked as gone.
    #[inline(always)]
    fn take_cell(&mut self) -> Slot<OrderCell> {
        let cell = self.cells.reuse().unwrap_or_else(|| self.new_cell());
        debug_assert!(self.cells[cell].part.stamp == Stamp::GONE, "a free cell holds no part");
        cell
    }

    #[cold]
    fn new_cell(&mut self) -> Slot<OrderCell> {
        let nobody = Owner {
            seat: SeatId(0),
            participant: Participant::Book,
            identity: StpIdentity(0),
            allocation: Default::default(),
        };
        let terms = Terms::market(Side::Buy, Qty::ZERO);
        let order = BookOrder::new(
            OrderId::PRINCIPAL,
            nobody,
            SymbolId(0),
            OrderType::Market,
            &terms,
            Stamp::GONE,
        );
        let part = Part::new(
            Slot::LOWEST,
            &order,
            Qty::ZERO,
            false,
            Prices::waiting(Pricing::Queued),
            Stamp::GONE,
        );
        let slot = self.cells.insert(OrderCell { order, part });
        self.neighbours.reserve_exact(self.cells.capacity() - self.neighbours.len());
        self.neighbours.push(Neighbours::default());
        slot
    }

    /// Releases an order that has no parts left.
    #[inline(always)]
    pub fn release_order(&mut self, slot: OrderSlot) {
        debug_assert!(self[slot].first_part.is_none() && self.find(self[slot].id) == Some(slot));
        self.ids.remove(self[slot].id, slot);
        self.cells.release(slot.cast());
    }

    /// Gives an order a new part, chained behind its other displayed ones and ahead of its reserve.
    #[inline(always)]
    pub fn insert_part(
        &mut self,
        slot: OrderSlot,
        qty: Qty,
        shows: bool,
        prices: Prices,
    ) -> PartSlot {
        let stamp = self.stamp.advance();
        let cell = &mut self.cells[slot.cast()];
        if cell.order.first_part.is_some() {
            return self.insert_further_part(slot, qty, shows, prices);
        }
        cell.part = Part::new(slot, &cell.order, qty, shows, prices, stamp);
        *cell.order.first_part.insert(slot.cast())
    }

    #[inline(never)]
    fn insert_further_part(
        &mut self,
        order: OrderSlot,
        qty: Qty,
        shows: bool,
        prices: Prices,
    ) -> PartSlot {
        let slot: PartSlot = self.take_cell().cast();
        let link = match self.parts_of(order).take_while(|&other| self[other].shows).last() {
            Some(newest) => &mut self[newest].sibling,
            None => &mut self[order].first_part,
        };
        let sibling = link.replace(slot);
        self[slot] =
            Part { sibling, ..Part::new(order, &self[order], qty, shows, prices, self.stamp) };
        slot
    }

    /// The part that is kept beside an order, if it is in use. Unlike `first_part`, it can be
    /// fetched from memory without waiting for the order.
    #[inline(always)]
    pub fn part_beside(&self, order: OrderSlot) -> Option<PartSlot> {
        let part: PartSlot = order.cast();
        (self[part].stamp != Stamp::GONE).then_some(part)
    }

    /// Unchains a part from its order and releases it.
    #[inline(always)]
    pub fn release_part(&mut self, slot: PartSlot) {
        let cell = &mut self.cells[slot.cast()];
        debug_assert!(cell.part.stamp != Stamp::GONE, "a part is released once");
        cell.part.stamp = Stamp::GONE;
        if cell.part.order == slot.cast() && cell.order.first_part == Some(slot) {
            cell.order.first_part = cell.part.sibling;
        } else {
            self.release_further_part(slot);
        }
    }

    fn release_further_part(&mut self, slot: PartSlot) {
        let Part { order, sibling, .. } = self[slot];
        let before = self.parts_of(order).take_while(|&other| other != slot).last();
        match before {
            Some(before) => self[before].sibling = sibling,
            None => self[order].first_part = sibling,
        }
        if order != slot.cast() {
            self.cells.release(slot.cast());
        }
    }

    pub fn parts_of(&self, order: OrderSlot) -> impl Iterator<Item = PartSlot> {
        std::iter::successors(self[order].first_part, |&part| self[part].sibling)
    }

    /// `first` and the parts behind it in its lane.
    pub fn queue_from(&self, first: PartSlot) -> impl Iterator<Item = PartSlot> {
        std::iter::successors(Some(first), |&part| self.neighbours(part).behind)
    }

    #[inline(always)]
    pub fn neighbours(&self, part: PartSlot) -> Neighbours {
        self.neighbours[part.index()]
    }

    #[inline(always)]
    pub fn neighbours_mut(&mut self, part: PartSlot) -> &mut Neighbours {
        &mut self.neighbours[part.index()]
    }

    #[inline]
    pub fn order_of(&self, part: PartSlot) -> &BookOrder {
        &self[self[part].order]
    }

    /// Whether `part` is still the one that was noted with this stamp, unmoved.
    pub fn is_current(&self, part: PartSlot, stamp: Stamp) -> bool {
        self[part].stamp == stamp
    }

    /// Whether the order has yet to be given a working price.
    pub fn is_waiting(&self, order: OrderSlot) -> bool {
        self[order].first_part.is_some_and(|part| self[part].waits())
    }
}

macro_rules! index_by_slot {
    ($item:ident, $field:ident) => {
        impl Index<Slot<$item>> for OrderStore {
            type Output = $item;

            #[inline(always)]
            fn index(&self, slot: Slot<$item>) -> &$item {
                &self.cells[slot.cast()].$field
            }
        }

        impl IndexMut<Slot<$item>> for OrderStore {
            #[inline(always)]
            fn index_mut(&mut self, slot: Slot<$item>) -> &mut $item {
                &mut self.cells[slot.cast()].$field
            }
        }
    };
}

index_by_slot!(BookOrder, order);
index_by_slot!(Part, part);
