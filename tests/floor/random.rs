//! The simulation's random days, played on a whole floor with a link for each seat.

#[path = "../simulation/day.rs"]
#[allow(dead_code, reason = "a floor always has a clock, so one style of day is unused")]
mod day;

pub use day::Style;

use floorpost::internals::feed::Stock;
use floorpost::internals::floor::{Plan, SeatPlan, SymbolPlan};
use floorpost::internals::market::{Command, NewQty, Role, SeatId, Time};
use floorpost::internals::protocol::{RequestKind, SeatName, Topic};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;

use crate::bench::{name, plan, xyz};
use crate::by_hand::ByHand;

/// A seat and a symbol that take no part in the day, and can use up an order id.
pub const BYSTANDER: SeatId = SeatId(7);
pub const OTHER_SYMBOL: &str = "OTHER";

#[derive(Clone, Debug)]
pub enum Move {
    Request(SeatId, RequestKind),
    Market(Command),
    Until(Time),
}

pub struct RandomDay {
    plan: Plan,
    pub moves: Vec<Move>,
}

pub struct Playing {
    pub room: LinkedFloor,
    /// By seat.
    pub links: Vec<LinkId>,
}

impl RandomDay {
    pub fn new(seed: u64, style: Style, length: usize) -> RandomDay {
        let (mut generator, set_up) = day::Day::new(seed, style);
        let mut plan = Plan { symbols: Vec::new(), seats: Vec::new(), ..plan() };
        let mut moves = Vec::new();
        for command in set_up {
            match command {
                Command::Rules(editions) => plan.editions = editions,
                Command::Time(start) => plan.start = start,
                Command::Seat(seat) => plan.seats.push(SeatPlan {
                    mpid: seat.mpid,
                    phase: seat.phase,
                    ..SeatPlan::new(SeatName::lossy(&seat.name), seat.role)
                }),
                Command::List(it) => {
                    let (utp, prior_close, lot, tier) = (it.utp, it.prior_close, it.lot, it.tier);
                    let stock = Stock { ticker: it.ticker, utp, prior_close, lot, tier };
                    plan.symbols.push(SymbolPlan::new(stock, it.dmm.map(|_| name("DMM"))));
                }
                other => moves.push(Move::Market(other)),
            }
        }
        plan.seats.push(SeatPlan::new(name("BYSTANDER"), Role::Member));
        plan.symbols.push(SymbolPlan::new(Stock::new(OTHER_SYMBOL.parse().unwrap()), None));

        let mut day = RandomDay { plan, moves };
        let (mut floor, mut seeds) = (day.begin(), fastrand::Rng::with_seed(seed));
        day.moves.iter().for_each(|step| floor.play(step));
        for _ in 0..length {
            day.moves.push(as_move(generator.next(seeds.u64(..), &floor.room.state_mut().engine)));
            floor.play(day.moves.last().unwrap());
        }
        day
    }

    /// A floor on which none of the moves has been played. It keeps every entry.
    pub fn begin(&self) -> Playing {
        let mut room = LinkedFloor::recorded(self.plan.clone(), None).unwrap();
        let links =
            Vec::from_iter(self.plan.seats.iter().map(|it| room.join(&it.name.into()).unwrap()));
        for &link in &links {
            room.request(
                link,
                RequestKind::Subscribe { symbols: vec![xyz()], topics: Topic::all() }.into(),
            );
        }
        Playing { room, links }
    }
}

impl Playing {
    pub fn play(&mut self, step: &Move) {
        match step {
            Move::Request(seat, ask) => {
                self.room.request(self.links[seat.index()], ask.clone().into())
            }
            Move::Market(command) => drop(self.room.inject(command.clone())),
            Move::Until(time) => self.room.run_until(*time),
        }
    }
}

fn as_move(command: Command) -> Move {
    let symbol = xyz();
    let (seat, ask) = match command {
        Command::Order { seat, terms, .. } => {
            (seat, RequestKind::Order { symbol, terms, parent: None })
        }
        Command::Cancel { id, seat } => (seat, RequestKind::Cancel { id }),
        Command::Replace { id, seat, qty, price } => {
            let (qty, total) = match qty {
                Some(NewQty::Open(qty)) => (Some(qty), None),
                Some(NewQty::Total(total)) => (None, Some(total)),
                None => (None, None),
            };
            (seat, RequestKind::Replace { id, qty, total, price })
        }
        Command::Open { seat, price, .. } => (seat, RequestKind::Open { symbol, price }),
        Command::Close { seat, price, .. } => (seat, RequestKind::Close { symbol, price }),
        Command::Cross { seat, qty, price, .. } => {
            (seat, RequestKind::Cross { symbol, qty, price })
        }
        Command::Print { id, seat } => (seat, RequestKind::Print { id }),
        Command::Time(time) => return Move::Until(time),
        Command::NextDay => return Move::Until(Time::hms(16, 30, 0)),
        other => return Move::Market(other),
    };
    Move::Request(seat, ask)
}

/// Seeds for `quick` days, or for as many as `FLOORPOST_SIM_DAYS` says.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("FLOORPOST_SIM_DAYS").map_or(quick, |days| days.parse().unwrap())
}
