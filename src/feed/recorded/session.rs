//! One symbol's recorded day in play: its files and its auctions' cues, merged by time.

use std::collections::VecDeque;
use std::time::Duration;

use super::auctions::{self, AuctionCue, AuctionPrint, WARM_UP, last_moment};
use super::oddities::{Oddity, OddityCounts};
use super::order_flow::OrderFlow;
use super::recording::RecordedDay;
use super::spool::{Spool, SpoolReader};
use super::tape::Tape;
use super::tick::TickKind;
use crate::feed::{Exchange, Stock};
use crate::input::Error;
use crate::market::{
    Auction, ClosingBell, Command, Event, NewQty, OrderId, Price, Qty, SeatId, Status, SymbolId,
    Terms, Time,
};

/// The tape runs late, so NYSE's prints for this long after the bell are taken for the day's last trades.
const LATE_PRINTS: Duration = Duration::from_secs(5 * 60);

#[derive(Clone, Copy)]
pub struct TapeSeats {
    pub member: SeatId,
    pub broker: SeatId,
}

/// The means to act in one symbol.
pub struct SymbolActor<'a> {
    pub exchange: &'a mut dyn Exchange,
    pub seats: TapeSeats,
    pub symbol: SymbolId,
    pub oddities: &'a OddityCounts,
}

