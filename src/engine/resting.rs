//! Puts shares on the book: on arrival, on a refill and when a part moves.

use super::book::{Book, CohortKey, Follows, OrderSlot, OrderStore, PartSlot, Prices, Rank};
use super::editor::BookEditor;
use super::pricing::{Bounds, PartContext};
use crate::market::{
    AllocationRule, Event, OrderType, Placing, Pricing, Qty, SetterEdition, Step, Words,
};

impl Book {
    /// What a part must follow from now on, given the prices that it has.
    #[inline]
    pub fn follows_for(store: &OrderStore, part: PartSlot) -> Option<Follows> {
        let (order, part) = (store.order_of(part), &store[part]);
        let follows = Follows::for_order(order, part.waits());
        let fixed = match follows {
            Follows::HeldPeg if part.pricing == Pricing::StandsGround => {
                return Some(Follows::StandingPeg);
            }
            Follows::Away | Follows::ContraDisplay => {
                part.display == order.limit || order.kind.has_fixed_price()
            }
            _ => false,
        };
        let dormant =
            matches!(part.pricing, Pricing::Queued | Pricing::AwaitsCore | Pricing::AwaitsAuction);
        (!fixed && !dormant).then_some(follows)
    }
}

impl BookEditor<'_> {
    #[inline]
    pub fn bounds_for(&mut self, order: OrderSlot, waiting: bool) -> Bounds {
        let order = &self.store[order];
        self.book.bounds(CohortKey::of(order, Follows::for_order(order, waiting)))
    }

    /// Rests an arriving order's open shares at prices that do not depend on the market.
    pub fn rest_at(&mut self, slot: OrderSlot, prices: Prices) {
        for (qty, shows) in self.split(slot) {
            self.add_part(slot, qty, shows, prices, Placing::Arrived);
        }
    }

    /// Rests an arriving order whole, displayed at its limit.
    #[inline(always)]
    pub fn rest_at_limit(&mut self, slot: OrderSlot) {
        let order = &self.store[slot];
        let prices = Prices::displayed((order.limit, Pricing::Limit));
        self.add_part(slot, order.open, true, prices, Placing::Arrived);
    }

    /// Rests what an arriving order has left after sweeping as far as `swept_to`.
    #[inline]
    pub fn rest(&mut self, slot: OrderSlot, bounds: &Bounds, swept_to: Rank) {
        for (qty, shows) in self.split(slot) {
            let Some(part) = self.place(slot, qty, shows, Placing::Arrived, bounds) else { return };
            // Say 50 at 10.01 and 50 at 10.04 make our offer 10.04, and the bid is 10.00. An MPL buy sweeps
            // to the midpoint, 10.02, and takes the first 50. That lifts the offer, so the buy rests at a
            // higher midpoint than it swept to, and must sweep again.
            if self.store[part].working > swept_to {
                self.unsettled.must_sweep(self.store, part);
            }
        }
    }

    /// The sizes of an order's first parts, and whether each is displayed.
    #[inline]
    fn split(&self, order: OrderSlot) -> impl Iterator<Item = (Qty, bool)> + use<> {
        let order = &self.store[order];
        let first = order.show().map_or(order.open, |show| show.min(order.open));
        [(first, order.kind.is_displayed()), (order.open - first, false)]
            .into_iter()
            .filter(|part| !part.0.is_zero())
    }

    /// Prices a new part and puts it on the book, unless its order has to be cancelled instead.
    #[inline]
    pub fn place(
        &mut self,
        slot: OrderSlot,
        qty: Qty,
        shows: bool,
        placing: Placing,
        bounds: &Bounds,
    ) -> Option<PartSlot> {
        let order = &self.store[slot];
        let (side, alo) = (order.side(), self.editions.alo);
        let context = PartContext {
            shows,
            shown_at: Rank::NONE,
            works_at: Rank::NONE,
            ignores_away: order.words.contains(Words::ISO),
            alo,
        };
        let prices =
            bounds.price(order, context).map_err(|reason| self.cancel(slot, reason)).ok()?;

        let part = self.add_part(slot, qty, shows, prices, placing);
        self.follow(part, bounds);
        // An ISO is an ordinary order from the moment that it rests.
        if context.ignores_away && self.store[part].follows.is_some() {
            self.book.reprice_from[side] = self.book.reprice_from[side].min(prices.working);
        }
        Some(part)
    }

    #[inline(always)]
    fn add_part(
        &mut self,
        slot: OrderSlot,
        qty: Qty,
        shows: bool,
        prices: Prices,
        placing: Placing,
    ) -> PartSlot {
        // Rule 7.36(h), tested against the quotes that the part finds.
        let side = self.store[slot].side();
        let sets = prices.display > self.book.bbo(side)
            && qty >= self.book.listing.lot
            && match self.editions.setter {
                SetterEdition::Full => prices.display > self.book.away.national(side),
                SetterEdition::Fifteen => prices.display >= self.book.away.national(side),
            };

        let part = self.book.add_part(self.store, slot, qty, shows, prices);
        self.report_priced(slot, qty, prices, placing);
        if sets {
            self.award_setter(part);
        }
        part
    }

    fn award_setter(&mut self, slot: PartSlot) {
        let (order, part) = (self.store.order_of(slot), &self.store[slot]);
        let level = &mut self.book.ladders[order.side()][part.level];
        let may_set = order.owner.allocation == AllocationRule::Parity;
        if may_set && part.step() == Step::Displayed && level.setter.is_none() {
            level.setter = Some(slot);
            self.events.push(Event::Setter {
                symbol: order.symbol,
                order: order.party(),
                price: part.working.price(),
            });
        }
    }

    /// Prices a resting part afresh, as if it were displayed at `shown_at`. Says whether anything changed.
    pub fn reprice(&mut self, slot: PartSlot, shown_at: Rank) -> bool {
        let part = &self.store[slot];
        let (order_slot, was, shows) = (part.order, (part.working, part.display), part.shows);
        let mut bounds = self.bounds_for(order_slot, was.0 == Rank::NONE);
        let order = &self.store[order_slot];
        // While one part of a pegged order stands its ground, the rest of it can do without a peg.
        let stands =
            |part: PartSlot| bounds.ground_stood(order, self.store[part].display).is_some();
        if order.kind.is_pegged() && self.store.parts_of(order_slot).any(stands) {
            bounds = bounds.or_peg(self.book.held_peg[order.side()]);
        }
        let released = order.kind == OrderType::Market && !bounds.holds_back(order);
        let context = PartContext {
            shows,
            shown_at,
            works_at: was.0,
            ignores_away: false,
            alo: self.editions.alo,
        };
        let prices = match bounds.price(order, context) {
            Ok(prices) => prices,
            Err(reason) => {
                self.cancel(order_slot, reason);
                return true;
            }
        };
        let moves = (prices.working, prices.display) != was;
        if moves {
            self.report_priced(order_slot, self.store[slot].qty, prices, Placing::Moved);
            self.book.move_part(self.store, slot, prices);
        }
        self.store[slot].pricing = prices.pricing;
        self.follow(slot, &bounds);
        if moves || released {
            self.unsettled.must_sweep(self.store, slot);
        }
        moves
    }

    /// Puts a part that has just been priced within `bounds` into the cohort of parts that move as it does.
    #[inline]
    fn follow(&mut self, part: PartSlot, bounds: &Bounds) {
        let follows = Book::follows_for(self.store, part);
        self.book.set_follows(self.store, part, follows);
        if let Some(follows) = follows {
            let key = CohortKey::of(self.store.order_of(part), follows);
            self.book.followers.cohort(key).observe(bounds.inputs(follows));
        }
    }

    #[inline(always)]
    fn report_priced(&mut self, slot: OrderSlot, qty: Qty, prices: Prices, placing: Placing) {
        let (working, display, order) =
            (prices.working.priced(), prices.display.priced(), &self.store[slot]);
        self.events.push(Event::Priced {
            symbol: order.symbol,
            order: order.party(),
            qty,
            working,
            display,
            placing,
            reason: prices.pricing.cited(order.kind, order.words, placing),
        });
    }
}
