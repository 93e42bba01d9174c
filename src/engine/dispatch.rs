//! Hands each command to the post of its symbol, and settles the book afterwards.

use super::Engine;
use super::book::{OrderSlot, VenueQuote};
use super::post::Post;
use crate::market::{
    Cancel, Command, CrossView, Event, OrderId, Reject, SeatId, Status, SymbolId, Terms,
};

type Outcome = Result<(), Reject>;

impl Engine {
    /// Carries out a command and appends what happened. A rejected command changes nothing.
    #[inline]
    pub fn apply(&mut self, command: &Command, events: &mut Vec<Event>) {
        // The two commonest are tested for first, which is quicker than a jump among them all.
        let outcome = match *command {
            Command::Order { id, seat, symbol, ref terms } => {
                self.enter(id, seat, symbol, terms, events)
            }
            Command::Cancel { id, seat } => self.cancel(id, seat, events),
            _ => self.apply_any_other(command, events),
        };
        if let Err(reason) = outcome {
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
    ) -> Outcome {
        self.post(symbol, events)?.enter(id, seat, terms)
    }

    #[inline(never)]
    fn cancel(&mut self, id: OrderId, seat: SeatId, events: &mut Vec<Event>) -> Outcome {
        let Some((symbol, order)) = self.own_order(id, seat) else {
            return self.cancel_cross(id, seat, events);
        };
        self.post(symbol, events)?.withdraw(order)
    }

    #[cold]
    fn cancel_cross(&mut self, id: OrderId, seat: SeatId, events: &mut Vec<Event>) -> Outcome {
        let (symbol, cross) = self.own_cross(id, seat).ok_or(Reject::NoSuchOrder)?;
        self.post(symbol, events)?.settled(|post| {
            post.cancel_cross(cross, Cancel::Requested);
            Ok(())
        })
    }

    fn apply_any_other(&mut self, command: &Command, events: &mut Vec<Event>) -> Outcome {
        match *command {
            Command::Rules(editions) => self.hall.editions = editions,
            Command::Seat(ref seat) => self.hall.seats.define(*seat.clone()),
            Command::List(ref listing) => self.list(**listing, events)?,
            Command::Session(session) => self.change_session(session, false, events),
            Command::Time(time) => self.advance(time, events),
            Command::NextDay => self.next_day(events),
            Command::Away { symbol, venue, quote, manual } => {
                let mut post = self.post(symbol, events)?;
                let best_moved = post.book.away.replace(VenueQuote { venue, quote, manual });
                if best_moved { post.conclude() } else { post.conclude_quietly() }
            }
            Command::Revoke { id } => {
                let (symbol, order) = self.any_order(id).ok_or(Reject::NoSuchOrder)?;
                self.post(symbol, events)?.settled(|post| {
                    post.cancel(order, Cancel::Requested);
                    Ok(())
                })?;
            }
            Command::Replace { id, seat, qty, price } => {
                let unknown =
                    self.own_cross(id, seat).map_or(Reject::NoSuchOrder, |_| Reject::CrossFixed);
                let (symbol, order) = self.own_order(id, seat).ok_or(unknown)?;
                self.post(symbol, events)?.replace(order, qty, price)?;
            }
            Command::Print { id, seat } => {
                let (symbol, cross) = self.own_cross(id, seat).ok_or(Reject::NoSuchCross)?;
                self.post(symbol, events)?.settled(|post| post.print_cross(cross))?;
            }
            _ => {
                let symbol = command.symbol().ok_or(Reject::NoSuchSymbol)?;
                self.post(symbol, events)?.settled(|post| post.apply(command))?;
            }
        }
        Ok(())
    }

    /// Another seat's order is as good as none, so that ids cannot be probed.
    #[inline]
    fn own_order(&self, id: OrderId, seat: SeatId) -> Option<(SymbolId, OrderSlot)> {
        self.any_order(id).filter(|&(_, order)| self.hall.store[order].owner.seat == seat)
    }

    #[inline]
    fn any_order(&self, id: OrderId) -> Option<(SymbolId, OrderSlot)> {
        self.hall.store.find(id).map(|order| (self.hall.store[order].symbol, order))
    }

    fn own_cross(&self, id: OrderId, seat: SeatId) -> Option<(SymbolId, CrossView)> {
        let symbol = *self.hall.store.crosses.get(&id)?;
        Some((symbol, self.cross(id).filter(|cross| cross.seat == seat)?))
    }
}

impl Post<'_> {
    fn settled(mut self, act: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        act(&mut self)?;
        self.conclude();
        Ok(())
    }

    /// The commands that name this symbol, orders aside.
    fn apply(&mut self, command: &Command) -> Outcome {
        match *command {
            Command::Assign { dmm, .. } => self.book.listing.dmm = Some(dmm),

            Command::LastSale { price, .. } if !price.is_valid() => return Err(Reject::Tick),
            Command::LastSale { price, .. } => self.record_last_sale(price),
            Command::Bands { bands, .. } => self.give_bands(bands)?,
            Command::ShortSalePeriod { on, .. } => self.set_short_sale_period(on),
            Command::Halt { .. } => self.halt(Status::Halted)?,
            Command::Resume { .. } => self.resume_notice()?,
            Command::Open { seat, price, .. } => self.open(seat, price)?,
            Command::Close { seat, price, .. } => self.close(seat, price)?,
            Command::Cross { id, seat, qty, price, .. } => {
                self.propose_cross(id, seat, qty, price)?
            }
            Command::Rules(_)
            | Command::Seat(_)
            | Command::List(_)
            | Command::Session(_)
            | Command::Time(_)
            | Command::NextDay
            | Command::Away { .. }
            | Command::Order { .. }
            | Command::Cancel { .. }
            | Command::Revoke { .. }
            | Command::Replace { .. }
            | Command::Print { .. } => {}
        }
        Ok(())
    }
}
