//! The sums from which a verdict is made: people's fills, valued at the national midpoint of their
//! moment and again 1, 10 and 60 seconds later.

use std::collections::BTreeMap;
use std::time::Duration;

use derive_more::AddAssign;

use super::{Execution, FillRoute, Ledger, OrderClass};
use crate::market::{
    Money, OrderType, Price, Qty, SeatId, Status, Step, SymbolId, Terms, Time, Touch,
};
use crate::protocol::Liquidity;

/// An order's type, or what takes its place where the seat entered no order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, derive_more::Display)]
pub enum OrderLabel {
    Typed(OrderType),
    #[display("Automatic quote")]
    Auto,
    Cross,
    Principal,
}

impl OrderLabel {
    pub fn of(class: OrderClass, terms: &Terms) -> OrderLabel {
        match class {
            OrderClass::Order => OrderLabel::Typed(terms.order_type()),
            OrderClass::Auto => OrderLabel::Auto,
            OrderClass::Cross => OrderLabel::Cross,
            OrderClass::Principal => OrderLabel::Principal,
        }
    }
}

/// The fills that are summed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FillGroup {
    pub order: OrderLabel,
    pub liquidity: Liquidity,
    /// Only the step of the seat's own order, since another's may be secret.
    pub step: Option<Step>,
}

/// Signed shares and what they are worth. Both are negative for a sale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, AddAssign)]
pub struct ValuedShares {
    pub shares: i64,
    pub value: Money,
}

impl ValuedShares {
    fn new(shares: i64, price: Price) -> ValuedShares {
        let value = Money::from_micros(i128::from(shares) * i128::from(price.micros()));
        ValuedShares { shares, value }
    }

    /// What they gain by being valued at `price` instead.
    pub fn gain_at(self, price: Price) -> Money {
        ValuedShares::new(self.shares, price).value - self.value
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, AddAssign)]
pub struct FillSums {
    pub fills: u64,
    pub filled: Qty,
    pub fees: Money,
    /// At the prices of the fills.
    pub traded: ValuedShares,
    pub spread: Money,
    /// What the midpoint's move gained in each time. A fill counts once that time has passed.
    pub moved_1s: Money,
    pub moved_10s: Money,
    pub moved_60s: Money,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Horizon {
    OneSecond = 1,
    TenSeconds = 10,
    OneMinute = 60,
}

/// Fills that wait to be valued again. Those of one moment share a key, so that they do not pile up
/// while the clock is stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DueMarkout {
    pub due: Time,
    pub symbol: SymbolId,
    pub seat: SeatId,
    pub group: FillGroup,
    pub horizon: Horizon,
}

pub type DueMarkouts = BTreeMap<DueMarkout, ValuedShares>;

/// A locked or crossed market has a middle too.
fn middle(nbbo: Touch) -> Option<Price> {
    Some(nbbo.bid?.midpoint(nbbo.offer?))
}

impl Ledger {
    /// Counts an order's shares toward the fill rate. A cross has two sides to fill.
    pub(super) fn count_entered(
        &mut self,
        seat: SeatId,
        symbol: SymbolId,
        label: OrderLabel,
        qty: Qty,
    ) {
        let entered = self.accounts[seat.index()].holding_mut(symbol).entered.entry(label);
        *entered.or_default() += if label == OrderLabel::Cross { qty + qty } else { qty };
    }

    /// An auction or a cross earns no spread, and nor does a fill with no two-sided quote to go by.
    pub(super) fn sum_fill(
        &mut self,
        seat: SeatId,
        symbol: SymbolId,
        order: OrderLabel,
        fill: Execution,
    ) {
        let Execution { side, qty, price, route, fee, nbbo: Some(nbbo), .. } = fill else { return };
        if order == OrderLabel::Principal {
            self.count_entered(seat, symbol, order, qty);
        }
        let step = if let FillRoute::Allocated(step) = route { Some(step) } else { None };
        let group = FillGroup { order, liquidity: route.liquidity(), step };
        let fair = middle(nbbo).filter(|_| group.liquidity != Liquidity::Auction).unwrap_or(price);
        let traded = ValuedShares::new(qty.get().cast_signed() * side.side().sign(), price);
        let spread = traded.gain_at(fair);
        *self.accounts[seat.index()].holding_mut(symbol).sums.entry(group).or_default() +=
            FillSums { fills: 1, filled: qty, fees: fee, traded, spread, ..FillSums::default() };
        for horizon in [Horizon::OneSecond, Horizon::TenSeconds, Horizon::OneMinute] {
            let due = self.now + Duration::from_secs(horizon as u64);
            let key = DueMarkout { due, symbol, seat, group, horizon };
            *self.markouts.entry(key).or_default() += ValuedShares::new(traded.shares, fair);
        }
    }

    #[inline]
    pub fn has_markouts_before(&self, time: Time) -> bool {
        self.markouts.first_key_value().is_some_and(|(first, _)| first.due < time)
    }

    /// The present value of each symbol that has a markout due before `time`: its midpoint while it
    /// trades, and otherwise its last sale.
    pub fn markout_prices(&self, time: Time) -> Vec<(SymbolId, Price)> {
        let price = |key: &DueMarkout| {
            let security = self.security(key.symbol);
            let midpoint = middle(security.nbbo).filter(|_| security.status == Status::Open);
            Some((key.symbol, midpoint.or(security.last)?))
        };
        let due = self.markouts.keys().take_while(|key| key.due < time);
        due.filter_map(price).collect::<BTreeMap<_, _>>().into_iter().collect()
    }

    /// `prices` are in the order of their symbols. A symbol that has none is taken not to have moved.
    pub(super) fn mark_out(&mut self, before: Time, prices: &[(SymbolId, Price)]) {
        while let Some(first) = self.markouts.first_entry().filter(|it| it.key().due < before) {
            let (DueMarkout { symbol, seat, group, horizon, .. }, held) = first.remove_entry();
            let Ok(at) = prices.binary_search_by_key(&symbol, |it| it.0) else { continue };
            let sums =
                self.accounts[seat.index()].holding_mut(symbol).sums.entry(group).or_default();
            *match horizon {
                Horizon::OneSecond => &mut sums.moved_1s,
                Horizon::TenSeconds => &mut sums.moved_10s,
                Horizon::OneMinute => &mut sums.moved_60s,
            } += held.gain_at(prices[at].1);
        }
    }

    /// The day is over, so what would fall due later is valued at the close.
    pub(super) fn mark_out_at_close(&mut self) {
        let close = |symbol| Some((symbol, self.security(symbol).last?));
        let closes = Vec::from_iter(self.symbols().filter_map(close));
        self.mark_out(Time::from_nanos(u64::MAX), &closes);
    }
}
