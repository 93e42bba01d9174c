//! The stored form of the ledger.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Record;
use super::entry::{Limits, Options, Purge, Request, RequestHash, Speed};
use super::market::{
    Auction, Bell, Direction, Editions, Event, Listing, Placing, Seat, Session, Status, Terms,
};
use super::markouts::{DueMarkout, FillGroup, FillSums, OrderLabel, ValuedShares};
use super::reasons::Remark;
use super::reasons::{Cancel, Cause, CcoMiss, Pricing, Step};
use super::values::{
    BySide, Date, Money, OrderId, ParentId, Price, Qty, Ref, SeatId, SeatName, Share, SymbolId,
    Ticker, Time, TradeId, Venue,
};
use crate::floor::ledger;
use crate::protocol;

/// Shares, and what they traded for.
type Turnover = (Qty, Money);
type Answers = Vec<(RequestHash, Result<Option<OrderId>, Cause>)>;

convert! {
    Turnover [ledger::Turnover]:
        |it| Record::of(&(it.0, it.1)), |it| ledger::Turnover(it.0.restore(), it.1.restore());
    Box<Execution> [ledger::Execution]: |it| Box::new(Execution::of(it)), |it| (*it).restore();
    Answers [ledger::Answers]:
        |answers| Record::of(&answers.latest), |latest| ledger::Answers::from_latest(latest.restore());
}

records! {
    struct Ledger for ledger::Ledger {
        date: Date, now: Time, session: Session, editions: Editions, reported: bool,
        /// These three are since version 3.
        set_paused = paused: Option<bool>, speed: Option<Speed>, feed: Option<FeedKind>,
        accounts: Vec<Account>, securities: Vec<Security>,
        orders: BTreeMap<OrderId, Box<OpenOrder>>, customers: BTreeMap<ParentId, Customer>,
        news: Vec<LogRecord>, next: Counters,
        #[serde(default)] bell: Bell,
        #[serde(default)] markouts: Vec<(DueMarkout, ValuedShares)>,
    }
    file_only {
        /// Until version 3, which can also say that nobody has set it.
        #[serde(skip_serializing)] paused: bool,
        /// Since version 3: each match that a fill in a log names.
        matches: Vec<Match>,
    }
    unstored { fees, seat_names, tickers, matches, changes, no_history }

    enum FeedKind for protocol::FeedKind { Simulated, Recorded, Drill, None }

    struct Counters for ledger::Counters {
        order: OrderId, trade: TradeId, link: u64, parent: ParentId, moment = record: u64,
    }

    struct Account for ledger::Account {
        seat: Seat, name: SeatName, tenant = owner: SeatOwner, limits: Limits, options: Options,
        tethered = link_cancels_on_disconnect: bool, holdings: BTreeMap<SymbolId, Holding>, open_orders: u32,
        /// These two are since version 3.
        #[serde(default)] idle_requests: u32,
        #[serde(default)] unfilled_orders: u32,
        log: Log, answers: Answers, report: Option<Report>,
    }

    enum SeatOwner for ledger::SeatOwner { Crowd, Person, Revoked }
    struct Inventory for ledger::Inventory { shares: i64, cost: Money, realised: Money }

    struct Holding for ledger::Holding {
        inventory: Inventory, orders: Vec<OrderId>, open: BySide<Qty>, traded: BySide<Qty>,
        volume: Qty, cco_fills: u32, cco_shares: Qty, cco_misses: BTreeMap<CcoMiss, u32>,
        #[serde(default)] fees: Money,
        #[serde(default)] entered: Vec<(OrderLabel, Qty)>,
        #[serde(default)] sums: Vec<(FillGroup, FillSums)>,
    }

    enum OrderKind for ledger::OrderClass { Order, Auto, Cross, Principal }

    struct OpenOrder for ledger::OpenOrder {
        seat: SeatId, symbol: SymbolId, terms: Terms, open: Qty, entered: Time, filled: Turnover,
        #[serde(rename = "ref", skip_serializing_if = "Option::is_none")] reference: Option<Ref>,
        #[serde(skip_serializing_if = "Option::is_none")] parent: Option<ParentId>,
        kind: OrderKind,
    }

    struct Security for ledger::Security {
        listing: Listing, status: Status, since: Time, short_sale_period: bool,
        halted_by_hand: bool, last: Option<Price>, turnover: Turnover, totals: Totals,
        prior_volume: Qty, chart: Box<Vec<Point>>, obligation: Obligation,
        #[serde(default)] closing_value: Option<ClosingValue>,
    }
    unstored { tape, nbbo, recorded_close, held }

    struct ClosingValue for crate::market::ClosingValue { price: Price, tolerance: Price }

    struct Point for protocol::Point { time: Time, price: Price }
    struct Stance for ledger::DmmQuoting { two_sided: bool, sides_at_nbbo: u8 }

    struct Obligation for ledger::Obligation {
        trading: u64, two_sided: u64, at_nbbo: u64, stance = quoting: Option<Stance>, since: Time,
    }

    struct Totals for protocol::Totals {
        open: Option<Price>, high: Option<Price>, low: Option<Price>, close: Option<Price>,
        volume: Qty, vwap: Option<Price>,
    }

    struct Customer for ledger::Customer {
        seat: SeatId, symbol: SymbolId, order: CustomerOrder, filled: Turnover, market: Turnover,
    }

    enum CustomerState for protocol::CustomerState { Open, Filled, Declined, Expired }

    struct CustomerOrder for protocol::CustomerOrder {
        id: ParentId, seat: SeatName, customer: String, symbol: Ticker, side: Direction, qty: Qty,
        limit: Price, arrived: Time, arrival_price: Option<Price>, filled: Qty, working: Qty,
        average: Option<Price>, vwap: Option<Price>, state: CustomerState,
    }
}

