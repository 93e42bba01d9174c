//! The desk's copy of what its seats may see of the floor: a snapshot with each update applied.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::SymbolState;
use crate::market::{OrderId, Role, Ticker, Time};
use crate::protocol::{
    Activity, ActivityKind, Clock, Cross, CustomerOrder, CustomerState, Drill, Fill, FloorInfo,
    Order, ParentId, Print, Report, RequestKind, SeatInfo, SeatName, Snapshot, SymbolInfo, TradeId,
    Update,
};

/// How many of the newest are kept.
const ACTIVITY: usize = 1000;
const FILLS: usize = 1000;
const PRINTS: usize = 1000;
const CUSTOMER_ORDERS: usize = 200;

pub struct Mirror {
    pub floor: FloorInfo,
    pub clock: Clock,
    pub seats: Vec<SeatInfo>,
    pub symbols: Vec<SymbolState>,
    index_of: FxHashMap<Ticker, usize>,
    pub crosses: BTreeMap<OrderId, Cross>,
    pub customers: BTreeMap<ParentId, CustomerOrder>,
    pub fills: VecDeque<Fill>,
    /// Oldest first, each with a number that stays with it.
    pub activity: VecDeque<(u64, Activity)>,
    pub tape: BTreeMap<TradeId, (Ticker, Print)>,
    pub reports: Vec<Report>,
    pub drill: Option<Drill>,
}

fn upsert<T, K: PartialEq>(items: &mut Vec<T>, item: T, about: impl Fn(&T) -> K) {
    match items.iter().position(|held| about(held) == about(&item)) {
        Some(at) => items[at] = item,
        None => items.push(item),
    }
}

/// Drops an old entry from a full log. Automatic quotes trade all day, and must not push out what
/// the user did.
fn make_room<T>(log: &mut VecDeque<T>, most: usize, is_auto: impl Fn(&T) -> bool) {
    if log.len() >= most {
        log.remove(log.iter().take(most / 2).position(is_auto).unwrap_or(0));
    }
}

impl Mirror {
    pub fn new(snapshot: Snapshot) -> Mirror {
        let mut mirror = Mirror {
            floor: snapshot.floor,
            clock: snapshot.clock,
            seats: snapshot.seats,
            symbols: Vec::new(),
            index_of: FxHashMap::default(),
            crosses: BTreeMap::new(),
            customers: BTreeMap::new(),
            fills: VecDeque::new(),
            activity: VecDeque::new(),
            tape: BTreeMap::new(),
            reports: snapshot.reports,
            drill: snapshot.drill,
        };
        (snapshot.symbols.into_iter().map(Update::Symbol))
            .chain(snapshot.orders.into_iter().map(Update::Order))
            .chain(snapshot.crosses.into_iter().map(Update::Cross))
            .chain(snapshot.customer_orders.into_iter().map(Update::CustomerOrder))
            .chain(snapshot.positions.into_iter().map(Update::Position))
            .chain(snapshot.fills.into_iter().map(Update::Fill))
            .chain(snapshot.activity.into_iter().map(Update::Activity))
            .for_each(|update| mirror.apply(update));
        mirror
    }

    pub fn apply(&mut self, update: Update) {
        match update {
            Update::Order(order) => self.edit(order.symbol, |it| it.put_order(order)),
            Update::Orders { symbol, mut orders } => {
                orders.sort_by_key(|order| order.id);
                self.edit(symbol, |symbol| symbol.orders = orders);
            }
            Update::Ended(ended) => {
                self.crosses.remove(&ended.id);
                self.edit(ended.symbol, |it| it.orders.retain(|order| order.id != ended.id));
            }
            Update::Position(position) => {
                self.edit(position.symbol, |it| upsert(&mut it.positions, position, |p| p.seat));
            }
            Update::Stats(stats) => {
                self.edit(stats.symbol, |symbol| upsert(&mut symbol.stats, stats, |s| s.seat));
            }
            Update::Market(market) => {
                let now = self.clock.time;
                self.edit(market.symbol, |symbol| symbol.put_market(market, now));
            }
            Update::Depth(depth) => self.edit(depth.symbol, |symbol| symbol.depth = Some(depth)),
            Update::Chart { symbol, points } => self.edit(symbol, |s| s.put_points(points)),
            Update::Auction { symbol, table } => self.edit(symbol, |s| s.auction = table),
            Update::Tape { symbol, prints } => self.add_prints(symbol, prints),
            Update::Fill(fill) => {
                make_room(&mut self.fills, FILLS, |fill| fill.auto);
                self.fills.push_back(fill);
            }
            Update::Cross(cross) => drop(self.crosses.insert(cross.id, cross)),
            Update::CustomerOrder(order) => self.put_customer(order),
            Update::Activity(activity) => self.log(activity),
            Update::Report(report) => upsert(&mut self.reports, report, |report| report.seat),
            Update::Clock(clock) => self.clock = clock,
            Update::Floor(floor) => self.floor = floor,
            Update::Seat(seat) => upsert(&mut self.seats, seat, |seat| seat.name),
            Update::Symbol(info) => self.put_symbol(info),
            Update::Drill(drill) => self.drill = Some(drill),
            // These are not state, and `Desk` handles them itself.
            Update::Snapshot(_)
            | Update::Accepted { .. }
            | Update::Rejected(_)
            | Update::Verdict(_)
            | Update::Story(_)
            | Update::AuctionRow { .. }
            | Update::Export { .. } => {}
        }
    }

