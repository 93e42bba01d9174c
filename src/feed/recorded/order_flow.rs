//! Plays order-by-order data: each recorded order becomes an order in the Book, and each execution
//! an incoming order, which the engine allocates by its own rules.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::actor::SymbolActor;
use super::oddities::Oddity;
use super::prints;
use super::tick::{OrderChange, RecordedId, TickKind};
use crate::market::{BySide, Command, OrderId, OrderView, Price, Qty, Side, Terms, Touch};

/// More shares than any order has.
const ALL: Qty = Qty::new(u64::MAX);

/// An order as the recording has it. The engine's lacks the shares that people have taken.
#[derive(Clone, Copy)]
struct RecordedOrder {
    /// `None` for shares that a published book shows and no message accounts for.
    reference: Option<RecordedId>,
    qty: Qty,
    taken: Qty,
    id: Option<OrderId>,
}

/// A side and a price. Sorted by `rank`, the best price comes first on either side.
#[derive(Clone, Copy, PartialEq, Eq)]
struct BookPrice {
    side: Side,
    price: Price,
}

impl BookPrice {
    fn rank(self) -> i64 {
        -self.price.micros() * self.side.sign()
    }
}

/// The recorded book. While catching up after a restart there is no actor, and only this changes.
#[derive(Default)]
pub struct OrderFlow {
    /// By [`BookPrice::rank`], and oldest first at each.
    levels: BySide<BTreeMap<i64, Vec<RecordedOrder>>>,
    places: FxHashMap<RecordedId, BookPrice>,
    /// Whether sizes have been corrected from a published book, and so are partly guesses.
    follows_books: bool,
}

type MaybeActor<'a, 'b> = Option<&'a mut SymbolActor<'b>>;

fn count(actor: &MaybeActor, oddity: Oddity) {
    if let Some(actor) = actor {
        actor.oddities.count(oddity);
    }
}

impl OrderFlow {
    pub fn best(&self) -> Touch {
        let price = |rank: &i64| Price::from_micros(rank.abs());
        BySide::from_fn(|side| self.levels[side].keys().next().map(price))
    }

    pub fn play(&mut self, kind: TickKind, actor: &mut MaybeActor) {
        match kind {
            TickKind::Order { change, reference, side, price, qty } => {
                self.change(change, reference, BookPrice { side, price }, qty, actor);
            }
            TickKind::Level { side, price, qty, after } => {
                self.level(BookPrice { side, price }, qty, after, actor)
            }
            TickKind::Print { price, qty, resting } => {
                // A hidden order trades after all that is shown. A cross, which has no side, need not.
                for side in Side::BOTH.into_iter().filter(|_| resting.is_some()) {
                    let ahead = BookPrice { side, price }.rank() + i64::from(Some(side) == resting);
                    self.remove_stale(side, i64::MIN..ahead, actor);
                }
                if let Some(actor) = actor {
                    self.hidden(price, qty, resting, actor);
                }
            }
            TickKind::HiddenPrint { price, qty } => {
                for side in Side::BOTH {
                    self.remove_stale(side, i64::MIN..BookPrice { side, price }.rank() + 1, actor);
                }
                actor.iter_mut().for_each(|actor| self.hidden(price, qty, None, actor));
            }
            TickKind::Clear => {
                let levels = std::mem::take(self).levels;
                for order in levels.bid.into_values().chain(levels.offer.into_values()).flatten() {
                    order.cancel(actor);
                }
            }
            _ => {}
        }
    }

