//! A price-time book that checks nothing and reports nothing: the ceiling for any engine.

use floorpost::internals::market::Side;

use super::tape::{CENTRE, DEEPEST, Op};

const NONE: u32 = u32::MAX;
const LEVELS: usize = DEEPEST as usize + 3;

#[derive(Clone, Copy, Default)]
struct Resting {
    shares: u32,
    level: u32,
    prev: u32,
    next: u32,
}

#[derive(Clone, Copy)]
struct Level {
    front: u32,
    back: u32,
    shares: u64,
}

/// Orders are indexed by id, and each side's levels by their distance from the centre.
pub struct Bare {
    orders: Vec<Resting>,
    levels: [Level; 2 * LEVELS],
}

fn level_of(side: Side, cents: i64) -> usize {
    side as usize * LEVELS + (cents - CENTRE).unsigned_abs() as usize
}

impl Bare {
    pub fn new(ids: usize) -> Bare {
        Bare {
            orders: vec![Resting::default(); ids],
            levels: [Level { front: NONE, back: NONE, shares: 0 }; 2 * LEVELS],
        }
    }

    /// Returns the shares traded, and tells `filled` of each resting order that was used up.
    pub fn apply(&mut self, op: &Op, mut filled: impl FnMut(u32)) -> u64 {
        match *op {
            Op::Add { id, side, cents, shares } => self.add(id, level_of(side, cents), shares),
            Op::Cancel { id } => self.remove(id),
            Op::Ioc { side, cents, shares, .. } => {
                let mut left = shares;
                for level in level_of(side.contra(), CENTRE)..=level_of(side.contra(), cents) {
                    while left > 0 && self.levels[level].front != NONE {
                        let id = self.levels[level].front;
                        let traded = left.min(self.orders[id as usize].shares);
                        self.orders[id as usize].shares -= traded;
                        self.levels[level].shares -= u64::from(traded);
                        left -= traded;
                        if self.orders[id as usize].shares == 0 {
                            self.remove(id);
                            filled(id);
                        }
                    }
                }
                return (shares - left).into();
            }
        }
        0
    }

    /// The best price on a side, and the shares there and at the next tick.
    pub fn top(&self, side: Side) -> Option<(i64, u64)> {
        let levels = &self.levels[level_of(side, CENTRE)..][..LEVELS];
        let best = levels.iter().position(|level| level.shares > 0)?;
        Some((CENTRE - side.sign() * best as i64, levels[best].shares + levels[best + 1].shares))
    }

    fn add(&mut self, id: u32, at: usize, shares: u32) {
        let level = &mut self.levels[at];
        self.orders[id as usize] =
            Resting { shares, level: at as u32, prev: level.back, next: NONE };
        match level.back {
            NONE => level.front = id,
            back => self.orders[back as usize].next = id,
        }
        level.back = id;
        level.shares += u64::from(shares);
    }

    fn remove(&mut self, id: u32) {
        let Resting { shares, level, prev, next } = self.orders[id as usize];
        let level = &mut self.levels[level as usize];
        level.shares -= u64::from(shares);
        match prev {
            NONE => level.front = next,
            prev => self.orders[prev as usize].next = next,
        }
        match next {
            NONE => level.back = prev,
            next => self.orders[next as usize].prev = prev,
        }
    }
}
