//! The DMM's automatic quotes: one order a side, leaning against the position (Rule 104).

use super::symbol::CrowdTurn;
use super::value::behind;
use crate::market::{BySide, Direction, OrderId, OrderView, Price, SeatId, Side, Terms, Words};

/// For every so many round lots held, the side that would add to them steps back.
const LOTS_A_STEP: u64 = 8;
const MOST_STEPS: u64 = 12;

#[derive(Clone, Copy)]
struct AutoQuote {
    id: OrderId,
    seat: SeatId,
    terms: Terms,
}

pub struct AutoQuotes(BySide<Option<AutoQuote>>);

impl AutoQuotes {
    pub fn adopt(orders: &[OrderView]) -> AutoQuotes {
        AutoQuotes(BySide::from_fn(|side| {
            let order = orders.iter().find(|order| order.terms.side() == side)?;
            Some(AutoQuote { id: order.id, seat: order.seat, terms: order.terms })
        }))
    }

    pub fn keep(&mut self, turn: &mut CrowdTurn) {
        let Some((seat, position)) = turn.exchange.quoting_dmm(turn.symbol) else {
            return self.withdraw(turn);
        };
        for side in Side::BOTH {
            let lot = turn.market.lot;
            let lots_held = position.unsigned_abs() / lot.get();
            let adds = position.signum() == side.sign();
            let steps = if adds { (lots_held / LOTS_A_STEP).min(MOST_STEPS) } else { 0 };
            let price = behind(joining(turn, side), side, steps * turn.value.reach());
            let in_place = self.0[side].is_some_and(|shown| {
                let whole = turn.exchange.open_qty(shown.id).is_some_and(|open| open >= lot);
                let near = |at| {
                    let slack = behind(price, side, turn.value.reach().div_ceil(2));
                    let too_keen = steps > 0 && side.betters(at, turn.value.quote(side));
                    side.reaches(at, slack) && !too_keen && !turn.value.is_generous(side, at)
                };
                shown.seat == seat && whole && shown.terms.price.is_some_and(near)
            });
            if in_place {
                continue;
            }
            let qty = lot * if adds { 2 } else { 2 + (lots_held / 4).min(18) };
            let short = side == Side::Sell && position < qty.get() as i64;
            let direction = if short { Direction::Short } else { side.into() };
            self.cancel(turn, side);
            // An ALO that only joins the quote cannot trade with the DMM's own resting orders.
            let terms = Terms::limit(direction, qty, price).with(Words::ALO);
            self.0[side] = turn.enter(seat, terms).map(|id| AutoQuote { id, seat, terms });
        }
    }

    pub fn withdraw(&mut self, turn: &mut CrowdTurn) {
        Side::BOTH.into_iter().for_each(|side| self.cancel(turn, side));
    }

    fn cancel(&mut self, turn: &mut CrowdTurn, side: Side) {
        if let Some(AutoQuote { id, seat, .. }) = self.0[side].take() {
            turn.exchange.cancel(id, seat);
        }
    }
}

/// The crowd's best price on `side`, but never better than the national quote.
fn joining(turn: &CrowdTurn, side: Side) -> Price {
    let wanted = turn.passive(side, turn.value.quote(side));
    turn.market.nbbo[side].filter(|&best| side.betters(wanted, best)).unwrap_or(wanted)
}
