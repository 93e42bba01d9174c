//! One side of a book: its levels in price order.
//!
//! Parts that wait sit on a level of their own at [`Rank::NONE`], which no sweep reaches.

use std::ops::{Index, IndexMut};

use super::level::Level;
use super::level_index::LevelIndex;
use super::order::{Part, PartSlot};
use super::rank::Rank;
use super::slab::{Slab, Slot};
use super::store::OrderStore;
use crate::market::{Qty, Step};

pub type LevelSlot = Slot<Level>;

const LEVEL_CACHE: usize = 128;

pub struct Ladder {
    levels: Slab<Level>,
    /// Every level is in one of these two, so that finding a quote never walks past hidden prices.
    pub(super) displayed: LevelIndex,
    pub(super) undisplayed: LevelIndex,
    /// The levels at which the DMM displays shares, and those at which it works unseen.
    pub(super) dmm_displayed: LevelIndex,
    pub(super) dmm_undisplayed: LevelIndex,
    /// Levels lately used, by a hash of their price, which spares most orders the search.
    pub(super) level_cache: [Option<LevelSlot>; LEVEL_CACHE],
    /// The best price at which displayed shares have changed since this was last cleared.
    pub best_changed: Rank,
    /// Our best quote on this side, for when the symbol is trading.
    pub quote: Rank,
    lot: Qty,
}

/// Dropping the four low bits leaves a cent an odd stride, so that neighbouring cents never collide.
fn cache_slot(rank: Rank) -> usize {
    (rank.price().micros() as usize >> 4) % LEVEL_CACHE
}

impl Ladder {
    pub fn new(lot: Qty) -> Ladder {
        Ladder {
            levels: Slab::default(),
            displayed: LevelIndex::default(),
            undisplayed: LevelIndex::default(),
            dmm_displayed: LevelIndex::default(),
            dmm_undisplayed: LevelIndex::default(),
            level_cache: [None; LEVEL_CACHE],
            best_changed: Rank::NONE,
            quote: Rank::NONE,
            lot,
        }
    }

    /// Rule 7.36(b)(3): the best price at which `shares`, added from the top, make a round lot,
    /// and their sum there. Prices at or behind `floor` are not looked at.
    #[inline(always)]
    pub fn quote_of(&self, floor: Rank, shares: impl Fn(&Level) -> Qty) -> (Rank, Qty) {
        self.first_round_lot(&self.displayed, floor, shares)
    }

    /// The best price at which the DMM's displayed shares, added from the top, make a round lot.
    pub fn dmm_quote(&self) -> Rank {
        self.first_round_lot(&self.dmm_displayed, Rank::NONE, |level| level.dmm_shown).0
    }

    #[inline(always)]
    fn first_round_lot(
        &self,
        index: &LevelIndex,
        floor: Rank,
        shares: impl Fn(&Level) -> Qty,
    ) -> (Rank, Qty) {
        let mut sum = Qty::ZERO;
        for (rank, level) in index.iter() {
            if rank <= floor {
                break;
            }
            sum += shares(&self.levels[level]);
            if sum >= self.lot {
                return (rank, sum);
            }
        }
        (Rank::NONE, Qty::ZERO)
    }

