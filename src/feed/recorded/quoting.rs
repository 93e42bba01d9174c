//! Shows the recorded quotes on the exchange: NYSE's as orders in the Book, the others as away quotes.
//!
//! One row can take several commands, and the book settles after each. So a new quote is always put in
//! before the old one is taken out. Were an offer of 20.10 cancelled before that of 20.11 came in, there
//! would be no offer for an instant: a CCO to buy at 20.15 would be eligible, and the new offer would
//! meet it.

use smallvec::SmallVec;

use super::actor::SymbolActor;
use super::quotes::{RecordedQuotes, best};
use crate::market::{
    BySide, Command, OrderId, OrderView, Price, Qty, Quote, RecordedFact, Side, Terms, Touch, Words,
};

/// A quote that grows gets another order, so that the Book keeps its place on the wheel. Past this
/// many, the newest grows instead.
const MAX_ORDERS: usize = 3;

/// The Book's orders for one side of NYSE's quote, oldest first.
#[derive(Default)]
struct QuotedOrders {
    price: Option<Price>,
    orders: SmallVec<[OrderId; MAX_ORDERS]>,
}

#[derive(Default)]
pub struct Quoting {
    pub quotes: RecordedQuotes,
    shown: BySide<QuotedOrders>,
    /// As the exchange has them.
    spent: Touch,
    /// Whether NYSE's quote is in the Book, which it is only while the symbol trades.
    book_quotes: bool,
}

impl Quoting {
    /// Learns what people have taken, and marks the prices that they have emptied as spent. It must
    /// come before the next row is heard.
    #[inline]
    pub fn note_takes(&mut self, actor: &mut SymbolActor) {
        if actor.is_watched {
            self.drain_takes(actor);
        }
    }

    fn drain_takes(&mut self, actor: &mut SymbolActor) {
        let takes = actor.exchange.takes();
        if takes.is_empty() {
            return;
        }
        takes.drain_routed(actor.symbol).into_iter().for_each(|take| self.quotes.routed(take));
        for side in Side::BOTH {
            let QuotedOrders { price: Some(price), ref orders } = self.shown[side] else {
                continue;
            };
            let qty = orders.iter().map(|&id| takes.drain_order(id)).sum();
            self.quotes.nyse[side].take(Quote { price, qty });
        }
        self.add_spent(actor);
    }

    /// Tells the exchange what has changed.
    pub fn publish(&mut self, actor: &mut SymbolActor) {
        if actor.is_watched {
            self.add_spent(actor);
        }
        let away_changed = std::mem::take(&mut self.quotes.away_changed);
        let markets = if away_changed { self.quotes.away.len() } else { 0 };
        for away in self.quotes.away[..markets].iter_mut().filter(|away| away.changed) {
            let quote = BySide::from_fn(|side| away.sides[side].left().or(away.leaving[side]));
            let (symbol, venue, manual) = (actor.symbol, away.venue, away.manual);
            actor.exchange.apply(Command::Away { symbol, venue, quote, manual });
            away.changed = false;
        }
        if self.quotes.nyse_changed != BySide::default() {
            // A bid that rises must not meet our own old offer, so then the offer moves first.
            let bid_rises = self.quotes.nyse.bid.price() > self.shown.bid.price;
            let offer_first = bid_rises || self.quotes.nyse.offer.left().is_none();
            let first = if offer_first { Side::Sell } else { Side::Buy };
            for side in [first, first.contra()] {
                if std::mem::take(&mut self.quotes.nyse_changed[side]) {
                    self.follow_nyse(actor, side);
                }
            }
        }
        for away in &mut self.quotes.away[..markets] {
            if away.leaving.bid.is_some() || away.leaving.offer.is_some() {
                away.leaving = BySide::default();
                let quote = BySide::from_fn(|side| away.sides[side].left());
                let (symbol, venue, manual) = (actor.symbol, away.venue, away.manual);
                actor.exchange.apply(Command::Away { symbol, venue, quote, manual });
            }
        }
        // Each quote that goes may free a person's order to take the next.
        self.note_takes(actor);
        if self.spent != Touch::default() {
            self.set_spent(actor, self.quotes.spent(actor.lot, self.book_quotes));
            self.note_takes(actor);
        }
    }

    /// Shows the prices that are newly spent, and keeps any better ones for now.
    fn add_spent(&mut self, actor: &mut SymbolActor) {
        let spent = self.quotes.spent(actor.lot, self.book_quotes);
        if spent != Touch::default() {
            let both = |side| best(side, spent[side].into_iter().chain(self.spent[side]));
            self.set_spent(actor, BySide::from_fn(both));
        }
    }

    /// Has NYSE's price on one side stand until the next [`Quoting::publish`], whatever becomes of its
    /// orders, and has that restore them.
    pub fn hold_nyse(&mut self, actor: &mut SymbolActor, side: Side) {
        let mut spent = self.spent;
        spent[side] = best(side, spent[side].into_iter().chain(self.quotes.nyse[side].price()));
        self.set_spent(actor, spent);
        self.quotes.nyse_changed[side] = true;
    }

    fn set_spent(&mut self, actor: &mut SymbolActor, spent: Touch) {
        if std::mem::replace(&mut self.spent, spent) != spent {
            actor.tell(RecordedFact::SpentQuote(spent));
        }
    }

    fn follow_nyse(&mut self, actor: &mut SymbolActor, side: Side) {
        self.note_takes(actor);
        let quote = self.quotes.nyse[side].left().filter(|_| self.book_quotes);
        let mut old = QuotedOrders::default();
        if self.shown[side].price != quote.map(|quote| quote.price) {
            std::mem::swap(&mut old, &mut self.shown[side]);
        }
        if let Some(quote) = quote {
            self.shown[side].follow(actor, side, quote);
            // It may have met a person's order as it came in.
            self.note_takes(actor);
        }
        old.orders.into_iter().for_each(|id| actor.cancel(id));
    }

    /// Puts NYSE's quote in the Book or takes it out, at the next [`Quoting::publish`].
    pub fn set_book_quotes(&mut self, on: bool) {
        if std::mem::replace(&mut self.book_quotes, on) != on {
            self.quotes.nyse_changed = BySide::from_fn(|_| true);
        }
    }

    /// Takes back the orders that stood for the quote before a restart.
    pub fn adopt(&mut self, orders: &[OrderView]) {
        for away in &mut self.quotes.away {
            away.leaving = BySide::default();
        }
        for order in orders {
            let side = order.terms.side();
            self.shown[side].price = order.terms.price;
            self.shown[side].orders.push(order.id);
            self.quotes.nyse_changed[side] = true;
        }
    }
}

impl QuotedOrders {
    /// Makes the orders at the quote's price add up to its size.
    fn follow(&mut self, actor: &mut SymbolActor, side: Side, quote: Quote) {
        self.price = Some(quote.price);
        let (mut wanted, mut newest) = (quote.qty.min(Qty::MAX_ORDER), Qty::ZERO);
        self.orders.retain(|&mut id| {
            let open = actor.exchange.open_qty(id).unwrap_or_default();
            let kept = open.min(wanted);
            if kept < open {
                actor.resize(id, kept);
            }
            wanted -= kept;
            newest = kept;
            !kept.is_zero()
        });
        match self.orders.last() {
            _ if wanted.is_zero() => {}
            Some(&id) if self.orders.len() >= MAX_ORDERS => actor.resize(id, newest + wanted),
            // As a Day ISO it may lock an away quote, as the recorded one sometimes does.
            _ => self
                .orders
                .extend(actor.enter(Terms::limit(side, wanted, quote.price).with(Words::ISO))),
        }
    }
}
