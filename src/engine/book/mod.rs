//! One symbol's book: where its orders rest, and the few ways in which shares leave it.

mod away;
mod followers;
mod ids;
mod ladder;
mod level;
mod order;
mod quotes;
mod rank;
mod slab;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub use away::{Away, VenueQuote};
pub use followers::{CohortKey, Follows, Mark, Pass};
pub use ladder::LevelSlot;
pub use order::{Identity, Order, OrderSlot, Owner, Part, PartSlot, Prices, Stamp, Store};
pub use quotes::Quotes;
pub use rank::Rank;

use super::day::Day;
use crate::market::{BySide, CrossView, Listing, OrderType, Participant, Qty, Side, Step, Words};
use followers::Followers;
use ladder::Ladder;

pub struct Book {
    pub listing: Listing,
    pub day: Day,
    pub ladders: BySide<Ladder>,
    pub away: Away,
    pub followers: Followers,
    /// Where the pegs were when the market was last neither locked nor crossed.
    pub held_peg: BySide<Rank>,
    /// Parts working from here up must be repriced, whatever they follow.
    pub revisit_from: BySide<Rank>,
    /// D Orders, best limit first and then oldest: the order of step F's wheel.
    pub d_orders: BySide<BTreeSet<(Reverse<Rank>, Stamp, OrderSlot)>>,
    pub crosses: Vec<CrossView>,
}

impl Book {
    pub fn new(listing: Listing, day: Day) -> Book {
        Book {
            listing,
            day,
            ladders: BySide::default(),
            away: Away::default(),
            followers: Followers::default(),
            held_peg: BySide::from_fn(|_| Rank::NONE),
            revisit_from: BySide::from_fn(|_| Rank::ANY),
            d_orders: BySide::default(),
            crosses: Vec::new(),
        }
    }

    /// Every open order, oldest first.
    pub fn orders(&self, store: &Store) -> Vec<OrderSlot> {
        let parts =
            Side::BOTH.into_iter().flat_map(|side| self.ladders[side].parts(store, Rank::NONE));
        let mut orders: Vec<_> = parts.map(|part| store.parts[part].order).collect();
        orders.sort_unstable_by_key(|&order| store.orders[order].arrived);
        orders.dedup();
        orders
    }

    /// Takes in an order that has no parts yet.
    #[inline(always)]
    pub fn admit(&mut self, store: &mut Store, order: Order) -> OrderSlot {
        let slot = store.orders.insert(order);
        let order = &store.orders[slot];
        store.ids.insert(order.id, slot);
        if order.kind.has_discretion() {
            self.d_orders[order.side()].insert((Reverse(order.limit), order.arrived, slot));
        }
        slot
    }

    /// Takes an order off the book, with whatever it has left.
    #[inline]
    pub fn dismiss(&mut self, store: &mut Store, slot: OrderSlot) {
        self.lift(store, slot);
        let order = &mut store.orders[slot];
        order.open = Qty::ZERO;
        if order.kind.has_discretion() {
            self.d_orders[order.side()].remove(&(Reverse(order.limit), order.arrived, slot));
        }
        store.ids.remove(order.id);
        store.orders.release(slot);
    }

    /// Takes an order's parts off the ladder, leaving it as it was on admission.
    #[inline]
    pub fn lift(&mut self, store: &mut Store, order: OrderSlot) {
        while let Some(part) = store.orders[order].first_part {
            self.remove_part(store, part);
        }
    }

    /// Rests `qty` of an order's open shares as a new part, at the back.
    #[inline]
    pub fn add_part(
        &mut self,
        store: &mut Store,
        slot: OrderSlot,
        qty: Qty,
        shows: bool,
        prices: Prices,
    ) -> PartSlot {
        let order = &store.orders[slot];
        let (side, (step, lane)) = (order.side(), queue_for(order, prices));
        let part = store.parts.insert(Part {
            order: slot,
            sibling: None,
            qty,
            stamp: store.stamp.advance(),
            working: prices.working,
            display: prices.display,
            pricing: prices.pricing,
            shows,
            pegged: order.kind.is_pegged(),
            follows: None,
            step,
            lane,
            level: LevelSlot::LOWEST,
            prev: None,
            next: None,
        });
        store.adopt(part);
        self.ladders[side].insert(&mut store.parts, part);
        part
    }

    /// Rule 7.36(f)(2): a part that changes price goes to the back at its new place.
    pub fn move_part(&mut self, store: &mut Store, slot: PartSlot, prices: Prices) {
        let order = store.order_of(slot);
        let (ladder, queue) = (&mut self.ladders[order.side()], queue_for(order, prices));
        ladder.remove(&mut store.parts, slot);
        let part = &mut store.parts[slot];
        (part.working, part.display, part.pricing) =
            (prices.working, prices.display, prices.pricing);
        (part.step, part.lane) = queue;
        part.stamp = store.stamp.advance();
        ladder.insert(&mut store.parts, slot);
    }

    #[inline]
    pub fn set_follows(&mut self, store: &mut Store, part: PartSlot, follows: Option<Follows>) {
        let before = std::mem::replace(&mut store.parts[part].follows, follows);
        if before != follows {
            before
                .into_iter()
                .for_each(|before| self.followers.leave(store.order_of(part), before, part));
            follows
                .into_iter()
                .for_each(|now| self.followers.join(store.order_of(part), now, part));
        }
    }

    #[inline]
    fn remove_part(&mut self, store: &mut Store, part: PartSlot) {
        self.set_follows(store, part, None);
        self.ladders[store.order_of(part).side()].remove(&mut store.parts, part);
        store.disown(part);
    }

    /// Takes shares out of a part, which keeps its place. They stay open on the order.
    #[inline]
    pub fn shrink_part(&mut self, store: &mut Store, part: PartSlot, by: Qty) {
        if by == store.parts[part].qty {
            self.remove_part(store, part);
        } else {
            self.ladders[store.order_of(part).side()].shrink(&mut store.parts[part], by);
        }
    }
}

/// The step that allocates a part (Rule 7.37(b)(1)), and its lane there.
#[inline]
fn queue_for(order: &Order, prices: Prices) -> (Step, Participant) {
    let displayed = prices.display == prices.working;
    let step = match order.kind {
        // Parts that wait need only one queue.
        _ if prices.working == Rank::NONE => Step::Market,
        _ if order.words.contains(Words::YIELD) && displayed => Step::Yielding,
        _ if order.words.contains(Words::YIELD) => Step::YieldingUndisplayed,
        _ if displayed => return (Step::Displayed, order.owner.participant),
        OrderType::Market => Step::Market,
        OrderType::Cco => Step::Cco,
        OrderType::Rpi => Step::Rpi,
        OrderType::Mpl if order.mts().is_some() => Step::MplMinimum,
        _ => Step::Undisplayed,
    };
    (step, if step.is_parity() { order.owner.participant } else { Participant::Book })
}
