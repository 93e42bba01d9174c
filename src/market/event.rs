//! Everything that the engine reports. Events hold all that happened; a floor decides who sees what.

use serde::{Deserialize, Serialize};

use super::{
    Auction, Bands, Cancel, CcoMiss, Direction, Imbalance, OrderId, Participant, Price, Pricing,
    Qty, Reject, Remark, Routing, SeatId, Session, Side, Status, Step, SymbolId, Terms, Time,
    Venue,
};

/// An order that an event is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Party {
    pub id: OrderId,
    pub seat: SeatId,
    pub side: Direction,
    /// Shares still open after the event. At zero the order is finished.
    pub left: Qty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trade {
    pub symbol: SymbolId,
    pub qty: Qty,
    pub price: Price,
    pub buy: Party,
    pub sell: Party,
    /// The side that swept, or that triggered discretion. Auctions and crosses have none.
    pub taker: Option<Side>,
    pub step: Step,
}

impl Trade {
    pub const fn party(&self, side: Side) -> Party {
        match side {
            Side::Buy => self.buy,
            Side::Sell => self.sell,
        }
    }

    pub const fn party_mut(&mut self, side: Side) -> &mut Party {
        match side {
            Side::Buy => &mut self.buy,
            Side::Sell => &mut self.sell,
        }
    }
}

/// One Participant's part in a parity step. A step's turns come in wheel order, before its trades,
/// and only when more than one Participant is on the wheel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub symbol: SymbolId,
    pub price: Price,
    pub step: Step,
    pub participant: Participant,
    /// Its place on the wheel before the step, from 1.
    pub before: u16,
    /// Its place afterwards, unless it has left.
    pub after: Option<u16>,
    pub had: Qty,
    pub got: Qty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Accepted {
        symbol: SymbolId,
        id: OrderId,
        seat: SeatId,
        terms: Terms,
    },
    /// The command had no effect. `id` is the order that it named, if any.
    Rejected {
        id: Option<OrderId>,
        reason: Reject,
    },
    /// The order now has `order.left` shares at `price`. If it lost its place it arrives anew.
    Replaced {
        symbol: SymbolId,
        order: Party,
        price: Option<Price>,
        kept_place: bool,
    },
    /// A part took a place: on arrival, on a refill, or because it moved. With no working price it waits.
    Priced {
        symbol: SymbolId,
        order: Party,
        qty: Qty,
        working: Option<Price>,
        display: Option<Price>,
        placing: Placing,
        reason: Pricing,
    },
    /// A part earned Setter Priority (Rule 7.36(h)).
    Setter {
        symbol: SymbolId,
        order: Party,
        price: Price,
    },
    Cancelled {
        symbol: SymbolId,
        order: Party,
        qty: Qty,
        reason: Cancel,
    },

    /// `qty` shares of an order begin a sweep as far as `to`. Only a sweep that meets something is
    /// reported; the turns, trades, routes and misses up to the next sweep are its own.
    Sweep {
        symbol: SymbolId,
        order: Party,
        qty: Qty,
        to: Price,
    },
    Turn(Turn),
    Trade(Trade),
    /// Shares filled at an away market (Rule 7.37(c)).
    Routed {
        symbol: SymbolId,
        order: Party,
        qty: Qty,
        price: Price,
        venue: Venue,
        reason: Routing,
    },
    /// A rule gave a resting order an unusual part in the sweep under way.
    Remark {
        symbol: SymbolId,
        order: Party,
        reason: Remark,
    },
    /// A halted UTP symbol has its notice and a Price Band. Orders that would lock another market are
    /// routed or cancelled next, and then it opens (Rule 7.18(a)).
    Resuming {
        symbol: SymbolId,
    },
    /// A sweep by order `by` reached a CCO's price with `wanted` shares left, and did not trade with it.
    PassedOver {
        symbol: SymbolId,
        cco: Party,
        price: Price,
        by: OrderId,
        wanted: Qty,
        reason: CcoMiss,
    },

    /// The clock fired something due at this time; the events that follow happened then.
    Due(Time),
    Session(Session),
    Status {
        symbol: SymbolId,
        status: Status,
    },
    /// An auction ran, and its trades follow. With no price it was on a quote.
    Auctioned {
        symbol: SymbolId,
        auction: Auction,
        price: Option<Price>,
        qty: Qty,
    },
    Imbalance {
        symbol: SymbolId,
        imbalance: Imbalance,
    },
    /// The engine worked out new Price Bands.
    Bands {
        symbol: SymbolId,
        bands: Bands,
    },
    LimitState {
        symbol: SymbolId,
        on: bool,
    },
    ShortSalePeriod {
        symbol: SymbolId,
        on: bool,
    },

    CrossAccepted {
        symbol: SymbolId,
        id: OrderId,
        seat: SeatId,
        qty: Qty,
        price: Price,
    },
    /// The cross may be printed, until `until` if the clock runs.
    CrossAlert {
        symbol: SymbolId,
        id: OrderId,
        seat: SeatId,
        until: Option<Time>,
    },
    /// The alert ran out, and the cross is pending again.
    CrossLapsed {
        symbol: SymbolId,
        id: OrderId,
        seat: SeatId,
    },
}

impl Event {
    /// The symbol that it is about, if it is about one.
    pub const fn symbol(&self) -> Option<SymbolId> {
        use Event::*;
        match *self {
            Turn(turn) => Some(turn.symbol),
            Trade(trade) => Some(trade.symbol),
            Accepted { symbol, .. }
            | Replaced { symbol, .. }
            | Priced { symbol, .. }
            | Setter { symbol, .. }
            | Cancelled { symbol, .. }
            | Sweep { symbol, .. }
            | Routed { symbol, .. }
            | PassedOver { symbol, .. }
            | Remark { symbol, .. }
            | Resuming { symbol }
            | Status { symbol, .. }
            | Auctioned { symbol, .. }
            | Imbalance { symbol, .. }
            | Bands { symbol, .. }
            | LimitState { symbol, .. }
            | ShortSalePeriod { symbol, .. }
            | CrossAccepted { symbol, .. }
            | CrossAlert { symbol, .. }
            | CrossLapsed { symbol, .. } => Some(symbol),
            Rejected { .. } | Due(_) | Session(_) => None,
        }
    }

    /// The orders that it is about.
    pub fn parties(&self) -> impl Iterator<Item = Party> + use<> {
        let parties = match *self {
            Event::Trade(trade) => [Some(trade.buy), Some(trade.sell)],
            Event::Replaced { order, .. }
            | Event::Priced { order, .. }
            | Event::Setter { order, .. }
            | Event::Cancelled { order, .. }
            | Event::Sweep { order, .. }
            | Event::Routed { order, .. } => [Some(order), None],
            _ => [None, None],
        };
        parties.into_iter().flatten()
    }

    /// Whether shares changed hands, here or away.
    pub const fn is_fill(&self) -> bool {
        matches!(self, Event::Trade(_) | Event::Routed { .. })
    }
}

/// The occasion on which a part was priced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Placing {
    Arrived,
    /// It came out of the reserve (Rule 7.31(d)(1)).
    Refilled,
    /// Its price changed, so it went to the back (Rule 7.36(f)(2)).
    Moved,
}
