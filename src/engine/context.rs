//! One command in one symbol: its checks, the steps that carry it out, and the settling after it.

use super::auction;
use super::book::{Book, BookOrder, OrderSlot, OrderStore, Owner};
use super::clock::Schedule;
use super::day::{Timers, halts};
use super::editor::{BookEditor, Source};
use super::seats::SeatTable;
use super::settle::{self, Unsettled};
use super::sweep::{Matcher, SweepScratch};
use crate::market::entry::{self, MarketState, Replacement};
use crate::market::{
    Cancel, ClosingBell, CrossView, Editions, Event, Excess, NewQty, OrderId, OrderType, Price,
    Qty, Reject, SeatId, Session, Side, Status, Terms, Time, Touch,
};

/// The state that belongs to no one symbol.
#[derive(Default)]
pub struct SharedState {
    pub editions: Editions,
    pub schedule: Schedule,
    pub seats: SeatTable,
    /// The highest id that has been accepted. A rejected order does not use up its own.
    pub last_id: OrderId,
    pub store: OrderStore,
    pub unsettled: Unsettled,
    pub scratch: SweepScratch,
}

impl SharedState {
    #[inline]
    fn check_id(&self, id: OrderId) -> Result<(), Reject> {
        if id > self.last_id { Ok(()) } else { Err(Reject::IdUsed) }
    }
}

pub struct SymbolContext<'a> {
    pub book: &'a mut Book,
    pub shared: &'a mut SharedState,
    pub events: &'a mut Vec<Event>,
}

