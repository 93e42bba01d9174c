//! A recorded symbol's round lot, which depends on the date and on its price.

use jiff::civil::{Date, date};
use rustc_hash::FxHashMap;

use super::recording::{QuoteSizes, RecordedDay};
use crate::feed::Stock;
use crate::market::{Price, Qty, Ticker};

/// From this day a round lot depends on the price (17 CFR 242.600(b)(93)), and the tape's quote sizes
/// are in shares.
pub const LOTS_BY_PRICE_FROM: Date = date(2025, 11, 3);

/// The highest price in dollars at which each round lot applies. Above the last, it is one share.
const TIERS: [(i64, u64); 3] = [(250, 100), (1_000, 40), (10_000, 10)];

/// The round lots in the symbol lists that were given with the data.
#[derive(Default)]
pub struct ListedLots {
    before: FxHashMap<Ticker, Qty>,
    since: FxHashMap<Ticker, Qty>,
}

impl ListedLots {
    /// Says which days the list is for. It has no date, but no round lot was 40 before the change.
    pub fn add(&mut self, stocks: &[Stock]) -> String {
        let (lots, days) = match stocks.iter().any(|stock| stock.lot == Qty::new(40)) {
            true => (&mut self.since, "from"),
            false => (&mut self.before, "before"),
        };
        lots.extend(stocks.iter().map(|stock| (stock.ticker, stock.lot)));
        format!("days {days} {LOTS_BY_PRICE_FROM}")
    }

    /// Gives each day its round lot. They are in date order.
    ///
    /// The rule goes by the average close of March or September, which the data may not have, so we go
    /// by the first price that it does have in each half year. A stock near $250 then keeps one lot.
    pub fn assign(&self, days: &mut [RecordedDay]) {
        let mut prices: FxHashMap<(Ticker, Option<i32>), Price> = FxHashMap::default();
        let mut last_lots: FxHashMap<Ticker, Qty> = FxHashMap::default();
        for day in days {
            let period = half_year(day.date);
            let first = day.parts.iter().filter_map(|part| part.first_price).min();
            let price = match first {
                Some((.., price)) => Some(*prices.entry((day.ticker, period)).or_insert(price)),
                None => prices.get(&(day.ticker, period)).copied(),
            };
            let by_price = price.map_or(Qty::LOT, lot_at);
            day.lot = match period {
                Some(_) => self.since.get(&day.ticker).copied().unwrap_or(by_price),
                // Exchanges then chose a smaller lot for only a few stocks, such as BRK.A.
                None => (self.before.get(&day.ticker).copied())
                    .unwrap_or(if by_price == Qty::new(1) { by_price } else { Qty::LOT }),
            };
            day.has_new_lot =
                last_lots.insert(day.ticker, day.lot).is_some_and(|last| last != day.lot);
            for part in day.parts.iter_mut().filter(|part| part.sizes == QuoteSizes::Lots) {
                part.size_unit = day.lot.get();
            }
        }
    }
}

/// Round lots are set anew in May and in November. `None` before they went by price.
fn half_year(day: Date) -> Option<i32> {
    (day >= LOTS_BY_PRICE_FROM)
        .then(|| (i32::from(day.year()) * 12 + i32::from(day.month()) - 5) / 6)
}

fn lot_at(price: Price) -> Qty {
    let tier = TIERS.iter().find(|(most, _)| price.micros() <= most * Price::ONE_DOLLAR.micros());
    Qty::new(tier.map_or(1, |&(_, lot)| lot))
}
