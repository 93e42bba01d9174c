//! Checks a request before it is sent, with the same functions that the floor uses.

use crate::desk::prelude::*;
use crate::market::entry::{self, Replacement};
use crate::market::{BySide, ClosingBell, Conditions, OrderId, Qty, Reject, Terms, Ticker, Time};
use crate::protocol::{Cause, Exposure, Order, ParentId, Refusal, RequestKind};

/// What passes may still be rejected, since the market moves and the floor knows more.
pub fn precheck(ctx: SeatContext, request: &RequestKind) -> Result<(), Cause> {
    let listed = |symbol: Ticker| ctx.mirror.symbol(symbol).ok_or(Reject::NoSuchSymbol);
    let is_cross = |id| ctx.mirror.crosses.contains_key(&id);
    match *request {
        RequestKind::Order { symbol, terms, parent } => {
            order(ctx, listed(symbol)?, terms, parent, None)
        }
        RequestKind::Cancel { id } if !is_cross(id) => changeable(ctx, id).map(drop),
        RequestKind::Replace { id, .. } if is_cross(id) => Err(Reject::CrossFixed.into()),
        RequestKind::Replace { id, qty, total, price } => {
            let (symbol, old) = changeable(ctx, id)?;
            match old.replacement(qty, total, price) {
                Replacement::Reenter(terms) => {
                    order(ctx, symbol, terms, old.parent, Some(old.open))
                }
                Replacement::Cancel | Replacement::Reduce(_) => Ok(()),
            }
        }
        RequestKind::Cross { symbol, qty, price } => {
            let symbol = listed(symbol)?;
            let Some(market) = market(ctx, symbol) else { return Ok(()) };
            entry::check_cross(qty, price, symbol.trader(ctx.seat), &market)?;
            Ok(ctx.seat.limits.check_cross(qty, price, exposure(ctx, symbol).open_orders)?)
        }
        RequestKind::Open { symbol, price } | RequestKind::Close { symbol, price } => {
            let allowed = listed(symbol)?.auction.as_ref().and_then(|table| table.allowed);
            price.map_or(Ok(()), entry::on_tick)?;
            match price.zip(allowed).is_none_or(|(price, allowed)| allowed.contains(price)) {
                true => Ok(()),
                false => Err(Reject::AuctionPrice.into()),
            }
        }
        _ => Ok(()),
    }
}

pub fn rejection(cause: impl Into<Cause>) -> Phrase {
    let cause = cause.into();
    figures::refusal(cause).citing(cause.rule())
}

/// `None` until market data has come. Every check passes until then.
fn market<'a>(
    ctx: SeatContext,
    symbol: &'a SymbolState,
) -> Option<(&'a Conditions, Option<(Time, ClosingBell)>)> {
    symbol.conditions().map(|conditions| (conditions, ctx.now().map(|now| (now, ctx.bell()))))
}

fn changeable(ctx: SeatContext<'_>, id: OrderId) -> Result<(&SymbolState, &Order), Cause> {
    let order = ctx.mirror.order(id).filter(|order| order.seat == ctx.seat.name);
    let order = order.ok_or(Reject::NoSuchOrder)?;
    let symbol = ctx.mirror.symbol(order.symbol).ok_or(Reject::NoSuchSymbol)?;
    if let Some(market) = market(ctx, symbol) {
        entry::may_cancel(order.terms.order_type(), &market)?;
    }
    Ok((symbol, order))
}

/// For a replace, `replaced` is the old order's open shares.
fn order(
    ctx: SeatContext,
    symbol: &SymbolState,
    terms: Terms,
    parent: Option<ParentId>,
    replaced: Option<Qty>,
) -> Result<(), Cause> {
    let Some(market) = market(ctx, symbol) else { return Ok(()) };
    entry::check(&terms, symbol.trader(ctx.seat), &market)?;
    if let Some(parent) = parent {
        let parent = ctx.mirror.customers.get(&parent).ok_or(Refusal::NoSuchParent)?;
        parent.check_child(symbol.ticker(), &terms, replaced.unwrap_or_default())?;
    }
    Ok(ctx.seat.limits.check_order(&terms, replaced, exposure(ctx, symbol), || Some(*market.0))?)
}

fn exposure(ctx: SeatContext, symbol: &SymbolState) -> Exposure {
    let seat = ctx.seat.name;
    let orders = ctx.mirror.orders_of(seat).count();
    let crosses = ctx.mirror.crosses.values().filter(|cross| cross.seat == seat).count();
    let on = |side| symbol.orders_of(seat).filter(move |order| order.terms.side() == side);
    Exposure {
        open_orders: u32::try_from(orders + crosses).unwrap_or(u32::MAX),
        shares: symbol.shares(seat),
        open: BySide::from_fn(|side| on(side).map(|order| order.open).sum()),
    }
}
