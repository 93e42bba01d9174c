//! A recording as a feed: its days in date order, and each day's symbols merged by time.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use jiff::civil::Date;

use super::auctions::{LAST_MOMENT, WARM_UP};
use super::recording::{RecordedDay, Recording};
use super::session::{SymbolReplay, TapeSeats};
use crate::feed::{Exchange, Feed};
use crate::input::Error;
use crate::market::{Auction, Role, SymbolId, Time};

pub struct Replay {
    recording: Recording,
    /// The current day's, by symbol id.
    sessions: Vec<SymbolReplay>,
    /// When each session next acts.
    due: BinaryHeap<Reverse<(Time, usize)>>,
    released: Option<SymbolId>,
}

impl Replay {
    pub fn new(recording: Recording) -> Replay {
        Replay { recording, sessions: Vec::new(), due: BinaryHeap::new(), released: None }
    }

    /// The symbols that have data on `date`.
    pub fn symbols_on(&self, date: Date) -> &[RecordedDay] {
        on(&self.recording.days, date)
    }

    /// Whether the symbol has data on the current day.
    pub fn is_playing(&self, symbol: SymbolId) -> bool {
        self.session(symbol).is_some()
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

    fn begin(&mut self, date: Date, now: Time, exchange: &mut dyn Exchange) -> Result<(), Error> {
        let member = exchange.seat("TAPE", Role::Member);
        let seats = TapeSeats { member, broker: exchange.seat("CROWD", Role::Broker) };
        let Recording { days, spool, .. } = &mut self.recording;
        self.sessions = (on(days, date).iter())
            .map(|day| SymbolReplay::begin(day, seats, now, spool, exchange))
            .collect::<Result<_, _>>()?;
        self.sessions.sort_by_key(SymbolReplay::symbol);
        self.due = (self.sessions.iter().enumerate())
            .filter_map(|(at, session)| Some(Reverse((session.next_time()?, at))))
            .collect();
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        self.due.peek().map(|&Reverse((time, _))| time)
    }

    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), Error> {
        let Some(mut first) = self.due.peek_mut() else { return Ok(()) };
        let Reverse((now, at)) = *first;
        let session = &mut self.sessions[at];
        let was_held = session.is_held();
        session.play(&mut self.recording.spool, exchange)?;
        self.released = (was_held && !session.is_held()).then(|| session.symbol());
        match session.next_time() {
            Some(next) => *first = Reverse((next.clamp(now, LAST_MOMENT), at)),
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
