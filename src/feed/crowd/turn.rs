//! What everyone in the crowd has to hand during one symbol's turn.

use super::activity::Activity;
use super::dice::Dice;
use super::profile::Profile;
use super::value::{Value, on_tick};
use crate::feed::Exchange;
use crate::market::{
    BySide, ClosingBell, Command, Conditions, Event, OrderId, Price, Qty, Role, SeatId, Side,
    SymbolId, Terms, Time,
};

#[derive(Clone, Copy)]
pub struct CrowdSeats {
    pub members: [SeatId; 3],
    pub brokers: [SeatId; 3],
}

impl CrowdSeats {
    pub fn seat(exchange: &mut dyn Exchange) -> CrowdSeats {
        CrowdSeats {
            members: ["ALDER", "BIRCH", "CEDAR"].map(|name| exchange.seat(name, Role::Member)),
            brokers: ["HERON", "OSPREY", "PLOVER"].map(|name| exchange.seat(name, Role::Broker)),
        }
    }

    pub fn has(&self, seat: SeatId) -> bool {
        self.members.contains(&seat) || self.brokers.contains(&seat)
    }
}

/// One of the crowd's orders that rested, and may have traded since.
#[derive(Clone, Copy)]
pub struct CrowdOrder {
    pub id: OrderId,
    pub seat: SeatId,
    pub price: Price,
}

/// The state of one symbol that all its agents share.
pub struct CrowdMarket {
    pub symbol: SymbolId,
    pub seats: CrowdSeats,
    pub profile: Profile,
    pub value: Value,
    pub activity: Activity,
    /// By how much each side holds out for a better price, having seen a huge order on the other.
    pub holding_out: BySide<f64>,
    /// The side of the latest order that took liquidity.
    pub last_taker: Side,
    /// These decide who wants to trade. They are apart from `dice`, so that two strategies on one seed
    /// meet nearly the same orders.
    pub demand: Dice,
    /// These decide everything that answers the book.
    pub dice: Dice,
}

#[derive(derive_more::Deref, derive_more::DerefMut)]
pub struct CrowdTurn<'a> {
    #[deref]
    #[deref_mut]
    pub shared: &'a mut CrowdMarket,
    pub exchange: &'a mut dyn Exchange,
    /// As the turn began.
    pub market: &'a Conditions,
    pub now: Time,
    pub bell: ClosingBell,
    /// Since the symbol's last turn.
    pub seconds: f64,
    /// [`Value::centre`], which is costly to work out each time.
    pub centre: f64,
}

impl CrowdTurn<'_> {
    /// How many orders come in this turn from traders who send this share of the day's.
    pub fn arrivals(&mut self, share: f64) -> u64 {
        let expected = share * self.profile.orders_a_second() * self.activity.pace * self.seconds;
        self.demand.times(expected)
    }

    pub fn change_worth(&mut self, fraction: f64) {
        self.value.change(fraction);
        self.centre = self.value.centre();
    }

    /// Lets shares that somebody wanted push the price.
    pub fn press(&mut self, side: Side, qty: Qty) {
        self.last_taker = side;
        self.value.absorb(qty.get() as f64 * side.sign() as f64);
        self.centre = self.value.centre();
    }

    pub fn tick(&self) -> f64 {
        Price::from_micros(self.centre as i64).tick().micros() as f64
    }

    pub fn half_spread(&self) -> f64 {
        self.profile.spread.micros() as f64 / 2.0 * self.activity.width
    }

    /// The least edge for which anybody rests an order. Rounding to a tick adds half a tick on average,
    /// which makes up the half spread.
    pub fn least_edge(&self) -> f64 {
        (0.7 * (self.half_spread() - self.tick() / 2.0)).max(self.tick() / 50.0)
    }

    /// An order's *edge* is how much better for its owner its price is than the crowd's.
    pub fn edge(&self, side: Side, price: Price) -> f64 {
        (self.centre - price.micros() as f64) * side.sign() as f64 - self.holding_out[side]
    }

    /// The most aggressive price that has this edge.
    pub fn price(&self, side: Side, edge: f64) -> Price {
        on_tick(self.centre - (edge + self.holding_out[side]) * side.sign() as f64, side)
    }

    /// `price`, or the nearest behind it that locks no displayed order of ours.
    pub fn passive(&self, side: Side, price: Price) -> Price {
        let shown = self.exchange.top(self.symbol, side.contra()).map(|top| top.price);
        shown
            .filter(|&it| side.reaches(price, it))
            .and_then(|it| it.tick_behind(side))
            .unwrap_or(price)
    }

    /// About so many shares, in round lots and at least one.
    pub fn in_lots(&self, shares: f64) -> Qty {
        let lot = self.market.lot;
        lot * ((shares / lot.get() as f64).round() as u64).min(Qty::MAX_ORDER / lot).max(1)
    }

    /// A size for a resting order, whose mean is this multiple of the usual depth.
    pub fn resting_size(&mut self, multiple: f64) -> Qty {
        let shares = multiple * self.profile.depth.get() as f64 * self.dice.factor(0.6);
        self.in_lots(shares)
    }

    pub fn member(&mut self) -> SeatId {
        let members = self.seats.members;
        self.dice.one_of(members)
    }

    pub fn broker(&mut self) -> SeatId {
        let brokers = self.seats.brokers;
        self.dice.one_of(brokers)
    }

    /// Enters a priced order, and returns it if it rests.
    pub fn rest(&mut self, seat: SeatId, terms: Terms) -> Option<CrowdOrder> {
        let id = self.exchange.enter(seat, self.symbol, terms)?;
        Some(CrowdOrder { id, seat, price: terms.price? })
    }

    /// Enters a member's order that does not rest, and returns the shares that it traded.
    pub fn take(&mut self, terms: Terms) -> Qty {
        let (id, seat, symbol) = (self.exchange.next_order_id(), self.member(), self.symbol);
        let events = self.exchange.apply(Command::Order { id, seat, symbol, terms });
        let traded = events.iter().map(|event| match *event {
            Event::Trade(trade) if trade.party(terms.side()).id == id => trade.qty,
            Event::Routed { order, qty, .. } if order.id == id => qty,
            _ => Qty::ZERO,
        });
        traded.sum()
    }

    pub fn is_open(&self, order: &CrowdOrder) -> bool {
        self.exchange.open_qty(order.id).is_some()
    }

    pub fn cancel(&mut self, order: CrowdOrder) {
        self.exchange.cancel(order.id, order.seat);
    }
}
