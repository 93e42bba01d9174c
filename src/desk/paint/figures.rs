//! How numbers are written. What is not known is a dash, never a zero.

use std::cmp::Ordering;
use std::fmt::Display;
use std::time::Duration;

use crate::desk::prelude::*;
use crate::market::{Direction, Excess, Imbalance, Money, Price, Qty, Time, Touch};

pub fn dash() -> Phrase {
    Phrase::faint("-")
}

pub fn known(value: Option<impl Display>) -> Phrase {
    value.map_or_else(dash, Phrase::plain)
}

/// Pads a price under $1 to four places, so that 0.1240 lines up under 0.1233.
pub fn exact(price: Price) -> String {
    if price < Price::ONE_DOLLAR { format!("{:0<6}", price.to_string()) } else { price.to_string() }
}

pub fn price(price: impl Into<Option<Price>>) -> Phrase {
    known(price.into().map(exact))
}

/// `prefix` and the value, or nothing.
pub fn optional(prefix: &str, value: Option<impl Display>) -> String {
    value.map_or(String::new(), |value| format!("{prefix}{value}"))
}

pub fn shares(qty: Qty) -> Phrase {
    Phrase::new(qty.grouped(), qty.is_zero().then_some(StyleId::Faint))
}

pub fn average(price: Option<Price>) -> Phrase {
    known(price.map(four_places))
}

pub fn four_places(price: Price) -> String {
    let units = (price.micros() + 50) / 100;
    format!("{}.{:04}", units / 10_000, units % 10_000)
}

fn signed(size: impl Display, sign: Ordering) -> Phrase {
    match sign {
        Ordering::Greater => Phrase::new(format_args!("+{size}"), StyleId::Gain),
        Ordering::Less => Phrase::new(format_args!("-{size}"), StyleId::Loss),
        Ordering::Equal => Phrase::muted(size),
    }
}

pub fn position(shares: i64) -> Phrase {
    signed(Qty::new(shares.unsigned_abs()).grouped(), shares.cmp(&0))
}

pub fn pnl(money: Option<Money>) -> Phrase {
    money.map_or_else(dash, |money| signed(money.max(-money).dollars(), money.cmp(&Money::ZERO)))
}

/// The gain per share against `benchmark`: buying at 10.02 against 10.05 gives +0.0300.
pub fn edge(paid: Option<Price>, benchmark: Option<Price>, side: Direction) -> Phrase {
    paid.zip(benchmark).map_or_else(dash, |(paid, benchmark)| {
        let gain = (benchmark.micros() - paid.micros()) * side.side().sign();
        signed(four_places(paid.distance(benchmark)), gain.cmp(&0))
    })
}

/// In percent, to two places.
pub fn change(last: Option<Price>, from: Option<Price>) -> Phrase {
    let change = last.zip(from).and_then(|(last, from)| {
        let (moved, whole) = (i128::from(last.distance(from).micros()), i128::from(from.micros()));
        let points = (moved * 10_000 + whole / 2).checked_div(whole)?;
        Some(signed(format_args!("{}.{:02}%", points / 100, points % 100), last.cmp(&from)))
    });
    change.unwrap_or_else(dash)
}

/// `42.16 x 42.19`, each side in `width` so that a column of them lines up.
pub fn touch(touch: Touch, width: usize) -> Phrase {
    let side = |price: Option<Price>, style| {
        price.map_or_else(dash, |price| Phrase::new(exact(price), style))
    };
    (side(touch.bid, StyleId::Bid).align_right(width).then(" x ", StyleId::Faint))
        .join(side(touch.offer, StyleId::Offer).align_left(width))
}

pub fn side(side: Direction) -> Phrase {
    Phrase::new(side, StyleId::of_side(side.side()))
}

pub fn excess(excess: Option<Excess>) -> Phrase {
    excess.map_or_else(dash, |Excess { side, qty }| {
        Phrase::new(format_args!("{side} {}", qty.grouped()), StyleId::of_side(side))
    })
}

pub fn time(time: Time) -> Phrase {
    Phrase::muted(time.whole_second())
}

/// `0:42`, `12:05` or `1:30:00`.
pub fn span(span: Duration) -> String {
    match (span.as_secs() / 3600, span.as_secs() / 60 % 60, span.as_secs() % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// A bar of `width` cells, filled as far as `part` is of `whole`.
pub fn gauge(part: u64, whole: u64, width: usize, style: StyleId) -> Phrase {
    let filled = (u128::from(part.min(whole)) * width as u128).checked_div(whole.into());
    let filled = (filled.unwrap_or(0) as usize).max(usize::from(part > 0)).min(width);
    Phrase::new("■".repeat(filled), style).then("·".repeat(width - filled), StyleId::Faint)
}

pub fn labelled(label: &str, figure: Phrase) -> Phrase {
    Phrase::muted(format_args!("{label} ")).join(figure)
}

pub fn badge(text: impl Display, style: StyleId) -> Phrase {
    Phrase::new(format_args!(" {text} "), style)
}

/// Why something cannot be done.
pub fn refusal(why: impl Display) -> Phrase {
    let mut why = why.to_string();
    why.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    Phrase::new(format_args!("✗ {why}"), StyleId::Error)
}

/// A published imbalance. What matters most is on the first line, in case there is room for no more.
pub fn imbalance(imbalance: Imbalance) -> [Phrase; 2] {
    let unpaired = match imbalance.excess {
        None => Phrase::muted("No imbalance"),
        some => labelled("Imbalance", excess(some)),
    };
    let clears = imbalance.clearing.map(|at| labelled("clears", price(at)));
    [
        unpaired.join_with(" ", clears),
        labelled("Paired", shares(imbalance.paired))
            .join_with(" ", labelled("at", price(imbalance.reference))),
    ]
}
