//! The floor's own mix: eight Participants at a price, CCOs, D Orders, pegs, STP and moving quotes.

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{Command, Event, OrderId, Price, Qty, SeatId, Terms, Words};

use crate::support::tape::{self, CENTRE, COMMANDS, Live, Roll};
use crate::support::{self, DMM, MEMBER, SYMBOL};

const VENUES: [&str; 4] = ["ARCA", "BATS", "EDGX", "NSDQ"];
const STP: [Words; 4] = [Words::STPN, Words::STPO, Words::STPD, Words::STPC];

/// The commands that fill the book to `depth` orders, and those to be timed. One in five is a
/// quote, and the others keep the plain tape's proportions.
pub fn commands(depth: usize) -> (Vec<Command>, Vec<Command>) {
    let mut writer = Writer {
        engine: support::engine_after(&[]),
        rng: fastrand::Rng::with_seed(11),
        live: Live::default(),
        centre: CENTRE,
        events: Vec::new(),
    };
    let mut resting: Vec<_> = VENUES.map(|venue| writer.keep(|writer| writer.quote(venue))).into();
    resting.extend((0..depth).map(|_| writer.keep(Writer::add)));
    let timed = (0..COMMANDS).map(|_| writer.keep(|writer| writer.next(depth))).collect();
    (resting, timed)
}

/// Writes the tape against an engine of its own, to know which orders are still open.
struct Writer {
    engine: Engine,
    rng: fastrand::Rng,
    live: Live,
    centre: i64,
    events: Vec<Event>,
}

impl Writer {
    /// Draws commands until the engine takes one.
    fn keep(&mut self, draw: impl Fn(&mut Writer) -> Command) -> Command {
        loop {
            let command = draw(self);
            self.events.clear();
            self.engine.apply(&command, &mut self.events);
            for event in &self.events {
                let parties = match *event {
                    Event::Accepted { id, .. } => {
                        self.live.insert(id.0 as u32);
                        continue;
                    }
                    Event::Trade(trade) => [trade.buy, trade.sell],
                    Event::Cancelled { order, .. } | Event::Routed { order, .. } => [order; 2],
                    _ => continue,
                };
                parties
                    .iter()
                    .filter(|party| party.left.is_zero())
                    .for_each(|party| self.live.remove(party.id.0 as u32));
            }
            if !matches!(self.events[..], [Event::Rejected { .. }]) {
                return command;
            }
        }
    }

    fn next(&mut self, depth: usize) -> Command {
        if self.rng.u8(..5) == 0 {
            // The market moves a tick about every thousand commands.
            if self.rng.u8(..200) == 0 {
                self.centre = (self.centre + tape::side(&mut self.rng).sign())
                    .clamp(CENTRE - 40, CENTRE + 40);
            }
            let venue = VENUES[self.rng.usize(..VENUES.len())];
            return self.quote(venue);
        }
        match self.live.roll(&mut self.rng, depth) {
            Roll::Add => self.add(),
            Roll::Cancel(id) => {
                let order = self.engine.order(OrderId(id.into())).unwrap();
                Command::Cancel { id: order.id, seat: order.seat }
            }
            Roll::Ioc => {
                let side = tape::side(&mut self.rng);
                let price = Price::from_cents(self.centre + side.sign() * self.rng.i64(0..=3));
                let terms =
                    Terms::limit(side, Qty::LOT * self.rng.u64(1..=4), price).with(Words::IOC);
                let seat = self.seat();
                self.order(seat, terms)
            }
        }
    }

    fn quote(&mut self, venue: &str) -> Command {
        let (bid, offer) = (self.centre - self.rng.i64(1..=3), self.centre + self.rng.i64(1..=3));
        support::quote(venue, bid, offer, self.rng.u64(1..=20) * 100)
    }

    fn seat(&mut self) -> SeatId {
        SeatId(self.rng.u16(..support::seats().count() as u16))
    }

    /// A quarter of the DMM's orders are CCOs, and of a broker's, one in 25 is a D Order and one a peg.
    fn add(&mut self) -> Command {
        let (seat, side) = (self.seat(), tape::side(&mut self.rng));
        let (words, ticks_back) = match (seat, self.rng.u8(..100)) {
            (DMM, 0..12) => (Words::CCO, self.rng.i64(0..5)),
            (DMM, 12..25) => (Words::CCO | Words::PARTIAL, self.rng.i64(0..5)),
            (DMM | MEMBER, _) | (_, 8..) => (Words::empty(), tape::ticks_away(&mut self.rng)),
            (_, 0..4) => (Words::D, self.rng.i64(0..3)),
            (_, 4..8) => (Words::PEG, self.rng.i64(0..3)),
        };
        let price = Price::from_cents(self.centre - side.sign() * ticks_back);
        let terms = Terms::limit(side, Qty::LOT * self.rng.u64(1..=9), price).with(words);
        self.order(seat, terms)
    }

    /// One order in four carries an STP modifier.
    fn order(&mut self, seat: SeatId, terms: Terms) -> Command {
        let stp = STP.get(self.rng.usize(..4 * STP.len())).copied().unwrap_or_default();
        Command::Order {
            id: self.engine.next_order_id(),
            seat,
            symbol: SYMBOL,
            terms: terms.with(stp),
        }
    }
}
