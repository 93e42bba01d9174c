//! The Floor cross: a broker's own buyer and seller, printed during an alert (Rule 76.10).

use std::time::Duration;

use super::book::{Book, Printable};
use super::day::Timers;
use super::editor::BookEditor;
use crate::market::{
    Cancel, CrossView, Direction, Event, Party, Price, Qty, Reject, Side, Status, Step, Time, Trade,
};

const ALERT: Duration = Duration::from_secs(20);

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

pub fn print(editor: &mut BookEditor, cross: CrossView) -> Result<(), Reject> {
    if !cross.alerted || editor.book.day.status != Status::Open {
        return Err(Reject::CrossPending);
    }
    let buy = remove(editor, cross);
    let (CrossView { qty, price, .. }, sell) = (cross, Party { side: Direction::Sell, ..buy });
    let trade =
        Trade { symbol: editor.symbol(), qty, price, buy, sell, taker: None, step: Step::Cross };
    editor.events.push(Event::Trade(trade));
    if qty >= editor.book.listing.lot {
        editor.day().record_own_sale(price);
    }
    Ok(())
}

pub fn cancel(editor: &mut BookEditor, cross: CrossView, reason: Cancel) {
    let order = remove(editor, cross);
    editor.report_cancel(order, cross.qty, reason);
}

pub fn cancel_all(editor: &mut BookEditor, reason: Cancel) {
    for cross in Vec::from_iter(editor.book.crosses.iter()) {
        cancel(editor, cross, reason);
    }
}

/// Returns the cross as it is reported: one order, under its buy side.
fn remove(editor: &mut BookEditor, cross: CrossView) -> Party {
    editor.book.crosses.remove(cross.id);
    editor.store.crosses.remove(&cross.id);
    Party { id: cross.id, seat: cross.seat, side: Direction::Buy, left: Qty::ZERO }
}

impl Timers<'_> {
    pub fn add_cross(&mut self, cross: CrossView) {
        self.book.crosses.insert(cross);
        self.book.crosses.printable = self.book.printable();
        if self.book.crosses.printable.as_ref().is_some_and(|prices| prices.contains(&cross.price))
        {
            self.alert(cross);
        }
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
        self.events.push(Event::CrossAlert { symbol: self.book.listing.id, id, seat, until });
    }

    fn start_alert_clock(&mut self, cross: CrossView) -> Option<Time> {
        let until = self.schedule.clock.map(|now| now + ALERT);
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
            self.events.push(Event::CrossLapsed { symbol: self.book.listing.id, id, seat });
        }
    }
}
