//! Plays a script's orders into a recorded day.

use std::collections::BTreeMap;
use std::path::Path;

use super::headless::Headless;
use super::results::{Outcome, Results, What};
use crate::feed::{Exchange, Recording, Replay};
use crate::input::{self, Error};
use crate::market::{
    Command, Editions, Event, OrderId, Party, Role, Rule, SeatId, SymbolId, Ticker, Time,
};
use crate::script::TimedOrders;

/// Seat ids are 16 bits, and the feed needs a few.
const MAX_SEATS: usize = 10_000;

#[derive(Clone)]
pub struct WhatIf {
    file: String,
    orders: TimedOrders,
    results: BTreeMap<Ticker, Results>,
    /// The symbol of each order, and of the last line, for a cancel that names no open order.
    symbols: BTreeMap<OrderId, SymbolId>,
    last_symbol: Option<SymbolId>,
}

impl WhatIf {
    pub fn read(path: &Path) -> Result<WhatIf, Error> {
        let (file, orders) = (path.display().to_string(), TimedOrders::read(path)?);
        if orders.seats().len() > MAX_SEATS {
            return Err(Error::new(file, format_args!("it has over {MAX_SEATS} seats")));
        }
        let (results, symbols) = Default::default();
        Ok(WhatIf { file, orders, results, symbols, last_symbol: None })
    }

    /// Refuses a script for symbols that were not recorded, and says which lines are passed over.
    pub fn check(&self, recording: &Recording) -> Result<Vec<String>, Error> {
        let recorded = recording.tickers();
        if let Some(stranger) =
            self.orders.tickers().iter().find(|ticker| !recorded.contains(ticker))
        {
            let fault =
                input::unknown("symbol", stranger.as_str(), recorded.iter().map(Ticker::as_str));
            return Err(Error::new(
                &self.file,
                format_args!("it does not fit the recording: {fault}"),
            ));
        }
        let note =
            |line| format!("{}:{line}: passed over, as only seats' orders are added", self.file);
        Ok(self.orders.skipped().iter().map(note).collect())
    }

    /// A symbol's DMM is the seat that its `symbol` line names, or else the script's first DMM.
    pub fn take_seats(&self, floor: &mut Headless, recording: &Recording) {
        let mut first_dmm = None;
        for seat in self.orders.seats() {
            let (is_dmm, id) = (seat.role == Role::Dmm, floor.admit(seat));
            first_dmm = first_dmm.or(is_dmm.then_some(id));
        }
        for ticker in recording.tickers() {
            let named = self.orders.dmm_of(ticker).and_then(|name| floor.guest(name));
            named.or(first_dmm).into_iter().for_each(|dmm| floor.promise(ticker, dmm));
        }
    }

    pub fn editions(&self) -> Option<Editions> {
        self.orders.editions()
    }

    pub fn results(&self, ticker: Ticker) -> Option<&Results> {
        self.results.get(&ticker)
    }

    /// As [`Headless::play_until`]. An order goes in ahead of recorded rows of the same time.
    pub fn play_until(
        &mut self,
        until: Time,
        floor: &mut Headless,
        replay: &mut Replay,
    ) -> Result<(), Error> {
        while let Some(due) = self.orders.next_due().filter(|&due| due < until) {
            floor.play_until(due, replay)?;
            self.read_news(floor);
            self.send_next(floor, replay);
        }
        floor.play_until(until, replay)?;
        self.read_news(floor);
        Ok(())
    }

