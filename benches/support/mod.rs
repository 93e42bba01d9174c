//! What the engine's benchmarks share: the plain tape, a floor to play it on, and a stopwatch.

pub mod bare;
pub mod tape;

use std::hint::black_box;
use std::time::{Duration, Instant};

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    BySide, Command, Event, Listing, OrderId, Price, Qty, Quote, Role, Seat, SeatId, SymbolId,
    Terms, Time, Words,
};
use tape::{CENTRE, DEEPEST, Op};

pub const SYMBOL: SymbolId = SymbolId(0);
pub const DMM: SeatId = SeatId(0);
pub const MEMBER: SeatId = SeatId(1);
pub const RUNS: usize = 5;

/// The DMM, one member and six Floor brokers, who are eight Participants.
pub fn seats() -> impl Iterator<Item = SeatId> + Clone {
    (0..8).map(SeatId)
}

pub fn quote(venue: &str, bid_cents: i64, offer_cents: i64, shares: u64) -> Command {
    let side = |cents| Some(Quote { price: Price::from_cents(cents), qty: Qty::new(shares) });
    let quote = BySide { bid: side(bid_cents), offer: side(offer_cents) };
    Command::Away { symbol: SYMBOL, venue: venue.parse().unwrap(), quote, manual: false }
}

/// An engine with its clock running, one open symbol, and an away quote outside the tape's prices.
pub fn engine_after(commands: &[Command]) -> Engine {
    let listing = Listing {
        dmm: Some(DMM),
        prior_close: Some(Price::from_cents(CENTRE)),
        ..Listing::new(SYMBOL, "XYZ".parse().unwrap())
    };
    let role = |seat| match seat {
        DMM => Role::Dmm,
        MEMBER => Role::Member,
        _ => Role::Broker,
    };
    let mut set_up = vec![Command::Time(Time::hms(10, 0, 0)), Command::List(Box::new(listing))];
    set_up.extend(
        seats().map(|id| Command::Seat(Box::new(Seat::new(id, &format!("S{}", id.0), role(id))))),
    );
    set_up.push(quote("AWAY", CENTRE - DEEPEST - 5, CENTRE + DEEPEST + 5, 1_000));
    let mut engine = Engine::default();
    play(&mut engine, &set_up);
    play(&mut engine, commands);
    engine
}

/// Applies commands as a floor does, reading every event, and returns the shares traded.
pub fn play(engine: &mut Engine, commands: &[Command]) -> u64 {
    let (mut events, mut volume) = (Vec::new(), 0);
    for command in commands {
        events.clear();
        engine.apply(command, &mut events);
        for event in black_box(&events) {
            match event {
                Event::Trade(trade) => volume += trade.qty.get(),
                Event::Rejected { reason, .. } => panic!("{command:?} was rejected: {reason}"),
                _ => {}
            }
        }
    }
    volume
}

pub fn command(op: &Op) -> Command {
    let order = |id: u32, terms| Command::Order {
        id: OrderId(u64::from(id) + 1),
        seat: MEMBER,
        symbol: SYMBOL,
        terms,
    };
    let limit = |side, shares: u32, cents| {
        Terms::limit(side, Qty::new(shares.into()), Price::from_cents(cents))
    };
    match *op {
        Op::Add { id, side, cents, shares } => order(id, limit(side, shares, cents)),
        Op::Ioc { id, side, cents, shares } => {
            order(id, limit(side, shares, cents).with(Words::IOC))
        }
        Op::Cancel { id } => Command::Cancel { id: OrderId(u64::from(id) + 1), seat: MEMBER },
    }
}

/// How long a run took, and the shares that it traded.
pub type Run = (Duration, u64);

pub fn timed(run: impl FnOnce() -> u64) -> Run {
    let start = Instant::now();
    let volume = run();
    (start.elapsed(), volume)
}

/// Runs each contender in turn, several times over, and gives each one's median run.
pub fn interleaved<const N: usize>(contenders: [&dyn Fn() -> Run; N]) -> [Run; N] {
    let rounds: [_; RUNS] = std::array::from_fn(|_| contenders.map(|run| run()));
    std::array::from_fn(|contender| {
        let mut runs = rounds.map(|round| round[contender]);
        runs.sort();
        runs[RUNS / 2]
    })
}

pub fn millions_a_second(commands: usize, (time, _): Run) -> f64 {
    commands as f64 / time.as_secs_f64() / 1e6
}
