//! The patient members and Floor brokers whose orders make the depth of the book.

use super::turn::{CrowdOrder, CrowdTurn};
use crate::market::{
    BySide, Direction, OrderView, Qty, SeatId, Session, Side, Status, Terms, Words,
};

/// How many orders they like to have on a side.
const FULL: usize = 28;
/// How many steps deep they post. A step is a tick, or a quarter of the spread if that is more.
const STEPS: u64 = 16;
/// An order is given up after about this many seconds.
const PATIENCE_SECONDS: f64 = 200.0;

/// How often a second each missing order is replaced.
const POSTS_A_SECOND: f64 = 0.15;

/// Oldest first.
pub struct Investors(BySide<Vec<CrowdOrder>>);

impl Investors {
    pub fn adopt(orders: &[OrderView]) -> Investors {
        Investors(BySide::from_fn(|side| {
            (orders.iter())
                .filter(|it| it.terms.side() == side && !it.terms.order_type().is_auction_only())
                .filter_map(|it| {
                    Some(CrowdOrder { id: it.id, seat: it.seat, price: it.terms.price? })
                })
                .collect()
        }))
    }

    /// Builds a book as if they had been here all morning: every near price has orders.
    pub fn fill(&mut self, turn: &mut CrowdTurn) {
        for place in 0..FULL as u64 {
            for side in Side::BOTH {
                let seat = if place % 4 == 1 { turn.broker() } else { turn.member() };
                let terms = plain_order(turn, side, place * STEPS / FULL as u64);
                self.0[side].extend(turn.rest(seat, terms));
            }
        }
    }

    /// Cancels the orders that the price has come too close to, or has left far behind.
    pub fn pull_stale(&mut self, turn: &mut CrowdTurn) {
        let (least, reach) = (turn.least_edge(), 1.5 * STEPS as f64 * step(turn));
        for side in Side::BOTH {
            let furthest = least + reach + pushed(turn, side);
            let is_stale =
                |it: &mut CrowdOrder| !(least..furthest).contains(&turn.edge(side, it.price));
            for order in Vec::from_iter(self.0[side].extract_if(.., is_stale)) {
                turn.cancel(order);
            }
        }
    }

    /// Forgets orders that have traded, now and then gives up the oldest, and posts if there is room.
    pub fn post(&mut self, turn: &mut CrowdTurn) {
        let gives_up = FULL as f64 / PATIENCE_SECONDS * turn.seconds;
        for side in Side::BOTH {
            let orders = &mut self.0[side];
            if turn.dice.chance(gives_up) && !orders.is_empty() {
                turn.cancel(orders.remove(0));
                orders.retain(|order| turn.is_open(order));
            }
            let posts = FULL.saturating_sub(orders.len()) as f64 * POSTS_A_SECOND * turn.seconds;
            if turn.dice.chance(posts) {
                let steps = turn.dice.mostly_small(STEPS);
                let (seat, terms) = any_order(turn, side, steps);
                orders.extend(turn.rest(seat, terms));
            }
        }
    }
}

fn step(turn: &CrowdTurn) -> f64 {
    turn.tick().max(turn.half_spread() / 2.0)
}

/// How far recent trading has pushed the price against `side`. Investors go by the worth and do not
/// follow, so nobody can push the price with a few shares and then sell many into their bids.
fn pushed(turn: &CrowdTurn, side: Side) -> f64 {
    ((turn.centre - turn.value.worth()) * side.sign() as f64).max(0.0)
}

/// Orders are larger further back.
fn plain_order(turn: &mut CrowdTurn, side: Side, steps: u64) -> Terms {
    let edge =
        turn.half_spread() + turn.least_edge() + pushed(turn, side) + steps as f64 * step(turn);
    let qty = turn.resting_size(0.4 + steps as f64 / 12.0);
    Terms::limit(side, qty, turn.passive(side, turn.price(side, edge)))
}

fn any_order(turn: &mut CrowdTurn, side: Side, steps: u64) -> (SeatId, Terms) {
    let (plain, lot) = (plain_order(turn, side, steps), turn.market.lot);
    if turn.market.status != Status::Open {
        return (turn.member(), plain);
    }
    let may_peg = turn.market.session == Session::Core
        && turn.market.pbbo.midpoint().is_some()
        // By the D Order cut-off, when none could be cancelled, all of them have been given up.
        && turn.now < turn.bell.less_seconds(20 * 60);
    let keen = Terms { price: Some(turn.price(side, turn.least_edge())), ..plain };
    match turn.dice.between(1, 100) {
        1..=15 if steps == 0 && may_peg => (turn.broker(), keen.with(Words::D)),
        16..=20 => (turn.member(), plain.with(Words::HIDDEN)),
        21..=23 => (turn.broker(), Terms { qty: plain.qty + lot * 3, show: Some(lot), ..plain }),
        24..=48 => (turn.broker(), plain),
        49..=58 => {
            (turn.member(), Terms { qty: Qty::new(turn.dice.between(1, lot.get())), ..plain })
        }
        59..=70 if side == Side::Sell => (turn.member(), Terms { side: Direction::Short, ..plain }),
        _ => (turn.member(), plain),
    }
}
