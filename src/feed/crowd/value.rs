//! What the crowd thinks a stock is worth: a random walk with moods and, on some days, news.

use std::ops::Range;
use std::time::Duration;

use super::dice::Dice;
use crate::market::{Bands, Price, Side, Time};

/// Moves are in parts per million of the price.
const MILLION: i64 = 1_000_000;
const HALF_SPREAD: i64 = 250;
/// A slide goes past ten percent in under twenty minutes.
const SLIDE: i64 = -115_000;
const SLIDE_A_SECOND: i64 = -110;
const LOWEST: Price = Price::from_cents(1);
const HIGHEST: Price = Price::from_cents(500_000_000);

/// `price` moved by so many parts per million.
pub fn moved(price: Price, ppm: i64) -> Price {
    let change = i128::from(price.micros()) * i128::from(ppm) / i128::from(MILLION);
    Price::from_micros(price.micros() + change as i64).clamp(LOWEST, HIGHEST)
}

/// The tick that is `ticks` less aggressive than `price` for `side`.
pub fn behind(price: Price, side: Side, ticks: u64) -> Price {
    let distance = Price::from_micros(price.tick().micros() * ticks as i64);
    price.ahead_by(distance, side.contra()).round_behind(side).max(Price::MIN)
}

/// A day's surprise. It follows from the seed, the date and the ticker, so a restart keeps it.
#[derive(Clone)]
pub enum News {
    None,
    /// Trading stops for an announcement that moves the price by `jump`.
    Halt {
        during: Range<Time>,
        jump: i64,
    },
    /// The price slides into a Short Sale Period.
    Slide {
        from: Time,
    },
}

impl News {
    pub fn of_the_day(dice: &mut Dice) -> News {
        let from = Time::hms(10, 35, 0) + Duration::from_secs(dice.between(0, 4 * 3600));
        match dice.between(1, 14) {
            1 => {
                let until = from + Duration::from_secs(dice.between(120, 300));
                let jump = dice.between(15_000, 45_000) as i64 * dice.side(60).sign();
                News::Halt { during: from..until, jump }
            }
            2 => News::Slide { from },
            _ => News::None,
        }
    }
}

pub struct FairValue {
    pub price: Price,
    pub news: News,
    /// From -20 to 20: by how many points buyers outnumber sellers just now.
    mood: i64,
    /// The largest step at one turn.
    jitter: i64,
}

impl FairValue {
    pub fn new(price: Price, news: News, dice: &mut Dice) -> FairValue {
        // Cheap stocks move more, for their price.
        let least = if price < Price::from_cents(25_00) { 90 } else { 50 };
        FairValue { price, news, mood: 0, jitter: dice.between(least, least + 30) as i64 }
    }

    pub fn wander(&mut self, now: Time, elapsed: Duration, prior_close: Price, dice: &mut Dice) {
        if dice.one_in(240) {
            self.mood = dice.around_zero(20);
        }
        let mut step = dice.around_zero(self.jitter) + self.mood / 5;
        if let News::Slide { from } = self.news
            && now >= from
        {
            self.mood = -20;
            step += SLIDE_A_SECOND * elapsed.as_millis().min(60_000) as i64 / 1000;
            if self.price <= moved(prior_close, SLIDE) {
                self.news = News::None;
            }
        }
        self.price = moved(self.price, step);
    }

    /// A trade far from the crowd's price changes its mind, so a large order moves the market.
    pub fn heed(&mut self, sale: Price) {
        if sale.distance(self.price).micros()
            > 2 * self.half_spread().micros() + sale.tick().micros()
        {
            let gap = sale.micros() - self.price.micros();
            self.price = moved(Price::from_micros(self.price.micros() + gap / 3), 0);
        }
    }

    /// Keeps the crowd's quotes off the Price Bands.
    pub fn stay_within(&mut self, bands: Bands) {
        self.price = self.price.min(moved(bands.upper, -4_000)).max(moved(bands.lower, 4_000));
    }

    pub fn buy_chance(&self) -> u64 {
        (50 + self.mood / 2) as u64
    }

    fn half_spread(&self) -> Price {
        let least = self.price.tick().micros() / 5;
        Price::from_micros((self.price.micros() / (MILLION / HALF_SPREAD)).max(least))
    }

    /// The ticks from the middle of the market to its edge, at least one.
    pub fn reach(&self) -> u64 {
        (self.half_spread().micros() / self.price.tick().micros()) as u64 + 1
    }

    /// The best price that the crowd is glad to show on `side`.
    pub fn quote(&self, side: Side) -> Price {
        behind(self.price.ahead_by(self.half_spread(), side.contra()), side, 0)
    }

    /// Whether an order resting at `price` gives money away.
    pub fn is_generous(&self, side: Side, price: Price) -> bool {
        let margin = Price::from_micros(self.half_spread().micros() / 3);
        side.betters(price, self.price.ahead_by(margin, side.contra()))
    }
}
