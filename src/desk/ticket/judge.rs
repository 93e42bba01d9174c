//! What the floor would say to a request, found with the very checks that the floor uses.

use crate::desk::paint::{Phrase, figures};
use crate::desk::state::{Scene, Symbol};
use crate::market::entry::Replacement;
use crate::market::{Conditions, OrderId, Qty, Reject, Terms, Ticker, Time, entry};
use crate::protocol::{Ask, Cause, Order, ParentId, Refusal};

/// What passes may still be rejected, since the market moves and the floor knows more.
pub fn judge(scene: Scene, ask: &Ask) -> Result<(), Cause> {
    let listed = |symbol: Ticker| scene.mirror.symbol(symbol).ok_or(Reject::NoSuchSymbol);
    let is_cross = |id| scene.mirror.crosses.contains_key(&id);
    match *ask {
        Ask::Order { symbol, terms, parent } => {
            order(scene, listed(symbol)?, terms, parent, Qty::ZERO)
        }
        Ask::Cancel { id } if !is_cross(id) => changeable(scene, id).map(drop),
        Ask::Replace { id, .. } if is_cross(id) => Err(Reject::CrossFixed.into()),
        Ask::Replace { id, qty, total, price } => {
            let (symbol, old) = changeable(scene, id)?;
            match old.replacement(qty, total, price) {
                Replacement::Reenter(terms) => order(scene, symbol, terms, old.parent, old.open),
                Replacement::Cancel | Replacement::Reduce(_) => Ok(()),
            }
        }
        Ask::Cross { symbol, qty, price } => {
            let symbol = listed(symbol)?;
            let Some(market) = market(scene, symbol) else { return Ok(()) };
            Ok(entry::check_cross(qty, price, symbol.trader(scene.seat), &market)?)
        }
        Ask::Open { symbol, price } | Ask::Close { symbol, price } => {
            listed(symbol)?;
            Ok(price.map_or(Ok(()), entry::on_tick)?)
        }
        _ => Ok(()),
    }
}

/// A cause as the screen shows it, with its rule.
pub fn fault(cause: Cause) -> Phrase {
    figures::refusal(cause).citing(cause.rule())
}

/// None until market data has come, when there is nothing to judge by.
fn market<'a>(scene: Scene, symbol: &'a Symbol) -> Option<(&'a Conditions, Option<Time>)> {
    symbol.conditions().map(|conditions| (conditions, scene.now()))
}

fn changeable(scene: Scene<'_>, id: OrderId) -> Result<(&Symbol, &Order), Cause> {
    let order = scene.mirror.order(id).filter(|order| order.seat == scene.seat.name);
    let order = order.ok_or(Reject::NoSuchOrder)?;
    let symbol = scene.mirror.symbol(order.symbol).ok_or(Reject::NoSuchSymbol)?;
    if let Some(market) = market(scene, symbol) {
        entry::may_cancel(order.terms.order_type(), &market)?;
    }
    Ok((symbol, order))
}

/// Judges an order that takes the place of one with `replaced` shares open.
fn order(
    scene: Scene,
    symbol: &Symbol,
    terms: Terms,
    parent: Option<ParentId>,
    replaced: Qty,
) -> Result<(), Cause> {
    let Some(market) = market(scene, symbol) else { return Ok(()) };
    entry::check(&terms, symbol.trader(scene.seat), &market)?;
    if let Some(parent) = parent {
        let parent = scene.mirror.customers.get(&parent).ok_or(Refusal::NoSuchParent)?;
        parent.check_child(symbol.ticker(), &terms, replaced)?;
    }
    let seat = scene.seat;
    let same_side = symbol.orders_of(seat.name).filter(|order| order.terms.side() == terms.side());
    let open = same_side.map(|order| order.open).sum::<Qty>().saturating_sub(replaced);
    Ok(seat.limits.check(&terms, symbol.last(), symbol.shares(seat.name), open)?)
}
