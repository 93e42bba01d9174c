//! An exact price, and the ticks it may sit on (Rule 7.6).

use std::fmt;
use std::str::FromStr;

use super::Side;
use super::text::{self, BadText, stored_as_text};

/// Millionths of a dollar: fine enough for the midpoint of two sub-dollar ticks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Price(i64);

const DOLLAR: i64 = 1_000_000;
const CENT: i64 = 10_000;
const SUB_DOLLAR_TICK: i64 = 100;

impl Price {
    pub const ZERO: Price = Price(0);
    pub const ONE_DOLLAR: Price = Price(DOLLAR);
    /// The lowest tick.
    pub const MIN: Price = Price(SUB_DOLLAR_TICK);
    /// The highest price that is read from text, far enough below `i64::MAX` to scale by a percentage.
    pub const MAX: Price = Price(1_000_000_000 * DOLLAR);

    /// The highest limit that an order may have (Rule 7.6).
    pub const HIGHEST_LIMIT: Price = Price(1_000_000 * DOLLAR - DOLLAR / 100);

    pub const fn from_micros(micros: i64) -> Price {
        Price(micros)
    }

    pub const fn from_cents(cents: i64) -> Price {
        Price(cents * CENT)
    }

    pub const fn micros(self) -> i64 {
        self.0
    }

    /// $0.01 from $1.00 up, $0.0001 below.
    pub const fn tick(self) -> Price {
        Price(if self.0 >= DOLLAR { CENT } else { SUB_DOLLAR_TICK })
    }

    /// Whether anything could trade or be quoted here, on a tick or not.
    pub const fn is_valid(self) -> bool {
        Self::MIN.0 <= self.0 && self.0 <= Self::MAX.0
    }

    pub const fn is_on_tick(self) -> bool {
        self.0 > 0 && self.0 == self.floor_tick().0
    }

    pub const fn floor_tick(self) -> Price {
        // Two constant divisors compile to multiplications; one variable divisor would not.
        Price(self.0 - if self.0 >= DOLLAR { self.0 % CENT } else { self.0 % SUB_DOLLAR_TICK })
    }

    pub const fn ceil_tick(self) -> Price {
        Price(self.0 - 1).tick_up()
    }

    /// The next tick strictly above.
    pub const fn tick_up(self) -> Price {
        if self.0 < Self::MIN.0 { Self::MIN } else { Price(self.floor_tick().0 + self.tick().0) }
    }

    /// The next tick strictly below, if there is one.
    pub const fn tick_down(self) -> Option<Price> {
        if self.0 > Self::MIN.0 { Some(Price(self.0 - 1).floor_tick()) } else { None }
    }

    /// The next tick that is less aggressive for `side`: lower for a buy, higher for a sell.
    pub const fn tick_behind(self, side: Side) -> Option<Price> {
        match side {
            Side::Buy => self.tick_down(),
            Side::Sell => Some(self.tick_up()),
        }
    }

    /// This price if it is on a tick, otherwise the tick behind it for `side`.
    pub const fn round_behind(self, side: Side) -> Price {
        match side {
            Side::Buy => self.floor_tick(),
            Side::Sell => self.ceil_tick(),
        }
    }

    /// This price made more aggressive for `side` by `amount`, and never negative.
    pub fn ahead_by(self, amount: Price, side: Side) -> Price {
        Price((self.0 + amount.0 * side.sign()).max(0))
    }

    pub const fn midpoint(self, other: Price) -> Price {
        Price(i64::midpoint(self.0, other.0))
    }

    pub const fn distance(self, other: Price) -> Price {
        Price((self.0 - other.0).abs())
    }

    pub const fn percent(self, percent: i64) -> Price {
        Price(self.0 * percent / 100)
    }
}

impl fmt::Display for Price {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&text::millionths(self.0.into()))
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads `10.05`, `$10.05`, `.0411` and `1,250.00`.
impl FromStr for Price {
    type Err = BadText;

    fn from_str(text: &str) -> Result<Price, BadText> {
        read(text, Price::MAX)
    }
}

fn read(text: &str, highest: Price) -> Result<Price, BadText> {
    let micros = text::decimal(text.strip_prefix('$').unwrap_or(text), 6)?;
    match i64::try_from(micros).map(Price) {
        Ok(price) if price <= highest => Ok(price),
        _ => Err(BadText("above the highest price, $1,000,000,000")),
    }
}

/// A message can hold a price that nobody may type: a sell order at the highest can rest a tick
/// above it, and a collar lies further still.
fn read_in_message(text: &str) -> Result<Price, BadText> {
    read(text, Price::MAX.percent(200))
}

stored_as_text!(
    Price,
    "Dollars as a decimal of up to six places, such as \"10.05\"",
    read_in_message
);

#[cfg(test)]
mod tests {
    use super::*;

    fn price(text: &str) -> Price {
        text.parse().unwrap()
    }

    #[test]
    fn text_survives_a_round_trip() {
        for text in ["8.20", "0.1234", "700000.00", "10.005", "0.00005"] {
            assert_eq!(price(text).to_string(), text);
        }
        assert_eq!(price("$1,250.5"), price("1250.50000000"));
    }

    #[test]
    fn malformed_prices_are_refused() {
        for text in ["", ".", "-1", "1e3", "10,05", "0,125", "1.2.3", "1.0000001", "1000000001"] {
            assert!(text.parse::<Price>().is_err(), "{text}");
        }
    }

    #[test]
    fn ticks_change_size_at_a_dollar() {
        assert_eq!(price("1.00").tick_down(), Some(price("0.9999")));
        assert_eq!(price("0.9999").tick_up(), price("1.00"));
        assert_eq!(price("1.00").ceil_tick(), price("1.00"));
        assert_eq!(price("10.035").floor_tick(), price("10.03"));
        assert_eq!(price("10.035").ceil_tick(), price("10.04"));
        assert_eq!(Price::MIN.tick_down(), None);
        assert!(!price("1.0001").is_on_tick() && !Price::ZERO.is_on_tick());
    }
}
