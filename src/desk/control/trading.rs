//! Opens tickets from the selection, and sends what trades.

use crate::desk::paint::Phrase;
use crate::desk::state::{Pane, RowKey, SeatContext, SymbolState};
use crate::desk::theme::StyleId;
use crate::desk::ticket::{AuctionTicket, OrderTicket, Ticket, read_back};
use crate::desk::{Action, Desk, Layer};
use crate::market::{OrderType, Side};
use crate::protocol::{Cross, CustomerState, RequestKind};

/// The request of an action that needs no ticket, if it has anything to act on.
pub(super) fn ask_of(ctx: SeatContext, action: Action) -> Option<RequestKind> {
    Some(match action {
        Action::Cancel => RequestKind::Cancel { id: ctx.selected_id()? },
        Action::CancelSymbol => RequestKind::CancelAll { symbol: Some(ctx.post.symbol?) },
        Action::CancelAll => RequestKind::CancelAll { symbol: None },
        Action::Decline => {
            let open = ctx.selected_customer().filter(|order| order.state == CustomerState::Open);
            RequestKind::Decline { parent: open?.id }
        }
        Action::Print => {
            let alerted = ctx.crosses().filter(|cross| cross.alerted);
            let first = |cross: &&Cross| (Some(cross.id) != ctx.selected_id(), cross.until);
            RequestKind::Print { id: alerted.min_by_key(first)?.id }
        }
        _ => return None,
    })
}

/// The selected symbol if it waits for its auction, else the one that has waited longest, else the
/// selected one for a look ahead.
pub(super) fn auction_symbol(ctx: SeatContext<'_>) -> Option<&SymbolState> {
    let first =
        |&(since, symbol): &(_, &SymbolState)| (Some(symbol.ticker()) != ctx.post.symbol, since);
    let waiting = ctx.waiting().min_by_key(first).map(|(_, symbol)| symbol);
    waiting.or(ctx.symbol()).filter(|symbol| symbol.auction.is_some())
}

impl Desk {
    fn open(&mut self, ticket: impl FnOnce(SeatContext, &SymbolState) -> Option<Ticket>) {
        let ticket = self.ctx().and_then(|ctx| ticket(ctx, ctx.symbol()?));
        self.layer = ticket.map(Layer::Ticket);
        self.notices.dismiss();
    }

    /// With no side given, it is the ladder's.
    pub(super) fn open_ticket(&mut self, side: Option<Side>, kind: OrderType) {
        let post = self.post();
        post.side = side.unwrap_or(post.side);
        self.open(|ctx, symbol| {
            Some(Ticket::Order(OrderTicket::new(ctx, symbol, ctx.post.side, kind)))
        });
    }

    pub(super) fn open_cross(&mut self) {
        self.open(|ctx, symbol| Some(Ticket::Order(OrderTicket::cross(ctx, symbol))));
    }

    pub(super) fn work(&mut self, kind: OrderType) {
        let parent = self.ctx().and_then(|ctx| ctx.customer_to_work(self.pane()));
        let Some(parent) = parent.cloned() else { return };
        self.select(Pane::Customers, RowKey::Customer(parent.id));
        self.open(|ctx, symbol| {
            Some(Ticket::Order(OrderTicket::child(ctx, symbol, &parent, kind)))
        });
    }

    pub(super) fn open_replace(&mut self) {
        self.open(|ctx, _| {
            let order = ctx.mirror.order(ctx.selected_id()?)?;
            Some(Ticket::Order(OrderTicket::replace(ctx, ctx.mirror.symbol(order.symbol)?, order)))
        });
    }

    pub(super) fn open_auction(&mut self) {
        let Some(symbol) = self.ctx().and_then(auction_symbol).map(SymbolState::ticker) else {
            return;
        };
        self.post().show(symbol);
        self.open(|_, symbol| {
            Some(Ticket::Auction(AuctionTicket::new(symbol.ticker(), symbol.auction.as_ref()?)))
        });
    }

    pub(super) fn auction_changed(&mut self) {
        let now = self.now;
        self.edit_ticket(|ticket, ctx| {
            if let (Ticket::Auction(ticket), Some(now)) = (ticket, now) {
                ticket.take_clearing(ctx, now);
            }
        });
    }

    /// Asks for the figures at the auction ticket's price, if the table does not have them.
    pub(super) fn ask_auction_row(&mut self) {
        if let Some(Layer::Ticket(Ticket::Auction(ticket))) = &self.layer
            && let Some(price) = self.ctx().and_then(|ctx| ticket.unlisted(ctx))
        {
            self.outbox.tell(RequestKind::AuctionRow { symbol: ticket.symbol, price });
        }
    }

    pub(super) fn perform_in_ticket(&mut self, action: Action) {
        let preset = self.preset(action);
        self.edit_ticket(|ticket, ctx| match (ticket, preset) {
            (Ticket::Order(ticket), Some(qty)) => ticket.set_size(ctx, qty),
            (ticket, _) => ticket.perform(ctx, action),
        });
    }

    /// What the open ticket would send, if it is in order and can be seen whole.
    pub(in crate::desk) fn ticket_ask(&self) -> Result<RequestKind, Phrase> {
        let mended = || Phrase::new("Not sent: the ticket says why.", StyleId::Error);
        let (Some(Layer::Ticket(ticket)), Some(ctx)) = (&self.layer, self.ctx()) else {
            return Err(mended());
        };
        self.may_trade(ctx)?;
        self.placed_ticket(ticket, ctx)?;
        ticket.request(ctx).ok_or_else(mended)
    }

    /// Stops a ticket that its user should look at once more.
    fn query_ticket(&mut self) -> Result<(), Phrase> {
        let (now, mut query) = (self.now, None);
        self.edit_ticket(|ticket, ctx| {
            if let (Ticket::Auction(ticket), Some(now)) = (ticket, now) {
                query = ticket.query(ctx, now).map(|why| {
                    Phrase::warning(format_args!("Not sent: {why}. "))
                        .join(ctx.key(Action::Confirm))
                        .then(" again sends it.", StyleId::Warning)
                });
            }
        });
        query.map_or(Ok(()), Err)
    }

    pub(super) fn send_ticket(&mut self) {
        match self.ticket_ask().and_then(|request| self.query_ticket().map(|()| request)) {
            Ok(request) => {
                self.layer = None;
                self.trade(request);
            }
            Err(why) => self.answer(why),
        }
    }

    pub(super) fn trade(&mut self, request: RequestKind) {
        let Some(mirror) = &self.mirror else { return };
        let text = read_back(mirror, &request);
        if matches!(request, RequestKind::Order { .. } | RequestKind::Cross { .. }) {
            // The new order is selected when it is accepted. Until then a cancel must hit no other.
            self.post().select(Pane::Orders, None);
        }
        self.answer(Phrase::muted("Sent: ").and(&text));
        self.request(request, text);
    }
}
