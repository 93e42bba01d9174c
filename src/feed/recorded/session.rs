//! One symbol's recorded day in play: its files and its auctions' cues, merged by time.

use std::collections::VecDeque;

use super::auctions::{self, Cue, LAST_MOMENT, WARM_UP};
use super::oddities::{Oddity, Tally};
use super::order_flow::OrderFlow;
use super::recording::SymbolDay;
use super::spool::{Reader, Spool};
use super::tape::Tape;
use super::tick::Kind;
use crate::feed::{Exchange, Stock};
use crate::input::Error;
use crate::market::{Command, Event, NewQty, OrderId, Qty, SeatId, Status, SymbolId, Terms, Time};

#[derive(Clone, Copy)]
pub struct Seats {
    pub member: SeatId,
    pub broker: SeatId,
}

/// The means to act in one symbol.
pub struct Hand<'a> {
    pub exchange: &'a mut dyn Exchange,
    pub seats: Seats,
    pub symbol: SymbolId,
    pub tally: &'a Tally,
}

impl Hand<'_> {
    pub fn order(&mut self, terms: Terms) -> &[Event] {
        let (id, seat, symbol) = (self.exchange.next_order_id(), self.seats.member, self.symbol);
        self.exchange.apply(Command::Order { id, seat, symbol, terms })
    }

    /// Enters an order that is meant to rest. It may have traded by the time this returns.
    pub fn enter(&mut self, terms: Terms) -> Option<OrderId> {
        let id = self.exchange.next_order_id();
        let rejected = matches!(self.order(terms), [Event::Rejected { .. }, ..]);
        if rejected {
            self.tally.count(Oddity::Rejected);
        }
        (!rejected).then_some(id)
    }

    /// Sets an open order's shares, which may be none.
    pub fn resize(&mut self, id: OrderId, qty: Qty) {
        let seat = self.seats.member;
        self.exchange.apply(match qty {
            Qty::ZERO => Command::Cancel { id, seat },
            _ => Command::Replace { id, seat, qty: Some(NewQty::Open(qty)), price: None },
        });
    }

    pub fn cancel(&mut self, id: OrderId) {
        self.exchange.cancel(id, self.seats.member);
    }

    fn status(&self) -> Option<Status> {
        self.exchange.conditions(self.symbol).map(|market| market.status)
    }
}

/// One run of one file.
struct Track {
    ticks: Reader,
    size_unit: u64,
    /// The published books that go with it, and how many of its messages have been played.
    books: Option<Reader>,
    played: u64,
}

enum Player {
    Tape(Tape),
    Orders(OrderFlow),
}

enum Source {
    Cue,
    Track(usize),
}

pub struct Session {
    symbol: SymbolId,
    seats: Seats,
    tally: Tally,
    tracks: Vec<Track>,
    cues: VecDeque<(Time, Cue)>,
    player: Player,
    /// Whether the recorded market is unopened or halted.
    held: bool,
    /// Whether our own market has been seen open, so that the Book may quote.
    trading: bool,
}

