//! The orders that take part in an auction, and what they would do at each price (Rule 7.35).

use std::cmp::Reverse;

use crate::engine::book::{Book, OrderStore, PartSlot, Rank, Stamp};
use crate::engine::wheel::WheelAllocation;
use crate::market::{
    Auction, AuctionRole, AuctionRow, BySide, Direction, Excess, Imbalance, OrderType, Participant,
    Price, Qty, Side, Words,
};

/// The order in which interest at the auction price shares what is left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AuctionPriority {
    /// A short Market Order, held to the Permitted Price.
    Market,
    Displayed,
    Reserve,
    AuctionOnly,
    Yielding,
}

struct AuctionEntry {
    limit: Rank,
    priority: AuctionPriority,
    stamp: Stamp,
    part: PartSlot,
    participant: Participant,
    qty: Qty,
    auction_only: bool,
    /// The shares of this entry and of all before it.
    running: Qty,
}

pub struct AuctionInterest {
    pub auction: Auction,
    pub reference: Option<Price>,
    lot: Qty,
    /// Best limit first.
    entries: BySide<Vec<AuctionEntry>>,
}

fn entry(
    book: &Book,
    store: &OrderStore,
    auction: Auction,
    slot: PartSlot,
) -> Option<AuctionEntry> {
    let (order, part) = (store.order_of(slot), &store[slot]);
    let closing = auction == Auction::Closing;
    let limit = match order.kind.properties().auctions {
        // A Market Order's collar is for continuous trading only.
        AuctionRole::Every if order.kind == OrderType::Market => Rank::ANY,
        AuctionRole::Every => order.limit,
        AuctionRole::OpenOnly => Some(order.limit).filter(|_| !closing)?,
        AuctionRole::CloseOnly => Some(order.limit).filter(|_| closing)?,
        AuctionRole::CloseAsWorking => Some(part.working).filter(|_| closing && !part.waits())?,
        AuctionRole::NoAuction => return None,
    };
    let priority = match order.kind {
        _ if order.words.contains(Words::YIELD) => AuctionPriority::Yielding,
        _ if limit == Rank::ANY => AuctionPriority::Market,
        OrderType::ClosingD => AuctionPriority::Displayed,
        kind if kind.is_auction_only() => AuctionPriority::AuctionOnly,
        _ if part.shows => AuctionPriority::Displayed,
        _ => AuctionPriority::Reserve,
    };
    Some(AuctionEntry {
        limit: limit.min(book.permitted(order.direction == Direction::Short).max(part.display)),
        priority,
        stamp: part.stamp,
        part: slot,
        participant: order.owner.participant,
        qty: part.qty,
        auction_only: order.kind.is_auction_only(),
        running: Qty::ZERO,
    })
}

fn excess(of: impl Fn(Side) -> Qty, over: impl Fn(Side) -> Qty) -> Option<Excess> {
    let excess = |side: Side| Excess { side, qty: of(side).saturating_sub(over(side.contra())) };
    Side::BOTH.into_iter().map(excess).find(|excess| !excess.qty.is_zero())
}

impl AuctionInterest {
    pub fn gather(book: &Book, store: &OrderStore, auction: Auction) -> AuctionInterest {
        let entries = BySide::from_fn(|side| {
            let parts = book.ladders[side].parts(store, Rank::NONE);
            let mut entries: Vec<_> =
                parts.filter_map(|part| entry(book, store, auction, part)).collect();
            entries
                .sort_unstable_by_key(|entry| (Reverse(entry.limit), entry.priority, entry.stamp));
            let mut running = Qty::ZERO;
            for entry in &mut entries {
                running += entry.qty;
                entry.running = running;
            }
            entries
        });
        AuctionInterest { auction, reference: book.day.last_sale, lot: book.listing.lot, entries }
    }

    /// A side's Market and better-priced interest, and its interest at the price.
    fn split(&self, side: Side, price: Price) -> (&[AuctionEntry], &[AuctionEntry]) {
        let rank = Rank::of(price, side);
        let willing =
            &self.entries[side][..self.entries[side].partition_point(|entry| entry.limit >= rank)];
        willing.split_at(willing.partition_point(|entry| entry.limit > rank))
    }

    fn must_fill(&self, side: Side, price: Price) -> Qty {
        self.split(side, price).0.last().map_or(Qty::ZERO, |entry| entry.running)
    }

    fn willing(&self, side: Side, price: Price) -> Qty {
        let (better, at) = self.split(side, price);
        at.last().or(better.last()).map_or(Qty::ZERO, |entry| entry.running)
    }

    pub fn paired(&self, price: Price) -> Qty {
        self.willing(Side::Buy, price).min(self.willing(Side::Sell, price))
    }

