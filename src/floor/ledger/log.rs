//! What is remembered of a seat's day, from which its fills, activity and stories are told.

use std::sync::Arc;

use super::account::OrderClass;
use crate::floor::entry::{FillDetails, PurgeReason};
use crate::market::{
    Auction, Cancel, CcoMiss, Direction, Event, Headline, Money, OrderId, Party, Placing, Price,
    Pricing, Qty, Remark, Ring, Routing, SeatId, Session, Side, Status, Step, SymbolId, Terms,
    Time, Touch, Venue,
};
use crate::protocol::{Cause, CustomerState, Liquidity, ParentId, RequestKind, TradeId};

#[derive(Clone, Debug, PartialEq)]
pub struct LogRecord {
    /// Rises across the floor, so that logs can be merged.
    pub n: u64,
    pub time: Time,
    pub kind: LogKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LogKind {
    Order(LoggedOrder, OrderEvent),
    Refused { seat: SeatId, request: Box<RequestKind>, cause: Cause },
    Customer { seat: SeatId, parent: ParentId, state: CustomerState },
    Symbol(SymbolId, SymbolNews),
    Session(Session),
    Notice(String),
}

/// The order that a log record is about, as it then stood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoggedOrder {
    pub id: OrderId,
    pub seat: SeatId,
    pub symbol: SymbolId,
    pub terms: Terms,
    pub kind: OrderClass,
    pub parent: Option<ParentId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum OrderEvent {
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
    Filled(Execution, Arc<MatchEvents>),
    Cancelled {
        qty: Qty,
        left: Qty,
        reason: Cancel,
        purge: Option<PurgeReason>,
    },
    PassedOver {
        left: Qty,
        wanted: Qty,
        reason: CcoMiss,
    },
    CrossAlert,
    CrossLapsed,
    Remark(Remark),
}

/// One side of a trade here, or a fill away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Execution {
    pub trade: TradeId,
    pub side: Direction,
    pub qty: Qty,
    pub price: Price,
    pub left: Qty,
    pub route: FillRoute,
    pub fee: Money,
    pub nbbo: Option<Touch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FillRoute {
    /// The order was resting, or it was an auction or a cross.
    Allocated(Step),
    /// The order swept, and met one of this seat.
    Took(Step, SeatId),
    Away(Venue),
    AwayOnResumption(Venue),
}

impl FillRoute {
    pub const fn step(self) -> Option<Step> {
        match self {
            FillRoute::Allocated(step) | FillRoute::Took(step, _) => Some(step),
            FillRoute::Away(_) | FillRoute::AwayOnResumption(_) => None,
        }
    }

    pub const fn liquidity(self) -> Liquidity {
        match self {
            FillRoute::Allocated(Step::Opening | Step::Reopening | Step::Closing | Step::Cross) => {
                Liquidity::Auction
            }
            FillRoute::Allocated(_) => Liquidity::Added,
            FillRoute::Took(..) => Liquidity::Took,
            FillRoute::Away(_) | FillRoute::AwayOnResumption(_) => Liquidity::Routed,
        }
    }

    pub const fn venue(self) -> Option<Venue> {
        if let FillRoute::Away(venue) | FillRoute::AwayOnResumption(venue) = self {
            Some(venue)
        } else {
            None
        }
    }
}

impl Execution {
    /// Each side of a trade or of a fill away, with the seat and order that it belongs to. A side
    /// that has no `details` paid no fee.
    pub fn of(
        event: &Event,
        trade: TradeId,
        details: &[FillDetails],
    ) -> impl Iterator<Item = (SeatId, OrderId, Execution)> + use<> {
        let of_trade = &details[details.partition_point(|it| it.trade < trade)..];
        let side = |party: Party, qty, price, route| {
            let mut both = of_trade.iter().take_while(|it| it.trade == trade);
            let own = both.find(|it| it.side == party.side.side());
            let (fee, nbbo) = own.map(|it| (it.fee, it.nbbo)).unwrap_or_default();
            let execution = Execution {
                trade,
                side: party.side,
                qty,
                price,
                left: party.left,
                route,
                fee,
                nbbo,
            };
            Some((party.seat, party.id, execution))
        };
        let sides = match *event {
            Event::Trade(trade) => Side::BOTH.map(|own| {
                let route = match trade.taker == Some(own) {
                    true => FillRoute::Took(trade.step, trade.party(own.contra()).seat),
                    false => FillRoute::Allocated(trade.step),
                };
                side(trade.party(own), trade.qty, trade.price, route)
            }),
            Event::Routed { order, qty, price, venue, reason, .. } => {
                let route = if reason == Routing::Resumption {
                    FillRoute::AwayOnResumption
                } else {
                    FillRoute::Away
                };
                [side(order, qty, price, route(venue)), None]
            }
            _ => [None, None],
        };
        sides.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymbolNews {
    Status(Status),
    Auctioned { auction: Auction, price: Option<Price>, qty: Qty },
    LimitState(bool),
    ShortSalePeriod(bool),
    Headline(Headline),
}

/// One sweep, auction or cross, with all that it did.
#[derive(Clone, Debug, PartialEq)]
pub struct MatchEvents {
    pub time: Time,
    pub first: TradeId,
    pub events: Vec<Event>,
}

impl MatchEvents {
    /// Each event, with its number if it is a fill.
    pub fn numbered(&self) -> impl Iterator<Item = (Option<TradeId>, &Event)> {
        let mut numbers = (self.first.0..).map(TradeId);
        self.events
            .iter()
            .map(move |event| (event.is_fill().then(|| numbers.next()).flatten(), event))
    }

    /// What a seat's log keeps. An auction's thousands of trades say no more than its result.
    pub fn abridged(self: &Arc<MatchEvents>) -> Arc<MatchEvents> {
        match self.events.first() {
            Some(&result @ Event::Auctioned { .. }) => {
                Arc::new(MatchEvents { events: vec![result], ..**self })
            }
            _ => Arc::clone(self),
        }
    }
}

/// A seat's latest records. Each kind has its own limit, so that many of one kind do not push out the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SeatLog {
    pub fills: Ring<LogRecord>,
    pub auto_fills: Ring<LogRecord>,
    pub others: Ring<LogRecord>,
}

impl SeatLog {
    pub fn push(&mut self, record: LogRecord, room: usize) {
        let (ring, room) = match record.kind {
            LogKind::Order(LoggedOrder { kind: OrderClass::Auto, .. }, _) => {
                (&mut self.auto_fills, room / 2)
            }
            LogKind::Order(_, OrderEvent::Filled(..)) => (&mut self.fills, room),
            _ => (&mut self.others, room),
        };
        ring.push_within(record, room);
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &LogRecord> {
        self.fills.iter().chain(self.auto_fills.iter()).chain(self.others.iter())
    }
}
