//! A recorded trade as an incoming order, which meets whatever rests in the book.

use super::oddities::Oddity;
use super::session::Hand;
use crate::market::{Conditions, Event, OrderId, Price, Qty, Reject, Side, Terms, Words};

/// The recorded market has already seen to other markets' quotes.
const SWEEP: Words = Words::IOC.union(Words::ISO);

/// What an incoming order did.
#[derive(Default)]
pub struct Taken {
    pub qty: Qty,
    /// The part of it that came from the order that was expected to give it.
    pub from_expected: Qty,
}

/// Sends an order that takes up to `qty` from the `resting` side.
pub fn take(
    hand: &mut Hand,
    resting: Side,
    price: Price,
    qty: Qty,
    expected: Option<OrderId>,
) -> Result<Taken, Reject> {
    send(hand, Terms::limit(resting.contra(), qty, price).with(SWEEP), expected)
}

fn send(hand: &mut Hand, terms: Terms, expected: Option<OrderId>) -> Result<Taken, Reject> {
    let (id, side, mut taken) = (hand.exchange.next_order_id(), terms.side(), Taken::default());
    for event in hand.order(terms) {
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
pub fn is_playable(hand: &Hand, price: Price) -> bool {
    let is_inside = |market: Conditions| {
        let beats = |side: Side| market.pbbo[side].is_some_and(|best| side.betters(price, best));
        !market.utp && Side::BOTH.into_iter().all(beats)
    };
    let fits_rpi = price >= Price::ONE_DOLLAR && price.micros() % 1_000 == 0;
    price.is_on_tick() || (fits_rpi && hand.exchange.conditions(hand.symbol).is_some_and(is_inside))
}

/// Plays a trade, and counts it if that fails.
pub fn play(hand: &mut Hand, resting: Side, price: Price, mut qty: Qty) {
    while !qty.is_zero() {
        let piece = qty.min(Qty::MAX_ORDER);
        match trade(hand, resting, price, piece) {
            Ok(traded) if traded == piece => qty -= piece,
            Err(Reject::NotYetOpen | Reject::Halted | Reject::UtpHalted | Reject::Closed) => {
                return hand.tally.count(Oddity::NotTrading);
            }
            _ => return hand.tally.count(Oddity::Unplayable),
        }
    }
}

/// What the book cannot fill met interest that the data does not show. That is put in only
/// afterwards, so it ranks behind everything that was there, the user's CCOs included.
fn trade(hand: &mut Hand, resting: Side, price: Price, qty: Qty) -> Result<Qty, Reject> {
    let shown = take(hand, resting, price.round_behind(resting.contra()), qty, None)?.qty;
    if shown == qty {
        return Ok(qty);
    }
    let (rests, takes) =
        if price.is_on_tick() { (Words::ISO, SWEEP) } else { (Words::RPI, Words::RETAIL) };
    let Some(unseen) = hand.enter(Terms::limit(resting, qty - shown, price).with(rests)) else {
        return Ok(shown);
    };
    // It may have met an order of the user's as it arrived.
    let Some(open) = hand.exchange.open_qty(unseen) else { return Ok(qty) };
    let incoming = Terms::limit(resting.contra(), open, price.round_behind(resting)).with(takes);
    let taken = send(hand, incoming, None);
    hand.cancel(unseen);
    Ok(qty - open + taken?.qty)
}
