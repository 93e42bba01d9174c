//! The crowd's randomness, which depends on nothing but the seed.

use crate::market::Side;

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(fastrand::Rng::with_seed(seed))
    }

    /// Other dice, which are the same for the same name however often the others are thrown.
    pub fn fork(&self, name: &str) -> Dice {
        let mix = |seed: u64, byte: u8| fastrand::Rng::with_seed(seed ^ u64::from(byte)).u64(..);
        Dice::new(name.bytes().fold(self.0.get_seed(), mix))
    }

    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        self.0.u64(low..=high)
    }

    pub fn percent(&mut self, chance: u64) -> bool {
        self.0.u64(..100) < chance
    }

    pub fn one_in(&mut self, times: u64) -> bool {
        self.0.u64(..times) == 0
    }

    /// From `-reach` to `reach`, most often near zero.
    pub fn around_zero(&mut self, reach: i64) -> i64 {
        self.0.i64(0..=reach) - self.0.i64(0..=reach)
    }

    /// From zero to `most`, most often small.
    pub fn mostly_small(&mut self, most: u64) -> u64 {
        self.between(0, most).min(self.between(0, most))
    }

    /// Buy, `buy_chance` times in a hundred.
    pub fn side(&mut self, buy_chance: u64) -> Side {
        if self.percent(buy_chance) { Side::Buy } else { Side::Sell }
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.0.u64(..items.len() as u64) as usize])
    }

    pub fn one_of<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.0.u64(..N as u64) as usize]
    }
}
