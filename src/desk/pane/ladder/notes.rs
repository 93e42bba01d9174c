//! The notes at the foot of the ladder, on anything unusual in the symbol.

use crate::desk::paint::figures::badge;
use crate::desk::prelude::*;
use crate::market::{Conditions, Status};

pub fn notes(ctx: SeatContext, symbol: &SymbolState, conditions: &Conditions) -> Vec<Phrase> {
    let mut notes = Vec::new();
    if symbol.waiting_since().is_some() {
        let what = match symbol.is_assigned_to(ctx.seat) && !ctx.in_drill() {
            true if ctx.seat.options.auto_auctions => Phrase::plain("the auction is automatic"),
            true => ctx.key(Action::Auction).and(" runs the auction"),
            false => Phrase::plain("the DMM runs the auction"),
        };
        notes.push(badge(conditions.status, StyleId::Waiting).and(" ").join(what));
    } else if conditions.status != Status::Open {
        let style = if conditions.status.is_halted() { StyleId::Halted } else { StyleId::Field };
        let since = optional(" since ", conditions.since.map(|since| since.whole_second()));
        notes.push(badge(conditions.status, style).then(since, StyleId::Muted));
    } else if let Some(bands) = conditions.bands.filter(|_| conditions.limit_state.is_some()) {
        let text = format!("Limit state: bands {} to {}", bands.lower, bands.upper);
        notes.push(Phrase::warning(text));
    }
    if conditions.short_sale_period {
        let permitted = figures::price(conditions.permitted_price()).restyled(StyleId::Warning);
        notes.push(badge("SSR", StyleId::ShortSale).and(" Permitted Price ").join(permitted));
    }
    notes.extend(conditions.imbalance.into_iter().flat_map(figures::imbalance));
    notes
}
