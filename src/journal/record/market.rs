//! The stored forms of the market's vocabulary: terms, commands and events.

use serde::{Deserialize, Serialize};

use super::Record;
use super::reasons::{Cancel, CcoMiss, Pricing, Reject, Step};
use super::reasons::{Remark, Routing};
use super::values::{BySide, OrderId, Price, Qty, SeatId, SymbolId, Ticker, Time, Venue};
use crate::market;

/// Declares the stored name of each order word.
macro_rules! words {
    ($($word:ident = $flag:ident),* $(,)?) => {
        #[derive(Clone, Copy, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum Word { $($word),* }

        const WORDS: &[(Word, market::Words)] = &[$((Word::$word, market::Words::$flag)),*];
        const _: () = assert!(
            $(market::Words::$flag.bits())|* == market::Words::all().bits(),
            "an order word has no stored name",
        );
    };
}

words! {
    Cco = CCO, Partial = PARTIAL, D = D, Dmid = DMID, Hidden = HIDDEN, Mpl = MPL, Peg = PEG,
    Darkpeg = DARKPEG, Lastpeg = LASTPEG, Rpi = RPI, Retail = RETAIL, Onopen = ONOPEN,
    Onclose = ONCLOSE, Ioc = IOC, Iso = ISO, Alo = ALO, Nr = NR, Yield = YIELD, Each = EACH,
    Stpn = STPN, Stpo = STPO, Stpd = STPD, Stpc = STPC,
}

convert! {
    Vec<Word> [market::Words]:
        |words| WORDS.iter().filter(|(_, flag)| words.contains(*flag)).map(|it| it.0).collect(),
        |words| words.into_iter().map(|word| WORDS[word as usize].1).collect();
}

