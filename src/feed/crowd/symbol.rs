//! The crowd at one symbol's post: who is there, and what they do at each turn.

use super::auctions::AuctionOrders;
use super::away::AwayMarkets;
use super::book::RestingOrders;
use super::dice::Dice;
use super::value::{FairValue, News, behind, moved};
use super::{stocks, takers};
use crate::feed::{AutoQuotes, Exchange, NewCustomerOrder, Stock};
use crate::market::{
    ClosingBell, Command, Conditions, Direction, OrderId, Price, Qty, Role, SeatId, Session, Side,
    Status, SymbolId, Terms, Time,
};

const CUSTOMERS: [&str; 6] =
    ["Pension fund", "Index fund", "Endowment", "Insurer", "Hedge fund", "Family office"];

/// The crowd's seats.
#[derive(Clone, Copy)]
pub struct CrowdSeats {
    members: [SeatId; 3],
    brokers: [SeatId; 3],
}

impl CrowdSeats {
    pub fn seat(exchange: &mut dyn Exchange) -> CrowdSeats {
        CrowdSeats {
            members: ["ALDER", "BIRCH", "CEDAR"].map(|name| exchange.seat(name, Role::Member)),
            brokers: ["HERON", "OSPREY", "PLOVER"].map(|name| exchange.seat(name, Role::Broker)),
        }
    }

    fn has(&self, seat: SeatId) -> bool {
        self.members.contains(&seat) || self.brokers.contains(&seat)
    }
}

/// What everyone at a post has to hand during one turn.
pub struct CrowdTurn<'a> {
    pub exchange: &'a mut dyn Exchange,
    pub dice: &'a mut Dice,
    pub value: &'a FairValue,
    /// As the turn began.
    pub market: &'a Conditions,
    seats: CrowdSeats,
    pub symbol: SymbolId,
    pub now: Time,
    pub bell: ClosingBell,
}

impl CrowdTurn<'_> {
    pub fn member(&mut self) -> SeatId {
        self.dice.one_of(self.seats.members)
    }

    pub fn broker(&mut self) -> SeatId {
        self.dice.one_of(self.seats.brokers)
    }

    /// From one round lot to `most`, most often few, and more of them in a cheap stock.
    pub fn lots(&mut self, most: u64) -> Qty {
        let most = if self.value.price < Price::from_cents(10_00) { 2 * most } else { most };
        self.market.lot * (1 + self.dice.mostly_small(most - 1))
    }

    /// Now and then an odd lot, otherwise as [`CrowdTurn::lots`].
    pub fn shares(&mut self, most_lots: u64) -> Qty {
        match self.dice.one_in(7) {
            true => Qty::new(self.dice.between(1, self.market.lot.get())),
            false => self.lots(most_lots),
        }
    }

    /// A side as an order marks it: some sales are short.
    pub fn marked(&mut self, side: Side) -> Direction {
        if side == Side::Sell && self.dice.one_in(6) { Direction::Short } else { side.into() }
    }

    /// `price`, or the nearest behind it that locks no quote on the other side.
    pub fn passive(&self, side: Side, price: Price) -> Price {
        let contra = side.contra();
        let shown = self.exchange.top(self.symbol, contra).map(|top| top.price);
        [shown, self.market.away[contra]].into_iter().flatten().fold(price, |price, contra| {
            if side.reaches(price, contra) { behind(contra, side, 1) } else { price }
        })
    }

    pub fn enter(&mut self, seat: SeatId, terms: Terms) -> Option<OrderId> {
        self.exchange.enter(seat, self.symbol, terms)
    }
}

pub struct CrowdSymbol {
    symbol: SymbolId,
    seats: CrowdSeats,
    dice: Dice,
    value: FairValue,
    prior_close: Price,
    last_sale: Option<Price>,
    last_turn: Time,
    away: AwayMarkets,
    resting: RestingOrders,
    auction: AuctionOrders,
    dmm: AutoQuotes,
}

