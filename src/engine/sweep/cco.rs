//! Capital Commitment Orders: when one is eligible, and step I (Rule 7.31(d)(5)).

use super::Sweep;
use crate::engine::book::{
    Book, LevelSlot, Order, OrderSlot, PartSlot, Prices, Quotes, Rank, Store,
};
use crate::engine::post::Post;
use crate::market::{CcoMiss, Direction, Event, Pricing, Qty, Side, Status, Step, Words};

/// A CCO at the price being swept, and why it was last passed over.
pub struct Candidate {
    part: PartSlot,
    miss: Option<(CcoMiss, Qty)>,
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
            let mut in_the_way = (self.ladders[contra].parts(store, cco.limit.across()))
                .filter(|&part| Some(store[part].order) != sweeping)
                .peekable();
            in_the_way.peek()?;
            // Told apart so that a floor need not give away another seat's undisplayed order.
            let seen = |part: PartSlot| {
                reaches(store[part].display) || store.order_of(part).owner.seat == cco.owner.seat
            };
            if in_the_way.any(seen) { CcoMiss::ContraOrder } else { CcoMiss::UnseenOrder }
        })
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
    pub(super) fn meet_ccos(&mut self, sweep: &mut Sweep, quotes: &Quotes, level: LevelSlot) {
        let mut ccos = std::mem::take(&mut self.hall.workings.ccos);
        let lanes = self.book.ladders[sweep.contra()][level].wheel(Step::Cco).iter();
        ccos.extend(
            lanes
                .flat_map(|lane| self.hall.store.queue_from(lane.front))
                .map(|part| Candidate { part, miss: None }),
        );

        // After each trade the search starts again, since the remainder may now fit an earlier one.
        while sweep.goes_on() {
            let willing = ccos.iter_mut().position(|cco| {
                cco.miss = self.cco_miss(sweep, quotes, cco.part).map(|miss| (miss, sweep.left));
                cco.miss.is_none()
            });
            let Some(willing) = willing else { break };
            self.meet(sweep, ccos.remove(willing).part, Step::Cco);
        }

        let (symbol, by) = (self.symbol(), self.hall.store[sweep.order].id);
        for Candidate { part, miss } in ccos.drain(..).filter(|_| !sweep.rehearsal) {
            let filled = sweep.left.is_zero().then_some((CcoMiss::NothingLeft, Qty::ZERO));
            if let Some((reason, wanted)) = miss.or(filled) {
                let cco = self.hall.store.order_of(part);
                self.events.push(Event::PassedOver {
                    symbol,
                    cco: cco.party(),
                    price: cco.limit.price(),
                    by,
                    wanted,
                    reason,
                });
            }
        }
        self.hall.workings.ccos = ccos;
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
