//! What carries over to a symbol's next recorded day: its close, a Short Sale Period and positions.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::splits::DeclaredSplit;
use crate::feed::Exchange;
use crate::market::calendar::trading_day_after;
use crate::market::{Command, RecordedFact, SymbolId, Ticker};

/// The latest day on which a symbol had data.
#[derive(Clone, Copy)]
pub struct PlayedDay {
    pub symbol: SymbolId,
    pub date: Date,
    /// Whether the data ran to the bell, so that its last price is a close.
    pub is_whole: bool,
}

#[derive(Default)]
pub struct Overnight {
    pub splits: Vec<DeclaredSplit>,
    pub played: BTreeMap<Ticker, PlayedDay>,
    /// The floor's day, once it has begun one.
    today: Option<Date>,
}

impl Overnight {
    /// The floor takes each symbol's last price for its prior close. This keeps only those that are
    /// closes of the previous trading day.
    pub fn begin_day(&mut self, date: Date, exchange: &mut dyn Exchange) {
        let Some(before) = self.today.replace(date).filter(|&before| before < date) else { return };
        for split in self.splits.iter().filter(|it| before < it.date && it.date <= date) {
            if let Some(&PlayedDay { symbol, .. }) = self.played.get(&split.ticker) {
                exchange
                    .apply(Command::Recorded { symbol, fact: RecordedFact::Split(split.ratio) });
            }
        }
        for &PlayedDay { symbol, date: played, is_whole } in self.played.values() {
            let Some(market) = exchange.conditions(symbol) else { continue };
            let is_previous = trading_day_after(played).is_some_and(|next| next >= date);
            if market.prior_close.is_some() && !(is_previous && is_whole) {
                exchange.apply(Command::Recorded { symbol, fact: RecordedFact::NoPriorClose });
            }
            if market.short_sale_period && !is_previous {
                exchange.apply(Command::ShortSalePeriod { symbol, on: false });
            }
        }
    }

    /// A split of 1:1 says that the move is real.
    pub fn denies_split(&self, ticker: Ticker, date: Date) -> bool {
        let denies = |it: &DeclaredSplit| it.ratio.new == it.ratio.old;
        self.splits.iter().any(|it| (it.ticker, it.date) == (ticker, date) && denies(it))
    }
}
