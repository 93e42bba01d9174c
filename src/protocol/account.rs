//! A seat's account: options, limits, positions and how its day has gone.

use std::fmt;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CustomerOrder, Refusal, SeatName, Totals, Verdict};
use crate::market::{BySide, CcoMiss, Conditions, Money, Price, Qty, Terms, Ticker};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Options {
    /// The feed keeps a simple two-sided quote for this DMM.
    pub auto_quotes: bool,
    /// This DMM's auctions run by themselves even while it is connected.
    pub auto_auctions: bool,
    /// The seat's orders are cancelled when its last link ends.
    pub cancel_on_disconnect: bool,
}

/// What a seat may risk. Null is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Limits {
    pub order_size: Option<Qty>,
    pub order_value: Option<Money>,
    /// Shares long or short in one symbol, were every open order on that side to fill.
    pub position: Option<Qty>,
    pub open_orders: Option<u32>,
}

/// What a seat has at stake already, as its limits count it.
#[derive(Clone, Copy)]
pub struct Exposure {
    /// Its open orders and crosses in every symbol.
    pub open_orders: u32,
    /// Its position in the symbol, and the shares that it has open there on each side.
    pub shares: i64,
    pub open: BySide<Qty>,
}

// The one check of a seat's limits, which the floor and the tickets both call.
impl Limits {
    /// `replaced` is the open size of the order whose place this one takes, if it takes one. A Market
    /// Order is valued at the national quote that it would meet, or else at the last sale.
    pub fn check_order(
        &self,
        terms: &Terms,
        replaced: Option<Qty>,
        exposure: Exposure,
        market: impl FnOnce() -> Option<Conditions>,
    ) -> Result<(), Refusal> {
        let side = terms.side();
        let price =
            || terms.price.or_else(|| market().and_then(|it| it.nbbo[side.contra()].or(it.last)));
        self.check_size(terms.qty, price, replaced.is_none().then_some(exposure.open_orders))?;
        let open = exposure.open[side].saturating_sub(replaced.unwrap_or_default()) + terms.qty;
        match self.position {
            Some(most)
                if i128::from(exposure.shares * side.sign()) + i128::from(open.get())
                    > most.get().into() =>
            {
                Err(Refusal::PositionLimit)
            }
            _ => Ok(()),
        }
    }

    /// A cross leaves the position as it was.
    pub fn check_cross(&self, qty: Qty, price: Price, open_orders: u32) -> Result<(), Refusal> {
        self.check_size(qty, || Some(price), Some(open_orders))
    }

    /// `open_orders` is given if the order would add to them.
    fn check_size(
        &self,
        qty: Qty,
        price: impl FnOnce() -> Option<Price>,
        open_orders: Option<u32>,
    ) -> Result<(), Refusal> {
        if self.open_orders.zip(open_orders).is_some_and(|(most, open)| open >= most) {
            return Err(Refusal::OpenOrderLimit);
        } else if self.order_size.is_some_and(|most| qty > most) {
            return Err(Refusal::OrderSizeLimit);
        }
        match self.order_value {
            Some(most) if price().ok_or(Refusal::NoValue)? * qty > most => {
                Err(Refusal::OrderValueLimit)
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Position {
    pub seat: SeatName,
    pub symbol: Ticker,
    /// Negative when short.
    pub shares: i64,
    /// Null when flat.
    pub average_cost: Option<Price>,
    /// Today's, against average cost.
    pub realised: Money,
    /// The last sale.
    pub mark: Option<Price>,
    /// Null when there are shares and no mark.
    pub unrealised: Option<Money>,
    /// Today's fees less rebates. Neither `realised` nor `unrealised` includes them.
    #[serde(default)]
    pub fees: Money,
    /// `realised` plus `unrealised`, less `fees`.
    #[serde(default)]
    pub net: Option<Money>,
}

impl Position {
    pub fn pnl(&self) -> Option<Money> {
        self.unrealised.map(|unrealised| unrealised + self.realised)
    }

    /// With `net` worked out from the other fields.
    pub fn with_net(self) -> Position {
        Position { net: self.pnl().map(|pnl| pnl - self.fees), ..self }
    }
}

/// A part of a whole, in hundredths of a percent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Share(pub u16);

impl Share {
    /// Rounded down, so that an obligation is never shown as met before it is.
    pub fn of(part: u64, whole: u64) -> Option<Share> {
        let share = (u128::from(part.min(whole)) * 10_000).checked_div(whole.into())?;
        u16::try_from(share).ok().map(Share)
    }
}

/// `31.4%`.
impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}.{}%", self.0 / 100, self.0 % 100 / 10))
    }
}

/// One seat's day in one symbol.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct DayStats {
    pub seat: SeatName,
    pub symbol: Ticker,
    pub bought: Qty,
    pub sold: Qty,
    /// How much of the floor's volume had this seat on a side.
    pub share_of_volume: Option<Share>,
    /// For the symbol's DMM: its time at the NBBO while the symbol traded, averaged over both sides.
    pub at_nbbo: Option<Share>,
    /// For the symbol's DMM: what Rule 104 asks `at_nbbo` to be.
    pub obligation: Option<Share>,
    /// For the symbol's DMM: the time for which it displayed a round lot on both sides.
    pub two_sided: Option<Share>,
    pub cco_fills: u32,
    pub cco_shares: Qty,
    /// Commonest first.
    pub cco_misses: Vec<Misses>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Misses {
    pub reason: CcoMiss,
    pub count: u32,
}

/// A seat's day, at the close.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Report {
    pub seat: SeatName,
    #[schemars(with = "String")]
    pub date: Date,
    /// The symbols that it is assigned, traded or holds.
    pub lines: Vec<ReportLine>,
    pub customer_orders: Vec<CustomerOrder>,
    pub realised: Money,
    /// Null if any position has no mark.
    pub unrealised: Option<Money>,
    /// Fees less rebates.
    #[serde(default)]
    pub fees: Money,
    /// `realised` plus `unrealised`, less `fees`.
    #[serde(default)]
    pub net: Option<Money>,
    /// Null once a later day has begun.
    #[serde(default)]
    pub verdict: Option<Box<Verdict>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct ReportLine {
    pub totals: Totals,
    pub position: Position,
    pub stats: DayStats,
}
