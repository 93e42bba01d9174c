//! A number of shares.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::text::{self, BadText};

/// A number of shares.
// Its arithmetic never wraps, in any build. A sum stops at the largest number, which only absurd
// input reaches. Taking away more than there is can only be a fault in the program, and stops it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[derive(Serialize, Deserialize, JsonSchema, derive_more::Display)]
#[serde(transparent)]
pub struct Qty(u64);

impl Qty {
    pub const ZERO: Qty = Qty(0);
    /// No limit.
    pub const MAX: Qty = Qty(u64::MAX);
    /// The round lot of a symbol that names no other.
    pub const LOT: Qty = Qty(100);
    /// The largest order (Rule 7.5).
    pub const MAX_ORDER: Qty = Qty(5_000_000);
    /// The largest auction-only order (Rule 7.5).
    pub const MAX_AUCTION_ORDER: Qty = Qty(25_000_000);

    pub const fn new(shares: u64) -> Qty {
        Qty(shares)
    }

    pub const fn get(self) -> u64 {
        self.0
    }

    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub const fn saturating_sub(self, other: Qty) -> Qty {
        Qty(self.0.saturating_sub(other.0))
    }

    pub const fn is_multiple_of(self, lot: Qty) -> bool {
        self.0.is_multiple_of(lot.0)
    }

    /// For people: `1,200`.
    pub fn grouped(self) -> String {
        text::grouped(self.0.into())
    }
}

impl Add for Qty {
    type Output = Qty;

    fn add(self, other: Qty) -> Qty {
        Qty(self.0.saturating_add(other.0))
    }
}

impl Sub for Qty {
    type Output = Qty;

    fn sub(self, other: Qty) -> Qty {
        Qty(self.0.strict_sub(other.0))
    }
}

impl Mul<u64> for Qty {
    type Output = Qty;

    fn mul(self, times: u64) -> Qty {
        Qty(self.0.saturating_mul(times))
    }
}

/// How many whole lots fit.
impl Div for Qty {
    type Output = u64;

    fn div(self, lot: Qty) -> u64 {
        self.0 / lot.0
    }
}

impl AddAssign for Qty {
    fn add_assign(&mut self, other: Qty) {
        *self = *self + other;
    }
}

impl SubAssign for Qty {
    fn sub_assign(&mut self, other: Qty) {
        *self = *self - other;
    }
}

impl std::iter::Sum for Qty {
    fn sum<I: Iterator<Item = Qty>>(quantities: I) -> Qty {
        quantities.fold(Qty::ZERO, Add::add)
    }
}

/// Reads `300`, `1,000`, `5k` and `1.5m`.
impl FromStr for Qty {
    type Err = BadText;

    fn from_str(text: &str) -> Result<Qty, BadText> {
        let shares = if let Some(thousands) = text.strip_suffix(['k', 'K']) {
            text::decimal(thousands, 3)?
        } else if let Some(millions) = text.strip_suffix(['m', 'M']) {
            text::decimal(millions, 6)?
        } else if text.contains('.') {
            // `1.000` is a thousand to some people and one to others.
            return Err(BadText("not a whole number of shares"));
        } else {
            text::decimal(text, 0)?
        };
        u64::try_from(shares).map(Qty).map_err(|_| BadText("too large"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_as_people_type_them() {
        for (text, shares) in [("1,000", 1_000), ("5k", 5_000), ("1.5M", 1_500_000), ("0", 0)] {
            assert_eq!(text.parse(), Ok(Qty(shares)));
        }
    }

    #[test]
    fn arithmetic_never_wraps() {
        let most = Qty(u64::MAX);
        assert_eq!([most + Qty::LOT, most * 2, [most, most].into_iter().sum()], [most; 3]);
        assert!(std::panic::catch_unwind(|| Qty::ZERO - Qty::LOT).is_err());
    }

    #[test]
    fn a_mistyped_quantity_is_an_error_not_zero() {
        for text in ["", "k", "1o0", "1.000", "1,00", "-5", "1.2345k", "99999999999999999999"] {
            assert!(text.parse::<Qty>().is_err(), "{text}");
        }
    }
}
