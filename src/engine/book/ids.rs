//! Finds an open order by its id.
//!
//! Ids rise, so neighbours share a page, and a page goes once its orders have all finished. That
//! is quicker than hashing every id, and keeps nothing of the past but the highest id used.

use rustc_hash::FxHashMap;

use super::order::OrderSlot;
use crate::market::OrderId;

const PAGE_IDS: usize = 256;
const SPARE_PAGES: usize = 64;

struct Page {
    open: usize,
    slots: Box<[Option<OrderSlot>; PAGE_IDS]>,
}

#[derive(Default)]
pub struct Ids {
    pages: FxHashMap<u64, Page>,
    spare: Vec<Page>,
}

fn locate(id: OrderId) -> (u64, usize) {
    (id.0 / PAGE_IDS as u64, id.0 as usize % PAGE_IDS)
}

impl Ids {
    #[inline]
    pub fn get(&self, id: OrderId) -> Option<OrderSlot> {
        let (page, at) = locate(id);
        self.pages.get(&page)?.slots[at]
    }

    #[inline]
    pub fn insert(&mut self, id: OrderId, slot: OrderSlot) {
        let (page, at) = locate(id);
        let blank = || Page { open: 0, slots: Box::new([None; PAGE_IDS]) };
        let page = self.pages.entry(page).or_insert_with(|| self.spare.pop().unwrap_or_else(blank));
        page.slots[at] = Some(slot);
        page.open += 1;
    }

    #[inline]
    pub fn remove(&mut self, id: OrderId) {
        let (number, at) = locate(id);
        let Some(page) = self.pages.get_mut(&number) else { return };
        page.open -= usize::from(page.slots[at].take().is_some());
        if page.open == 0 {
            let emptied = self.pages.remove(&number);
            self.spare.extend(emptied.filter(|_| self.spare.len() < SPARE_PAGES));
        }
    }
}