    fn change(
        &mut self,
        change: OrderChange,
        reference: RecordedId,
        at: BookPrice,
        qty: Qty,
        actor: &mut MaybeActor,
    ) {
        let known = self.places.get(&reference).copied();
        if known.is_none() && change != OrderChange::Add {
            count(actor, Oddity::OlderOrder);
        }
        let (named, place) = (known.map(|_| reference), known.unwrap_or(at));
        match change {
            OrderChange::Add if known.is_some() => count(actor, Oddity::Senseless),
            OrderChange::Add => self.add(Some(reference), at, qty, Qty::ZERO, actor),
            OrderChange::Delete if known.is_some() => self.reduce(named, place, ALL, actor),
            OrderChange::Reduce | OrderChange::Delete => self.reduce(named, place, qty, actor),
            OrderChange::Modify => {
                match self.find(named, place).filter(|_| known.is_some()).map(|order| order.qty) {
                    Some(had) if place == at && qty <= had => {
                        self.reduce(named, place, had - qty, actor)
                    }
                    Some(_) => self.replace(named, place, at, qty, actor),
                    None => self.add(Some(reference), at, qty, Qty::ZERO, actor),
                }
            }
            OrderChange::Execute => self.execute(named, place, qty, actor),
        }
    }

    fn find(&mut self, reference: Option<RecordedId>, at: BookPrice) -> Option<&mut RecordedOrder> {
        self.levels[at.side]
            .get_mut(&at.rank())?
            .iter_mut()
            .find(|order| order.reference == reference)
    }

    /// Gives an order a new price or size, and a new place. The old one goes last, so that the quote
    /// is never without it.
    fn replace(
        &mut self,
        reference: Option<RecordedId>,
        from: BookPrice,
        to: BookPrice,
        qty: Qty,
        actor: &mut MaybeActor,
    ) {
        let old = self.find(reference, from).map(|order| {
            order.note_takes(actor);
            RecordedOrder { id: order.id.take(), ..*order }
        });
        self.reduce(reference, from, ALL, actor);
        // A file that changes an order's side must not have it meet itself.
        old.filter(|_| from.side != to.side).into_iter().for_each(|old| old.cancel(actor));
        self.add(reference, to, qty, old.map_or(Qty::ZERO, |old| old.taken.min(qty)), actor);
        old.into_iter().for_each(|old| old.cancel(actor));
    }

    fn add(
        &mut self,
        reference: Option<RecordedId>,
        at: BookPrice,
        qty: Qty,
        taken: Qty,
        actor: &mut MaybeActor,
    ) {
        // Had anything rested at or through this price on the other side, the two would have traded.
        let contra = BookPrice { side: at.side.contra(), ..at };
        self.remove_stale(contra.side, i64::MIN..contra.rank() + 1, actor);
        self.places.extend(reference.map(|reference| (reference, at)));
        let level = self.levels[at.side].entry(at.rank()).or_default();
        // Shares that no message accounts for are older than those that one does, so they go first.
        let place = if reference.is_none() { 0 } else { level.len() };
        level.insert(place, RecordedOrder { reference, qty, taken, id: None });
        if let Some(actor) = actor {
            queue(level, place, at, actor);
        }
    }

    /// Takes up to `qty` off an order, and holds the engine's to what is left.
    fn reduce(
        &mut self,
        reference: Option<RecordedId>,
        at: BookPrice,
        qty: Qty,
        actor: &mut MaybeActor,
    ) {
        let Some(level) = self.levels[at.side].get_mut(&at.rank()) else { return };
        let Some(index) = level.iter().position(|order| order.reference == reference) else {
            return;
        };
        let order = &mut level[index];
        order.note_takes(actor);
        order.qty = order.qty.saturating_sub(qty);
        order.taken = order.taken.min(order.qty);
        if let (Some(actor), Some(id)) = (actor, order.id)
            && actor.exchange.open_qty(id).is_some_and(|open| open > order.left())
        {
            actor.resize(id, order.left());
        }
        if order.qty.is_zero() {
            level.remove(index);
            if let Some(reference) = reference {
                self.places.remove(&reference);
            }
        }
        if level.is_empty() {
            self.levels[at.side].remove(&at.rank());
        }
    }

