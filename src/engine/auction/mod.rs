//! The DMM opens, reopens and closes a listed symbol (Rule 7.35).

mod interest;

use std::collections::{BTreeMap, VecDeque};

pub use interest::Interest;

use super::book::{Book, OrderSlot, Store};
use super::day::Schedule;
use super::post::Post;
use crate::market::{
    Auction, AuctionTable, BySide, Cancel, Event, OrderId, OrderType, Party, Price, Qty, Reject,
    SeatId, Session, Side, Status, Time, Trade, entry,
};

/// On each side of the clearing price, a table has this many ticks and this many further limits.
const TABLE_ROWS: usize = 15;

impl Book {
    /// The auction that comes next, unless the symbol has none.
    pub fn next_auction(&self, schedule: &Schedule) -> Option<Auction> {
        Some(match self.day.status {
            _ if self.listing.utp => return None,
            Status::Closed => return None,
            Status::Open | Status::Closing => Auction::Closing,
            // A pause this late runs into the close.
            Status::Paused if schedule.clock >= Some(Time::ON_CLOSE_CUTOFF) => Auction::Closing,
            _ => self.opening(),
        })
    }

    fn opening(&self) -> Auction {
        if self.day.has_opened { Auction::Reopening } else { Auction::Opening }
    }

    pub fn auction_table(&self, store: &Store, auction: Auction) -> AuctionTable {
        let interest = Interest::gather(self, store, auction);
        let (reference, clearing) = (interest.reference, interest.clearing_price());
        let mut limits: Vec<_> = interest.limits().collect();
        limits.sort_unstable();
        limits.dedup();
        let mut prices: Vec<_> = reference.map(Price::ceil_tick).into_iter().collect();
        if let Some(centre) = clearing.or(prices.first().copied()).or(limits.first().copied()) {
            for side in Side::BOTH {
                prices.extend(
                    std::iter::successors(Some(centre), |price| price.tick_behind(side))
                        .take(TABLE_ROWS + 1),
                );
                let edge = prices.last().copied().unwrap_or(centre);
                let mut further: Vec<_> =
                    limits.iter().filter(|&&limit| side.betters(edge, limit)).collect();
                further.sort_unstable_by_key(|limit| limit.distance(edge));
                prices.extend(further.into_iter().take(TABLE_ROWS));
            }
        }
        prices.sort_unstable();
        prices.dedup();
        AuctionTable {
            auction,
            reference,
            clearing,
            rows: prices.into_iter().rev().map(|price| interest.row(price)).collect(),
        }
    }
}

