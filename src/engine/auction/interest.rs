//! The orders that take part in an auction, and what they would do at each price (Rule 7.35).

use std::cmp::Reverse;

use crate::engine::book::{Book, OrderStore, PartSlot, Rank, Stamp};
use crate::engine::clock::Schedule;
use crate::engine::wheel::WheelAllocation;
use crate::market::{
    Auction, AuctionRole, Bands, BySide, Direction, Excess, OrderType, Participant, Price, Qty,
    Side, Status, Words,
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

#[derive(Clone, Copy)]
struct AuctionEntry {
    limit: Rank,
    priority: AuctionPriority,
    stamp: Stamp,
    part: PartSlot,
    participant: Participant,
    on_wheel: Participant,
    qty: Qty,
    kind: OrderType,
    /// The shares of this entry and of all before it.
    running: Qty,
}

pub struct AuctionInterest {
    pub auction: Auction,
    pub reference: Option<Price>,
    lot: Qty,
    /// Whether the closing imbalance counts Closing D Orders yet.
    counts_closing_d: bool,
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
        on_wheel: order.owner.on_wheel(),
        qty: part.qty,
        kind: order.kind,
        running: Qty::ZERO,
    })
}

fn with_running_totals(mut entries: Vec<AuctionEntry>) -> Vec<AuctionEntry> {
    let mut running = Qty::ZERO;
    for entry in &mut entries {
        running += entry.qty;
        entry.running = running;
    }
    entries
}

/// The last sale. In the close it is our own, held inside our quote: with a last sale here of 10.02 and a
/// quote of 10.04 x 10.06, it is 10.04, whatever other markets have printed since.
fn reference_price(book: &Book, auction: Auction) -> Option<Price> {
    if auction != Auction::Closing {
        return book.day.last_sale;
    }
    let sale = book.day.own_last_sale.or(book.day.last_sale)?;
    // The quote that a symbol had as the bell rang still counts while it waits for its DMM.
    let quoted = matches!(book.day.status, Status::Open | Status::Closing);
    let quotes =
        Side::BOTH.map(|side| (side, book.ladders[side].quote.priced().filter(|_| quoted)));
    Some(
        quotes
            .into_iter()
            .find_map(|(side, quote)| quote.filter(|&it| side.betters(it, sale)))
            .unwrap_or(sale),
    )
}

impl AuctionInterest {
    pub fn gather(
        book: &Book,
        store: &OrderStore,
        schedule: &Schedule,
        auction: Auction,
    ) -> AuctionInterest {
        let entries = BySide::from_fn(|side| {
            let parts = book.ladders[side].parts(store, Rank::NONE);
            let mut entries: Vec<_> =
                parts.filter_map(|part| entry(book, store, auction, part)).collect();
            entries
                .sort_unstable_by_key(|entry| (Reverse(entry.limit), entry.priority, entry.stamp));
            with_running_totals(entries)
        });
        let counts_closing_d =
            schedule.clock.is_none_or(|now| now >= schedule.bell.closing_d_counted());
        let (reference, lot) = (reference_price(book, auction), book.listing.lot);
        AuctionInterest { auction, reference, lot, counts_closing_d, entries }
    }

    pub fn only(&self, kinds: &[OrderType]) -> AuctionInterest {
        self.filtered(|entry| kinds.contains(&entry.kind))
    }

    fn filtered(&self, keep: impl Fn(&AuctionEntry) -> bool) -> AuctionInterest {
        let kept = |side: Side| {
            with_running_totals(self.entries[side].iter().copied().filter(&keep).collect())
        };
        AuctionInterest { entries: BySide::from_fn(kept), ..*self }
    }

