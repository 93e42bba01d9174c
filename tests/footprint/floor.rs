//! What a floor holds as its seats trade on.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::feed::Stock;
use floorpost::internals::floor::{Plan, SeatPlan, SymbolPlan};
use floorpost::internals::market::{OrderId, Price, Qty, Role, Side, Terms, Ticker, Tier, Words};
use floorpost::internals::protocol::{Ref, Request, RequestKind, Topic, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;
use stats_alloc::Region;

use crate::ALLOCATOR;
use crate::by_hand::ByHand;
use crate::held;

const RESTING: usize = 30;
const ORDERS_A_MINUTE: u32 = 1_200;

/// Two brokers who add, cancel and take in two symbols.
struct Trading {
    room: LinkedFloor,
    tickers: [Ticker; 2],
    seats: [(LinkId, VecDeque<OrderId>); 2],
    dice: Rng,
    refs: u32,
    fills: u32,
}

impl Trading {
    fn new() -> Trading {
        let tickers = ["ONE", "TWO"].map(|ticker| ticker.parse().unwrap());
        let names = ["FB1", "FB2"].map(|name| name.parse().unwrap());
        let stock = |ticker| Stock { tier: Some(Tier::One), ..Stock::new(ticker) };
        let plan = Plan {
            symbols: tickers.map(|ticker| SymbolPlan::new(stock(ticker), None)).into(),
            seats: names.map(|name| SeatPlan::new(name, Role::Broker)).into(),
            ..Plan::new(jiff::civil::date(2020, 12, 21))
        };
        let mut room = LinkedFloor::new(plan, None).unwrap();
        let seats = names.map(|name| (room.join(&name.into()).unwrap(), VecDeque::new()));
        let mut trading =
            Trading { room, tickers, seats, dice: Rng::with_seed(1), refs: 0, fills: 0 };
        for seat in 0..2 {
            trading.ask(
                seat,
                RequestKind::Subscribe { symbols: tickers.into(), topics: Topic::usual() },
            );
        }
        trading
    }

    fn ask(&mut self, seat: usize, ask: RequestKind) -> Option<OrderId> {
        let link = self.seats[seat].0;
        self.refs += 1;
        let reference = Some(Ref::numbered(link.0, self.refs));
        self.room.request(link, Request { reference, ..ask.into() });
        let mut accepted = None;
        for update in self.room.updates(link) {
            match update {
                Update::Accepted { id, .. } => accepted = id,
                Update::Fill(_) => self.fills += 1,
                _ => {}
            }
        }
        accepted
    }

    fn trade_for(&mut self, minutes: u32) {
        for seat in (0..2).cycle().take((minutes * ORDERS_A_MINUTE) as usize) {
            self.room.pass(Duration::from_secs(60) / ORDERS_A_MINUTE, usize::MAX);
            let (side, takes) = (Side::BOTH[self.dice.usize(..2)], self.dice.u8(..5) == 0);
            let ahead = if takes { 3 } else { -self.dice.i64(1..6) };
            let price = Price::from_cents(50_50 + ahead * side.sign());
            let terms = Terms::limit(side, Qty::LOT * self.dice.u64(1..5), price);
            let terms = if takes { terms.with(Words::IOC) } else { terms };
            let symbol = self.tickers[self.dice.usize(..2)];
            let id = self.ask(seat, RequestKind::Order { symbol, terms, parent: None }).unwrap();
            let entered = &mut self.seats[seat].1;
            entered.push_back(id);
            if entered.len() > RESTING
                && let Some(id) = entered.pop_front()
            {
                self.ask(seat, RequestKind::Cancel { id });
            }
        }
    }
}

pub fn a_busy_floor_stops_growing_once_its_histories_are_full() {
    let empty = Region::new(ALLOCATOR);
    let mut trading = Trading::new();
    trading.trade_for(10);
    let (full, fills) = (held(&empty), trading.fills);
    trading.trade_for(20);
    let later = held(&empty);
    println!("a floor held {full} bytes after 10 minutes, and {later} after 30");
    assert!(trading.fills - fills > 5_000);
    // Two bytes kept for each of those 24,000 orders would be more than this.
    assert!(later < full + 40_000, "{full} bytes grew to {later}");
}
