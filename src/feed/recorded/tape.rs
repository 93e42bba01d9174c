//! Plays quotes and prints: decides which side each of NYSE's prints met, and when it may meet the book.

use std::collections::VecDeque;
use std::time::Duration;

use super::actor::SymbolActor;
use super::prints;
use super::quoting::Quoting;
use super::tick::TickKind;
use crate::market::{Command, Price, Qty, Side, Time};

/// How long a print that went through a standing quote waits for that quote to give way.
const QUOTE_LAG: Duration = Duration::from_secs(1);
/// How many may wait at once.
const MOST_WAITING: usize = 1_000;

/// A print at 29.97 under a bid of 29.99 is either part of a sweep whose quotes have yet to be
/// published, or a trade from some other time. Only the next quotes can tell which.
#[derive(Clone, Copy)]
struct WaitingPrint {
    resting: Side,
    price: Price,
    qty: Qty,
    until: Time,
}

#[derive(Default)]
pub struct Tape {
    pub quoting: Quoting,
    /// Oldest first.
    waiting: VecDeque<WaitingPrint>,
    /// The last print's price and resting side, for the tick test.
    last_print: Option<(Price, Side)>,
    /// The latest sale elsewhere among the rows that were skipped.
    skipped_sale: Option<Price>,
}

impl Tape {
    pub fn play(&mut self, actor: &mut SymbolActor, now: Time, kind: TickKind, size_unit: u64) {
        self.quoting.note_takes(actor);
        self.quoting.quotes.hear(kind, size_unit);
        self.quoting.publish(actor);
        match kind {
            TickKind::LastSale(price) => {
                actor.exchange.apply(Command::LastSale { symbol: actor.symbol, price });
            }
            TickKind::Print { price, qty, .. } => self.print(actor, now, price, qty),
            TickKind::IrregularPrint { price, qty } => actor.report_off_book(price, qty, false),
            _ => self.play_waiting(actor),
        }
    }

    /// Takes in a tick that is not to be played. [`Tape::publish`] then shows the result.
    pub fn skip(&mut self, kind: TickKind, size_unit: u64) {
        self.quoting.quotes.hear(kind, size_unit);
        match kind {
            TickKind::LastSale(price) => self.skipped_sale = Some(price),
            TickKind::Print { price, qty, .. } => {
                let resting = self.resting_side(price);
                if self.quoting.quotes.barrier(resting, price).is_none() {
                    self.quoting.quotes.use_up(resting, price, qty);
                }
            }
            _ => {}
        }
    }

    pub fn publish(&mut self, actor: &mut SymbolActor) {
        if let Some(price) = self.skipped_sale.take() {
            actor.exchange.apply(Command::LastSale { symbol: actor.symbol, price });
        }
        self.quoting.note_takes(actor);
        self.quoting.publish(actor);
    }

    fn print(&mut self, actor: &mut SymbolActor, now: Time, price: Price, qty: Qty) {
        let resting = self.resting_side(price);
        if let Some(barrier) = self.quoting.quotes.barrier(resting, price) {
            // Orders that better the standing quote would have been met first either way.
            let Some(qty) = prints::meet_book(actor, resting, barrier, qty) else { return };
            if self.waiting.len() >= MOST_WAITING {
                self.give_up_oldest(actor);
            }
            return self.waiting.push_back(WaitingPrint {
                resting,
                price,
                qty,
                until: now + QUOTE_LAG,
            });
        }
        // Trades stay in their order, so that the day's first and last do.
        self.give_up_waiting(actor);
        let taken = self.quoting.quotes.nyse[resting].taken_at(price);
        self.quoting.quotes.use_up(resting, price, qty);
        // A quote that the print will empty is marked as spent first, so that it is never missing.
        self.quoting.publish(actor);
        prints::play(actor, resting, price, qty, taken);
    }

    /// Plays the waiting prints whose way is now clear.
    fn play_waiting(&mut self, actor: &mut SymbolActor) {
        while let Some(&WaitingPrint { resting, price, qty, .. }) = self.waiting.front()
            && self.quoting.quotes.barrier(resting, price).is_none()
        {
            self.waiting.pop_front();
            // The new quote is what was left after the print, so the Book gets it back.
            self.quoting.hold_nyse(actor, resting);
            if let Some(qty) = prints::meet_book(actor, resting, price, qty) {
                actor.report(price, qty, true);
            }
            self.publish(actor);
        }
    }

    /// When the oldest waiting print is to be given up.
    pub fn waits_until(&self) -> Option<Time> {
        self.waiting.front().map(|print| print.until)
    }

    pub fn give_up_oldest(&mut self, actor: &mut SymbolActor) {
        if let Some(WaitingPrint { price, qty, .. }) = self.waiting.pop_front() {
            actor.report_off_book(price, qty, true);
        }
    }

    pub fn give_up_waiting(&mut self, actor: &mut SymbolActor) {
        while !self.waiting.is_empty() {
            self.give_up_oldest(actor);
        }
    }

    /// The tape does not say which side was resting. A print at or through NYSE's quote met that
    /// side; another met the nearer side of the national quote, and failing that a rise met an offer.
    fn resting_side(&mut self, price: Price) -> Side {
        let quotes = &self.quoting.quotes;
        let reached =
            |&side: &Side| quotes.nyse[side].price().is_some_and(|nyse| side.reaches(nyse, price));
        let resting = Side::BOTH.into_iter().find(reached).unwrap_or_else(|| {
            let national = quotes.national(Side::Buy).zip(quotes.national(Side::Sell));
            let marks = [
                national.map(|(bid, offer)| bid.midpoint(offer)),
                self.last_print.map(|(last, _)| last),
            ];
            match marks.into_iter().flatten().find(|&other| other != price) {
                Some(other) if price > other => Side::Sell,
                Some(_) => Side::Buy,
                None => self.last_print.map_or(Side::Sell, |(_, side)| side),
            }
        });
        self.last_print = Some((price, resting));
        resting
    }
}
