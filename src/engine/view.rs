//! Questions that can be asked of the engine between commands.

use rustc_hash::FxHashMap;

use super::auction::AuctionInterest;
use super::book::{Book, Neighbours, OrderSlot, OrderStore, PartSlot, Rank};
use super::{Engine, SharedState};
use crate::market::{
    AuctionRow, AuctionTable, BySide, Conditions, CrossView, Discretion, Listing, OrderId,
    OrderType, OrderView, PartView, Participant, Place, Price, Pricing, Qty, Quote, Seat, SeatId,
    Session, Side, Status, Step, SymbolId, Time, Touch,
};

/// The shares ahead of parts in their lanes, remembered so that a list walks each lane about once.
#[derive(Default)]
struct SharesAhead {
    known: FxHashMap<usize, Qty>,
    /// Only in the steps that this accepts is a part's place worked out.
    wanted: Option<fn(Step) -> bool>,
}

impl SharesAhead {
    /// Walks both ways from the part, until it meets an end of the lane or a part that is known.
    fn of(&mut self, store: &OrderStore, part: PartSlot, lane_shares: Qty) -> Qty {
        let Neighbours { mut ahead, mut behind } = store.neighbours(part);
        let at_an_end = ahead.is_none() || behind.is_none();
        let (mut before, mut from_here) = (Qty::ZERO, store[part].qty);
        let shares = loop {
            let Some(earlier) = ahead else { break before };
            let Some(later) = behind else { break lane_shares - from_here };
            before += store[earlier].qty;
            if let Some(&known) = self.known.get(&earlier.index()) {
                break known + before;
            } else if let Some(&known) = self.known.get(&later.index()) {
                break known - from_here;
            }
            from_here += store[later].qty;
            (ahead, behind) = (store.neighbours(earlier).ahead, store.neighbours(later).behind);
        };
        if !at_an_end {
            self.known.insert(part.index(), shares);
        }
        shares
    }
}

impl Engine {
    /// The lowest id that a new order may have.
    pub fn next_order_id(&self) -> OrderId {
        self.shared.last_id.next()
    }

    pub fn session(&self) -> Session {
        self.shared.schedule.session
    }

    pub fn clock(&self) -> Option<Time> {
        self.shared.schedule.clock
    }

    pub fn seat(&self, seat: SeatId) -> Option<&Seat> {
        self.shared.seats.get(seat)
    }

    pub fn listing(&self, symbol: SymbolId) -> Option<&Listing> {
        self.book(symbol).map(|book| &book.listing)
    }

    pub fn conditions(&self, symbol: SymbolId) -> Option<Conditions> {
        let book = self.book(symbol)?;
        let (day, quotes) = (&book.day, book.quotes());
        Some(Conditions {
            utp: book.listing.utp,
            lot: book.listing.lot,
            session: self.session(),
            status: day.status,
            since: day.since,
            bbo: BySide::from_fn(|side| {
                let (rank, qty) = book.quote_of(side, Rank::NONE, |level| level.shown);
                rank.priced().map(|price| Quote { price, qty })
            }),
            away: book.away.protected.touch(),
            pbbo: quotes.pbbo.touch(),
            nbbo: quotes.nbbo.touch(),
            peg: BySide::from_fn(|side| book.peg(side).priced()),
            last: day.last_sale,
            prior_close: book.listing.prior_close,
            bands: day.bands,
            limit_state: day.limit_state,
            short_sale_period: day.in_short_sale_period(),
            imbalance: day.imbalance,
            cutoff_imbalance: day.cutoff_imbalance.flatten(),
        })
    }

    /// As in [`Engine::conditions`], for a caller that wants nothing else.
    #[inline]
    pub fn nbbo(&self, symbol: SymbolId) -> Touch {
        let book = self.book(symbol);
        BySide::from_fn(|side| book?.national(side).priced())
    }

    /// The prices of the floor's own quote.
    pub fn bbo(&self, symbol: SymbolId) -> Touch {
        let book = self.book(symbol);
        BySide::from_fn(|side| book?.bbo(side).priced())
    }

    fn trading_book(&self, symbol: SymbolId) -> Option<&Book> {
        self.book(symbol).filter(|book| book.day.status == Status::Open)
    }

    /// Displayed shares by display price, best first. There are none while the symbol is not trading.
    pub fn depth(&self, symbol: SymbolId, side: Side) -> impl Iterator<Item = Quote> {
        (self.trading_book(symbol).into_iter())
            .flat_map(move |book| book.ladders[side].displayed_levels())
            .map(|level| Quote { price: level.rank.price(), qty: level.shown })
    }

    /// The Participants in one step at one price, front first, with their shares.
    pub fn wheel(
        &self,
        symbol: SymbolId,
        side: Side,
        price: Price,
        step: Step,
    ) -> Vec<(Participant, Qty)> {
        let level = self
            .book(symbol)
            .map(|book| &book.ladders[side])
            .and_then(|ladder| Some(&ladder[ladder.at(Rank::of(price, side))?]));
        level
            .into_iter()
            .flat_map(|level| level.wheel(step))
            .map(|lane| (lane.key.participant(), lane.shares))
            .collect()
    }

    /// The best prices at which the DMM's displayed shares, added from the top, make a round lot (Rule 104).
    pub fn dmm_quote(&self, symbol: SymbolId) -> Touch {
        BySide::from_fn(|side| self.trading_book(symbol)?.ladders[side].dmm_quote().priced())
    }

