//! The crowd in one symbol: who is there, and in what order they act at each turn.

use super::activity::Activity;
use super::auctions::AuctionOrders;
use super::dice::Dice;
use super::investors::Investors;
use super::makers::{AwayMakers, FloorMakers};
use super::news::News;
use super::profile::Profile;
use super::turn::{CrowdMarket, CrowdSeats, CrowdTurn};
use super::uninformed::{self, LargeOrders};
use super::value::{Value, on_tick};
use super::{CrowdStock, informed, stocks, value_traders};
use crate::feed::{AutoQuotes, Exchange, NewCustomerOrder};
use crate::market::{
    BySide, ClosingBell, ClosingValue, Command, Conditions, Price, Session, Side, Status, SymbolId,
    Time,
};

const CUSTOMERS: [&str; 6] =
    ["Pension fund", "Index fund", "Endowment", "Insurer", "Hedge fund", "Family office"];

/// The day on which the crowd takes up its symbols.
pub struct CrowdDay {
    pub seats: CrowdSeats,
    pub dice: Dice,
    pub now: Time,
    pub bell: ClosingBell,
}

pub struct CrowdSymbol {
    shared: CrowdMarket,
    news: News,
    large_orders: LargeOrders,
    providers: Providers,
    auction: AuctionOrders,
    last_turn: Time,
    /// What the seats outside the crowd held at the last turn.
    others_held: i64,
}

struct Providers {
    floor: FloorMakers,
    away: AwayMakers,
    investors: Investors,
    dmm: AutoQuotes,
    /// The crowd's price when resting orders were last checked against it.
    checked_at: f64,
}

impl CrowdSymbol {
    /// Lists the stock and carries on from whatever the exchange holds. An empty book is filled.
    /// `yesterday` is the crowd that played the symbol's last day, if it is still there.
    pub fn take_up(
        stock: &CrowdStock,
        day: &CrowdDay,
        yesterday: &[CrowdSymbol],
        exchange: &mut dyn Exchange,
    ) -> Option<CrowdSymbol> {
        let CrowdDay { seats, now, bell, .. } = *day;
        let symbol = exchange.list(&stock.stock).id;
        let (orders, quotes): (Vec<_>, Vec<_>) =
            exchange.feed_orders(symbol).into_iter().partition(|order| seats.has(order.seat));
        if exchange.quoting_dmm(symbol).is_none() {
            quotes.iter().for_each(|quote| exchange.cancel(quote.id, quote.seat));
        }
        let market = exchange.conditions(symbol)?;
        let prior_close = market.prior_close.or(stock.stock.prior_close)?;
        let profile = stock.profile.unwrap_or_else(|| Profile::usual_at(prior_close, market.lot));
        let mut fate = day.dice.fork(stock.stock.ticker.as_str());
        let (mut demand, dice) = (fate.fork(&now.to_string()), fate.fork(&format!("{now} book")));
        // Only a listing market halts a symbol.
        let mut news = News::of_the_day(&profile, !market.utp, bell, &mut fate);
        while news.take_due(now).is_some() {}

        let others_held = exchange.held_outside_crowd(symbol);
        let is_untraded = orders.is_empty() && market.last == market.prior_close;
        let value = if is_untraded {
            // The close is one price, which a user can set. What the stock is worth does not follow it.
            let known = find(yesterday, symbol).map(|crowd| crowd.worth_after(others_held));
            let mut value = Value::new(known.unwrap_or(prior_close.micros() as f64), &profile);
            value.change(stocks::overnight(stock, &profile, market.status, &mut fate));
            value
        } else {
            let shown = (market.away.midpoint())
                .or(market.imbalance.and_then(|published| published.clearing))
                .or(market.last);
            Value::new(shown.unwrap_or(prior_close).micros() as f64, &profile)
        };
        let activity = Activity::new(&mut demand);
        let mut crowd = CrowdSymbol {
            news,
            large_orders: LargeOrders::new(),
            providers: Providers {
                floor: FloorMakers::new([seats.members[0], seats.members[1], seats.brokers[0]]),
                away: AwayMakers::new(),
                investors: Investors::adopt(&orders),
                dmm: AutoQuotes::adopt(symbol, exchange),
                checked_at: 0.0,
            },
            auction: AuctionOrders::adopt(&orders),
            last_turn: now,
            others_held,
            shared: CrowdMarket {
                symbol,
                seats,
                profile,
                value,
                activity,
                holding_out: BySide::default(),
                last_taker: demand.side(),
                demand,
                dice,
            },
        };
        if market.status == Status::Open && orders.is_empty() {
            let price = on_tick(value.worth(), fate.side());
            exchange.apply(Command::LastSale { symbol, price });
            let market = &exchange.conditions(symbol)?;
            let turn = &mut begin_turn(&mut crowd.shared, exchange, market, now, bell, 0.0);
            crowd.providers.away.quote(turn);
            crowd.providers.investors.fill(turn);
            crowd.providers.dmm.keep(turn.exchange);
        }
        Some(crowd)
    }

    pub fn symbol(&self) -> SymbolId {
        self.shared.symbol
    }

    pub fn awaits_news(&self, now: Time) -> bool {
        self.news.keeps_halted(now)
    }

    /// The worth, once what others have traded since the last turn is counted: in the close, that is.
    fn worth_after(&self, others_held: i64) -> f64 {
        let mut value = self.shared.value;
        value.absorb((others_held - self.others_held) as f64);
        value.worth()
    }

