//! A scenario's timed orders, to be added to a day that someone else is playing.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use super::ids::Ids;
use super::parse::Reader;
use super::scenario::{Act, Line};
use super::scope::Scope;
use crate::engine::Engine;
use crate::input::{self, Text};
use crate::market::{Command, Editions, Event, OrderId, Seat, SeatId, SymbolId, Ticker, Time};

/// The day supplies the symbols and the market, so a `symbol` line is optional here.
#[derive(Clone, Debug, Default)]
pub struct TimedOrders {
    orders: VecDeque<(Time, Arc<Line>)>,
    seats: Vec<Seat>,
    tickers: Vec<Ticker>,
    dmms: Vec<(SymbolId, SeatId)>,
    editions: Option<Editions>,
    skipped: Vec<u64>,
    ids: Ids,
}

impl TimedOrders {
    pub fn read(path: &Path) -> Result<TimedOrders, input::Error> {
        TimedOrders::parse(&Text::read(path)?)
    }

    pub fn parse(text: &Text) -> Result<TimedOrders, input::Error> {
        let (mut reader, mut scope) = (Reader::new(text), Scope::with_any_symbol());
        let (mut lines, heading) = reader.section(&mut scope)?;
        if heading.is_some() {
            let (body, second) = reader.section(&mut scope)?;
            if let Some(second) = second {
                return Err(text.error(second.number, "only one scenario can be added to a day"));
            }
            lines.extend(body);
        }
        reader.keep_promises(&scope)?;
        let mut timed = TimedOrders { tickers: scope.tickers(), ..TimedOrders::default() };
        let mut now = Time::MIDNIGHT;
        for line in lines {
            match line.command() {
                Some(&Command::Time(time)) if time < now => {
                    return Err(text.error(line.number, format_args!("the time is before {now}")));
                }
                Some(&Command::Time(time)) => now = time,
                Some(&Command::Rules(editions)) => timed.editions = Some(editions),
                Some(Command::Seat(seat)) => {
                    timed.seats.retain(|earlier| earlier.id != seat.id);
                    timed.seats.push(Seat::clone(seat));
                }
                Some(Command::List(listing)) => {
                    timed.dmms.extend(listing.dmm.map(|dmm| (listing.id, dmm)));
                }
                Some(command) if places(&mut command.clone()).is_some() => {
                    timed.orders.push_back((now, line));
                }
                _ if matches!(line.act, Act::Select(_)) => {}
                _ => timed.skipped.push(line.number),
            }
        }
        timed.seats.sort_by_key(|seat| seat.id);
        Ok(timed)
    }

    /// Their ids are the file's own.
    pub fn seats(&self) -> Vec<Seat> {
        self.seats.clone()
    }

    pub fn tickers(&self) -> &[Ticker] {
        &self.tickers
    }

    /// The seat that a `symbol` line makes its DMM.
    pub fn dmm_of(&self, ticker: Ticker) -> Option<&str> {
        let (_, dmm) =
            self.dmms.iter().find(|(symbol, _)| self.tickers[symbol.index()] == ticker)?;
        Some(&self.seats[dmm.index()].name)
    }

    /// As the last `rules` line left them.
    pub fn editions(&self) -> Option<Editions> {
        self.editions
    }

    /// The numbers of the lines that are left to the day, such as quotes, halts and expectations.
    pub fn skipped(&self) -> &[u64] {
        &self.skipped
    }

    /// An order above the first `time` line is due at midnight.
    pub fn next_due(&self) -> Option<Time> {
        self.orders.front().map(|&(time, _)| time)
    }

    /// The next line, with its command unless its symbol is not in this day.
    pub fn pop(
        &mut self,
        engine: &Engine,
        seat_of: impl FnOnce(&str) -> SeatId,
        symbol_of: impl FnOnce(Ticker) -> Option<SymbolId>,
    ) -> Option<(Arc<Line>, Option<Command>)> {
        let (_, line) = self.orders.pop_front()?;
        let Act::Send { command, order } = &line.act else { return None };
        let mut command = self.ids.fill_in(command, order.as_ref(), engine);
        let (seat, symbol) = places(&mut command)?;
        *seat = seat_of(&self.seats[seat.index()].name);
        if let Some(symbol) = symbol {
            let Some(theirs) = symbol_of(self.tickers[symbol.index()]) else {
                return Some((line, None));
            };
            *symbol = theirs;
        }
        Some((line, Some(command)))
    }

    /// Takes the events of the command last popped.
    pub fn heard(&mut self, events: &[Event]) {
        self.ids.heard(events);
    }

    /// The name of the order that the last line was about, accepted or not.
    pub fn latest(&self) -> Option<&str> {
        self.ids.latest()
    }

    pub fn name(&self, id: OrderId) -> Option<&str> {
        self.ids.name(id)
    }
}

/// The seat and symbol in a command that a seat gives.
fn places(command: &mut Command) -> Option<(&mut SeatId, Option<&mut SymbolId>)> {
    match command {
        Command::Order { seat, symbol, .. }
        | Command::Cross { seat, symbol, .. }
        | Command::Open { seat, symbol, .. }
        | Command::Close { seat, symbol, .. } => Some((seat, Some(symbol))),
        Command::Cancel { seat, .. }
        | Command::Replace { seat, .. }
        | Command::Print { seat, .. } => Some((seat, None)),
        _ => None,
    }
}
