//! What a recorded day can tell the engine that no order or away quote could say.

use std::fmt;
use std::str::FromStr;

use super::{BadText, OrderId, Price, Qty, SeatId, Terms, Touch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordedFact {
    /// Prices that the record still quotes, though their shares have gone. They count as protected
    /// away quotes, except that nothing routes to them and an arriving order may pass them.
    SpentQuote(Touch),
    /// A trade of our market that meets no order. A `regular` one counts as a sale at this time; any
    /// other counts in the volume alone.
    Trade { qty: Qty, price: Price, regular: bool },
    /// While it is on, no auction may run, and the symbol waits for one after the bell.
    HoldAuction(bool),
    /// Part of a recorded closing auction. No cut-off applies, so it need not come early.
    ClosingOrder { id: OrderId, seat: SeatId, terms: Terms },
    /// The symbol's day is over, with no auction.
    DataEnded,
    /// The last close does not stand for today. It comes before the day's first sale.
    NoPriorClose,
    /// It comes between two days, when no order is open.
    Split(SplitRatio),
    /// The symbol's new round lot. It too comes when no order is open.
    RoundLot(Qty),
}

/// `new` shares for every `old`: 4:1 is a split, and 1:10 a reverse split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SplitRatio {
    pub new: u16,
    pub old: u16,
}

impl SplitRatio {
    /// A price from before the split, in the shares that follow it.
    pub fn adjust(self, price: Price) -> Option<Price> {
        let micros = i128::from(price.micros()) * i128::from(self.old);
        let micros = i64::try_from(micros.checked_div(self.new.into())?).ok()?;
        Some(Price::from_micros(micros)).filter(|price| price.is_valid())
    }
}

impl fmt::Display for SplitRatio {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.new, self.old)
    }
}

impl FromStr for SplitRatio {
    type Err = BadText;

    fn from_str(text: &str) -> Result<SplitRatio, BadText> {
        let count = |text: &str| text.trim().parse().ok().filter(|&shares: &u16| shares > 0);
        let read = |(new, old)| Some(SplitRatio { new: count(new)?, old: count(old)? });
        (text.split_once(':').and_then(read))
            .ok_or(BadText("not new shares for old, such as 4:1 or 1:10"))
    }
}
