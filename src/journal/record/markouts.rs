//! The stored form of the sums from which a verdict is made.

use super::reasons::Step;
use super::values::{Money, Qty, SeatId, SymbolId, Time};
use crate::floor::ledger;
use crate::market;
use crate::protocol;

records! {
    enum OrderType for market::OrderType {
        Limit, Ioc, DayIso, Alo, Market, Hidden, Mpl, Peg, DarkPeg, LastPeg, D, DMid, Cco, Rpi,
        Retail, OnOpen, OnClose, ClosingD,
    }

    enum OrderLabel for ledger::OrderLabel { Typed(order_type: OrderType), Auto, Cross, Principal }
    enum Liquidity for protocol::Liquidity { Added, Took, Routed, Auction }
    enum Horizon for ledger::Horizon { OneSecond, TenSeconds, OneMinute }

    struct FillGroup for ledger::FillGroup {
        order: OrderLabel, liquidity: Liquidity, step: Option<Step>,
    }

    struct ValuedShares for ledger::ValuedShares { shares: i64, value: Money }

    struct FillSums for ledger::FillSums {
        fills: u64, filled: Qty, fees: Money, traded: ValuedShares, spread: Money,
        moved_1s: Money, moved_10s: Money, moved_60s: Money,
    }

    struct DueMarkout for ledger::DueMarkout {
        due: Time, symbol: SymbolId, seat: SeatId, group: FillGroup, horizon: Horizon,
    }
}
