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

    pub fn one_in(&mut self, times: u64) -> bool {
        self.0.u64(..times) == 0
    }

    /// From 0 up to 1.
    pub fn fraction(&mut self) -> f64 {
        self.0.f64()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }

    /// How many times something happens in a turn, when `expected` is its mean. A turn's work is bounded.
    pub fn times(&mut self, expected: f64) -> u64 {
        (expected + self.fraction()).min(4.0) as u64
    }

    /// A standard normal number, by the Box-Muller method. `libm` gives the same on every machine.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.fraction())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.fraction())
    }

    /// A factor with a mean of 1, whose logarithm is normal with this standard deviation.
    pub fn factor(&mut self, deviation: f64) -> f64 {
        libm::exp(deviation * (self.normal() - deviation / 2.0))
    }

    /// From zero to `most`, most often small.
    pub fn mostly_small(&mut self, most: u64) -> u64 {
        self.between(0, most).min(self.between(0, most))
    }

    pub fn side(&mut self) -> Side {
        self.one_of(Side::BOTH)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.0.u64(..items.len() as u64) as usize])
    }

    pub fn one_of<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.0.u64(..N as u64) as usize]
    }
}
