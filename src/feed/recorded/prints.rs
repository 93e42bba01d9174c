//! A recorded trade as an incoming order, which meets whatever rests in the book.

use super::actor::SymbolActor;
use super::oddities::Oddity;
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

/// Has a trade meet the orders that rest at `limit` or better. Returns its other shares, if it has
/// any and the symbol is trading.
pub fn meet_book(actor: &mut SymbolActor, resting: Side, limit: Price, qty: Qty) -> Option<Qty> {
    let limit = limit.round_behind(resting.contra());
    match take(actor, resting, limit, qty.min(Qty::MAX_ORDER), None) {
        Ok(met) => Some(qty - met.qty).filter(|left| !left.is_zero()),
        Err(Reject::NotYetOpen | Reject::Halted | Reject::UtpHalted | Reject::Closed) => {
            actor.oddities.count(Oddity::NotTrading);
            None
        }
        Err(_) => Some(qty),
    }
}

/// Plays a trade. As many as `taken` of the shares that it met on the day have gone to a person, so
/// it does not find those again.
///
/// What else the book cannot fill met interest that the data does not show. That is put in only
/// afterwards, so it ranks behind everything that was there, the user's CCOs included.
pub fn play(actor: &mut SymbolActor, resting: Side, price: Price, qty: Qty, taken: Qty) {
    let Some(unmet) = meet_book(actor, resting, price, qty) else { return };
    let unseen = unmet.saturating_sub(taken);
    if unseen.is_zero() {
        return;
    }
    let left = unseen - meet_unseen(actor, resting, price, unseen.min(Qty::MAX_ORDER));
    if !left.is_zero() {
        actor.report(price, left, true);
    }
}

/// Trades with an order that is there for the moment, and returns the shares traded. It is not
/// displayed, since a quote that nobody saw must move no peg or midpoint.
fn meet_unseen(actor: &mut SymbolActor, resting: Side, price: Price, qty: Qty) -> Qty {
    let away = actor.exchange.conditions(actor.symbol).and_then(|it| it.away[resting.contra()]);
    if away.is_some_and(|away| resting.betters(price, away)) || !is_playable(actor, price) {
        // It could not rest at its price.
        return Qty::ZERO;
    }
    let (rests, takes) =
        if price.is_on_tick() { (Words::HIDDEN, SWEEP) } else { (Words::RPI, Words::RETAIL) };
    let unseen = actor.exchange.next_order_id();
    // It may meet an order of the user's as it arrives.
    let Ok(met) = send(actor, Terms::limit(resting, qty, price).with(rests), None) else {
        return Qty::ZERO;
    };
    let Some(open) = actor.exchange.open_qty(unseen) else { return met.qty };
    let incoming = Terms::limit(resting.contra(), open, price.round_behind(resting)).with(takes);
    let taken = send(actor, incoming, None).unwrap_or_default();
    actor.cancel(unseen);
    qty - open + taken.qty
}
