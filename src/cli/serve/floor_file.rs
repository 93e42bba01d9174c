//! A floor file as it is written, and how each of its values is read.

use std::fmt::Display;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::cli::args::date;
use crate::cli::fees::FeesTable;
use crate::feed::{Selection, Stock};
use crate::floor::SeatPlan;
use crate::input::{self, Error, Text};
use crate::market::{AloEdition, Phase, Price, Qty, Role, SetterEdition, Ticker, Tier};
use crate::net;
use crate::protocol::{Limits, SeatName, Speed};

/// A value that may be written with quotes or without, as `42.17`, `"5k"` or `2026-03-02`.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct SpannedValue(Spanned<Value>);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FloorFile {
    pub rules: RulesTable,
    pub fees: Option<FeesTable>,
    pub clock: ClockTable,
    pub feed: Option<Spanned<FeedTable>>,
    #[serde(alias = "symbols")]
    pub symbol: Vec<SymbolTable>,
    pub symbol_list: Vec<SymbolList>,
    #[serde(alias = "seats")]
    pub seat: Vec<SeatSection>,
    pub limits: net::ConnectionLimits,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RulesTable {
    pub alo: AloEdition,
    pub setter: SetterEdition,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClockTable {
    pub date: Option<SpannedValue>,
    pub start: Option<SpannedValue>,
    pub speed: Option<SpannedValue>,
    pub paused: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeedTable {
    kind: Option<FeedChoice>,
    pub seed: Option<SpannedValue>,
    #[serde(default)]
    pub paths: Vec<PathBuf>,
    #[serde(default)]
    symbols: Vec<Ticker>,
    #[serde(default)]
    dates: Vec<SpannedValue>,
    quote_sizes: Option<SpannedValue>,
    date_order: Option<SpannedValue>,
    #[serde(default)]
    pub splits: Vec<SpannedValue>,
    venue: Option<SpannedValue>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeedChoice {
    Simulated,
    Recorded,
    None,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SymbolTable {
    pub ticker: Spanned<Ticker>,
    pub dmm: Option<Spanned<SeatName>>,
    close: Option<SpannedValue>,
    lot: Option<SpannedValue>,
    tier: Option<SpannedValue>,
    utp: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SymbolList {
    pub path: Spanned<PathBuf>,
    pub dmm: Option<Spanned<SeatName>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeatSection {
    pub name: Spanned<SeatName>,
    role: Role,
    mpid: Option<SpannedValue>,
    client: Option<SpannedValue>,
    phase: Option<SpannedValue>,
    #[serde(default)]
    limits: SeatLimits,
    cancel_on_disconnect: Option<bool>,
    auto_quotes: Option<bool>,
    auto_auctions: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct SeatLimits {
    order_size: Option<SpannedValue>,
    order_value: Option<SpannedValue>,
    position: Option<SpannedValue>,
    open_orders: Option<NonZeroU32>,
}

impl SpannedValue {
    /// Reads it from the file's own characters, so that `8.20` is never a float.
    pub fn read<T, E: Display>(
        &self,
        text: &Text,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, Error> {
        let word = match self.0.get_ref() {
            Value::String(word) => word.trim().to_owned(),
            _ => text.as_str().get(self.0.span()).unwrap_or_default().replace('_', ""),
        };
        let quoted = input::quoted(&word);
        parse(&word).map_err(|cause| text.error_in(&self.0, format!("{key} {quoted}: {cause}")))
    }
}

/// Reads a key that may have been left out.
pub fn read<T, E: Display>(
    text: &Text,
    key: &str,
    written: &Option<SpannedValue>,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, Error> {
    written.as_ref().map(|written| written.read(text, key, parse)).transpose()
}

pub fn speed(word: &str) -> Result<Speed, &'static str> {
    let word = word.to_ascii_lowercase();
    match word.trim_end_matches('x').parse() {
        Ok(times @ 1..) => Ok(Speed::Times(times)),
        _ if word == "max" => Ok(Speed::Max),
        _ => Err("a speed is a whole number from 1 to 65535, or \"max\""),
    }
}

fn one_or_two<T>(one: T, two: T) -> impl FnOnce(&str) -> Result<T, &'static str> {
    |word| match word.to_ascii_lowercase().as_str() {
        "1" | "i" | "one" => Ok(one),
        "2" | "ii" | "two" => Ok(two),
        _ => Err("it is 1 or 2"),
    }
}

fn above<T: FromStr<Err: Display> + Ord>(zero: T) -> impl FnOnce(&str) -> Result<T, String> {
    move |word| match word.parse() {
        Ok(value) if value > zero => Ok(value),
        Ok(_) => Err("it must be above zero".into()),
        Err(cause) => Err(cause.to_string()),
    }
}

fn lot(word: &str) -> Result<Qty, String> {
    let lot = above(Qty::ZERO)(word)?;
    if lot > Qty::MAX_ORDER { Err("that is more than the largest order".into()) } else { Ok(lot) }
}

/// An MPID or a Client ID goes to screens and exports, so it is as plain as a seat's name.
fn identity(word: &str) -> Result<String, &'static str> {
    let name = word.parse::<SeatName>();
    name.map(|name| name.to_string()).map_err(|_| "it is 1 to 32 letters, digits, '.', '_' or '-'")
}

impl FeedTable {
    pub fn kind(&self) -> FeedChoice {
        let implied =
            if self.paths.is_empty() { FeedChoice::Simulated } else { FeedChoice::Recorded };
        self.kind.unwrap_or(implied)
    }

    /// Whether it has a key that only a recording can use.
    pub const fn selects(&self) -> bool {
        !self.symbols.is_empty()
            || !self.dates.is_empty()
            || self.quote_sizes.is_some()
            || self.date_order.is_some()
            || !self.splits.is_empty()
            || self.venue.is_some()
    }

    pub fn selection(&self, text: &Text) -> Result<Selection, Error> {
        let sizes = |word: &str| word.parse().map_err(|_| "it is \"lots\" or \"shares\"");
        let order = |word: &str| word.parse().map_err(|_| "it is \"mdy\" or \"dmy\"");
        let dates = self.dates.iter().map(|written| written.read(text, "date", date));
        Ok(Selection {
            symbols: self.symbols.clone(),
            dates: dates.collect::<Result<_, _>>()?,
            quote_sizes: read(text, "quote_sizes", &self.quote_sizes, sizes)?,
            date_order: read(text, "date_order", &self.date_order, order)?,
            venue: read(text, "venue", &self.venue, str::parse)?,
        })
    }
}

impl SymbolTable {
    /// What this table says, over what a list or the feed has said.
    pub fn stock(&self, text: &Text, known: Stock) -> Result<Stock, Error> {
        let stock = Stock {
            ticker: known.ticker,
            utp: self.utp.unwrap_or(known.utp),
            prior_close: read(text, "close", &self.close, above(Price::ZERO))?
                .or(known.prior_close),
            lot: read(text, "lot", &self.lot, lot)?.unwrap_or(known.lot),
            tier: read(text, "tier", &self.tier, one_or_two(Tier::One, Tier::Two))?.or(known.tier),
        };
        match &self.dmm {
            Some(dmm) if stock.utp => Err(text.error_in(dmm, "a UTP symbol has no DMM")),
            _ => Ok(stock),
        }
    }
}

impl SeatSection {
    pub fn plan(&self, text: &Text) -> Result<SeatPlan, Error> {
        let mut plan = SeatPlan::new(*self.name.get_ref(), self.role);
        plan.mpid = read(text, "mpid", &self.mpid, identity)?.unwrap_or(plan.mpid);
        plan.client = read(text, "client", &self.client, identity)?.unwrap_or(plan.client);
        let phase = read(text, "phase", &self.phase, one_or_two(Phase::One, Phase::Two))?;
        plan.phase = phase.unwrap_or(plan.phase);
        let SeatLimits { order_size, order_value, position, open_orders } = &self.limits;
        plan.limits = Limits {
            order_size: read(text, "order_size", order_size, above(Qty::ZERO))?,
            order_value: read(text, "order_value", order_value, above(Default::default()))?,
            position: read(text, "position", position, str::parse)?,
            open_orders: open_orders.map(NonZeroU32::get),
        };
        let options = &mut plan.options;
        options.auto_quotes = self.auto_quotes.unwrap_or(options.auto_quotes);
        options.auto_auctions = self.auto_auctions.unwrap_or(options.auto_auctions);
        options.cancel_on_disconnect =
            self.cancel_on_disconnect.unwrap_or(options.cancel_on_disconnect);
        Ok(plan)
    }
}
