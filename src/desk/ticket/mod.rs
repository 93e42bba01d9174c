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
use form::Form;
use order::OrderTicket;
pub use precheck::{precheck, rejection};
pub use read_back::read_back;

use crate::desk::prelude::*;
use crate::desk::state::SeatSelection;
use crate::market::{OrderType, Side};

use crate::protocol::RequestKind;

const TOO_SMALL: &str = "the window is too small to show the ticket, so it cannot be sent";

pub trait Ticket: Send + 'static {
    /// What it would send. `None` if something in it is wrong.
    fn valid_request(&self, ctx: SeatContext) -> Option<RequestKind>;

    /// Laid out `width` wide, and in `height` lines if that is possible.
    fn form(&self, ctx: SeatContext, width: usize, height: usize) -> Form;

    fn edit(&mut self, desk: DeskContext, event: PopupEvent) -> Option<Intent>;

    fn editing_hints(&self) -> Vec<Hint>;

    /// Why a valid ticket needs a second Enter. Each reason is given once.
    fn reason_to_pause(&mut self, _: DeskContext) -> Option<&'static str> {
        None
    }

    fn is_typing(&self, _: Keystroke) -> bool {
        false
    }
}

/// What Enter would send. A ticket that the user cannot see whole is never sent.
fn sendable(ticket: &impl Ticket, desk: DeskContext) -> Result<RequestKind, Phrase> {
    desk.may_trade()?;
    Form::fitted(ticket, desk).ok_or_else(|| refusal(TOO_SMALL))?;
    let invalid = || Phrase::new("Not sent: the ticket says why.", StyleId::Error);
    ticket.valid_request(desk.ctx).ok_or_else(invalid)
}

impl<T: Ticket> Popup for T {
    fn key_context(&self) -> KeyContext {
        KeyContext::Ticket
    }

    fn handle(&mut self, desk: DeskContext, event: PopupEvent) -> Vec<Intent> {
        let outcome = match event {
            PopupEvent::Action(Action::Confirm) => match sendable(self, desk) {
                Err(why) => return vec![Intent::Say(why)],
                Ok(_) if let Some(why) = self.reason_to_pause(desk) => {
                    let text = Phrase::warning(format_args!("Not sent: {why}. "));
                    let text = text.join(desk.ctx.key(Action::Confirm));
                    vec![Intent::Say(text.then(" again sends it.", StyleId::Warning))]
                }
                Ok(request) => vec![Intent::ClosePopup, Intent::Trade(request)],
            },
            _ => Vec::new(),
        };
        self.edit(desk, event).into_iter().chain(outcome).collect()
    }

    fn hints(&self, desk: DeskContext) -> Option<Vec<Hint>> {
        let keys = sendable(self, desk).map(|_| Action::Confirm).into_iter().chain([Action::Back]);
        Some(keys.map(Hint::new).chain(self.editing_hints()).collect())
    }

    fn takes_as_text(&self, key: Keystroke) -> bool {
        self.is_typing(key)
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: DeskContext) {
        if let Some(form) = Form::fitted(self, desk) {
            return form.draw(canvas, desk);
        }
        let width = desk.window().popup_text_width(50);
        let lines = refusal(TOO_SMALL).wrapped(width);
        let inside =
            canvas.popup(desk.window().centred(width, lines.len()), Phrase::plain("Ticket"));
        canvas.put_lines(inside, lines);
    }
}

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
