//! Plays a script's orders into a recorded day.

mod results;

pub use results::{OutcomeKind, ScriptOutcome, ScriptResults, SeatResult};

use std::collections::BTreeMap;
use std::path::Path;

use crate::feed::{Recording, Replay};
use crate::floor::entry::{EntryKind, RequestDetails};
use crate::floor::ledger::{Inventory, Ledger};
use crate::floor::{Floor, Plan, SeatPlan};
use crate::input::{self, Error};
use crate::market::{
    Command, Event, OrderId, Party, Reason, Role, Routing, Seat, SeatId, SymbolId, Ticker, Time,
};
use crate::protocol::SeatName;
use crate::script::{DueLine, TimedOrders};

/// Seat ids are 16 bits, and the feed needs a few.
const MAX_SEATS: usize = 10_000;

/// Playing a day uses it up, so each day takes a clone.
#[derive(Clone)]
pub struct WhatIf {
    file: String,
    orders: TimedOrders,
    /// What the seats held as the day began.
    carried: BTreeMap<(SeatId, SymbolId), Inventory>,
    results: BTreeMap<SymbolId, ScriptResults>,
}

impl WhatIf {
    pub fn read(path: &Path) -> Result<WhatIf, Error> {
        let (file, orders) = (path.display().to_string(), TimedOrders::read(path)?);
        if orders.seats().len() > MAX_SEATS {
            return Err(Error::new(file, format_args!("it has over {MAX_SEATS} seats")));
        }
        Ok(WhatIf { file, orders, carried: BTreeMap::new(), results: BTreeMap::new() })
    }

    /// Refuses a script for symbols that were not recorded, and says which lines are passed over.
    pub fn check(&self, recording: &Recording) -> Result<Vec<String>, Error> {
        let recorded = recording.tickers();
        if let Some(unknown) =
            self.orders.tickers().iter().find(|ticker| !recorded.contains(ticker))
        {
            let fault =
                input::unknown("symbol", unknown.as_str(), recorded.iter().map(Ticker::as_str));
            return Err(Error::new(
                &self.file,
                format_args!("it does not fit the recording: {fault}"),
            ));
        }
        let note =
            |line| format!("{}:{line}: passed over, as only seats' orders are added", self.file);
        Ok(self.orders.skipped().iter().map(note).collect())
    }

    /// Gives a plan that has no seats the script's rules and seats, which then have the script's own ids.
    pub fn add_to(&self, plan: &mut Plan) {
        plan.editions = self.orders.editions().unwrap_or(plan.editions);
        plan.seats.extend(self.orders.seats().iter().cloned().map(
            |Seat { id, role, mpid, client, phase, .. }| SeatPlan {
                mpid,
                client,
                phase,
                ..SeatPlan::new(floor_name(id), role)
            },
        ));
    }

    /// A symbol's DMM is the seat that its `symbol` line names, or else the script's first DMM. A symbol that
    /// the script closes after the bell waits for it.
    pub fn begin_day(&mut self, floor: &mut Floor) {
        let first_dmm =
            self.orders.seats().iter().find(|seat| seat.role == Role::Dmm).map(|seat| seat.id);
        for symbol in floor.state.ledger.symbols() {
            let ticker = floor.state.ledger.ticker(symbol);
            if let Some(dmm) = self.orders.dmm_of(ticker).or(first_dmm) {
                // A UTP symbol has no DMM to assign.
                let _ = floor.seating().assign(ticker, floor_name(dmm));
            }
        }
        let ledger = &floor.state.ledger;
        floor.auctions.manual_closes =
            self.orders.late_closes(ledger.bell).filter_map(|it| ledger.symbol_named(it)).collect();
        for account in ledger.people() {
            let held = account
                .holdings
                .iter()
                .map(|(&symbol, it)| ((account.seat.id, symbol), it.inventory));
            self.carried.extend(held);
        }
    }

    pub fn take_results(&mut self, ledger: &Ledger, symbol: SymbolId) -> ScriptResults {
        let mut results = self.results.remove(&symbol).unwrap_or_default();
        for (name, &seat) in &results.active {
            let holding = ledger.account(seat).holdings.get(&symbol).cloned().unwrap_or_default();
            let carried = self.carried.get(&(seat, symbol)).copied().unwrap_or_default();
            results.seats.push(SeatResult {
                seat: name.clone(),
                bought: holding.traded.bid,
                sold: holding.traded.offer,
                position: holding.inventory.shares - carried.shares,
                pnl: holding.inventory.profit_since(&carried, ledger.security(symbol).totals.close),
            });
        }
        results
    }

    /// As [`Floor::run_until`], on a floor that keeps every entry. An order goes in ahead of recorded rows of
    /// the same time.
    pub fn run_until(
        &mut self,
        until: Time,
        floor: &mut Floor,
        replay: &mut Replay,
    ) -> Result<(), Error> {
        while let Some(due) = self.orders.next_due().filter(|&due| due < until) {
            floor.run_until(due, replay)?;
            self.read_entries(floor);
            self.send_next(floor, replay);
        }
        floor.run_until(until, replay)?;
        self.read_entries(floor);
        Ok(())
    }

