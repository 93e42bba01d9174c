//! What a seat does with an order: enters it, replaces it or cancels it. Each leaves the book settled.

use super::book::{Order, OrderSlot, Owner, Prices, Rank};
use super::post::Post;
use super::pricing::Bounds;
use super::sweep::{Reach, Sweep};
use crate::market::entry::{self, Replacement};
use crate::market::{
    Cancel, Direction, Event, NewQty, OrderId, OrderType, Price, Pricing, Qty, Reject, SeatId,
    Session, Status, Terms, Words,
};

impl Post<'_> {
    #[inline(always)]
    pub fn enter(&mut self, id: OrderId, seat: SeatId, terms: &Terms) -> Result<(), Reject> {
        self.hall.check_id(id)?;
        let (owner, trader) = self.hall.seats.acting(seat, &self.book.listing)?;
        let kind = entry::check(terms, trader, self)?;
        self.hall.last_id = id;
        self.events.push(Event::Accepted { symbol: self.symbol(), id, seat, terms: *terms });
        self.admit(id, owner, kind, terms, Qty::ZERO);
        Ok(())
    }

    #[inline]
    pub fn withdraw(&mut self, order: OrderSlot) -> Result<(), Reject> {
        let kind = self.hall.store[order].kind;
        entry::may_cancel(kind, self)?;
        self.cancel(order, Cancel::Requested);
        // A small D Order can be all that kept an order with a minimum from the others' discretion.
        if kind.has_discretion() {
            self.conclude()
        } else {
            self.conclude_quietly()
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
        let order = &self.hall.store[slot];
        let (symbol, owner, terms, mut party) =
            (order.symbol, order.owner, order.terms(), order.party());
        let filled = order.filled;
        entry::may_cancel(order.kind, self)?;
        let new = match entry::replacement(&terms, party.left, filled, qty, price) {
            Replacement::Cancel => return self.withdraw(slot),
            Replacement::Reduce(left) => {
                let order = self.take_newest(slot, party.left - left);
                let price = terms.price;
                self.events.push(Event::Replaced { symbol, order, price, kept_place: true });
                self.cancel_if_below_minimum(slot);
                self.conclude();
                return Ok(());
            }
            Replacement::Reenter(new) => new,
        };
        let (_, trader) = self.hall.seats.acting(owner.seat, &self.book.listing)?;
        let kind = entry::check(&new, trader, self)?;
        self.book.dismiss(&mut self.hall.store, slot);
        party.left = new.qty;
        self.events.push(Event::Replaced {
            symbol,
            order: party,
            price: new.price,
            kept_place: false,
        });
        self.admit(party.id, owner, kind, &new, filled);
        Ok(())
    }

    #[inline(always)]
    fn admit(&mut self, id: OrderId, owner: Owner, kind: OrderType, terms: &Terms, filled: Qty) {
        let arrived = self.hall.store.stamp.advance();
        let mut order = Order::new(id, owner, self.symbol(), kind, terms, arrived);
        order.filled = filled;
        let passive = self.is_plainly_passive(&order);
        let slot = self.book.admit(&mut self.hall.store, order);
        if passive {
            self.rest_at_limit(slot);
            self.conclude_quietly();
        } else {
            self.arrive(slot);
            self.conclude();
        }
    }

    /// Whether it is a plain Limit Order with nothing to meet and nothing to hold it back. Most
    /// orders are, and [`Post::arrive`] would only take longer to rest them at their limit.
    #[inline(always)]
    fn is_plainly_passive(&self, order: &Order) -> bool {
        let (book, side) = (&*self.book, order.side());
        let contra = book.ladders[side.contra()].best().max(book.away.protected[side.contra()]);
        order.kind == OrderType::Limit
            && order.show().is_none()
            && book.day.status == Status::Open
            && order.limit < contra.max(book.best_d_limit(side.contra())).across()
            && order.limit
                <= book.band(side).min(book.permitted(order.direction == Direction::Short))
    }

    /// Why an order of this type cannot have a working price yet (Rule 7.34).
    #[inline]
    pub fn must_wait(&self, kind: OrderType) -> Option<Pricing> {
        let open = self.book.day.status == Status::Open;
        if kind.is_auction_only() {
            Some(Pricing::AwaitsAuction)
        } else if kind.is_pegged() || kind == OrderType::LastPeg {
            (!open || self.hall.schedule.session != Session::Core).then_some(Pricing::AwaitsCore)
        } else {
            (!open).then_some(Pricing::Queued)
        }
    }

    /// Sweeps with an order that has no parts, and rests or cancels what is left.
    pub fn arrive(&mut self, slot: OrderSlot) {
        let Order { kind, words, limit, .. } = self.hall.store[slot];
        if let Some(pricing) = self.must_wait(kind) {
            return self.rest_at(slot, Prices::waiting(pricing));
        }
        match kind {
            OrderType::Cco => return self.commit_capital(slot),
            OrderType::Rpi => {
                return self.rest_at(slot, Prices::undisplayed((limit, Pricing::Limit)));
            }
            OrderType::Market => self.collar(slot),
            _ => {}
        }

        let mut bounds = self.bounds_for(slot, false);
        let reach = self.reach_on_arrival(slot, &bounds);
        if self.may_meet(&reach) {
            let order = &self.hall.store[slot];
            self.sweep(Sweep::new(slot, order, None, order.open, reach));
            if self.hall.store[slot].open.is_zero() {
                return;
            }
            bounds = self.bounds_for(slot, false);
        }

        match kind {
            _ if words.intersects(Words::IOC | Words::RETAIL) => {
                // The reason is the same whether too little or nothing was in reach, or it would tell
                // of undisplayed orders.
                let order = &self.hall.store[slot];
                let unmet = order.mts().is_some() && order.open == order.entered();
                self.cancel(slot, if unmet { Cancel::MinimumNotMet } else { Cancel::Ioc })
            }
            OrderType::Market if !bounds.holds_back(&self.hall.store[slot]) => {
                self.cancel(slot, Cancel::MarketRemainder)
            }
            OrderType::D if self.book.pbbo().is_locked_or_crossed() => {
                self.cancel(slot, Cancel::DLocked)
            }
            _ => self.rest(slot, &bounds, reach.to),
        }
    }

    /// Rule 7.31(a)(1)(B): the last tick inside the collar becomes a Market Order's limit.
    pub fn collar(&mut self, order: OrderSlot) {
        let order = &mut self.hall.store[order];
        let side = order.side();
        let reference = self.book.day.last_sale.or(self.book.national(side.contra()).priced());
        if let Some(reference) = reference.filter(|_| order.limit == Rank::ANY) {
            order.limit = Rank::of(entry::guard(reference, side), side).tick_behind(side);
        }
    }

    #[inline]
    fn reach_on_arrival(&self, order: OrderSlot, bounds: &Bounds) -> Reach {
        let order = &self.hall.store[order];
        let (side, cap) = (order.side(), bounds.cap(order, Rank::NONE).0);
        let midpoint = || Rank::or_none(self.book.pbbo().touch().midpoint(), side);
        let to = match order.kind {
            OrderType::Market => return self.market_reach(order, cap),
            OrderType::Mpl => {
                Some(midpoint()).filter(|&midpoint| midpoint <= cap).unwrap_or(Rank::NONE)
            }
            OrderType::DMid => cap.min(midpoint()),
            OrderType::Peg | OrderType::DarkPeg => cap.min(self.book.peg(side)),
            _ => cap,
        };
        Reach {
            side,
            to,
            short_of_it: order.kind == OrderType::Alo,
            routes: order.is_routable(),
            through_away: order.words.contains(Words::ISO),
            triggers_discretion: order.kind != OrderType::Alo,
        }
    }

    /// Rule 7.31(a)(1): a Market Order does not trade through the NBBO, manual quotes included.
    pub fn market_reach(&self, order: &Order, cap: Rank) -> Reach {
        let side = order.side();
        Reach {
            routes: true,
            ..Reach::plain(side, cap.min(self.book.away.manual[side.contra()].across()))
        }
    }
}