// The closing report.
records! {
    struct Report for protocol::Report {
        seat: SeatName, date: Date, lines: Vec<ReportLine>, customer_orders: Vec<CustomerOrder>,
        realised: Money, unrealised: Option<Money>,
        #[serde(default)] fees: Money,
    }
    unstored { net, verdict }

    struct ReportLine for protocol::ReportLine { totals: Totals, position: Position, stats: Stats }
    struct Misses for protocol::Misses { reason: CcoMiss, count: u32 }

    struct Position for protocol::Position {
        seat: SeatName, symbol: Ticker, shares: i64, average_cost: Option<Price>, realised: Money,
        mark: Option<Price>, unrealised: Option<Money>,
        #[serde(default)] fees: Money,
    }
    unstored { net }

    struct Stats for protocol::DayStats {
        seat: SeatName, symbol: Ticker, bought: Qty, sold: Qty, share_of_volume: Option<Share>,
        at_nbbo: Option<Share>, obligation: Option<Share>, two_sided: Option<Share>,
        cco_fills: u32, cco_shares: Qty, cco_misses: Vec<Misses>,
    }
}

// The seats' logs.
records! {
    struct Log for ledger::SeatLog {
        fills: Vec<LogRecord>, auto_fills: Vec<LogRecord>, others: Vec<LogRecord>,
    }

    struct LogRecord for ledger::LogRecord { n: u64, time: Time, what = kind: LogKind }

    enum LogKind for ledger::LogKind {
        Order(order: LoggedOrder, event: OrderEvent),
        Refused { seat: SeatId, ask = request: Box<Request>, cause: Cause },
        Customer { seat: SeatId, parent: ParentId, state: CustomerState },
        Symbol(symbol: SymbolId, news: News),
        Session(session: Session),
        Notice(text: String),
    }

    struct LoggedOrder for ledger::LoggedOrder {
        id: OrderId, seat: SeatId, symbol: SymbolId, terms: Terms, kind: OrderKind,
        #[serde(skip_serializing_if = "Option::is_none")] parent: Option<ParentId>,
    }

    enum OrderEvent for ledger::OrderEvent {
        Accepted,
        Replaced { left: Qty, kept_place: bool },
        Priced {
            qty: Qty, working: Option<Price>, display: Option<Price>, placing: Placing,
            reason: Pricing,
        },
        Setter { price: Price },
        Filled(execution: Box<Execution>, events: MatchRef),
        Cancelled { qty: Qty, left: Qty, reason: Cancel, purge: Option<Purge> },
        PassedOver { left: Qty, wanted: Qty, reason: CcoMiss },
        CrossAlert,
        CrossLapsed,
        Remark(reason: Remark),
    }

    struct Execution for ledger::Execution {
        trade: TradeId, side: Direction, qty: Qty, price: Price, left: Qty, route: Route,
        #[serde(default)] fee: Money,
        nbbo: Option<BySide<Option<Price>>>,
    }

    enum Route for ledger::FillRoute {
        Allocated(step: Step), Took(step: Step, owner: SeatId), Away(venue: Venue),
        AwayOnResumption(venue: Venue),
    }

    enum News for ledger::SymbolNews {
        Status(status: Status),
        Auctioned { auction: Auction, price: Option<Price>, qty: Qty },
        LimitState(on: bool),
        ShortSalePeriod(on: bool),
        Headline(headline: Headline),
    }

    enum Headline for crate::market::Headline {
        Upgraded, Downgraded, ContractWon, ContractLost, Buyback, Offering, ForecastRaised,
        ForecastCut, Approved, Recalled,
    }

    /// One sweep, auction or cross.
    struct Match for ledger::MatchEvents { time: Time, first: TradeId, events: Vec<Event> }
}