impl Post<'_> {
    pub fn open(&mut self, dmm: SeatId, price: Option<Price>) -> Result<(), Reject> {
        self.may_run_auction(dmm, price)?;
        match self.book.day.status {
            Status::Open => return Err(Reject::AlreadyOpen),
            Status::Closing => return Err(Reject::AlreadyClosed),
            _ if self.pause_is_running() => return Err(Reject::PauseRunning),
            _ => {}
        }
        let traded_at = self.run_auction(self.book.opening(), dmm, price);
        self.cancel_where(|order| {
            (order.kind == OrderType::OnOpen).then_some(Cancel::AuctionRemainder)
        });
        self.set_status(Status::Open);
        self.forget_worked_out_bands();
        traded_at.into_iter().for_each(|price| self.record_last_sale(price));
        self.wake_waiting_orders();
        Ok(())
    }

    pub fn close(&mut self, dmm: SeatId, price: Option<Price>) -> Result<(), Reject> {
        self.may_run_auction(dmm, price)?;
        let traded_at = self.run_auction(Auction::Closing, dmm, price);
        self.cancel_where(|order| order.kind.is_auction_only().then_some(Cancel::AuctionRemainder));
        self.set_status(Status::Closed);
        traded_at.into_iter().for_each(|price| self.record_last_sale(price));
        self.book.day.official_close = self.book.day.last_sale;
        if self.hall.schedule.session == Session::Closed {
            self.end_day();
        }
        Ok(())
    }

    fn may_run_auction(&self, seat: SeatId, price: Option<Price>) -> Result<(), Reject> {
        price.map_or(Ok(()), entry::on_tick)?;
        match self.book.day.status {
            _ if self.book.listing.utp || self.book.listing.dmm != Some(seat) => {
                Err(Reject::NotTheDmm)
            }
            Status::Closed => Err(Reject::AlreadyClosed),
            Status::Closing => Ok(()),
            _ if self.hall.schedule.session != Session::Core => Err(Reject::BeforeCore),
            _ => Ok(()),
        }
    }

    /// Whether a closing auction has anything to do, and a DMM to do it.
    pub fn has_closing_interest(&self) -> bool {
        let (book, store) = (&*self.book, &self.hall.store);
        let on_close = |order: OrderSlot| {
            matches!(store[order].kind, OrderType::OnClose | OrderType::ClosingD)
        };
        !book.listing.utp
            && book.listing.dmm.is_some()
            && book.day.status != Status::Closed
            && (book.orders(store).into_iter().any(on_close)
                || Interest::gather(book, store, Auction::Closing).clearing_price().is_some())
    }

    pub fn publish_imbalance(&mut self) {
        let Some(auction) = self.book.next_auction(&self.hall.schedule) else { return };
        let imbalance = Interest::gather(self.book, &self.hall.store, auction).imbalance();
        if self.book.day.imbalance.replace(imbalance) != Some(imbalance) {
            self.events.push(Event::Imbalance { symbol: self.symbol(), imbalance });
        }
    }

    /// Trades the auction. Returns its price if that makes a last sale, by trading a round lot.
    fn run_auction(
        &mut self,
        auction: Auction,
        dmm: SeatId,
        named: Option<Price>,
    ) -> Option<Price> {
        let interest = Interest::gather(self.book, &self.hall.store, auction);
        let price = named
            .or_else(|| interest.clearing_price())
            .filter(|&price| !interest.volume(price).is_zero());
        let (symbol, volume) =
            (self.symbol(), price.map_or(Qty::ZERO, |price| interest.volume(price)));
        self.events.push(Event::Auctioned { symbol, auction, price, qty: volume });
        let price = price?;

        let mut fills = BySide::from_fn(|side| self.take_allotments(&interest, side, price));
        if let Some(principal) = interest.principal(price) {
            let party = Party {
                id: OrderId::PRINCIPAL,
                seat: dmm,
                side: principal.side.into(),
                left: principal.qty,
            };
            fills[principal.side].push_back((party, principal.qty));
        }
        let step = auction.step();
        while let (Some(buy), Some(sell)) = (fills.bid.front(), fills.offer.front()) {
            let qty = buy.1.min(sell.1);
            let [buy, sell] =
                [buy.0, sell.0].map(|party| Party { left: party.left - qty, ..party });
            self.events.push(Event::Trade(Trade {
                symbol,
                qty,
                price,
                buy,
                sell,
                taker: None,
                step,
            }));
            for (queue, party) in [(&mut fills.bid, buy), (&mut fills.offer, sell)] {
                queue[0] = (party, queue[0].1 - qty);
                queue.pop_front_if(|fill| fill.1.is_zero());
            }
        }
        (volume >= self.book.listing.lot).then_some(price)
    }

    /// Takes a side's fills off the book. Returns each order as it was before, with its shares.
    fn take_allotments(
        &mut self,
        interest: &Interest,
        side: Side,
        price: Price,
    ) -> VecDeque<(Party, Qty)> {
        let (mut fills, mut places) = (VecDeque::new(), BTreeMap::<OrderSlot, usize>::new());
        let mut queued = Vec::new();
        for (_, part, qty) in interest.allot(side, price) {
            let order = self.hall.store[part].order;
            let place = *places.entry(order).or_insert_with(|| {
                fills.push_back((self.hall.store[order].party(), Qty::ZERO));
                fills.len() - 1
            });
            fills[place].1 += qty;
            self.hall.store[order].filled += qty;
            if self.hall.store[part].waits() {
                queued.push((order, qty));
            } else {
                self.take(order, Some(part), qty);
            }
        }
        // A queued Reserve Order has shown nothing yet, so it starts trading with its full display.
        for (order, qty) in queued {
            self.take_newest(order, qty);
        }
        fills
    }
}
