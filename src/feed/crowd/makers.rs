//! The market makers who compete with the DMM: on our floor, and on the other markets.

use super::turn::{CrowdOrder, CrowdTurn};
use crate::market::{BySide, Command, Price, Quote, SeatId, Side, Terms, Venue, Words};

/// Invented, like the symbols.
pub const VENUES: [&str; 3] = ["EAST", "LAKE", "WEST"];

/// How often a second a maker without a quote on one side comes back to it.
const RETURNS_A_SECOND: f64 = 0.2;

/// A price for a new quote. Makers differ a little in how much edge they want.
fn new_price(turn: &mut CrowdTurn, side: Side) -> Price {
    let edge = turn.least_edge() * (1.0 + 1.5 * turn.dice.fraction());
    turn.passive(side, turn.price(side, edge))
}

/// Whether a quote has too little edge left, or so much that it should come closer.
fn is_stale(turn: &CrowdTurn, side: Side, price: Price) -> bool {
    let least = turn.least_edge();
    !(least..least * 3.5 + turn.tick()).contains(&turn.edge(side, price))
}

/// Two members and a Floor broker, each with one order a side.
pub struct FloorMakers([(SeatId, BySide<Option<CrowdOrder>>); 3]);

impl FloorMakers {
    pub fn new(seats: [SeatId; 3]) -> FloorMakers {
        FloorMakers(seats.map(|seat| (seat, BySide::default())))
    }

    pub fn pull_stale(&mut self, turn: &mut CrowdTurn) {
        self.pull(turn, is_stale);
    }

    pub fn pull_all(&mut self, turn: &mut CrowdTurn) {
        self.pull(turn, |_, _, _| true);
    }

    fn pull(&mut self, turn: &mut CrowdTurn, test: impl Fn(&CrowdTurn, Side, Price) -> bool) {
        for (_, quotes) in &mut self.0 {
            for side in Side::BOTH {
                if let Some(order) = quotes[side].take_if(|order| test(turn, side, order.price)) {
                    turn.cancel(order);
                }
            }
        }
    }

    /// A maker that was filled, or has pulled a quote, takes some seconds to come back.
    pub fn quote(&mut self, turn: &mut CrowdTurn) {
        let comes_back = RETURNS_A_SECOND * turn.seconds;
        for (seat, quotes) in &mut self.0 {
            for side in Side::BOTH {
                if turn.dice.chance(comes_back) && !quotes[side].is_some_and(|it| turn.is_open(&it))
                {
                    let (qty, price) = (turn.resting_size(0.25), new_price(turn, side));
                    quotes[side] =
                        turn.rest(*seat, Terms::limit(side, qty, price).with(Words::ALO));
                }
            }
        }
    }
}

pub struct AwayMakers {
    /// Each venue, and what it last quoted if it has since the crowd took up the day.
    venues: Vec<(Venue, Option<BySide<Price>>)>,
}

impl AwayMakers {
    pub fn new() -> AwayMakers {
        AwayMakers {
            venues: VENUES.iter().filter_map(|name| Some((name.parse().ok()?, None))).collect(),
        }
    }

    pub fn quote(&mut self, turn: &mut CrowdTurn) {
        // A routed order has used up a quote if the best is no longer one that they made.
        let were_hit = Side::BOTH.into_iter().any(|side| {
            let made = self.venues.iter().filter_map(|&(_, quoted)| Some(quoted?[side]));
            made.max_by_key(|price| price.micros() * side.sign()) != turn.market.away[side]
        });
        let is_stale = |turn: &CrowdTurn, quoted: Option<BySide<Price>>| {
            quoted.is_none_or(|was| Side::BOTH.iter().any(|&side| is_stale(turn, side, was[side])))
        };
        for (venue, quoted) in &mut self.venues {
            if !were_hit && !is_stale(turn, *quoted) {
                continue;
            }
            let prices = BySide::from_fn(|side| away_price(turn, side));
            if were_hit || *quoted != Some(prices) {
                let sized = |side| Some(Quote { price: prices[side], qty: turn.resting_size(0.6) });
                let quote = BySide::from_fn(sized);
                publish(turn, *venue, quote);
                *quoted = Some(prices);
            }
        }
    }

    /// Nobody quotes a symbol that is not trading.
    pub fn withdraw(&mut self, turn: &mut CrowdTurn) {
        for (venue, quoted) in &mut self.venues {
            if quoted.take().is_some() || turn.market.away != BySide::default() {
                publish(turn, *venue, BySide::default());
            }
        }
    }
}

/// Other markets keep to the Price Bands too.
fn away_price(turn: &mut CrowdTurn, side: Side) -> Price {
    let price = new_price(turn, side);
    let band = turn.market.bands.map(|bands| BySide { bid: bands.upper, offer: bands.lower }[side]);
    band.filter(|&band| side.betters(price, band)).unwrap_or(price)
}

fn publish(turn: &mut CrowdTurn, venue: Venue, quote: BySide<Option<Quote>>) {
    turn.exchange.apply(Command::Away { symbol: turn.symbol, venue, quote, manual: false });
}
