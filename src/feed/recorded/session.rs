//! One symbol's recorded day in play: its files and its cues, merged by time.

use std::collections::VecDeque;

use jiff::civil::Date;

use super::actor::{SymbolActor, TapeSeats};
use super::auctions::WARM_UP;
use super::cues::{self, Cue};
use super::oddities::OddityCounts;
use super::order_day::OrderDay;
use super::recording::RecordedDay;
use super::splits;
use super::spool::{Spool, SpoolReader};
use super::tape_day::TapeDay;
use super::tick::TickKind;
use crate::feed::Exchange;
use crate::input::Error;
use crate::market::{ClosingBell, Command, Listing, Price, RecordedFact, SymbolId, Time};

/// One run of one file.
struct RunCursor {
    ticks: SpoolReader,
    size_unit: u64,
    /// The published books that go with it, and how many of its messages have been played.
    books: Option<SpoolReader>,
    played: u64,
}

enum TickPlayer {
    Tape(Box<TapeDay>),
    Orders(OrderDay),
}

#[derive(Clone, Copy)]
enum TickSource {
    WaitingPrint,
    Cue,
    Track(usize),
}

/// What stays the same all day.
struct DaySetting {
    listing: Listing,
    date: Date,
    bell: ClosingBell,
    seats: TapeSeats,
    is_watched: bool,
    oddities: OddityCounts,
}

impl DaySetting {
    fn actor<'a>(&'a self, exchange: &'a mut dyn Exchange) -> SymbolActor<'a> {
        let Listing { id: symbol, lot, .. } = self.listing;
        SymbolActor {
            exchange,
            is_watched: self.is_watched,
            seats: self.seats,
            symbol,
            lot,
            oddities: &self.oddities,
        }
    }

    /// A split is no fall in price, so it must not start a Short Sale Period (Rule 7.16(f)).
    fn check_for_split(&self, close: Price, first: Price, exchange: &mut dyn Exchange) {
        let Some(ratio) = splits::likely(close, first) else { return };
        let (ticker, date, mut actor) = (self.listing.ticker, self.date, self.actor(exchange));
        actor.tell(RecordedFact::NoPriorClose);
        actor.announce(format!(
            "{ticker} on {date} looks like a {ratio} split, from {close} to {first}, so it has no prior close. --split {ticker},{date},{ratio} adjusts positions too"
        ));
    }
}

pub struct SymbolReplay {
    setting: DaySetting,
    tracks: Vec<RunCursor>,
    cues: VecDeque<(Time, Cue)>,
    player: TickPlayer,
    /// Rows from outside these times are played at them.
    hours: (Time, Time),
    /// What is played next, and when.
    next: Option<(Time, TickSource)>,
    /// The prior close, until the day's first price has been compared with it.
    unchecked_close: Option<Price>,
    /// Whether the data runs to the bell.
    pub is_whole: bool,
    /// The published book that follows the row in play.
    levels: Vec<TickKind>,
}

impl SymbolReplay {
    /// Lists the symbol, and brings it to where the recording stands just after `now`.
    pub fn begin(
        day: &RecordedDay,
        seats: TapeSeats,
        (now, bell): (Time, ClosingBell),
        spool: &mut Spool,
        exchange: &mut dyn Exchange,
    ) -> Result<SymbolReplay, Error> {
        let mut tracks = Vec::new();
        for part in &day.parts {
            for &(run, _) in &part.runs {
                let books = part.books.map(|run| spool.reader(run)).transpose()?;
                tracks.push(RunCursor {
                    ticks: spool.reader(run)?,
                    size_unit: part.size_unit,
                    books,
                    played: 0,
                });
            }
        }
        let (cues, held) = cues::of_day(day, bell);
        let (hours, player) = if day.is_order_by_order() {
            let orders = OrderDay::new(exchange.is_watched());
            (orders.hours(bell), TickPlayer::Orders(orders))
        } else {
            let mut tape = Box::<TapeDay>::default();
            tape.held = held;
            ((WARM_UP, Time::from_nanos(bell.day_ends().nanos() - 1)), TickPlayer::Tape(tape))
        };
        let mut listing = exchange.list(&day.stock());
        if day.has_new_lot && listing.lot != day.lot {
            let fact = RecordedFact::RoundLot(day.lot);
            exchange.apply(Command::Recorded { symbol: listing.id, fact });
            listing = exchange.list(&day.stock());
        }
        let oddities = day.oddities.clone();
        let mut session = SymbolReplay {
            setting: DaySetting {
                listing,
                date: day.date,
                bell,
                seats,
                is_watched: exchange.is_watched(),
                oddities,
            },
            tracks,
            is_whole: !matches!(cues.last(), Some((_, Cue::DataEnds(_)))),
            cues: cues.into(),
            player,
            hours,
            next: None,
            unchecked_close: listing.prior_close.filter(|_| now < WARM_UP),
            levels: Vec::new(),
        };
        session.catch_up(now, spool, exchange)?;
        Ok(session)
    }

    fn catch_up(
        &mut self,
        now: Time,
        spool: &mut Spool,
        exchange: &mut dyn Exchange,
    ) -> Result<(), Error> {
        self.next = self.find_next();
        while self.next.is_some_and(|(time, _)| time <= now) {
            self.play_next(spool, None)?;
        }
        let mut orders = exchange.feed_orders(self.symbol());
        orders.retain(|order| {
            order.seat == self.setting.seats.member && !order.terms.order_type().is_auction_only()
        });
        let actor = &mut self.setting.actor(exchange);
        let is_over = now >= self.setting.bell.time() || !self.is_whole && self.cues.is_empty();
        match &mut self.player {
            _ if is_over => {}
            TickPlayer::Tape(tape) => tape.adopt(actor, &orders),
            TickPlayer::Orders(day) if day.is_entered() => day.flow.adopt(&orders, actor),
            TickPlayer::Orders(_) => {}
        }
        Ok(())
    }

