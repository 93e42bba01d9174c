//! Opens tickets from the selection, and sends what trades.

use crate::desk::paint::Phrase;
use crate::desk::state::{Pane, RowKey, Scene, Symbol};
use crate::desk::theme::Ink;
use crate::desk::ticket::{AuctionTicket, OrderTicket, Ticket, read_back};
use crate::desk::{Action, Desk, Layer};
use crate::market::{OrderType, Side};
use crate::protocol::{Cross, CustomerState, RequestKind};

/// The request of an action that needs no ticket, if it has anything to act on.
pub(super) fn ask_of(scene: Scene, action: Action) -> Option<RequestKind> {
    Some(match action {
        Action::Cancel => RequestKind::Cancel { id: scene.selected_id()? },
        Action::CancelSymbol => RequestKind::CancelAll { symbol: Some(scene.post.symbol?) },
        Action::CancelAll => RequestKind::CancelAll { symbol: None },
        Action::Decline => {
            let open = scene.selected_customer().filter(|order| order.state == CustomerState::Open);
            RequestKind::Decline { parent: open?.id }
        }
        Action::Print => {
            let alerted = scene.crosses().filter(|cross| cross.alerted);
            let first = |cross: &&Cross| (Some(cross.id) != scene.selected_id(), cross.until);
            RequestKind::Print { id: alerted.min_by_key(first)?.id }
        }
        _ => return None,
    })
}

/// The selected symbol if it waits for its auction, else the one that has waited longest, else the
/// selected one for a look ahead.
pub(super) fn auction_symbol(scene: Scene<'_>) -> Option<&Symbol> {
    let first =
        |&(since, symbol): &(_, &Symbol)| (Some(symbol.ticker()) != scene.post.symbol, since);
    let waiting = scene.waiting().min_by_key(first).map(|(_, symbol)| symbol);
    waiting.or(scene.symbol()).filter(|symbol| symbol.auction.is_some())
}

impl Desk {
    fn open(&mut self, ticket: impl FnOnce(Scene, &Symbol) -> Option<Ticket>) {
        let ticket = self.scene().and_then(|scene| ticket(scene, scene.symbol()?));
        self.layer = ticket.map(Layer::Ticket);
        self.notices.dismiss();
    }

    /// With no side given, it is the ladder's.
    pub(super) fn open_ticket(&mut self, side: Option<Side>, kind: OrderType) {
        let post = self.post();
        post.side = side.unwrap_or(post.side);
        self.open(|scene, symbol| {
            Some(Ticket::Order(OrderTicket::new(scene, symbol, scene.post.side, kind)))
        });
    }

    pub(super) fn open_cross(&mut self) {
        self.open(|scene, symbol| Some(Ticket::Order(OrderTicket::cross(scene, symbol))));
    }

    pub(super) fn work(&mut self, kind: OrderType) {
        let parent = self.scene().and_then(|scene| scene.customer_to_work(self.pane()));
        let Some(parent) = parent.cloned() else { return };
        self.select(Pane::Customers, RowKey::Customer(parent.id));
        self.open(|scene, symbol| {
            Some(Ticket::Order(OrderTicket::child(scene, symbol, &parent, kind)))
        });
    }

    pub(super) fn open_replace(&mut self) {
        self.open(|scene, _| {
            let order = scene.mirror.order(scene.selected_id()?)?;
            Some(Ticket::Order(OrderTicket::replace(
                scene,
                scene.mirror.symbol(order.symbol)?,
                order,
            )))
        });
    }

    pub(super) fn open_auction(&mut self) {
        let Some(symbol) = self.scene().and_then(auction_symbol).map(Symbol::ticker) else {
            return;
        };
        self.post().show(symbol);
        self.open(|_, symbol| {
            Some(Ticket::Auction(AuctionTicket::new(symbol.ticker(), symbol.auction.as_ref()?)))
        });
    }

    pub(super) fn auction_changed(&mut self) {
        let now = self.now;
        self.edit_ticket(|ticket, scene| {
            if let (Ticket::Auction(ticket), Some(now)) = (ticket, now) {
                ticket.take_clearing(scene, now);
            }
        });
    }

    /// Asks for the figures at the auction ticket's price, if the table does not have them.
    pub(super) fn ask_auction_row(&mut self) {
        if let Some(Layer::Ticket(Ticket::Auction(ticket))) = &self.layer
            && let Some(price) = self.scene().and_then(|scene| ticket.unlisted(scene))
        {
            self.outbox.tell(RequestKind::AuctionRow { symbol: ticket.symbol, price });
        }
    }

    pub(super) fn perform_in_ticket(&mut self, action: Action) {
        let preset = self.preset(action);
        self.edit_ticket(|ticket, scene| match (ticket, preset) {
            (Ticket::Order(ticket), Some(qty)) => ticket.set_size(scene, qty),
            (ticket, _) => ticket.perform(scene, action),
        });
    }

    /// What the open ticket would send, if it is in order and can be seen whole.
    pub(in crate::desk) fn ticket_ask(&self) -> Result<RequestKind, Phrase> {
        let mended = || Phrase::of("Not sent: the ticket says why.", Ink::Error);
        let (Some(Layer::Ticket(ticket)), Some(scene)) = (&self.layer, self.scene()) else {
            return Err(mended());
        };
        self.may_trade(scene)?;
        self.placed_ticket(ticket, scene)?;
        ticket.ask(scene).ok_or_else(mended)
    }

    /// Stops a ticket that its user should look at once more.
    fn query_ticket(&mut self) -> Result<(), Phrase> {
        let (now, mut query) = (self.now, None);
        self.edit_ticket(|ticket, scene| {
            if let (Ticket::Auction(ticket), Some(now)) = (ticket, now) {
                query = ticket.query(scene, now).map(|why| {
                    Phrase::of(format_args!("Not sent: {why}. "), Ink::Warning)
                        .join(scene.key(Action::Confirm))
                        .then(" again sends it.", Ink::Warning)
                });
            }
        });
        query.map_or(Ok(()), Err)
    }

    pub(super) fn send_ticket(&mut self) {
        match self.ticket_ask().and_then(|ask| self.query_ticket().map(|()| ask)) {
            Ok(ask) => {
                self.layer = None;
                self.trade(ask);
            }
            Err(why) => self.answer(why),
        }
    }

    pub(super) fn trade(&mut self, ask: RequestKind) {
        let Some(mirror) = &self.mirror else { return };
        let text = read_back(mirror, &ask);
        if matches!(ask, RequestKind::Order { .. } | RequestKind::Cross { .. }) {
            // The new order is selected when it is accepted. Until then a cancel must hit no other.
            self.post().select(Pane::Orders, None);
        }
        self.answer(Phrase::of("Sent: ", Ink::Muted).and(&text));
        self.request(ask, text);
    }
}
