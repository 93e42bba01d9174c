//! Finds an open order by its id.
//!
//! Ids rise, and most orders are short-lived. So the newest sit in a ring, indexed by the id's low
//! bits. In a ring of 1,024, order 1,030 takes the place of order 6; if that is still open, it moves to
//! a hash map. Nothing is kept of a finished order.

use rustc_hash::FxHashMap;

use super::order::OrderSlot;
use crate::market::OrderId;

/// The ring has at least this many places for each open order.
const SPARSENESS: usize = 3;

pub struct OrderIndex {
    /// Its length is a power of two.
    ring: Vec<Option<OrderSlot>>,
    displaced: FxHashMap<OrderId, OrderSlot>,
    pub open: usize,
}

impl Default for OrderIndex {
    fn default() -> OrderIndex {
        OrderIndex { ring: vec![None; 1024], displaced: FxHashMap::default(), open: 0 }
    }
}

impl OrderIndex {
    fn place(&self, id: OrderId) -> usize {
        id.0 as usize & (self.ring.len() - 1)
    }

    #[inline]
    pub fn get(&self, id: OrderId, id_of: impl Fn(OrderSlot) -> OrderId) -> Option<OrderSlot> {
        self.ring[self.place(id)]
            .filter(|&slot| id_of(slot) == id)
            .or_else(|| self.displaced.get(&id).copied())
    }

    #[inline(always)]
    pub fn insert(&mut self, id: OrderId, slot: OrderSlot, id_of: impl Fn(OrderSlot) -> OrderId) {
        self.open += 1;
        if self.open * SPARSENESS > self.ring.len() {
            self.widen(&id_of);
        }
        let place = self.place(id);
        if let Some(older) = self.ring[place].replace(slot) {
            self.displaced.insert(id_of(older), older);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, id: OrderId, slot: OrderSlot) {
        self.open -= 1;
        let place = self.place(id);
        if self.ring[place].take_if(|found| *found == slot).is_none() {
            let displaced = self.displaced.remove(&id);
            debug_assert!(displaced == Some(slot), "an order is in the ring or the map");
        }
    }

    #[cold]
    fn widen(&mut self, id_of: impl Fn(OrderSlot) -> OrderId) {
        let wider = vec![None; self.ring.len() * 2];
        for slot in std::mem::replace(&mut self.ring, wider).into_iter().flatten() {
            let place = self.place(id_of(slot));
            self.ring[place] = Some(slot);
        }
    }
}
