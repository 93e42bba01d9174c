//! The rulebook as a pure state machine: a command goes in and events come out.
//!
//! There is no clock of its own, no I/O and no randomness, so the same commands give the same
//! events. A command is carried out by short-lived types, each of which borrows only what it changes:
//!
//! | type | does | changes |
//! |---|---|---|
//! | [`SymbolContext`] | checks a command, and calls the others in order | the last id |
//! | `BookEditor` | rests, moves, reduces and cancels orders | the book |
//! | `Matcher`, `Sweep` | takes an order through the other side | the book, through an editor |
//! | `Settling`, `Repricing` | refills, reprices and sweeps again after a command | the book, through a matcher |
//! | `DayEditor` | status, last sale and Price Bands | the symbol's day |
//! | `Timers` | limit states, imbalances and cross alerts | the day, the crosses and the alarms |

mod arrival;
mod auction;
mod book;
pub mod checkpoint;
mod clock;
mod context;
mod crosses;
mod day;
mod dispatch;
mod editor;
mod pricing;
mod recorded;
mod repricing;
mod resting;
mod seats;
mod settle;
mod sweep;
mod view;
mod wheel;

use crate::market::{Event, Listing, Qty, Reject, Session, Status, SymbolId};
use book::{Book, BrokenInvariant, require};
use checkpoint::PartialCheckpoint;
use context::{SharedState, SymbolContext};
use day::SymbolDay;

/// A matching engine for any number of symbols. It starts in the core session, with no clock.
#[derive(Default)]
pub struct Engine {
    books: Vec<Option<Box<Book>>>,
    shared: SharedState,
    partial_checkpoint: Option<Box<PartialCheckpoint>>,
}

impl Engine {
    fn list(&mut self, mut listing: Listing, events: &mut Vec<Event>) -> Result<(), Reject> {
        if self.book(listing.id).is_some() {
            return Err(Reject::SymbolExists);
        } else if listing.lot.is_zero() || listing.lot > Qty::MAX_ORDER {
            return Err(Reject::Size);
        }
        listing.prior_close.take_if(|close| !close.is_valid());
        let schedule = &self.shared.schedule;
        let trading =
            schedule.session == Session::Core || listing.utp && schedule.session == Session::Early;
        let status = if trading { Status::Open } else { Status::Unopened };
        let day = SymbolDay::new(status, listing.prior_close, schedule.clock);
        self.insert_book(Book::new(listing, day));
        self.context(listing.id, events)?.finish_command();
        Ok(())
    }

    /// Works every cached sum and index out again, and says if one is wrong. It looks at every order,
    /// so it is for a restored checkpoint and for tests.
    pub fn check_invariants(&self) -> Result<(), BrokenInvariant> {
        let store = &self.shared.store;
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
        require(self.shared.unsettled.is_empty(), "a book has not settled")
    }

    fn insert_book(&mut self, book: Book) {
        let at = book.listing.id.index();
        self.books.resize_with(self.books.len().max(at + 1), || None);
        self.books[at] = Some(Box::new(book));
    }

    fn book(&self, symbol: SymbolId) -> Option<&Book> {
        self.books.get(symbol.index())?.as_deref()
    }

    /// The only way to change a book, so that a checkpoint in progress always saves it first.
    #[inline]
    fn context<'a>(
        &'a mut self,
        symbol: SymbolId,
        events: &'a mut Vec<Event>,
    ) -> Result<SymbolContext<'a>, Reject> {
        let book = self.books.get_mut(symbol.index()).and_then(Option::as_mut);
        let book = book.ok_or(Reject::NoSuchSymbol)?;
        if let Some(checkpoint) = &mut self.partial_checkpoint {
            checkpoint.save(book, &self.shared.store);
        }
        Ok(SymbolContext { book, shared: &mut self.shared, events })
    }

    fn for_each_symbol(&mut self, events: &mut Vec<Event>, act: impl Fn(&mut SymbolContext)) {
        for symbol in (0..=u16::MAX).take(self.books.len()).map(SymbolId) {
            if let Ok(mut context) = self.context(symbol, events) {
                act(&mut context);
            }
        }
    }
}
