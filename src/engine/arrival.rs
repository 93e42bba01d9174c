//! An arriving order: how far it sweeps, and what becomes of the shares that are left.

use super::book::{Book, BookOrder, OrderSlot, Prices, Rank};
use super::editor::Source;
use super::pricing::Bounds;
use super::sweep::{Matcher, Reach};
use crate::market::{
    Cancel, Direction, DiscretionRole, EarlySession, OrderType, Pricing, Session, Status,
    SweepLimit, Words, entry,
};

impl Matcher<'_> {
    /// Sweeps with an order that has no parts, and rests or cancels what is left.
    pub fn arrive(&mut self, slot: OrderSlot) {
        let editor = &mut self.editor;
        let kind = editor.store[slot].kind;
        if let Some(pricing) = editor.book.must_wait(kind, editor.schedule.session) {
            return editor.rest_at(slot, Prices::waiting(pricing));
        }
        match kind.properties().sweeps_to {
            SweepLimit::NoSweep => return self.rest_without_sweeping(slot),
            SweepLimit::Collar => editor.book.set_collar(&mut editor.store[slot]),
            _ => {}
        }
        let mut bounds = editor.bounds_for(slot, false);
        let mut reach = editor.book.reach_on_arrival(&editor.store[slot], &bounds);
        while self.editor.book.may_meet(&reach) {
            let band = self.editor.book.band(reach.side);
            self.sweep(slot, Source::Arriving, self.editor.store[slot].open, reach);
            if self.editor.store[slot].open.is_zero() {
                return;
            }
            bounds = self.editor.bounds_for(slot, false);
            // Its own trades may have moved the Price Band out. An ISO goes on now, since once it rests it could
            // not trade through the away quote, and might lock an order of ours that is behind that.
            if !reach.through_away || self.editor.book.band(reach.side) <= band {
                break;
            }
            reach = self.editor.book.reach_on_arrival(&self.editor.store[slot], &bounds);
        }
        match self.editor.book.why_it_cannot_rest(&self.editor.store[slot], &bounds) {
            Some(reason) => self.editor.cancel(slot, reason),
            None => self.editor.rest(slot, &bounds, reach.to),
        }
    }

    /// Rule 7.31(d)(5)(A): a CCO does not sweep, but an eligible one can trigger discretion as it arrives.
    fn rest_without_sweeping(&mut self, slot: OrderSlot) {
        let limit = self.editor.store[slot].limit;
        self.editor.rest_at(slot, Prices::undisplayed((limit, Pricing::Limit)));
        let (book, store) = (&*self.editor.book, &*self.editor.store);
        let order = &store[slot];
        if order.kind.properties().discretion == DiscretionRole::TriggersOnArrival
            && book.best_d_limit(order.side().contra()) >= limit.across()
            && book.ineligibility(store, order, &book.quotes(), None).is_none()
            && let Some(part) = order.first_part
        {
            self.offer_to_d_orders(part, true);
        }
    }
}

impl Book {
    /// Whether it is a plain Limit Order with nothing to meet and nothing to hold it back. Most
    /// orders are, and [`Matcher::arrive`] would only take longer to rest them at their limit.
    #[inline(always)]
    pub fn is_plainly_passive(&self, order: &BookOrder) -> bool {
        let side = order.side();
        let contra = self.ladders[side.contra()].best().max(self.away.protected[side.contra()]);
        order.kind == OrderType::Limit
            && order.show().is_none()
            && self.day.status == Status::Open
            && order.limit < contra.max(self.best_d_limit(side.contra())).across()
            && order.limit
                <= self.band(side).min(self.permitted(order.direction == Direction::Short))
    }

    /// Why an order of this type cannot have a working price yet (Rule 7.34).
    #[inline]
    pub fn must_wait(&self, kind: OrderType, session: Session) -> Option<Pricing> {
        let open = self.day.status == Status::Open;
        if kind.is_auction_only() {
            Some(Pricing::AwaitsAuction)
        } else if kind.is_pegged() || kind.properties().hours.early == EarlySession::Waits {
            (!open || session != Session::Core).then_some(Pricing::AwaitsCore)
        } else {
            (!open).then_some(Pricing::Queued)
        }
    }

    /// Rule 7.31(a)(1)(B): the last tick inside the collar becomes a Market Order's limit.
    pub fn set_collar(&self, order: &mut BookOrder) {
        let side = order.side();
        let reference = self.day.last_sale.or(self.national(side.contra()).priced());
        if let Some(reference) = reference.filter(|_| order.limit == Rank::ANY) {
            order.limit = Rank::of(entry::guard(reference, side), side).tick_behind(side);
        }
    }

    #[inline]
    fn reach_on_arrival(&self, order: &BookOrder, bounds: &Bounds) -> Reach {
        let (side, cap) = (order.side(), bounds.cap(order, Rank::NONE).0);
        let midpoint = || Rank::or_none(self.pbbo().touch().midpoint(), side);
        let properties = order.kind.properties();
        let to = match properties.sweeps_to {
            SweepLimit::Collar => return self.market_reach(order, cap),
            SweepLimit::NoSweep => Rank::NONE,
            SweepLimit::Cap | SweepLimit::ShortOfCap => cap,
            SweepLimit::Midpoint => {
                Some(midpoint()).filter(|&mid| mid <= cap).unwrap_or(Rank::NONE)
            }
            SweepLimit::CapOrMidpoint => cap.min(midpoint()),
            SweepLimit::CapOrPeg => cap.min(self.peg(side)),
        };
        Reach {
            short_of_it: properties.sweeps_to == SweepLimit::ShortOfCap,
            routes: order.is_routable(),
            through_away: order.words.contains(Words::ISO),
            triggers_discretion: properties.discretion != DiscretionRole::Ignores,
            ..Reach::plain(side, to)
        }
    }

    /// Rule 7.31(a)(1): a Market Order does not trade through the NBBO, manual quotes included.
    pub fn market_reach(&self, order: &BookOrder, cap: Rank) -> Reach {
        let side = order.side();
        let to = cap.min(self.away.manual[side.contra()].across());
        Reach { routes: true, ..Reach::plain(side, to) }
    }

    /// Why what an order has left after its sweep is cancelled, if it is.
    #[inline]
    fn why_it_cannot_rest(&self, order: &BookOrder, bounds: &Bounds) -> Option<Cancel> {
        if order.kind.is_immediate(order.words) {
            // The reason is the same whether too few shares were in reach or none. Otherwise it would
            // reveal undisplayed orders.
            let unmet = order.mts().is_some() && order.open == order.entered();
            return Some(if unmet { Cancel::MinimumNotMet } else { Cancel::Ioc });
        }
        match order.kind {
            OrderType::Market if !bounds.holds_back(order) => Some(Cancel::MarketRemainder),
            OrderType::D if self.pbbo().is_locked_or_crossed() => Some(Cancel::DLocked),
            _ => None,
        }
    }
}