    /// The orders that a published imbalance counts.
    pub(super) fn counted_in_imbalance(&self) -> AuctionInterest {
        match self.auction {
            Auction::Closing if self.counts_closing_d => {
                self.only(&[OrderType::OnClose, OrderType::ClosingD])
            }
            Auction::Closing => self.only(&[OrderType::OnClose]),
            _ => self.filtered(|_| true),
        }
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

    /// The shares that Market and better-priced orders cannot get from the other side.
    pub fn unfilled(&self, price: Price) -> Option<Excess> {
        let short = |side: Side| {
            self.must_fill(side, price).saturating_sub(self.willing(side.contra(), price))
        };
        Side::BOTH
            .into_iter()
            .map(|side| Excess { side, qty: short(side) })
            .find(|it| !it.qty.is_zero())
    }

    /// The same shares, on the side on which the DMM would take them.
    pub fn principal(&self, price: Price) -> Option<Excess> {
        self.unfilled(price).map(|unfilled| Excess { side: unfilled.side.contra(), ..unfilled })
    }

    /// The parts of a side's Market and better-priced orders, as they are now.
    pub fn better_priced(
        &self,
        store: &OrderStore,
        side: Side,
        price: Price,
    ) -> Vec<(PartSlot, Stamp)> {
        self.split(side, price)
            .0
            .iter()
            .map(|entry| (entry.part, store[entry.part].stamp))
            .collect()
    }

    /// The prices that the DMM may name: the collar, stretched to the clearing price if that is outside it.
    pub fn allowed_prices(&self) -> Option<Bands> {
        let Bands { lower, upper } = Bands::auction_collar(self.reference?);
        let clearing = self.clearing_price(None).unwrap_or(lower);
        Some(Bands { lower: lower.min(clearing), upper: upper.max(clearing) })
    }

    pub fn limits(&self) -> impl Iterator<Item = Price> {
        (Side::BOTH.into_iter())
            .flat_map(|side| self.entries[side].chunk_by(|a, b| a.limit == b.limit))
            .filter_map(|at_limit| at_limit[0].limit.priced())
    }

    /// The price that leaves the DMM the fewest shares, then pairs the most, then is nearest the
    /// reference, among those inside `collar`. `None` if nothing would trade there.
    pub fn clearing_price(&self, collar: Option<Bands>) -> Option<Price> {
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
        .chain(collar.into_iter().flat_map(|collar| [collar.lower, collar.upper]))
        .filter(|&price| price.is_valid() && collar.is_none_or(|collar| collar.contains(price)));
        let best = candidates.min_by_key(|&price| {
            let distance = self.reference.map(|reference| reference.distance(price));
            match self.principal(price) {
                Some(principal) => (principal.qty, Reverse(Qty::ZERO), distance, price),
                None => (Qty::ZERO, Reverse(self.paired(price)), distance, price),
            }
        });
        best.filter(|&price| !self.paired(price).is_zero() || self.unfilled(price).is_some())
    }

    /// What each of a side's parts gets at `price`, with its Participant, in order of priority. If the
    /// side's Market and better-priced orders want more than `most`, they fill by price and then time.
    pub fn allot(
        &self,
        side: Side,
        price: Price,
        mut most: Qty,
    ) -> Vec<(Participant, PartSlot, Qty)> {
        let (better, at) = self.split(side, price);
        let mut better = Vec::from(better);
        if self.must_fill(side, price) > most {
            better.sort_by_key(|entry| (Reverse(entry.limit), entry.stamp));
        }
        let mut fills = Vec::from_iter(better.iter().map_while(|entry| {
            let qty = entry.qty.min(most);
            most -= qty;
            (!qty.is_zero()).then_some((entry.participant, entry.part, qty))
        }));
        let mut left = self.paired(price).saturating_sub(self.must_fill(side, price));
        let mut allocation = WheelAllocation::default();
        for equals in at.chunk_by(|a, b| a.priority == b.priority) {
            // On a wheel of one Participant, shares simply go by time.
            let parity =
                matches!(equals[0].priority, AuctionPriority::Displayed | AuctionPriority::Reserve);
            let lane =
                |entry: &AuctionEntry| if parity { entry.on_wheel } else { Participant::Book };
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
}