    #[inline(never)]
    fn requote(&mut self) {
        self.quote = self.quote_of(Rank::NONE, |level| level.shown).0;
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = &Level> {
        std::iter::successors(self.behind(Rank::ANY), |&(rank, _)| self.behind(rank))
            .map(|(_, level)| &self.levels[level])
    }

    /// The levels at which anything is displayed, best first.
    pub fn displayed_levels(&self) -> impl Iterator<Item = &Level> {
        self.displayed.iter().map(|(_, level)| &self.levels[level])
    }

    /// The levels at which the DMM has shares working that are not displayed there, best first.
    pub fn dmm_undisplayed_levels(&self) -> impl Iterator<Item = &Level> {
        self.dmm_undisplayed.iter().map(|(_, level)| &self.levels[level])
    }

    /// Every part working at `worst` or better: best price first, then in allocation order.
    pub fn parts<'a>(
        &'a self,
        store: &'a OrderStore,
        worst: Rank,
    ) -> impl Iterator<Item = PartSlot> + 'a {
        (self.levels().take_while(move |level| level.rank >= worst))
            .flat_map(|level| &level.lanes)
            .flat_map(|lane| store.queue_from(lane.front))
    }

    #[inline]
    pub fn best(&self) -> Rank {
        self.displayed.best().max(self.undisplayed.best())
    }

    /// The best price at which anything is displayed, odd lots included.
    pub fn best_shown(&self) -> Rank {
        self.displayed.best()
    }

    /// The best level strictly behind `rank`.
    #[inline]
    pub fn behind(&self, rank: Rank) -> Option<(Rank, LevelSlot)> {
        self.displayed.behind(rank).max(self.undisplayed.behind(rank))
    }

    pub fn at(&self, rank: Rank) -> Option<LevelSlot> {
        self.displayed.get(rank).or_else(|| self.undisplayed.get(rank))
    }

    /// The level at `rank`, which is made if there is none. A new one is in no index yet.
    #[inline(always)]
    fn open(&mut self, rank: Rank) -> LevelSlot {
        match self.level_cache[cache_slot(rank)] {
            Some(level) if self.levels[level].rank == rank => level,
            _ => self.search_or_open(rank),
        }
    }

    fn search_or_open(&mut self, rank: Rank) -> LevelSlot {
        let level = self.at(rank).unwrap_or_else(|| self.levels.insert(Level::new(rank)));
        *self.level_cache[cache_slot(rank)].insert(level)
    }

    /// Lets go of a level that is in no index any more.
    fn release(&mut self, level: LevelSlot) {
        debug_assert!(self.levels[level].is_empty() && self.levels[level].setter.is_none());
        self.level_cache[cache_slot(self.levels[level].rank)] = None;
        self.levels.release(level);
    }

    /// Puts a part at the back at its working price, and shows it at its display price.
    #[inline(always)]
    pub fn insert(&mut self, store: &mut OrderStore, slot: PartSlot) {
        let part = &mut store[slot];
        let at = self.open(part.working);
        part.level = at;
        if part.is_displayed_where_it_works() {
            self.show(at, part);
        } else {
            self.insert_unseen(store, slot);
        }
        self.levels[at].join(store, slot);
    }

    /// For a part that works at a price where it is not displayed.
    #[inline(never)]
    fn insert_unseen(&mut self, store: &OrderStore, slot: PartSlot) {
        let part = &store[slot];
        let level = &mut self.levels[part.level];
        if level.is_empty() {
            self.undisplayed.insert(level.rank, part.level);
        }
        if part.step() == Step::MplMinimum {
            level.by_minimum.insert((store.order_of(slot).mts(), part.stamp, slot));
        }
        if part.by_dmm {
            level.dmm_unseen_parts += 1;
            if level.dmm_unseen_parts == 1 {
                self.dmm_undisplayed.insert(level.rank, part.level);
            }
        }
        if part.display != Rank::NONE {
            let shown_on = self.open(part.display);
            self.show(shown_on, part);
        }
    }

    #[inline(always)]
    fn show(&mut self, at: LevelSlot, part: &Part) {
        let level = &mut self.levels[at];
        if level.shown.is_zero() {
            if !level.lanes.is_empty() {
                self.undisplayed.remove(level.rank);
            }
            self.displayed.insert(level.rank, at);
        }
        if part.by_dmm {
            if level.dmm_shown.is_zero() {
                self.dmm_displayed.insert(level.rank, at);
            }
            level.dmm_shown += part.qty;
        }
        level.shown += part.qty;
        if part.pegged {
            level.shown_pegged += part.qty;
        }
        self.best_changed = self.best_changed.max(part.display);
        if part.display > self.quote {
            self.requote();
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, store: &mut OrderStore, slot: PartSlot) {
        let level = &mut self.levels[store[slot].level];
        debug_assert!(level.rank == store[slot].working, "a part knows its level");
        level.leave(store, slot);
        level.setter.take_if(|setter| *setter == slot);
        let part = &store[slot];
        if !part.is_displayed_where_it_works() {
            self.remove_unseen(store, slot);
        }
        self.unshow(part, part.qty);
    }

    #[inline(never)]
    fn remove_unseen(&mut self, store: &OrderStore, slot: PartSlot) {
        let part = &store[slot];
        let level = &mut self.levels[part.level];
        if part.step() == Step::MplMinimum {
            level.by_minimum.remove(&(store.order_of(slot).mts(), part.stamp, slot));
        }
        if part.by_dmm {
            level.dmm_unseen_parts -= 1;
            if level.dmm_unseen_parts == 0 {
                self.dmm_undisplayed.remove(level.rank);
            }
        }
        if level.is_empty() {
            self.undisplayed.remove(level.rank);
            self.release(part.level);
        }
    }

    /// Takes some, but not all, of a part's shares. It keeps its place.
    #[inline]
    pub fn shrink(&mut self, part: &mut Part, by: Qty) {
        debug_assert!(by < part.qty);
        self.unshow(part, by);
        self.levels[part.level].shrink(part, by);
        part.qty -= by;
    }

    /// Stops displaying `qty` of a part's shares.
    #[inline(always)]
    fn unshow(&mut self, part: &Part, qty: Qty) {
        if part.display == Rank::NONE {
            return;
        }
        let at = if part.display == part.working { part.level } else { self.open(part.display) };
        self.best_changed = self.best_changed.max(part.display);
        let level = &mut self.levels[at];
        level.shown -= qty;
        if part.pegged {
            level.shown_pegged -= qty;
        }
        if part.by_dmm {
            level.dmm_shown -= qty;
            if level.dmm_shown.is_zero() {
                self.dmm_displayed.remove(level.rank);
            }
        }
        // A price that still shows a round lot is the quote, or behind it.
        if level.shown >= self.lot {
            return;
        }
        if level.shown.is_zero() {
            self.displayed.remove(level.rank);
            match level.lanes.is_empty() {
                true => self.release(at),
                false => self.undisplayed.insert(level.rank, at),
            }
        }
        if part.display >= self.quote {
            self.requote();
        }
    }

    pub fn clear_setters(&mut self) {
        for (_, level) in self.displayed.iter() {
            self.levels[level].setter = None;
        }
    }
}

impl Index<LevelSlot> for Ladder {
    type Output = Level;
    fn index(&self, level: LevelSlot) -> &Level {
        &self.levels[level]
    }
}

impl IndexMut<LevelSlot> for Ladder {
    fn index_mut(&mut self, level: LevelSlot) -> &mut Level {
        &mut self.levels[level]
    }
}
