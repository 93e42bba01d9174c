//! The means to act in one symbol of a recorded day.

use super::oddities::{Oddity, OddityCounts};
use crate::feed::Exchange;
use crate::market::{
    Command, Event, NewQty, OrderId, Price, Qty, RecordedFact, SeatId, Status, SymbolId, Terms,
};

#[derive(Clone, Copy)]
pub struct TapeSeats {
    pub member: SeatId,
    pub broker: SeatId,
}

pub struct SymbolActor<'a> {
    pub exchange: &'a mut dyn Exchange,
    pub seats: TapeSeats,
    pub symbol: SymbolId,
    pub lot: Qty,
    /// If not, nobody can take shares or be misled, and the work of preventing that is left out.
    pub is_watched: bool,
    pub oddities: &'a OddityCounts,
}

impl SymbolActor<'_> {
    pub fn order(&mut self, terms: Terms) -> &[Event] {
        let (id, seat, symbol) = (self.exchange.next_order_id(), self.seats.member, self.symbol);
        self.exchange.apply(Command::Order { id, seat, symbol, terms })
    }

    /// Enters an order that is meant to rest. It may have traded by the time this returns.
    pub fn enter(&mut self, terms: Terms) -> Option<OrderId> {
        let id = self.exchange.next_order_id();
        let rejected = matches!(self.order(terms), [Event::Rejected { .. }, ..]);
        if rejected {
            self.oddities.count(Oddity::Rejected);
        }
        (!rejected).then_some(id)
    }

    /// Sets an open order's shares, which may be none.
    pub fn resize(&mut self, id: OrderId, qty: Qty) {
        let seat = self.seats.member;
        self.exchange.apply(match qty {
            Qty::ZERO => Command::Cancel { id, seat },
            _ => Command::Replace { id, seat, qty: Some(NewQty::Open(qty)), price: None },
        });
    }

    pub fn cancel(&mut self, id: OrderId) {
        self.exchange.cancel(id, self.seats.member);
    }

    pub fn tell(&mut self, fact: RecordedFact) {
        self.exchange.apply(Command::Recorded { symbol: self.symbol, fact });
    }

    /// Nobody can end a recorded halt early, since its quotes are from before the news.
    pub fn halt(&mut self) {
        self.exchange.apply(Command::Halt { symbol: self.symbol });
        self.tell(RecordedFact::HoldAuction(true));
    }

    /// Adds a trade to the day's totals without an order.
    pub fn report(&mut self, price: Price, qty: Qty, regular: bool) {
        self.tell(RecordedFact::Trade { qty, price, regular });
    }

    /// The same for a print that was kept from the book, which is counted as such.
    pub fn report_off_book(&mut self, price: Price, qty: Qty, regular: bool) {
        self.oddities.count(Oddity::OffBook);
        self.report(price, qty, regular);
    }

    /// Tells the seats, and whoever reads the day's summary.
    pub fn announce(&mut self, text: String) {
        self.exchange.notice(&text);
        self.oddities.note(text);
    }

    pub fn is_open(&self) -> bool {
        self.exchange.conditions(self.symbol).is_some_and(|market| market.status == Status::Open)
    }
}
