//! The prices on a ladder and what rests at each. Long empty stretches fold into one row.

use std::collections::BTreeMap;

use crate::desk::prelude::*;
use crate::market::{BySide, OrderType, PartView, Price, Qty, Side, Words};
use crate::protocol::Order;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rung {
    pub shown: BySide<Qty>,
    /// The seat's orders other than CCOs. For a seat that sees all, everyone's undisplayed shares.
    pub mine: BySide<Qty>,
    pub cco: BySide<CcoTotal>,
    /// It stands for the empty prices from here down to the next rung.
    pub fold: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CcoTotal {
    pub qty: Qty,
    pub partial: bool,
    pub ineligible: bool,
}

/// Highest first, with `rows` empty ticks past each end. A long gap keeps only its ends: between
/// 10.50 and 10.00 come 10.49, a fold, and 10.01.
pub fn rungs(ctx: SeatContext, symbol: &SymbolState, rows: usize) -> Vec<(Price, Rung)> {
    let unfolded = (rows / 3).max(if ctx.in_drill() { 3 } else { 5 });
    let occupied = occupied(ctx, symbol);
    let empty = |price| (price, Rung::default());
    let below = |price: Price| std::iter::successors(price.tick_down(), |p| p.tick_down());
    let Some(&highest) = occupied.keys().next_back() else { return Vec::new() };
    let above = std::iter::successors(Some(highest.tick_up()), |p| Some(p.tick_up()));
    let mut rungs: Vec<(Price, Rung)> = above.take(rows).map(empty).collect();
    rungs.reverse();
    let mut occupied = occupied.into_iter().rev().peekable();
    while let Some((price, rung)) = occupied.next() {
        rungs.push((price, rung));
        let Some(&(next, _)) = occupied.peek() else {
            rungs.extend(below(price).take(rows).map(empty));
            break;
        };
        let gap: Vec<Price> = below(price).take_while(|&p| p > next).take(unfolded + 1).collect();
        if gap.len() <= unfolded {
            rungs.extend(gap.into_iter().map(empty));
        } else {
            let fold = Rung { fold: true, ..Rung::default() };
            rungs.extend([empty(gap[0]), (gap[1], fold), empty(next.tick_up())]);
        }
    }
    rungs
}

fn occupied(ctx: SeatContext, symbol: &SymbolState) -> BTreeMap<Price, Rung> {
    let mut rungs: BTreeMap<Price, Rung> = BTreeMap::new();
    for side in Side::BOTH {
        for quote in symbol.depth.iter().flat_map(|depth| depth.side(side)) {
            rungs.entry(quote.price).or_default().shown[side] = quote.qty;
        }
    }
    for order in symbol.orders.iter().filter(|order| ctx.shows(order.seat)) {
        add(&mut rungs, order, ctx.mirror.floor.sees_all);
    }
    let key_prices = symbol.conditions().into_iter().flat_map(|conditions| {
        let last = conditions.last.map(Price::floor_tick);
        [conditions.nbbo.bid, conditions.nbbo.offer, last, conditions.permitted_price()]
    });
    for price in key_prices.chain([ctx.highlighted()]).flatten() {
        rungs.entry(price).or_default();
    }
    rungs
}

/// The price at which the ladder shows a part.
pub fn rung_of(order: &Order, part: &PartView) -> Option<Price> {
    part.display.or(part.working).or(order.terms.price)
}

fn add(rungs: &mut BTreeMap<Price, Rung>, order: &Order, undisplayed_only: bool) {
    let side = order.terms.side();
    for part in &order.parts {
        let Some(price) = rung_of(order, part) else { continue };
        if order.terms.order_type() == OrderType::Cco {
            let ccos = &mut rungs.entry(price).or_default().cco[side];
            ccos.qty += part.qty;
            ccos.partial |= order.terms.words.contains(Words::PARTIAL);
            ccos.ineligible |= order.ineligible.is_some();
        } else if part.display.is_none() || !undisplayed_only {
            rungs.entry(price).or_default().mine[side] += part.qty;
        }
    }
}

/// An arrow moves one tick. A page moves ten rows, so it jumps over folds.
pub fn moved_price(ctx: SeatContext, by: Move) -> Option<Price> {
    let (symbol, price) = (ctx.symbol()?, ctx.price()?);
    let nbbo = symbol.conditions()?.nbbo;
    let moved = match by {
        Move::Top => nbbo.offer?,
        Move::Bottom => nbbo.bid?,
        Move::By(-1) => price.tick_up(),
        Move::By(1) => price.tick_down()?,
        Move::By(_) => {
            let mut rungs = rungs(ctx, symbol, Move::PAGE.unsigned_abs());
            rungs.retain(|(price, rung)| price.is_on_tick() && !rung.fold);
            let at = rungs.partition_point(|&(rung, _)| rung > price);
            rungs.get(by.apply(at, rungs.len().saturating_sub(1)))?.0
        }
    };
    Some(moved.floor_tick().min(Price::HIGHEST_LIMIT))
}