impl SymbolActor<'_> {
    pub fn order(&mut self, terms: Terms) -> &[Event] {
        let (id, seat, symbol) = (self.exchange.next_order_id(), self.seats.member, self.symbol);
        self.exchange.apply(Command::Order { id, seat, symbol, terms })
    }

    /// Enters an order that is meant to rest. It may have traded by the time this returns.
    pub fn enter(&mut self, terms: Terms) -> Option<OrderId> {
        let id = self.exchange.next_order_id();
        let rejected = matches!(self.order(terms), [Event::Rejected { .. }, ..]);
        if rejected {
            self.oddities.count(Oddity::Rejected);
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
struct RunCursor {
    ticks: SpoolReader,
    size_unit: u64,
    /// The published books that go with it, and how many of its messages have been played.
    books: Option<SpoolReader>,
    played: u64,
}

enum TickPlayer {
    Tape(Tape),
    Orders(OrderFlow),
}

enum TickSource {
    Cue,
    Track(usize),
}

pub struct SymbolReplay {
    symbol: SymbolId,
    seats: TapeSeats,
    oddities: OddityCounts,
    tracks: Vec<RunCursor>,
    cues: VecDeque<(Time, AuctionCue)>,
    player: TickPlayer,
    bell: ClosingBell,
    /// The day's auctions, in time order.
    prints: Vec<AuctionPrint>,
    /// Whether the recorded market is unopened or halted.
    held: bool,
    /// Whether our own market has been seen open, so that the Book may quote.
    trading: bool,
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
        let mut prints: Vec<_> = day.parts.iter().flat_map(|part| part.auctions.clone()).collect();
        let (cues, player) = match day.is_order_by_order() {
            true => {
                (vec![(Time::OPEN, AuctionCue::Release)], TickPlayer::Orders(OrderFlow::default()))
            }
            false => (
                auctions::cues(&mut prints, bell, &day.oddities),
                TickPlayer::Tape(Tape::default()),
            ),
        };
        let first_change =
            cues.iter().find(|(_, cue)| matches!(cue, AuctionCue::Halt | AuctionCue::Release));
        let mut session = SymbolReplay {
            symbol: exchange.list(&Stock::new(day.ticker)).id,
            seats,
            oddities: day.oddities.clone(),
            tracks,
            held: matches!(first_change, Some((_, AuctionCue::Release))),
            cues: cues.into(),
            player,
            bell,
            prints,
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
                TickSource::Cue => match self.cues.pop_front() {
                    Some((_, AuctionCue::Halt)) => self.held = true,
                    Some((_, AuctionCue::Release)) => self.held = false,
                    _ => {}
                },
                TickSource::Track(at) => self.tick(at, spool, None)?,
            }
        }
        let mut orders = exchange.feed_orders(self.symbol);
        orders.retain(|order| {
            order.seat == self.seats.member && !order.terms.order_type().is_auction_only()
        });
        let actor = &mut SymbolActor {
            exchange,
            seats: self.seats,
            symbol: self.symbol,
            oddities: &self.oddities,
        };
        self.trading = now < last_moment(self.bell) && actor.status() == Some(Status::Open);
        match &mut self.player {
            TickPlayer::Tape(tape) => {
                tape.adopt(&orders);
                tape.publish(actor, self.trading);
            }
            TickPlayer::Orders(flow) if now < self.bell.time() => flow.adopt(&orders, actor),
            TickPlayer::Orders(_) => {}
        }
        Ok(())
    }

    pub fn symbol(&self) -> SymbolId {
        self.symbol
    }

    /// The price of the recorded auction that is due at `now`: the close, or else the latest so far.
    pub fn auction_print(&self, now: Time) -> Option<Price> {
        let is_due = |print: &&AuctionPrint| match print.auction {
            Auction::Closing => now >= last_moment(self.bell),
            _ => print.time <= now.max(Time::OPEN) && now < last_moment(self.bell),
        };
        self.prints.iter().rfind(is_due).map(|print| print.price)
    }

    pub fn is_held(&self) -> bool {
        self.held
    }

    pub fn next_time(&self) -> Option<Time> {
        self.next().map(|(time, _)| time)
    }

    /// At equal times a cue goes first, then the files in their order.
    fn next(&self) -> Option<(Time, TickSource)> {
        let earliest =
            if matches!(self.player, TickPlayer::Tape(_)) { WARM_UP } else { Time::OPEN };
        let heads = self.tracks.iter().enumerate();
        let tick = heads.filter_map(|(at, track)| Some((track.ticks.peek()?.time, at))).min();
        let tick = tick.map(|(time, at)| {
            (time.clamp(earliest, last_moment(self.bell)), TickSource::Track(at))
        });
        let cue = self.cues.front().map(|&(time, _)| (time, TickSource::Cue));
        cue.into_iter().chain(tick).min_by_key(|&(time, _)| time)
    }

    pub fn play(&mut self, spool: &mut Spool, exchange: &mut dyn Exchange) -> Result<(), Error> {
        match self.next() {
            Some((_, TickSource::Cue)) => self.cue(exchange),
            Some((_, TickSource::Track(at))) => self.tick(at, spool, Some(exchange))?,
            None => {}
        }
        Ok(())
    }

    fn cue(&mut self, exchange: &mut dyn Exchange) {
        let actor = &mut SymbolActor {
            exchange,
            seats: self.seats,
            symbol: self.symbol,
            oddities: &self.oddities,
        };
        let Some((_, cue)) = self.cues.pop_front() else { return };
        match (cue, &mut self.player) {
            (AuctionCue::Release, _) => self.held = false,
            (AuctionCue::Orders { qty, price, words }, _) => {
                auctions::enter(actor, qty, price, words)
            }
            (AuctionCue::Print { price, qty }, TickPlayer::Tape(tape)) => {
                tape.print(actor, price, qty)
            }
            (AuctionCue::Withdraw, TickPlayer::Tape(tape)) => tape.withdraw(actor),
            (AuctionCue::Halt, TickPlayer::Tape(tape)) => {
                tape.withdraw(actor);
                actor.exchange.apply(Command::Halt { symbol: self.symbol });
                (self.held, self.trading) = (true, false);
            }
            (_, TickPlayer::Orders(_)) => {}
        }
    }

    /// Without an exchange, it only takes the tick in.
    fn tick(
        &mut self,
        at: usize,
        spool: &mut Spool,
        exchange: Option<&mut dyn Exchange>,
    ) -> Result<(), Error> {
        let (track, seats, symbol, oddities) =
            (&mut self.tracks[at], self.seats, self.symbol, &self.oddities);
        let Some(tick) = track.ticks.take(spool)? else { return Ok(()) };
        let mut actor = exchange.map(|exchange| SymbolActor { exchange, seats, symbol, oddities });
        match &mut self.player {
            TickPlayer::Tape(tape) => {
                if tick.time >= self.bell.time() {
                    let is_late = tick.time < self.bell.time() + LATE_PRINTS;
                    let TickKind::Print { .. } = tick.kind else { return Ok(()) };
                    oddities.count(if is_late { Oddity::OutOfHours } else { Oddity::NotTrading });
                    if !is_late {
                        return Ok(());
                    }
                }
                tape.hear(tick.kind, track.size_unit);
                if let Some(actor) = &mut actor {
                    self.trading = self.trading || actor.status() == Some(Status::Open);
                    tape.publish(actor, self.trading && tick.time < last_moment(self.bell));
                }
                match (tick.kind, &mut actor) {
                    (TickKind::Print { price, qty, .. }, Some(actor)) => {
                        tape.print(actor, price, qty)
                    }
                    (TickKind::Print { price, qty, .. }, None) => tape.skip_print(price, qty),
                    _ => {}
                }
            }
            TickPlayer::Orders(flow) => {
                if matches!(tick.kind, TickKind::Halt | TickKind::Resume) {
                    self.held = tick.kind == TickKind::Halt;
                }
                if let Some(actor) = &mut actor {
                    if tick.kind == TickKind::Halt {
                        actor.exchange.apply(Command::Halt { symbol });
                    }
                    if !(Time::OPEN..self.bell.time()).contains(&tick.time) {
                        oddities.count(Oddity::OutOfHours);
                    }
                }
                flow.play(tick.kind, &mut actor.as_mut());
                track.played += 1;
                while let Some(books) = &mut track.books
                    && books.peek().is_some_and(|level| level.time.nanos() <= track.played)
                    && let Some(level) = books.take(spool)?
                {
                    flow.play(level.kind, &mut actor.as_mut());
                }
            }
        }
        Ok(())
    }
}
