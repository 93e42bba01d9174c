//! Hands each command to the code for its kind, in the context of its symbol.

use super::auction::{self, PriceChoice};
use super::book::{BookOrder, OrderSlot, VenueQuote};
use super::context::SymbolContext;
use super::day::halts;
use super::{Engine, crosses, recorded};
use crate::market::{
    Cancel, Command, CrossView, Event, OrderId, OrderType, Reject, SeatId, Status, SymbolId, Terms,
};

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
    ) -> Result<(), Reject> {
        self.context(symbol, events)?.enter(id, seat, terms)
    }

    #[inline(never)]
    fn cancel(&mut self, id: OrderId, seat: SeatId, events: &mut Vec<Event>) -> Result<(), Reject> {
        let Some((symbol, order)) = self.own_order(id, seat) else {
            return self.cancel_cross(id, seat, events);
        };
        self.context(symbol, events)?.cancel(order)
    }

    #[cold]
    fn cancel_cross(
        &mut self,
        id: OrderId,
        seat: SeatId,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let (symbol, cross) = self.own_cross(id, seat).ok_or(Reject::NoSuchOrder)?;
        let mut context = self.context(symbol, events)?;
        crosses::cancel(&mut context.editor(), cross, Cancel::Requested);
        context.finish_command();
        Ok(())
    }

    fn apply_any_other(
        &mut self,
        command: &Command,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        match *command {
            Command::Rules(editions) => self.shared.editions = editions,
            Command::Seat(ref seat) => self.shared.seats.define(*seat.clone()),
            Command::List(ref listing) => self.list(**listing, events)?,
            Command::Session(session) => self.change_session(session, false, events),
            Command::Bell(bell) => self.set_bell(bell, events),
            Command::Time(time) => self.advance(time, events),
            Command::NextDay => self.next_day(events),
            Command::Away { symbol, venue, quote, manual } => {
                let mut context = self.context(symbol, events)?;
                let best_moved = context.book.away.replace(VenueQuote { venue, quote, manual });
                if best_moved { context.finish_command() } else { context.finish_passive_command() }
            }
            Command::Revoke { id } => {
                let (symbol, order) = self.any_order(id).ok_or(Reject::NoSuchOrder)?;
                let mut context = self.context(symbol, events)?;
                context.editor().cancel(order, Cancel::Requested);
                context.finish_command();
            }
            Command::Replace { id, seat, qty, price } => {
                let unknown =
                    self.own_cross(id, seat).map_or(Reject::NoSuchOrder, |_| Reject::CrossFixed);
                let (symbol, order) = self.own_order(id, seat).ok_or(unknown)?;
                self.context(symbol, events)?.replace(order, qty, price)?;
            }
            Command::Print { id, seat } => {
                let (symbol, cross) = self.own_cross(id, seat).ok_or(Reject::NoSuchCross)?;
                let mut context = self.context(symbol, events)?;
                crosses::print(&mut context.editor(), cross)?;
                context.finish_command();
            }
            _ => {
                let symbol = command.symbol().ok_or(Reject::NoSuchSymbol)?;
                apply_in_symbol(self.context(symbol, events)?, command)?;
            }
        }
        Ok(())
    }

    /// Another seat's order is treated as if it did not exist, so that ids cannot be probed.
    #[inline]
    fn own_order(&self, id: OrderId, seat: SeatId) -> Option<(SymbolId, OrderSlot)> {
        self.any_order(id).filter(|&(_, order)| self.shared.store[order].owner.seat == seat)
    }

    #[inline]
    fn any_order(&self, id: OrderId) -> Option<(SymbolId, OrderSlot)> {
        self.shared.store.find(id).map(|order| (self.shared.store[order].symbol, order))
    }

    fn own_cross(&self, id: OrderId, seat: SeatId) -> Option<(SymbolId, CrossView)> {
        let symbol = *self.shared.store.crosses.get(&id)?;
        Some((symbol, self.cross(id).filter(|cross| cross.seat == seat)?))
    }
}

/// The commands that name a symbol, orders and away quotes aside.
fn apply_in_symbol(mut context: SymbolContext, command: &Command) -> Result<(), Reject> {
    match *command {
        Command::Assign { dmm, .. } => {
            context.book.listing.dmm = Some(dmm);
            let is_others =
                |order: &BookOrder| order.kind == OrderType::Cco && order.owner.seat != dmm;
            context.editor().cancel_where(|order| is_others(order).then_some(Cancel::Unassigned));
        }
        Command::LastSale { price, .. } if !price.is_valid() => return Err(Reject::Tick),
        Command::LastSale { price, .. } => context.editor().day().record_last_sale(price),
        Command::Bands { bands, .. } => halts::receive_bands(&mut context.matcher(), bands)?,
        Command::ShortSalePeriod { on, .. } => context.editor().day().set_short_sale_period(on),
        Command::Halt { .. } => halts::halt(&mut context.editor(), Status::Halted)?,
        Command::Resume { .. } => halts::receive_resume_notice(&mut context.matcher())?,
        Command::Open { seat, price, .. } => {
            auction::open(&mut context.editor(), seat, PriceChoice::Dmm(price))?
        }
        Command::Close { seat, price, .. } => {
            auction::close(&mut context.editor(), seat, PriceChoice::Dmm(price))?
        }
        Command::AutoAuction { terms, .. } => {
            let seat = context.book.listing.dmm.ok_or(Reject::NotTheDmm)?;
            let run = if terms.closing { auction::close } else { auction::open };
            run(&mut context.editor(), seat, PriceChoice::Automatic(terms))?
        }
        Command::Cross { id, seat, qty, price, .. } => {
            context.propose_cross(id, seat, qty, price)?
        }
        Command::Recorded { fact, .. } => return recorded::apply(context, fact),
        Command::Rules(_)
        | Command::Seat(_)
        | Command::List(_)
        | Command::Session(_)
        | Command::Bell(_)
        | Command::Time(_)
        | Command::NextDay
        | Command::Away { .. }
        | Command::Order { .. }
        | Command::Cancel { .. }
        | Command::Revoke { .. }
        | Command::Replace { .. }
        | Command::Print { .. } => {}
    }
    context.finish_command();
    Ok(())
}
