//! Traders who come in when a displayed price strays from what the stock is worth.

use super::turn::CrowdTurn;
use crate::market::{BySide, Side, Terms, Words};

/// Displayed shares near the quote are a huge order once they pass this many times the usual depth.
const HUGE: f64 = 15.0;

/// The chance that somebody notices a generous order in a turn.
const NOTICES: f64 = 0.85;

/// Takes a displayed order that pays more than the crowd's price: as many shares as would push the
/// price to the order's, and the usual depth besides.
pub fn act(turn: &mut CrowdTurn) {
    for side in Side::BOTH {
        let Some(top) = turn.exchange.top(turn.symbol, side.contra()) else { continue };
        let edge = turn.edge(side, top.price);
        if edge > 0.0 && turn.dice.chance(NOTICES) {
            let to_the_price = turn.value.impact.shares_for(edge / turn.centre);
            let qty = turn.in_lots(to_the_price + turn.profile.depth.get() as f64);
            let limit = turn.price(side, edge / 2.0);
            turn.take(Terms::limit(side, qty, limit).with(Words::IOC | Words::ISO));
        }
    }
}

/// Sellers who see a huge bid ask more, by half of what trading it would move the price. Nobody bids
/// more for it, so showing a bid that is not meant to trade gains nothing.
pub fn notice_huge_orders(turn: &mut CrowdTurn) {
    turn.holding_out = BySide::default();
    turn.holding_out = BySide::from_fn(|side: Side| {
        let near = turn.price(side.contra(), 3.0 * turn.half_spread());
        let shown = turn.exchange.shown_from(turn.symbol, side.contra(), near).get() as f64;
        let huge = (shown - HUGE * turn.profile.depth.get() as f64).max(0.0);
        turn.centre * (turn.value.impact.of(huge) / 2.0).min(0.02)
    });
}
