//! What came of a script's orders in one symbol and day.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::market::{CcoMiss, Direction, Money, OrderId, Price, Qty, Reason, Rule, Time};

/// One thing that happened to an order.
#[derive(Clone, Serialize)]
pub struct Outcome {
    pub time: Time,
    pub seat: String,
    pub id: String,
    #[serde(flatten)]
    pub what: What,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<Rule>,
}

impl Outcome {
    pub(super) fn because(self, reason: impl Reason) -> Outcome {
        Outcome { reason: Some(reason.sentence()), rule: Some(reason.rule()), ..self }
    }
}

#[derive(Clone, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum What {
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
    },
    Cancelled {
        qty: Qty,
    },
    /// Told once for each CCO and reason, with how often it happened.
    PassedOver {
        times: u64,
    },
}

/// A seat's day in one symbol. It starts flat.
#[derive(Clone, Default)]
pub struct Account {
    pub bought: Qty,
    pub sold: Qty,
    cash: Money,
}

impl Account {
    pub fn position(&self) -> i64 {
        self.bought.get() as i64 - self.sold.get() as i64
    }

    /// With the position valued at `close`. Unknown if there is a position and no such price.
    pub fn pnl(&self, close: Option<Price>) -> Option<Money> {
        let close = close.or((self.position() == 0).then_some(Price::ZERO))?;
        Some(self.cash + close * self.bought - close * self.sold)
    }
}

#[derive(Clone, Default)]
pub struct Results {
    pub outcomes: Vec<Outcome>,
    /// By the seat's name.
    pub accounts: BTreeMap<String, Account>,
    /// Where in `outcomes` each kind of miss is told.
    misses: BTreeMap<(OrderId, CcoMiss), usize>,
}

impl Results {
    pub(super) fn add(&mut self, outcome: Outcome) {
        let account = self.accounts.entry(outcome.seat.clone()).or_default();
        match outcome.what {
            What::Fill { side: Direction::Buy, qty, price } => {
                account.bought += qty;
                account.cash -= price * qty;
            }
            What::Fill { qty, price, .. } => {
                account.sold += qty;
                account.cash += price * qty;
            }
            _ => {}
        }
        self.outcomes.push(outcome);
    }

    /// Counts a CCO's miss. `first` tells of it, if it is the first for this reason.
    pub(super) fn miss(&mut self, cco: OrderId, reason: CcoMiss, first: Outcome) {
        let at = *self.misses.entry((cco, reason)).or_insert_with(|| {
            self.outcomes.push(first.because(reason));
            self.outcomes.len() - 1
        });
        if let What::PassedOver { times } = &mut self.outcomes[at].what {
            *times += 1;
        }
    }
}
