//! Stock splits: those that the user declares, and those that a day's first price suggests.

use std::str::FromStr;

use jiff::civil::Date;

use crate::market::{Price, SplitRatio, Ticker};

/// `date` is the first day on which the symbol trades in its new shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredSplit {
    pub ticker: Ticker,
    pub date: Date,
    pub ratio: SplitRatio,
}

/// Reads `AAPL,2020-08-31,4:1`.
impl FromStr for DeclaredSplit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<DeclaredSplit, Self::Err> {
        let [ticker, date, ratio] = Vec::from_iter(text.split(',').map(str::trim))[..] else {
            return Err("give a symbol, a date and a ratio, as in AAPL,2020-08-31,4:1");
        };
        Ok(DeclaredSplit {
            ticker: crate::feed::ticker(ticker).ok_or("it does not begin with a symbol")?,
            date: date.parse().map_err(|_| "the date is not one such as 2020-08-31")?,
            ratio: ratio
                .parse()
                .map_err(|_| "the ratio is not new shares for old, such as 4:1 or 1:10")?,
        })
    }
}

/// The split that would explain a move overnight from `close` to `first`, if a usual one would.
///
/// The smaller the ratio, the likelier that news alone moved the price as far, so the closer the move
/// must come to it: within 3% of 3:2, 5% of 2:1, and 10% of any larger whole number.
pub fn likely(close: Price, first: Price) -> Option<SplitRatio> {
    let (high, low) =
        (i128::from(close.max(first).micros()), i128::from(close.min(first).micros()));
    let whole = u16::try_from((2 * high + low).checked_div(2 * low)?).ok()?;
    let candidates = [(3, 2, 3), (whole.max(2), 1, if whole > 2 { 10 } else { 5 })];
    let (more, fewer, _) = candidates.into_iter().find(|&(more, fewer, percent)| {
        let exact = low * i128::from(more);
        (high * i128::from(fewer) - exact).abs() * 100 <= exact * percent
    })?;
    let (new, old) = if first < close { (more, fewer) } else { (fewer, more) };
    Some(SplitRatio { new, old })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_move_near_a_usual_ratio_is_a_likely_split() {
        for (close, first, ratio) in [
            ("499.23", "127.58", Some("4:1")),
            ("100", "51", Some("2:1")),
            ("90", "60.50", Some("3:2")),
            ("0.40", "4.10", Some("1:10")),
            ("100", "100", None),
            ("100", "85", None),
            ("100", "70", None),
            ("100", "58", None),
            ("100", "41", None),
            ("0.0001", "1000000", None),
        ] {
            let found = likely(close.parse().unwrap(), first.parse().unwrap());
            assert_eq!(found.map(|it| it.to_string()).as_deref(), ratio, "{close} {first}");
        }
    }
}
