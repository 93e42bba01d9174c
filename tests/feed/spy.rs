//! A feed that watches another at work, and stands in for a quoting DMM and for brokers.

use floorpost::internals::feed::{Exchange, Feed, NewCustomerOrder, QuotingDmm, Stock, Takes};
use floorpost::internals::input::Error;
use floorpost::internals::market::*;
use jiff::civil::Date;

#[derive(Default)]
pub struct Seen {
    pub commands: Vec<Command>,
    pub rejections: Vec<Reject>,
    pub statuses: Vec<(SymbolId, Status)>,
    pub trades: Vec<Trade>,
    pub headlines: Vec<Headline>,
    pub customers: Vec<NewCustomerOrder>,
    /// The DMM whose automatic quotes are on, and its position in the one symbol.
    pub dmm: Option<SeatId>,
    pub position: i64,
}

pub struct Spy<F> {
    pub feed: F,
    pub seen: Seen,
}

impl<F: Feed> Feed for Spy<F> {
    fn start(&self) -> (Option<Date>, Time) {
        self.feed.start()
    }
    fn day_after(&self, date: Date) -> Option<Date> {
        self.feed.day_after(date)
    }
    fn begin(&mut self, date: Date, now: Time, floor: &mut dyn Exchange) -> Result<(), Error> {
        self.feed.begin(date, now, &mut Watched { floor, seen: &mut self.seen })
    }
    fn next_time(&self) -> Option<Time> {
        self.feed.next_time()
    }
    fn play(&mut self, floor: &mut dyn Exchange) -> Result<(), Error> {
        self.feed.play(&mut Watched { floor, seen: &mut self.seen })
    }
    fn auction_print(&self, symbol: SymbolId) -> Option<Price> {
        self.feed.auction_print(symbol)
    }

    fn bell_on(&self, date: Date) -> ClosingBell {
        self.feed.bell_on(date)
    }

    fn holds_auction(&self, symbol: SymbolId) -> bool {
        self.feed.holds_auction(symbol)
    }
    fn knows_opening_price(&self, symbol: SymbolId) -> bool {
        self.feed.knows_opening_price(symbol)
    }
    fn just_released(&self) -> Option<SymbolId> {
        self.feed.just_released()
    }
}

struct Watched<'a> {
    floor: &'a mut dyn Exchange,
    seen: &'a mut Seen,
}

impl Exchange for Watched<'_> {
    fn apply(&mut self, command: Command) -> &[Event] {
        self.seen.commands.push(command.clone());
        let events = self.floor.apply(command);
        for event in events {
            match *event {
                Event::Rejected { reason, .. } => self.seen.rejections.push(reason),
                Event::Status { symbol, status } => self.seen.statuses.push((symbol, status)),
                Event::Trade(trade) => {
                    for side in Side::BOTH {
                        if Some(trade.party(side).seat) == self.seen.dmm {
                            self.seen.position += side.sign() * trade.qty.get() as i64;
                        }
                    }
                    self.seen.trades.push(trade);
                }
                _ => {}
            }
        }
        events
    }
    fn quoting_dmm(&self, _: SymbolId) -> Option<QuotingDmm> {
        let Seen { dmm, position, .. } = *self.seen;
        dmm.map(|seat| QuotingDmm { seat, position, position_limit: None, is_house: false })
    }
    fn has_quoting_person(&self) -> bool {
        self.seen.dmm.is_some()
    }
    fn best_without(&self, symbol: SymbolId, side: Side, order: Option<OrderId>) -> Option<Price> {
        self.floor.best_without(symbol, side, order)
    }
    fn takes(&mut self) -> &mut Takes {
        self.floor.takes()
    }
    fn is_watched(&self) -> bool {
        self.floor.is_watched()
    }
    fn notice(&mut self, text: &str) {
        self.floor.notice(text)
    }
    fn customer_order(&mut self, order: NewCustomerOrder) {
        self.seen.customers.push(order);
    }
    fn feed_orders(&self, symbol: SymbolId) -> Vec<OrderView> {
        self.floor.feed_orders(symbol)
    }
    fn next_order_id(&self) -> OrderId {
        self.floor.next_order_id()
    }
    fn seat(&mut self, name: &str, role: Role) -> SeatId {
        self.floor.seat(name, role)
    }
    fn list(&mut self, stock: &Stock) -> Listing {
        self.floor.list(stock)
    }
    fn symbol_named(&self, ticker: Ticker) -> Option<SymbolId> {
        self.floor.symbol_named(ticker)
    }
    fn conditions(&self, symbol: SymbolId) -> Option<Conditions> {
        self.floor.conditions(symbol)
    }
    fn top(&self, symbol: SymbolId, side: Side) -> Option<Quote> {
        self.floor.top(symbol, side)
    }
    fn shown_from(&self, symbol: SymbolId, side: Side, price: Price) -> Qty {
        self.floor.shown_from(symbol, side, price)
    }
    fn held_outside_crowd(&self, symbol: SymbolId) -> i64 {
        self.floor.held_outside_crowd(symbol)
    }
    fn value_at_close(&mut self, symbol: SymbolId, value: ClosingValue) {
        self.floor.value_at_close(symbol, value)
    }
    fn headline(&mut self, symbol: SymbolId, headline: Headline) {
        self.seen.headlines.push(headline);
        self.floor.headline(symbol, headline)
    }
    fn open_qty(&self, id: OrderId) -> Option<Qty> {
        self.floor.open_qty(id)
    }
}
