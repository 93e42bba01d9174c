//! The engine's whole state between two commands, in a form that can be stored.
//!
//! It says what is on the book and in what order, not how the engine indexes it, so that the
//! engine's own structures can change without a migration.

use std::collections::BTreeMap;

use super::Engine;
use super::book::{Book, BookOrder, BrokenInvariant, OrderSlot, OrderStore, Prices, Rank, require};
pub use super::book::{Owner, Stamp, StpIdentity, VenueQuote};
pub use super::clock::Schedule;
pub use super::day::{BandReference, SymbolDay};
use crate::market::{
    BySide, CrossView, Editions, Listing, OrderId, OrderType, Phase, Price, Pricing, Qty, Seat,
    Side, Terms, Touch,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EngineCheckpoint {
    pub editions: Editions,
    pub schedule: Schedule,
    pub next_id: OrderId,
    pub stamp: Stamp,
    pub identities: Vec<(Phase, String)>,
    pub seats: Vec<Seat>,
    pub books: Vec<SavedBook>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedBook {
    pub listing: Listing,
    pub day: SymbolDay,
    pub away: Vec<VenueQuote>,
    pub spent: Touch,
    pub held_peg: Touch,
    pub crosses: Vec<CrossView>,
    pub orders: Vec<SavedOrder>,
    /// In allocation order, so that resting them one by one rebuilds every wheel and queue.
    pub parts: Vec<SavedPart>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedOrder {
    pub id: OrderId,
    pub owner: Owner,
    pub terms: Terms,
    pub filled: Qty,
    pub collar: Option<Price>,
    pub arrived: Stamp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedPart {
    pub order: OrderId,
    /// Its place among its order's parts.
    pub nth: usize,
    pub qty: Qty,
    pub working: Option<Price>,
    pub display: Option<Price>,
    pub pricing: Pricing,
    pub shows: bool,
    pub setter: bool,
    pub stamp: Stamp,
}

/// A checkpoint that is taken a few books at a time while commands go on, and is still of one moment.
///
/// Say it begins at 10:00:00, when ACME has a bid at 42.16, and ACME's turn to be saved has not yet
/// come. An order arrives to sell at 42.16. ACME's book is saved first, with its bid, and then the order
/// trades. A restart loads the bid and plays the order again from the journal.
pub(super) struct PartialCheckpoint {
    checkpoint: EngineCheckpoint,
    /// Whether each book is still to be saved. A symbol listed since the checkpoint began is left out.
    unsaved: Vec<bool>,
}

impl PartialCheckpoint {
    #[cold]
    pub(super) fn save(&mut self, book: &Book, store: &OrderStore) {
        if self.unsaved.get_mut(book.listing.id.index()).is_some_and(std::mem::take) {
            self.checkpoint.books.push(save(book, store));
        }
    }
}

impl Engine {
    pub fn checkpoint(&self) -> EngineCheckpoint {
        let books = self.books.iter().flatten().map(|book| save(book, &self.shared.store));
        EngineCheckpoint { books: books.collect(), ..self.checkpoint_of_no_books() }
    }

    /// Begins what [`Engine::checkpoint`] would give now, and leaves the books for later.
    pub fn begin_checkpoint(&mut self) {
        let unsaved = self.books.iter().map(Option::is_some).collect();
        self.partial_checkpoint =
            Some(PartialCheckpoint { checkpoint: self.checkpoint_of_no_books(), unsaved }.into());
    }

    /// Saves as many as `books` more, and gives the checkpoint once it has them all.
    pub fn continue_checkpoint(&mut self, books: usize) -> Option<EngineCheckpoint> {
        let PartialCheckpoint { checkpoint, unsaved } = &mut **self.partial_checkpoint.as_mut()?;
        let mut left = unsaved.iter_mut().zip(&self.books).filter(|(unsaved, _)| **unsaved);
        for (unsaved, book) in left.by_ref().take(books) {
            *unsaved = false;
            checkpoint.books.extend(book.as_ref().map(|book| save(book, &self.shared.store)));
        }
        if left.next().is_some() {
            return None;
        }
        checkpoint.books.sort_by_cached_key(|book| book.listing.id);
        self.partial_checkpoint.take().map(|partial_checkpoint| partial_checkpoint.checkpoint)
    }

    fn checkpoint_of_no_books(&self) -> EngineCheckpoint {
        EngineCheckpoint {
            editions: self.shared.editions,
            schedule: self.shared.schedule.clone(),
            next_id: self.next_order_id(),
            stamp: self.shared.store.stamp,
            identities: self.shared.seats.identities.clone(),
            seats: self.shared.seats.all().cloned().collect(),
            books: Vec::new(),
        }
    }

    /// An engine that answers every command as the one that took the checkpoint would have.
    pub fn restore(saved: &EngineCheckpoint) -> Result<Engine, BrokenInvariant> {
        let mut engine = Engine::default();
        engine.shared.last_id = OrderId(saved.next_id.0.saturating_sub(1));
        (engine.shared.editions, engine.shared.schedule) = (saved.editions, saved.schedule.clone());
        engine.shared.seats.identities.clone_from(&saved.identities);
        saved.seats.iter().for_each(|seat| engine.shared.seats.define(seat.clone()));
        for book in &saved.books {
            require(engine.book(book.listing.id).is_none(), "a symbol is there twice")?;
            require(
                book.orders.iter().all(|order| order.id < saved.next_id),
                "an order has an id not yet given",
            )?;
            require(
                book.parts.iter().all(|part| Stamp::GONE < part.stamp && part.stamp <= saved.stamp),
                "a part has an impossible time",
            )?;
            let book = load(book, &mut engine.shared.store)?;
            engine.insert_book(book);
        }
        engine.shared.store.stamp = saved.stamp;
        engine.check_invariants()?;
        Ok(engine)
    }
}

fn save(book: &Book, store: &OrderStore) -> SavedBook {
    let order = |slot: OrderSlot| {
        let order = &store[slot];
        let collar = order.limit.priced().filter(|_| order.kind == OrderType::Market);
        SavedOrder {
            id: order.id,
            owner: order.owner,
            terms: order.terms(),
            filled: order.filled,
            collar,
            arrived: order.arrived,
        }
    };
    let parts = Side::BOTH.into_iter().flat_map(|side| {
        book.ladders[side].parts(store, Rank::NONE).map(move |slot| {
            let part = &store[slot];
            SavedPart {
                order: store.order_of(slot).id,
                nth: store.parts_of(part.order).take_while(|&sibling| sibling != slot).count(),
                qty: part.qty,
                working: part.working.priced(),
                display: part.display.priced(),
                pricing: part.pricing,
                shows: part.shows,
                setter: book.ladders[side][part.level].setter == Some(slot),
                stamp: part.stamp,
            }
        })
    });
    SavedBook {
        listing: book.listing,
        day: book.day.clone(),
        away: book.away.venues().to_vec(),
        spent: book.away.spent(),
        held_peg: book.held_peg.touch(),
        crosses: book.crosses.iter().collect(),
        orders: book.orders(store).into_iter().map(order).collect(),
        parts: parts.collect(),
    }
}

fn load(saved: &SavedBook, store: &mut OrderStore) -> Result<Book, BrokenInvariant> {
    let symbol = saved.listing.id;
    require(
        !saved.listing.lot.is_zero() && saved.listing.lot <= Qty::MAX_ORDER,
        "a round lot is out of range",
    )?;
    let mut book = Book::new(saved.listing, saved.day.clone());
    for &quote in &saved.away {
        book.away.replace(quote);
    }
    book.away.set_spent(saved.spent);
    book.held_peg = BySide::from_fn(|side| Rank::or_none(saved.held_peg[side], side));
    saved.crosses.iter().for_each(|&cross| book.crosses.insert(cross));
    store.crosses.extend(saved.crosses.iter().map(|cross| (cross.id, symbol)));

    let mut chains = BTreeMap::new();
    for SavedOrder { id, owner, terms, filled, collar, arrived } in &saved.orders {
        let largest = [terms.show, terms.mts].into_iter().flatten().fold(terms.qty, Qty::max);
        require(largest <= Qty::MAX_AUCTION_ORDER, "an order's size is out of range")?;
        require(store.find(*id).is_none(), "an order is there twice")?;
        let mut order = BookOrder::new(*id, *owner, symbol, terms.order_type(), terms, *arrived);
        order.limit = collar.map_or(order.limit, |collar| Rank::of(collar, terms.side()));
        (order.open, order.filled) = (Qty::ZERO, *filled);
        chains.insert(*id, (book.insert_order(store, order), Vec::new()));
    }
    for part in &saved.parts {
        let (order, chain) =
            chains.get_mut(&part.order).ok_or(BrokenInvariant("a part has no order"))?;
        require(
            !part.qty.is_zero() && part.qty <= Qty::MAX_AUCTION_ORDER,
            "a part's size is out of range",
        )?;
        let side = store[*order].side();
        let [working, display] =
            [part.working, part.display].map(|price| Rank::or_none(price, side));
        // The part is given the next stamp.
        store.stamp = Stamp(part.stamp.0 - 1);
        let slot = book.add_part(
            store,
            *order,
            part.qty,
            part.shows,
            Prices { working, display, pricing: part.pricing },
        );
        store[*order].open += part.qty;
        book.set_follows(store, slot, Book::follows_for(store, slot));
        if part.setter {
            book.ladders[side][store[slot].level].setter = Some(slot);
        }
        chain.push((part.nth, slot));
    }
    for (order, mut chain) in chains.into_values() {
        require(!chain.is_empty(), "an order has no parts")?;
        chain.sort_unstable();
        store[order].first_part = chain.iter().rev().fold(None, |sibling, &(_, part)| {
            store[part].sibling = sibling;
            Some(part)
        });
    }
    book.crosses.printable = book.printable();
    Ok(book)
}
