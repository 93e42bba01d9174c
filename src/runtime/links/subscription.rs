//! One link's subscription to one symbol. Only what differs from the last update is sent, so an
//! undisplayed order cannot give itself away by causing one.

use crate::explain::Visibility;
use crate::explain::views::{self, Viewer};
use crate::market::{AuctionTable, SeatId, SymbolId};
use crate::protocol::{
    CustomerState, DayStats, Depth, Market, Order, Point, Topic, TradeId, Update,
};

#[derive(Default)]
pub struct Subscription {
    topics: u8,
    /// It is in its link's queue of symbols to refresh.
    pub queued: bool,
    pub quotes_changed: bool,
    market: Option<Box<Market>>,
    depth: Option<Depth>,
    print: Option<TradeId>,
    point: Option<Point>,
    orders: Option<Vec<Order>>,
    stats: Option<Vec<DayStats>>,
    auction: Option<Option<AuctionTable>>,
}

const fn bit(topic: Topic) -> u8 {
    1 << topic as u8
}

/// Keeps `now` as what was last sent, and returns it if it differs from what was sent before.
fn if_changed<T: Clone + PartialEq>(sent: &mut Option<T>, now: T) -> Option<T> {
    (sent.as_ref() != Some(&now)).then(|| sent.insert(now).clone())
}

impl Subscription {
    pub fn has(&self, topic: Topic) -> bool {
        self.topics & bit(topic) != 0
    }

    /// Says whether any topic is left.
    pub fn set(&mut self, topics: &[Topic], on: bool) -> bool {
        let bits = topics.iter().fold(0, |bits, &topic| bits | bit(topic));
        self.topics = if on { self.topics | bits } else { self.topics & !bits };
        self.forget(topics);
        self.has_topics()
    }

    pub fn has_topics(&self) -> bool {
        self.topics != 0
    }

    /// Has these topics sent whole at the next refresh.
    pub fn forget(&mut self, topics: &[Topic]) {
        for topic in topics {
            match topic {
                Topic::Market => self.market = None,
                Topic::Depth => self.depth = None,
                Topic::Tape => self.print = None,
                Topic::Chart => self.point = None,
                Topic::Orders => self.orders = None,
                Topic::Stats => self.stats = None,
                Topic::Auction => self.auction = None,
            }
        }
    }

    pub fn refresh(&mut self, viewer: Viewer, id: SymbolId, out: &mut Vec<Update>) {
        let Viewer { state, visibility, .. } = viewer;
        let (ledger, security) = (&state.ledger, state.ledger.security(id));
        let symbol = security.listing.ticker;
        self.queued = false;
        if self.has(Topic::Market) {
            self.refresh_market(viewer, id, out);
        }
        if self.has(Topic::Depth) {
            out.extend(if_changed(&mut self.depth, views::depth(state, id)).map(Update::Depth));
        }
        if self.has(Topic::Tape) {
            let unsent = security.tape.partition_point(|print| Some(print.trade) <= self.print);
            let prints: Vec<_> =
                security.tape.range(unsent..).map(|&print| visibility.print(print)).collect();
            if let Some(last) = prints.last() {
                self.print = Some(last.trade);
                out.push(Update::Tape { symbol, prints });
            }
        }
        if self.has(Topic::Chart) && self.point != security.chart.last().copied() {
            let from = security
                .chart
                .partition_point(|point| self.point.is_some_and(|sent| point.time < sent.time));
            out.push(Update::Chart { symbol, points: security.chart[from..].to_vec() });
            self.point = security.chart.last().copied();
        }
        if std::mem::take(&mut self.quotes_changed) || self.has(Topic::Orders) {
            let orders = if_changed(&mut self.orders, viewer.orders_in(id));
            out.extend(orders.map(|orders| Update::Orders { symbol, orders }));
        }
        if self.has(Topic::Stats) {
            let involved = |seat: &SeatId| {
                visibility == Visibility::Own
                    || security.listing.dmm == Some(*seat)
                    || ledger.account(*seat).holdings.contains_key(&id)
            };
            let seats = viewer.seen_seats().into_iter().filter(involved);
            let stats =
                if_changed(&mut self.stats, seats.map(|seat| ledger.stats(seat, id)).collect());
            out.extend(stats.into_iter().flatten().map(Update::Stats));
        }
        if self.has(Topic::Auction) {
            let table = viewer.sees_auction(id).then(|| state.engine.auction_table(id)).flatten();
            let table = if_changed(&mut self.auction, table);
            out.extend(table.map(|table| Update::Auction { symbol, table }));
        }
    }

    /// After a sale, positions and customer orders are sent too, since their P&L and VWAP have changed.
    fn refresh_market(&mut self, viewer: Viewer, id: SymbolId, out: &mut Vec<Update>) {
        let ledger = &viewer.state.ledger;
        let sales = |market: &Market| (market.conditions.last, market.totals.volume);
        let before = self.market.as_deref().map(sales);
        let Some(market) = views::market(viewer.state, id) else { return };
        let Some(market) = if_changed(&mut self.market, market.into()) else { return };
        let sold = before != Some(sales(&market));
        out.push(Update::Market(market));
        if !sold {
            return;
        }
        let seen = viewer.seen_seats();
        let by_seat = seen.iter().filter(|&&seat| ledger.exposure(seat, id).0 != 0);
        out.extend(by_seat.map(|&seat| Update::Position(ledger.position(seat, id))));
        for (&parent, customer) in &ledger.customers {
            if customer.symbol == id
                && customer.order.state == CustomerState::Open
                && seen.contains(&customer.seat)
            {
                out.extend(ledger.customer_order(parent).map(Update::CustomerOrder));
            }
        }
    }
}
