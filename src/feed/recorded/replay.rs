//! A recording as a feed: its days in date order, and each day's symbols merged by time.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::time::Duration;

use jiff::civil::Date;

use super::auctions::{AuctionPrint, WARM_UP, last_moment};
use super::recording::{RecordedDay, Recording};
use super::session::{SymbolReplay, TapeSeats};
use crate::feed::{AutoQuotes, Exchange, Feed};
use crate::input::Error;
use crate::market::{Auction, ClosingBell, Price, Role, SymbolId, Time};

/// How often to ask whether anybody has switched automatic quotes on.
const IDLE_INTERVAL: Duration = Duration::from_secs(1);

pub struct Replay {
    recording: Recording,
    /// The current day's, by symbol id.
    sessions: Vec<SymbolReplay>,
    /// When each session next acts.
    due: BinaryHeap<Reverse<(Time, usize)>>,
    /// The DMM's automatic quotes for each session, and when they are next looked at.
    auto_quotes: Vec<AutoQuotes>,
    next_quotes: Time,
    released: Option<SymbolId>,
    bell: ClosingBell,
    /// When it last acted.
    now: Time,
}

impl Replay {
    pub fn new(recording: Recording) -> Replay {
        Replay {
            recording,
            sessions: Vec::new(),
            due: BinaryHeap::new(),
            auto_quotes: Vec::new(),
            next_quotes: Time::MIDNIGHT,
            released: None,
            bell: ClosingBell::USUAL,
            now: Time::MIDNIGHT,
        }
    }

    /// The symbols that have data on `date`.
    pub fn symbols_on(&self, date: Date) -> &[RecordedDay] {
        on(&self.recording.days, date)
    }

    /// Whether the symbol has data on the current day.
    pub fn is_playing(&self, symbol: SymbolId) -> bool {
        self.session(symbol).is_some()
    }

    /// The house does not quote, since the recorded quotes already have the real DMM's in them.
    fn keep_auto_quotes(&mut self, exchange: &mut dyn Exchange) {
        let is_on = exchange.has_quoting_person();
        for (session, quotes) in self.sessions.iter().zip(&mut self.auto_quotes).filter(|_| is_on) {
            if exchange.quoting_dmm(session.symbol()).is_some_and(|dmm| !dmm.is_house) {
                quotes.keep(exchange);
            }
        }
        (self.now, self.released) = (self.next_quotes, None);
        self.next_quotes = self.now + if is_on { AutoQuotes::INTERVAL } else { IDLE_INTERVAL };
    }

    fn session(&self, symbol: SymbolId) -> Option<&SymbolReplay> {
        self.sessions
            .binary_search_by_key(&symbol, SymbolReplay::symbol)
            .ok()
            .map(|at| &self.sessions[at])
    }
}

fn on(days: &[RecordedDay], date: Date) -> &[RecordedDay] {
    &days[days.partition_point(|day| day.date < date)..days.partition_point(|day| day.date <= date)]
}

impl Feed for Replay {
    /// At the open, unless the first day's data is a slice that begins well after it.
    fn start(&self) -> (Option<Date>, Time) {
        let date = self.recording.days.first().map(|day| day.date);
        let parts =
            || date.iter().flat_map(|&date| self.symbols_on(date)).flat_map(|day| &day.parts);
        let opens =
            parts().flat_map(|part| &part.auctions).any(|print| print.auction != Auction::Closing);
        let first = parts().filter_map(|part| part.span).map(|(first, _)| first).min();
        let late = first
            .filter(|first| !opens && (Time::hms(9, 31, 0)..Time::hms(15, 49, 0)).contains(first));
        (date, late.map_or(WARM_UP, |first| Time::from_nanos(first.nanos() - 1).whole_second()))
    }

    fn day_after(&self, date: Date) -> Option<Date> {
        let days = &self.recording.days;
        days.get(days.partition_point(|day| day.date <= date)).map(|day| day.date)
    }

    /// A closing print overrules the calendar.
    fn bell_on(&self, date: Date) -> ClosingBell {
        let prints =
            self.symbols_on(date).iter().flat_map(|day| &day.parts).flat_map(|part| &part.auctions);
        let rung_by = |print: &AuctionPrint| {
            let is_near = |bell: &ClosingBell| {
                (bell.closing_d_counted()..bell.time() + Duration::from_secs(3600))
                    .contains(&print.time)
            };
            [ClosingBell::EARLY, ClosingBell::USUAL].into_iter().find(is_near)
        };
        let bells = prints.filter(|print| print.auction == Auction::Closing).filter_map(rung_by);
        bells.max().unwrap_or(ClosingBell::on(date))
    }

    fn auction_print(&self, symbol: SymbolId) -> Option<Price> {
        self.session(symbol)?.auction_print(self.now)
    }

    fn begin(&mut self, date: Date, now: Time, exchange: &mut dyn Exchange) -> Result<(), Error> {
        (self.now, self.bell) = (now, self.bell_on(date));
        let member = exchange.seat("TAPE", Role::Member);
        let seats = TapeSeats { member, broker: exchange.seat("CROWD", Role::Broker) };
        let Recording { days, spool, .. } = &mut self.recording;
        self.sessions = (on(days, date).iter())
            .map(|day| SymbolReplay::begin(day, seats, (now, self.bell), spool, exchange))
            .collect::<Result<_, _>>()?;
        self.sessions.sort_by_key(SymbolReplay::symbol);
        let adopt = |session: &SymbolReplay| AutoQuotes::adopt(session.symbol(), exchange);
        self.auto_quotes = self.sessions.iter().map(adopt).collect();
        self.next_quotes = now.max(Time::OPEN);
        self.due = (self.sessions.iter().enumerate())
            .filter_map(|(at, session)| Some(Reverse((session.next_time()?, at))))
            .collect();
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|&Reverse((time, _))| time.min(self.next_quotes))
    }

    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), Error> {
        if self.due.peek().is_some_and(|&Reverse((time, _))| self.next_quotes < time) {
            self.keep_auto_quotes(exchange);
            return Ok(());
        }
        let Some(mut first) = self.due.peek_mut() else { return Ok(()) };
        let Reverse((now, at)) = *first;
        let session = &mut self.sessions[at];
        self.now = now;
        let was_held = session.is_held();
        session.play(&mut self.recording.spool, exchange)?;
        self.released = (was_held && !session.is_held()).then(|| session.symbol());
        match session.next_time() {
            Some(next) => *first = Reverse((next.min(last_moment(self.bell)).max(now), at)),
            None => drop(PeekMut::pop(first)),
        }
        Ok(())
    }

    fn holds_auction(&self, symbol: SymbolId) -> bool {
        !self.due.is_empty() && self.session(symbol).is_some_and(SymbolReplay::is_held)
    }

    fn just_released(&self) -> Option<SymbolId> {
        self.released
    }
}
