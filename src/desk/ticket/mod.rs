//! Tickets: the popups from which orders, replaces, crosses and auctions are sent.
//!
//! Only the user changes a value in a ticket. The market may fill an empty one, and no more.

mod auction;
mod forecast;
mod form;
mod number_input;
mod order;
mod order_form;
mod precheck;
mod read_back;

use auction::AuctionTicket;
pub use forecast::describe;
use form::{Form, Ticket};
use order::OrderTicket;
pub use precheck::{precheck, rejection};
pub use read_back::read_back;

use super::Action;
use crate::desk::pane::PaneId;
use crate::desk::popup::Popup;
use crate::desk::state::{RowKey, SeatContext, SeatSelection};
use crate::market::{OrderType, Side};

/// The ticket that `action` opens, and the selection once it has moved to that ticket's subject.
pub fn open(
    ctx: SeatContext,
    focus: PaneId,
    action: Action,
) -> Option<(SeatSelection, Box<dyn Popup>)> {
    let (mut selection, mut parent) = (*ctx.selection, None);
    match action {
        Action::Buy => selection.side = Side::Buy,
        Action::Sell => selection.side = Side::Sell,
        Action::Auction => selection.select_symbol(ctx.next_auction()?.ticker()),
        Action::Work | Action::DOrder if action == Action::Work || focus == PaneId::Customers => {
            let order = parent.insert(ctx.customer_to_work(focus)?);
            selection.select_row(ctx.mirror, RowKey::Customer(order.id));
        }
        _ => {}
    }
    let ctx = SeatContext { selection: &selection, ..ctx };
    let symbol = ctx.symbol()?;
    let kind = match action {
        Action::Cco => OrderType::Cco,
        Action::DOrder => OrderType::D,
        _ => OrderType::Limit,
    };
    let ticket = match (action, parent) {
        (Action::Auction, _) => return Some((selection, Box::new(AuctionTicket::new(symbol)?))),
        (Action::Cross, _) => OrderTicket::cross(ctx, symbol),
        (Action::Replace, _) => {
            let order = ctx.mirror.order(selection.order?)?;
            OrderTicket::replace(ctx, ctx.mirror.symbol(order.symbol)?, order)
        }
        (_, Some(parent)) => OrderTicket::child(ctx, symbol, parent, kind),
        (_, None) => OrderTicket::new(ctx, symbol, selection.side, kind),
    };
    Some((selection, Box::new(ticket)))
}
