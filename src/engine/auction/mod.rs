//! The DMM opens, reopens and closes a listed symbol (Rule 7.35).

mod interest;
mod table;

pub use interest::AuctionInterest;

use std::collections::{BTreeMap, VecDeque};

use super::book::{Book, OrderSlot, PartSlot};
use super::clock::Schedule;
use super::day::sessions;
use super::editor::{BookEditor, Source};
use crate::market::{
    Auction, AuctionRole, AutoAuction, Bands, BySide, Cancel, Event, Excess, OrderId, OrderType,
    Participant, Party, Price, Qty, Reject, SeatId, Session, Side, Status, Trade, entry,
};

/// Who prices an auction.
#[derive(Clone, Copy)]
pub enum PriceChoice {
    /// The DMM, who names a price or else takes the clearing price, and all that is left over at it.
    Dmm(Option<Price>),
    Automatic(AutoAuction),
}

impl Book {
    /// The auction that comes next, unless the symbol has none.
    pub fn next_auction(&self, schedule: &Schedule) -> Option<Auction> {
        Some(match self.day.status {
            _ if self.listing.utp => return None,
            Status::Closed => return None,
            Status::Open | Status::Closing => Auction::Closing,
            // A pause this late runs into the close.
            Status::Paused if schedule.is_past_cutoff() => Auction::Closing,
            _ => self.opening(),
        })
    }

    fn opening(&self) -> Auction {
        if self.day.has_opened { Auction::Reopening } else { Auction::Opening }
    }
}

pub fn open(editor: &mut BookEditor, dmm: SeatId, choice: PriceChoice) -> Result<(), Reject> {
    may_run_auction(editor, dmm, choice)?;
    let day = &editor.book.day;
    match day.status {
        Status::Paused if editor.schedule.is_past_cutoff() => return Err(Reject::LatePause),
        Status::Open => return Err(Reject::AlreadyOpen),
        Status::Closing => return Err(Reject::AlreadyClosed),
        Status::Paused if !day.pause_has_run_out(editor.schedule.clock) => {
            return Err(Reject::PauseRunning);
        }
        _ => {}
    }
    let traded_at = run_auction(editor, editor.book.opening(), dmm, choice)?;
    editor.cancel_where(|order| {
        (order.kind.properties().auctions == AuctionRole::OpenOnly)
            .then_some(Cancel::AuctionRemainder)
    });
    let mut day = editor.day();
    day.set_status(Status::Open);
    day.forget_computed_bands();
    traded_at.into_iter().for_each(|price| day.record_own_sale(price));
    sessions::wake_waiting_orders(editor);
    Ok(())
}

pub fn close(editor: &mut BookEditor, dmm: SeatId, choice: PriceChoice) -> Result<(), Reject> {
    may_run_auction(editor, dmm, choice)?;
    let traded_at = run_auction(editor, Auction::Closing, dmm, choice)?;
    editor.cancel_where(|order| order.kind.is_auction_only().then_some(Cancel::AuctionRemainder));
    editor.day().set_status(Status::Closed);
    traded_at.into_iter().for_each(|price| editor.day().record_own_sale(price));
    editor.book.day.official_close = editor.book.day.last_sale;
    if editor.schedule.session == Session::Closed {
        sessions::end_day(editor);
    }
    Ok(())
}

fn may_run_auction(editor: &BookEditor, seat: SeatId, choice: PriceChoice) -> Result<(), Reject> {
    if let PriceChoice::Dmm(Some(price)) = choice {
        entry::on_tick(price)?;
    }
    let day = &editor.book.day;
    match day.status {
        _ if editor.book.listing.utp || editor.book.listing.dmm != Some(seat) => {
            Err(Reject::NotTheDmm)
        }
        Status::Closed => Err(Reject::AlreadyClosed),
        _ if day.auction_is_held => Err(Reject::AuctionHeld),
        Status::Closing => Ok(()),
        _ if editor.schedule.session != Session::Core => Err(Reject::BeforeCore),
        _ => Ok(()),
    }
}

/// Whether a closing auction has anything to do, and a DMM to do it.
pub fn has_closing_interest(BookEditor { book, store, schedule, .. }: &BookEditor) -> bool {
    let on_close =
        |order: OrderSlot| store[order].kind.properties().auctions == AuctionRole::CloseOnly;
    !book.listing.utp
        && book.listing.dmm.is_some()
        && book.day.status != Status::Closed
        && (book.day.auction_is_held
            || book.orders(store).into_iter().any(on_close)
            || AuctionInterest::gather(book, store, schedule, Auction::Closing)
                .clearing_price(None)
                .is_some())
}

