//! Brings a floor back from a checkpoint and the entries after it, or as much as can be trusted.

use crate::engine::Engine;
use crate::floor::entry::{Entry, EntryKind};
use crate::floor::ledger::Ledger;
use crate::floor::{FloorCheckpoint, FloorState, Keep, Sequence};
use crate::market::{Cancel, Command, Event, Party, Pricing, Qty, Reject};

pub struct Recovery {
    state: FloorState,
    /// Why the engine can no longer be trusted.
    diverged: Option<String>,
}

impl Recovery {
    pub fn new(checkpoint: FloorCheckpoint, keep: Keep) -> Recovery {
        let FloorCheckpoint { day, last, ledger, engine } = checkpoint;
        let engine = engine.and_then(|stored| Engine::restore(&stored).ok());
        let diverged = engine.is_none().then(|| "its checkpoint of the book cannot be read".into());
        let sequence = Sequence { keep, day, last, checkpointed: last, ..Sequence::default() };
        let engine = engine.unwrap_or_default();
        Recovery {
            state: FloorState { engine, ledger, sequence, events: Vec::new(), takes: None },
            diverged,
        }
    }

    /// The ledger takes the recorded events, whatever the engine now makes of the command.
    pub fn replay(&mut self, entry: Entry) {
        let state = &mut self.state;
        state.events.clear();
        if let EntryKind::Rebuilt { setup } = &entry.kind {
            (state.engine, self.diverged) = (engine_from(setup), None);
        } else if self.diverged.is_none() {
            if entry.time > state.ledger.now {
                state.engine.apply(&Command::Time(entry.time), &mut state.events);
            }
            if let EntryKind::Command(command, _) = &entry.kind {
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
        (state.events, state.sequence.last) = (entry.events, entry.n);
        state.apply_entry(&entry.kind, &entry.fills);
        state.ledger.changes = Default::default();
    }

    pub fn into_ledger(self) -> Ledger {
        self.state.ledger
    }

    pub fn finish(self) -> FloorState {
        let Recovery { mut state, diverged } = self;
        if let Some(why) = diverged {
            let cancelled = rebuild(&mut state);
            let text = format!(
                "the book could not be restored: {why}. History and positions are kept; {cancelled} open orders were cancelled"
            );
            tracing::warn!("{text}");
            state.enter(EntryKind::Notice(text));
            state.queue_checkpoint();
        }
        state.ledger.symbols().for_each(|symbol| state.observe_nbbo(symbol));
        state
    }
}

/// Replaces the engine with an empty one, and returns how many orders that cancels.
fn rebuild(state: &mut FloorState) -> usize {
    state.engine = Engine::default();
    let mut setup = state.setup(state.ledger.now);
    for security in &state.ledger.securities {
        let symbol = security.listing.id;
        setup.extend(security.last.map(|price| Command::LastSale { symbol, price }));
        setup.extend(security.status.is_halted().then_some(Command::Halt { symbol }));
    }
    state.engine = engine_from(&setup);

    let mut open: Vec<_> = state.ledger.orders.iter().collect();
    open.sort_by_key(|&(id, _)| id);
    let cancelled = open.len();
    state.events.clear();
    state.events.extend(open.into_iter().map(|(&id, order)| Event::Cancelled {
        symbol: order.symbol,
        order: Party { id, seat: order.seat, side: order.terms.side, left: Qty::ZERO },
        qty: order.open,
        reason: Cancel::Requested,
    }));
    for security in &state.ledger.securities {
        let symbol = security.listing.id;
        let status = state.engine.conditions(symbol).map(|market| market.status);
        let changed = status.filter(|&status| status != security.status);
        state.events.extend(changed.map(|status| Event::Status { symbol, status }));
    }
    state.append(EntryKind::Rebuilt { setup });
    cancelled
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
