//! One side of a book: its levels in price order.
//!
//! Parts that wait sit on a level of their own at [`Rank::NONE`], which no sweep reaches.

use std::ops::{Index, IndexMut};

use super::level::Level;
use super::order::{Part, PartSlot, Store};
use super::rank::Rank;
use super::slab::{Slab, Slot};
use crate::market::Qty;

pub type LevelSlot = Slot<Level>;

#[derive(Default)]
pub struct Ladder {
    /// Best last, so that the levels which come and go most shift the fewest others.
    rungs: Vec<(Rank, LevelSlot)>,
    levels: Slab<Level>,
}

impl Ladder {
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

    #[inline]
    fn open(&mut self, rank: Rank) -> LevelSlot {
        let at = self.position(rank);
        match self.rungs.get(at) {
            Some(&(found, level)) if found == rank => level,
            _ => {
                let level = self.levels.insert(Level::new(rank));
                self.rungs.insert(at, (rank, level));
                level
            }
        }
    }

    #[inline]
    fn close_if_empty(&mut self, level: LevelSlot) {
        if self.levels[level].is_empty() {
            self.rungs.remove(self.position(self.levels[level].rank));
            self.levels.release(level);
        }
    }

    /// Puts a part at the back at its working price, and shows it at its display price.
    #[inline]
    pub fn insert(&mut self, parts: &mut Slab<Part>, slot: PartSlot) {
        let level = self.open(parts[slot].working);
        parts[slot].level = level;
        self.levels[level].join(parts, slot);
        let part = &parts[slot];
        if part.display != Rank::NONE {
            let shown_on =
                if part.display == part.working { level } else { self.open(part.display) };
            let shown_on = &mut self.levels[shown_on];
            shown_on.shown += part.qty;
            if part.pegged {
                shown_on.shown_pegged += part.qty;
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, parts: &mut Slab<Part>, slot: PartSlot) {
        let part = &parts[slot];
        let level = part.level;
        self.unshow(part, part.qty);
        self.levels[level].leave(parts, slot);
        self.levels[level].setter.take_if(|setter| *setter == slot);
        self.close_if_empty(level);
    }

    /// Takes some, but not all, of a part's shares. It keeps its place.
    pub fn shrink(&mut self, part: &mut Part, by: Qty) {
        self.unshow(part, by);
        self.levels[part.level].shrink(part, by);
        part.qty -= by;
    }

    #[inline]
    fn unshow(&mut self, part: &Part, qty: Qty) {
        let shown_on = match part.display {
            Rank::NONE => None,
            display if display == part.working => Some(part.level),
            display => self.at(display),
        };
        let Some(shown_on) = shown_on else { return };
        let level = &mut self.levels[shown_on];
        level.shown -= qty;
        if part.pegged {
            level.shown_pegged -= qty;
        }
        if shown_on != part.level {
            self.close_if_empty(shown_on);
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
