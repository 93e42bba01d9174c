//! Capital Commitment Orders: when one is eligible, and step I (Rule 7.31(d)(5)).

use super::Sweep;
use crate::engine::book::{
    Book, LevelSlot, Order, OrderSlot, Part, PartSlot, Prices, Quotes, Rank, Store,
};
use crate::engine::post::Post;
use crate::market::{CcoMiss, Direction, Event, Pricing, Qty, Side, Status, Step, Words};

/// How many CCOs at one price are told that an order was filled before it reached them. Telling
/// them all would make every order that trades there as slow as the queue is long.
const MOST_UNREACHED: usize = 20;

/// A CCO that a sweep has passed over, why, and the shares that the sweep then had left.
#[derive(Clone, Copy)]
pub struct Skipped {
    part: PartSlot,
    reason: CcoMiss,
    wanted: Qty,
}

impl Book {
    /// Why a CCO cannot trade (Rule 7.31(d)(5)(B)), with the sweeping order left aside.
    pub fn ineligibility(
        &self,
        store: &Store,
        cco: &Order,
        quotes: &Quotes,
        sweeping: Option<OrderSlot>,
    ) -> Option<CcoMiss> {
        let (side, contra) = (cco.side(), cco.side().contra());
        let reaches = |rank: Rank| cco.limit >= rank.across();
        let band = Rank::or_any(self.day.bands.map(|bands| bands.limiting(side)), side);
        let short_at_bid = cco.direction == Direction::Short
            && cco.limit > self.permitted_over(quotes.nbbo[Side::Buy]);
        Some(if self.day.status != Status::Open {
            CcoMiss::NotTrading
        } else if quotes.nbbo.is_locked_or_crossed() {
            // A locked PBBO is a locked or crossed NBBO too.
            CcoMiss::LockedMarket
        } else if short_at_bid {
            CcoMiss::ShortAtBid
        } else if reaches(quotes.pbbo[contra]) {
            CcoMiss::AtProtectedQuote
        } else if reaches(quotes.nbbo[contra]) {
            CcoMiss::AtNationalQuote
        } else if cco.limit >= band {
            CcoMiss::AtPriceBand
        } else {
            return self.order_in_the_way(store, contra, cco.limit.across(), sweeping);
        })
    }

    /// Whether an order on `side`, other than `sweeping`, works at `worst` or better. It is told apart
    /// if the DMM can see none of them, so that a floor need not give another seat's order away.
    fn order_in_the_way(
        &self,
        store: &Store,
        side: Side,
        worst: Rank,
        sweeping: Option<OrderSlot>,
    ) -> Option<CcoMiss> {
        let ladder = &self.ladders[side];
        ladder.parts(store, worst).find(|&part| Some(store[part].order) != sweeping)?;
        let own =
            || sweeping.into_iter().flat_map(|order| store.parts_of(order)).map(|it| &store[it]);
        let displayed =
            (ladder.displayed_levels().take_while(|level| level.rank >= worst)).any(|level| {
                level.shown
                    > own().filter(|part| part.display == level.rank).map(|part| part.qty).sum()
            });
        let is_dmms = |part: &&Part| part.by_dmm && !part.is_displayed_where_it_works();
        let dmms = (ladder.dmm_undisplayed_levels().take_while(|level| level.rank >= worst)).any(
            |level| {
                level.dmm_unseen_parts
                    > own().filter(is_dmms).filter(|it| it.working == level.rank).count()
            },
        );
        Some(if displayed || dmms { CcoMiss::ContraOrder } else { CcoMiss::UnseenOrder })
    }
}

impl Post<'_> {
    /// Rule 7.31(d)(5)(A): a CCO does not sweep, but an eligible one can trigger discretion as it arrives.
    pub fn commit_capital(&mut self, slot: OrderSlot) {
        self.rest_at(slot, Prices::undisplayed((self.hall.store[slot].limit, Pricing::Limit)));
        let cco = &self.hall.store[slot];
        if self.book.best_d_limit(cco.side().contra()) >= cco.limit.across()
            && self.book.ineligibility(&self.hall.store, cco, &self.book.quotes(), None).is_none()
            && let Some(part) = cco.first_part
        {
            self.offer_to_d_orders(part);
        }
    }

    /// Rule 7.31(d)(5)(C): by time, one at a time, never added together.
    ///
    /// After each trade the remainder may fit a CCO that was too small. With CCOs of 300 and then 400
    /// partial, an order for 600 passes the first, takes 400 from the second, and returns for 200.
    pub(super) fn meet_ccos(&mut self, sweep: &mut Sweep, quotes: &Quotes, level: LevelSlot) {
        let mut skipped = std::mem::take(&mut self.hall.workings.ccos);
        let lanes = self.book.ladders[sweep.contra()][level].wheel(Step::Cco);
        let mut next = lanes.first().map(|lane| lane.front);
        let mut largest_too_small = Qty::ZERO;
        while let Some(part) = next.filter(|_| sweep.goes_on()) {
            next = self.hall.store.neighbours(part).behind;
            if let Some(miss) = self.offer_to_cco(sweep, quotes, part) {
                if miss.reason == CcoMiss::TooSmall {
                    largest_too_small = largest_too_small.max(self.hall.store[part].qty);
                }
                skipped.push(miss);
            } else if sweep.left <= largest_too_small {
                largest_too_small = Qty::ZERO;
                skipped.retain_mut(|miss| {
                    !sweep.goes_on()
                        || self
                            .offer_to_cco(sweep, quotes, miss.part)
                            .map(|again| *miss = again)
                            .is_some()
                });
            }
        }
        if sweep.left.is_zero() {
            let unreached = next.into_iter().flat_map(|first| self.hall.store.queue_from(first));
            let miss = |part| Skipped { part, reason: CcoMiss::NothingLeft, wanted: Qty::ZERO };
            skipped.extend(unreached.take(MOST_UNREACHED).map(miss));
        }
        let (symbol, by) = (self.symbol(), self.hall.store[sweep.order].id);
        for Skipped { part, reason, wanted } in skipped.drain(..).filter(|_| !sweep.rehearsal) {
            let order = self.hall.store.order_of(part);
            let (cco, price) = (order.party(), order.limit.price());
            self.events.push(Event::PassedOver { symbol, cco, price, by, wanted, reason });
        }
        self.hall.workings.ccos = skipped;
    }

    /// Has the sweep meet a CCO, or says why it may not.
    fn offer_to_cco(
        &mut self,
        sweep: &mut Sweep,
        quotes: &Quotes,
        part: PartSlot,
    ) -> Option<Skipped> {
        let miss = self.cco_miss(sweep, quotes, part);
        if miss.is_none() {
            self.meet(sweep, part, Step::Cco);
        }
        miss.map(|reason| Skipped { part, reason, wanted: sweep.left })
    }

    fn cco_miss(&self, sweep: &Sweep, quotes: &Quotes, part: PartSlot) -> Option<CcoMiss> {
        let store = &self.hall.store;
        let cco = store.order_of(part);
        let by_size = if store[sweep.order].mts() > Some(cco.open) {
            Some(CcoMiss::BelowMinimum)
        } else {
            (cco.open < sweep.left && !cco.words.contains(Words::PARTIAL))
                .then_some(CcoMiss::TooSmall)
        };
        // Where two reasons hold, give the one that the DMM may be told.
        match self.book.ineligibility(store, cco, quotes, Some(sweep.order)) {
            Some(CcoMiss::UnseenOrder) => by_size.or(Some(CcoMiss::UnseenOrder)),
            ineligible => ineligible.or(by_size),
        }
    }
}
