//! One row of market data, whatever format it came in, and its form in the spool.

use crate::market::{BySide, Price, Qty, Quote, Side, Time, Venue};

/// A market's letter on the consolidated tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Market(u8);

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

impl Market {
    pub const NYSE: Market = Market(b'N');
    const OTHER: Market = Market(b'@');

    /// From its letter or its name.
    pub fn named(text: &str) -> Market {
        match text.as_bytes() {
            // Nasdaq has one letter for its own listings and another for the rest.
            [b'T' | b't'] => Market(b'Q'),
            [letter] if letter.is_ascii_alphabetic() => Market(letter.to_ascii_uppercase()),
            _ => (MARKETS.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)))
                .map_or(Market::OTHER, |&(letter, _)| Market(letter)),
        }
    }

    pub fn venue(self) -> Option<Venue> {
        match MARKETS.iter().find(|&&(letter, _)| letter == self.0) {
            Some((_, name)) => name.parse().ok(),
            None if self == Market::OTHER => "OTHER".parse().ok(),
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
pub struct Reference(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Add,
    /// Takes shares off.
    Reduce,
    Delete,
    /// Gives a new size and price.
    Modify,
    Execute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A market's own bid and offer.
    Quote {
        market: Market,
        quote: BySide<Option<Quote>>,
        manual: bool,
    },
    /// One side of the national best quote, and who holds it.
    Best {
        market: Market,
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
        change: Change,
        reference: Reference,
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
    pub kind: Kind,
}

/// The spool lasts only as long as the process, so this form needs no version.
pub type Packed = [u8; 40];

const CHANGES: [Change; 5] =
    [Change::Add, Change::Reduce, Change::Delete, Change::Modify, Change::Execute];

impl Tick {
    pub fn pack(&self) -> Packed {
        let p = |price: Price| price.micros() as u64;
        let q =
            |quote: Option<Quote>| quote.map_or((0, 0), |quote| (p(quote.price), quote.qty.get()));
        let (small, wide): ([u8; 3], [u64; 3]) = match self.kind {
            Kind::Quote { market, quote, manual } => {
                let (bid, offer) = (q(quote.bid), q(quote.offer));
                let sizes = bid.1.min(u32::MAX.into()) << 32 | offer.1.min(u32::MAX.into());
                ([0, market.0, manual.into()], [bid.0, sizes, offer.0])
            }
            Kind::Best { market, side, quote } => {
                ([1, market.0, side as u8], [q(quote).0, q(quote).1, 0])
            }
            Kind::Print { price, qty, resting } => {
                ([2, 0, resting.map_or(2, |side| side as u8)], [p(price), qty.get(), 0])
            }
            Kind::LastSale(price) => ([3, 0, 0], [p(price), 0, 0]),
            Kind::Order { change, reference, side, price, qty } => {
                ([4, change as u8, side as u8], [p(price), qty.get(), reference.0])
            }
            Kind::Level { side, price, qty, after } => {
                ([5, 0, side as u8], [p(price), qty.get(), after.map_or(0, p)])
            }
            Kind::Clear => ([6, 0, 0], [0; 3]),
            Kind::Halt => ([7, 0, 0], [0; 3]),
            Kind::Resume => ([8, 0, 0], [0; 3]),
            Kind::Nothing => ([9, 0, 0], [0; 3]),
        };
        let mut packed = [0; 40];
        packed[..3].copy_from_slice(&small);
        let words = [self.time.nanos(), wide[0], wide[1], wide[2]];
        for (bytes, word) in packed[8..].as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_le_bytes();
        }
        packed
    }

    pub fn unpack(packed: &Packed) -> Tick {
        let word = |at: usize| u64::from_le_bytes(packed.as_chunks().0[at]);
        let p = |word: u64| Price::from_micros(word as i64);
        let q = |price, qty| (price > 0).then(|| Quote { price: p(price), qty: Qty::new(qty) });
        let (price, qty, third) = (p(word(2)), Qty::new(word(3)), word(4));
        let (market, resting) =
            (Market(packed[1]), Side::BOTH.get(usize::from(packed[2])).copied());
        let side = resting.unwrap_or(Side::Buy);
        let kind = match packed[0] {
            0 => {
                let (bid, offer) =
                    (q(word(2), word(3) >> 32), q(third, word(3) & u64::from(u32::MAX)));
                Kind::Quote { market, quote: BySide { bid, offer }, manual: packed[2] == 1 }
            }
            1 => Kind::Best { market, side, quote: q(word(2), word(3)) },
            2 => Kind::Print { price, qty, resting },
            3 => Kind::LastSale(price),
            4 => {
                let change = CHANGES[usize::from(packed[1]) % CHANGES.len()];
                Kind::Order { change, reference: Reference(third), side, price, qty }
            }
            5 => Kind::Level { side, price, qty, after: (third > 0).then(|| p(third)) },
            6 => Kind::Clear,
            7 => Kind::Halt,
            8 => Kind::Resume,
            _ => Kind::Nothing,
        };
        Tick { time: Time::from_nanos(word(1)), kind }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_survives_the_spool() {
        let (price, qty, side) = (Price::MAX, Qty::MAX_AUCTION_ORDER, Side::Sell);
        let (market, quote) = (Market::named("p"), Some(Quote { price, qty }));
        let orders = CHANGES.map(|change| Kind::Order {
            change,
            reference: Reference(u64::MAX),
            side,
            price,
            qty,
        });
        let others = [
            Kind::Quote { market, quote: BySide { bid: None, offer: quote }, manual: true },
            Kind::Quote { market, quote: BySide { bid: quote, offer: None }, manual: false },
            Kind::Best { market, side, quote },
            Kind::Print { price, qty, resting: None },
            Kind::Print { price, qty, resting: Some(side) },
            Kind::LastSale(price),
            Kind::Level { side, price, qty, after: Some(Price::MIN) },
            Kind::Clear,
            Kind::Halt,
            Kind::Resume,
            Kind::Nothing,
        ];
        for kind in orders.into_iter().chain(others) {
            let tick = Tick { time: Time::CLOSE, kind };
            assert_eq!(Tick::unpack(&tick.pack()), tick);
        }
    }
}