records! {
    enum Side for market::Side { Buy, Sell }
    enum Direction for market::Direction { Buy, Sell, Short, Exempt }
    enum Role for market::Role { Dmm, Broker, Member, Observer, Admin }
    enum Phase for market::Phase { One, Two }
    enum Tier for market::Tier { One, Two }
    enum Participant for market::Participant { Book, Dmm, Broker(seat: SeatId) }
    enum Session for market::Session { Pre, Early, Core, Closed }
    enum Status for market::Status { Unopened, Open, Halted, Paused, Closing, Closed }
    enum Auction for market::Auction { Opening, Reopening, Closing }
    enum Placing for market::Placing { Arrived, Refilled, Moved }
    enum AloEdition for market::AloEdition { Reprice, Cancel }
    enum SetterEdition for market::SetterEdition { Full, Fifteen }

    enum AllocationRule for market::AllocationRule { Parity, Time }

    struct Editions for market::Editions {
        alo: AloEdition, setter: SetterEdition,
        #[serde(default, skip_serializing_if = "AllocationRule::is_parity")] allocation: AllocationRule,
    }
    struct Quote for market::Quote { price: Price, qty: Qty }
    struct Bands for market::Bands { lower: Price, upper: Price }
    struct Excess for market::Excess { side: Side, qty: Qty }
    struct Party for market::Party { id: OrderId, seat: SeatId, side: Direction, left: Qty }

    struct Seat for market::Seat {
        id: SeatId, name: String, role: Role, mpid: String, client: String, phase: Phase,
    }

    struct Listing for market::Listing {
        id: SymbolId, ticker: Ticker, utp: bool, dmm: Option<SeatId>, prior_close: Option<Price>,
        lot: Qty, tier: Option<Tier>,
    }

    struct Terms for market::Terms {
        side: Direction, qty: Qty, price: Option<Price>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] words: Vec<Word>,
        #[serde(skip_serializing_if = "Option::is_none")] show: Option<Qty>,
        #[serde(skip_serializing_if = "Option::is_none")] mts: Option<Qty>,
    }

    struct Imbalance for market::Imbalance {
        auction: Auction, reference: Option<Price>, paired: Qty, excess: Option<Excess>,
        clearing: Option<Price>,
    }

    #[serde(untagged)]
    enum NewQty for market::NewQty { Open(qty: Qty), Total(total: Total) }

    enum Command for market::Command {
        Rules(editions: Editions),
        Seat(seat: Box<Seat>),
        List(listing: Box<Listing>),
        Assign { symbol: SymbolId, dmm: SeatId },
        Session(session: Session),
        Time(time: Time),
        NextDay,
        Away { symbol: SymbolId, venue: Venue, quote: BySide<Option<Quote>>, manual: bool },
        LastSale { symbol: SymbolId, price: Price },
        Bands { symbol: SymbolId, bands: Bands },
        ShortSalePeriod { symbol: SymbolId, on: bool },
        Halt { symbol: SymbolId },
        Resume { symbol: SymbolId },
        Order { id: OrderId, seat: SeatId, symbol: SymbolId, terms: Terms },
        Cancel { id: OrderId, seat: SeatId },
        Revoke { id: OrderId },
        Replace { id: OrderId, seat: SeatId, qty: Option<NewQty>, price: Option<Price> },
        Open { seat: SeatId, symbol: SymbolId, price: Option<Price> },
        Close { seat: SeatId, symbol: SymbolId, price: Option<Price> },
        Cross { id: OrderId, seat: SeatId, symbol: SymbolId, qty: Qty, price: Price },
        Print { id: OrderId, seat: SeatId },
        Bell(bell: Bell),
        AutoAuction { symbol: SymbolId, terms: AutoAuction },
        Recorded { symbol: SymbolId, fact: RecordedFact },
    }

    enum RecordedFact for market::RecordedFact {
        SpentQuote(prices: BySide<Option<Price>>),
        Trade { qty: Qty, price: Price, regular: bool },
        HoldAuction(on: bool),
        ClosingOrder { id: OrderId, seat: SeatId, terms: Terms },
        DataEnded,
        NoPriorClose,
        Split(ratio: SplitRatio),
        RoundLot(lot: Qty),
    }

    struct SplitRatio for market::SplitRatio { new: u16, old: u16 }

    struct AutoAuction for market::AutoAuction {
        closing: bool, most: BySide<Qty>, print: Option<Price>,
    }

    struct Trade for market::Trade {
        symbol: SymbolId, qty: Qty, price: Price, buy: Party, sell: Party, taker: Option<Side>,
        step: Step,
    }

    struct Turn for market::Turn {
        symbol: SymbolId, price: Price, step: Step, participant: Participant, before: u16,
        after: Option<u16>, had: Qty, got: Qty,
    }

    enum Event for market::Event {
        Accepted { symbol: SymbolId, id: OrderId, seat: SeatId, terms: Terms },
        Rejected { id: Option<OrderId>, reason: Reject },
        Replaced { symbol: SymbolId, order: Party, price: Option<Price>, kept_place: bool },
        Priced {
            symbol: SymbolId, order: Party, qty: Qty, working: Option<Price>,
            display: Option<Price>, placing: Placing, reason: Pricing,
        },
        Setter { symbol: SymbolId, order: Party, price: Price },
        Cancelled { symbol: SymbolId, order: Party, qty: Qty, reason: Cancel },
        Sweep { symbol: SymbolId, order: Party, qty: Qty, to: Price },
        Turn(turn: Turn),
        Trade(trade: Trade),
        Routed {
            symbol: SymbolId, order: Party, qty: Qty, price: Price, venue: Venue,
            #[serde(default)] reason: Routing,
        },
        Remark { symbol: SymbolId, order: Party, reason: Remark },
        Resuming { symbol: SymbolId },
        PassedOver {
            symbol: SymbolId, cco: Party, price: Price, by: OrderId, wanted: Qty, reason: CcoMiss,
        },
        Due(time: Time),
        Session(session: Session),
        Status { symbol: SymbolId, status: Status },
        Auctioned { symbol: SymbolId, auction: Auction, price: Option<Price>, qty: Qty },
        Imbalance { symbol: SymbolId, imbalance: Imbalance },
        Bands { symbol: SymbolId, bands: Bands },
        LimitState { symbol: SymbolId, on: bool },
        ShortSalePeriod { symbol: SymbolId, on: bool },
        CrossAccepted { symbol: SymbolId, id: OrderId, seat: SeatId, qty: Qty, price: Price },
        CrossAlert { symbol: SymbolId, id: OrderId, seat: SeatId, until: Option<Time> },
        CrossLapsed { symbol: SymbolId, id: OrderId, seat: SeatId },
    }
}

/// Tells a replace's new total, `{"total":800}`, from its new open quantity, `800`.
#[derive(Serialize, Deserialize)]
pub struct Total {
    total: Qty,
}

convert! {
    Total [market::Qty]: |qty| Total { total: qty.get() }, |it| market::Qty::new(it.total);
}

/// When the core session ends, unless that is at the usual time.
#[derive(Default, Serialize, Deserialize)]
pub struct Bell(Option<Time>);

convert! {
    Bell [market::ClosingBell]:
        |bell| Bell(Record::of(&Some(bell.time()).filter(|_| *bell != Default::default()))),
        |it| it.0.and_then(|time| market::ClosingBell::at(time.restore())).unwrap_or_default();
}

impl Default for AllocationRule {
    fn default() -> AllocationRule {
        AllocationRule::of(&market::AllocationRule::Parity)
    }
}

impl AllocationRule {
    pub const fn is_parity(&self) -> bool {
        matches!(self, AllocationRule::Parity)
    }
}
