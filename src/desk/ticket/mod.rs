//! Tickets: the forms from which orders, replaces, crosses and auctions are sent.

mod auction;
mod blank;
mod forecast;
mod form;
mod judge;
mod order;
mod order_form;
mod read_back;

pub use auction::AuctionTicket;
pub use forecast::forecast;
pub use form::Form;
pub use judge::{fault, judge};
pub use order::OrderTicket;
pub use read_back::read_back;

use super::Action;
use super::keymap::Key;
use super::state::Scene;
use crate::protocol::RequestKind;

/// No value in a ticket changes but by its user's hand. The market may only fill an empty one.
#[derive(Debug)]
pub enum Ticket {
    Order(OrderTicket),
    Auction(AuctionTicket),
}

impl Ticket {
    /// What it would send, unless something in it is at fault.
    pub fn ask(&self, scene: Scene) -> Option<RequestKind> {
        match self {
            Ticket::Order(ticket) => ticket.ask(scene).ok(),
            Ticket::Auction(ticket) => ticket.ask(scene).ok(),
        }
    }

    /// Laid out `width` wide, and in `height` lines if it can be.
    pub fn form(&self, scene: Scene, width: usize, height: usize) -> Form {
        match self {
            Ticket::Order(ticket) => ticket.form(scene, width),
            Ticket::Auction(ticket) => ticket.form(scene, width, height),
        }
        .squeezed(height)
    }

    pub fn perform(&mut self, scene: Scene, action: Action) {
        match self {
            Ticket::Order(ticket) => ticket.perform(scene, action),
            Ticket::Auction(ticket) => ticket.perform(scene, action),
        }
    }

    pub fn type_key(&mut self, scene: Scene, key: Key) {
        match self {
            Ticket::Order(ticket) => ticket.type_key(scene, key),
            Ticket::Auction(ticket) => ticket.price.type_key(key),
        }
    }

    pub fn paste(&mut self, scene: Scene, text: &str) {
        match self {
            Ticket::Order(ticket) => ticket.paste(scene, text),
            Ticket::Auction(ticket) => ticket.price.insert(text),
        }
    }

    pub fn click(&mut self, scene: Scene, field: usize) {
        match self {
            Ticket::Order(ticket) => ticket.click(scene, field),
            Ticket::Auction(ticket) => ticket.click(scene, field),
        }
    }
}
