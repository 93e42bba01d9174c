//! A recorded trade as an incoming order, which meets whatever rests in the book.

use super::oddities::Oddity;
use super::session::SymbolActor;
use crate::market::{Conditions, Event, OrderId, Price, Qty, Reject, Side, Terms, Words};

/// The recorded market has already seen to other markets' quotes.
const SWEEP: Words = Words::IOC.union(Words::ISO);

/// What an incoming order did.
#[derive(Default)]
pub struct SweepResult {
    pub qty: Qty,
    /// The part of it that came from the order that was expected to give it.
    pub from_expected: Qty,
}

/// Sends an order that takes up to `qty` from the `resting` side.
pub fn take(
    actor: &mut SymbolActor,
    resting: Side,
    price: Price,
    qty: Qty,
    expected: Option<OrderId>,
) -> Result<SweepResult, Reject> {
    send(actor, Terms::limit(resting.contra(), qty, price).with(SWEEP), expected)
}

fn send(
    actor: &mut SymbolActor,
    terms: Terms,
    expected: Option<OrderId>,
) -> Result<SweepResult, Reject> {
    let (id, side, mut taken) =
        (actor.exchange.next_order_id(), terms.side(), SweepResult::default());
    for event in actor.order(terms) {
        match *event {
            Event::Rejected { reason, .. } => return Err(reason),
            Event::Trade(trade) if trade.party(side).id == id => {
                taken.qty += trade.qty;
                if Some(trade.party(side.contra()).id) == expected {
                    taken.from_expected += trade.qty;
                }
            }
            _ => {}
        }
    }
    Ok(taken)
}

/// Whether a print can trade at its own price. One between ticks can as a Retail Order against an
/// RPI, which must be strictly inside the protected quote (Rule 7.44).
pub fn is_playable(actor: &SymbolActor, price: Price) -> bool {
    let is_inside = |market: Conditions| {
        let beats = |side: Side| market.pbbo[side].is_some_and(|best| side.betters(price, best));
        !market.utp && Side::BOTH.into_iter().all(beats)
    };
    let fits_rpi = price >= Price::ONE_DOLLAR && price.micros() % 1_000 == 0;
    price.is_on_tick()
        || (fits_rpi && actor.exchange.conditions(actor.symbol).is_some_and(is_inside))
}

/// Plays a trade, and counts it if that fails.
pub fn play(actor: &mut SymbolActor, resting: Side, price: Price, mut qty: Qty) {
    while !qty.is_zero() {
        let piece = qty.min(Qty::MAX_ORDER);
        match trade(actor, resting, price, piece) {
            Ok(traded) if traded == piece => qty -= piece,
            Err(Reject::NotYetOpen | Reject::Halted | Reject::UtpHalted | Reject::Closed) => {
                return actor.oddities.count(Oddity::NotTrading);
            }
            _ => return actor.oddities.count(Oddity::Unplayable),
        }
    }
}

/// What the book cannot fill met interest that the data does not show. That is put in only
/// afterwards, so it ranks behind everything that was there, the user's CCOs included.
fn trade(actor: &mut SymbolActor, resting: Side, price: Price, qty: Qty) -> Result<Qty, Reject> {
    let shown = take(actor, resting, price.round_behind(resting.contra()), qty, None)?.qty;
    if shown == qty {
        return Ok(qty);
    }
    let (rests, takes) =
        if price.is_on_tick() { (Words::ISO, SWEEP) } else { (Words::RPI, Words::RETAIL) };
    let Some(unseen) = actor.enter(Terms::limit(resting, qty - shown, price).with(rests)) else {
        return Ok(shown);
    };
    // It may have met an order of the user's as it arrived.
    let Some(open) = actor.exchange.open_qty(unseen) else { return Ok(qty) };
    let incoming = Terms::limit(resting.contra(), open, price.round_behind(resting)).with(takes);
    let taken = send(actor, incoming, None);
    actor.cancel(unseen);
    Ok(qty - open + taken?.qty)
}