    fn send_next(&mut self, floor: &mut Headless, replay: &Replay) {
        let seat_of = |name: &str| floor.guest(name).unwrap_or(SeatId(u16::MAX));
        let symbol_of = |ticker| floor.symbol(ticker).filter(|&symbol| replay.is_playing(symbol));
        let Some((line, Some(command))) = self.orders.pop(floor.engine(), seat_of, symbol_of)
        else {
            self.last_symbol = None;
            return;
        };
        let (seat, named) = match command {
            Command::Order { seat, symbol, .. }
            | Command::Cross { seat, symbol, .. }
            | Command::Open { seat, symbol, .. }
            | Command::Close { seat, symbol, .. } => (seat, Some(symbol)),
            Command::Cancel { seat, id }
            | Command::Replace { seat, id, .. }
            | Command::Print { seat, id } => (seat, self.symbols.get(&id).copied()),
            _ => return,
        };
        self.last_symbol = named.or(self.last_symbol);
        let events = floor.apply(command).to_vec();
        self.orders.heard(&events);
        if let [Event::Rejected { reason, .. }] = events[..] {
            let (time, seat) = (floor.now(), seat_name(floor, seat));
            let id = self.orders.latest().unwrap_or("-").into();
            let what = What::Rejected { line: line.number };
            let outcome =
                Outcome { time, seat, id, what, reason: None, rule: None }.because(reason);
            if let Some(results) = self.last_symbol.and_then(|symbol| self.of(floor, symbol)) {
                results.add(outcome);
            }
        }
        self.read_news(floor);
    }

    fn name(&self, id: OrderId) -> String {
        self.orders.name(id).map_or_else(|| id.to_string(), str::to_owned)
    }

    fn of(&mut self, floor: &Headless, symbol: SymbolId) -> Option<&mut Results> {
        Some(self.results.entry(floor.engine().listing(symbol)?.ticker).or_default())
    }

    fn read_news(&mut self, floor: &mut Headless) {
        for (time, event) in floor.take_news() {
            if let Event::Accepted { id, symbol, .. } | Event::CrossAccepted { id, symbol, .. } =
                event
            {
                self.symbols.insert(id, symbol);
            }
            self.record(floor, time, event);
        }
    }

    fn record(&mut self, floor: &Headless, time: Time, event: Event) -> Option<()> {
        let told = |id, seat, what| Outcome {
            time,
            seat: seat_name(floor, seat),
            id: self.name(id),
            what,
            reason: None,
            rule: None,
        };
        let fill = |order: Party, qty, price| {
            told(order.id, order.seat, What::Fill { side: order.side, qty, price })
        };
        let (symbol, outcomes) = match event {
            Event::Accepted { symbol, id, seat, terms } => {
                (symbol, vec![told(id, seat, What::Accepted { order: terms.to_string() })])
            }
            Event::CrossAccepted { symbol, id, seat, qty, price } => (
                symbol,
                vec![told(id, seat, What::Accepted { order: format!("cross {qty} {price}") })],
            ),
            Event::Replaced { symbol, order, price, .. } => (
                symbol,
                vec![told(order.id, order.seat, What::Replaced { qty: order.left, price })],
            ),
            Event::Cancelled { symbol, order, qty, reason } => {
                (symbol, vec![told(order.id, order.seat, What::Cancelled { qty }).because(reason)])
            }
            Event::Routed { symbol, order, qty, price, .. } => {
                let (reason, rule) = (Some("routed to a better away quote"), Some(Rule::ROUTING));
                (symbol, vec![Outcome { reason, rule, ..fill(order, qty, price) }])
            }
            Event::Trade(trade) => {
                let ours =
                    [trade.buy, trade.sell].into_iter().filter(|order| floor.is_guest(order.seat));
                (
                    trade.symbol,
                    ours.map(|order| fill(order, trade.qty, trade.price).because(trade.step))
                        .collect(),
                )
            }
            Event::PassedOver { symbol, cco, reason, .. } => {
                let first = told(cco.id, cco.seat, What::PassedOver { times: 0 }).because(reason);
                self.of(floor, symbol)?.miss((cco.id, reason), first);
                return Some(());
            }
            _ => return None,
        };
        let results = self.of(floor, symbol)?;
        outcomes.into_iter().for_each(|outcome| results.add(outcome));
        Some(())
    }
}

fn seat_name(floor: &Headless, seat: SeatId) -> String {
    floor.engine().seat(seat).map(|seat| seat.name.clone()).unwrap_or_default()
}