    /// Shows a change to the clock before the floor confirms it, so that two quick presses of
    /// `faster` go two steps.
    pub fn anticipate(&mut self, request: &RequestKind) {
        match *request {
            RequestKind::Speed { speed } => self.clock.speed = speed,
            RequestKind::Pause => self.clock.paused = true,
            RequestKind::Play => self.clock.paused = false,
            _ => {}
        }
    }

    fn edit(&mut self, ticker: Ticker, edit: impl FnOnce(&mut SymbolState)) {
        if let Some(&at) = self.index_of.get(&ticker) {
            edit(&mut self.symbols[at]);
        }
    }

    /// After unsubscribing, so that stale prices are neither shown nor used in checks.
    pub fn forget_market(&mut self, ticker: Ticker) {
        self.edit(ticker, |symbol| (symbol.market, symbol.depth) = (None, None));
    }

    fn put_symbol(&mut self, info: SymbolInfo) {
        let at = *self.index_of.entry(info.symbol).or_insert(self.symbols.len());
        match self.symbols.get_mut(at) {
            Some(symbol) => symbol.info = info,
            None => self.symbols.push(SymbolState::new(info)),
        }
    }

    fn add_prints(&mut self, symbol: Ticker, prints: Vec<Print>) {
        self.tape.extend(prints.into_iter().map(|print| (print.trade, (symbol, print))));
        while self.tape.len() > PRINTS {
            self.tape.pop_first();
        }
    }

    fn put_customer(&mut self, order: CustomerOrder) {
        self.customers.insert(order.id, order);
        if self.customers.len() > CUSTOMER_ORDERS
            && let Some(&CustomerOrder { id, .. }) =
                self.customers.values().find(|o| o.state != CustomerState::Open)
        {
            self.customers.remove(&id);
        }
    }

    fn log(&mut self, activity: Activity) {
        let number = self.activity.back().map_or(0, |(number, _)| number + 1);
        make_room(&mut self.activity, ACTIVITY, |(_, entry)| {
            entry.auto || entry.kind == ActivityKind::PassedOver
        });
        self.activity.push_back((number, activity));
    }

    pub fn log_notice(&mut self, text: String) {
        self.log(Activity::notice(self.clock.time.unwrap_or(Time::MIDNIGHT), text));
    }

    pub fn symbol(&self, ticker: Ticker) -> Option<&SymbolState> {
        self.index_of.get(&ticker).map(|&at| &self.symbols[at])
    }

    /// A DMM's assigned symbols; for any other seat, all of them.
    pub fn symbols_of(&self, seat: &SeatInfo) -> impl Iterator<Item = &SymbolState> {
        let all = seat.role != Role::Dmm || self.floor.sees_all;
        self.symbols.iter().filter(move |symbol| all || symbol.is_assigned_to(seat))
    }

    pub fn orders_of(&self, seat: SeatName) -> impl Iterator<Item = &Order> {
        self.symbols.iter().flat_map(move |symbol| symbol.orders_of(seat))
    }

    pub fn newest_activity(&self) -> impl Iterator<Item = &Activity> + Clone {
        self.activity.iter().rev().map(|(_, entry)| entry)
    }

    pub fn seat(&self, name: SeatName) -> Option<&SeatInfo> {
        self.seats.iter().find(|seat| seat.name == name)
    }

    pub fn order(&self, id: OrderId) -> Option<&Order> {
        self.symbols.iter().find_map(|symbol| symbol.order(id))
    }

    pub fn logged(&self, number: u64) -> Option<&Activity> {
        let at = self.activity.binary_search_by_key(&number, |&(number, _)| number).ok()?;
        Some(&self.activity[at].1)
    }
}
