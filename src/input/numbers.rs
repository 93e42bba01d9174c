//! Numbers as programs and spreadsheets write them, read exactly.

use std::cell::Cell;

/// The end of a sentence that begins "the price `x`".
pub type CellFault = &'static str;

const NOT_A_NUMBER: CellFault = "is not a number";
const TOO_LARGE: CellFault = "is too large";

/// How one file writes numbers. `1,250` and `1.250` can each be read two ways, so it learns the
/// decimal mark from the cells that can be read only one way.
pub struct Numbers {
    separator: u8,
    decimal_mark: Cell<Option<char>>,
}

impl Numbers {
    pub fn new(separator: u8) -> Numbers {
        Numbers { separator, decimal_mark: Cell::new(None) }
    }

    /// The number in units of `10^-places`: `1250.4999999` to two places is 125050. Extra places
    /// are rounded, or dropped if `places` is 0, since they are then a fraction of a share.
    #[inline]
    pub fn read(&self, text: &str, places: u32) -> Result<i64, CellFault> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        match plain(digits.as_bytes(), places) {
            Some((number, point)) if !point || self.decimal_mark.get() == Some('.') => {
                Ok(sign * number)
            }
            _ => self.read_formatted(text, places),
        }
    }

    fn read_formatted(&self, text: &str, places: u32) -> Result<i64, CellFault> {
        let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let negative = (text.strip_prefix(['-', '−'])).or(text.strip_suffix('-')).or(bracketed);
        let body = negative.unwrap_or(text).trim_start_matches(['+', '$']);
        let (body, exponent) = body.split_once(['e', 'E']).unwrap_or((body, "0"));
        let exponent: i8 = exponent.parse().map_err(|_| NOT_A_NUMBER)?;
        let (whole, fraction) = self.split(body, places)?;

        let groups: Vec<&str> = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'']).collect();
        let digits = groups.concat() + fraction;
        let grouped = groups.len() == 1
            || ((1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|g| g.len() == 3));
        if digits.is_empty() || !grouped || !digits.bytes().all(|b| b.is_ascii_digit()) {
            return Err(NOT_A_NUMBER);
        }
        let kept = (digits.len() - fraction.len()) as i64 + i64::from(exponent) + i64::from(places);
        let mut digits =
            digits.bytes().map(|digit| i64::from(digit - b'0')).chain(std::iter::repeat(0));
        let number = (digits.by_ref().take(kept.max(0) as usize))
            .try_fold(0i64, |number, digit| number.checked_mul(10)?.checked_add(digit))
            .ok_or(TOO_LARGE)?;
        let round_up = places > 0 && kept >= 0 && digits.next() >= Some(5);
        let number = number.saturating_add(round_up.into());
        Ok(if negative.is_some() { -number } else { number })
    }

    /// The parts before and after the decimal mark.
    fn split<'a>(&self, body: &'a str, places: u32) -> Result<(&'a str, &'a str), CellFault> {
        let Some(at) = body.rfind(['.', ',']) else { return Ok((body, "")) };
        let (before, mark, after) = (&body[..at], char::from(body.as_bytes()[at]), &body[at + 1..]);
        let may_group = after.len() == 3
            && (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && !before.contains(['.', ',']);
        let is_decimal = match (self.decimal_mark.get(), self.separator) {
            _ if before.contains(mark) => false,
            _ if !may_group => {
                self.decimal_mark.set(Some(mark));
                true
            }
            (Some(known), _) => known == mark,
            (None, b';') if places > 0 => true,
            (None, b',') => mark == '.',
            (None, b'\t' | b'|') if mark == '.' => true,
            _ => {
                return Err(
                    "could have a decimal mark or a thousands separator; save it without the latter",
                );
            }
        };
        Ok(if is_decimal { (before, after) } else { (body, "") })
    }
}

/// The common case: a few digits and at most a point. Also says whether there was a point.
#[inline]
fn plain(text: &[u8], places: u32) -> Option<(i64, bool)> {
    let (mut number, mut point) = (0i64, None);
    if text.len() > 18 || matches!(text, [] | [b'.']) {
        return None;
    }
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => number = number * 10 + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(at),
            _ => return None,
        }
    }
    let written = point.map_or(0, |at| text.len() - at - 1) as u32;
    Some((number.checked_mul(10i64.pow(places.checked_sub(written)?))?, point.is_some()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_spelling_of_a_price_is_exact() {
        for text in ["1250.5", "$1,250.50", "1.250,5", "1 250,50", "1.2505E+03", "1250.49999999999"]
        {
            assert_eq!(Numbers::new(b';').read(text, 6), Ok(1_250_500_000), "{text}");
        }
        assert_eq!(Numbers::new(b'|').read(".0411", 6), Ok(41_100));
        assert_eq!(Numbers::new(b',').read("−1.0", 0), Ok(-1));
        assert_eq!(Numbers::new(b',').read("1,250", 0), Ok(1_250));
        assert_eq!(Numbers::new(b',').read(".9", 0), Ok(0));
    }

    #[test]
    fn a_doubtful_mark_is_learnt_from_the_file_or_refused() {
        let numbers = Numbers::new(b';');
        assert!(numbers.read("1.250", 0).is_err());
        assert_eq!(numbers.read("158,5", 2), Ok(15_850));
        assert_eq!(numbers.read("1.250", 0), Ok(1_250));
        assert_eq!(numbers.read("1,250", 3), Ok(1_250));
    }

    #[test]
    fn what_is_no_number_is_not_read_as_one() {
        for text in
            ["", ".", "-", "NaN", "inf", "n/a", "1o0", "12 USD", "1.2.3", "1e", "1e99", "1 2"]
        {
            assert!(Numbers::new(b',').read(text, 6).is_err(), "{text}");
        }
    }

    proptest! {
        #[test]
        fn the_quick_path_agrees_with_the_careful_one(text in "[-0-9.,eE $]{0,24}", places in 0..10u32) {
            let numbers = Numbers::new(b',');
            numbers.decimal_mark.set(Some('.'));
            prop_assert_eq!(numbers.read(&text, places), numbers.read_formatted(&text, places));
        }
    }
}