    pub fn cross(&self, id: OrderId) -> Option<CrossView> {
        self.book(*self.shared.store.crosses.get(&id)?)?.crosses.get(id)
    }

    pub fn auction_table(&self, symbol: SymbolId) -> Option<AuctionTable> {
        Some(self.auction_interest(symbol)?.table())
    }

    pub fn auction_row(&self, symbol: SymbolId, price: Price) -> Option<AuctionRow> {
        Some(self.auction_interest(symbol)?.row(price))
    }

    fn auction_interest(&self, symbol: SymbolId) -> Option<AuctionInterest> {
        let (book, SharedState { store, schedule, .. }) = (self.book(symbol)?, &self.shared);
        Some(AuctionInterest::gather(book, store, schedule, book.next_auction(schedule)?))
    }

    pub fn open_qty(&self, id: OrderId) -> Option<Qty> {
        self.shared.store.find(id).map(|order| self.shared.store[order].open)
    }

    pub fn order(&self, id: OrderId) -> Option<OrderView> {
        self.orders_among([id], |_| true).next()
    }

    /// Those of these orders that are open, with their places in the steps that are `wanted`. A place
    /// takes a walk along its queue, so it is worth leaving out.
    pub fn orders_among(
        &self,
        ids: impl IntoIterator<Item = OrderId>,
        wanted: fn(Step) -> bool,
    ) -> impl Iterator<Item = OrderView> {
        let mut known = SharesAhead { wanted: Some(wanted), ..SharesAhead::default() };
        ids.into_iter().filter_map(move |id| {
            let slot = self.shared.store.find(id)?;
            Some(self.view(self.book(self.shared.store[slot].symbol)?, slot, &mut known))
        })
    }

    /// Every open order in a symbol, oldest first.
    pub fn orders(&self, symbol: SymbolId) -> Vec<OrderView> {
        let (Some(book), mut known) = (self.book(symbol), SharesAhead::default()) else {
            return Vec::new();
        };
        let orders = book.orders(&self.shared.store).into_iter();
        orders.map(|order| self.view(book, order, &mut known)).collect()
    }

    fn view(&self, book: &Book, slot: OrderSlot, known: &mut SharesAhead) -> OrderView {
        let store = &self.shared.store;
        let order = &store[slot];
        let (terms, waiting) = (order.terms(), store.is_waiting(slot));
        let mut parts: Vec<_> =
            store.parts_of(slot).map(|part| self.part_view(book, part, known)).collect();
        if waiting {
            // It is listed whole, and at its limit if all that it waits for is the start of trading.
            let limit = terms.price.filter(|_| parts[0].pricing == Pricing::Queued);
            parts = vec![PartView {
                qty: order.open,
                working: limit,
                display: limit.filter(|_| order.kind.is_displayed()),
                ..parts[0]
            }];
        }
        let discretion = || {
            let (side, quotes) = (order.side(), book.quotes());
            let to =
                book.discretion_cap(order, &quotes).min(Rank::or_none(quotes.midpoint(), side));
            (to > quotes.pbbo[side])
                .then(|| Discretion { beyond: quotes.pbbo[side].price(), to: to.price() })
        };
        OrderView {
            id: order.id,
            seat: order.owner.seat,
            symbol: order.symbol,
            terms,
            open: order.open,
            parts,
            ineligible: (order.kind == OrderType::Cco)
                .then(|| book.ineligibility(store, order, &book.quotes(), None))
                .flatten(),
            discretion: (order.kind.has_discretion()
                && !waiting
                && book.day.status == Status::Open)
                .then(discretion)
                .flatten(),
        }
    }

    fn part_view(&self, book: &Book, slot: PartSlot, known: &mut SharesAhead) -> PartView {
        let part = &self.shared.store[slot];
        let level = &book.ladders[self.shared.store.order_of(slot).side()][part.level];
        let wheel = level.wheel(part.step());
        let turn = wheel
            .iter()
            .position(|lane| lane.key == part.lane)
            .filter(|_| !part.waits() && known.wanted.is_none_or(|wanted| wanted(part.step())));
        PartView {
            qty: part.qty,
            working: part.working.priced(),
            display: part.display.priced(),
            pricing: part.pricing,
            setter: level.setter == Some(slot),
            place: turn.map(|turn| Place {
                step: part.step(),
                turn: turn as u16 + 1,
                participants: wheel.len() as u16,
                ahead: known.of(&self.shared.store, slot, level.lanes[level.lane_of(part)].shares),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::{Command, Role, Terms};

    #[test]
    fn an_order_has_the_same_place_alone_as_in_the_list() {
        let (mut engine, seat, symbol) = (Engine::default(), SeatId(0), SymbolId(0));
        let listing = Listing::new(symbol, "XYZ".parse().unwrap());
        let mut commands = vec![
            Command::Seat(Seat::new(seat, "M", Role::Member).into()),
            Command::List(listing.into()),
        ];
        commands.extend((1..=6).map(|n| Command::Order {
            id: OrderId(n),
            seat,
            symbol,
            terms: Terms::limit(Side::Buy, Qty::new(n), Price::ONE_DOLLAR),
        }));
        commands.iter().for_each(|command| engine.apply(command, &mut Vec::new()));

        let orders = engine.orders(symbol);
        let ahead: Vec<_> =
            orders.iter().map(|order| order.parts[0].place.unwrap().ahead.get()).collect();
        assert_eq!(ahead, [0, 1, 3, 6, 10, 15]);
        assert!(orders.iter().all(|order| engine.order(order.id).as_ref() == Some(order)));
    }
}
