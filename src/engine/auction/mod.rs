//! The DMM opens, reopens and closes a listed symbol (Rule 7.35).

mod interest;

use std::collections::{BTreeMap, VecDeque};

pub use interest::AuctionInterest;

use super::book::{Book, OrderSlot, OrderStore};
use super::clock::Schedule;
use super::day::sessions;
use super::editor::BookEditor;
use crate::market::{
    Auction, AuctionRole, AuctionTable, BySide, Cancel, Event, OrderId, Party, Price, Qty, Reject,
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

    pub fn auction_table(&self, store: &OrderStore, auction: Auction) -> AuctionTable {
        let interest = AuctionInterest::gather(self, store, auction);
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

pub fn open(editor: &mut BookEditor, dmm: SeatId, price: Option<Price>) -> Result<(), Reject> {
    may_run_auction(editor, dmm, price)?;
    let day = &editor.book.day;
    match day.status {
        Status::Open => return Err(Reject::AlreadyOpen),
        Status::Closing => return Err(Reject::AlreadyClosed),
        Status::Paused if !day.pause_has_run_out(editor.schedule.clock) => {
            return Err(Reject::PauseRunning);
        }
        _ => {}
    }
    let traded_at = run_auction(editor, editor.book.opening(), dmm, price);
    editor.cancel_where(|order| {
        (order.kind.properties().auctions == AuctionRole::OpenOnly)
            .then_some(Cancel::AuctionRemainder)
    });
    let mut day = editor.day();
    day.set_status(Status::Open);
    day.forget_computed_bands();
    traded_at.into_iter().for_each(|price| day.record_last_sale(price));
    sessions::wake_waiting_orders(editor);
    Ok(())
}

pub fn close(editor: &mut BookEditor, dmm: SeatId, price: Option<Price>) -> Result<(), Reject> {
    may_run_auction(editor, dmm, price)?;
    let traded_at = run_auction(editor, Auction::Closing, dmm, price);
    editor.cancel_where(|order| order.kind.is_auction_only().then_some(Cancel::AuctionRemainder));
    editor.day().set_status(Status::Closed);
    traded_at.into_iter().for_each(|price| editor.day().record_last_sale(price));
    editor.book.day.official_close = editor.book.day.last_sale;
    if editor.schedule.session == Session::Closed {
        sessions::end_day(editor);
    }
    Ok(())
}

fn may_run_auction(editor: &BookEditor, seat: SeatId, price: Option<Price>) -> Result<(), Reject> {
    price.map_or(Ok(()), entry::on_tick)?;
    match editor.book.day.status {
        _ if editor.book.listing.utp || editor.book.listing.dmm != Some(seat) => {
            Err(Reject::NotTheDmm)
        }
        Status::Closed => Err(Reject::AlreadyClosed),
        Status::Closing => Ok(()),
        _ if editor.schedule.session != Session::Core => Err(Reject::BeforeCore),
        _ => Ok(()),
    }
}

/// Whether a closing auction has anything to do, and a DMM to do it.
pub fn has_closing_interest(book: &Book, store: &OrderStore) -> bool {
    let on_close =
        |order: OrderSlot| store[order].kind.properties().auctions == AuctionRole::CloseOnly;
    !book.listing.utp
        && book.listing.dmm.is_some()
        && book.day.status != Status::Closed
        && (book.orders(store).into_iter().any(on_close)
            || AuctionInterest::gather(book, store, Auction::Closing).clearing_price().is_some())
}

pub fn publish_imbalance(editor: &mut BookEditor) {
    let Some(auction) = editor.book.next_auction(editor.schedule) else { return };
    let imbalance = AuctionInterest::gather(editor.book, editor.store, auction).imbalance();
    if editor.book.day.imbalance.replace(imbalance) != Some(imbalance) {
        editor.events.push(Event::Imbalance { symbol: editor.symbol(), imbalance });
    }
}

/// Trades the auction. Returns its price if that makes a last sale, by trading a round lot.
fn run_auction(
    editor: &mut BookEditor,
    auction: Auction,
    dmm: SeatId,
    named: Option<Price>,
) -> Option<Price> {
    let interest = AuctionInterest::gather(editor.book, editor.store, auction);
    let price = named
        .or_else(|| interest.clearing_price())
        .filter(|&price| !interest.volume(price).is_zero());
    let (symbol, volume) =
        (editor.symbol(), price.map_or(Qty::ZERO, |price| interest.volume(price)));
    editor.events.push(Event::Auctioned { symbol, auction, price, qty: volume });
    let price = price?;

    let mut fills = BySide::from_fn(|side| take_allotments(editor, &interest, side, price));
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
        let [buy, sell] = [buy.0, sell.0].map(|party| Party { left: party.left - qty, ..party });
        editor.events.push(Event::Trade(Trade {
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
    (volume >= editor.book.listing.lot).then_some(price)
}

/// Takes a side's fills off the book. Returns each order as it was before, with its shares.
fn take_allotments(
    editor: &mut BookEditor,
    interest: &AuctionInterest,
    side: Side,
    price: Price,
) -> VecDeque<(Party, Qty)> {
    let (mut fills, mut places) = (VecDeque::new(), BTreeMap::<OrderSlot, usize>::new());
    let mut queued = Vec::new();
    for (_, part, qty) in interest.allot(side, price) {
        let order = editor.store[part].order;
        let place = *places.entry(order).or_insert_with(|| {
            fills.push_back((editor.store[order].party(), Qty::ZERO));
            fills.len() - 1
        });
        fills[place].1 += qty;
        editor.store[order].filled += qty;
        if editor.store[part].waits() {
            queued.push((order, qty));
        } else {
            editor.take(order, Some(part), qty);
        }
    }
    // A queued Reserve Order has shown nothing yet, so it starts trading with its full display.
    for (order, qty) in queued {
        editor.take_newest(order, qty);
    }
    fills
}
