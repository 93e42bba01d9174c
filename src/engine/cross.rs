//! The Floor cross: a broker's own buyer and seller, printed during an alert (Rule 76.10).

use std::time::Duration;

use super::book::{Book, Rank};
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
    /// At or inside the PBBO and the Price Bands, and better than every order displayed here.
    fn leaves_room_at(&self, price: Price) -> bool {
        self.day.status == Status::Open
            && Side::BOTH.into_iter().all(|side| {
                let rank = Rank::of(price, side);
                rank >= self.away.protected[side]
                    && rank > self.ladders[side].best_shown()
                    && rank <= self.band(side)
            })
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
        self.book.crosses.push(CrossView { id, seat, qty, price, alerted: false, until: None });
        self.hall.store.crosses.insert(id, self.symbol());
        self.events.push(Event::CrossAccepted { symbol: self.symbol(), id, seat, qty, price });
        Ok(())
    }

    pub fn print_cross(&mut self, at: usize) -> Result<(), Reject> {
        if !self.book.crosses[at].alerted || self.book.day.status != Status::Open {
            return Err(Reject::CrossPending);
        }
        let cross = self.remove_cross(at);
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
    pub fn cancel_cross(&mut self, at: usize, reason: Cancel) {
        let cross = self.remove_cross(at);
        self.report_cancel(party(&cross, Direction::Buy), cross.qty, reason);
    }

    pub fn cancel_crosses(&mut self, reason: Cancel) {
        while !self.book.crosses.is_empty() {
            self.cancel_cross(0, reason);
        }
    }

    fn remove_cross(&mut self, at: usize) -> CrossView {
        let cross = self.book.crosses.remove(at);
        self.hall.store.crosses.remove(&cross.id);
        cross
    }

    pub fn alert_crosses(&mut self) {
        let until = self.hall.schedule.clock.map(|now| now + ALERT);
        for at in 0..self.book.crosses.len() {
            let CrossView { id, seat, price, alerted, .. } = self.book.crosses[at];
            if !alerted && self.book.leaves_room_at(price) {
                (self.book.crosses[at].alerted, self.book.crosses[at].until) = (true, until);
                self.events.push(Event::CrossAlert { symbol: self.symbol(), id, seat, until });
                until.into_iter().for_each(|until| self.wake_at(until));
            }
        }
    }

    /// A lapsed cross is alerted again by the next command in its symbol that leaves room for it.
    pub fn lapse_crosses(&mut self, now: Time) {
        let symbol = self.symbol();
        for cross in &mut self.book.crosses {
            // An alert from before the clock was started runs from now.
            if cross.alerted && cross.until.is_none() {
                self.hall.schedule.wake_at(*cross.until.insert(now + ALERT), symbol);
            }
            if cross.until.take_if(|until| *until <= now).is_some() {
                cross.alerted = false;
                self.events.push(Event::CrossLapsed { symbol, id: cross.id, seat: cross.seat });
            }
        }
    }
}
