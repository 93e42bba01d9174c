//! Plays a script's orders into a recorded day.

use std::collections::BTreeMap;
use std::path::Path;

use super::Headless;
use super::results::{Outcome, Results, What};
use crate::feed::{Exchange, Recording, Replay};
use crate::input::{self, Error};
use crate::market::{
    Command, Editions, Event, OrderId, Party, Role, Rule, SeatId, SymbolId, Ticker, Time,
};
use crate::script::{DueLine, TimedOrders};

/// Seat ids are 16 bits, and the feed needs a few.
const MAX_SEATS: usize = 10_000;

/// Playing a day uses it up, so each day takes a clone.
#[derive(Clone)]
pub struct WhatIf {
    file: String,
    orders: TimedOrders,
    /// The floor's id for each of the script's seats.
    seats: Vec<SeatId>,
    results: BTreeMap<SymbolId, Results>,
}

impl WhatIf {
    pub fn read(path: &Path) -> Result<WhatIf, Error> {
        let (file, orders) = (path.display().to_string(), TimedOrders::read(path)?);
        if orders.seats().len() > MAX_SEATS {
            return Err(Error::new(file, format_args!("it has over {MAX_SEATS} seats")));
        }
        Ok(WhatIf { file, orders, seats: Vec::new(), results: BTreeMap::new() })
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
    pub fn take_seats(&mut self, floor: &mut Headless, recording: &Recording) {
        let seats = self.orders.seats();
        self.seats = seats.iter().map(|seat| floor.admit(seat.clone())).collect();
        let first_dmm = seats.iter().find(|seat| seat.role == Role::Dmm).map(|seat| seat.id);
        for ticker in recording.tickers() {
            if let Some(dmm) = self.orders.dmm_of(ticker).or(first_dmm) {
                floor.promise(ticker, self.seats[dmm.index()]);
            }
        }
    }

    pub fn editions(&self) -> Option<Editions> {
        self.orders.editions()
    }

    /// Follows [`Headless::begin_day`]. A symbol that the script closes after the bell waits for it.
    pub fn begin_day(&self, floor: &mut Headless) {
        let symbols = self.orders.late_closes().filter_map(|ticker| floor.symbol(ticker));
        floor.attended = symbols.collect();
    }

    pub fn take_results(&mut self, floor: &Headless, ticker: Ticker) -> Results {
        floor.symbol(ticker).and_then(|symbol| self.results.remove(&symbol)).unwrap_or_default()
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
        let seat_of = |seat: SeatId| self.seats[seat.index()];
        let symbol_of = |ticker| floor.symbol(ticker).filter(|&symbol| replay.is_playing(symbol));
        let Some(DueLine { line, seat, ticker, command }) =
            self.orders.pop(floor.engine(), seat_of, symbol_of)
        else {
            return;
        };
        if let Command::Close { symbol, .. } = command
            && floor.now() >= Time::CLOSE
        {
            floor.attended.remove(&symbol);
        }
        let events = floor.apply(command);
        self.orders.record_events(events);
        // A line that has no symbol to go by is told under the first, so that it is told.
        if let [Event::Rejected { reason, .. }] = *events
            && let Some(symbol) = ticker.map_or(Some(SymbolId(0)), |ticker| floor.symbol(ticker))
        {
            let id = self.orders.latest().unwrap_or("-").into();
            let rejected = outcome(floor, floor.now(), seat, id, What::Rejected { line });
            self.results.entry(symbol).or_default().add(rejected.because(reason));
        }
    }

    fn read_news(&mut self, floor: &mut Headless) {
        for (time, event) in std::mem::take(&mut floor.news) {
            self.record(floor, time, event);
        }
    }

    fn record(&mut self, floor: &Headless, time: Time, event: Event) {
        let told =
            |id: OrderId, seat, what| outcome(floor, time, seat, self.orders.label(id), what);
        let fill = |order: Party, qty, price| {
            told(order.id, order.seat, What::Fill { side: order.side, qty, price })
        };
        let mut add = |symbol, outcome| self.results.entry(symbol).or_default().add(outcome);
        match event {
            Event::Accepted { symbol, id, seat, terms } => {
                add(symbol, told(id, seat, What::Accepted { order: terms.to_string() }));
            }
            Event::CrossAccepted { symbol, id, seat, qty, price } => {
                let order = format!("cross {qty} {price}");
                add(symbol, told(id, seat, What::Accepted { order }));
            }
            Event::Replaced { symbol, order, price, .. } => {
                add(symbol, told(order.id, order.seat, What::Replaced { qty: order.left, price }));
            }
            Event::Cancelled { symbol, order, qty, reason } => {
                add(symbol, told(order.id, order.seat, What::Cancelled { qty }).because(reason));
            }
            Event::Routed { symbol, order, qty, price, .. } => {
                let (reason, rule) = (Some("routed to a better away quote"), Some(Rule::ROUTING));
                add(symbol, Outcome { reason, rule, ..fill(order, qty, price) });
            }
            Event::Trade(trade) => {
                for order in [trade.buy, trade.sell] {
                    if floor.is_guest(order.seat) {
                        add(trade.symbol, fill(order, trade.qty, trade.price).because(trade.step));
                    }
                }
            }
            Event::PassedOver { symbol, cco, reason, .. } => {
                let first = told(cco.id, cco.seat, What::PassedOver { times: 0 });
                self.results.entry(symbol).or_default().miss(cco.id, reason, first);
            }
            _ => {}
        }
    }
}

fn outcome(floor: &Headless, time: Time, seat: SeatId, id: String, what: What) -> Outcome {
    let seat = floor.engine().seat(seat).map(|seat| seat.name.clone()).unwrap_or_default();
    Outcome { time, seat, id, what, reason: None, rule: None }
}
