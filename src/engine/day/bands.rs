//! Price Bands under the Limit Up-Limit Down plan (Rule 7.11).

use std::time::Duration;

use super::DayEditor;
use crate::market::{
    Bands, Event, Listing, Money, Price, Qty, Ring, Session, Side, Status, Tier, Time,
};

const WINDOW: Duration = Duration::from_secs(5 * 60);

/// The least time for which a reference price stands.
const STANDS_FOR: Duration = Duration::from_secs(30);

/// The price that the bands are set around, and the last five minutes' sales.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BandReference {
    pub price: Option<Price>,
    /// When the price was set, if the clock was running.
    pub since: Option<Time>,
    /// For each second with sales, the sum of their prices and their number.
    pub seconds: Ring<(Time, Money, u64)>,
    pub sum: Money,
    pub sales: u64,
    /// An alarm that is yet to be set. There is none between commands.
    pub next_review: Option<Time>,
}

impl BandReference {
    fn record(&mut self, price: Price, now: Time) {
        let one = price * Qty::new(1);
        match self.seconds.newest_mut().filter(|second| second.0 == now.whole_second()) {
            Some(second) => (second.1, second.2) = (second.1 + one, second.2 + 1),
            None => self.seconds.push((now.whole_second(), one, 1)),
        }
        (self.sum, self.sales) = (self.sum + one, self.sales + 1);
    }

    /// Drops old sales, and moves the price to their mean if that is 1% away and the price is free to move.
    ///
    /// With sales at 100 at 10:00:00 and at 103 at 10:00:10, the mean is 101.50 at once, but the price
    /// stays at 100 until 10:00:30. At 10:05:00 the first sale drops out, and it moves again, to 103.
    fn review(&mut self, clock: Option<Time>, in_limit_state: bool) {
        let now = clock.unwrap_or_default();
        while let Some(&(_, sum, sales)) =
            self.seconds.oldest().filter(|second| now - second.0 >= WINDOW)
        {
            self.seconds.forget(1);
            (self.sum, self.sales) = (self.sum - sum, self.sales.saturating_sub(sales));
        }
        let is_far = |price: Price| {
            let unmoved = (price * Qty::new(self.sales)).micros();
            (self.sum.micros() - unmoved).abs() * 100 >= unmoved
        };
        let stands_until = self.since.map(|since| since + STANDS_FOR).filter(|&until| now < until);
        let due_to_move = self.sales > 0 && self.price.is_none_or(is_far) && !in_limit_state;
        if due_to_move && stands_until.is_none() {
            (self.price, self.since) = (self.sum.per_share(Qty::new(self.sales)), clock);
        }
        let next_drop = self.seconds.oldest().map(|second| second.0 + WINDOW);
        self.next_review = clock.and(stands_until.filter(|_| due_to_move).or(next_drop));
    }
}

/// `class` is the price that chooses the distance: the prior close.
fn bands_around(price: Price, class: Price, tier: Tier, late: bool) -> Bands {
    let above_three = class > Price::from_cents(3_00);
    let width = match tier {
        Tier::One if above_three => price.percent(5),
        Tier::Two if above_three => price.percent(10),
        _ if class >= Price::from_cents(75) => price.percent(20),
        _ => price.percent(75).min(Price::from_cents(15)),
    };
    let width =
        if late && (tier == Tier::One || !above_three) { width.percent(200) } else { width };
    let band = |side| price.ahead_by(width, side).round_behind(side).clamp(Price::MIN, Price::MAX);
    Bands { lower: band(Side::Sell), upper: band(Side::Buy) }
}

impl DayEditor<'_> {
    pub fn set_bands(&mut self, bands: Bands) {
        self.book.day.bands = Some(bands);
        for side in Side::BOTH {
            self.book.reprice_from[side] = self.book.reprice_from[side].min(self.book.band(side));
        }
    }

    pub(super) fn follow_sale_with_bands(&mut self, price: Price) {
        if self.book.day.status == Status::Open && self.schedule.session == Session::Core {
            let before = self.book.day.reference.price;
            self.book.day.reference.record(price, self.schedule.clock.unwrap_or_default());
            self.review_reference();
            if self.book.day.reference.price != before {
                self.compute_bands();
            }
        }
    }

    /// For when time has passed, or a limit state has ended.
    pub fn review_bands(&mut self) {
        if self.book.day.status == Status::Open {
            self.review_reference();
            self.compute_bands();
        }
    }

    fn review_reference(&mut self) {
        let day = &mut self.book.day;
        day.reference.review(self.schedule.clock, day.limit_state.is_some());
    }

    fn compute_bands(&mut self) {
        let Listing { id: symbol, tier, prior_close, .. } = self.book.listing;
        let (Some(tier), Some(price)) = (tier, self.book.day.reference.price) else { return };
        let late = self.schedule.clock >= Some(self.schedule.bell.bands_double());
        let bands = bands_around(price, prior_close.unwrap_or(price), tier, late);
        if self.book.day.bands != Some(bands) {
            self.set_bands(bands);
            self.events.push(Event::Bands { symbol, bands });
        }
    }

    /// Bands that are computed here start afresh from the first sale after trading begins.
    pub fn forget_computed_bands(&mut self) {
        if self.book.listing.tier.is_some() {
            (self.book.day.bands, self.book.day.reference) = (None, BandReference::default());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bands(price: &str, tier: Tier, late: bool) -> String {
        let price = price.parse().unwrap();
        let Bands { lower, upper } = bands_around(price, price, tier, late);
        format!("{lower} {upper}")
    }

    #[test]
    fn the_width_goes_by_tier_price_and_time_of_day() {
        assert_eq!(bands("100", Tier::One, false), "95.00 105.00");
        assert_eq!(bands("100", Tier::One, true), "90.00 110.00");
        assert_eq!(bands("100", Tier::Two, true), "90.00 110.00");
        assert_eq!(bands("3", Tier::Two, false), "2.40 3.60");
        assert_eq!(bands("3", Tier::Two, true), "1.80 4.20");
        assert_eq!(bands("0.50", Tier::One, false), "0.35 0.65");
        assert_eq!(bands("0.10", Tier::One, false), "0.025 0.175");
        assert_eq!(bands("0.10", Tier::Two, true), "0.0001 0.25");
    }

    #[test]
    fn the_reference_moves_when_the_five_minute_mean_is_one_percent_away() {
        let mut reference = BandReference::default();
        let mut sale = |cents, minute| {
            let (before, now) = (reference.price, Time::hms(10, minute, 0));
            reference.record(Price::from_cents(cents), now);
            reference.review(Some(now), false);
            reference.price != before
        };
        assert!(sale(10_000, 0));
        assert!(!sale(10_150, 1));
        assert!(sale(10_150, 2));
        // At 101.00 now. Only this sale is left in the window.
        assert!(sale(9_999, 7));
        assert_eq!(reference.price, Some(Price::from_cents(9_999)));
    }
}
