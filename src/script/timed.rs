//! A scenario's timed orders, to be added to a recorded day.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;

use compact_str::CompactString;

use super::order_names::OrderNames;
use super::parse::section;
use super::scenario::Statement;
use super::scope::Scope;
use crate::engine::Engine;
use crate::input::{self, Text};
use crate::market::{ClosingBell, Command, Editions, Seat, SeatId, SymbolId, Ticker, Time};

/// The day supplies the symbols and the market, so a `symbol` line is optional here.
#[derive(Clone, Debug, Default)]
pub struct TimedOrders {
    orders: VecDeque<TimedLine>,
    /// Both indexed by the file's own ids.
    pub seats: Vec<Seat>,
    pub tickers: Vec<Ticker>,
    /// The seat that each symbol's last `dmm=` names.
    pub dmms: HashMap<Ticker, SeatId>,
    /// As the last `rules` line left them.
    pub editions: Option<Editions>,
    /// The lines that are ignored because the day supplies the market: quotes, halts and the like.
    pub skipped: Vec<u64>,
    pub ids: OrderNames,
}

/// A seat's line, still in the file's own ids.
#[derive(Clone, Debug)]
struct TimedLine {
    time: Time,
    line: u64,
    ticker: Option<Ticker>,
    command: Command,
    order: Option<CompactString>,
}

/// A line whose time has come, with the day's id for its symbol.
#[derive(Debug, PartialEq, Eq)]
pub struct DueLine {
    pub line: u64,
    pub seat: SeatId,
    /// The symbol that it names, or else its order's, or else that of the line above.
    pub ticker: Option<Ticker>,
    pub command: Command,
}

impl TimedOrders {
    pub fn read(path: &Path) -> Result<TimedOrders, input::Error> {
        TimedOrders::parse(&Text::read(path)?)
    }

    pub fn parse(text: &Text) -> Result<TimedOrders, input::Error> {
        let (mut unread, mut scope) = (text.lines(), Scope::with_any_symbol());
        let (mut lines, heading) = section(text, &mut unread, &mut scope)?;
        if heading.is_some() {
            let (body, second) = section(text, &mut unread, &mut scope)?;
            if let Some(second) = second {
                return Err(text.error(second.number, "only one scenario can be added to a day"));
            }
            lines.extend(body);
        }
        scope.check_seats_exist(text)?;
        let mut timed = TimedOrders { tickers: scope.tickers(), ..TimedOrders::default() };
        let (mut seats, mut now) = (BTreeMap::new(), Time::MIDNIGHT);
        let (mut entered_in, mut above) = (HashMap::new(), None);
        for line in &lines {
            let Statement::Send { command, order } = &line.statement else {
                if !matches!(line.statement, Statement::Select(_)) {
                    timed.skipped.push(line.number);
                }
                continue;
            };
            let named = command.symbol().map(|symbol| timed.tickers[symbol.index()]);
            match *command {
                Command::Time(time) if time < now => {
                    return Err(text.error(line.number, format_args!("the time is before {now}")));
                }
                Command::Time(time) => now = time,
                Command::Rules(editions) => timed.editions = Some(editions),
                Command::Seat(ref seat) => drop(seats.insert(seat.id, Seat::clone(seat))),
                Command::List(ref listing) => timed.dmms.extend(named.zip(listing.dmm)),
                _ if seat_and_symbol(&mut command.clone()).is_some() => {
                    entered_in.extend(order.as_ref().zip(named));
                    let ticker = named.or_else(|| entered_in.get(order.as_ref()?).copied());
                    above = ticker.or(above);
                    timed.orders.push_back(TimedLine {
                        time: now,
                        line: line.number,
                        ticker: above,
                        command: command.clone(),
                        order: order.clone(),
                    });
                }
                _ => timed.skipped.push(line.number),
            }
        }
        timed.seats = seats.into_values().collect();
        Ok(timed)
    }

    /// The symbols that have a `close` line at or after the bell.
    pub fn late_closes(&self, bell: ClosingBell) -> impl Iterator<Item = Ticker> {
        let late = self.orders.iter().filter(move |timed| timed.time >= bell.time());
        late.filter(|timed| matches!(timed.command, Command::Close { .. }))
            .filter_map(|timed| timed.ticker)
    }

    /// An order above the first `time` line is due at midnight.
    pub fn next_due(&self) -> Option<Time> {
        self.orders.front().map(|timed| timed.time)
    }

    /// Removes the next line. `None` if its symbol is not in this day.
    pub fn pop(
        &mut self,
        engine: &Engine,
        symbol_of: impl FnOnce(Ticker) -> Option<SymbolId>,
    ) -> Option<DueLine> {
        let TimedLine { line, ticker, command, order, .. } = self.orders.pop_front()?;
        let mut command = self.ids.fill_in(&command, order.as_ref(), engine);
        let (seat, symbol) = seat_and_symbol(&mut command)?;
        if let Some(symbol) = symbol {
            *symbol = symbol_of(self.tickers[symbol.index()])?;
        }
        Some(DueLine { line, seat, ticker, command })
    }
}

/// The seat and symbol in a command that a seat gives.
fn seat_and_symbol(command: &mut Command) -> Option<(SeatId, Option<&mut SymbolId>)> {
    match command {
        Command::Order { seat, symbol, .. }
        | Command::Cross { seat, symbol, .. }
        | Command::Open { seat, symbol, .. }
        | Command::Close { seat, symbol, .. } => Some((*seat, Some(symbol))),
        Command::Cancel { seat, .. }
        | Command::Replace { seat, .. }
        | Command::Print { seat, .. } => Some((*seat, None)),
        _ => None,
    }
}
