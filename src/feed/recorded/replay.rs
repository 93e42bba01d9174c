//! A recording as a feed: its days in date order, and each day's symbols merged by time.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::time::Duration;

use jiff::civil::Date;

use super::actor::TapeSeats;
use super::auctions::{AuctionPrint, WARM_UP};
use super::overnight::{Overnight, PlayedDay};
use super::recording::{RecordedDay, Recording};
use super::session::SymbolReplay;
use super::splits::DeclaredSplit;
use crate::feed::{AutoQuotes, Exchange, Feed};
use crate::input::Error;
use crate::market::{
    Auction, ClosingBell, Command, Price, RecordedFact, Role, SymbolId, Ticker, Time,
};

/// How often to ask whether anybody has switched automatic quotes on.
const IDLE_INTERVAL: Duration = Duration::from_secs(1);
/// How many symbols a notice names.
const MOST_NAMED: usize = 5;

pub struct Replay {
    recording: Recording,
    /// Those of all its days.
    tickers: Vec<Ticker>,
    /// The current day's, by symbol id.
    sessions: Vec<SymbolReplay>,
    /// When each session next acts.
    due: BinaryHeap<Reverse<(Time, usize)>>,
    /// The DMM's automatic quotes for each session.
    auto_quotes: Vec<AutoQuotes>,
    overnight: Overnight,
    /// Symbols of other days that have no data today, until they have been closed.
    absent: Vec<(Ticker, SymbolId)>,
    /// When to close those, or else to look at the automatic quotes.
    next_chore: Option<Time>,
    released: Option<SymbolId>,
    bell: ClosingBell,
}

impl Replay {
    pub fn new(recording: Recording) -> Replay {
        Replay {
            tickers: recording.tickers(),
            recording,
            sessions: Vec::new(),
            due: BinaryHeap::new(),
            auto_quotes: Vec::new(),
            overnight: Overnight::default(),
            absent: Vec::new(),
            next_chore: None,
            released: None,
            bell: ClosingBell::USUAL,
        }
    }

    /// Adds a split, unless it could change nothing: its symbol must have data before and from its date.
    pub fn declare(&mut self, split: DeclaredSplit) -> Result<(), String> {
        let DeclaredSplit { ticker, date, .. } = split;
        let days = || self.recording.days.iter().filter(|day| day.ticker == ticker);
        if !days().any(|day| day.date < date) || !days().any(|day| day.date >= date) {
            return Err(format!(
                "a split needs data for {ticker} both before {date} and from then on"
            ));
        } else if self.overnight.splits.iter().any(|it| (it.ticker, it.date) == (ticker, date)) {
            return Err(format!("{ticker} has two splits on {date}"));
        }
        self.overnight.splits.push(split);
        Ok(())
    }

    pub fn days(&self) -> &[RecordedDay] {
        self.recording.days()
    }

    /// The symbols that have data on `date`.
    pub fn symbols_on(&self, date: Date) -> &[RecordedDay] {
        on(&self.recording.days, date)
    }

    /// Whether the symbol has data on the current day.
    pub fn is_playing(&self, symbol: SymbolId) -> bool {
        self.session(symbol).is_some()
    }

    /// When to look at automatic quotes first, if anybody could switch them on.
    fn first_look(&self, now: Time, exchange: &dyn Exchange) -> Option<Time> {
        let may_quote = exchange.is_watched() || exchange.has_quoting_person();
        Some(now.max(Time::OPEN)).filter(|&first| may_quote && first < self.bell.time())
    }

    /// The house does not quote, since the recorded quotes already have the real DMM's in them.
    /// Returns when to look again.
    fn keep_auto_quotes(&mut self, now: Time, exchange: &mut dyn Exchange) -> Option<Time> {
        let is_on = exchange.has_quoting_person();
        let sessions = self.sessions.iter_mut().zip(&mut self.auto_quotes);
        for (session, quotes) in sessions.take_while(|_| is_on) {
            if exchange.quoting_dmm(session.symbol()).is_some_and(|dmm| !dmm.is_house) {
                session.note_takes(exchange);
                quotes.keep(exchange);
            }
        }
        let next = now + if is_on { AutoQuotes::INTERVAL } else { IDLE_INTERVAL };
        Some(next).filter(|&next| next < self.bell.time())
    }