    pub fn symbol(&self) -> SymbolId {
        self.setting.listing.id
    }

    /// Lets the day's first price stand however far it is from the prior close.
    pub fn expect_no_split(&mut self) {
        self.unchecked_close = None;
    }

    /// The price of the recorded auction whose orders are in.
    pub fn auction_print(&self) -> Option<Price> {
        match &self.player {
            TickPlayer::Tape(tape) => tape.auction_print(),
            TickPlayer::Orders(_) => None,
        }
    }

    /// Does what the next row would begin with, for somebody who is about to look at the quotes.
    pub fn note_takes(&mut self, exchange: &mut dyn Exchange) {
        if let TickPlayer::Tape(day) = &mut self.player {
            day.tape.quoting.note_takes(&mut self.setting.actor(exchange));
        }
    }

    pub fn is_held(&self) -> bool {
        match &self.player {
            TickPlayer::Tape(tape) => tape.held,
            TickPlayer::Orders(day) => day.held,
        }
    }

    pub fn next_time(&self) -> Option<Time> {
        self.next.map(|(time, _)| time)
    }

    /// At equal times a cue goes first, then the files in their order.
    fn find_next(&self) -> Option<(Time, TickSource)> {
        let heads = self.tracks.iter().enumerate();
        let tick = heads.filter_map(|(at, track)| Some((track.ticks.peek()?.time, at))).min();
        let (first, last) = self.hours;
        let mut next = tick.map(|(time, at)| (time.clamp(first, last), TickSource::Track(at)));
        let mut offer = |due: Option<Time>, source| {
            if let Some(due) = due.filter(|&due| next.is_none_or(|(time, _)| due <= time)) {
                next = Some((due, source));
            }
        };
        offer(self.cues.front().map(|&(time, _)| time), TickSource::Cue);
        if let TickPlayer::Tape(day) = &self.player {
            offer(day.tape.waits_until(), TickSource::WaitingPrint);
        }
        next
    }

    /// Without an exchange, it only takes in what it would have played.
    pub fn play_next(
        &mut self,
        spool: &mut Spool,
        exchange: Option<&mut dyn Exchange>,
    ) -> Result<(), Error> {
        match self.next {
            Some((_, TickSource::Track(at))) => self.tick(at, spool, exchange)?,
            Some((_, TickSource::Cue)) => self.cue(exchange),
            Some((_, TickSource::WaitingPrint)) => {
                if let (TickPlayer::Tape(day), Some(exchange)) = (&mut self.player, exchange) {
                    day.tape.give_up_oldest(&mut self.setting.actor(exchange));
                }
            }
            None => {}
        }
        self.next = self.find_next();
        Ok(())
    }

    fn cue(&mut self, mut exchange: Option<&mut dyn Exchange>) {
        let Some((now, cue)) = self.cues.pop_front() else { return };
        if let (Cue::Orders(print) | Cue::Print(print), Some(exchange)) = (cue, &mut exchange)
            && let Some(close) = self.unchecked_close.take()
        {
            self.setting.check_for_split(close, print.price, *exchange);
        }
        let mut actor = exchange.map(|exchange| self.setting.actor(exchange));
        match (&mut self.player, &mut actor) {
            (TickPlayer::Tape(day), Some(actor)) => day.cue(actor, now, cue),
            (TickPlayer::Tape(day), None) => day.skip_cue(cue),
            (TickPlayer::Orders(day), actor) => day.cue(actor.as_mut(), cue),
        }
        let (ticker, date) = (self.setting.listing.ticker, self.setting.date);
        match (cue, &mut actor) {
            (Cue::QuotesEnd(last_row), Some(actor)) => actor.announce(format!(
                "the quotes of {ticker} on {date} end at {}, so there are none from then on",
                last_row.whole_second()
            )),
            (Cue::DataEnds(last_row), Some(actor)) => {
                actor.tell(RecordedFact::DataEnded);
                actor.announce(format!(
                    "the data of {ticker} on {date} ends at {}, so trading ends at {} with no closing auction",
                    last_row.whole_second(),
                    now.whole_second()
                ));
            }
            _ => {}
        }
    }

    fn tick(
        &mut self,
        at: usize,
        spool: &mut Spool,
        mut exchange: Option<&mut dyn Exchange>,
    ) -> Result<(), Error> {
        let (track, bell) = (&mut self.tracks[at], self.setting.bell);
        let Some(tick) = track.ticks.take(spool)? else { return Ok(()) };
        if let (Some(close), Some(exchange)) = (self.unchecked_close, &mut exchange)
            && let Some(first) = tick.kind.sale_price()
        {
            self.unchecked_close = None;
            self.setting.check_for_split(close, first, *exchange);
        }
        let mut actor = exchange.map(|exchange| self.setting.actor(exchange));
        match (&mut self.player, &mut actor) {
            (TickPlayer::Tape(day), Some(actor)) => day.tick(actor, tick, track.size_unit, bell),
            (TickPlayer::Tape(day), None) => day.tape.skip(tick.kind, track.size_unit),
            (TickPlayer::Orders(day), actor) => {
                track.played += 1;
                self.levels.clear();
                while let Some(books) = &mut track.books
                    && books.peek().is_some_and(|level| level.time.nanos() <= track.played)
                    && let Some(level) = books.take(spool)?
                {
                    self.levels.push(level.kind);
                }
                day.tick(actor.as_mut(), tick, &self.levels, bell);
            }
        }
        Ok(())
    }
}
