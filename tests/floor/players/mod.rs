//! Ways to play against the crowd, each over 20 seeds: none finds free money, and skill pays.
//!
//! A player holds seats on a real floor, and knows only what those are sent.

mod cheats;
mod execution;
mod quoting;

use std::collections::BTreeSet;
use std::time::Duration;

use floorpost::internals::feed::{Crowd, Stock, invented_stocks};
use floorpost::internals::floor::Plan;
use floorpost::internals::market::*;
use floorpost::internals::protocol::{Fill, Print, Request, RequestKind, Topic, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;

use crate::bench::{answer, name};
use crate::by_hand::ByHand;

const SEEDS: u64 = 20;
const DMM: &str = "DMM1";
const BROKER: &str = "FB1";

/// One person with both seats of the practice floor, in one symbol.
struct Player {
    floor: LinkedFloor,
    link: LinkId,
    ticker: Ticker,
    now: Time,
    market: Option<Conditions>,
    /// What has come since the clock last moved.
    prints: Vec<Print>,
    headlines: usize,
    open_orders: BTreeSet<OrderId>,
    /// Each with the national midpoint as it was last seen before.
    fills: Vec<(Fill, Option<Price>)>,
    shares: i64,
    cash: i128,
    fees: Money,
    /// The sum of its seats' closing reports, in dollars after fees.
    reported: f64,
}

impl Player {
    fn new(seed: u64, stock: Stock, start: &str, auto_quotes: bool) -> Player {
        let now = start.parse().unwrap();
        let mut plan = Plan { start: now, ..Plan::practice(jiff::civil::date(2021, 3, 1)) };
        (plan.seats[0].options.auto_quotes, plan.seats[0].options.auto_auctions) =
            (auto_quotes, true);
        let join = plan.all_seats();
        let mut floor = LinkedFloor::new(plan, Some(Box::new(Crowd::new(seed, &[stock])))).unwrap();
        let link = floor.join(&join).unwrap();
        let (prints, open_orders, fills, shares, cash, fees, headlines, reported) =
            Default::default();
        let ticker = stock.ticker;
        let mut player = Player {
            floor,
            link,
            ticker,
            now,
            market: None,
            prints,
            headlines,
            open_orders,
            fills,
            shares,
            cash,
            fees,
            reported,
        };
        let topics = vec![Topic::Market, Topic::Tape];
        player.ask(DMM, RequestKind::Subscribe { symbols: vec![ticker], topics });
        player
    }

    fn ask(&mut self, seat: &str, kind: RequestKind) -> Option<OrderId> {
        self.floor.request(self.link, Request { seat: Some(name(seat)), ..kind.into() });
        self.hear()
    }

    fn hear(&mut self) -> Option<OrderId> {
        let (mut accepted, midpoint) = (None, self.market.and_then(|it| it.nbbo.midpoint()));
        for update in self.floor.updates(self.link) {
            accepted = accepted.or(answer(&update).and_then(|it| it.ok()?));
            match update {
                Update::Market(market) => self.market = Some(market.conditions),
                Update::Tape { prints, .. } => self.prints.extend(prints),
                Update::Order(order) => drop(self.open_orders.insert(order.id)),
                Update::Ended(ended) => drop(self.open_orders.remove(&ended.id)),
                Update::Activity(it) if it.text.starts_with("News") => self.headlines += 1,
                Update::Report(report) => self.reported += dollars(report.net.unwrap()),
                Update::Fill(fill) => {
                    let shares = fill.qty.get() as i64 * fill.side.side().sign();
                    self.shares += shares;
                    self.cash -= i128::from(shares) * i128::from(fill.price.micros());
                    self.fees += fill.fee;
                    self.fills.push((fill, midpoint));
                }
                _ => {}
            }
        }
        accepted
    }

    fn enter(&mut self, seat: &str, terms: Terms) -> Option<OrderId> {
        self.ask(seat, RequestKind::Order { symbol: self.ticker, terms, parent: None })
    }

    fn cancel(&mut self, seat: &str, id: Option<OrderId>) {
        if let Some(id) = id.filter(|id| self.open_orders.contains(id)) {
            self.ask(seat, RequestKind::Cancel { id });
        }
    }

    /// Sends one order for up to `shares`, no further through the quote than the price guard allows.
    fn take(&mut self, side: Side, shares: u64) {
        if let Some(quote) = self.market().nbbo[side.contra()].filter(|_| shares > 0) {
            let limit = quote.ahead_by(quote.percent(2), side).round_behind(side);
            let id = self.enter(BROKER, Terms::limit(side, Qty::new(shares), limit));
            self.cancel(BROKER, id);
        }
    }

    /// Trades towards a position, in slices of at most `slice` that are so many seconds apart.
    fn work_to(&mut self, target: i64, slice: u64, seconds: u64) {
        while self.shares != target && self.now < Time::hms(15, 59, 0) {
            let side = if self.shares < target { Side::Buy } else { Side::Sell };
            self.take(side, self.shares.abs_diff(target).min(slice));
            self.wait(seconds);
        }
    }

    fn wait(&mut self, seconds: u64) {
        self.until(self.now + Duration::from_secs(seconds));
    }

    fn until(&mut self, time: Time) {
        self.prints.clear();
        // A link that is told too much at once is sent a snapshot instead.
        while self.now < time {
            self.now = time.min(self.now + Duration::from_secs(5));
            self.floor.run_until(self.now);
            self.hear();
        }
    }

    fn sleep_until_the_next_open(&mut self) {
        self.until(Time::hms(16, 14, 0));
        self.floor.run_until(Time::hms(16, 15, 1));
        self.now = self.floor.floor().state.ledger.now;
        self.until(Time::hms(9, 30, 5));
    }

    fn market(&self) -> Conditions {
        self.market.unwrap()
    }

    /// In millionths of a dollar.
    fn mark(&self) -> f64 {
        self.market().nbbo.midpoint().or(self.market().last).unwrap().micros() as f64
    }

    /// In dollars, before fees.
    fn profit(&self) -> f64 {
        (self.cash as f64 + self.shares as f64 * self.mark()) / 1e6
    }

    fn net(&self) -> f64 {
        self.profit() - dollars(self.fees)
    }
}

fn dollars(money: Money) -> f64 {
    money.micros() as f64 / 1e6
}

/// Plays every seed, on two threads.
fn over_seeds<T: Send>(play: impl Fn(u64) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let halves = [0..SEEDS / 2, SEEDS / 2..SEEDS]
            .map(|seeds| scope.spawn(|| Vec::from_iter(seeds.map(&play))));
        halves.into_iter().flat_map(|half| half.join().unwrap()).collect()
    })
}

/// Dollars made on each seed.
struct Results(Vec<f64>);

impl Results {
    /// Prints its figures, for `--nocapture`.
    fn of(what: &str, dollars: Vec<f64>) -> Results {
        let it = Results(dollars);
        println!("{what}: mean {:.0} ± {:.0}, above zero on {}", it.mean(), it.error(), it.wins());
        it
    }

    fn in_symbol(what: &str, stock: Stock, dollars: Vec<f64>) -> Results {
        Results::of(&format!("{what}, {}", stock.ticker), dollars)
    }

    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The standard error of the mean.
    fn error(&self) -> f64 {
        let (mean, count) = (self.mean(), self.0.len() as f64);
        (self.0.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt()
    }

    fn wins(&self) -> usize {
        self.0.iter().filter(|&&dollars| dollars > 0.0).count()
    }
}

/// Runs a check on every invented symbol, and reports all that fail.
fn in_every_symbol(holds: impl Fn(Stock) -> bool) {
    let failed =
        Vec::from_iter(invented_stocks().into_iter().filter(|&it| !holds(it)).map(|it| it.ticker));
    assert_eq!(failed, []);
}
