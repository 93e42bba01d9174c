//! A floor with nobody on it: the bare engine, its automatic auctions, and each day's figures.

use std::collections::BTreeSet;

use jiff::civil::Date;
use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::feed::{CustomerOrder, Exchange, Feed, Stock};
use crate::input;
use crate::market::{
    Command, Conditions, Event, Listing, Money, OrderId, OrderView, Price, Qty, Quote, Role, Seat,
    SeatId, Side, Status, SymbolId, Ticker, Time, Trade,
};

/// A symbol's day, from the engine's trades alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Figures {
    /// The first trade, which is the opening auction if there was one.
    pub open: Option<Price>,
    /// The last trade, which is the closing auction if there was one.
    pub close: Option<Price>,
    pub volume: Qty,
    value: Money,
}

impl Figures {
    pub fn vwap(&self) -> Option<Price> {
        self.value.per_share(self.volume)
    }

    fn add(&mut self, trade: &Trade) {
        self.open.get_or_insert(trade.price);
        self.close = Some(trade.price);
        self.volume += trade.qty;
        self.value += trade.price * trade.qty;
    }
}

#[derive(Default)]
pub struct Headless {
    engine: Engine,
    events: Vec<Event>,
    /// By id. A guest's seat belongs to a script, and the rest to the feed.
    seats: Vec<(String, Option<Guest>)>,
    symbols: FxHashMap<Ticker, SymbolId>,
    dmms: FxHashMap<Ticker, SeatId>,
    figures: Vec<Figures>,
    /// Symbols that need an auction.
    waiting: BTreeSet<SymbolId>,
    /// What has happened to guests' orders, and when.
    news: Vec<(Time, Event)>,
    has_guests: bool,
}

struct Guest;

impl Headless {
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    pub fn now(&self) -> Time {
        self.engine.clock().unwrap_or_default()
    }

    pub fn symbol(&self, ticker: Ticker) -> Option<SymbolId> {
        self.symbols.get(&ticker).copied()
    }

    pub fn figures(&self, ticker: Ticker) -> Figures {
        self.symbol(ticker).map(|symbol| self.figures[symbol.index()]).unwrap_or_default()
    }

    /// Adds a seat that is not the feed's, and keeps the news of its orders.
    pub fn admit(&mut self, seat: Seat) -> SeatId {
        self.has_guests = true;
        self.add_seat(seat, Some(Guest))
    }

    fn add_seat(&mut self, seat: Seat, guest: Option<Guest>) -> SeatId {
        let id = SeatId(self.seats.len() as u16);
        self.seats.push((seat.name.clone(), guest));
        self.apply(Command::Seat(Box::new(Seat { id, ..seat })));
        id
    }

    pub fn guest(&self, name: &str) -> Option<SeatId> {
        self.find_seat(name, true)
    }

    fn find_seat(&self, name: &str, is_guest: bool) -> Option<SeatId> {
        let found =
            self.seats.iter().position(|(of, guest)| of == name && guest.is_some() == is_guest);
        found.map(|at| SeatId(at as u16))
    }

    pub fn is_guest(&self, seat: SeatId) -> bool {
        self.seats.get(seat.index()).is_some_and(|(_, guest)| guest.is_some())
    }

    /// Names the DMM of a symbol that is yet to be listed.
    pub fn promise(&mut self, ticker: Ticker, dmm: SeatId) {
        self.dmms.insert(ticker, dmm);
    }

    pub fn take_news(&mut self) -> Vec<(Time, Event)> {
        std::mem::take(&mut self.news)
    }

    /// Rolls over from the day before, if there was one, and lets the feed take up `date` at `now`.
    pub fn begin_day(
        &mut self,
        feed: &mut dyn Feed,
        date: Date,
        now: Time,
    ) -> Result<(), input::Error> {
        if self.engine.clock().is_some() {
            self.apply(Command::NextDay);
        }
        self.figures.fill(Figures::default());
        self.apply(Command::Time(now));
        feed.begin(date, now, self)
    }

    /// Plays everything before `until`, and leaves the clock there.
    pub fn play_until(&mut self, until: Time, feed: &mut dyn Feed) -> Result<(), input::Error> {
        while feed.next_time().is_some_and(|next| next < until) {
            self.play_next(feed)?;
        }
        self.move_clock(until, feed);
        Ok(())
    }

