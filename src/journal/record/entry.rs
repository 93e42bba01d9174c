//! The stored form of an entry.

use super::ledger::{ClosingValue, Headline};
use super::market::{Command, Event, Side, Terms};
use super::reasons::Cause;
use super::values::{
    BySide, Date, Money, OrderId, ParentId, Price, Qty, Ref, SeatId, SymbolId, Ticker, Time,
    TradeId,
};
use crate::floor::entry;
use crate::protocol;

/// The hash of a ref, and that of its request.
pub type RequestHash = (u64, u32);

convert! {
    RequestHash [entry::RequestHash]: |hash| (hash.0, hash.1), |hash| entry::RequestHash(hash.0, hash.1);
}

records! {
    struct Entry for entry::Entry {
        n: u64, time: Time, act = kind: EntryKind,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] events: Vec<Event>,
        #[serde(skip_serializing_if = "Option::is_none")] trade: Option<TradeId>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] fills: Vec<FillDetails>,
    }

    struct FillDetails for entry::FillDetails {
        trade: TradeId, side: Side, fee: Money, nbbo: Option<BySide<Option<Price>>>,
    }

    enum EntryKind for entry::EntryKind {
        Command(command: Command, origin: Origin),
        Day { date: Date, setup: Vec<Command> },
        Rebuilt { setup: Vec<Command> },
        Reported,
        Admitted { seat: SeatId, limits: Limits, options: Options },
        Revoked { seat: SeatId },
        Linked { seats: Vec<SeatId>, cancel_on_disconnect: bool },
        Answered { seat: SeatId, memo = hash: RequestHash },
        Refused { seat: SeatId, reference: Option<Ref>, ask = request: Request, cause: Cause },
        Customer {
            seat: SeatId, name: String, symbol: SymbolId, side: Side, qty: Qty, limit: Price,
            arrival_price: Option<Price>,
        },
        Declined { parent: ParentId },
        Marked { before: Time, prices: Vec<(SymbolId, Price)> },
        Valued { symbol: SymbolId, value: ClosingValue },
        Headline { symbol: SymbolId, headline: Headline },
        Notice(text: String),
        Paused(paused: bool),
        Speed(speed: Speed),
    }

    enum Origin for entry::Origin { Feed, Seat(request: RequestDetails), Floor, Purge(why: Purge) }
    enum Purge for entry::PurgeReason { Disconnected, Revoked, Reassigned, Declined, Unrestored }
    enum Speed for protocol::Speed { Times(times: u16), Max }

    struct RequestDetails for entry::RequestDetails {
        #[serde(rename = "ref", skip_serializing_if = "Option::is_none")] reference: Option<Ref>,
        #[serde(skip_serializing_if = "Option::is_none")] parent: Option<ParentId>,
        #[serde(skip_serializing_if = "Option::is_none")] memo = hash: Option<(SeatId, RequestHash)>,
    }

    struct Limits for protocol::Limits {
        order_size: Option<Qty>, order_value: Option<Money>, position: Option<Qty>,
        open_orders: Option<u32>,
    }

    struct Options for protocol::Options {
        auto_quotes: bool, auto_auctions: bool, cancel_on_disconnect: bool,
    }

    /// A trading request that was refused. No other kind of request is kept.
    #[serde(tag = "type")]
    enum Request for protocol::RequestKind {
        Order {
            symbol: Ticker,
            #[serde(flatten)] terms: Terms,
            #[serde(skip_serializing_if = "Option::is_none")] parent: Option<ParentId>,
        },
        Cancel { id: OrderId },
        Replace {
            id: OrderId, qty: Option<Qty>,
            #[serde(skip_serializing_if = "Option::is_none")] total: Option<Qty>,
            price: Option<Price>,
        },
        CancelAll { symbol: Option<Ticker> },
        Open { symbol: Ticker, price: Option<Price> },
        Close { symbol: Ticker, price: Option<Price> },
        Cross { symbol: Ticker, qty: Qty, price: Price },
        Print { id: OrderId },
        Decline { parent: ParentId },
        Resolve,
    }
    unstored {
        Options, Subscribe, Unsubscribe, Activity, WhyOrder, WhyTrade, Verdict, AuctionRow, Export,
        ExportScenario, Pause, Play, Speed, Jump, Halt, Resume, ShortSalePeriod, Drill, Step,
        StepBack, LeaveDrill, Advance,
    } as Resolve
}
