//! The floor's own books: seats, symbols, positions, customer orders and recent history.
//!
//! They are built from recorded entries alone and never ask the engine, so a later change to a rule
//! cannot rewrite them.

mod account;
mod answers;
mod cco_misses;
mod events;
mod fills;
mod log;
mod markouts;
mod obligation;
mod position;
mod recorded;
mod security;
mod statements;

pub use account::{Account, Holding, OpenOrder, OrderClass, SeatOwner};
pub use answers::{Answer, Answers};
pub use log::{
    Execution, FillRoute, LogKind, LogRecord, LoggedOrder, MatchEvents, OrderEvent, SeatLog,
    SymbolNews,
};
pub use markouts::{
    DueMarkout, DueMarkouts, FillGroup, FillSums, Horizon, OrderLabel, ValuedShares,
};
pub use obligation::{DmmQuoting, Obligation};
pub use position::{Inventory, Turnover};
pub use security::Security;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use jiff::civil::Date;
use rustc_hash::FxHashMap;

use super::entry::{
    EntryKind, FillDetails, Origin, PurgeReason, RequestDetails, RequestHash, RetentionClass,
};
use crate::market::{
    ClosingBell, Command, Editions, Event, OrderId, Qty, Reject, Ring, Role, SeatId, Session,
    Status, SymbolId, Ticker, Time,
};
use crate::protocol::{
    CustomerOrder, CustomerState, Ended, FeeSchedule, FeedKind, ParentId, RequestKind, SeatName,
    Speed, TradeId,
};

const NEWS_KEPT: usize = 200;
const MATCHES_KEPT: usize = 600;

#[derive(Clone, Debug, PartialEq)]
pub struct Ledger {
    pub date: Date,
    pub now: Time,
    pub session: Session,
    pub bell: ClosingBell,
    pub editions: Editions,
    /// What new fills cost. It is the plan's and is not stored, since each fill's own fee is.
    pub fees: FeeSchedule,
    /// Today's closing reports are out.
    pub reported: bool,
    /// How whoever runs the floor has set its clock, if they have.
    pub paused: Option<bool>,
    pub speed: Option<Speed>,
    /// What has played the rest of the market. Journals before version 3 do not say.
    pub feed: Option<FeedKind>,
    pub accounts: Vec<Account>,
    pub seat_names: BTreeMap<SeatName, SeatId>,
    pub securities: Vec<Security>,
    pub tickers: FxHashMap<Ticker, SymbolId>,
    /// People's open orders and crosses. A checkpoint shares each until it changes.
    pub orders: FxHashMap<OrderId, Arc<OpenOrder>>,
    /// Today's.
    pub customers: BTreeMap<ParentId, Customer>,
    pub markouts: DueMarkouts,
    /// What concerns every seat.
    pub news: Ring<LogRecord>,
    /// The latest trading by anybody, for observers.
    pub matches: VecDeque<Arc<MatchEvents>>,
    pub next: Counters,
    pub changes: Changes,
    /// Set where nobody will look, as in a headless replay. Then there are no logs, news, tapes, charts or
    /// changes to send, which makes the floor faster. Accounts and totals are kept as ever.
    pub no_history: bool,
}

/// The next number of each kind. None is ever used twice on a floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counters {
    pub order: OrderId,
    pub trade: TradeId,
    pub link: u64,
    pub parent: ParentId,
    pub record: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Customer {
    pub seat: SeatId,
    pub symbol: SymbolId,
    pub order: CustomerOrder,
    pub filled: Turnover,
    /// The symbol's turnover when it arrived.
    pub market: Turnover,
}

/// What has changed since the floor last told its links.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    pub list: Vec<Change>,
    /// Symbols whose market may have moved, repeats included.
    pub symbols: Vec<SymbolId>,
    /// Symbols that may have come to wait for an auction.
    pub waiting: BTreeSet<SymbolId>,
    /// That of the entry being applied.
    retention: RetentionClass,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// An order or a cross may stand differently.
    Order(OrderId),
    /// A DMM's automatic quotes have changed.
    Quotes(SeatId, SymbolId),
    Ended(SeatId, Ended),
    Moment(LogRecord),
    Position(SeatId, SymbolId),
    Customer(ParentId),
    Seat(SeatId),
    Revoked(SeatId),
    Symbol(SymbolId),
    Reported,
    /// So much is different that every link needs a new snapshot.
    Everything,
}