impl Session {
    /// Lists the symbol, and brings it to where the recording stands just after `now`.
    pub fn begin(
        day: &SymbolDay,
        seats: Seats,
        now: Time,
        spool: &mut Spool,
        exchange: &mut dyn Exchange,
    ) -> Result<Session, Error> {
        let mut tracks = Vec::new();
        for part in &day.parts {
            for &(run, _) in &part.runs {
                let books = part.books.map(|run| spool.reader(run)).transpose()?;
                tracks.push(Track {
                    ticks: spool.reader(run)?,
                    size_unit: part.size_unit,
                    books,
                    played: 0,
                });
            }
        }
        let mut prints: Vec<_> = day.parts.iter().flat_map(|part| part.auctions.clone()).collect();
        let (cues, player) = match day.is_order_by_order() {
            true => (vec![(Time::OPEN, Cue::Release)], Player::Orders(OrderFlow::default())),
            false => (auctions::cues(&mut prints, &day.tally), Player::Tape(Tape::default())),
        };
        let first_change = cues.iter().find(|(_, cue)| matches!(cue, Cue::Halt | Cue::Release));
        let mut session = Session {
            symbol: exchange.list(&Stock::new(day.ticker)).id,
            seats,
            tally: day.tally.clone(),
            tracks,
            held: matches!(first_change, Some((_, Cue::Release))),
            cues: cues.into(),
            player,
            trading: false,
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
        while let Some((_, source)) = self.next().filter(|&(time, _)| time <= now) {
            match source {
                Source::Cue => match self.cues.pop_front() {
                    Some((_, Cue::Halt)) => self.held = true,
                    Some((_, Cue::Release)) => self.held = false,
                    _ => {}
                },
                Source::Track(at) => self.tick(at, spool, None)?,
            }
        }
        let mut orders = exchange.feed_orders(self.symbol);
        orders.retain(|order| {
            order.seat == self.seats.member && !order.terms.order_type().is_auction_only()
        });
        let hand =
            &mut Hand { exchange, seats: self.seats, symbol: self.symbol, tally: &self.tally };
        self.trading = now < LAST_MOMENT && hand.status() == Some(Status::Open);
        match &mut self.player {
            Player::Tape(tape) => {
                tape.adopt(&orders);
                tape.publish(hand, self.trading);
            }
            Player::Orders(flow) if now < Time::CLOSE => flow.adopt(&orders, hand),
            Player::Orders(_) => {}
        }
        Ok(())
    }

    pub fn symbol(&self) -> SymbolId {
        self.symbol
    }

    pub fn is_held(&self) -> bool {
        self.held
    }

    pub fn next_time(&self) -> Option<Time> {
        self.next().map(|(time, _)| time)
    }

    /// At equal times a cue goes first, then the files in their order.
    fn next(&self) -> Option<(Time, Source)> {
        let earliest = if matches!(self.player, Player::Tape(_)) { WARM_UP } else { Time::OPEN };
        let heads = self.tracks.iter().enumerate();
        let tick = heads.filter_map(|(at, track)| Some((track.ticks.peek()?.time, at))).min();
        let tick = tick.map(|(time, at)| (time.clamp(earliest, LAST_MOMENT), Source::Track(at)));
        let cue = self.cues.front().map(|&(time, _)| (time, Source::Cue));
        cue.into_iter().chain(tick).min_by_key(|&(time, _)| time)
    }

    pub fn play(&mut self, spool: &mut Spool, exchange: &mut dyn Exchange) -> Result<(), Error> {
        match self.next() {
            Some((_, Source::Cue)) => self.cue(exchange),
            Some((_, Source::Track(at))) => self.tick(at, spool, Some(exchange))?,
            None => {}
        }
        Ok(())
    }

    fn cue(&mut self, exchange: &mut dyn Exchange) {
        let hand =
            &mut Hand { exchange, seats: self.seats, symbol: self.symbol, tally: &self.tally };
        let Some((_, cue)) = self.cues.pop_front() else { return };
        match (cue, &mut self.player) {
            (Cue::Release, _) => self.held = false,
            (Cue::Orders { qty, price, words }, _) => auctions::enter(hand, qty, price, words),
            (Cue::Print { price, qty }, Player::Tape(tape)) => tape.print(hand, price, qty),
            (Cue::Withdraw, Player::Tape(tape)) => tape.withdraw(hand),
            (Cue::Halt, Player::Tape(tape)) => {
                tape.withdraw(hand);
                hand.exchange.apply(Command::Halt { symbol: self.symbol });
                (self.held, self.trading) = (true, false);
            }
            (_, Player::Orders(_)) => {}
        }
    }

    /// Without an exchange, it only takes the tick in.
    fn tick(
        &mut self,
        at: usize,
        spool: &mut Spool,
        exchange: Option<&mut dyn Exchange>,
    ) -> Result<(), Error> {
        let (track, seats, symbol, tally) =
            (&mut self.tracks[at], self.seats, self.symbol, &self.tally);
        let Some(tick) = track.ticks.take(spool)? else { return Ok(()) };
        let mut hand = exchange.map(|exchange| Hand { exchange, seats, symbol, tally });
        match &mut self.player {
            Player::Tape(tape) => {
                tape.hear(tick.kind, track.size_unit);
                if let Some(hand) = &mut hand {
                    self.trading = self.trading || hand.status() == Some(Status::Open);
                    tape.publish(hand, self.trading && tick.time < LAST_MOMENT);
                }
                match (tick.kind, &mut hand) {
                    (Kind::Print { price, qty, .. }, Some(hand)) => tape.print(hand, price, qty),
                    (Kind::Print { price, qty, .. }, None) => tape.skip_print(price, qty),
                    _ => {}
                }
            }
            Player::Orders(flow) => {
                if matches!(tick.kind, Kind::Halt | Kind::Resume) {
                    self.held = tick.kind == Kind::Halt;
                }
                if let Some(hand) = &mut hand {
                    if tick.kind == Kind::Halt {
                        hand.exchange.apply(Command::Halt { symbol });
                    }
                    if !(Time::OPEN..Time::CLOSE).contains(&tick.time) {
                        tally.count(Oddity::OutOfHours);
                    }
                }
                flow.play(tick.kind, &mut hand.as_mut());
                track.played += 1;
                while let Some(books) = &mut track.books
                    && books.peek().is_some_and(|level| level.time.nanos() <= track.played)
                    && let Some(level) = books.take(spool)?
                {
                    flow.play(level.kind, &mut hand.as_mut());
                }
            }
        }
        Ok(())
    }
}
