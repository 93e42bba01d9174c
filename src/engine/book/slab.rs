//! Storage that reuses its slots, so that a busy book stops allocating.

use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// A slot in a [`Slab`] of `T`. A released slot stays readable until it is taken again.
pub struct Slot<T>(NonZeroU32, PhantomData<fn() -> T>);

impl<T> Slot<T> {
    /// Sorts before every other slot.
    pub const LOWEST: Slot<T> = Slot(NonZeroU32::MIN, PhantomData);

    /// The same slot, naming something else that is kept in it.
    pub fn cast<U>(self) -> Slot<U> {
        Slot(self.0, PhantomData)
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

// Deriving these would ask the same of `T`.
impl<T> Copy for Slot<T> {}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Eq for Slot<T> {}

impl<T> PartialEq for Slot<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Ord for Slot<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> PartialOrd for Slot<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

pub struct Slab<T> {
    items: Vec<T>,
    released: Vec<Slot<T>>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Slab { items: Vec::new(), released: Vec::new() }
    }
}

impl<T> Slab<T> {
    pub fn insert(&mut self, item: T) -> Slot<T> {
        if let Some(slot) = self.reuse() {
            self[slot] = item;
            return slot;
        }
        if self.items.len() == self.items.capacity() {
            // A quarter more rather than double, to keep down the memory per resting order.
            self.items.reserve_exact(self.items.len() / 4 + 4);
        }
        self.items.push(item);
        Slot(NonZeroU32::MIN.saturating_add(self.items.len() as u32 - 1), PhantomData)
    }

    /// How many slots are taken.
    pub fn in_use(&self) -> usize {
        self.items.len() - self.released.len()
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    /// Takes a released slot again, with the item that it last held.
    #[inline]
    pub fn reuse(&mut self) -> Option<Slot<T>> {
        self.released.pop()
    }

    #[inline]
    pub fn release(&mut self, slot: Slot<T>) {
        self.released.push(slot);
    }
}

impl<T> Index<Slot<T>> for Slab<T> {
    type Output = T;

    fn index(&self, slot: Slot<T>) -> &T {
        &self.items[slot.index()]
    }
}

impl<T> IndexMut<Slot<T>> for Slab<T> {
    fn index_mut(&mut self, slot: Slot<T>) -> &mut T {
        &mut self.items[slot.index()]
    }
}
