//! The floor's own books: seats, symbols, positions, customer orders and recent history.
//!
//! They are a fold over recorded entries and never ask the engine, so a later change to a rule
//! cannot rewrite them.

mod account;
mod answers;
mod events;
mod fills;
mod moment;
mod obligation;
mod position;

mod security;
mod statements;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use jiff::civil::Date;
use rustc_hash::FxHashMap;

pub use account::{Account, Holding, Kind, Tenant, Working};
pub use answers::{Answer, Answers};
pub use moment::{Episode, Execution, Happening, Log, Moment, News, Route, Subject, What};
pub use obligation::{Obligation, Stance};
pub use position::{Inventory, Turnover};
pub use security::Security;

use super::entry::{Act, Asked, Concern, Memo, Origin, Purge};
use crate::market::{
    Command, Editions, Event, OrderId, Qty, Ring, SeatId, Session, SymbolId, Ticker, Time,
};
use crate::protocol::{
    CustomerOrder, CustomerState, Ended, FeedKind, ParentId, RequestKind, SeatName, Speed, TradeId,
};

const NEWS_KEPT: usize = 200;
const EPISODES_KEPT: usize = 600;

#[derive(Clone, Debug, PartialEq)]
pub struct Ledger {
    pub date: Date,
    pub now: Time,
    pub session: Session,
    pub editions: Editions,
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
    pub orders: FxHashMap<OrderId, Arc<Working>>,
    /// Today's.
    pub customers: BTreeMap<ParentId, Customer>,
    /// What concerns every seat.
    pub news: Ring<Moment>,
    /// The latest trading by anybody, for observers.
    pub episodes: VecDeque<Arc<Episode>>,
    pub next: Counters,
    pub changes: Changes,
}