/// Rule 7.35: at the cut-off, notes the imbalance that later on-close orders may offset.
pub fn fix_cutoff_imbalance(BookEditor { book, store, schedule, .. }: &mut BookEditor) {
    if schedule.is_past_cutoff() && book.day.cutoff_imbalance.is_none() && !book.listing.utp {
        let on_close = AuctionInterest::gather(book, store, schedule, Auction::Closing)
            .only(&[OrderType::OnClose]);
        book.day.cutoff_imbalance =
            Some(on_close.unfilled(on_close.reference.unwrap_or(Price::MIN)));
    }
}

pub fn publish_imbalance(editor: &mut BookEditor) {
    let Some(auction) = editor.book.next_auction(editor.schedule) else { return };
    let imbalance =
        AuctionInterest::gather(editor.book, editor.store, editor.schedule, auction).imbalance();
    if editor.book.day.imbalance.replace(imbalance) != Some(imbalance) {
        editor.events.push(Event::Imbalance { symbol: editor.symbol(), imbalance });
    }
}

/// Trades the auction. Returns its price if that makes a last sale, by trading a round lot.
fn run_auction(
    editor: &mut BookEditor,
    auction: Auction,
    dmm: SeatId,
    choice: PriceChoice,
) -> Result<Option<Price>, Reject> {
    let mut interest = AuctionInterest::gather(editor.book, editor.store, editor.schedule, auction);
    let (price, most) = match choice {
        PriceChoice::Dmm(Some(price))
            if interest.allowed_prices().is_some_and(|it| !it.contains(price)) =>
        {
            return Err(Reject::AuctionPrice);
        }
        PriceChoice::Dmm(named) => {
            (named.or_else(|| interest.clearing_price(None)), BySide::from_fn(|_| Qty::MAX))
        }
        PriceChoice::Automatic(AutoAuction { most, print, .. }) => {
            interest.reference = interest.reference.or(print);
            (interest.clearing_price(print.or(interest.reference).map(Bands::auction_collar)), most)
        }
    };
    let principal = price.and_then(|price| interest.principal(price));
    let principal = principal.map(|all| Excess { qty: all.qty.min(most[all.side]), ..all });
    let volume = price.map_or(Qty::ZERO, |price| interest.paired(price))
        + principal.map_or(Qty::ZERO, |it| it.qty);
    let symbol = editor.symbol();
    editor.events.push(Event::Auctioned {
        symbol,
        auction,
        price: price.filter(|_| !volume.is_zero()),
        qty: volume,
    });
    let Some(price) = price else { return Ok(None) };
    let must_fill = Side::BOTH.map(|side| interest.better_priced(editor.store, side, price));
    let mut fills =
        BySide::from_fn(|side| take_allotments(editor, interest.allot(side, price, volume)));
    if let Some(Excess { side, qty }) = principal.filter(|it| !it.qty.is_zero()) {
        fills[side].push_back((
            Party { id: OrderId::PRINCIPAL, seat: dmm, side: side.into(), left: qty },
            qty,
        ));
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
    // Only the DMM's limit can leave any of these.
    for (part, stamp) in must_fill.into_iter().flatten() {
        if editor.store.is_current(part, stamp) {
            editor.cancel(editor.store[part].order, Cancel::PastAuctionLimits);
        }
    }
    Ok((volume >= editor.book.listing.lot).then_some(price))
}

/// Takes a side's fills off the book. Returns each order as it was before, with its shares.
fn take_allotments(
    editor: &mut BookEditor,
    allotted: Vec<(Participant, PartSlot, Qty)>,
) -> VecDeque<(Party, Qty)> {
    let (mut fills, mut places) = (VecDeque::new(), BTreeMap::<OrderSlot, usize>::new());
    let mut queued = Vec::new();
    for (_, part, qty) in allotted {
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
            editor.take(order, Source::Part(part), qty);
        }
    }
    // A queued Reserve Order has shown nothing yet, so it starts trading with its full display.
    for (order, qty) in queued {
        editor.take(order, Source::AnyPart, qty);
    }
    fills
}
