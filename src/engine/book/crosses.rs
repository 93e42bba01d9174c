//! The Floor crosses in one symbol that have not been printed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::market::{CrossView, OrderId, Price, Time};

/// The prices at which a cross may be printed, if there are any.
pub type Printable = Option<RangeInclusive<Price>>;

#[derive(Default)]
pub struct Crosses {
    by_id: BTreeMap<OrderId, CrossView>,
    /// Each cross is in one of these two: by its price, or by when its alert runs out.
    pending: BTreeSet<(Price, OrderId)>,
    alerted: BTreeSet<(Option<Time>, OrderId)>,
    /// As they were when the pending crosses were last looked at.
    pub printable: Printable,
}

impl Crosses {
    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }

    pub fn get(&self, id: OrderId) -> Option<CrossView> {
        self.by_id.get(&id).copied()
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = CrossView> {
        self.by_id.values().copied()
    }

    /// Adds a cross, or puts it in the place of the one with its id.
    pub fn insert(&mut self, cross: CrossView) {
        self.remove(cross.id);
        self.by_id.insert(cross.id, cross);
        match cross.alerted {
            true => self.alerted.insert((cross.until, cross.id)),
            false => self.pending.insert((cross.price, cross.id)),
        };
    }

    pub fn remove(&mut self, id: OrderId) {
        if let Some(cross) = self.by_id.remove(&id) {
            let indexed = match cross.alerted {
                true => self.alerted.remove(&(cross.until, id)),
                false => self.pending.remove(&(cross.price, id)),
            };
            debug_assert!(indexed, "a cross is pending or alerted");
        }
    }

    /// The pending crosses at these prices, oldest first.
    pub fn pending_at(&self, prices: &RangeInclusive<Price>) -> Vec<CrossView> {
        let range = (*prices.start(), OrderId::PRINCIPAL)..=(*prices.end(), OrderId(u64::MAX));
        self.oldest_first(self.pending.range(range).map(|&(_, id)| id))
    }

    /// The crosses whose alerts have run out by `now` or have no end yet, oldest first.
    pub fn alerts_due(&self, now: Time) -> Vec<CrossView> {
        let due = self.alerted.iter().take_while(|&&(until, _)| until <= Some(now));
        self.oldest_first(due.map(|&(_, id)| id))
    }

    fn oldest_first(&self, ids: impl Iterator<Item = OrderId>) -> Vec<CrossView> {
        let mut crosses: Vec<CrossView> = ids.map(|id| self.by_id[&id]).collect();
        crosses.sort_unstable_by_key(|cross| cross.id);
        crosses
    }
}
