//! The rulebook as a pure state machine: a command goes in and events come out.
//!
//! There is no clock of its own, no I/O and no randomness, so the same commands give the same
//! events. This file only hands each command to its symbol's [`Post`].

mod arrival;
mod auction;
mod book;
mod checkpoint;
mod cross;
mod day;
mod post;
mod pricing;
mod resting;
mod seats;
mod settle;
mod sweep;
mod view;
mod wheel;

pub use checkpoint::{BadCheckpoint, Checkpoint};

use crate::market::{
    Cancel, Command, Event, Listing, OrderId, Qty, Reject, SeatId, Session, Status, SymbolId, Terms,
};
use book::{Book, OrderSlot, VenueQuote};
use day::Day;
use post::{Hall, Post};
use seats::Seats;

/// A matching engine for any number of symbols. It starts in the core session, with no clock.
pub struct Engine {
    books: Vec<Option<Box<Book>>>,
    seats: Seats,
    hall: Hall,
    next_id: OrderId,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine {
            books: Vec::new(),
            seats: Seats::default(),
            hall: Hall::default(),
            next_id: OrderId::FIRST,
        }
    }
}

impl Engine {
    /// Carries out a command and appends what happened. A rejected command changes nothing.
    #[inline]
    pub fn apply(&mut self, command: &Command, events: &mut Vec<Event>) {
        // The two commonest are tested for first, which is quicker than a jump among them all.
        let done = match *command {
            Command::Order { id, seat, symbol, ref terms } => {
                self.enter(id, seat, symbol, terms, events)
            }
            Command::Cancel { id, seat } => self.cancel(id, seat, events),
            _ => self.dispatch(command, events),
        };
        if let Err(reason) = done {
            events.push(Event::Rejected { id: command.order_id(), reason });
        }
    }

    #[inline(never)]
    fn enter(
        &mut self,
        id: OrderId,
        seat: SeatId,
        symbol: SymbolId,
        terms: &Terms,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        self.with_new_id(id, symbol, events, |post, seats| {
            let (owner, trader) = seats.acting(seat, &post.book.listing)?;
            post.enter(id, owner, trader, terms)
        })
    }

    #[inline(never)]
    fn cancel(&mut self, id: OrderId, seat: SeatId, events: &mut Vec<Event>) -> Result<(), Reject> {
        match self.own_order(id, seat) {
            Some((symbol, order)) => self.at_post(symbol, events, |post, _| post.withdraw(order)),
            None => self.with_cross(id, seat, Reject::NoSuchOrder, events, |post, cross| {
                post.cancel_cross(cross, Cancel::Requested);
                Ok(())
            }),
        }
    }