fn push_bounded<T>(ring: &mut VecDeque<T>, item: T, room: usize) {
    if ring.len() >= room {
        ring.pop_front();
    }
    // Growing by doubling would overshoot, and leave the smaller blocks behind.
    ring.reserve_exact(room - ring.len());
    ring.push_back(item);
}

impl Ledger {
    pub fn new(date: Date) -> Ledger {
        Ledger {
            date,
            now: Time::MIDNIGHT,
            session: Session::Core,
            bell: ClosingBell::USUAL,
            editions: Editions::default(),
            fees: FeeSchedule::default(),
            reported: false,
            paused: None,
            speed: None,
            feed: None,
            accounts: Vec::new(),
            seat_names: BTreeMap::new(),
            securities: Vec::new(),
            tickers: FxHashMap::default(),
            orders: FxHashMap::default(),
            customers: BTreeMap::new(),
            markouts: BTreeMap::new(),
            news: Ring::default(),
            matches: VecDeque::new(),
            next: Counters {
                order: OrderId::FIRST,
                trade: TradeId(1),
                link: 1,
                parent: ParentId(1),
                record: 1,
            },
            changes: Changes::default(),
            no_history: false,
        }
    }

    /// For a ledger that has been read back, since its indexes and net figures are not stored.
    pub fn with_derived_fields(mut self) -> Ledger {
        for report in self.accounts.iter_mut().filter_map(|account| account.report.as_mut()) {
            report.lines.iter_mut().for_each(|line| line.position = line.position.with_net());
            report.net = report.lines.iter().map(|line| line.position.net).sum();
        }
        for (symbol, holding) in self.accounts.iter().flat_map(|account| &account.holdings) {
            let security = self.securities.get_mut(symbol.index());
            security.into_iter().for_each(|security| security.held += holding.inventory.shares);
        }
        self.seat_names =
            self.accounts.iter().map(|account| (account.name, account.seat.id)).collect();
        self.tickers =
            self.securities.iter().map(|it| (it.listing.ticker, it.listing.id)).collect();
        self
    }

    pub fn seat_named(&self, name: SeatName) -> Option<SeatId> {
        self.seat_names.get(&name).copied()
    }

    pub fn symbol_named(&self, ticker: Ticker) -> Option<SymbolId> {
        self.tickers.get(&ticker).copied()
    }

    /// The symbol that a request names.
    pub fn listed(&self, ticker: Ticker) -> Result<SymbolId, Reject> {
        self.symbol_named(ticker).ok_or(Reject::NoSuchSymbol)
    }

    pub fn has_role(&self, seats: &[SeatId], role: Role) -> bool {
        seats.iter().any(|&seat| self.account(seat).seat.role == role)
    }

    /// Has every symbol that is due an auction looked at again, after a change in who runs them.
    pub fn recheck_auctions(&mut self) {
        let due =
            Vec::from_iter(self.symbols().filter(|&symbol| self.auction_due(symbol).is_some()));
        self.changes.waiting.extend(due);
    }

    /// When the symbol's next auction is due, if it is one that it is now waiting for (Rule 7.35).
    pub fn auction_due(&self, symbol: SymbolId) -> Option<Time> {
        let Security { listing, status, since, .. } = *self.security(symbol);
        match status {
            _ if listing.utp => None,
            Status::Closing => Some(since),
            _ if self.session != Session::Core => None,
            Status::Unopened | Status::Halted => Some(since.max(Time::OPEN)),
            // A pause that lasts into the last ten minutes waits for the close.
            Status::Paused => Some(since + Status::PAUSE)
                .filter(|&ends| ends.max(self.now) < self.bell.on_close_cutoff()),
            Status::Open | Status::Closed => None,
        }
    }

    pub fn account(&self, seat: SeatId) -> &Account {
        &self.accounts[seat.index()]
    }

    pub fn security(&self, symbol: SymbolId) -> &Security {
        &self.securities[symbol.index()]
    }