impl SymbolContext<'_> {
    #[inline(always)]
    pub fn matcher(&mut self) -> Matcher<'_> {
        let SharedState { editions, schedule, store, unsettled, scratch, .. } = self.shared;
        let (book, events) = (&mut *self.book, &mut *self.events);
        Matcher {
            editor: BookEditor { book, store, unsettled, editions, schedule, events },
            scratch,
        }
    }

    #[inline(always)]
    pub fn editor(&mut self) -> BookEditor<'_> {
        self.matcher().editor
    }

    #[inline(always)]
    pub fn timers(&mut self) -> Timers<'_> {
        Timers { book: self.book, schedule: &mut self.shared.schedule, events: self.events }
    }

    #[inline(always)]
    pub fn enter(&mut self, id: OrderId, seat: SeatId, terms: &Terms) -> Result<(), Reject> {
        self.shared.check_id(id)?;
        let (mut owner, trader) = self.shared.seats.acting(seat, &self.book.listing)?;
        owner.allocation = self.shared.editions.allocation;
        let kind = entry::check(terms, trader, self)?;
        self.shared.last_id = id;
        self.events.push(Event::Accepted { symbol: self.book.listing.id, id, seat, terms: *terms });
        self.admit(id, owner, kind, terms, Qty::ZERO);
        Ok(())
    }

    /// Enters an order for the closing auction at any time until that has run.
    pub fn enter_past_cutoff(
        &mut self,
        id: OrderId,
        seat: SeatId,
        terms: &Terms,
    ) -> Result<(), Reject> {
        self.shared.check_id(id)?;
        let (owner, _) = self.shared.seats.acting(seat, &self.book.listing)?;
        let kind = terms.order_type();
        terms.price.map_or(Ok(()), entry::on_tick)?;
        if self.book.day.status == Status::Closed {
            return Err(Reject::Closed);
        } else if !kind.is_auction_only() {
            return Err(Reject::Combination);
        } else if terms.qty.is_zero() || terms.qty > Qty::MAX_AUCTION_ORDER {
            return Err(Reject::AuctionSize);
        }
        self.shared.last_id = id;
        self.events.push(Event::Accepted { symbol: self.book.listing.id, id, seat, terms: *terms });
        self.admit(id, owner, kind, terms, Qty::ZERO);
        Ok(())
    }

    #[inline]
    pub fn cancel(&mut self, order: OrderSlot) -> Result<(), Reject> {
        let kind = self.shared.store[order].kind;
        entry::may_cancel(kind, self)?;
        self.editor().cancel(order, Cancel::Requested);
        // An order marked `each` trades with no D Order while one of them is below its minimum. If
        // that was this one, it can trade now.
        if kind.has_discretion() {
            self.finish_command()
        } else {
            self.finish_passive_command()
        }
        Ok(())
    }

    /// Rule 7.36(f)(3): fewer shares at the same price keep their place; anything else arrives anew.
    pub fn replace(
        &mut self,
        slot: OrderSlot,
        qty: Option<NewQty>,
        price: Option<Price>,
    ) -> Result<(), Reject> {
        let old = self.shared.store[slot];
        let (symbol, terms, mut order) = (old.symbol, old.terms(), old.party());
        entry::may_cancel(old.kind, self)?;
        match entry::replacement(&terms, old.open, old.filled, qty, price) {
            Replacement::Cancel => return self.cancel(slot),
            Replacement::Reduce(left) => {
                let (order, price) =
                    (self.editor().take(slot, Source::AnyPart, old.open - left), terms.price);
                self.events.push(Event::Replaced { symbol, order, price, kept_place: true });
                self.editor().cancel_if_below_minimum(slot);
                self.finish_command();
            }
            Replacement::Reenter(new) => {
                let (_, trader) = self.shared.seats.acting(old.owner.seat, &self.book.listing)?;
                let kind = entry::check(&new, trader, self)?;
                self.book.remove_order(&mut self.shared.store, slot);
                order.left = new.qty;
                self.events.push(Event::Replaced {
                    symbol,
                    order,
                    price: new.price,
                    kept_place: false,
                });
                self.admit(old.id, old.owner, kind, &new, old.filled);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn admit(&mut self, id: OrderId, owner: Owner, kind: OrderType, terms: &Terms, filled: Qty) {
        let arrived = self.shared.store.stamp.advance();
        let mut order = BookOrder::new(id, owner, self.book.listing.id, kind, terms, arrived);
        order.filled = filled;
        let passive = self.book.is_plainly_passive(&order);
        let slot = self.book.insert_order(&mut self.shared.store, order);
        if passive {
            self.editor().rest_at_limit(slot);
            self.finish_passive_command();
        } else {
            self.matcher().arrive(slot);
            self.finish_command();
        }
    }

    pub fn propose_cross(
        &mut self,
        id: OrderId,
        seat: SeatId,
        qty: Qty,
        price: Price,
    ) -> Result<(), Reject> {
        self.shared.check_id(id)?;
        let (_, trader) = self.shared.seats.acting(seat, &self.book.listing)?;
        entry::check_cross(qty, price, trader, self)?;
        self.shared.last_id = id;
        let symbol = self.book.listing.id;
        self.shared.store.crosses.insert(id, symbol);
        self.events.push(Event::CrossAccepted { symbol, id, seat, qty, price });
        self.timers().add_cross(CrossView { id, seat, qty, price, alerted: false, until: None });
        Ok(())
    }

    /// Acts on every deadline that has passed. An alarm whose cause has gone finds nothing to do.
    pub fn wake(&mut self) {
        let Some(now) = self.shared.schedule.clock else { return };
        if self.book.day.limit_state_has_run_out(now) {
            // Only an open symbol has a limit state, and an open symbol can be paused.
            let _ = halts::halt(&mut self.editor(), Status::Paused);
            self.timers().wake_at(now + Status::PAUSE);
        } else if self.book.listing.utp
            && self.book.day.pause_has_run_out(Some(now))
            && !self.shared.schedule.is_past_cutoff()
        {
            halts::end_utp_pause(&mut self.matcher());
        }
        self.review_bands();
        auction::fix_cutoff_imbalance(&mut self.editor());
        if self.timers().fire(now) {
            auction::publish_imbalance(&mut self.editor());
        }
    }

    /// Moves the Price Bands if they are due to move, and settles the book under them.
    #[cold]
    fn review_bands(&mut self) {
        loop {
            self.editor().day().review_bands();
            settle::settle(&mut self.matcher());
            if !self.timers().update_limit_state() {
                break;
            }
        }
    }

    #[inline(always)]
    fn start_timers(&mut self) {
        if self.timers().after_command() {
            self.review_bands();
            self.timers().after_command();
        }
    }

    /// What follows every command that was carried out.
    #[inline(always)]
    pub fn finish_command(&mut self) {
        settle::settle(&mut self.matcher());
        self.start_timers();
    }

    /// The same, but quicker, after a command that can affect other orders only by moving our own
    /// quote: an order rested without trading or was cancelled, or an away quote changed behind the best.
    #[inline(always)]
    pub fn finish_passive_command(&mut self) {
        if !self.book.followers.is_empty() && !self.book.own_quote_is_unchanged() {
            settle::settle(&mut self.matcher());
        }
        self.start_timers();
    }
}

impl MarketState for SymbolContext<'_> {
    fn is_utp(&self) -> bool {
        self.book.listing.utp
    }

    fn lot(&self) -> Qty {
        self.book.listing.lot
    }

    fn session(&self) -> Session {
        self.shared.schedule.session
    }

    fn status(&self) -> Status {
        self.book.day.status
    }

    fn clock(&self) -> Option<(Time, ClosingBell)> {
        self.shared.schedule.clock.map(|now| (now, self.shared.schedule.bell))
    }

    fn last_sale(&self) -> Option<Price> {
        self.book.day.last_sale
    }

    #[inline(always)]
    fn national_best(&self, side: Side) -> Option<Price> {
        self.book.national(side).priced()
    }

    fn peg(&self, side: Side) -> Option<Price> {
        self.book.peg(side).priced()
    }

    fn pbbo(&self) -> Touch {
        self.book.pbbo().touch()
    }

    fn cutoff_imbalance(&self) -> Option<Excess> {
        self.book.day.cutoff_imbalance.flatten()
    }
}
