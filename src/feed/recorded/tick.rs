//! One row of market data, whatever format it came in, and its form in the spool.

use crate::market::{BySide, Price, Qty, Quote, Side, Time, Venue};

/// A market's letter on the consolidated tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VenueCode(u8);

const MARKETS: [(u8, &str); 19] = [
    (b'A', "AMERICAN"),
    (b'B', "BX"),
    (b'C', "NATIONAL"),
    (b'D', "FINRA"),
    (b'H', "MIAX"),
    (b'I', "ISE"),
    (b'J', "EDGA"),
    (b'K', "EDGX"),
    (b'L', "LTSE"),
    (b'M', "CHICAGO"),
    (b'N', "NYSE"),
    (b'P', "ARCA"),
    (b'Q', "NASDAQ"),
    (b'U', "MEMX"),
    (b'V', "IEX"),
    (b'W', "CBOE"),
    (b'X', "PSX"),
    (b'Y', "BYX"),
    (b'Z', "BZX"),
];

impl VenueCode {
    pub const NYSE: VenueCode = VenueCode(b'N');
    const OTHER: VenueCode = VenueCode(b'@');

    /// From its letter or its name.
    pub fn named(text: &str) -> VenueCode {
        match text.as_bytes() {
            // Nasdaq has one letter for its own listings and another for the rest.
            [b'T' | b't'] => VenueCode(b'Q'),
            [letter] if letter.is_ascii_alphabetic() => VenueCode(letter.to_ascii_uppercase()),
            _ => (MARKETS.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)))
                .map_or(VenueCode::OTHER, |&(letter, _)| VenueCode(letter)),
        }
    }

    pub fn venue(self) -> Option<Venue> {
        match MARKETS.iter().find(|&&(letter, _)| letter == self.0) {
            Some((_, name)) => name.parse().ok(),
            None if self == VenueCode::OTHER => "OTHER".parse().ok(),
            None => char::from(self.0).to_string().parse().ok(),
        }
    }

    /// Its place in a set of markets.
    pub fn bit(self) -> u32 {
        1 << (self.0 % 32)
    }
}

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
    /// A market's own bid and offer.
    Quote {
        market: VenueCode,
        quote: BySide<Option<Quote>>,
        manual: bool,
    },
    /// One side of the national best quote, and who holds it.
    Best {
        market: VenueCode,
        side: Side,
        quote: Option<Quote>,
    },
    /// A trade on the market that we stand in for. `resting` is the passive side, where known.
    Print {
        price: Price,
        qty: Qty,
        resting: Option<Side>,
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
        let (small, wide): ([u8; 3], [u64; 3]) = match self.kind {
            TickKind::Quote { market, quote, manual } => {
                let (bid, offer) = (q(quote.bid), q(quote.offer));
                let sizes = bid.1.min(u32::MAX.into()) << 32 | offer.1.min(u32::MAX.into());
                ([0, market.0, manual.into()], [bid.0, sizes, offer.0])
            }
            TickKind::Best { market, side, quote } => {
                ([1, market.0, side as u8], [q(quote).0, q(quote).1, 0])
            }
            TickKind::Print { price, qty, resting } => {
                ([2, 0, resting.map_or(2, |side| side as u8)], [p(price), qty.get(), 0])
            }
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
        let mut packed = [0; 40];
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
        let kind = match packed[0] {
            0 => {
                let (bid, offer) =
                    (q(word(2), word(3) >> 32), q(third, word(3) & u64::from(u32::MAX)));
                TickKind::Quote { market, quote: BySide { bid, offer }, manual: packed[2] == 1 }
            }
            1 => TickKind::Best { market, side, quote: q(word(2), word(3)) },
            2 => TickKind::Print { price, qty, resting },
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
        let others = [
            TickKind::Quote { market, quote: BySide { bid: None, offer: quote }, manual: true },
            TickKind::Quote { market, quote: BySide { bid: quote, offer: None }, manual: false },
            TickKind::Best { market, side, quote },
            TickKind::Print { price, qty, resting: None },
            TickKind::Print { price, qty, resting: Some(side) },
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
