//! What came of a script's orders in one symbol and day.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::market::{CcoMiss, Direction, Money, OrderId, Price, Qty, Reason, Rule, SeatId, Time};

#[derive(Clone, Default, Serialize)]
pub struct ScriptResults {
    pub events: Vec<ScriptOutcome>,
    /// In the order of their names.
    pub seats: Vec<SeatResult>,
    /// The seats that have an event here, by name.
    #[serde(skip)]
    pub(super) active: BTreeMap<String, SeatId>,
    /// Where in `events` each kind of miss is told.
    #[serde(skip)]
    misses: BTreeMap<(OrderId, CcoMiss), usize>,
}

/// One thing that happened to an order.
#[derive(Clone, Serialize)]
pub struct ScriptOutcome {
    pub time: Time,
    pub seat: String,
    pub id: String,
    #[serde(flatten)]
    pub kind: OutcomeKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Rule>,
}

impl ScriptOutcome {
    pub(super) fn because(self, reason: impl Reason) -> ScriptOutcome {
        ScriptOutcome { reason: Some(reason.sentence().into()), rule: Some(reason.rule()), ..self }
    }
}

#[derive(Clone, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum OutcomeKind {
    Accepted {
        order: String,
    },
    Rejected {
        line: u64,
    },
    Replaced {
        qty: Qty,
        price: Option<Price>,
    },
    Fill {
        side: Direction,
        qty: Qty,
        price: Price,
        fee: Money,
    },
    Cancelled {
        qty: Qty,
    },
    /// Told once for each CCO and reason, with how often it happened.
    PassedOver {
        times: u64,
    },
}

/// A seat's day in one symbol, as if it had begun flat.
#[derive(Clone, Serialize)]
pub struct SeatResult {
    pub seat: String,
    pub bought: Qty,
    pub sold: Qty,
    pub position: i64,
    /// With the position valued at the close. Unknown if there is a position and no close.
    pub pnl: Option<Money>,
    /// Fees less rebates, which `pnl` leaves out and `net` takes off it.
    pub fees: Money,
    pub net: Option<Money>,
}

impl ScriptResults {
    pub(super) fn add(&mut self, seat: SeatId, outcome: ScriptOutcome) {
        self.active.insert(outcome.seat.clone(), seat);
        self.events.push(outcome);
    }

    /// Counts a CCO's miss. `first` tells of it, if it is the first for this reason.
    pub(super) fn miss(&mut self, cco: OrderId, reason: CcoMiss, first: ScriptOutcome) {
        let at = *self.misses.entry((cco, reason)).or_insert_with(|| {
            self.events.push(first.because(reason));
            self.events.len() - 1
        });
        if let OutcomeKind::PassedOver { times } = &mut self.events[at].kind {
            *times += 1;
        }
    }
}
