//! The simulated crowd: a seeded market that plays any symbols through whole days.

mod activity;
mod auctions;
mod dice;
mod informed;
mod investors;
mod makers;
mod news;
mod profile;
mod stocks;
mod symbol;
mod turn;
mod uninformed;
mod value;
mod value_traders;

pub use self::makers::VENUES as CROWD_VENUES;
pub use self::profile::Profile;
pub use self::stocks::invented_stocks;

use std::time::Duration;

use jiff::civil::Date;

use self::dice::Dice;
use self::symbol::{CrowdDay, CrowdSymbol};
use self::turn::CrowdSeats;
use super::{AutoQuotes, Exchange, Feed, Stock};
use crate::input;
use crate::market::calendar::trading_day_after;
use crate::market::{ClosingBell, SymbolId, Time};

const MID_MORNING: Time = Time::hms(10, 30, 0);
/// Until then the crowd drifts in at a twentieth of its pace.
const BUSY: Time = Time::hms(9, 25, 0);
/// Customers want the close, and a broker who has jumped here should find an order for it.
const CLOSING_RUSH_SECONDS: u64 = 16 * 60;

/// The mean time between beats. At a beat, each symbol of one group gets a turn.
const BEAT: Duration = AutoQuotes::INTERVAL;
/// More symbols than this take turns in groups, so the crowd's traffic has a bound.
const GROUP: usize = 100;

/// A stock for the crowd to play. Without a profile it trades as is usual at its price.
#[derive(Clone, Copy, Debug)]
pub struct CrowdStock {
    pub stock: Stock,
    pub profile: Option<Profile>,
}

pub struct Crowd {
    seed: u64,
    stocks: Vec<CrowdStock>,
    /// One for each stock, by symbol id.
    symbols: Vec<CrowdSymbol>,
    dice: Dice,
    bell: ClosingBell,
    next_beat: Time,
    next_group: usize,
    next_customer: Time,
}

impl Crowd {
    pub fn new(seed: u64, stocks: &[Stock]) -> Crowd {
        let usual = |stock| CrowdStock { stock: stocks::priced(stock), profile: None };
        Crowd::of(seed, stocks.iter().map(usual).collect())
    }

    /// Each stock must have a prior close.
    pub fn of(seed: u64, stocks: Vec<CrowdStock>) -> Crowd {
        Crowd {
            seed,
            stocks,
            symbols: Vec::new(),
            dice: Dice::new(seed),
            bell: ClosingBell::USUAL,
            next_beat: Time::MIDNIGHT,
            next_group: 0,
            next_customer: Time::MIDNIGHT,
        }
    }

    fn send_customer(&mut self, now: Time, exchange: &mut dyn Exchange) {
        let order = self
            .dice
            .pick(&self.symbols)
            .and_then(|symbol_crowd| symbol_crowd.customer(&mut self.dice, exchange));
        let wait = match order {
            Some(order) => {
                exchange.customer_order(order);
                if now < self.bell.less_seconds(CLOSING_RUSH_SECONDS) {
                    self.dice.between(90, 240)
                } else {
                    self.dice.between(30, 60)
                }
            }
            None => 5,
        };
        self.next_customer = now + Duration::from_secs(wait);
    }
}

impl Feed for Crowd {
    fn start(&self) -> (Option<Date>, Time) {
        (None, MID_MORNING)
    }

    fn day_after(&self, date: Date) -> Option<Date> {
        trading_day_after(date)
    }

    fn begin(
        &mut self,
        date: Date,
        now: Time,
        exchange: &mut dyn Exchange,
    ) -> Result<(), input::Error> {
        let (seats, bell) = (CrowdSeats::seat(exchange), self.bell_on(date));
        let day = CrowdDay { seats, dice: Dice::new(self.seed).fork(&date.to_string()), now, bell };
        let restarted = (self.stocks.first()).is_some_and(|first| {
            let symbol = exchange.list(&first.stock).id;
            !exchange.feed_orders(symbol).is_empty()
        });
        self.symbols = (self.stocks.iter())
            .filter_map(|stock| CrowdSymbol::take_up(stock, &day, &self.symbols, exchange))
            .collect();
        self.symbols.sort_by_key(CrowdSymbol::symbol);
        self.symbols.dedup_by_key(|symbol_crowd| symbol_crowd.symbol());
        self.dice = day.dice.fork(&now.to_string());
        self.next_beat = now.max(Time::EARLY_SESSION);
        (self.next_group, self.bell) = (0, bell);
        // A broker who has just sat down should have something to do.
        let first_customer = Duration::from_secs(if restarted { 120 } else { 2 });
        self.next_customer = now.max(Time::OPEN) + first_customer;
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        (self.next_beat < self.bell.time() && !self.symbols.is_empty()).then_some(self.next_beat)
    }

    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), input::Error> {
        let Some(now) = self.next_time() else { return Ok(()) };
        if let Some(group) = self.symbols.chunks_mut(GROUP).nth(self.next_group) {
            group.iter_mut().for_each(|symbol_crowd| symbol_crowd.turn(now, self.bell, exchange));
        }
        self.next_group = (self.next_group + 1) % self.symbols.len().div_ceil(GROUP);
        if (self.next_customer..self.bell.less_seconds(120)).contains(&now) {
            self.send_customer(now, exchange);
        }
        let beat = if now < BUSY { BEAT * 20 } else { BEAT };
        let millis = beat.as_millis() as u64 * self.dice.between(60, 140) / 100;
        self.next_beat = now + Duration::from_millis(millis);
        Ok(())
    }

    fn holds_auction(&self, symbol: SymbolId) -> bool {
        symbol::find(&self.symbols, symbol).is_some_and(|crowd| crowd.awaits_news(self.next_beat))
    }
}
