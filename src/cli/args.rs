//! Values that several commands take, and what they are when left out.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::civil::Date;

use crate::input::Dates;
use crate::market::{AloEdition, Editions, SetterEdition};

#[derive(clap::Args)]
pub struct EditionArgs {
    /// What becomes of an ALO Order that would lock displayed interest
    #[arg(long, value_name = "EDITION", value_parser = one_of::<AloEdition>(["reprice", "cancel"]), ignore_case = true, default_value_t)]
    #[arg(help_heading = None)]
    alo: AloEdition,
    /// The edition of Setter Priority
    #[arg(long, value_name = "EDITION", value_parser = one_of::<SetterEdition>(["full", "fifteen"]), ignore_case = true, default_value_t)]
    #[arg(help_heading = None)]
    setter: SetterEdition,
}

impl EditionArgs {
    pub fn chosen(&self) -> Editions {
        Editions { alo: self.alo, setter: self.setter, ..Editions::default() }
    }
}

/// Lists the words in `--help` and in completions.
pub fn one_of<T>(words: impl Into<PossibleValuesParser>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    words.into().try_map(|word| word.parse())
}

/// In any spelling that a file may have, and that can be read only one way.
pub fn date(word: &str) -> Result<Date, &'static str> {
    let spelt = || Dates::new(None, None).date(word).ok();
    word.parse().ok().or_else(spelt).ok_or("a date is written like 2026-03-02")
}

pub fn today() -> Date {
    jiff::ZonedDateTime::now().date()
}

pub fn seed_or_random(seed: Option<u64>) -> u64 {
    seed.unwrap_or_else(|| fastrand::u64(..))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_taken_in_any_spelling_that_leaves_no_doubt() {
        for word in ["2026-12-21", "20261221", "12/21/2026", "21.12.2026", "2026-12-21T10:30"] {
            assert_eq!(date(word), Ok(jiff::civil::date(2026, 12, 21)), "{word}");
        }
        assert!(date("01/02/2026").is_err() && date("today").is_err());
    }
}
