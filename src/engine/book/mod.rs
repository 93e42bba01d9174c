//! One symbol's book: where its orders rest, and the few ways in which shares leave it.

mod away;
mod crosses;
mod followers;
mod ids;
mod invariants;
mod ladder;
mod level;
mod level_index;
mod order;
mod quotes;
mod rank;
mod slab;
mod store;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub use away::{AwayQuotes, VenueQuote};
pub use crosses::Printable;
pub use followers::{CohortKey, Follows, PricingInputs, RepricingPass};
pub use invariants::{BrokenInvariant, require};
pub use ladder::LevelSlot;
pub use order::{BookOrder, OrderSlot, Owner, Part, PartSlot, Prices, Stamp, StpIdentity};
pub use quotes::Quotes;
pub use rank::Rank;
pub use store::{Neighbours, OrderStore};

use super::day::SymbolDay;
use crate::market::{BySide, Listing, Qty, Side};
use crosses::Crosses;
use followers::Followers;
use ladder::Ladder;

pub struct Book {
    pub listing: Listing,
    pub day: SymbolDay,
    pub ladders: BySide<Ladder>,
    pub away: AwayQuotes,
    pub followers: Followers,
    /// Where the pegs were when the market was last neither locked nor crossed.
    pub held_peg: BySide<Rank>,
    /// Parts working from here up must be repriced, whatever they follow.
    pub reprice_from: BySide<Rank>,
    /// D Orders, best limit first and then oldest: the order of step F's wheel.
    pub d_orders: BySide<BTreeSet<(Reverse<Rank>, Stamp, OrderSlot)>>,
    pub crosses: Crosses,
}

impl Book {
    pub fn new(listing: Listing, day: SymbolDay) -> Book {
        Book {
            listing,
            day,
            ladders: BySide::from_fn(|_| Ladder::new(listing.lot)),
            away: AwayQuotes::default(),
            followers: Followers::default(),
            held_peg: BySide::from_fn(|_| Rank::NONE),
            reprice_from: BySide::from_fn(|_| Rank::ANY),
            d_orders: BySide::default(),
            crosses: Crosses::default(),
        }
    }

    /// Says whether it could. The quote and the orders' priorities were worked out with the old lot,
    /// so the book must be empty.
    pub fn set_lot(&mut self, lot: Qty) -> bool {
        let fits = !lot.is_zero() && lot <= Qty::MAX_ORDER;
        let can =
            fits && Side::BOTH.iter().all(|&side| self.ladders[side].levels().next().is_none());
        if can {
            (self.listing.lot, self.ladders) = (lot, BySide::from_fn(|_| Ladder::new(lot)));
        }
        can
    }

    pub fn has_forced_repricing(&self) -> bool {
        self.reprice_from != BySide::from_fn(|_| Rank::ANY)
    }

    /// Every open order, oldest first.
    pub fn orders(&self, store: &OrderStore) -> Vec<OrderSlot> {
        let parts =
            Side::BOTH.into_iter().flat_map(|side| self.ladders[side].parts(store, Rank::NONE));
        let mut orders: Vec<_> = parts.map(|part| store[part].order).collect();
        orders.sort_unstable_by_key(|&order| store[order].arrived);
        orders.dedup();
        orders
    }

    /// Takes in an order that has no parts yet.
    #[inline(always)]
    pub fn insert_order(&mut self, store: &mut OrderStore, order: BookOrder) -> OrderSlot {
        let slot = store.insert_order(order);
        if order.kind.has_discretion() {
            self.d_orders[order.side()].insert((Reverse(order.limit), order.arrived, slot));
        }
        slot
    }

    /// Takes an order off the book, with whatever it has left.
    #[inline(always)]
    pub fn remove_order(&mut self, store: &mut OrderStore, slot: OrderSlot) {
        self.remove_parts(store, slot);
        let order = &mut store[slot];
        order.open = Qty::ZERO;
        if order.kind.has_discretion() {
            self.d_orders[order.side()].remove(&(Reverse(order.limit), order.arrived, slot));
        }
        store.release_order(slot);
    }

    /// Takes an order's parts off the ladder, leaving it as it was on admission.
    #[inline(always)]
    pub fn remove_parts(&mut self, store: &mut OrderStore, order: OrderSlot) {
        let side = store[order].side();
        if let Some(part) = store.part_beside(order) {
            self.remove_part(store, side, part);
        }
        while let Some(part) = store[order].first_part {
            self.shrink_part(store, part, store[part].qty);
        }
    }

    #[inline(always)]
    fn remove_part(&mut self, store: &mut OrderStore, side: Side, part: PartSlot) {
        if let Some(follows) = store[part].follows {
            self.followers.leave(store.order_of(part), follows, part);
        }
        self.ladders[side].remove(store, part);
        store.release_part(part);
    }

    /// Rests `qty` of an order's open shares as a new part, at the back.
    #[inline(always)]
    pub fn add_part(
        &mut self,
        store: &mut OrderStore,
        order: OrderSlot,
        qty: Qty,
        shows: bool,
        prices: Prices,
    ) -> PartSlot {
        let side = store[order].side();
        let part = store.insert_part(order, qty, shows, prices);
        self.ladders[side].insert(store, part);
        part
    }

    /// Rule 7.36(f)(2): a part that changes price goes to the back at its new place.
    pub fn move_part(&mut self, store: &mut OrderStore, slot: PartSlot, prices: Prices) {
        let order = store.order_of(slot);
        let (ladder, lane) = (&mut self.ladders[order.side()], order.lane_at(prices));
        ladder.remove(store, slot);
        let (stamp, Prices { working, display, pricing }) = (store.stamp.advance(), prices);
        store[slot] = Part { working, display, pricing, lane, stamp, ..store[slot] };
        ladder.insert(store, slot);
    }

    #[inline]
    pub fn set_follows(
        &mut self,
        store: &mut OrderStore,
        part: PartSlot,
        follows: Option<Follows>,
    ) {
        let before = std::mem::replace(&mut store[part].follows, follows);
        if before == follows {
            return;
        }
        if let Some(before) = before {
            self.followers.leave(store.order_of(part), before, part);
        }
        if let Some(follows) = follows {
            self.followers.join(store.order_of(part), follows, part);
        }
    }

    /// Takes shares out of a part, which keeps its place. They stay open on the order.
    pub fn shrink_part(&mut self, store: &mut OrderStore, part: PartSlot, by: Qty) {
        let side = store.order_of(part).side();
        if by == store[part].qty {
            self.remove_part(store, side, part);
        } else {
            self.ladders[side].shrink(&mut store[part], by);
        }
    }
}
