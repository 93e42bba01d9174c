//! What the rest of the market does, as commands: the simulated crowd and recorded days.
//!
//! A floor drives a feed like this: set the clock, call [`Feed::begin`], then for as long as
//! [`Feed::next_time`] gives a time, move the clock there and call [`Feed::play`].

mod auto_quotes;
mod crowd;
pub mod recorded;
mod spelling;
mod symbols;
mod takes;

pub use self::auto_quotes::{AutoQuotes, QuotingDmm};
pub use self::crowd::{CROWD_VENUES, Crowd, CrowdStock, Profile, invented_stocks};
pub use self::recorded::{
    DeclaredSplit, OddityCounts, QuoteSizes, RecordedDay, Recording, Replay, Selection, VenueCode,
};
pub use self::spelling::{Convention, ticker};
pub use self::symbols::read_symbol_list;
pub use self::takes::{RoutedTake, Takes};

use jiff::civil::Date;

use crate::input;
use crate::market::calendar::trading_day_after;
use crate::market::{
    ClosingBell, ClosingValue, Command, Conditions, Event, Headline, Listing, OrderId, OrderView,
    Price, Qty, Quote, Role, SeatId, Side, SymbolId, Terms, Ticker, Tier, Time,
};

/// A source of timed commands. It keeps nothing that it cannot find again from its seed or files
/// and from the exchange, so a floor stores none of it.
pub trait Feed: Send {
    /// Where a new floor's clock should start. With no date, any will do.
    fn start(&self) -> (Option<Date>, Time);

    /// The trading day after `date`, unless the feed ends there.
    fn day_after(&self, date: Date) -> Option<Date>;

    /// When the core session ends on `date`.
    fn bell_on(&self, date: Date) -> ClosingBell {
        ClosingBell::on(date)
    }

    /// Takes up `date` at `now`, which the exchange's clock already shows: on a new floor, at the
    /// start of each later day, and after a restart. Lists the feed's symbols and seats.
    fn begin(
        &mut self,
        date: Date,
        now: Time,
        exchange: &mut dyn Exchange,
    ) -> Result<(), input::Error>;

    /// When it next acts, which is never before it last did. `None` once its day is over.
    fn next_time(&self) -> Option<Time>;

    /// Does the next thing, which is a bounded amount of work. The clock shows [`Feed::next_time`].
    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), input::Error>;

    /// Whether an automatic opening or reopening should wait, because the news behind a halt is not
    /// out or the recorded auction has not come yet.
    fn holds_auction(&self, symbol: SymbolId) -> bool;

    /// The price of the recorded auction that the symbol's next one stands for, if there is one.
    fn auction_print(&self, _: SymbolId) -> Option<Price> {
        None
    }

    /// Whether the symbol's next opening or reopening has a price that the house may trade at. In a
    /// recording with no print for it, the last sale may be far from where the market is now.
    fn knows_opening_price(&self, _: SymbolId) -> bool {
        true
    }

    /// The symbol whose hold the last [`Feed::play`] lifted, if its auction must run before the next.
    /// With thousands of symbols waiting, it is enough to ask about the others once a second.
    fn just_released(&self) -> Option<SymbolId> {
        None
    }
}

/// The feed of a floor that has none: it does nothing, on every trading day.
pub struct NoFeed;

impl Feed for NoFeed {
    fn start(&self) -> (Option<Date>, Time) {
        (None, Time::OPEN)
    }

    fn day_after(&self, date: Date) -> Option<Date> {
        trading_day_after(date)
    }

    fn begin(&mut self, _: Date, _: Time, _: &mut dyn Exchange) -> Result<(), input::Error> {
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        None
    }

    fn play(&mut self, _: &mut dyn Exchange) -> Result<(), input::Error> {
        Ok(())
    }

    fn holds_auction(&self, _: SymbolId) -> bool {
        false
    }
}

/// The floor, as a feed sees it.
pub trait Exchange {
    /// Sequences a command and returns what followed.
    fn apply(&mut self, command: Command) -> &[Event];

