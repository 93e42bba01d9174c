//! What a stock is worth, and how far buying and selling have pushed its price from that.
//!
//! These are the crowd's opinions, not money, so they are floats, in millionths of a dollar. They
//! become exact prices only in an order.

use super::profile::Profile;
use crate::market::{Price, Side};

const LOWEST: f64 = 1e4;
const HIGHEST: f64 = 9e11;
/// Pressure falls to a third in about this many seconds.
const PRESSURE_SECONDS: f64 = 40.0;
/// An auction gathers so much interest that shares push its price only this fraction as far.
const AUCTION_PRESSURE: f64 = 1.0 / 3.0;

/// The price that is nearest to `opinion` without being more aggressive for `side`.
pub fn on_tick(opinion: f64, side: Side) -> Price {
    let price = Price::from_micros(opinion.min(HIGHEST) as i64).max(Price::MIN);
    price.round_behind(side).max(Price::MIN)
}

/// How far net buying moves the price, as a logarithm. Selling is its mirror image.
///
/// In a $42 stock with 300 shares at the best price and a spread of 2.6 cents, 300 shares move the price
/// by half a cent, 30,000 by 20 cents and 300,000 by about a dollar. Half of that dollar lasts.
#[derive(Clone, Copy)]
pub struct Impact {
    /// What lasts is in proportion to the shares. Were it concave, buying in small pieces and selling in
    /// one would make money.
    lasting: f64,
    /// What decays starts at this slope, and past `knee` shares grows as their square root.
    slope: f64,
    knee: f64,
}

impl Impact {
    fn new(profile: &Profile, worth: f64) -> Impact {
        let depth = profile.depth.get() as f64;
        Impact {
            lasting: 1.2 * profile.volatility / profile.volume(),
            slope: 0.2 * profile.spread.micros() as f64 / worth / depth,
            knee: 8.0 * depth,
        }
    }

    fn decaying(self, shares: f64) -> f64 {
        self.slope * shares / (1.0 + shares.abs() / self.knee).sqrt()
    }

    pub fn of(self, shares: f64) -> f64 {
        self.lasting * shares + self.decaying(shares)
    }

    pub fn in_auction(self) -> Impact {
        Impact { slope: self.slope * AUCTION_PRESSURE, ..self }
    }

    /// The shares that move the price this far.
    pub fn shares_for(self, distance: f64) -> f64 {
        let (mut few, mut many) = (0.0, distance / self.lasting);
        for _ in 0..24 {
            let shares = (few + many) / 2.0;
            *(if self.of(shares) < distance { &mut few } else { &mut many }) = shares;
        }
        few
    }
}

#[derive(Clone, Copy)]
pub struct Value {
    worth: f64,
    /// Recent net buying, in shares.
    pressure: f64,
    pub impact: Impact,
}

impl Value {
    pub fn new(worth: f64, profile: &Profile) -> Value {
        let worth = worth.clamp(LOWEST, HIGHEST);
        Value { worth, pressure: 0.0, impact: Impact::new(profile, worth) }
    }

    pub fn worth(&self) -> f64 {
        self.worth
    }

    /// The price that the crowd trades around: the worth, pushed by recent buying or selling.
    pub fn centre(&self) -> f64 {
        self.worth * libm::exp(self.impact.decaying(self.pressure))
    }

    /// The mean price that these shares would fetch if they were sold off slowly.
    pub fn when_sold(&self, held: f64) -> f64 {
        (self.worth * libm::exp(-self.impact.lasting * held / 2.0)).clamp(LOWEST, HIGHEST)
    }

    /// Changes the worth by a fraction of itself. Rises and falls of one size then cancel on average,
    /// so that neither holding nor staying short has an edge.
    pub fn change(&mut self, fraction: f64) {
        self.worth = (self.worth * (1.0 + fraction)).clamp(LOWEST, HIGHEST);
    }

    /// Takes in shares that were bought, or sold if negative.
    pub fn absorb(&mut self, shares: f64) {
        self.pressure += shares;
        self.change(libm::expm1(self.impact.lasting * shares));
    }

    pub fn decay(&mut self, seconds: f64) {
        self.pressure /= 1.0 + seconds / PRESSURE_SECONDS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Qty;

    #[test]
    fn impact_is_concave_in_size_and_partly_decays() {
        let price = Price::from_cents(42_00);
        let profile = Profile::usual_at(price, Qty::LOT);
        let cents = |shares: f64, seconds: u32| {
            let mut value = Value::new(price.micros() as f64, &profile);
            value.absorb(shares);
            (0..seconds).for_each(|_| value.decay(1.0));
            (value.centre() - price.micros() as f64) / 1e4
        };
        let [small, large, huge] = [300.0, 30_000.0, 300_000.0].map(|shares| cents(shares, 0));
        assert!(
            small > 0.0 && large < 50.0 * small && huge < 6.0 * large,
            "{small} {large} {huge}"
        );
        assert!((0.2..0.7).contains(&(cents(300_000.0, 900) / huge)), "{}", cents(300_000.0, 900));
        assert!((cents(-30_000.0, 0) + large).abs() < large / 100.0);
    }
}
