//! The members who take liquidity: at the quote, through it, and inside the spread.

use super::symbol::CrowdTurn;
use super::value::behind;
use crate::market::{Price, Qty, Session, Side, Terms, Time, Words};

/// The first and last half hours are the busiest.
const LULL: std::ops::Range<Time> = Time::hms(10, 0, 0)..Time::hms(15, 30, 0);

pub fn take(turn: &mut CrowdTurn) {
    for side in Side::BOTH {
        pick_off(turn, side);
    }
    if !turn.dice.percent(if LULL.contains(&turn.now) { 45 } else { 60 }) {
        return;
    }
    let side = turn.dice.side(turn.value.buy_chance());
    let Some(quote) = turn.market.pbbo[side.contra()] else { return };
    let terms = match turn.dice.between(1, 100) {
        1..=48 => inside_the_spread(turn, side, quote),
        49..=72 => Some(past_the_shown_size(turn, side, quote)),
        73..=75 if turn.market.session == Session::Core => {
            Some(Terms::market(side, turn.shares(4)))
        }
        76 => {
            let limit = behind(quote, side.contra(), turn.value.reach());
            Some(Terms::limit(side, turn.lots(20), limit).with(Words::IOC))
        }
        _ => Some(Terms::limit(turn.marked(side), turn.shares(3), quote).with(Words::IOC)),
    };
    if let Some(terms) = terms {
        let seat = turn.member();
        turn.enter(seat, terms);
    }
}

/// An order shown at a price better than the stock is worth does not stay for long.
fn pick_off(turn: &mut CrowdTurn, side: Side) {
    if let Some(best) = turn.market.bbo[side]
        && side.betters(best.price, turn.value.price)
        && turn.dice.one_in(2)
    {
        let (seat, qty) = (turn.member(), turn.lots(8));
        turn.enter(seat, Terms::limit(side.contra(), qty, best.price).with(Words::IOC));
    }
}

/// Looks for undisplayed interest a tick better than the quote, or failing room, at the midpoint.
/// This is the flow that CCOs and D Orders' discretion live on.
fn inside_the_spread(turn: &mut CrowdTurn, side: Side, quote: Price) -> Option<Terms> {
    let (midpoint, price) = (turn.market.pbbo.midpoint()?, behind(quote, side, 1));
    let terms = Terms::limit(side, turn.market.lot * turn.dice.between(1, 3), price);
    Some(match side.reaches(price, midpoint) {
        true => terms.with(Words::IOC),
        // A spread of one tick leaves a CCO no room, so some of this flow goes to the quote.
        false if turn.dice.percent(60) => past_the_shown_size(turn, side, quote),
        false => Terms { price: Some(quote), ..terms }.with(Words::IOC | Words::MPL),
    })
}

/// Wants a little more than is shown, so that it reaches the last resort at the quote.
fn past_the_shown_size(turn: &mut CrowdTurn, side: Side, quote: Price) -> Terms {
    let top = turn.exchange.top(turn.symbol, side.contra());
    let shown = top.map_or(Qty::ZERO, |top| top.qty).min(turn.market.lot * 25);
    let qty = shown + turn.market.lot * turn.dice.between(1, 3);
    Terms::limit(side, qty, quote).with(Words::IOC)
}
