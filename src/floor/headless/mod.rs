//! A floor with nobody on it: the bare engine, its automatic auctions, and each day's figures.
//!
//! It has none of a room's ledger, history or links, which is why it is fast. Its auctions are those
//! of a room whose DMMs are all away, and `tests/feed/floors.rs` holds the two to the same days.

mod results;
mod what_if;

use std::collections::BTreeSet;

use jiff::civil::Date;
use rustc_hash::FxHashMap;

pub use self::results::{Outcome, Results, What};
pub use self::what_if::WhatIf;
use super::HOUSE;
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
    /// By seat id. A guest's seat belongs to a script, and the rest to the feed.
    is_guest: Vec<bool>,
    has_guests: bool,
    feed_seats: FxHashMap<String, SeatId>,
    symbols: FxHashMap<Ticker, SymbolId>,
    dmms: FxHashMap<Ticker, SeatId>,
    /// By symbol id.
    figures: Vec<Figures>,
    /// Symbols that need an auction.
    waiting: BTreeSet<SymbolId>,
    /// Symbols whose closing auction is left to a guest.
    attended: BTreeSet<SymbolId>,
    /// What has happened to guests' orders, and when.
    news: Vec<(Time, Event)>,
}

impl Headless {
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    pub fn now(&self) -> Time {
        self.engine.clock().unwrap_or_default()
    }

    fn symbol(&self, ticker: Ticker) -> Option<SymbolId> {
        self.symbols.get(&ticker).copied()
    }

    pub fn figures(&self, ticker: Ticker) -> Figures {
        self.symbol(ticker).map(|symbol| self.figures[symbol.index()]).unwrap_or_default()
    }

    /// Adds a seat that is not the feed's, and keeps the news of its orders.
    pub fn admit(&mut self, seat: Seat) -> SeatId {
        self.has_guests = true;
        self.add_seat(seat, true)
    }

    fn add_seat(&mut self, seat: Seat, is_guest: bool) -> SeatId {
        let id = SeatId(self.is_guest.len() as u16);
        self.is_guest.push(is_guest);
        self.apply(Command::Seat(Box::new(Seat { id, ..seat })));
        id
    }

    fn is_guest(&self, seat: SeatId) -> bool {
        self.is_guest.get(seat.index()) == Some(&true)
    }

    /// Names the DMM of a symbol that is yet to be listed.
    pub fn promise(&mut self, ticker: Ticker, dmm: SeatId) {
        self.dmms.insert(ticker, dmm);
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
            if let Some(symbol) = feed.just_released()
                && self.waiting.contains(&symbol)
            {
                self.run_auction(symbol);
            }
        }
        Ok(())
    }

    /// Stops at the open and the close on the way, and tries the waiting auctions once a second.
    fn move_clock(&mut self, to: Time, feed: &dyn Feed) {
        for stop in [Time::OPEN.min(to), Time::CLOSE.min(to), to] {
            let before = self.now();
            if stop > before {
                self.apply(Command::Time(stop));
            }
            if stop >= Time::OPEN && stop.whole_second() > before {
                let ready = self.waiting.iter().filter(|&&symbol| !feed.holds_auction(symbol));
                for symbol in Vec::from_iter(ready.copied()) {
                    self.run_auction(symbol);
                }
            }
        }
    }

    /// If the engine refuses, as it does during a pause, the symbol goes on waiting.
    fn run_auction(&mut self, symbol: SymbolId) {
        let Some(seat) = self.engine.listing(symbol).and_then(|listing| listing.dmm) else {
            return;
        };
        if self.now() < Time::CLOSE {
            self.apply(Command::Open { seat, symbol, price: None });
        } else if !self.attended.contains(&symbol) {
            self.apply(Command::Close { seat, symbol, price: None });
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
        if let Some(&id) = self.feed_seats.get(name) {
            return id;
        }
        let id = self.add_seat(Seat::new(SeatId(0), name, role), false);
        self.feed_seats.insert(name.into(), id);
        id
    }

    fn list(&mut self, stock: &Stock) -> Listing {
        if let Some(&listing) = self.symbol(stock.ticker).and_then(|id| self.engine.listing(id)) {
            return listing;
        }
        let dmm =
            self.dmms.get(&stock.ticker).copied().unwrap_or_else(|| self.seat(HOUSE, Role::Dmm));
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
