//! The seats and symbols that a scenario has named so far.

use std::collections::HashMap;

use itertools::Itertools;

use crate::input;
use crate::market::grammar::{self, BadLine};
use crate::market::{Editions, SeatId, SymbolId, Ticker};

#[derive(Clone, Default)]
pub struct Scope {
    /// The number of the line that is being read.
    pub line: u64,
    pub editions: Editions,
    /// Whether a symbol may be used without a `symbol` line, as when a recorded day supplies it.
    any_symbol: bool,
    seats: HashMap<String, NamedSeat>,
    symbols: HashMap<Ticker, SymbolId>,
    current: Option<SymbolId>,
}

#[derive(Clone, Copy)]
struct NamedSeat {
    id: SeatId,
    /// The line whose `dmm=` named it, while no `seat` line has defined it.
    referred_at: Option<u64>,
}

impl Scope {
    pub fn with_any_symbol() -> Scope {
        Scope { any_symbol: true, ..Scope::default() }
    }

    pub fn add_seat(&mut self, name: &str) -> Result<SeatId, BadLine> {
        let id = self.seat_id(name)?;
        self.seats.insert(name.into(), NamedSeat { id, referred_at: None });
        Ok(id)
    }

    /// For a `dmm=`, which may come before its `seat` line.
    pub fn refer_to_seat(&mut self, name: &str) -> Result<SeatId, BadLine> {
        let id = self.seat_id(grammar::name("seat", name)?)?;
        self.seats.entry(name.into()).or_insert(NamedSeat { id, referred_at: Some(self.line) });
        Ok(id)
    }

    fn seat_id(&self, name: &str) -> Result<SeatId, BadLine> {
        (self.seats.get(name).map(|seat| seat.id))
            .map_or_else(|| next_number(self.seats.len(), "seats").map(SeatId), Ok)
    }

    /// Fails at the first `dmm=` whose seat was never defined.
    pub fn check_seats_exist(&self, file: &input::Text) -> Result<(), input::Error> {
        let missing = self.seats.iter().filter_map(|(name, seat)| Some((seat.referred_at?, name)));
        missing.min().map_or(Ok(()), |(line, name)| Err(file.error(line, self.no_such_seat(name))))
    }

    pub fn seat(&self, name: &str) -> Option<SeatId> {
        self.seats.get(name).filter(|seat| seat.referred_at.is_none()).map(|seat| seat.id)
    }

    pub fn seat_names(&self) -> Vec<&str> {
        let made = self.seats.iter().filter(|(_, seat)| seat.referred_at.is_none());
        made.map(|(name, _)| name.as_str()).sorted().collect()
    }

    pub fn no_such_seat(&self, name: &str) -> BadLine {
        undefined("seat", name, self.seat_names())
    }

    /// Adds a symbol and makes it current.
    pub fn add_symbol(&mut self, ticker: Ticker) -> Result<SymbolId, BadLine> {
        if self.symbols.contains_key(&ticker) && !self.any_symbol {
            return Err(BadLine(format!("symbol {ticker} is already on the floor")));
        }
        let id = self.symbol_id(ticker)?;
        Ok(*self.current.insert(id))
    }

    fn symbol_id(&mut self, ticker: Ticker) -> Result<SymbolId, BadLine> {
        let known = self.symbols.get(&ticker).copied();
        let id =
            known.map_or_else(|| next_number(self.symbols.len(), "symbols").map(SymbolId), Ok)?;
        self.symbols.insert(ticker, id);
        Ok(id)
    }

    pub fn select(&mut self, ticker: Ticker) -> Result<SymbolId, BadLine> {
        let id = self.symbol(Some(ticker))?;
        Ok(*self.current.insert(id))
    }

    /// The symbol that a line names, or else the current one.
    pub fn symbol(&mut self, named: Option<Ticker>) -> Result<SymbolId, BadLine> {
        match named {
            None => self.current.ok_or_else(|| {
                BadLine("there is no current symbol; put a line such as `symbol XYZ` first".into())
            }),
            Some(ticker) if self.any_symbol || self.symbols.contains_key(&ticker) => {
                self.symbol_id(ticker)
            }
            Some(ticker) => {
                let tickers = self.tickers();
                Err(undefined("symbol", ticker.as_str(), tickers.iter().map(Ticker::as_str)))
            }
        }
    }

    /// In the order of their ids.
    pub fn tickers(&self) -> Vec<Ticker> {
        self.symbols.keys().copied().sorted_by_key(|ticker| self.symbols[ticker]).collect()
    }
}

fn next_number(taken: usize, what: &str) -> Result<u16, BadLine> {
    (u16::try_from(taken).ok().filter(|&number| number < u16::MAX))
        .ok_or_else(|| BadLine(format!("a scenario holds at most {} {what}", u16::MAX)))
}

fn undefined<'a>(kind: &str, name: &str, made: impl IntoIterator<Item = &'a str>) -> BadLine {
    BadLine(input::unknown_or(kind, name, made, Some(&format!("no `{kind}` line has made it"))))
}
