//! NYSE's auction prints as orders, from which the engine's own auction finds the price.

use std::time::Duration;

use super::actor::SymbolActor;
use super::oddities::Oddity;
use crate::market::{Auction, ClosingBell, Price, Qty, RecordedFact, Side, Terms, Time, Words};

/// Rows from before this are played at this time, two seconds before the open.
pub const WARM_UP: Time = Time::hms(9, 29, 58);

/// An auction's orders give its price away, so they come no sooner than this before its print.
pub const LEAD: Duration = Duration::from_secs(10);

/// The last instant at which anything trades before the closing auction.
pub fn last_moment(bell: ClosingBell) -> Time {
    Time::from_nanos(bell.time().nanos() - 1)
}

#[derive(Clone, Copy, Debug)]
pub struct AuctionPrint {
    pub auction: Auction,
    pub time: Time,
    pub price: Price,
    pub qty: Qty,
    /// When NYSE last printed before it.
    pub quiet_since: Option<Time>,
}

impl AuctionPrint {
    /// Half of each side is a market order and half is limited to the print's price, which is then
    /// the one price at which they all pair.
    pub fn enter_orders(self, actor: &mut SymbolActor) {
        let market = Qty::new(self.qty.get() / 2);
        let (member, broker) = (actor.seats.member, actor.seats.broker);
        // As Closing D Orders, the limited half shares on parity with a person's displayed orders.
        let (words, limit_words, limit_seat) = match self.auction {
            Auction::Closing => (Words::ONCLOSE, Words::D | Words::ONCLOSE, broker),
            _ => (Words::ONOPEN, Words::ONOPEN, member),
        };
        let halves = [
            (market, None, words, member),
            (self.qty - market, Some(self.price.floor_tick()), limit_words, limit_seat),
        ];
        for (mut left, price, words, seat) in halves {
            while !left.is_zero() {
                let qty = if left > Qty::MAX_AUCTION_ORDER { Qty::MAX_ORDER } else { left };
                left -= qty;
                for side in Side::BOTH {
                    let terms = Terms { price, ..Terms::market(side, qty).with(words) };
                    let id = actor.exchange.next_order_id();
                    match self.auction {
                        Auction::Closing => {
                            actor.tell(RecordedFact::ClosingOrder { id, seat, terms })
                        }
                        _ => drop(actor.order(terms)),
                    }
                    if actor.exchange.open_qty(id).is_none() {
                        actor.oddities.count(Oddity::Rejected);
                    }
                }
            }
        }
    }
}

/// Cancels the orders of an opening or a reopening that has not been run.
pub fn cancel_orders(actor: &mut SymbolActor) {
    for order in actor.exchange.feed_orders(actor.symbol) {
        if order.seat == actor.seats.member && order.terms.words.contains(Words::ONOPEN) {
            actor.cancel(order.id);
        }
    }
}
