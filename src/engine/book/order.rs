//! An open order and its parts. Most orders rest as one part. A Reserve Order for 1,000 that shows 200
//! has two: 200 displayed, and a reserve of 800, each with its own prices and place in the queue.

use super::followers::Follows;
use super::ladder::LevelSlot;
use super::level::LaneKey;
use super::rank::Rank;
use super::slab::Slot;
use crate::market::{
    AllocationRule, Direction, DiscretionRole, OrderId, OrderType, Participant, Party, Pricing,
    Qty, SeatId, Side, Step, SymbolId, Terms, Words,
};

pub type OrderSlot = Slot<BookOrder>;
pub type PartSlot = Slot<Part>;

/// Working time (Rule 7.36(f)): a count that never repeats, so lower is older.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(pub u64);

impl Stamp {
    /// The stamp of a released part. A queue that still names the part by its old stamp then skips it.
    pub const GONE: Stamp = Stamp(0);

    pub fn advance(&mut self) -> Stamp {
        self.0 += 1;
        *self
    }
}

/// What self-trade prevention compares: one number for each MPID or Client ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StpIdentity(pub u32);

/// Whose an order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    pub seat: SeatId,
    pub participant: Participant,
    pub identity: StpIdentity,
    /// The rule in force when the order was entered, which it keeps.
    pub allocation: AllocationRule,
}

impl Owner {
    /// Whose turns it takes on a wheel. By time, every order queues in the Book.
    #[inline(always)]
    pub fn on_wheel(self) -> Participant {
        match self.allocation {
            AllocationRule::Parity => self.participant,
            AllocationRule::Time => Participant::Book,
        }
    }
}

/// A quantity from an order's terms, which the entry check keeps small enough to pack.
#[derive(Clone, Copy)]
struct PackedQty(u32);

impl PackedQty {
    fn of(qty: Qty) -> PackedQty {
        PackedQty(u32::try_from(qty.get()).expect("an accepted order's size fits in 32 bits"))
    }

    fn qty(self) -> Option<Qty> {
        (self.0 != 0).then_some(Qty::new(self.0.into()))
    }
}

#[derive(Clone, Copy)]
pub struct BookOrder {
    pub id: OrderId,
    pub owner: Owner,
    pub symbol: SymbolId,
    pub kind: OrderType,
    pub direction: Direction,
    pub words: Words,
    entered: PackedQty,
    pub open: Qty,
    /// What it has traded, here or away, since it was first entered.
    pub filled: Qty,
    /// For a Market Order, its collar once it has one.
    pub limit: Rank,
    /// The shown size or the minimum trade size, since no type takes both; zero for neither.
    size: PackedQty,
    pub arrived: Stamp,
    /// Its parts are chained from here: displayed ones oldest first, then the reserve.
    pub first_part: Option<PartSlot>,
}

impl BookOrder {
    #[inline]
    pub fn new(
        id: OrderId,
        owner: Owner,
        symbol: SymbolId,
        kind: OrderType,
        terms: &Terms,
        arrived: Stamp,
    ) -> BookOrder {
        BookOrder {
            id,
            owner,
            symbol,
            kind,
            direction: terms.side,
            words: terms.words,
            entered: PackedQty::of(terms.qty),
            open: terms.qty,
            filled: Qty::ZERO,
            limit: Rank::or_any(terms.price, terms.side()),
            size: PackedQty::of(terms.show.or(terms.mts).unwrap_or_default()),
            arrived,
            first_part: None,
        }
    }

    pub fn terms(&self) -> Terms {
        Terms {
            side: self.direction,
            qty: self.entered(),
            price: self.limit.priced().filter(|_| self.kind != OrderType::Market),
            words: self.words,
            show: self.show(),
            mts: self.mts(),
        }
    }

    pub fn side(&self) -> Side {
        self.direction.side()
    }

    pub fn entered(&self) -> Qty {
        self.entered.qty().unwrap_or_default()
    }

    pub fn show(&self) -> Option<Qty> {
        self.size.qty().filter(|_| self.kind.is_displayed())
    }

    pub fn mts(&self) -> Option<Qty> {
        self.size.qty().filter(|_| !self.kind.is_displayed())
    }

    /// Rule 7.37(c).
    pub fn is_routable(&self) -> bool {
        self.kind.properties().routes && !self.words.contains(Words::NR)
    }

    pub fn triggers_discretion_at_rest(&self) -> bool {
        matches!(
            self.kind.properties().discretion,
            DiscretionRole::Triggers | DiscretionRole::TriggersAtRest
        )
    }

    /// Rule 7.31(i)(2): both carry an STP modifier, and they have one identity.
    pub fn is_twin_of(&self, other: &BookOrder) -> bool {
        self.words.intersects(Words::ANY_STP)
            && other.words.intersects(Words::ANY_STP)
            && self.owner.identity == other.owner.identity
    }

    /// The step that allocates a part at these prices (Rule 7.37(b)(1)), and its lane there.
    #[inline(always)]
    pub fn lane_at(&self, prices: Prices) -> LaneKey {
        let (displayed, yields) =
            (prices.display == prices.working, self.words.contains(Words::YIELD));
        let step = match (displayed, yields) {
            // Parts that wait need only one queue.
            _ if prices.working == Rank::NONE => Step::Market,
            (true, true) => Step::Yielding,
            (false, true) => Step::YieldingUndisplayed,
            (true, false) => Step::Displayed,
            _ if self.mts().is_some() => Step::MplMinimum,
            _ => self.kind.properties().undisplayed_step,
        };
        LaneKey::new(step, self.owner.on_wheel())
    }

    pub fn party(&self) -> Party {
        Party { id: self.id, seat: self.owner.seat, side: self.direction, left: self.open }
    }
}

/// A part's prices and the reason for them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prices {
    pub working: Rank,
    pub display: Rank,
    pub pricing: Pricing,
}

/// A piece of an order with its own prices and place in the queue.
#[derive(Clone, Copy)]
pub struct Part {
    pub order: OrderSlot,
    pub sibling: Option<PartSlot>,
    pub qty: Qty,
    pub stamp: Stamp,
    pub working: Rank,
    pub display: Rank,
    pub pricing: Pricing,
    /// Whether it is of the kind that is displayed, though it may be waiting just now.
    pub shows: bool,
    pub pegged: bool,
    pub by_dmm: bool,
    pub follows: Option<Follows>,
    pub lane: LaneKey,
    pub level: LevelSlot,
}

impl Part {
    /// A part that is on no ladder yet.
    #[inline(always)]
    pub fn new(
        slot: OrderSlot,
        order: &BookOrder,
        qty: Qty,
        shows: bool,
        prices: Prices,
        stamp: Stamp,
    ) -> Part {
        Part {
            order: slot,
            sibling: None,
            qty,
            stamp,
            working: prices.working,
            display: prices.display,
            pricing: prices.pricing,
            shows,
            pegged: order.kind.is_pegged(),
            by_dmm: order.owner.participant == Participant::Dmm,
            follows: None,
            lane: order.lane_at(prices),
            level: LevelSlot::LOWEST,
        }
    }

    pub fn waits(&self) -> bool {
        self.working == Rank::NONE
    }

    #[inline(always)]
    pub fn is_displayed_where_it_works(&self) -> bool {
        self.display == self.working && !self.waits()
    }

    pub fn step(&self) -> Step {
        self.lane.step
    }
}
