//! Brings a floor back from a checkpoint and the entries after it, or as much as can be trusted.

use super::entry::{Act, Entry};
use super::ledger::Ledger;
use super::state::{Checkpoint, Keep, Record, State};
use crate::engine::Engine;
use crate::market::{Cancel, Command, Event, Party, Pricing, Qty, Reject};

pub struct Recovery {
    state: State,
    /// Why the engine can no longer be trusted.
    diverged: Option<String>,
}

impl Recovery {
    pub fn new(checkpoint: Checkpoint, keep: Keep) -> Recovery {
        let Checkpoint { day, last, ledger, engine } = checkpoint;
        let engine = engine.and_then(|stored| Engine::restore(&stored).ok());
        let diverged = engine.is_none().then(|| "its checkpoint of the book cannot be read".into());
        let record = Record { keep, day, last, checkpointed: last, ..Record::default() };
        let engine = engine.unwrap_or_default();
        Recovery { state: State { engine, ledger, record, events: Vec::new() }, diverged }
    }

    /// The ledger takes the recorded events, whatever the engine now makes of the command.
    pub fn replay(&mut self, entry: Entry) {
        let state = &mut self.state;
        state.events.clear();
        if let Act::Rebuilt { setup } = &entry.act {
            (state.engine, self.diverged) = (engine_from(setup), None);
        } else if self.diverged.is_none() {
            if entry.time > state.ledger.now {
                state.engine.apply(&Command::Time(entry.time), &mut state.events);
            }
            if let Act::Command(command, _) = &entry.act {
                state.engine.apply(command, &mut state.events);
            }
            if !effects(&state.events).eq(effects(&entry.events)) {
                let at = entry.time.whole_second();
                self.diverged = Some(format!(
                    "the command recorded at {at} no longer gives the recorded events"
                ));
            }
        }
        state.ledger.now = entry.time;
        state.ledger.next.trade = entry.trade.unwrap_or(state.ledger.next.trade);
        (state.events, state.record.last) = (entry.events, entry.n);
        state.absorb(&entry.act);
        state.ledger.changes = Default::default();
    }

    pub fn into_ledger(self) -> Ledger {
        self.state.ledger
    }

    pub fn finish(self) -> State {
        let Recovery { mut state, diverged } = self;
        if let Some(why) = diverged {
            let cancelled = state.rebuild();
            let text = format!(
                "the book could not be restored: {why}. History and positions are kept; {cancelled} open orders were cancelled"
            );
            tracing::warn!("{text}");
            state.enter(Act::Notice(text));
            state.mark();
        }
        state
    }
}

impl State {
    /// Replaces the engine with an empty one, and returns how many orders that cancels.
    fn rebuild(&mut self) -> usize {
        self.engine = Engine::default();
        let mut setup = self.setup(self.ledger.now);
        for security in &self.ledger.securities {
            let symbol = security.listing.id;
            setup.extend(security.last.map(|price| Command::LastSale { symbol, price }));
            setup.extend(security.status.is_halted().then_some(Command::Halt { symbol }));
        }
        self.engine = engine_from(&setup);

        let mut open: Vec<_> = self.ledger.orders.iter().collect();
        open.sort_by_key(|&(id, _)| id);
        let cancelled = open.len();
        self.events.clear();
        self.events.extend(open.into_iter().map(|(&id, order)| Event::Cancelled {
            symbol: order.symbol,
            order: Party { id, seat: order.seat, side: order.terms.side, left: Qty::ZERO },
            qty: order.open,
            reason: Cancel::Requested,
        }));
        for security in &self.ledger.securities {
            let symbol = security.listing.id;
            let status = self.engine.conditions(symbol).map(|market| market.status);
            let changed = status.filter(|&status| status != security.status);
            self.events.extend(changed.map(|status| Event::Status { symbol, status }));
        }
        self.sequence(Act::Rebuilt { setup });
        cancelled
    }
}

/// What a command did to the orders and the symbols, without its reasons and notices. A release that
/// only explains something differently can then take up the book that the last one left.
fn effects(events: &[Event]) -> impl Iterator<Item = Event> {
    events.iter().filter_map(|&event| {
        let mut effect = event;
        match &mut effect {
            Event::Rejected { reason, .. } => *reason = Reject::NoSuchOrder,
            Event::Cancelled { reason, .. } => *reason = Cancel::Requested,
            Event::Priced { reason, .. } => *reason = Pricing::Limit,
            Event::Accepted { .. } | Event::CrossAccepted { .. } | Event::Replaced { .. } => {}
            Event::Trade(_) | Event::Routed { .. } | Event::Status { .. } => {}
            _ => return None,
        }
        Some(effect)
    })
}

fn engine_from(setup: &[Command]) -> Engine {
    let (mut engine, mut events) = (Engine::default(), Vec::new());
    setup.iter().for_each(|command| engine.apply(command, &mut events));
    engine
}
