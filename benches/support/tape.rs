//! The plain tape: 48% passive adds near the touch, 44% cancels of live orders and 8% IOCs.

use floorpost::internals::market::Side;

use super::bare::Bare;

pub const COMMANDS: usize = 2_000_000;
/// Bids rest below this price in cents and offers above it.
pub const CENTRE: i64 = 10_000;
pub const DEEPEST: i64 = 50;

/// An order's id is its place on the tape.
#[derive(Clone, Copy)]
pub enum Op {
    Add { id: u32, side: Side, cents: i64, shares: u32 },
    Ioc { id: u32, side: Side, cents: i64, shares: u32 },
    Cancel { id: u32 },
}

pub struct Tape {
    /// Adds that fill the book before the stopwatch starts.
    pub resting: Vec<Op>,
    pub timed: Vec<Op>,
}

/// The ids of open orders, from which one can be drawn at random.
#[derive(Default)]
pub struct Live {
    ids: Vec<u32>,
    places: std::collections::HashMap<u32, usize>,
}

impl Live {
    pub fn insert(&mut self, id: u32) {
        self.places.insert(id, self.ids.len());
        self.ids.push(id);
    }

    pub fn remove(&mut self, id: u32) {
        if let Some(place) = self.places.remove(&id) {
            self.ids.swap_remove(place);
            self.ids.get(place).map(|&moved| self.places.insert(moved, place));
        }
    }

    /// Rolls the tape's mix. An add and a cancel change places when the book has strayed a tenth
    /// from `depth` orders, or it would drift without bound.
    pub fn roll(&self, rng: &mut fastrand::Rng, depth: usize) -> Roll {
        match rng.u8(..100) {
            92.. => Roll::Ioc,
            roll if self.ids.len() * 10 <= depth * 9
                || roll < 48 && self.ids.len() * 10 < depth * 11 =>
            {
                Roll::Add
            }
            _ => Roll::Cancel(self.ids[rng.usize(..self.ids.len())]),
        }
    }
}

pub enum Roll {
    Add,
    Cancel(u32),
    Ioc,
}

pub fn side(rng: &mut fastrand::Rng) -> Side {
    if rng.bool() { Side::Buy } else { Side::Sell }
}

/// Ticks from the centre: half of them within ten, and a tail to fifty.
pub fn ticks_away(rng: &mut fastrand::Rng) -> i64 {
    let furthest = rng.i64(1..=DEEPEST);
    rng.i64(1..=furthest)
}

impl Tape {
    pub fn new(depth: usize) -> Tape {
        let (mut rng, mut live) = (fastrand::Rng::with_seed(7), Live::default());
        let mut book = Bare::new(depth + COMMANDS);
        let mut ops = Vec::with_capacity(depth + COMMANDS);
        for id in 0..(depth + COMMANDS) as u32 {
            let side = side(&mut rng);
            let roll = if ops.len() < depth { Roll::Add } else { live.roll(&mut rng, depth) };
            let op = match (roll, book.top(side.contra())) {
                (Roll::Cancel(id), _) => {
                    live.remove(id);
                    Op::Cancel { id }
                }
                // matchcore trades through a limit, so an IOC is held to the shares inside its own.
                (Roll::Ioc, Some((best, inside))) => Op::Ioc {
                    id,
                    side,
                    cents: best + side.sign(),
                    shares: (rng.u64(1..=4) * 100).min(inside) as u32,
                },
                _ => {
                    live.insert(id);
                    Op::Add {
                        id,
                        side,
                        cents: CENTRE - side.sign() * ticks_away(&mut rng),
                        shares: rng.u32(1..=9) * 100,
                    }
                }
            };
            book.apply(&op, |filled| live.remove(filled));
            ops.push(op);
        }
        Tape { timed: ops.split_off(depth), resting: ops }
    }

    /// Both halves in another engine's terms.
    pub fn converted<T>(&self, mut convert: impl FnMut(&Op) -> T) -> (Vec<T>, Vec<T>) {
        (self.resting.iter().map(&mut convert).collect(), self.timed.iter().map(convert).collect())
    }
}
