//! The two things that the benchmark sends orders to: a bare engine, and a floor with its links.
//!
//! Each has one $50,000 stock, so that 10,000 ticks fit inside its spread and its price guards.

use std::hint::black_box;

use floorpost::internals::engine::Engine;
use floorpost::internals::feed::Stock;
use floorpost::internals::floor::{Plan, SeatPlan, SymbolPlan};
use floorpost::internals::market::grammar::{self, Instruction};
use floorpost::internals::market::{
    Bands, BySide, Command, Event, OrderId, Price, Qty, Quote, Role, Seat, SeatId, SymbolId,
    Ticker, Time,
};
use floorpost::internals::protocol::{RequestKind, SeatName, Topic, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;

use crate::by_hand::ByHand;

pub const DMM: &str = "DMM";
pub const BROKER: &str = "BROKER";
pub const MEMBER: &str = "MEMBER";
pub const TAKER: &str = "TAKER";
const SEATS: [(&str, Role); 4] =
    [(DMM, Role::Dmm), (BROKER, Role::Broker), (MEMBER, Role::Member), (TAKER, Role::Member)];
const SYMBOL: SymbolId = SymbolId(0);

fn price(text: &str) -> Price {
    text.parse().unwrap()
}

fn ticker() -> Ticker {
    "XYZ".parse().unwrap()
}

fn stock() -> Stock {
    Stock { prior_close: Some(price("50000")), ..Stock::new(ticker()) }
}

fn seat_id(name: &str) -> SeatId {
    SeatId(SEATS.iter().position(|seat| seat.0 == name).unwrap() as u16)
}

fn instruction(line: &str) -> Instruction<'_> {
    grammar::parse_words(&Vec::from_iter(line.split(' '))).unwrap()
}

pub trait Venue {
    fn new() -> Self;
    /// Enters an order or a cross, which must be accepted, or cancels one.
    fn send(&mut self, seat: &str, line: &str) -> OrderId;
    fn apply(&mut self, command: Command);

    fn away_bid(&mut self, bid: &str) {
        let side = |text| Some(Quote { price: price(text), qty: Qty::LOT });
        let (venue, quote) =
            ("AWAY".parse().unwrap(), BySide { bid: side(bid), offer: side("50200") });
        self.apply(Command::Away { symbol: SYMBOL, venue, quote, manual: false });
    }

    fn upper_band(&mut self, upper: &str) {
        let bands = Bands { lower: price("40000"), upper: price(upper) };
        self.apply(Command::Bands { symbol: SYMBOL, bands });
    }

    fn halt(&mut self) {
        self.apply(Command::Halt { symbol: SYMBOL });
    }

    fn reopen(&mut self) {
        self.apply(Command::Open { seat: seat_id(DMM), symbol: SYMBOL, price: None });
    }

    fn close(&mut self) {
        self.apply(Command::Close { seat: seat_id(DMM), symbol: SYMBOL, price: None });
    }
}

pub struct BareEngine {
    engine: Engine,
    events: Vec<Event>,
}

impl Venue for BareEngine {
    fn new() -> BareEngine {
        let mut bare = BareEngine { engine: Engine::default(), events: Vec::new() };
        bare.apply(Command::Time(Time::hms(10, 30, 0)));
        for (name, role) in SEATS {
            bare.apply(Command::Seat(Seat::new(seat_id(name), name, role).into()));
        }
        bare.apply(Command::List(stock().listing(SYMBOL, Some(seat_id(DMM))).into()));
        bare.away_bid("49800");
        bare
    }

    fn send(&mut self, seat: &str, line: &str) -> OrderId {
        let (id, seat, symbol) = (self.engine.next_order_id(), seat_id(seat), SYMBOL);
        self.apply(match instruction(line) {
            Instruction::Order { terms, .. } => Command::Order { id, seat, symbol, terms },
            Instruction::Cross { qty, price, .. } => {
                Command::Cross { id, seat, symbol, qty, price }
            }
            Instruction::Cancel { id } => {
                Command::Cancel { id: OrderId(id.parse().unwrap()), seat }
            }
            other => panic!("{other:?}"),
        });
        id
    }

    fn apply(&mut self, command: Command) {
        self.events.clear();
        self.engine.apply(&command, &mut self.events);
        assert!(
            !matches!(black_box(&self.events)[..], [Event::Rejected { .. }]),
            "{command:?}: {:?}",
            self.events
        );
    }
}

/// Every seat has a link, which is sent its orders, fills, activity and market data after each request.
pub struct WholeFloor {
    room: LinkedFloor,
    links: Vec<LinkId>,
}

impl WholeFloor {
    fn read_links(&mut self) -> Option<OrderId> {
        let mut accepted = None;
        for update in self.links.iter().flat_map(|&link| self.room.updates(link)) {
            match black_box(update) {
                Update::Accepted { id, .. } => accepted = id,
                Update::Rejected(rejection) => panic!("{rejection:?}"),
                _ => {}
            }
        }
        accepted
    }
}

impl Venue for WholeFloor {
    fn new() -> WholeFloor {
        let plan = Plan {
            symbols: vec![SymbolPlan::new(stock(), Some(SeatName::lossy(DMM)))],
            seats: SEATS.map(|(name, role)| SeatPlan::new(SeatName::lossy(name), role)).into(),
            ..Plan::new(jiff::civil::date(2020, 12, 21))
        };
        let mut room = LinkedFloor::new(plan, None).unwrap();
        let links = SEATS.map(|(name, _)| room.join(&SeatName::lossy(name).into()).unwrap());
        for link in links {
            room.request(
                link,
                RequestKind::Subscribe { symbols: vec![ticker()], topics: Topic::usual() }.into(),
            );
        }
        let mut floor = WholeFloor { room, links: links.into() };
        floor.away_bid("49800");
        floor
    }

    fn send(&mut self, seat: &str, line: &str) -> OrderId {
        let ask = match instruction(line) {
            Instruction::Order { terms, .. } => {
                RequestKind::Order { symbol: ticker(), terms, parent: None }
            }
            Instruction::Cross { qty, price, .. } => {
                RequestKind::Cross { symbol: ticker(), qty, price }
            }
            Instruction::Cancel { id } => RequestKind::Cancel { id: OrderId(id.parse().unwrap()) },
            other => panic!("{other:?}"),
        };
        self.room.request(self.links[seat_id(seat).index()], ask.into());
        self.read_links().expect("a request is answered")
    }

    fn apply(&mut self, command: Command) {
        self.room.inject(command);
        self.read_links();
    }
}
