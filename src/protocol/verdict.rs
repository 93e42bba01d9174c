//! Where a seat's profit came from, and how good its fills were.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Liquidity, SeatName, Share};
use crate::market::{Money, Qty, Step, Ticker};

/// A seat's day, whole and cut three ways.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Verdict {
    pub seat: SeatName,
    pub total: VerdictFigures,
    pub by_symbol: Vec<SymbolVerdict>,
    pub by_type: Vec<TypeVerdict>,
    pub by_step: Vec<StepVerdict>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct SymbolVerdict {
    pub symbol: Ticker,
    #[serde(flatten)]
    pub figures: VerdictFigures,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct TypeVerdict {
    /// Such as "Limit", "CCO" or "Automatic quote".
    #[serde(rename = "type")]
    pub order_type: String,
    #[serde(flatten)]
    pub figures: VerdictFigures,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct StepVerdict {
    pub liquidity: Liquidity,
    /// The step in which the seat's own order was filled. Null where it took or routed.
    pub step: Option<Step>,
    #[serde(flatten)]
    pub figures: VerdictFigures,
}

/// `spread` + `adverse_selection` + `inventory` - `fees` is exactly `net`. Money is in dollars for
/// all the shares together, and a gain is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct VerdictFigures {
    pub fills: u64,
    /// The shares of the orders entered. A replace that loses its place counts as another order. For
    /// a step it is the shares of all orders, since an order is not entered for a step.
    pub entered: Qty,
    pub filled: Qty,
    /// `filled` over `entered`.
    pub fill_rate: Option<Share>,
    /// What the fills gained against the national midpoint just before each.
    pub spread: Money,
    /// What the midpoint's move over the next 60 seconds gained. It is usually negative for resting orders.
    pub adverse_selection: Money,
    /// What holding the shares from then on gained. Null if there are shares and no mark.
    pub inventory: Option<Money>,
    /// Fees less rebates.
    pub fees: Money,
    pub net: Option<Money>,
    /// What the fills gained against the midpoint one second after each.
    pub markout_1s: Money,
    pub markout_10s: Money,
    pub markout_60s: Money,
}
