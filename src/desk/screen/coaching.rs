//! Tips that lead a new user from a first order to the story of its fill.

use crate::desk::prelude::*;
use crate::market::{OrderType, Role, Status};
use crate::protocol::{ActivityKind, Order};

pub fn tip(desk: DeskContext) -> Option<Phrase> {
    let ctx = desk.ctx;
    if desk.state.coached || !desk.view().is_desk() || ctx.mirror.floor.shared {
        return None;
    }
    let (action, kind, name) = match ctx.seat.role {
        Role::Dmm => (Action::Cco, OrderType::Cco, "CCO"),
        _ => (Action::DOrder, OrderType::D, "D Order"),
    };
    desk.check(action).ok()?;
    let symbol =
        ctx.symbol().filter(|s| s.conditions().is_some_and(|c| c.status == Status::Open))?;
    let say = |before: &str, action, after: &str| {
        Phrase::new(before, StyleId::Accent).join(ctx.key(action)).then(after, StyleId::Accent)
    };
    let filled = ctx.mirror.activity.iter().any(|(_, entry)| {
        entry.kind == ActivityKind::Fill && entry.id.is_some() && entry.id == ctx.selection.order
    });
    let resting = symbol.orders_of(ctx.seat.name).rfind(|order| order.terms.order_type() == kind);
    let enter =
        |before, after: &str| say(before, action, " then ").join(say("", Action::Confirm, after));
    Some(match resting {
        _ if filled => say("Your order traded. Press ", Action::Why, " to see why."),
        Some(order) if let Some(miss) = order.ineligible => {
            let why = pane::orders::short_reason(miss, order.terms.side());
            say(&format!("That CCO is ineligible: {why}. "), Action::Why, " says more.")
        }
        Some(order) if kind == OrderType::Cco && is_behind_market(symbol, order) => {
            enter("The market has left that CCO. ", " puts one at the market.")
        }
        Some(_) => {
            let waiting = format!("Your {name} is waiting for an order to come to it. ");
            say(&waiting, Action::Why, " says where it stands.")
        }
        None => {
            let first = enter("New here? ", &format!(" sends a {name} at the selected price. "));
            first.join(say("", Action::Help, " has help."))
        }
    })
}

/// Whether a CCO is behind the best price, where no order is likely to reach it.
fn is_behind_market(symbol: &SymbolState, cco: &Order) -> bool {
    let side = cco.terms.side();
    symbol.nbbo()[side].zip(cco.terms.price).is_some_and(|(best, at)| side.betters(best, at))
}
