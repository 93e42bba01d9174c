//! A recorded trade as an incoming order, which meets whatever rests in the book.

use super::oddities::Oddity;
use super::session::Hand;
use crate::market::{Event, OrderId, Price, Qty, Reject, Side, Terms, Words};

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

/// Whether a price between ticks can trade as it is: as a Retail Order against an RPI, which must
/// be strictly inside the protected quote (Rule 7.44).
pub fn fits_between_ticks(hand: &Hand, price: Price) -> bool {
    let inside = |pbbo: crate::market::Touch| {
        pbbo.bid.is_some_and(|bid| bid < price) && pbbo.offer > Some(price)
    };
    price >= Price::ONE_DOLLAR
        && price.micros() % 1_000 == 0
        && hand
            .exchange
            .conditions(hand.symbol)
            .is_some_and(|market| !market.utp && inside(market.pbbo))
}

/// Plays a trade. What the book cannot fill met interest that the data does not show; that is put
/// in for the moment, and so ranks behind everything that was there, the user's CCOs included.
pub fn play(hand: &mut Hand, resting: Side, price: Price, qty: Qty) {
    let (rests, takes) = match price.is_on_tick() {
        true => (Words::ISO, SWEEP),
        false => (Words::RPI, Words::RETAIL),
    };
    let limit = if price.is_on_tick() { price } else { price.round_behind(resting) };
    let mut trade = |qty| {
        let incoming = |qty| Terms::limit(resting.contra(), qty, limit).with(takes);
        // The first try stops at the print's own price, lest it take a worse one.
        let first = take(hand, resting, price.round_behind(resting.contra()), qty, None)?;
        let left = qty - first.qty;
        if left.is_zero() {
            return Ok(left);
        }
        let unseen = hand.enter(Terms::limit(resting, left, price).with(rests));
        let there = unseen.and_then(|id| hand.exchange.open_qty(id));
        let second = there.map_or(Ok(Taken::default()), |qty| send(hand, incoming(qty), None));
        unseen.into_iter().for_each(|id| hand.cancel(id));
        Ok(left - second?.qty)
    };
    let (whole_orders, rest) = (qty / Qty::MAX_ORDER, Qty::new(qty.get() % Qty::MAX_ORDER.get()));
    let pieces = (0..whole_orders).map(|_| Qty::MAX_ORDER).chain((!rest.is_zero()).then_some(rest));
    match pieces.map(&mut trade).sum::<Result<Qty, Reject>>() {
        Ok(Qty::ZERO) => {}
        Err(Reject::NotYetOpen | Reject::Halted | Reject::UtpHalted | Reject::Closed) => {
            hand.tally.count(Oddity::NotTrading);
        }
        _ => hand.tally.count(Oddity::Unplayable),
    }
}