/// The match that a fill was part of. Thousands of fills can share one, so it is stored once, in
/// `matches`, and a fill has only the number of its first trade. Until version 3 a fill had a copy.
pub struct MatchRef(Arc<ledger::MatchEvents>);

convert! {
    MatchRef [Arc<ledger::MatchEvents>]: |events| MatchRef(Arc::clone(events)), |it| it.0;
}

impl Serialize for MatchRef {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u64(self.0.first.0)
    }
}

impl<'de> Deserialize<'de> for MatchRef {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<MatchRef, D::Error> {
        struct NumberOrCopy;

        impl<'de> Visitor<'de> for NumberOrCopy {
            type Value = ledger::MatchEvents;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a match, or the number of its first trade")
            }

            /// Its events are looked up in [`Ledger::into_program`].
            fn visit_u64<E>(self, first: u64) -> Result<Self::Value, E> {
                Ok(ledger::MatchEvents {
                    time: Default::default(),
                    first: first.restore(),
                    events: vec![],
                })
            }

            fn visit_map<A: MapAccess<'de>>(self, copy: A) -> Result<Self::Value, A::Error> {
                Match::deserialize(MapAccessDeserializer::new(copy)).map(Match::restore)
            }
        }

        from.deserialize_any(NumberOrCopy).map(|events| MatchRef(events.into()))
    }
}

impl Ledger {
    pub fn from_program(ledger: &ledger::Ledger) -> Ledger {
        let mut record = Ledger::of(ledger);
        let shared: BTreeMap<_, _> = record.match_refs().map(|it| (it.0.first, &*it.0)).collect();
        record.matches = shared.into_values().map(Match::of).collect();
        record
    }

    /// Unless a fill names a match that is not there.
    pub fn into_program(mut self) -> Option<ledger::Ledger> {
        let matches = std::mem::take(&mut self.matches).into_iter().map(Match::restore);
        let mut shared: BTreeMap<_, _> = matches.map(|it| (it.first, Arc::new(it))).collect();
        for MatchRef(events) in self.match_refs() {
            *events = Arc::clone(shared.entry(events.first).or_insert_with(|| Arc::clone(events)));
        }
        self.set_paused = self.set_paused.or(self.paused.then_some(true));
        shared
            .values()
            .all(|it| !it.events.is_empty())
            .then(|| self.restore().with_derived_fields())
    }

    fn match_refs(&mut self) -> impl Iterator<Item = &mut MatchRef> {
        let logs = self.accounts.iter_mut().map(|account| &mut account.log);
        let fills = logs.flat_map(|log| log.fills.iter_mut().chain(&mut log.auto_fills));
        fills.filter_map(|record| match &mut record.what {
            LogKind::Order(_, OrderEvent::Filled(_, events)) => Some(events),
            _ => None,
        })
    }
}
