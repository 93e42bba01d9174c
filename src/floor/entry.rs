//! One thing that happened on a floor, as it is sequenced, journalled and read back.

use jiff::civil::Date;

use crate::market::{
    Cancel, ClosingValue, Command, Event, Headline, Money, Price, Qty, SeatId, Side, SymbolId,
    Time, Touch,
};
use crate::protocol::{Cause, Limits, Options, ParentId, Ref, RequestKind, Speed, TradeId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Its place in the journal, from 1.
    pub n: u64,
    pub time: Time,
    pub kind: EntryKind,
    pub events: Vec<Event>,
    /// The number of its first trade, so that it can be read without the entries before it.
    pub trade: Option<TradeId>,
    /// One for each fill of a person's seat, in the order of the events.
    pub fills: Vec<FillDetails>,
}

/// What the floor knew of a fill besides its event. It is recorded, so that it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FillDetails {
    pub trade: TradeId,
    pub side: Side,
    pub fee: Money,
    /// As it stood before the command.
    pub nbbo: Option<Touch>,
}

/// Whom an entry concerns. That decides how long it is kept, and whether updates wait until it is on disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::VariantArray)]
pub enum RetentionClass {
    /// Nobody is told of it, except as market data.
    #[default]
    Crowd,
    /// Seats are told, but it is about no order that they entered: news, automatic auctions,
    /// automatic quotes' fills and refused requests.
    Floor,
    /// Something that a seat did, or that happened to an order which it entered.
    Seats,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A command went to the engine.
    Command(Command, Origin),
    /// A day began. `setup` would bring an empty engine to the same point.
    Day {
        date: Date,
        setup: Vec<Command>,
    },
    /// The engine was replaced by an empty one given `setup`. The events cancel what was open.
    Rebuilt {
        setup: Vec<Command>,
    },
    /// Every symbol has closed, and the seats have their reports.
    Reported,

    /// A seat is one that a person may hold, on these terms.
    Admitted {
        seat: SeatId,
        limits: Limits,
        options: Options,
    },
    Revoked {
        seat: SeatId,
    },
    Linked {
        seats: Vec<SeatId>,
        cancel_on_disconnect: bool,
    },

    /// A request with a ref was carried out, by no command or by several.
    Answered {
        seat: SeatId,
        hash: RequestHash,
    },
    /// A trading request was turned down, by the floor or by a rule.
    Refused {
        seat: SeatId,
        reference: Option<Ref>,
        request: RequestKind,
        cause: Cause,
    },

    Customer {
        seat: SeatId,
        name: String,
        symbol: SymbolId,
        side: Side,
        qty: Qty,
        limit: Price,
        arrival_price: Option<Price>,
    },
    Declined {
        parent: ParentId,
    },
    /// The clock is about to move to `before`. The markouts that fall due sooner have these prices.
    Marked {
        before: Time,
        prices: Vec<(SymbolId, Price)>,
    },
    /// What the crowd values a symbol at, as the bell is about to ring.
    Valued {
        symbol: SymbolId,
        value: ClosingValue,
    },
    Headline {
        symbol: SymbolId,
        headline: Headline,
    },
    /// Word from the floor to every seat.
    Notice(String),
    /// Whoever runs the floor has stopped or started its clock.
    Paused(bool),
    Speed(Speed),
}

/// Who sent a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Feed,
    Seat(RequestDetails),
    /// The floor itself, or an admin through it.
    Floor,
    /// The floor, cancelling a seat's order for it.
    Purge(PurgeReason),
}

/// What a seat's request said besides its command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RequestDetails {
    /// A new order's ref, which it keeps.
    pub reference: Option<Ref>,
    pub parent: Option<ParentId>,
    /// The request that this command answers, if it is accepted.
    pub hash: Option<(SeatId, RequestHash)>,
}

impl Origin {
    /// Why the floor asked for a cancel that had this reason, if it was the floor that did.
    pub fn purge(self, reason: Cancel) -> Option<PurgeReason> {
        match self {
            Origin::Purge(purge) if reason == Cancel::Requested => Some(purge),
            _ => None,
        }
    }
}

/// Why the floor cancelled an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum PurgeReason {
    #[strum(to_string = "the seat's link ended, and it chose cancel-on-disconnect")]
    Disconnected,
    #[strum(to_string = "the seat was revoked or given another role")]
    Revoked,
    #[strum(to_string = "the symbol went to another DMM")]
    Reassigned,
    #[strum(to_string = "its customer order was handed back")]
    Declined,
    #[strum(to_string = "the book could not be restored after a restart")]
    Unrestored,
}

/// The hashes of a ref and of its request, by which a request that is sent twice is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestHash(pub u64, pub u32);

impl RequestHash {
    pub fn of(reference: Ref, request: &RequestKind) -> RequestHash {
        // FNV-1a: these are stored, so the hash must never change, and a seat that made two collide
        // would only confuse itself.
        let hash = |bytes: &[u8]| {
            let step =
                |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
        };
        let request = serde_json::to_vec(request).unwrap_or_default();
        RequestHash(hash(reference.as_str().as_bytes()), (hash(&request) >> 32) as u32)
    }
}

impl Entry {
    /// It comes after a day's last checkpoint, and before the next day begins.
    pub fn ends_day(&self) -> bool {
        matches!(self.kind, EntryKind::Command(Command::NextDay, _))
    }
}