    pub fn play_next(&mut self, feed: &mut dyn Feed) -> Result<(), input::Error> {
        if let Some(next) = feed.next_time() {
            self.move_clock(next, feed);
            feed.play(self)?;
            if let Some(symbol) =
                feed.just_released().filter(|symbol| self.waiting.contains(symbol))
            {
                self.run_auction(symbol);
            }
        }
        Ok(())
    }

    fn move_clock(&mut self, to: Time, feed: &dyn Feed) {
        for stop in [Time::OPEN.min(to), Time::CLOSE.min(to), to] {
            let before = self.now();
            if stop > before {
                self.apply(Command::Time(stop));
            }
            if stop >= Time::OPEN && stop.whole_second() > before {
                let ready = self.waiting.iter().filter(|&&symbol| !feed.holds_auction(symbol));
                Vec::from_iter(ready.copied())
                    .into_iter()
                    .for_each(|symbol| self.run_auction(symbol));
            }
        }
    }

    fn run_auction(&mut self, symbol: SymbolId) {
        if let Some(seat) = self.engine.listing(symbol).and_then(|listing| listing.dmm) {
            self.apply(match self.now() < Time::CLOSE {
                true => Command::Open { seat, symbol, price: None },
                false => Command::Close { seat, symbol, price: None },
            });
        }
    }

    fn concerns_guest(&self, event: &Event) -> bool {
        match *event {
            Event::Trade(trade) => {
                Side::BOTH.into_iter().any(|side| self.is_guest(trade.party(side).seat))
            }
            Event::Routed { order, .. }
            | Event::Cancelled { order, .. }
            | Event::Replaced { order, .. }
            | Event::PassedOver { cco: order, .. } => self.is_guest(order.seat),
            Event::Accepted { seat, .. } | Event::CrossAccepted { seat, .. } => self.is_guest(seat),
            _ => false,
        }
    }
}

impl Exchange for Headless {
    fn apply(&mut self, command: Command) -> &[Event] {
        self.events.clear();
        self.engine.apply(&command, &mut self.events);
        for event in &self.events {
            match *event {
                Event::Trade(ref trade) => self.figures[trade.symbol.index()].add(trade),
                Event::Status { symbol, status: Status::Open | Status::Closed } => {
                    self.waiting.remove(&symbol);
                }
                Event::Status { symbol, .. } => drop(self.waiting.insert(symbol)),
                _ => {}
            }
            if self.has_guests && self.concerns_guest(event) {
                self.news.push((self.engine.clock().unwrap_or_default(), *event));
            }
        }
        &self.events
    }

    fn next_order_id(&self) -> OrderId {
        self.engine.next_order_id()
    }

    fn seat(&mut self, name: &str, role: Role) -> SeatId {
        (self.find_seat(name, false))
            .unwrap_or_else(|| self.add_seat(Seat::new(SeatId(0), name, role), None))
    }

    fn list(&mut self, stock: &Stock) -> Listing {
        if let Some(&listing) = self.symbol(stock.ticker).and_then(|id| self.engine.listing(id)) {
            return listing;
        }
        let dmm =
            self.dmms.get(&stock.ticker).copied().unwrap_or_else(|| self.seat("HOUSE", Role::Dmm));
        let listing = stock.listing(SymbolId(self.figures.len() as u16), Some(dmm));
        self.symbols.insert(stock.ticker, listing.id);
        self.figures.push(Figures::default());
        self.apply(Command::List(Box::new(listing)));
        if self.conditions(listing.id).is_some_and(|market| market.status != Status::Open) {
            self.waiting.insert(listing.id);
        }
        listing
    }

    fn conditions(&self, symbol: SymbolId) -> Option<Conditions> {
        self.engine.conditions(symbol)
    }

    fn top(&self, symbol: SymbolId, side: Side) -> Option<Quote> {
        self.engine.depth(symbol, side).next()
    }

    fn open_qty(&self, id: OrderId) -> Option<Qty> {
        self.engine.open_qty(id)
    }

    fn feed_orders(&self, symbol: SymbolId) -> Vec<OrderView> {
        self.engine.orders(symbol).into_iter().filter(|order| !self.is_guest(order.seat)).collect()
    }

    /// Nobody is here to switch automatic quotes on, or to work a customer's order.
    fn quoting_dmm(&self, _: SymbolId) -> Option<(SeatId, i64)> {
        None
    }

    fn customer_order(&mut self, _: CustomerOrder) {}
}