impl CrowdSymbol {
    /// Lists the stock and carries on from whatever the exchange holds. An empty book is filled.
    pub fn take_up(
        stock: &Stock,
        seats: CrowdSeats,
        day: &Dice,
        now: Time,
        exchange: &mut dyn Exchange,
    ) -> Option<CrowdSymbol> {
        let symbol = exchange.list(stock).id;
        let (market, orders) = (exchange.conditions(symbol)?, exchange.feed_orders(symbol));
        let prior_close = market.prior_close.or(stock.prior_close)?;
        let mut fate = day.fork(stock.ticker.as_str());
        let mut dice = fate.fork(&now.to_string());
        // Only a listing market halts a symbol or starts its Short Sale Period.
        let news = if market.utp { News::None } else { News::of_the_day(&mut fate) };
        let untraded = orders.is_empty() && market.last == market.prior_close;
        let price = match market.status {
            Status::Open if untraded && stock.ticker.as_str() == stocks::FALLEN => {
                moved(prior_close, -106_000)
            }
            _ if untraded => moved(prior_close, fate.around_zero(15_000)),
            _ => (market.nbbo.midpoint())
                .or(market.imbalance.and_then(|published| published.clearing))
                .or(market.last)
                .unwrap_or(prior_close),
        };
        let crowd = Vec::from_iter(orders.into_iter().filter(|order| seats.has(order.seat)));
        let mut symbol_crowd = CrowdSymbol {
            symbol,
            seats,
            value: FairValue::new(moved(price, 0), news, &mut fate),
            prior_close,
            last_sale: market.last,
            last_turn: now,
            away: AwayMarkets::default(),
            resting: RestingOrders::adopt(&crowd),
            auction: AuctionOrders::adopt(&crowd, market.status, &mut fate),
            dmm: AutoQuotes::adopt(symbol, exchange),
            dice: dice.fork("turns"),
        };
        if market.status == Status::Open && crowd.is_empty() {
            let price = behind(symbol_crowd.value.price, dice.side(50), 0);
            exchange.apply(Command::LastSale { symbol, price });
            symbol_crowd.fill_book(now, exchange);
        }
        Some(symbol_crowd)
    }

    pub fn symbol(&self) -> SymbolId {
        self.symbol
    }

    pub fn awaits_news(&self, now: Time) -> bool {
        matches!(&self.value.news, News::Halt { during, .. } if during.contains(&now))
    }

    fn fill_book(&mut self, now: Time, exchange: &mut dyn Exchange) {
        let Some(market) = &exchange.conditions(self.symbol) else { return };
        let CrowdSymbol { symbol, seats, dice, value, .. } = self;
        let turn = &mut CrowdTurn {
            exchange,
            dice,
            value,
            market,
            seats: *seats,
            symbol: *symbol,
            now,
            bell: ClosingBell::USUAL,
        };
        self.away.requote(turn);
        self.resting.fill(turn);
        self.dmm.keep(turn.exchange);
    }

    pub fn turn(&mut self, now: Time, bell: ClosingBell, exchange: &mut dyn Exchange) {
        self.break_news(now, exchange);
        let Some(market) = &exchange.conditions(self.symbol) else { return };
        self.revalue(now, market);
        let CrowdSymbol { symbol, seats, dice, value, .. } = self;
        let turn = &mut CrowdTurn {
            exchange,
            dice,
            value,
            market,
            seats: *seats,
            symbol: *symbol,
            now,
            bell,
        };
        match market.status {
            Status::Open => {
                self.resting.withdraw_generous(turn);
                self.away.requote(turn);
                self.resting.post_and_cancel(turn);
                self.dmm.keep(turn.exchange);
                takers::take(turn);
            }
            Status::Unopened | Status::Halted | Status::Paused => {
                self.away.withdraw(turn);
                self.dmm.withdraw(turn.exchange);
                // A UTP symbol takes no orders in a halt (Rule 7.18(b)).
                if !market.utp {
                    self.resting.withdraw_generous(turn);
                    self.resting.queue(turn);
                }
            }
            Status::Closing | Status::Closed => return,
        }
        if !market.utp {
            self.auction.gather(turn);
        }
    }

    fn break_news(&mut self, now: Time, exchange: &mut dyn Exchange) {
        if let News::Halt { during, jump } = &self.value.news
            && self.last_turn < during.start
            && during.start <= now
        {
            exchange.apply(Command::Halt { symbol: self.symbol });
            self.value.price = moved(self.value.price, *jump);
        }
    }

    fn revalue(&mut self, now: Time, market: &Conditions) {
        let elapsed = now - std::mem::replace(&mut self.last_turn, now);
        self.value.wander(now, elapsed, self.prior_close, &mut self.dice);
        if std::mem::replace(&mut self.last_sale, market.last) != market.last
            && let Some(sale) = market.last
        {
            self.value.heed(sale);
        }
        if let Some(bands) = market.bands.filter(|_| market.status == Status::Open) {
            self.value.stay_within(bands);
        }
    }

    /// An order that takes some minutes to work, with a limit that leaves room to do so.
    pub fn customer(&self, dice: &mut Dice, exchange: &dyn Exchange) -> Option<NewCustomerOrder> {
        let market = exchange.conditions(self.symbol)?;
        let side = dice.side(50);
        let limit = moved(self.value.price, dice.between(1_500, 6_000) as i64 * side.sign());
        (market.status == Status::Open && market.session == Session::Core).then(|| {
            NewCustomerOrder {
                customer: dice.one_of(CUSTOMERS),
                symbol: self.symbol,
                side,
                qty: market.lot * dice.one_of([20, 25, 40, 50, 75, 100, 150, 250]),
                limit: behind(limit, side, 0),
            }
        })
    }
}
