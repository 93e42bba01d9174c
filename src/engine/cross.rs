//! The Floor cross: a broker's own buyer and seller, printed during an alert (Rule 76.10).

use std::time::Duration;

use super::book::{Book, Printable};
use super::post::Post;
use crate::market::entry;
use crate::market::{
    Cancel, CrossView, Direction, Event, OrderId, Party, Price, Qty, Reject, SeatId, Side, Status,
    Step, Time, Trade,
};

const ALERT: Duration = Duration::from_secs(20);

fn party(cross: &CrossView, side: Direction) -> Party {
    Party { id: cross.id, seat: cross.seat, side, left: Qty::ZERO }
}

impl Book {
    /// The prices at or inside the PBBO and the Price Bands that better every order displayed here.
    pub fn printable(&self) -> Printable {
        let [lowest, highest] = Side::BOTH.map(|side| {
            let ours = self.ladders[side].best_shown().just_ahead();
            ours.max(self.away.protected[side]).max(self.band(side.contra()).across()).priced()
        });
        Some(lowest.unwrap_or(Price::MIN)..=highest.unwrap_or(Price::MAX))
            .filter(|prices| self.day.status == Status::Open && !prices.is_empty())
    }
}

impl Post<'_> {
    pub fn propose_cross(
        &mut self,
        id: OrderId,
        seat: SeatId,
        qty: Qty,
        price: Price,
    ) -> Result<(), Reject> {
        self.hall.check_id(id)?;
        let (_, trader) = self.hall.seats.acting(seat, &self.book.listing)?;
        entry::check_cross(qty, price, trader, self)?;
        self.hall.last_id = id;
        let cross = CrossView { id, seat, qty, price, alerted: false, until: None };
        self.book.crosses.insert(cross);
        self.hall.store.crosses.insert(id, self.symbol());
        self.events.push(Event::CrossAccepted { symbol: self.symbol(), id, seat, qty, price });
        self.book.crosses.printable = self.book.printable();
        if self.book.crosses.printable.as_ref().is_some_and(|prices| prices.contains(&price)) {
            self.alert(cross);
        }
        Ok(())
    }

    pub fn print_cross(&mut self, cross: CrossView) -> Result<(), Reject> {
        if !cross.alerted || self.book.day.status != Status::Open {
            return Err(Reject::CrossPending);
        }
        self.remove_cross(cross.id);
        let (buy, sell) = (party(&cross, Direction::Buy), party(&cross, Direction::Sell));
        self.events.push(Event::Trade(Trade {
            symbol: self.symbol(),
            qty: cross.qty,
            price: cross.price,
            buy,
            sell,
            taker: None,
            step: Step::Cross,
        }));
        if cross.qty >= self.book.listing.lot {
            self.record_last_sale(cross.price);
        }
        Ok(())
    }

    /// A cross is reported as one order, under its buy side.
    pub fn cancel_cross(&mut self, cross: CrossView, reason: Cancel) {
        self.remove_cross(cross.id);
        self.report_cancel(party(&cross, Direction::Buy), cross.qty, reason);
    }

    pub fn cancel_crosses(&mut self, reason: Cancel) {
        for cross in Vec::from_iter(self.book.crosses.iter()) {
            self.cancel_cross(cross, reason);
        }
    }

    fn remove_cross(&mut self, id: OrderId) {
        self.book.crosses.remove(id);
        self.hall.store.crosses.remove(&id);
    }

    /// Pending crosses are looked at only when the printable prices change. If any command could
    /// renew a lapsed alert, the broker would learn that an undisplayed order had just arrived.
    pub fn alert_crosses(&mut self) {
        let printable = self.book.printable();
        if printable != self.book.crosses.printable {
            let crosses = printable.as_ref().map(|prices| self.book.crosses.pending_at(prices));
            crosses.into_iter().flatten().for_each(|cross| self.alert(cross));
            self.book.crosses.printable = printable;
        }
    }

    fn alert(&mut self, cross: CrossView) {
        let until = self.start_alert_clock(cross);
        let CrossView { id, seat, .. } = cross;
        self.events.push(Event::CrossAlert { symbol: self.symbol(), id, seat, until });
    }

    fn start_alert_clock(&mut self, cross: CrossView) -> Option<Time> {
        let until = self.hall.schedule.clock.map(|now| now + ALERT);
        self.book.crosses.insert(CrossView { alerted: true, until, ..cross });
        until.inspect(|&until| self.wake_at(until))
    }

    pub fn lapse_crosses(&mut self, now: Time) {
        for cross in self.book.crosses.alerts_due(now) {
            // An alert from before the clock was started runs from now.
            if cross.until.is_none() {
                self.start_alert_clock(cross);
                continue;
            }
            self.book.crosses.insert(CrossView { alerted: false, until: None, ..cross });
            let CrossView { id, seat, .. } = cross;
            self.events.push(Event::CrossLapsed { symbol: self.symbol(), id, seat });
        }
    }
}
