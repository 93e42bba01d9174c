//! One side of a book: its levels in price order.
//!
//! Parts that wait sit on a level of their own at [`Rank::NONE`], which no sweep reaches.

use std::ops::{Index, IndexMut};

use super::level::Level;
use super::order::{Part, PartSlot};
use super::rank::Rank;
use super::slab::{Slab, Slot};
use super::store::Store;
use crate::market::Qty;

pub type LevelSlot = Slot<Level>;

const SHORTCUTS: usize = 128;

pub struct Ladder {
    /// Best last, so that the levels which come and go most shift the fewest others.
    rungs: Vec<(Rank, LevelSlot)>,
    levels: Slab<Level>,
    /// Levels lately used, by a hash of their price, which spares most orders the search.
    shortcuts: [Option<LevelSlot>; SHORTCUTS],
    /// The best price at which displayed shares have changed since this was last cleared.
    pub disturbed: Rank,
    /// Our best quote on this side, for when the symbol is trading.
    pub quote: Rank,
    lot: Qty,
}

/// Dropping the four low bits leaves a cent an odd stride, so that neighbouring cents never collide.
fn shortcut(rank: Rank) -> usize {
    (rank.price().micros() as usize >> 4) % SHORTCUTS
}

impl Ladder {
    pub fn new(lot: Qty) -> Ladder {
        Ladder {
            rungs: Vec::new(),
            levels: Slab::default(),
            shortcuts: [None; SHORTCUTS],
            disturbed: Rank::NONE,
            quote: Rank::NONE,
            lot,
        }
    }

    /// Rule 7.36(b)(3): the best price at which `shares`, added from the top, make a round lot,
    /// and their sum there.
    #[inline(always)]
    pub fn quote_of(&self, shares: impl Fn(&Level) -> Qty) -> (Rank, Qty) {
        let mut sum = Qty::ZERO;
        for level in self.levels() {
            sum += shares(level);
            if sum >= self.lot {
                return (level.rank, sum);
            }
        }
        (Rank::NONE, Qty::ZERO)
    }

    #[inline(never)]
    fn requote(&mut self) {
        self.quote = self.quote_of(|level| level.shown).0;
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = &Level> {
        self.rungs.iter().rev().map(|&(_, level)| &self.levels[level])
    }

    /// Every part working at `worst` or better: best price first, then in allocation order.
    pub fn parts<'a>(
        &'a self,
        store: &'a Store,
        worst: Rank,
    ) -> impl Iterator<Item = PartSlot> + 'a {
        (self.levels().take_while(move |level| level.rank >= worst))
            .flat_map(|level| &level.lanes)
            .flat_map(|lane| store.queue_from(lane.front))
    }

    pub fn best(&self) -> Rank {
        self.rungs.last().map_or(Rank::NONE, |&(rank, _)| rank)
    }

    /// The best price at which anything is displayed, odd lots included.
    pub fn best_shown(&self) -> Rank {
        self.levels().find(|level| !level.shown.is_zero()).map_or(Rank::NONE, |level| level.rank)
    }

    /// The best level strictly behind `rank`.
    pub fn behind(&self, rank: Rank) -> Option<(Rank, LevelSlot)> {
        match self.rungs.last() {
            Some(&best) if best.0 < rank => Some(best),
            _ => self.rungs[..self.position(rank)].last().copied(),
        }
    }

    pub fn at(&self, rank: Rank) -> Option<LevelSlot> {
        self.rungs.get(self.position(rank)).filter(|rung| rung.0 == rank).map(|rung| rung.1)
    }

    #[inline]
    fn position(&self, rank: Rank) -> usize {
        self.rungs.partition_point(|rung| rung.0 < rank)
    }

    #[inline(always)]
    fn open(&mut self, rank: Rank) -> LevelSlot {
        match self.shortcuts[shortcut(rank)] {
            Some(level) if self.levels[level].rank == rank => level,
            _ => self.search_or_open(rank),
        }
    }

    fn search_or_open(&mut self, rank: Rank) -> LevelSlot {
        let at = self.position(rank);
        let level = match self.rungs.get(at) {
            Some(&(found, level)) if found == rank => level,
            _ => {
                let level = self.levels.insert(Level::new(rank));
                self.rungs.insert(at, (rank, level));
                level
            }
        };
        *self.shortcuts[shortcut(rank)].insert(level)
    }

    fn close(&mut self, level: LevelSlot) {
        let rank = self.levels[level].rank;
        self.rungs.remove(self.position(rank));
        self.shortcuts[shortcut(rank)] = None;
        self.levels.release(level);
    }

    /// Puts a part at the back at its working price, and shows it at its display price.
    #[inline(always)]
    pub fn insert(&mut self, store: &mut Store, slot: PartSlot) {
        let part = &mut store[slot];
        let (at, display) = (self.open(part.working), part.display);
        part.level = at;
        if display != Rank::NONE {
            let shown_on = if display == part.working { at } else { self.search_or_open(display) };
            self.levels[shown_on].show(part, part.qty);
            self.disturbed = self.disturbed.max(display);
            if display > self.quote {
                self.requote();
            }
        }
        self.levels[at].join(store, slot);
    }

    #[inline(always)]
    pub fn remove(&mut self, store: &mut Store, slot: PartSlot) {
        let part = &store[slot];
        let at = part.level;
        self.unshow(part, part.qty);
        let level = &mut self.levels[at];
        level.leave(store, slot);
        level.setter.take_if(|setter| *setter == slot);
        if level.is_empty() {
            self.close(at);
        }
    }

    /// Takes some, but not all, of a part's shares. It keeps its place.
    #[inline]
    pub fn shrink(&mut self, part: &mut Part, by: Qty) {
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
        let shown_on = if part.display == part.working {
            part.level
        } else {
            self.search_or_open(part.display)
        };
        self.disturbed = self.disturbed.max(part.display);
        let level = &mut self.levels[shown_on];
        level.unshow(part, qty);
        // A price that still shows a round lot is the quote, or behind it.
        if level.shown < self.lot {
            if level.is_empty() {
                self.close(shown_on);
            }
            if part.display >= self.quote {
                self.requote();
            }
        }
    }

    pub fn clear_setters(&mut self) {
        for &(_, level) in &self.rungs {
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