    pub fn turn(&mut self, now: Time, bell: ClosingBell, exchange: &mut dyn Exchange) {
        let symbol = self.symbol();
        let news = self.news.take_due(now);
        if let Some(item) = news {
            exchange.headline(symbol, item.headline);
            if item.halts_until.is_some() {
                exchange.apply(Command::Halt { symbol });
            }
        }
        let Some(market) = &exchange.conditions(symbol) else { return };
        let seconds = (now - std::mem::replace(&mut self.last_turn, now)).as_secs_f64();
        let others_traded = self.count_others_trades(exchange);
        let shared = &mut self.shared;
        shared.value.decay(seconds);
        if let Some(item) = news {
            shared.activity.excite(if item.halts_until.is_some() { 1.5 } else { 0.8 });
        }
        shared.activity.advance(seconds, now, bell, &mut shared.demand);

        let turn = &mut begin_turn(shared, exchange, market, now, bell, seconds);
        match market.status {
            Status::Open => {
                if let Some(item) = news {
                    informed::sweep(turn, item.change, 6.0);
                }
                uninformed::retail(turn);
                self.large_orders.act(turn);
                informed::act(turn);
                self.providers.answer(turn, others_traded);
            }
            Status::Unopened | Status::Halted | Status::Paused => {
                turn.change_worth(news.map_or(0.0, |item| item.change));
                self.providers.wait_for_auction(turn);
            }
            Status::Closing | Status::Closed => return,
        }
        if !market.utp {
            self.auction.gather(turn);
        }
        let is_last_turn = (bell.time() - now).as_secs_f64() < 3.0 * seconds;
        // The day's first turn also comes long after the one before it.
        if is_last_turn && now >= bell.on_close_cutoff() {
            exchange.value_at_close(symbol, self.closing_value());
        }
    }

    /// Its tolerance is more than the crowd's own close strays.
    fn closing_value(&self) -> ClosingValue {
        let CrowdMarket { value, profile, .. } = self.shared;
        let price = value.when_sold(self.others_held as f64);
        let strays = price * profile.volatility / 8.0 + self.auction.staleness(value.worth());
        let tolerance = Price::from_micros(strays as i64);
        let price = on_tick(price, Side::Buy);
        ClosingValue { price, tolerance: tolerance.ahead_by(price.tick(), Side::Buy) }
    }

    /// What users and the DMM buy from the crowd pushes the price, whether they took it or rested for
    /// it. What they trade with each other does not, so a print with oneself moves nothing.
    fn count_others_trades(&mut self, exchange: &dyn Exchange) -> bool {
        let held = exchange.held_outside_crowd(self.symbol());
        let bought = held - std::mem::replace(&mut self.others_held, held);
        if bought != 0 {
            self.shared.value.absorb(bought as f64);
        }
        bought != 0
    }

    /// An order that takes some minutes to work, with a limit that leaves room to do so.
    pub fn customer(&self, dice: &mut Dice, exchange: &dyn Exchange) -> Option<NewCustomerOrder> {
        let CrowdMarket { symbol, profile, value, .. } = self.shared;
        let (market, side) = (exchange.conditions(symbol)?, dice.side());
        let room = profile.volatility * (0.15 + 0.3 * dice.fraction());
        let lots =
            (profile.depth / market.lot).max(1) * dice.one_of([5, 8, 10, 15, 20, 25, 35, 50]);
        (market.status == Status::Open && market.session == Session::Core).then(|| {
            NewCustomerOrder {
                customer: dice.one_of(CUSTOMERS),
                symbol,
                side,
                qty: market.lot * lots,
                limit: on_tick(value.centre() * (1.0 + room * side.sign() as f64), side),
            }
        })
    }
}

/// `crowds` are in order of symbol.
pub fn find(crowds: &[CrowdSymbol], symbol: SymbolId) -> Option<&CrowdSymbol> {
    crowds.get(crowds.binary_search_by_key(&symbol, CrowdSymbol::symbol).ok()?)
}

fn begin_turn<'a>(
    shared: &'a mut CrowdMarket,
    exchange: &'a mut dyn Exchange,
    market: &'a Conditions,
    now: Time,
    bell: ClosingBell,
    seconds: f64,
) -> CrowdTurn<'a> {
    CrowdTurn { centre: shared.value.centre(), shared, exchange, market, now, bell, seconds }
}

impl Providers {
    /// By the end of a turn none of the crowd's orders is stale, so nobody can be faster than it.
    fn answer(&mut self, turn: &mut CrowdTurn, others_traded: bool) {
        let looks_again = turn.shared.dice.chance(turn.seconds);
        if looks_again {
            value_traders::notice_huge_orders(turn);
        }
        let has_moved = (turn.centre - self.checked_at).abs() > turn.least_edge() / 4.0;
        if has_moved || looks_again || others_traded {
            self.checked_at = turn.centre;
            self.floor.pull_stale(turn);
            self.investors.pull_stale(turn);
            value_traders::act(turn);
            self.away.quote(turn);
        }
        self.floor.quote(turn);
        self.investors.post(turn);
        self.dmm.keep(turn.exchange);
    }

    fn wait_for_auction(&mut self, turn: &mut CrowdTurn) {
        turn.holding_out = BySide::default();
        self.away.withdraw(turn);
        self.dmm.withdraw(turn.exchange);
        self.floor.pull_all(turn);
        self.investors.pull_stale(turn);
        // A UTP symbol takes no orders in a halt (Rule 7.18(b)).
        if !turn.market.utp {
            self.investors.post(turn);
        }
    }
}