    fn dispatch(&mut self, command: &Command, events: &mut Vec<Event>) -> Result<(), Reject> {
        match *command {
            Command::Order { id, seat, symbol, ref terms } => {
                self.enter(id, seat, symbol, terms, events)?
            }
            Command::Cancel { id, seat } => self.cancel(id, seat, events)?,
            Command::Rules(editions) => self.hall.editions = editions,
            Command::Seat(ref seat) => self.seats.define(*seat.clone()),
            Command::List(ref listing) => self.list(**listing, events)?,
            Command::Assign { symbol, dmm } => {
                self.post(symbol, events).ok_or(Reject::NoSuchSymbol)?.book.listing.dmm = Some(dmm)
            }
            Command::Session(session) => self.change_session(session, false, events),
            Command::Time(time) => self.advance(time, events),
            Command::NextDay => self.next_day(events),

            Command::Away { symbol, venue, quote, manual } => {
                self.at_post(symbol, events, |post, _| {
                    post.book.away.replace(VenueQuote { venue, quote, manual });
                    Ok(())
                })?
            }
            Command::LastSale { symbol, price } => self.at_post(symbol, events, |post, _| {
                price.is_valid().then(|| post.record_last_sale(price)).ok_or(Reject::Tick)
            })?,
            Command::Bands { symbol, bands } => {
                self.at_post(symbol, events, |post, _| post.give_bands(bands))?
            }
            Command::ShortSalePeriod { symbol, on } => {
                self.at_post(symbol, events, |post, _| {
                    post.set_short_sale_period(on);
                    Ok(())
                })?
            }
            Command::Halt { symbol } => {
                self.at_post(symbol, events, |post, _| post.halt(Status::Halted))?
            }
            Command::Resume { symbol } => {
                self.at_post(symbol, events, |post, _| post.resume_notice())?
            }

            Command::Replace { id, seat, qty, price } => match self.own_order(id, seat) {
                Some((symbol, order)) => self.at_post(symbol, events, |post, seats| {
                    post.replace(order, seats.acting(seat, &post.book.listing)?.1, qty, price)
                })?,
                None => self.with_cross(id, seat, Reject::NoSuchOrder, events, |_, _| {
                    Err(Reject::CrossFixed)
                })?,
            },
            Command::Open { seat, symbol, price } => {
                self.at_post(symbol, events, |post, _| post.open(seat, price))?
            }
            Command::Close { seat, symbol, price } => {
                self.at_post(symbol, events, |post, _| post.close(seat, price))?
            }
            Command::Cross { id, seat, symbol, qty, price } => {
                self.with_new_id(id, symbol, events, |post, seats| {
                    post.propose_cross(
                        id,
                        seat,
                        seats.acting(seat, &post.book.listing)?.1,
                        qty,
                        price,
                    )
                })?
            }
            Command::Print { id, seat } => {
                self.with_cross(id, seat, Reject::NoSuchCross, events, |post, cross| {
                    post.print_cross(cross)
                })?
            }
        }
        Ok(())
    }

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
        let day = Day::new(
            if trading { Status::Open } else { Status::Unopened },
            listing.prior_close,
            schedule.clock,
        );
        self.shelve(Book::new(listing, day));
        self.at_post(listing.id, events, |_, _| Ok(()))
    }

    fn shelve(&mut self, book: Book) {
        let at = book.listing.id.index();
        self.books.resize_with(self.books.len().max(at + 1), || None);
        self.books[at] = Some(Box::new(book));
    }

    fn book(&self, symbol: SymbolId) -> Option<&Book> {
        self.books.get(symbol.index())?.as_deref()
    }

    fn post<'a>(&'a mut self, symbol: SymbolId, events: &'a mut Vec<Event>) -> Option<Post<'a>> {
        Some(Post {
            book: self.books.get_mut(symbol.index())?.as_mut()?,
            hall: &mut self.hall,
            events,
        })
    }

    /// Does something in one symbol, and settles its book unless that was rejected.
    #[inline]
    fn at_post(
        &mut self,
        symbol: SymbolId,
        events: &mut Vec<Event>,
        act: impl FnOnce(&mut Post, &Seats) -> Result<(), Reject>,
    ) -> Result<(), Reject> {
        let book = self
            .books
            .get_mut(symbol.index())
            .and_then(Option::as_mut)
            .ok_or(Reject::NoSuchSymbol)?;
        let mut post = Post { book, hall: &mut self.hall, events };
        act(&mut post, &self.seats)?;
        post.conclude();
        Ok(())
    }

    fn at_every_post(&mut self, events: &mut Vec<Event>, act: impl Fn(&mut Post)) {
        for book in self.books.iter_mut().flatten() {
            act(&mut Post { book, hall: &mut self.hall, events });
        }
    }

    /// A rejected order does not use up its id.
    #[inline]
    fn with_new_id(
        &mut self,
        id: OrderId,
        symbol: SymbolId,
        events: &mut Vec<Event>,
        act: impl FnOnce(&mut Post, &Seats) -> Result<(), Reject>,
    ) -> Result<(), Reject> {
        if id < self.next_id || id == id.next() {
            return Err(Reject::IdUsed);
        }
        self.at_post(symbol, events, act)?;
        self.next_id = id.next();
        Ok(())
    }

    /// Another seat's order is as good as none, so that ids cannot be probed.
    #[inline]
    fn own_order(&self, id: OrderId, seat: SeatId) -> Option<(SymbolId, OrderSlot)> {
        let slot = self.hall.store.find(id)?;
        let order = &self.hall.store[slot];
        (order.owner.seat == seat).then_some((order.symbol, slot))
    }

    #[cold]
    fn with_cross(
        &mut self,
        id: OrderId,
        seat: SeatId,
        unknown: Reject,
        events: &mut Vec<Event>,
        act: impl FnOnce(&mut Post, usize) -> Result<(), Reject>,
    ) -> Result<(), Reject> {
        let symbol = *self.hall.store.crosses.get(&id).ok_or(unknown)?;
        self.at_post(symbol, events, |post, _| act(post, post.find_cross(id, seat).ok_or(unknown)?))
    }
}