    fn next_order_id(&self) -> OrderId;

    /// The feed's own seat of this name, added if it is new. Nobody can log in to it.
    fn seat(&mut self, name: &str, role: Role) -> SeatId;

    /// The listing with this ticker. A new one is made from `stock` and given a DMM.
    fn list(&mut self, stock: &Stock) -> Listing;

    fn symbol_named(&self, ticker: Ticker) -> Option<SymbolId>;

    fn conditions(&self, symbol: SymbolId) -> Option<Conditions>;

    /// The best displayed price and its shares, odd lots included.
    fn top(&self, symbol: SymbolId, side: Side) -> Option<Quote>;

    /// The price of our own quote on `side`, as it would be without one order.
    fn best_without(&self, symbol: SymbolId, side: Side, order: Option<OrderId>) -> Option<Price>;

    /// The shares displayed at `price` or better.
    fn shown_from(&self, symbol: SymbolId, side: Side, price: Price) -> Qty;

    fn open_qty(&self, id: OrderId) -> Option<Qty>;

    /// The net position of all the seats that people hold and of the house.
    fn held_outside_crowd(&self, symbol: SymbolId) -> i64;

    fn value_at_close(&mut self, symbol: SymbolId, value: ClosingValue);

    /// Tells those who follow the symbol of its news.
    fn headline(&mut self, symbol: SymbolId, headline: Headline);

    /// The open orders that a feed entered, before a restart too, oldest first. They include the
    /// DMM's automatic quotes, and never an order that a person entered.
    fn feed_orders(&self, symbol: SymbolId) -> Vec<OrderView>;

    /// The symbol's DMM, while its automatic quotes are on.
    fn quoting_dmm(&self, symbol: SymbolId) -> Option<QuotingDmm>;

    /// Whether any person's automatic quotes are on.
    fn has_quoting_person(&self) -> bool;

    /// What people have taken from the feed, since the first time that it asked.
    fn takes(&mut self) -> &mut Takes;

    /// Whether anybody can trade on this floor or be told what happens on it.
    fn is_watched(&self) -> bool;

    /// Tells every seat.
    fn notice(&mut self, text: &str);

    /// Hands a customer's order to the Floor brokers. The floor may turn it down.
    fn customer_order(&mut self, order: NewCustomerOrder);
}

impl dyn Exchange + '_ {
    /// Enters an order, and returns its id if some of it is still open.
    fn enter(&mut self, seat: SeatId, symbol: SymbolId, terms: Terms) -> Option<OrderId> {
        let id = self.next_order_id();
        self.apply(Command::Order { id, seat, symbol, terms });
        self.open_qty(id).map(|_| id)
    }

    /// Cancels an order, unless it has gone already.
    fn cancel(&mut self, id: OrderId, seat: SeatId) {
        if self.open_qty(id).is_some() {
            self.apply(Command::Cancel { id, seat });
        }
    }
}

/// A symbol as a symbol list, a floor file or a recording describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stock {
    pub ticker: Ticker,
    pub utp: bool,
    pub prior_close: Option<Price>,
    pub lot: Qty,
    pub tier: Option<Tier>,
}

impl Stock {
    /// A listed symbol with a round lot of 100 and nothing else known.
    pub const fn new(ticker: Ticker) -> Stock {
        Stock { ticker, utp: false, prior_close: None, lot: Qty::LOT, tier: None }
    }

    pub const fn listing(&self, id: SymbolId, dmm: Option<SeatId>) -> Listing {
        let Stock { ticker, utp, prior_close, lot, tier } = *self;
        let dmm = if utp { None } else { dmm };
        Listing { utp, dmm, prior_close, lot, tier, ..Listing::new(id, ticker) }
    }
}

/// An order for a Floor broker to work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NewCustomerOrder {
    pub customer: &'static str,
    pub symbol: SymbolId,
    pub side: Side,
    pub qty: Qty,
    pub limit: Price,
}
