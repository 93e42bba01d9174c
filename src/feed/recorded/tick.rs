//! One row of market data, whatever format it came in, and its form in the spool.

pub use super::venues::VenueCode;
use crate::market::{BySide, Price, Qty, Quote, Side, Time};

/// An order's number in the recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RecordedId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderChange {
    Add,
    /// Takes shares off.
    Reduce,
    Delete,
    /// Gives a new size and price.
    Modify,
    Execute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TickKind {
    /// A market's own bid and offer. A `manual` side is not protected.
    Quote {
        market: VenueCode,
        quote: BySide<Option<Quote>>,
        manual: BySide<bool>,
    },
    /// One side of the national best quote, and who holds it.
    Best {
        market: VenueCode,
        side: Side,
        quote: Option<Quote>,
        manual: bool,
    },
    /// Both sides of it at once.
    National {
        markets: BySide<VenueCode>,
        quote: BySide<Option<Quote>>,
        manual: BySide<bool>,
    },
    /// A trade on the market that we stand in for. `resting` is the passive side, where known.
    Print {
        price: Price,
        qty: Qty,
        resting: Option<Side>,
    },
    /// One of its trades with a hidden order, on a side that the data does not give.
    HiddenPrint {
        price: Price,
        qty: Qty,
    },
    /// One of its trades that was not made at this time or at the market's price, such as a late report.
    IrregularPrint {
        price: Price,
        qty: Qty,
    },
    /// A trade elsewhere.
    LastSale(Price),
    Order {
        change: OrderChange,
        reference: RecordedId,
        side: Side,
        price: Price,
        qty: Qty,
    },
    /// A published book shows `qty` at `price`, and nothing between there and the level `after`.
    /// Its time is the number of the message that it follows.
    Level {
        side: Side,
        price: Price,
        qty: Qty,
        after: Option<Price>,
    },
    Clear,
    Halt,
    Resume,
    /// Keeps messages in step with the rows of their book file.
    Nothing,
}

impl TickKind {
    /// The trade that it makes on our market at its own time.
    pub fn sale(self) -> Option<(Price, Qty)> {
        match self {
            TickKind::Print { price, qty, .. }
            | TickKind::HiddenPrint { price, qty }
            | TickKind::Order { change: OrderChange::Execute, price, qty, .. } => {
                Some((price, qty))
            }
            _ => None,
        }
    }