    /// What Market and better-priced orders cannot get from the other side, as the DMM would take it.
    pub fn principal(&self, price: Price) -> Option<Excess> {
        let unfilled =
            excess(|side| self.must_fill(side, price), |side| self.willing(side, price))?;
        Some(Excess { side: unfilled.side.contra(), ..unfilled })
    }

    pub fn volume(&self, price: Price) -> Qty {
        self.paired(price) + self.principal(price).map_or(Qty::ZERO, |principal| principal.qty)
    }

    pub fn limits(&self) -> impl Iterator<Item = Price> {
        (Side::BOTH.into_iter())
            .flat_map(|side| self.entries[side].chunk_by(|a, b| a.limit == b.limit))
            .filter_map(|at_limit| at_limit[0].limit.priced())
    }

    /// The price that leaves the DMM the fewest shares, then pairs the most, then is nearest the
    /// reference. `None` if nothing would trade there.
    pub fn clearing_price(&self) -> Option<Price> {
        let best = BySide::from_fn(|side| {
            self.entries[side].first().map_or(Rank::NONE, |entry| entry.limit)
        });
        if !best.is_locked_or_crossed() {
            return None;
        }
        // Nothing changes between one limit and the next, so the ticks beside each stand for the rest.
        let beside = |limit: Price| {
            [limit.tick_down(), Some(limit.tick_up())]
                .map(|tick| tick.filter(|_| self.reference.is_some()))
        };
        let candidates = (self
            .limits()
            .flat_map(|limit| beside(limit).into_iter().flatten().chain([limit])))
        .chain(self.reference.into_iter().flat_map(|price| [price.floor_tick(), price.ceil_tick()]))
        .filter(|price| price.is_valid());
        let best = candidates.min_by_key(|&price| {
            let distance = self.reference.map(|reference| reference.distance(price));
            match self.principal(price) {
                Some(principal) => (principal.qty, Reverse(Qty::ZERO), distance, price),
                None => (Qty::ZERO, Reverse(self.paired(price)), distance, price),
            }
        });
        best.filter(|&price| !self.volume(price).is_zero())
    }

    /// What each of a side's parts gets at `price`, with its Participant, in order of priority.
    pub fn allot(&self, side: Side, price: Price) -> Vec<(Participant, PartSlot, Qty)> {
        let holding = |entry: &AuctionEntry| (entry.participant, entry.part, entry.qty);
        let (better, at) = self.split(side, price);
        let mut fills: Vec<_> = better.iter().map(holding).collect();
        let mut left = self.paired(price).saturating_sub(self.must_fill(side, price));
        let mut allocation = WheelAllocation::default();
        for equals in at.chunk_by(|a, b| a.priority == b.priority) {
            // On a wheel of one Participant, shares simply go by time.
            let parity =
                matches!(equals[0].priority, AuctionPriority::Displayed | AuctionPriority::Reserve);
            let lane =
                |entry: &AuctionEntry| if parity { entry.participant } else { Participant::Book };
            let holdings: Vec<_> = equals
                .iter()
                .map(|entry| (lane(entry), (entry.participant, entry.part), entry.qty))
                .collect();
            allocation.allocate_on_new_wheel(&holdings, left, self.lot, false);
            for share in &allocation.shares {
                fills.push((share.holding.0, share.holding.1, share.got));
                left -= share.got;
            }
        }
        fills
    }

    pub fn row(&self, price: Price) -> AuctionRow {
        let dmm = |side| {
            self.allot(side, price)
                .iter()
                .filter(|fill| fill.0 == Participant::Dmm)
                .map(|fill| fill.2)
                .sum()
        };
        let willing = |side| self.willing(side, price);
        AuctionRow {
            price,
            paired: self.paired(price),
            excess: excess(willing, willing),
            principal: self.principal(price),
            dmm_buys: dmm(Side::Buy),
            dmm_sells: dmm(Side::Sell),
        }
    }

    /// At the close, the continuous book at the reference price can offset an imbalance but is not one.
    pub fn imbalance(&self) -> Imbalance {
        let clearing = self.clearing_price();
        let price = self.reference.or(clearing).unwrap_or(Price::MIN);
        let seeking = |side| {
            let at = self
                .split(side, price)
                .1
                .iter()
                .filter(|entry| entry.auction_only || self.auction != Auction::Closing);
            self.must_fill(side, price) + at.map(|entry| entry.qty).sum()
        };
        Imbalance {
            auction: self.auction,
            reference: self.reference,
            paired: self.paired(price),
            excess: excess(seeking, |side| self.willing(side, price)),
            clearing,
        }
    }
}
