//! What is remembered of a seat's day, from which its fills, activity and stories are told.

use std::sync::Arc;

use super::account::Kind;

use crate::floor::entry::Purge;
use crate::market::{
    Auction, Cancel, CcoMiss, Direction, Event, OrderId, Party, Placing, Price, Pricing, Qty, Ring,
    SeatId, Session, Side, Status, Step, SymbolId, Terms, Time, Venue,
};
use crate::protocol::{Cause, CustomerState, ParentId, RequestKind, TradeId};

#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    /// Rises across the floor, so that logs can be merged.
    pub n: u64,
    pub time: Time,
    pub what: What,
}

#[derive(Clone, Debug, PartialEq)]
pub enum What {
    Order(Subject, Happening),
    Refused { seat: SeatId, ask: Box<RequestKind>, cause: Cause },
    Customer { seat: SeatId, parent: ParentId, state: CustomerState },
    Symbol(SymbolId, News),
    Session(Session),
    Notice(String),
}

/// The order that a moment is about, as it then stood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Subject {
    pub id: OrderId,
    pub seat: SeatId,
    pub symbol: SymbolId,
    pub terms: Terms,
    pub kind: Kind,
    pub parent: Option<ParentId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Happening {
    Accepted,
    Replaced {
        left: Qty,
        kept_place: bool,
    },
    Priced {
        qty: Qty,
        working: Option<Price>,
        display: Option<Price>,
        placing: Placing,
        reason: Pricing,
    },
    Setter {
        price: Price,
    },
    Filled(Execution, Arc<Episode>),
    Cancelled {
        qty: Qty,
        left: Qty,
        reason: Cancel,
        purge: Option<Purge>,
    },
    PassedOver {
        left: Qty,
        wanted: Qty,
        reason: CcoMiss,
    },
    CrossAlert,
    CrossLapsed,
}

/// One side of a trade here, or a fill away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Execution {
    pub trade: TradeId,
    pub side: Direction,
    pub qty: Qty,
    pub price: Price,
    pub left: Qty,
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The order was resting, or it was an auction or a cross.
    Allocated(Step),
    /// The order swept, and met one of this seat.
    Took(Step, SeatId),
    Away(Venue),
}

impl Route {
    pub const fn step(self) -> Option<Step> {
        match self {
            Route::Allocated(step) | Route::Took(step, _) => Some(step),
            Route::Away(_) => None,
        }
    }

    pub const fn venue(self) -> Option<Venue> {
        if let Route::Away(venue) = self { Some(venue) } else { None }
    }
}

impl Execution {
    /// Each side of a trade or of a fill away, with the seat and order that it belongs to.
    pub fn of(event: &Event, trade: TradeId) -> impl Iterator<Item = (SeatId, OrderId, Execution)> {
        let side = |party: Party, qty, price, route| {
            let execution =
                Execution { trade, side: party.side, qty, price, left: party.left, route };
            Some((party.seat, party.id, execution))
        };
        let sides = match *event {
            Event::Trade(trade) => Side::BOTH.map(|own| {
                let route = match trade.taker == Some(own) {
                    true => Route::Took(trade.step, trade.party(own.contra()).seat),
                    false => Route::Allocated(trade.step),
                };
                side(trade.party(own), trade.qty, trade.price, route)
            }),
            Event::Routed { order, qty, price, venue, .. } => {
                [side(order, qty, price, Route::Away(venue)), None]
            }
            _ => [None, None],
        };
        sides.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum News {
    Status(Status),
    Auctioned { auction: Auction, price: Option<Price>, qty: Qty },
    LimitState(bool),
    ShortSalePeriod(bool),
}

/// One sweep, auction or cross, with all that it did.
#[derive(Clone, Debug, PartialEq)]
pub struct Episode {
    pub time: Time,
    pub first: TradeId,
    pub events: Vec<Event>,
}

impl Episode {
    /// Each event, with its number if it is a fill.
    pub fn numbered(&self) -> impl Iterator<Item = (Option<TradeId>, &Event)> {
        let mut numbers = (self.first.0..).map(TradeId);
        self.events
            .iter()
            .map(move |event| (event.is_fill().then(|| numbers.next()).flatten(), event))
    }

    /// What a seat's log keeps. An auction's thousands of trades say no more than its result.
    pub fn abridged(self: &Arc<Episode>) -> Arc<Episode> {
        match self.events.first() {
            Some(&result @ Event::Auctioned { .. }) => {
                Arc::new(Episode { events: vec![result], ..**self })
            }
            _ => Arc::clone(self),
        }
    }
}

/// A seat's latest moments. Each kind has its own room, so that none crowds another out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    pub fills: Ring<Moment>,
    pub auto_fills: Ring<Moment>,
    pub others: Ring<Moment>,
}

impl Log {
    pub fn push(&mut self, moment: Moment, room: usize) {
        let (ring, room) = match moment.what {
            What::Order(Subject { kind: Kind::Auto, .. }, _) => (&mut self.auto_fills, room / 2),
            What::Order(_, Happening::Filled(..)) => (&mut self.fills, room),
            _ => (&mut self.others, room),
        };
        ring.push_within(moment, room);
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &Moment> {
        self.fills.iter().chain(self.auto_fills.iter()).chain(self.others.iter())
    }
}
