//! An exact, signed sum of money.

use std::fmt;
use std::ops::Mul;
use std::str::FromStr;

use derive_more::{Add, AddAssign, Neg, Sub, SubAssign, Sum};

use super::text::{self, BadText, stored_as_text};
use super::{Price, Qty};

/// Millionths of a dollar, wide enough for any price times any day's volume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Add, Sub, Neg, AddAssign, SubAssign, Sum)]
pub struct Money(i128);

impl Money {
    pub const ZERO: Money = Money(0);

    pub const fn from_micros(micros: i128) -> Money {
        Money(micros)
    }

    pub const fn from_dollars(dollars: i64) -> Money {
        Money(dollars as i128 * 1_000_000)
    }

    pub const fn micros(self) -> i128 {
        self.0
    }

    /// The average price of `shares` that cost this much, to the nearest millionth.
    pub fn per_share(self, shares: Qty) -> Option<Price> {
        let shares = i128::from(shares.get());
        let micros = (self.0.abs() + shares / 2).checked_div(shares)?;
        i64::try_from(micros).ok().map(Price::from_micros)
    }

    /// The whole shares that it would buy at a price above zero.
    pub fn shares_at(self, price: Price) -> Qty {
        let shares = self.0.checked_div(price.micros().into()).unwrap_or_default();
        Qty::new(u64::try_from(shares).unwrap_or_default())
    }

    /// For people: to the nearest cent, as `$1,284.00` or `-$21.00`.
    pub fn dollars(self) -> String {
        let cents = (self.0.unsigned_abs() + 5_000) / 10_000;
        let sign = if self.0 < 0 && cents > 0 { "-" } else { "" };
        format!("{sign}${}.{:02}", text::grouped(cents / 100), cents % 100)
    }
}

impl Mul<Qty> for Price {
    type Output = Money;

    fn mul(self, qty: Qty) -> Money {
        Money(i128::from(self.micros()) * i128::from(qty.get()))
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&text::millionths(self.0))
    }
}

impl FromStr for Money {
    type Err = BadText;

    fn from_str(text: &str) -> Result<Money, BadText> {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        match text::decimal(text.strip_prefix('$').unwrap_or(text), 6)? {
            // The headroom keeps sums of parsed amounts from overflowing.
            micros if micros < 1 << 110 => Ok(Money(sign * micros as i128)),
            _ => Err(BadText("too large")),
        }
    }
}

stored_as_text!(Money, "Dollars as an exact signed decimal, such as \"-21.00\"");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_order_at_the_highest_price_is_exact() {
        let shares = Qty::new(25_000_000);
        let value = Price::from_cents(70_000_001) * shares;
        assert_eq!(value.dollars(), "$17,500,000,250,000.00");
        assert_eq!(value.per_share(shares), Some(Price::from_cents(70_000_001)));
        assert_eq!((-value).to_string().parse(), Ok(-value));
        assert_eq!(Money(i128::MIN).to_string(), "-170141183460469231731687303715884.105728");
    }

    #[test]
    fn no_shares_have_no_average_price() {
        assert_eq!(Money::ZERO.per_share(Qty::ZERO), None);
    }
}