    /// Closes the symbols that have no data today. Returns when to look at automatic quotes.
    fn close_absent(&mut self, now: Time, exchange: &mut dyn Exchange) -> Option<Time> {
        let absent = std::mem::take(&mut self.absent);
        for &(_, symbol) in &absent {
            exchange.apply(Command::Recorded { symbol, fact: RecordedFact::DataEnded });
        }
        let named = Vec::from_iter(absent.iter().take(MOST_NAMED).map(|it| it.0.as_str()));
        let others = match absent.len() - named.len() {
            0 => String::new(),
            others => format!(" and {others} more"),
        };
        exchange.notice(&format!("closed today for lack of data: {}{others}", named.join(", ")));
        self.first_look(now, exchange)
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
        self.session(symbol)?.auction_print()
    }

    fn begin(&mut self, date: Date, now: Time, exchange: &mut dyn Exchange) -> Result<(), Error> {
        self.bell = self.bell_on(date);
        let member = exchange.seat("TAPE", Role::Member);
        let seats = TapeSeats { member, broker: exchange.seat("CROWD", Role::Broker) };
        // The floor keeps count from the first time that it is asked.
        exchange.takes();
        self.overnight.begin_day(date, exchange);
        let Recording { days, spool, .. } = &mut self.recording;
        self.sessions.clear();
        for day in on(days, date) {
            let mut session = SymbolReplay::begin(day, seats, (now, self.bell), spool, exchange)?;
            if self.overnight.denies_split(day.ticker, date) {
                session.expect_no_split();
            }
            let played = PlayedDay { symbol: session.symbol(), date, is_whole: session.is_whole };
            self.overnight.played.insert(day.ticker, played);
            self.sessions.push(session);
        }
        self.sessions.sort_by_key(SymbolReplay::symbol);
        // A floor may have listed a symbol before its first day.
        let listed = self.tickers.iter().filter_map(|&it| Some((it, exchange.symbol_named(it)?)));
        self.absent = listed.filter(|&(_, symbol)| !self.is_playing(symbol)).collect();
        let adopt = |session: &SymbolReplay| AutoQuotes::adopt(session.symbol(), exchange);
        self.auto_quotes = self.sessions.iter().map(adopt).collect();
        self.next_chore = match self.absent.is_empty() {
            true => self.first_look(now, exchange),
            // A symbol that is closed before this time would begin a new day at it.
            false => Some(now.max(Time::PRE_SESSION)),
        };
        self.due = (self.sessions.iter().enumerate())
            .filter_map(|(at, session)| Some(Reverse((session.next_time()?, at))))
            .collect();
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        match (self.due.peek(), self.next_chore) {
            (Some(&Reverse((row, _))), Some(chore)) => Some(row.min(chore)),
            (row, chore) => row.map(|&Reverse((time, _))| time).or(chore),
        }
    }

    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), Error> {
        self.released = None;
        if let Some(now) = self.next_chore
            && self.due.peek().is_none_or(|&Reverse((row, _))| now < row)
        {
            self.next_chore = match self.absent.is_empty() {
                true => self.keep_auto_quotes(now, exchange),
                false => self.close_absent(now, exchange),
            };
            return Ok(());
        }
        let Some(mut first) = self.due.peek_mut() else { return Ok(()) };
        let Reverse((now, at)) = *first;
        let session = &mut self.sessions[at];
        let was_held = session.is_held();
        session.play_next(&mut self.recording.spool, Some(exchange))?;
        self.released = (was_held && !session.is_held()).then(|| session.symbol());
        match session.next_time() {
            Some(next) => *first = Reverse((next.max(now), at)),
            None => drop(PeekMut::pop(first)),
        }
        Ok(())
    }

    fn holds_auction(&self, symbol: SymbolId) -> bool {
        self.session(symbol).is_some_and(SymbolReplay::is_held)
    }

    fn knows_opening_price(&self, symbol: SymbolId) -> bool {
        self.auction_print(symbol).is_some()
    }

    fn just_released(&self) -> Option<SymbolId> {
        self.released
    }
}
