//! A second, deliberately naive statement of the rules, to hold the engine against.
//!
//! It keeps one flat list of parts, works every quote out afresh, turns the wheel one round lot at
//! a time, and tries a sweep by copying the whole book. It has no clock and no Floor cross.

mod allocate;
mod auction;
mod book;
mod entry;
mod pricing;
mod session;
mod settle;
mod sweep;

use std::collections::BTreeMap;

use floorpost::internals::market::order_type::OrderType;
use floorpost::internals::market::{
    AllocationRule, Cancel, Command, Editions, NewQty, OrderId, Price, Qty, Reject, Seat, SeatId,
    Session, SymbolId, Terms,
};

use crate::outcome::Outcome;
use book::{Book, Order};

type Verdict = Result<(), Reject>;

pub struct Model {
    editions: Editions,
    session: Session,
    seats: BTreeMap<SeatId, Seat>,
    books: BTreeMap<SymbolId, Book>,
    last_id: OrderId,
}

impl Default for Model {
    fn default() -> Model {
        let (editions, seats, books) = Default::default();
        Model { editions, session: Session::Core, seats, books, last_id: OrderId::PRINCIPAL }
    }
}

impl Model {
    pub fn covers(command: &Command) -> bool {
        use Command::*;
        !matches!(command, Time(_) | Bell(_) | NextDay | Cross { .. } | Print { .. })
            && !matches!(command, List(listing) if listing.tier.is_some())
    }

    pub fn apply(&mut self, command: &Command) -> Outcome {
        let mut outcome = Outcome { rejected: self.obey(command).err(), ..Outcome::default() };
        for book in self.books.values_mut() {
            book.editions = self.editions;
            book.settle();
            book.report(&mut outcome);
        }
        outcome
    }

    fn book(&mut self, symbol: SymbolId) -> &mut Book {
        self.books.get_mut(&symbol).expect("the simulation names only listed symbols")
    }

    fn obey(&mut self, command: &Command) -> Verdict {
        match *command {
            Command::Rules(editions) => self.editions = editions,
            Command::Seat(ref seat) => drop(self.seats.insert(seat.id, Seat::clone(seat))),
            Command::List(ref listing) => {
                self.books.insert(listing.id, Book::new(**listing, self.session));
            }
            Command::Session(session) => {
                self.session = session;
                self.books.values_mut().for_each(|book| book.begin(session));
            }
            Command::Away { symbol, venue, quote, manual } => {
                self.book(symbol).away.insert(venue, (quote, manual));
            }
            Command::LastSale { symbol, price } => self.book(symbol).sale(price),
            Command::Bands { symbol, bands } => self.book(symbol).set_bands(bands)?,
            Command::ShortSalePeriod { symbol, on } => self.book(symbol).set_short_sale_period(on),
            Command::Halt { symbol } => self.book(symbol).halt()?,
            Command::Resume { symbol } => self.book(symbol).resume()?,
            Command::Order { id, .. } if id <= self.last_id => return Err(Reject::IdUsed),
            Command::Order { id, seat, symbol, terms } => {
                let by_time = self.editions.allocation == AllocationRule::Time;
                let order = Order::new(id, &self.seats[&seat], terms, by_time);
                self.book(symbol).admit(&order)?;
                self.last_id = id;
                self.book(symbol).enter(order);
            }
            Command::Cancel { id, seat } => self.own(id, seat)?.cancel(id, Cancel::Requested),
            Command::Revoke { id } => {
                let book = self.books.values_mut().find(|book| book.orders.contains_key(&id));
                book.ok_or(Reject::NoSuchOrder)?.cancel(id, Cancel::Requested);
            }
            Command::Replace { id, seat, qty, price } => self.replace(id, seat, qty, price)?,
            Command::Assign { symbol, dmm } => {
                let book = self.book(symbol);
                book.listing.dmm = Some(dmm);
                book.cancel_where(Cancel::Unassigned, |it| {
                    it.kind == OrderType::Cco && it.seat.id != dmm
                });
            }
            Command::Open { seat, symbol, price } => self.book(symbol).open(seat, price, None)?,
            Command::Close { seat, symbol, price } => self.book(symbol).close(seat, price, None)?,
            Command::AutoAuction { symbol, terms } => {
                let (book, run) =
                    (self.book(symbol), if terms.closing { Book::close } else { Book::open });
                run(book, book.listing.dmm.ok_or(Reject::NotTheDmm)?, None, Some(terms))?
            }
            _ => unreachable!("the model does not cover {command:?}"),
        }
        Ok(())
    }

    fn own(&mut self, id: OrderId, seat: SeatId) -> Result<&mut Book, Reject> {
        let holds = |book: &&mut Book| book.orders.get(&id).is_some_and(|it| it.seat.id == seat);
        self.books.values_mut().find(holds).ok_or(Reject::NoSuchOrder)
    }

    fn replace(
        &mut self,
        id: OrderId,
        seat: SeatId,
        qty: Option<NewQty>,
        to: Option<Price>,
    ) -> Verdict {
        let book = self.own(id, seat)?;
        let (old, open) = (book.orders[&id].clone(), book.open_shares(id));
        let filled = book.filled.get(&id).copied().unwrap_or(Qty::ZERO);
        let qty = match qty {
            Some(NewQty::Total(total)) if total <= filled => {
                book.cancel(id, Cancel::Requested);
                return Ok(());
            }
            Some(NewQty::Total(total)) => total - filled,
            Some(NewQty::Open(qty)) => qty,
            None => open,
        };
        let terms = Terms { qty, price: to.or(old.terms.price), ..old.terms };
        if terms.price == old.terms.price && terms.qty <= open && !terms.qty.is_zero() {
            book.shrink(id, open - terms.qty);
            book.cancel_if_below_minimum(id);
            return Ok(());
        }
        let new = Order::new(id, &old.seat, terms, old.by_time);
        book.admit(&new)?;
        book.remove(id);
        book.enter(new);
        Ok(())
    }
}