    fn execute(
        &mut self,
        reference: Option<RecordedId>,
        at: BookPrice,
        qty: Qty,
        actor: &mut MaybeActor,
    ) {
        self.remove_stale(at.side, i64::MIN..at.rank(), actor);
        let had = self.find(reference, at).map_or(Qty::ZERO, |order| order.qty);
        if had < qty && reference.is_none() {
            self.replace(None, at, at, qty, actor);
        } else if had < qty && !self.follows_books {
            count(actor, Oddity::Senseless);
        }
        let (expected, gone) = self.find(reference, at).map_or((None, Qty::ZERO), |order| {
            order.note_takes(actor);
            (order.id, order.taken)
        });
        let mut missed = false;
        if let Some(actor) = actor {
            let taken = prints::take(actor, at.side, at.price, qty, expected).unwrap_or_default();
            missed = taken.from_expected < qty;
            if reference.is_some() {
                actor.oddities.count(if missed { Oddity::Missed } else { Oddity::Hit });
            }
            if taken.qty < qty {
                prints::play(actor, at.side, at.price, qty - taken.qty, gone);
            }
        }
        self.reduce(reference, at, qty, actor);
        // An order that was hit in another's place is made good, or every later execution would miss.
        if missed && let Some(level) = self.levels[at.side].get_mut(&at.rank()) {
            level.iter_mut().for_each(|order| order.note_takes(actor));
            if let Some(actor) = actor
                && let Some(short) = level.iter().position(|order| order.open(actor) < order.left())
            {
                queue(level, short, at, actor);
            }
        }
    }

    /// Brings a level into line with the published book.
    fn level(&mut self, at: BookPrice, qty: Qty, after: Option<Price>, actor: &mut MaybeActor) {
        self.follows_books = true;
        let from = after.map_or(i64::MIN, |price| BookPrice { price, ..at }.rank() + 1);
        self.remove_stale(at.side, from..at.rank(), actor);
        let orders = self.levels[at.side].get(&at.rank()).map_or(&[][..], Vec::as_slice);
        let total: Qty = orders.iter().map(|order| order.qty).sum();
        if total < qty {
            let unaccounted = self.find(None, at).map_or(Qty::ZERO, |order| order.qty);
            return self.replace(None, at, at, unaccounted + qty - total, actor);
        }
        // Which orders left while the level was out of view is not known: the oldest are taken.
        let mut surplus = total - qty;
        while !surplus.is_zero()
            && let Some(&oldest) =
                self.levels[at.side].get(&at.rank()).and_then(|level| level.first())
        {
            if oldest.reference.is_some() {
                count(actor, Oddity::Stale);
            }
            self.reduce(oldest.reference, at, surplus, actor);
            surplus = surplus.saturating_sub(oldest.qty);
        }
    }

    /// A file of few levels does not tell of orders that are cancelled out of its view.
    fn remove_stale(&mut self, side: Side, ranks: std::ops::Range<i64>, actor: &mut MaybeActor) {
        while let Some((&rank, _)) = self.levels[side].range(ranks.clone()).next() {
            for order in self.levels[side].remove(&rank).unwrap_or_default() {
                if order.reference.and_then(|reference| self.places.remove(&reference)).is_some() {
                    count(actor, Oddity::Stale);
                }
                order.cancel(actor);
            }
        }
    }

    /// A trade with a hidden order can be played only where it leaves the recorded book alone.
    fn hidden(&self, price: Price, qty: Qty, resting: Option<Side>, actor: &mut SymbolActor) {
        let is_inside = |price: &Price| {
            Side::BOTH.into_iter().all(|side| {
                let best = self.levels[side].keys().next();
                best.is_none_or(|&best| BookPrice { side, price: *price }.rank() < best)
            })
        };
        let exact = prints::is_playable(actor, price);
        let near = if exact { [price; 2] } else { [price.floor_tick(), price.ceil_tick()] };
        let Some(played) = near.into_iter().find(is_inside) else {
            actor.exchange.apply(Command::LastSale { symbol: actor.symbol, price });
            return actor.oddities.count(Oddity::Unplayable);
        };
        if played != price {
            actor.oddities.count(Oddity::Rounded);
        }
        // With no side given, the order that rested is taken to be on the nearer side.
        let gap = |&side: &Side| {
            self.levels[side]
                .keys()
                .next()
                .map_or(i64::MAX, |best| best - BookPrice { side, price }.rank())
        };
        let nearer = Side::BOTH.into_iter().min_by_key(gap);
        prints::play(actor, resting.or(nearer).unwrap_or(Side::Sell), played, qty, Qty::ZERO);
    }

