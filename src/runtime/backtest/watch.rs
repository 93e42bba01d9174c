//! Looks out for what is to end an `advance` early. It reads only what the bot is sent, so a stop
//! gives no hidden order away.

use crate::floor::FloorState;
use crate::market::{Qty, SeatId, SymbolId, Touch};
use crate::protocol::EarlyStop;
use crate::runtime::links::Subscriber;

/// Things as they stood when the advance began.
pub struct Watch {
    fills: Vec<(SeatId, Qty)>,
    quotes: Vec<(SymbolId, [Touch; 2])>,
}

fn traded(state: &FloorState, seat: SeatId) -> Qty {
    state.ledger.account(seat).holdings.values().map(|it| it.traded.bid + it.traded.offer).sum()
}

fn quotes(state: &FloorState, symbol: SymbolId) -> [Touch; 2] {
    [state.engine.nbbo(symbol), state.engine.bbo(symbol)]
}

impl Watch {
    pub fn new(until: &[EarlyStop], state: &FloorState, subscriber: &Subscriber) -> Watch {
        let seats = subscriber.seats.iter().filter(|_| until.contains(&EarlyStop::Fill));
        let symbols = match until.contains(&EarlyStop::Quote).then(|| subscriber.symbols()) {
            Some(followed) if followed.is_empty() => state.ledger.symbols().collect(),
            followed => followed.unwrap_or_default(),
        };
        Watch {
            fills: seats.map(|&seat| (seat, traded(state, seat))).collect(),
            quotes: symbols.into_iter().map(|symbol| (symbol, quotes(state, symbol))).collect(),
        }
    }

    pub fn has_seen(&self, state: &FloorState) -> bool {
        self.fills.iter().any(|&(seat, was)| traded(state, seat) != was)
            || self.quotes.iter().any(|&(symbol, was)| quotes(state, symbol) != was)
    }
}
