//! Plays a script's orders into a recorded day.

mod results;

pub use results::{OutcomeKind, ScriptOutcome, ScriptResults, SeatResult};

use std::collections::BTreeMap;
use std::path::Path;

use crate::feed::{Feed, Recording, Replay};
use crate::floor::entry::{EntryKind, RequestDetails};
use crate::floor::ledger::{Execution, Inventory, Ledger};
use crate::floor::{Floor, Plan, Progress, SeatPlan};
use crate::input::{self, Error};
use crate::market::{
    BySide, Command, Event, Money, Party, Reason, Role, Routing, Seat, SeatId, SymbolId, Ticker,
    Time,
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
        if orders.seats.len() > MAX_SEATS {
            return Err(Error::new(file, format_args!("it has over {MAX_SEATS} seats")));
        }
        Ok(WhatIf { file, orders, carried: BTreeMap::new(), results: BTreeMap::new() })
    }

    /// Refuses a script for symbols that were not recorded, and says which lines are passed over.
    pub fn check(&self, recording: &Recording) -> Result<Vec<String>, Error> {
        let recorded = recording.tickers();
        if let Some(unknown) = self.orders.tickers.iter().find(|it| !recorded.contains(it)) {
            let fault =
                input::unknown("symbol", unknown.as_str(), recorded.iter().map(Ticker::as_str));
            let cause = format!("it does not fit the recording: {fault}");
            return Err(Error::new(&self.file, cause));
        }
        let note =
            |line| format!("{}:{line}: passed over, as only seats' orders are added", self.file);
        Ok(self.orders.skipped.iter().map(note).collect())
    }

    /// Gives a plan that has no seats the script's rules and seats, which then have the script's own ids.
    pub fn add_to(&self, plan: &mut Plan) {
        plan.editions = self.orders.editions.unwrap_or(plan.editions);
        for Seat { id, role, mpid, client, phase, .. } in self.orders.seats.iter().cloned() {
            plan.seats.push(SeatPlan {
                mpid,
                client,
                phase,
                ..SeatPlan::new(floor_name(id), role)
            });
        }
    }

    /// A symbol's DMM is the seat that its `symbol` line names, or else the script's first DMM. A symbol that
    /// the script closes after the bell waits for it.
    pub fn begin_day(&mut self, floor: &mut Floor) {
        let first_dmm =
            self.orders.seats.iter().find(|seat| seat.role == Role::Dmm).map(|seat| seat.id);
        for symbol in floor.state.ledger.symbols() {
            let ticker = floor.state.ledger.ticker(symbol);
            if let Some(dmm) = self.orders.dmms.get(&ticker).copied().or(first_dmm) {
                // A UTP symbol has no DMM to assign.
                let _ = floor.seating().assign(ticker, floor_name(dmm));
            }
        }
        let ledger = &floor.state.ledger;
        floor.auctions.manual_closes =
            self.orders.late_closes(ledger.bell).filter_map(|it| ledger.symbol_named(it)).collect();
        for account in ledger.people() {
            for (&symbol, holding) in &account.holdings {
                self.carried.insert((account.seat.id, symbol), holding.inventory);
            }
        }
    }

    pub fn take_results(&mut self, ledger: &Ledger, symbol: SymbolId) -> ScriptResults {
        let mut results = self.results.remove(&symbol).unwrap_or_default();
        let security = ledger.security(symbol);
        let close = security.recorded_close.or(security.totals.close);
        for (name, &seat) in &results.active {
            let holding = ledger.account(seat).holdings.get(&symbol).cloned().unwrap_or_default();
            let carried = self.carried.get(&(seat, symbol)).copied().unwrap_or_default();
            let pnl = holding.inventory.profit_since(&carried, close);
            results.seats.push(SeatResult {
                seat: name.clone(),
                bought: holding.traded.bid,
                sold: holding.traded.offer,
                position: holding.inventory.shares - carried.shares,
                pnl,
                fees: holding.fees,
                net: pnl.map(|pnl| pnl - holding.fees),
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
            self.send_next(floor, replay)?;
        }
        floor.run_until(until, replay)?;
        self.read_entries(floor);
        Ok(())
    }

    fn send_next(&mut self, floor: &mut Floor, replay: &mut Replay) -> Result<(), Error> {
        let (ledger, now) = (&floor.state.ledger, floor.state.ledger.now);
        let symbol_of =
            |ticker| ledger.symbol_named(ticker).filter(|&symbol| replay.is_playing(symbol));
        let Some(DueLine { line, seat, ticker, command }) =
            self.orders.pop(&floor.state.engine, symbol_of)
        else {
            return Ok(());
        };
        // A line that has no symbol to go by is told under the first, so that it is told.
        let told_under = ticker.map_or(Some(SymbolId(0)), |ticker| ledger.symbol_named(ticker));
        if let Command::Close { symbol, .. } = command
            && now >= ledger.bell.time()
        {
            // A DMM would wait for the orders of a recorded close that comes late.
            let day_ends = ledger.bell.day_ends();
            while replay.holds_auction(symbol) && floor.step(day_ends, replay)? == Progress::Acted {
            }
            self.read_entries(floor);
            floor.auctions.manual_closes.remove(&symbol);
        }
        match floor.trading(seat).submit(command, RequestDetails::default()) {
            Ok(()) => self.orders.ids.record_events(&floor.state.events),
            Err(cause) => {
                let id = self.orders.ids.latest().unwrap_or("-").into();
                let mut rejected =
                    outcome(&self.orders, now, seat, id, OutcomeKind::Rejected { line });
                (rejected.reason, rejected.rule) = (Some(cause.to_string()), cause.rule());
                if let Some(symbol) = told_under {
                    self.results.entry(symbol).or_default().add(seat, rejected);
                }
            }
        }
        Ok(())
    }

    fn read_entries(&mut self, floor: &mut Floor) {
        let pending = &mut floor.state.sequence.pending;
        pending.checkpoints.clear();
        for (_, _, entry) in pending.entries.drain(..) {
            let time = match entry.kind {
                EntryKind::Command(Command::Time(to), _) => to,
                _ => entry.time,
            };
            let mut trade = entry.trade.unwrap_or_default();
            for event in entry.events {
                let mut fees = BySide::default();
                for (_, _, execution) in Execution::of(&event, trade, &entry.fills) {
                    fees[execution.side.side()] = execution.fee;
                }
                trade.0 += u64::from(event.is_fill());
                self.record(time, event, fees);
            }
        }
    }

    fn record(&mut self, time: Time, event: Event, fees: BySide<Money>) {
        use OutcomeKind::*;
        // The script's seats have the lowest ids.
        let is_scripts = |seat: SeatId| seat.index() < self.orders.seats.len();
        let seat = match event {
            Event::Accepted { seat, .. } | Event::CrossAccepted { seat, .. } => Some(seat),
            Event::PassedOver { cco, .. } => Some(cco.seat),
            _ => event.parties().map(|party| party.seat).min(),
        };
        let (Some(seat), Some(symbol)) = (seat.filter(|&it| is_scripts(it)), event.symbol()) else {
            return;
        };
        let results = self.results.entry(symbol).or_default();
        let told = |id, seat, kind| {
            outcome(&self.orders, time, seat, self.orders.ids.label(id).into(), kind)
        };
        let fill = |order: Party, qty, price| {
            told(
                order.id,
                order.seat,
                Fill { side: order.side, qty, price, fee: fees[order.side.side()] },
            )
        };
        let outcome = match event {
            Event::Accepted { id, terms, .. } => {
                told(id, seat, Accepted { order: terms.to_string() })
            }
            Event::CrossAccepted { id, qty, price, .. } => {
                told(id, seat, Accepted { order: format!("cross {qty} {price}") })
            }
            Event::Replaced { order, price, .. } => {
                told(order.id, seat, Replaced { qty: order.left, price })
            }
            Event::Cancelled { order, qty, reason, .. } => {
                told(order.id, seat, Cancelled { qty }).because(reason)
            }
            Event::Routed { order, qty, price, reason, .. } => {
                let why = match reason {
                    Routing::BetterQuote => "routed to a better away quote",
                    _ => reason.sentence(),
                };
                ScriptOutcome {
                    reason: Some(why.into()),
                    rule: Some(reason.rule()),
                    ..fill(order, qty, price)
                }
            }
            Event::Trade(trade) => {
                for order in event.parties().filter(|order| is_scripts(order.seat)) {
                    results
                        .add(order.seat, fill(order, trade.qty, trade.price).because(trade.step));
                }
                return;
            }
            Event::PassedOver { cco, reason, .. } => {
                return results.miss(cco.id, reason, told(cco.id, seat, PassedOver { times: 0 }));
            }
            _ => return,
        };
        results.add(seat, outcome);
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
    let seat = orders.seats[seat.index()].name.clone();
    ScriptOutcome { time, seat, id, kind, reason: None, rule: None }
}
