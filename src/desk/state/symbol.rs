//! What the desk knows of one symbol.

use std::collections::VecDeque;
use std::time::Duration;

use crate::market::entry::Trader;
use crate::market::{AuctionTable, Conditions, OrderId, Price, Qty, Ticker, Time, Touch};
use crate::protocol::{
    DayStats, Depth, Market, Order, Point, Position, SeatInfo, SeatName, SymbolInfo, Totals,
};

pub struct SymbolState {
    pub info: SymbolInfo,
    pub market: Option<Box<Market>>,
    pub depth: Option<Depth>,
    /// Each minute's last sale, by the minute's start.
    pub chart: Vec<Point>,
    /// The last sale, sampled every few seconds, so that the chart has a shape in its first
    /// minutes.
    pub trail: VecDeque<Point>,
    pub auction: Option<AuctionTable>,
    /// By id.
    pub orders: Vec<Order>,
    pub positions: Vec<Position>,
    pub stats: Vec<DayStats>,
}

impl SymbolState {
    pub fn new(info: SymbolInfo) -> SymbolState {
        SymbolState {
            info,
            market: None,
            depth: None,
            chart: Vec::new(),
            trail: VecDeque::new(),
            auction: None,
            orders: Vec::new(),
            positions: Vec::new(),
            stats: Vec::new(),
        }
    }

    pub fn ticker(&self) -> Ticker {
        self.info.symbol
    }

    pub fn lot(&self) -> Qty {
        self.info.lot.max(Qty::new(1))
    }

    pub fn conditions(&self) -> Option<&Conditions> {
        self.market.as_ref().map(|market| &market.conditions)
    }

    pub fn last(&self) -> Option<Price> {
        self.conditions()?.last
    }

    pub fn nbbo(&self) -> Touch {
        self.conditions().map(|conditions| conditions.nbbo).unwrap_or_default()
    }

    pub fn totals(&self) -> Totals {
        self.market.as_ref().map(|market| market.totals).unwrap_or_default()
    }

    pub fn waiting_since(&self) -> Option<Time> {
        self.market.as_ref()?.waiting_since
    }

    pub fn is_assigned_to(&self, seat: &SeatInfo) -> bool {
        self.info.dmm == Some(seat.name)
    }

    pub fn trader(&self, seat: &SeatInfo) -> Trader {
        Trader { role: seat.role, phase: seat.phase, assigned: self.is_assigned_to(seat) }
    }

    pub fn order(&self, id: OrderId) -> Option<&Order> {
        self.orders.binary_search_by_key(&id, |order| order.id).ok().map(|at| &self.orders[at])
    }

    pub fn orders_of(&self, seat: SeatName) -> impl DoubleEndedIterator<Item = &Order> {
        self.orders.iter().filter(move |order| order.seat == seat)
    }

    pub fn position(&self, seat: SeatName) -> Option<&Position> {
        self.positions.iter().find(|position| position.seat == seat)
    }

    /// Negative when short.
    pub fn shares(&self, seat: SeatName) -> i64 {
        self.position(seat).map_or(0, |position| position.shares)
    }

    pub fn stats(&self, seat: SeatName) -> Option<&DayStats> {
        self.stats.iter().find(|stats| stats.seat == seat)
    }

    pub(super) fn put_order(&mut self, order: Order) {
        match self.orders.binary_search_by_key(&order.id, |held| held.id) {
            Ok(at) => self.orders[at] = order,
            Err(at) => self.orders.insert(at, order),
        }
    }

    pub(super) fn put_market(&mut self, market: Box<Market>, now: Option<Time>) {
        const EVERY: Duration = Duration::from_secs(3);
        const KEPT: usize = 300;
        if let (Some(time), Some(price), Some(_)) =
            (now, market.conditions.last, market.totals.open)
            && self.trail.back().is_none_or(|last| last.time + EVERY <= time)
        {
            self.trail.drain(..self.trail.len().saturating_sub(KEPT - 1));
            self.trail.push_back(Point { time, price });
        }
        self.market = Some(market);
    }

    pub(super) fn put_points(&mut self, points: Vec<Point>) {
        const MINUTES_A_DAY: usize = 24 * 60;
        if let Some(first) = points.first() {
            self.chart.truncate(self.chart.partition_point(|point| point.time < first.time));
        }
        self.chart.extend(points);
        self.chart.truncate(MINUTES_A_DAY);
    }
}
