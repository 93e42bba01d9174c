//! Sessions, halts and the resumption of a UTP symbol.

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{Bands, Cancel, Direction, Qty, Reject, Session, Status};

use super::Verdict;
use super::book::{Book, least};
use super::entry::unless;
use crate::model::book::best;

impl Book {
    pub fn begin(&mut self, session: Session) {
        if self.session == Session::Closed && session != Session::Closed {
            self.last = self.close.or(self.last);
            (self.listing.prior_close, self.own_last) = (self.last, None);
            self.status = Status::Unopened;
            self.short_sale_period &= std::mem::take(&mut self.fell_today);
        }
        self.session = session;
        match session {
            Session::Closed => {
                self.cancel_where(Cancel::Expired, |_| true);
                self.shut();
            }
            Session::Early | Session::Core
                if self.listing.utp && self.status == Status::Unopened =>
            {
                self.status = Status::Open;
                self.release_queue();
            }
            Session::Pre | Session::Early if !self.listing.utp && self.is_trading() => {
                self.status = Status::Unopened;
            }
            _ => {}
        }
    }

    pub fn shut(&mut self) {
        if self.status != Status::Closed {
            (self.status, self.close) = (Status::Closed, self.last);
        }
    }

    /// Queued orders are handled as arrivals, oldest first.
    fn release_queue(&mut self) {
        let queued = self.orders_where(|order| !order.kind.is_pegged() && order.kind != LastPeg);
        let queued = Vec::from_iter(queued.iter().map(|it| (it.id, self.open_shares(it.id))));
        queued.iter().for_each(|&(id, _)| self.remove(id));
        for (id, open) in queued {
            self.arrive(id, open);
            self.settle();
        }
    }

    pub fn halt(&mut self) -> Verdict {
        unless(self.status == Status::Closed, Reject::AlreadyClosed)?;
        (self.status, self.notice, self.new_bands) = (Status::Halted, false, false);
        self.parts.iter_mut().for_each(|part| part.setter = false);
        match self.listing.utp {
            true => self.cancel_where(Cancel::UtpHalt, |it| {
                matches!(it.kind, Hidden | DarkPeg | Mpl | Market)
            }),
            false => self.cancel_where(Cancel::Halt, |it| {
                matches!(it.kind, Hidden | DarkPeg | Mpl | LastPeg | Rpi | Cco)
            }),
        }
        Ok(())
    }

    pub fn resume(&mut self) -> Verdict {
        unless(!self.listing.utp || self.status != Status::Halted, Reject::NotHalted)?;
        self.notice = true;
        self.resume_if_ready();
        Ok(())
    }

    pub fn set_bands(&mut self, bands: Bands) -> Verdict {
        unless(bands.lower > bands.upper, Reject::BadBands)?;
        (self.bands, self.new_bands) = (Some(bands), true);
        self.resume_if_ready();
        Ok(())
    }

    fn resume_if_ready(&mut self) {
        if !(self.status == Status::Halted && self.notice && self.new_bands) {
            return;
        }
        for shown in self.in_turn(|part, _| part.display.is_some()) {
            let (order, side) = (self.orders[&shown.order].clone(), shown.side);
            let peg = order.peg.and(best(side, order.peg.into_iter().chain(shown.display)));
            let held = Some(self.part_cap(&order, &self.quotes(), None, shown.display));
            let held = least(side, [held, peg]);
            while let Some(part) = self.part(shown.born)
                && let Some((held, away)) = held.zip(self.away_price(side.contra(), false))
                && side.reaches(held, away)
            {
                match order.routes()
                    && !(self.short_sale_period && order.terms.side == Direction::Short)
                {
                    true => {
                        let filled: Qty = self.route(order.id, side, part.qty);
                        self.take(part.born, filled);
                    }
                    false => self.cancel(order.id, Cancel::MarketableAfterHalt),
                }
            }
        }
        self.status = Status::Open;
    }
}
