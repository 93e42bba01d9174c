//! Tickets: the forms from which orders, replaces, crosses and auctions are sent.

mod auction;
mod forecast;
mod form;
mod number_input;
mod order;
mod order_form;
mod precheck;
mod read_back;

pub use auction::AuctionTicket;
pub use forecast::forecast;
pub use form::Form;
pub use order::OrderTicket;
pub use precheck::{fault, precheck};
pub use read_back::read_back;

use super::Action;
use super::keymap::Keystroke;
use super::state::SeatContext;
use crate::protocol::RequestKind;

/// No value in a ticket changes but by its user's hand. The market may only fill an empty one.
#[derive(Debug)]
pub enum Ticket {
    Order(OrderTicket),
    Auction(AuctionTicket),
}

impl Ticket {
    /// What it would send, unless something in it is at fault.
    pub fn request(&self, ctx: SeatContext) -> Option<RequestKind> {
        match self {
            Ticket::Order(ticket) => ticket.request(ctx).ok(),
            Ticket::Auction(ticket) => ticket.request(ctx).ok(),
        }
    }

    /// Laid out `width` wide, and in `height` lines if it can be.
    pub fn form(&self, ctx: SeatContext, width: usize, height: usize) -> Form {
        match self {
            Ticket::Order(ticket) => ticket.form(ctx, width),
            Ticket::Auction(ticket) => ticket.form(ctx, width, height),
        }
        .squeezed(height)
    }

    pub fn perform(&mut self, ctx: SeatContext, action: Action) {
        match self {
            Ticket::Order(ticket) => ticket.perform(ctx, action),
            Ticket::Auction(ticket) => ticket.perform(ctx, action),
        }
    }

    pub fn type_key(&mut self, ctx: SeatContext, key: Keystroke) {
        match self {
            Ticket::Order(ticket) => ticket.type_key(ctx, key),
            Ticket::Auction(ticket) => ticket.price.type_key(key),
        }
    }

    pub fn paste(&mut self, ctx: SeatContext, text: &str) {
        match self {
            Ticket::Order(ticket) => ticket.paste(ctx, text),
            Ticket::Auction(ticket) => ticket.price.insert(text),
        }
    }

    pub fn click(&mut self, ctx: SeatContext, index: usize) {
        match self {
            Ticket::Order(ticket) => ticket.click(ctx, index),
            Ticket::Auction(ticket) => ticket.click(ctx, index),
        }
    }
}
