//! Changes in what a stock is worth, and the informed traders who learn of some of them first.

use super::profile::SESSION_SECONDS;
use super::turn::CrowdTurn;
use crate::market::{Qty, Side, Terms, Words};

/// A kind of change in the worth.
struct Changes {
    /// How many there are, for each of the day's orders.
    rate: f64,
    /// Their share of the day's variance.
    variance: f64,
}

/// The changes that one trader sees before the rest.
const PRIVATE: Changes = Changes { rate: 0.2, variance: 0.6 };
/// The changes that everybody sees at once. News and trading make the rest of the variance.
const PUBLIC: Changes = Changes { rate: 0.2, variance: 0.18 };
/// An informed order's mean size, as a multiple of the usual depth.
const DEPTHS: f64 = 3.2;
const MOST_FOLLOW_UPS: usize = 20;

impl Changes {
    /// The next one's size, as a fraction of the worth.
    fn next(&self, turn: &mut CrowdTurn) -> f64 {
        let a_day = self.rate * turn.profile.orders_a_second() * SESSION_SECONDS;
        let usual = turn.profile.volatility * (self.variance / a_day).sqrt() * turn.activity.width;
        let size = (usual * turn.demand.factor(0.4)).min(0.02);
        size * turn.demand.side().sign() as f64
    }
}

pub fn act(turn: &mut CrowdTurn) {
    for _ in 0..turn.arrivals(PRIVATE.rate) {
        let change = PRIVATE.next(turn);
        sweep(turn, change, DEPTHS);
    }
    // The crowd pulls its orders in time for these, so only somebody else's can be caught.
    for _ in 0..turn.arrivals(PUBLIC.rate) {
        let change = PUBLIC.next(turn);
        turn.change_worth(change);
    }
}

/// Changes the worth, and takes what is now priced wrongly, up to about `depths` times the usual depth.
pub fn sweep(turn: &mut CrowdTurn, change: f64, depths: f64) {
    turn.change_worth(change);
    let side = if change > 0.0 { Side::Buy } else { Side::Sell };
    let shares = depths * turn.profile.depth.get() as f64 * turn.demand.factor(0.8);
    let (qty, limit) = (turn.in_lots(shares), turn.price(side, 0.0));
    // It is sweeping the other markets' stale quotes too, so they do not hold it back here.
    let order = |qty| Terms::limit(side, qty, limit).with(Words::IOC | Words::ISO);
    let mut traded = turn.take(order(qty));
    // A large order passes over a small CCO, so it goes on in round lots for as long as they fill.
    for _ in 0..MOST_FOLLOW_UPS {
        let found = if traded < qty { turn.take(order(turn.market.lot)) } else { Qty::ZERO };
        if found.is_zero() {
            break;
        }
        traded += found;
    }
    if !traded.is_zero() {
        turn.last_taker = side;
    }
}