/// The next number of each kind. None is ever used twice on a floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counters {
    pub order: OrderId,
    pub trade: TradeId,
    pub link: u64,
    pub parent: ParentId,
    pub moment: u64,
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
    pub notes: Vec<Note>,
    /// Symbols whose market may have moved, repeats included.
    pub symbols: Vec<SymbolId>,
    /// Symbols that may have come to wait for an auction.
    pub waiting: BTreeSet<SymbolId>,
    /// That of the entry being absorbed.
    concern: Concern,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// An order or a cross may stand differently.
    Order(OrderId),
    /// A DMM's automatic quotes have changed.
    Quotes(SeatId, SymbolId),
    Ended(SeatId, Ended),
    Moment(Moment),
    Position(SeatId, SymbolId),
    Customer(ParentId),
    Seat(SeatId),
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
            editions: Editions::default(),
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
            news: Ring::default(),
            episodes: VecDeque::new(),
            next: Counters {
                order: OrderId::FIRST,
                trade: TradeId(1),
                link: 1,
                parent: ParentId(1),
                moment: 1,
            },
            changes: Changes::default(),
        }
    }

    /// For a ledger that has been read back, since its indexes are not stored.
    pub fn with_names_indexed(mut self) -> Ledger {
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
    fn make_room_for(&mut self, seat: SeatId) -> &mut Account {
        let known = self.accounts.len();
        self.accounts.extend((0..=seat.0).skip(known).map(|id| Account::vacant(SeatId(id))));
        &mut self.accounts[seat.index()]
    }

    /// Takes in one entry, and says whom it concerns.
    pub fn absorb(&mut self, act: &Act, events: &[Event]) -> Concern {
        let rejected = matches!(events, [Event::Rejected { .. }]);
        self.changes.concern = match act {
            Act::Command(_, Origin::Seat(_) | Origin::Purge(_)) if rejected => Concern::Floor,
            Act::Command(_, Origin::Seat(_) | Origin::Purge(_)) | Act::Rebuilt { .. } => {
                Concern::Seats
            }
            Act::Command(Command::Seat(_), _) => Concern::Floor,
            Act::Command(..) => Concern::Crowd,
            _ => Concern::Floor,
        };
        match *act {
            Act::Command(ref command, origin) => {
                if !rejected {
                    self.commanded(command, origin);
                    self.followed(events, origin);
                }
                match *command {
                    Command::Time(time) => self.now = self.now.max(time),
                    Command::NextDay => self.now = Time::MIDNIGHT,
                    _ => {}
                }
            }
            Act::Day { date, ref setup } => self.begin_day(date, setup),
            Act::Rebuilt { .. } => self.followed(events, Origin::Purge(Purge::Unrestored)),
            Act::Reported => self.report(),
            Act::Admitted { seat, limits, options } => {
                let account = self.make_room_for(seat);
                (account.tenant, account.limits, account.options) =
                    (Tenant::Person, limits, options);
                self.note(Note::Seat(seat));
            }
            Act::Revoked { seat } => self.make_room_for(seat).tenant = Tenant::Revoked,
            Act::Linked { ref seats, cancel_on_disconnect } => {
                self.next.link += 1;
                for &seat in seats {
                    self.make_room_for(seat).tethered = cancel_on_disconnect;
                }
            }
            Act::Answered { seat, memo } => {
                self.make_room_for(seat).answers.remember(memo, Ok(None));
            }
            Act::Refused { seat, reference, ref ask, cause } => {
                if let Some(reference) = reference {
                    self.make_room_for(seat).answers.remember(Memo::of(reference, ask), Err(cause));
                }
                if *ask != RequestKind::Resolve {
                    self.log(seat, What::Refused { seat, ask: Box::new(ask.clone()), cause });
                }
            }
            Act::Customer { seat, ref name, symbol, side, qty, limit, arrival_price } => {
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
            Act::Declined { parent } => self.set_customer(parent, CustomerState::Declined),
            Act::Notice(ref text) => self.announce(What::Notice(text.clone())),
            Act::Paused(paused) => self.paused = Some(paused),
            Act::Speed(speed) => self.speed = Some(speed),
        }
        if let Act::Answered { seat, .. } | Act::Refused { seat, .. } = *act {
            let idle = &mut self.make_room_for(seat).idle_requests;
            *idle = idle.saturating_add(1);
        }
        self.changes.concern
    }

    /// What a command changes that no event reports.
    fn commanded(&mut self, command: &Command, origin: Origin) {
        match *command {
            Command::Rules(editions) => {
                self.editions = editions;
                self.note(Note::Everything);
            }
            Command::Seat(ref seat) => {
                let name = SeatName::lossy(&seat.name);
                let account = self.make_room_for(seat.id);
                (account.seat, account.name) = (*seat.clone(), name);
                self.seat_names.insert(name, seat.id);
            }
            // Symbols are numbered in the order that they are listed.
            Command::List(ref listing) if listing.id.index() == self.securities.len() => {
                listing.dmm.map(|dmm| self.make_room_for(dmm));
                self.securities.push(Security::new(**listing, self.session, self.now));
                self.tickers.insert(listing.ticker, listing.id);
                self.changes.waiting.insert(listing.id);
                self.note(Note::Symbol(listing.id));
            }
            Command::Assign { symbol, dmm } => {
                self.make_room_for(dmm);
                let security = &mut self.securities[symbol.index()];
                (security.listing.dmm, security.obligation) = (Some(dmm), Default::default());
                self.changes.waiting.insert(symbol);
                self.note(Note::Symbol(symbol));
            }
            Command::LastSale { symbol, price } => self.printed_away(symbol, price),
            Command::Halt { symbol } => {
                self.securities[symbol.index()].halted_by_hand = origin == Origin::Floor;
            }
            Command::Order { seat, .. }
            | Command::Replace { seat, .. }
            | Command::Cross { seat, .. }
                if matches!(origin, Origin::Seat(_)) =>
            {
                self.make_room_for(seat).unfilled_orders += 1;
            }
            _ => {}
        }
        if let Origin::Seat(Asked { memo: Some((seat, memo)), .. }) = origin {
            self.make_room_for(seat).answers.remember(memo, Ok(command.order_id()));
        }
        if let Some(symbol) = command.symbol() {
            self.touch(symbol);
        }
    }

    fn begin_day(&mut self, date: Date, setup: &[Command]) {
        (self.date, self.reported) = (date, false);
        self.customers.clear();
        self.news = Ring::default();
        self.episodes.clear();
        self.accounts.iter_mut().for_each(Account::roll);
        for command in setup {
            match *command {
                Command::Time(time) => (self.now, self.session) = (time, Session::at(time)),
                Command::List(ref listing) => self.securities[listing.id.index()].roll(**listing),
                _ => {}
            }
        }
        self.note(Note::Everything);
    }

    fn set_customer(&mut self, parent: ParentId, state: CustomerState) {
        let Some(order) = self.customer_order(parent) else { return };
        let Some(customer) = self.customers.get_mut(&parent) else { return };
        customer.order = CustomerOrder { state, ..order };
        let seat = customer.seat;
        self.note(Note::Customer(parent));
        self.log(seat, What::Customer { seat, parent, state });
    }

    fn note(&mut self, note: Note) {
        self.changes.concern = self.changes.concern.max(match note {
            Note::Quotes(..) => Concern::Crowd,
            Note::Order(_) => Concern::Seats,
            _ => Concern::Floor,
        });
        self.changes.notes.push(note);
    }

    fn touch(&mut self, symbol: SymbolId) {
        if self.changes.symbols.last() != Some(&symbol) && symbol.index() < self.securities.len() {
            self.changes.symbols.push(symbol);
        }
    }

    fn moment(&mut self, what: What) -> Moment {
        let moment = Moment { n: self.next.moment, time: self.now, what };
        self.next.moment += 1;
        self.note(Note::Moment(moment.clone()));
        moment
    }

    fn log(&mut self, seat: SeatId, what: What) {
        // Many seats share the room that a few would have, which keeps checkpoints small.
        let room = (20_000 / self.accounts.len().max(1)).clamp(100, 500);
        let moment = self.moment(what);
        self.make_room_for(seat).log.push(moment, room);
    }

    fn announce(&mut self, what: What) {
        let moment = self.moment(what);
        self.news.push_within(moment, NEWS_KEPT);
    }
}