    /// The price of such a trade on any market.
    pub fn sale_price(self) -> Option<Price> {
        match self {
            TickKind::LastSale(price) => Some(price),
            _ => self.sale().map(|(price, _)| price),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick {
    pub time: Time,
    pub kind: TickKind,
}

/// The spool lasts only as long as the process, so this form needs no version.
pub type PackedTick = [u8; 40];

const CHANGES: [OrderChange; 5] = [
    OrderChange::Add,
    OrderChange::Reduce,
    OrderChange::Delete,
    OrderChange::Modify,
    OrderChange::Execute,
];

impl Tick {
    pub fn pack(&self) -> PackedTick {
        let p = |price: Price| price.micros() as u64;
        let q =
            |quote: Option<Quote>| quote.map_or((0, 0), |quote| (p(quote.price), quote.qty.get()));
        let two_sides = |quote: BySide<Option<Quote>>| {
            let (bid, offer) = (q(quote.bid), q(quote.offer));
            [bid.0, bid.1.min(u32::MAX.into()) << 32 | offer.1.min(u32::MAX.into()), offer.0]
        };
        let bits = |manual: BySide<bool>| u8::from(manual.bid) | u8::from(manual.offer) << 1;
        let mut packed = [0; 40];
        let (small, wide): ([u8; 3], [u64; 3]) = match self.kind {
            TickKind::Quote { market, quote, manual } => {
                ([0, market.0, bits(manual)], two_sides(quote))
            }
            TickKind::Best { market, side, quote, manual } => {
                ([1, market.0, side as u8], [q(quote).0, q(quote).1, manual.into()])
            }
            TickKind::National { markets, quote, manual } => {
                packed[3] = markets.offer.0;
                ([10, markets.bid.0, bits(manual)], two_sides(quote))
            }
            TickKind::Print { price, qty, resting } => {
                ([2, 0, resting.map_or(2, |side| side as u8)], [p(price), qty.get(), 0])
            }
            TickKind::IrregularPrint { price, qty } => ([11, 0, 0], [p(price), qty.get(), 0]),
            TickKind::HiddenPrint { price, qty } => ([12, 0, 0], [p(price), qty.get(), 0]),
            TickKind::LastSale(price) => ([3, 0, 0], [p(price), 0, 0]),
            TickKind::Order { change, reference, side, price, qty } => {
                ([4, change as u8, side as u8], [p(price), qty.get(), reference.0])
            }
            TickKind::Level { side, price, qty, after } => {
                ([5, 0, side as u8], [p(price), qty.get(), after.map_or(0, p)])
            }
            TickKind::Clear => ([6, 0, 0], [0; 3]),
            TickKind::Halt => ([7, 0, 0], [0; 3]),
            TickKind::Resume => ([8, 0, 0], [0; 3]),
            TickKind::Nothing => ([9, 0, 0], [0; 3]),
        };
        packed[..3].copy_from_slice(&small);
        let words = [self.time.nanos(), wide[0], wide[1], wide[2]];
        for (bytes, word) in packed[8..].as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_le_bytes();
        }
        packed
    }

    pub fn unpack(packed: &PackedTick) -> Tick {
        let word = |at: usize| u64::from_le_bytes(packed.as_chunks().0[at]);
        let p = |word: u64| Price::from_micros(word as i64);
        let q = |price, qty| (price > 0).then(|| Quote { price: p(price), qty: Qty::new(qty) });
        let (price, qty, third) = (p(word(2)), Qty::new(word(3)), word(4));
        let (market, resting) =
            (VenueCode(packed[1]), Side::BOTH.get(usize::from(packed[2])).copied());
        let side = resting.unwrap_or(Side::Buy);
        let two_sides = || BySide {
            bid: q(word(2), word(3) >> 32),
            offer: q(third, word(3) & u64::from(u32::MAX)),
        };
        let manual = BySide { bid: packed[2] & 1 != 0, offer: packed[2] & 2 != 0 };
        let kind = match packed[0] {
            0 => TickKind::Quote { market, quote: two_sides(), manual },
            1 => TickKind::Best { market, side, quote: q(word(2), word(3)), manual: third == 1 },
            10 => {
                let markets = BySide { bid: market, offer: VenueCode(packed[3]) };
                TickKind::National { markets, quote: two_sides(), manual }
            }
            2 => TickKind::Print { price, qty, resting },
            11 => TickKind::IrregularPrint { price, qty },
            12 => TickKind::HiddenPrint { price, qty },
            3 => TickKind::LastSale(price),
            4 => {
                let change = CHANGES[usize::from(packed[1]) % CHANGES.len()];
                TickKind::Order { change, reference: RecordedId(third), side, price, qty }
            }
            5 => TickKind::Level { side, price, qty, after: (third > 0).then(|| p(third)) },
            6 => TickKind::Clear,
            7 => TickKind::Halt,
            8 => TickKind::Resume,
            _ => TickKind::Nothing,
        };
        Tick { time: Time::from_nanos(word(1)), kind }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::ClosingBell;

    #[test]
    fn every_kind_survives_the_spool() {
        let (price, qty, side) = (Price::MAX, Qty::MAX_AUCTION_ORDER, Side::Sell);
        let (market, quote) = (VenueCode::named("p"), Some(Quote { price, qty }));
        let orders = CHANGES.map(|change| TickKind::Order {
            change,
            reference: RecordedId(u64::MAX),
            side,
            price,
            qty,
        });
        let (manual, markets) =
            (BySide { bid: false, offer: true }, BySide { bid: market, offer: VenueCode::NYSE });
        let others = [
            TickKind::Quote { market, quote: BySide { bid: None, offer: quote }, manual },
            TickKind::National { markets, quote: BySide { bid: quote, offer: None }, manual },
            TickKind::Best { market, side, quote, manual: true },
            TickKind::Print { price, qty, resting: None },
            TickKind::Print { price, qty, resting: Some(side) },
            TickKind::IrregularPrint { price, qty },
            TickKind::HiddenPrint { price, qty },
            TickKind::LastSale(price),
            TickKind::Level { side, price, qty, after: Some(Price::MIN) },
            TickKind::Clear,
            TickKind::Halt,
            TickKind::Resume,
            TickKind::Nothing,
        ];
        for kind in orders.into_iter().chain(others) {
            let tick = Tick { time: ClosingBell::USUAL.time(), kind };
            assert_eq!(Tick::unpack(&tick.pack()), tick);
        }
    }
}
