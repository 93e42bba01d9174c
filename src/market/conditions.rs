//! The public state of one symbol's market: session, status, quotes and price limits.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{BySide, Excess, Imbalance, Price, Qty, Side, Time};

/// A trading session (Rule 7.34).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(Serialize, Deserialize, JsonSchema, strum::Display, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Session {
    Pre,
    Early,
    Core,
    Closed,
}

/// Where a symbol stands in its day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    Unopened,
    Open,
    Halted,
    /// In the five-minute pause that follows a limit state.
    Paused,
    /// The core session has ended and the closing auction waits for the DMM.
    Closing,
    Closed,
}

impl Status {
    /// How long the pause after a limit state lasts (Rule 7.11).
    pub const PAUSE: Duration = Duration::from_secs(5 * 60);

    pub const fn is_halted(self) -> bool {
        matches!(self, Status::Halted | Status::Paused)
    }
}

/// One side of a quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Quote {
    pub price: Price,
    pub qty: Qty,
}

/// The best bid and offer among some set of quotes.
pub type Touch = BySide<Option<Price>>;

impl Touch {
    pub fn is_locked_or_crossed(&self) -> bool {
        matches!((self.bid, self.offer), (Some(bid), Some(offer)) if bid >= offer)
    }

    /// There is one only when the market is two-sided and neither locked nor crossed.
    pub fn midpoint(&self) -> Option<Price> {
        let (bid, offer) = (self.bid?, self.offer?);
        (bid < offer).then(|| bid.midpoint(offer))
    }
}

/// The Price Bands of the Limit Up-Limit Down plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Bands {
    pub lower: Price,
    pub upper: Price,
}

impl Bands {
    /// The band that holds back an order on `side`.
    pub const fn limiting(self, side: Side) -> Price {
        match side {
            Side::Buy => self.upper,
            Side::Sell => self.lower,
        }
    }
}

/// Everything public about a symbol at one moment, depth aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Conditions {
    pub utp: bool,
    pub lot: Qty,
    pub session: Session,
    pub status: Status,
    /// When the status began, if the clock runs.
    pub since: Option<Time>,
    /// Our own quote.
    pub bbo: BySide<Option<Quote>>,
    /// The best protected quotes of other markets.
    pub away: Touch,
    pub pbbo: Touch,
    pub nbbo: Touch,
    /// What pegged orders follow: the PBBO without our own pegged orders.
    pub peg: Touch,
    /// The last sale; before any, the prior close.
    pub last: Option<Price>,
    pub prior_close: Option<Price>,
    pub bands: Option<Bands>,
    /// Since when the national quote has been on a Price Band.
    pub limit_state: Option<Time>,
    pub short_sale_period: bool,
    /// The imbalance last published for the coming auction.
    pub imbalance: Option<Imbalance>,
    /// The imbalance of on-close orders at their cut-off, which later ones may offset if it is large.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cutoff_imbalance: Option<Excess>,
}

impl Conditions {
    /// In a Short Sale Period, the lowest price for a short sale: a tick above the NBB (Rule 7.16(f)).
    pub fn permitted_price(&self) -> Option<Price> {
        self.nbbo.bid.filter(|_| self.short_sale_period).map(Price::tick_up)
    }
}
