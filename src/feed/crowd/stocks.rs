//! The invented symbols, and prices for symbols that come without one.

use super::CrowdStock;
use super::dice::Dice;
use super::profile::Profile;
use crate::feed::Stock;
use crate::market::{Price, Status, Tier};

/// On a new floor this one has already fallen ten percent.
const FALLEN: &str = "BOLT";

const INVENTED: [(&str, Price, Tier); 6] = [
    ("ACME", Price::from_cents(4_200), Tier::One),
    (FALLEN, Price::from_cents(1_994), Tier::Two),
    ("CRUX", Price::from_cents(11_740), Tier::One),
    ("DUNE", Price::from_cents(835), Tier::Two),
    ("EMBR", Price::from_micros(742_500), Tier::Two),
    ("FJRD", Price::from_cents(28_650), Tier::One),
];

/// The symbols of the floor that needs no set-up. Spreads go with prices, from one tick to about eight.
pub fn invented_stocks() -> Vec<Stock> {
    let stock = |(ticker, close, tier): (&str, Price, Tier)| {
        let plain = Stock::new(ticker.parse().ok()?);
        Some(Stock { prior_close: Some(close), tier: Some(tier), ..plain })
    };
    INVENTED.into_iter().filter_map(stock).collect()
}

/// The stock with a prior close, made up from its ticker if it has none.
pub fn priced(stock: &Stock) -> Stock {
    let invent = || {
        let cents = 500 + Dice::new(0).fork(stock.ticker.as_str()).mostly_small(20_000);
        Price::from_cents(cents as i64)
    };
    Stock { prior_close: Some(stock.prior_close.unwrap_or_else(invent)), ..*stock }
}

/// How much the stock's worth has changed since the last close, as a fraction. It is always inside the
/// auction collar, unless the symbol begins open and so has no auction.
pub fn overnight(stock: &CrowdStock, profile: &Profile, status: Status, dice: &mut Dice) -> f64 {
    match status {
        Status::Open if stock.stock.ticker.as_str() == FALLEN => -0.106,
        _ => (profile.volatility / 2.0 * dice.normal()).clamp(-0.045, 0.045),
    }
}
