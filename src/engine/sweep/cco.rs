//! Capital Commitment Orders: when one is eligible, and step I (Rule 7.31(d)(5)).

use super::Sweep;
use crate::engine::book::{
    Book, BookOrder, LevelSlot, OrderSlot, OrderStore, Part, PartSlot, Quotes, Rank,
};
use crate::market::{CcoMiss, Direction, Event, Qty, Remark, Side, Status, Step, Words};

/// How many CCOs at one price are told that an order was filled before it reached them. Telling
/// them all would make every order that trades there as slow as the queue is long.
const MOST_UNREACHED: usize = 20;

/// A CCO that a sweep has passed over, why, and the shares that the sweep then had left.
#[derive(Clone, Copy)]
pub struct SkippedCco {
    part: PartSlot,
    reason: CcoMiss,
    wanted: Qty,
}

impl Book {
    /// Why a CCO cannot trade (Rule 7.31(d)(5)(B)), with the sweeping order left aside.
    pub fn ineligibility(
        &self,
        store: &OrderStore,
        cco: &BookOrder,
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

    /// Whether an order on `side`, other than `sweeping`, works at `worst` or better. The reason is
    /// `UnseenOrder` if the DMM can see none of them, so that a floor knows not to reveal it.
    fn order_in_the_way(
        &self,
        store: &OrderStore,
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

impl Sweep<'_> {
    /// Rule 7.31(d)(5)(C): by time, one at a time, never added together.
    ///
    /// After each trade the remainder may fit a CCO that was too small. With CCOs of 300 and then 400
    /// partial, an order for 600 passes the first, takes 400 from the second, and returns for 200.
    pub(super) fn meet_ccos(&mut self, level: LevelSlot) {
        let mut skipped = std::mem::take(&mut self.scratch.ccos);
        let lanes = self.editor.book.ladders[self.contra()][level].wheel(Step::Cco);
        let mut next = lanes.first().map(|lane| lane.front);
        let mut largest_too_small = Qty::ZERO;
        while let Some(part) = next.filter(|_| self.goes_on()) {
            next = self.editor.store.neighbours(part).behind;
            if !largest_too_small.is_zero() && self.cco_miss(part).is_none() && !self.is_twin(part)
            {
                self.remark(self.editor.store[part].order, Remark::CcoWentAhead);
            }
            if let Some(miss) = self.offer_to_cco(part) {
                if miss.reason == CcoMiss::TooSmall {
                    largest_too_small = largest_too_small.max(self.editor.store[part].qty);
                }
                skipped.push(miss);
            } else if self.left <= largest_too_small {
                largest_too_small = Qty::ZERO;
                skipped.retain_mut(|miss| {
                    !self.goes_on()
                        || self.offer_to_cco(miss.part).map(|again| *miss = again).is_some()
                });
            }
        }
        if self.left.is_zero() {
            let unreached = next.into_iter().flat_map(|first| self.editor.store.queue_from(first));
            let miss = |part| SkippedCco { part, reason: CcoMiss::NothingLeft, wanted: Qty::ZERO };
            skipped.extend(unreached.take(MOST_UNREACHED).map(miss));
        }
        let (symbol, by) = (self.editor.symbol(), self.editor.store[self.order].id);
        for SkippedCco { part, reason, wanted } in skipped.drain(..).filter(|_| !self.dry_run) {
            let order = self.editor.store.order_of(part);
            let (cco, price) = (order.party(), order.limit.price());
            self.editor.events.push(Event::PassedOver { symbol, cco, price, by, wanted, reason });
        }
        self.scratch.ccos = skipped;
    }

    /// Has the sweep meet a CCO, or says why it may not.
    fn offer_to_cco(&mut self, part: PartSlot) -> Option<SkippedCco> {
        let miss = self.cco_miss(part);
        if miss.is_none() {
            self.meet(part, Step::Cco);
        }
        miss.map(|reason| SkippedCco { part, reason, wanted: self.left })
    }

    fn cco_miss(&self, part: PartSlot) -> Option<CcoMiss> {
        let store = &self.editor.store;
        let cco = store.order_of(part);
        let by_size = if store[self.order].mts() > Some(cco.open) {
            Some(CcoMiss::BelowMinimum)
        } else {
            (cco.open < self.left && !cco.words.contains(Words::PARTIAL))
                .then_some(CcoMiss::TooSmall)
        };
        // Where two reasons hold, give the one that the DMM may be told.
        match self.editor.book.ineligibility(store, cco, &self.quotes, Some(self.order)) {
            Some(CcoMiss::UnseenOrder) => by_size.or(Some(CcoMiss::UnseenOrder)),
            ineligible => ineligible.or(by_size),
        }
    }
}
