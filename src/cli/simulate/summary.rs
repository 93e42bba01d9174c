//! The table of measures that `simulate` prints.

use std::io::{self, Write};
use std::path::Path;

use jiff::civil::Date;

use crate::cli::like::Likeness;
use crate::input;
use crate::market::Ticker;
use crate::runtime::tape::Measures;

const HEADINGS: &str = "\
symbol   day              last  spread  depth  size orders volatility adverse  signs signs-10 kurtosis spells  first  noon  last close";

pub fn recorded(Likeness { ticker, date, measures }: &Likeness) -> String {
    simulated(*ticker, *date, Some(measures)) + "  recorded"
}

pub fn simulated(ticker: Ticker, date: Date, measures: Option<&Measures>) -> String {
    let Some(it) = measures else { return format!("{ticker:<8} {date} too few trades to measure") };
    let (profile, [signs, by_ten]) = (it.profile, it.sign_correlations);
    let [first, noon, last] = it.half_hours.map(|share| share * 100.0);
    format!(
        "{ticker:<8} {date} {:>10} {:>7.4} {:>6} {:>5} {:>6} {:>9.2}% {:>7.2} {signs:>6.2} {by_ten:>8.2} \
         {:>8.1} {:>6.2} {first:>5.0}% {noon:>4.0}% {last:>4.0}% {:>4.0}%",
        it.last,
        profile.spread.micros() as f64 / 1e6,
        profile.depth.get(),
        profile.order_size.get(),
        profile.orders,
        profile.volatility * 100.0,
        it.adverse_selection,
        it.kurtosis,
        it.volatility_correlation,
        it.close_share * 100.0,
    )
}

pub fn write(lines: &[String], folder: &Path, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "{HEADINGS}")?;
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    let folder = input::safe(&folder.display().to_string()).to_string();
    writeln!(out, "\nThe tape is simulated. To trade against it: floorpost replay {folder}")
}
