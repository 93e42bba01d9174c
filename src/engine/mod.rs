//! The rulebook as a pure state machine: a command goes in and events come out.
//!
//! There is no clock of its own, no I/O and no randomness, so the same commands give the same
//! events.

mod arrival;
mod auction;
mod book;
pub mod checkpoint;
mod cross;
mod day;
mod dispatch;
mod post;
mod pricing;
mod repricing;
mod resting;
mod seats;
mod settle;
mod sweep;
mod view;
mod wheel;

pub use checkpoint::Checkpoint;

use crate::market::{Event, Listing, Qty, Reject, Session, Status, SymbolId};
use book::{Book, BrokenInvariant, require};
use checkpoint::Taking;
use day::Day;
use post::{Hall, Post};

/// A matching engine for any number of symbols. It starts in the core session, with no clock.
#[derive(Default)]
pub struct Engine {
    books: Vec<Option<Box<Book>>>,
    hall: Hall,
    taking: Option<Box<Taking>>,
}

impl Engine {
    fn list(&mut self, mut listing: Listing, events: &mut Vec<Event>) -> Result<(), Reject> {
        if self.book(listing.id).is_some() {
            return Err(Reject::SymbolExists);
        } else if listing.lot.is_zero() || listing.lot > Qty::MAX_ORDER {
            return Err(Reject::Size);
        }
        listing.prior_close.take_if(|close| !close.is_valid());
        let schedule = &self.hall.schedule;
        let trading =
            schedule.session == Session::Core || listing.utp && schedule.session == Session::Early;
        let status = if trading { Status::Open } else { Status::Unopened };
        let day = Day::new(status, listing.prior_close, schedule.clock);
        self.shelve(Book::new(listing, day));
        self.post(listing.id, events)?.conclude();
        Ok(())
    }

    /// Works every cached sum and index out again, and says if one is wrong. It looks at every order,
    /// so it is for a restored checkpoint and for tests.
    pub fn check_invariants(&self) -> Result<(), BrokenInvariant> {
        let store = &self.hall.store;
        let (mut orders, mut cells, mut crosses) = (0, 0, 0);
        for book in self.books.iter().flatten() {
            book.check_invariants(store)?;
            for order in book.orders(store) {
                orders += 1;
                cells += 1 + store.parts_of(order).filter(|&part| part != order.cast()).count();
            }
            let is_indexed = |id| store.crosses.get(&id) == Some(&book.listing.id);
            require(
                book.crosses.iter().all(|cross| is_indexed(cross.id)),
                "a cross cannot be found by its id",
            )?;
            crosses += book.crosses.iter().count();
        }
        require((orders, cells) == store.in_use(), "an order is kept that is on no book")?;
        require(crosses == store.crosses.len(), "a cross is kept that is on no book")?;
        require(self.hall.unsettled.is_empty(), "a book has not settled")
    }

    fn shelve(&mut self, book: Book) {
        let at = book.listing.id.index();
        self.books.resize_with(self.books.len().max(at + 1), || None);
        self.books[at] = Some(Box::new(book));
    }

    fn book(&self, symbol: SymbolId) -> Option<&Book> {
        self.books.get(symbol.index())?.as_deref()
    }

    /// The only way to change a book.
    #[inline]
    fn post<'a>(
        &'a mut self,
        symbol: SymbolId,
        events: &'a mut Vec<Event>,
    ) -> Result<Post<'a>, Reject> {
        let book = self.books.get_mut(symbol.index()).and_then(Option::as_mut);
        let book = book.ok_or(Reject::NoSuchSymbol)?;
        if let Some(taking) = &mut self.taking {
            taking.save(book, &self.hall.store);
        }
        Ok(Post { book, hall: &mut self.hall, events })
    }

    fn at_every_post(&mut self, events: &mut Vec<Event>, act: impl Fn(&mut Post)) {
        for symbol in (0..=u16::MAX).take(self.books.len()).map(SymbolId) {
            if let Ok(mut post) = self.post(symbol, events) {
                act(&mut post);
            }
        }
    }
}