    pub fn ticker(&self, symbol: SymbolId) -> Ticker {
        self.security(symbol).listing.ticker
    }

    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..=u16::MAX).take(self.securities.len()).map(SymbolId)
    }

    /// The seats that people hold, or once held.
    pub fn people(&self) -> impl Iterator<Item = &Account> {
        self.accounts.iter().filter(|account| !account.is_crowd())
    }

    pub fn is_person(&self, seat: SeatId) -> bool {
        self.accounts.get(seat.index()).is_some_and(|account| !account.is_crowd())
    }

    /// A scenario may name a seat before it defines it.
    fn account_mut(&mut self, seat: SeatId) -> &mut Account {
        let known = self.accounts.len();
        self.accounts.extend((0..=seat.0).skip(known).map(|id| Account::vacant(SeatId(id))));
        &mut self.accounts[seat.index()]
    }

    /// Takes in one entry, and says whom it concerns.
    pub fn apply_entry(
        &mut self,
        kind: &EntryKind,
        events: &[Event],
        fills: &[FillDetails],
    ) -> RetentionClass {
        let rejected = matches!(events, [Event::Rejected { .. }]);
        self.changes.retention = match kind {
            EntryKind::Command(_, Origin::Seat(_) | Origin::Purge(_)) if rejected => {
                RetentionClass::Floor
            }
            EntryKind::Command(_, Origin::Seat(_) | Origin::Purge(_))
            | EntryKind::Rebuilt { .. } => RetentionClass::Seats,
            EntryKind::Command(Command::Seat(_), _) => RetentionClass::Floor,
            EntryKind::Command(..) | EntryKind::Marked { .. } => RetentionClass::Crowd,
            _ => RetentionClass::Floor,
        };
        match *kind {
            EntryKind::Command(ref command, origin) => {
                if !rejected {
                    self.apply_command(command, origin);
                    self.apply_events(events, fills, origin);
                }
                match *command {
                    Command::Time(time) => self.now = self.now.max(time),
                    Command::NextDay => {
                        (self.now, self.bell) = (Time::MIDNIGHT, ClosingBell::USUAL)
                    }
                    Command::Bell(bell) => self.bell = bell,
                    _ => {}
                }
            }
            EntryKind::Day { date, ref setup } => self.begin_day(date, setup),
            EntryKind::Rebuilt { .. } => {
                self.apply_events(events, fills, Origin::Purge(PurgeReason::Unrestored))
            }
            EntryKind::Reported => self.report(),
            EntryKind::Admitted { seat, limits, options } => {
                let account = self.account_mut(seat);
                (account.owner, account.limits, account.options) =
                    (SeatOwner::Person, limits, options);
                self.note(Change::Seat(seat));
            }
            EntryKind::Revoked { seat } => {
                self.account_mut(seat).owner = SeatOwner::Revoked;
                self.note(Change::Revoked(seat));
            }
            EntryKind::Linked { ref seats, cancel_on_disconnect } => {
                self.next.link += 1;
                for &seat in seats {
                    self.account_mut(seat).link_cancels_on_disconnect = cancel_on_disconnect;
                }
            }
            EntryKind::Answered { seat, hash } => {
                self.account_mut(seat).answers.remember(hash, Ok(None));
            }
            EntryKind::Refused { seat, reference, ref request, cause } => {
                if let Some(reference) = reference {
                    self.account_mut(seat)
                        .answers
                        .remember(RequestHash::of(reference, request), Err(cause));
                }
                if *request != RequestKind::Resolve {
                    self.log(
                        seat,
                        LogKind::Refused { seat, request: Box::new(request.clone()), cause },
                    );
                }
            }
            EntryKind::Customer { seat, ref name, symbol, side, qty, limit, arrival_price } => {
                let id = self.next.parent;
                self.next.parent.0 += 1;
                let order = CustomerOrder {
                    id,
                    seat: self.account(seat).name,
                    customer: name.clone(),
                    symbol: self.ticker(symbol),
                    side: side.into(),
                    qty,
                    limit,
                    arrived: self.now.whole_second(),
                    arrival_price,
                    filled: Qty::ZERO,
                    working: Qty::ZERO,
                    average: None,
                    vwap: None,
                    state: CustomerState::Open,
                };
                let (filled, market) = (Turnover::default(), self.security(symbol).turnover);
                self.customers.insert(id, Customer { seat, symbol, order, filled, market });
                self.set_customer(id, CustomerState::Open);
            }
            EntryKind::Declined { parent } => self.set_customer(parent, CustomerState::Declined),
            EntryKind::Marked { before, ref prices } => self.mark_out(before, prices),
            EntryKind::Valued { symbol, value } => {
                self.securities[symbol.index()].closing_value = Some(value)
            }
            EntryKind::Headline { symbol, headline } => {
                self.announce(LogKind::Symbol(symbol, SymbolNews::Headline(headline)))
            }
            EntryKind::Notice(ref text) => self.announce(LogKind::Notice(text.clone())),
            EntryKind::Paused(paused) => self.paused = Some(paused),
            EntryKind::Speed(speed) => self.speed = Some(speed),
        }
        if let EntryKind::Answered { seat, .. } | EntryKind::Refused { seat, .. } = *kind {
            let idle = &mut self.account_mut(seat).idle_requests;
            *idle = idle.saturating_add(1);
        }
        self.changes.retention
    }

    /// What a command changes that no event reports.
    fn apply_command(&mut self, command: &Command, origin: Origin) {
        match *command {
            Command::Rules(editions) => {
                self.editions = editions;
                self.note(Change::Everything);
            }
            Command::Seat(ref seat) => {
                let name = SeatName::lossy(&seat.name);
                let account = self.account_mut(seat.id);
                (account.seat, account.name) = (*seat.clone(), name);
                self.seat_names.insert(name, seat.id);
            }
            // Symbols are numbered in the order that they are listed.
            Command::List(ref listing) if listing.id.index() == self.securities.len() => {
                listing.dmm.map(|dmm| self.account_mut(dmm));
                self.securities.push(Security::new(**listing, self.session, self.now));
                self.tickers.insert(listing.ticker, listing.id);
                self.changes.waiting.insert(listing.id);
                self.note(Change::Symbol(listing.id));
            }
            Command::Assign { symbol, dmm } => {
                self.account_mut(dmm);
                let security = &mut self.securities[symbol.index()];
                (security.listing.dmm, security.obligation) = (Some(dmm), Default::default());
                self.changes.waiting.insert(symbol);
                self.note(Change::Symbol(symbol));
            }
            Command::LastSale { symbol, price } => self.printed_away(symbol, price),
            Command::Recorded { symbol, fact } => self.apply_recorded(symbol, fact),
            Command::Halt { symbol } => {
                self.securities[symbol.index()].halted_by_hand = origin == Origin::Floor;
            }
            Command::Order { seat, .. }
            | Command::Replace { seat, .. }
            | Command::Cross { seat, .. }
                if matches!(origin, Origin::Seat(_)) =>
            {
                self.account_mut(seat).unfilled_orders += 1;
            }
            _ => {}
        }
        if let Origin::Seat(RequestDetails { hash: Some((seat, hash)), .. }) = origin {
            self.account_mut(seat).answers.remember(hash, Ok(command.order_id()));
        }
        if let Some(symbol) = command.symbol() {
            self.touch(symbol);
        }
    }

    fn begin_day(&mut self, date: Date, setup: &[Command]) {
        (self.date, self.reported) = (date, false);
        self.customers.clear();
        self.markouts.clear();
        self.news = Ring::default();
        self.matches.clear();
        self.accounts.iter_mut().for_each(Account::roll);
        for command in setup {
            match *command {
                Command::Bell(bell) => self.bell = bell,
                Command::Time(time) => {
                    (self.now, self.session) = (time, self.bell.session_at(time))
                }
                Command::List(ref listing) => self.securities[listing.id.index()].roll(**listing),
                _ => {}
            }
        }
        self.note(Change::Everything);
    }

    fn set_customer(&mut self, parent: ParentId, state: CustomerState) {
        let Some(order) = self.customer_order(parent) else { return };
        let Some(customer) = self.customers.get_mut(&parent) else { return };
        customer.order = CustomerOrder { state, ..order };
        let seat = customer.seat;
        self.note(Change::Customer(parent));
        self.log(seat, LogKind::Customer { seat, parent, state });
    }

    fn note(&mut self, note: Change) {
        self.changes.retention = self.changes.retention.max(match note {
            Change::Quotes(..) => RetentionClass::Crowd,
            Change::Order(_) => RetentionClass::Seats,
            _ => RetentionClass::Floor,
        });
        if !self.no_history {
            self.changes.list.push(note);
        }
    }

    /// Notes that the symbol's market may have moved.
    pub(super) fn touch(&mut self, symbol: SymbolId) {
        if self.changes.symbols.last() != Some(&symbol) && symbol.index() < self.securities.len() {
            self.changes.symbols.push(symbol);
        }
    }

    fn record(&mut self, kind: LogKind) -> LogRecord {
        let record = LogRecord { n: self.next.record, time: self.now, kind };
        self.next.record += 1;
        self.note(Change::Moment(record.clone()));
        record
    }

    fn log(&mut self, seat: SeatId, kind: LogKind) {
        // Many seats share the room that a few would have, which keeps checkpoints small.
        let room = (20_000 / self.accounts.len().max(1)).clamp(100, 500);
        let record = self.record(kind);
        if !self.no_history {
            self.account_mut(seat).log.push(record, room);
        }
    }

    fn announce(&mut self, kind: LogKind) {
        let record = self.record(kind);
        if !self.no_history {
            self.news.push_within(record, NEWS_KEPT);
        }
    }
}
