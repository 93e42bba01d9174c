//! Halts and pauses, and how a UTP symbol comes out of one (Rules 7.18 and 7.36(b)(4)).

use std::cmp::Reverse;

use crate::engine::book::Rank;
use crate::engine::post::Post;
use crate::market::{Cancel, Direction, Reject, Session, Side, Status};

impl Post<'_> {
    /// Stops trading: `status` is `Halted` or `Paused`.
    pub fn halt(&mut self, status: Status) -> Result<(), Reject> {
        if matches!(self.book.day.status, Status::Closing | Status::Closed) {
            return Err(Reject::AlreadyClosed);
        }
        self.set_status(status);
        (self.book.day.resume_notice, self.book.day.band_since_halt) = (false, false);
        Side::BOTH.into_iter().for_each(|side| self.book.ladders[side].clear_setters());
        if self.book.listing.utp {
            self.forget_worked_out_bands();
            self.cancel_where(|order| (!order.kind.is_displayed()).then_some(Cancel::UtpHalt));
            self.cancel_crosses(Cancel::UtpHalt);
        } else {
            self.cancel_where(|order| {
                (!order.kind.properties().hours.queues).then_some(Cancel::Halt)
            });
            self.cancel_crosses(Cancel::Halt);
        }
        if let Some(now) = self.hall.schedule.clock.filter(|_| status == Status::Paused) {
            self.wake_at(now + Status::PAUSE);
        }
        Ok(())
    }

    pub fn pause_is_running(&self) -> bool {
        let ends = self.book.day.since.map(|since| since + Status::PAUSE);
        self.book.day.status == Status::Paused && self.hall.schedule.clock < ends
    }

    pub fn resume_notice(&mut self) -> Result<(), Reject> {
        if !(self.book.listing.utp && self.book.day.status.is_halted()) {
            return Err(Reject::NotHalted);
        }
        self.book.day.resume_notice = true;
        // Where the bands are worked out here, there is no first one to wait for.
        self.book.day.band_since_halt |= self.book.listing.tier.is_some();
        self.resume_if_ready();
        Ok(())
    }

    /// The listing market's part at the end of a pause in a UTP symbol.
    pub(super) fn end_utp_pause(&mut self) {
        (self.book.day.resume_notice, self.book.day.band_since_halt) = (true, true);
        self.resume_if_ready();
    }

    /// Rule 7.18(a): it takes both the notice and a first Price Band.
    pub(super) fn resume_if_ready(&mut self) {
        let day = &self.book.day;
        if !(day.status.is_halted() && day.resume_notice && day.band_since_halt) {
            return;
        }

        if matches!(self.hall.schedule.session, Session::Pre | Session::Closed) {
            return self.set_status(Status::Unopened);
        }
        Side::BOTH.into_iter().for_each(|side| self.clear_marketable(side));
        self.begin_utp_trading();
    }

    /// Rule 7.36(b)(4): nothing stands its ground across a halt, so that our first quote locks nobody.
    fn clear_marketable(&mut self, side: Side) {
        let store = &self.hall.store;
        let mut shown: Vec<_> = (self.book.ladders[side].parts(store, Rank::NONE))
            .filter(|&part| store[part].display != Rank::NONE)
            .map(|part| (Reverse(store[part].working), store[part].stamp, part))
            .collect();
        shown.sort_unstable();
        for (Reverse(working), stamp, part) in shown {
            let to = working.min(self.book.band(side));
            if !self.hall.store.is_current(part, stamp)
                || to < self.book.away.protected[side.contra()].across()
            {
                continue;
            }
            let order = self.hall.store.order_of(part);
            // Routing a short sale to the bid would break the price test.
            let restricted =
                order.direction == Direction::Short && self.book.day.in_short_sale_period();
            if order.is_routable() && !restricted {
                self.route_part(part, to);
            } else {
                self.cancel(self.hall.store[part].order, Cancel::MarketableAfterHalt);
            }
        }
    }
}