    fn send_next(&mut self, floor: &mut Floor, replay: &Replay) {
        let (ledger, now) = (&floor.state.ledger, floor.state.ledger.now);
        let symbol_of =
            |ticker| ledger.symbol_named(ticker).filter(|&symbol| replay.is_playing(symbol));
        let Some(DueLine { line, seat, ticker, command }) =
            self.orders.pop(&floor.state.engine, |seat| seat, symbol_of)
        else {
            return;
        };
        // A line that has no symbol to go by is told under the first, so that it is told.
        let told_under = ticker.map_or(Some(SymbolId(0)), |ticker| ledger.symbol_named(ticker));
        if let Command::Close { symbol, .. } = command
            && now >= ledger.bell.time()
        {
            floor.auctions.manual_closes.remove(&symbol);
        }
        match floor.trading(seat).submit(command, RequestDetails::default()) {
            Ok(()) => self.orders.record_events(&floor.state.events),
            Err(cause) => {
                let id = self.orders.latest().unwrap_or("-").into();
                let rejected = outcome(&self.orders, now, seat, id, OutcomeKind::Rejected { line });
                let rejected = ScriptOutcome {
                    reason: Some(cause.to_string()),
                    rule: cause.rule(),
                    ..rejected
                };
                told_under
                    .into_iter()
                    .for_each(|it| self.results.entry(it).or_default().add(seat, rejected.clone()));
            }
        }
    }

    fn read_entries(&mut self, floor: &mut Floor) {
        let pending = &mut floor.state.sequence.pending;
        pending.checkpoints.clear();
        for (_, _, entry) in pending.entries.drain(..) {
            let time = if let EntryKind::Command(Command::Time(to), _) = entry.kind {
                to
            } else {
                entry.time
            };
            entry.events.into_iter().for_each(|event| self.record(time, event));
        }
    }

    fn record(&mut self, time: Time, event: Event) {
        let is_scripts = |seat: SeatId| seat.index() < self.orders.seats().len();
        let seat = match event {
            Event::Accepted { seat, .. } | Event::CrossAccepted { seat, .. } => Some(seat),
            Event::PassedOver { cco, .. } => Some(cco.seat),
            // The script's seats have the lowest ids.
            _ => event.parties().map(|party| party.seat).min(),
        };
        if !seat.is_some_and(is_scripts) {
            return;
        }
        let told = |id: OrderId, seat, kind| {
            outcome(&self.orders, time, seat, self.orders.label(id), kind)
        };
        let fill = |order: Party, qty, price| {
            told(order.id, order.seat, OutcomeKind::Fill { side: order.side, qty, price })
        };
        let mut add =
            |symbol, seat, outcome| self.results.entry(symbol).or_default().add(seat, outcome);
        match event {
            Event::Accepted { symbol, id, seat, terms } => {
                add(
                    symbol,
                    seat,
                    told(id, seat, OutcomeKind::Accepted { order: terms.to_string() }),
                );
            }
            Event::CrossAccepted { symbol, id, seat, qty, price } => {
                let order = format!("cross {qty} {price}");
                add(symbol, seat, told(id, seat, OutcomeKind::Accepted { order }));
            }
            Event::Replaced { symbol, order, price, .. } => {
                add(
                    symbol,
                    order.seat,
                    told(order.id, order.seat, OutcomeKind::Replaced { qty: order.left, price }),
                );
            }
            Event::Cancelled { symbol, order, qty, reason } => {
                add(
                    symbol,
                    order.seat,
                    told(order.id, order.seat, OutcomeKind::Cancelled { qty }).because(reason),
                );
            }
            Event::Routed { symbol, order, qty, price, reason, .. } => {
                let routed = if reason == Routing::BetterQuote {
                    "routed to a better away quote"
                } else {
                    reason.sentence()
                };
                let (reason, rule) = (Some(routed.into()), Some(reason.rule()));
                add(symbol, order.seat, ScriptOutcome { reason, rule, ..fill(order, qty, price) });
            }
            Event::Trade(trade) => {
                for order in [trade.buy, trade.sell] {
                    if is_scripts(order.seat) {
                        add(
                            trade.symbol,
                            order.seat,
                            fill(order, trade.qty, trade.price).because(trade.step),
                        );
                    }
                }
            }
            Event::PassedOver { symbol, cco, reason, .. } => {
                let first = told(cco.id, cco.seat, OutcomeKind::PassedOver { times: 0 });
                self.results.entry(symbol).or_default().miss(cco.id, reason, first);
            }
            _ => {}
        }
    }
}

/// A script's names need not be valid on a floor, or unlike the feed's, so there each goes by its number.
fn floor_name(seat: SeatId) -> SeatName {
    SeatName::lossy(&format!("SCRIPT{}", seat.0))
}

fn outcome(
    orders: &TimedOrders,
    time: Time,
    seat: SeatId,
    id: String,
    kind: OutcomeKind,
) -> ScriptOutcome {
    ScriptOutcome {
        time,
        seat: orders.seats()[seat.index()].name.clone(),
        id,
        kind,
        reason: None,
        rule: None,
    }
}