    /// After catching up: pairs the exchange's orders with the recorded ones at each price, oldest
    /// first, so that they keep their places. What either side has over is cancelled or entered.
    pub fn adopt(&mut self, orders: &[OrderView], actor: &mut SymbolActor) {
        for view in orders {
            let at = BookPrice {
                side: view.terms.side(),
                price: view.terms.price.unwrap_or(Price::ZERO),
            };
            let level =
                self.levels[at.side].get_mut(&at.rank()).map_or(&mut [][..], Vec::as_mut_slice);
            match level.iter_mut().find(|order| order.id.is_none() && order.qty >= view.open) {
                Some(order) => order.id = Some(view.id),
                None => actor.cancel(view.id),
            }
        }
        for side in Side::BOTH {
            for (rank, level) in &mut self.levels[side] {
                let at = BookPrice { side, price: Price::from_micros(rank.abs()) };
                for order in level.iter_mut().filter(|order| order.id.is_none()) {
                    order.id = actor.enter(Terms::limit(side, order.qty, at.price));
                }
            }
        }
    }
}

/// Puts a level's orders in the Book afresh, in their recorded order, from the one at `first` on.
fn queue(level: &mut [RecordedOrder], first: usize, at: BookPrice, actor: &mut SymbolActor) {
    // The old ones go last, so that the quote is never without them.
    let mut old = Vec::new();
    for index in first..level.len() {
        let (ahead, [order, ..]) = level.split_at_mut(index) else { return };
        if order.id.is_some() {
            order.note_takes(&mut Some(actor));
            old.extend(order.id.take());
        }
        if order.left().is_zero() {
            continue;
        }
        order.id = actor.enter(Terms::limit(at.side, order.left(), at.price));
        // A round lot behind odd lots can earn Setter Priority (Rule 7.36(h)) and pass them, which it
        // did not on the recorded market. A second copy betters nothing, so earns none.
        if order.qty >= actor.lot
            && make_an_odd_lot(ahead, actor.lot)
            && let Some((id, open)) =
                order.id.and_then(|id| Some((id, actor.exchange.open_qty(id)?)))
        {
            order.note_takes(&mut Some(actor));
            order.id = actor.enter(Terms::limit(at.side, open, at.price));
            actor.cancel(id);
        }
    }
    old.into_iter().for_each(|id| actor.cancel(id));
}

fn make_an_odd_lot(orders: &[RecordedOrder], lot: Qty) -> bool {
    // A level may be long, and this many orders of even one share make a round lot.
    let shares: Qty = orders.iter().take(lot.get() as usize).map(|order| order.qty).sum();
    !shares.is_zero() && shares < lot
}

impl RecordedOrder {
    fn note_takes(&mut self, actor: &mut MaybeActor) {
        if let (Some(actor), Some(id)) = (actor, self.id) {
            self.taken += actor.exchange.takes().drain_order(id);
        }
    }

    /// The shares that are still to be had.
    fn left(&self) -> Qty {
        self.qty.saturating_sub(self.taken)
    }

    fn open(&self, actor: &SymbolActor) -> Qty {
        self.id.and_then(|id| actor.exchange.open_qty(id)).unwrap_or_default()
    }

    fn cancel(self, actor: &mut MaybeActor) {
        if let (Some(actor), Some(id)) = (actor, self.id) {
            actor.cancel(id);
        }
    }
}
