//! The DMM's opening, reopening and closing auctions.

use std::cmp::Reverse;

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{
    AutoAuction, Cancel, OrderId, Participant, Price, Qty, Reject, SeatId, Session, Side, Status,
    Words,
};

use super::Verdict;
use super::allocate::{Claim, turn};
use super::book::{Book, Order};
use super::entry::unless;
use crate::outcome::add;

/// In which order shares at the auction's price are filled.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    HeldMarket,
    Displayed,
    Reserve,
    AuctionOnly,
    Yielding,
}

/// Shares of a part that take part, and the price that they count at; none for a Market Order.
struct Interest {
    order: Order,
    part: u64,
    group: Group,
    price: Option<Price>,
    qty: Qty,
}

impl Interest {
    fn is_better(&self, than: Price) -> bool {
        self.price.is_none_or(|price| self.order.side.betters(price, than))
    }
}

/// On one side at a price: the shares that must be filled, and all that can be.
fn shares(all: &[Interest], side: Side, at: Price) -> (Qty, Qty) {
    let ours = || all.iter().filter(|it| it.order.side == side);
    let must: Qty = ours().filter(|it| it.is_better(at)).map(|it| it.qty).sum();
    (must, must + ours().filter(|it| it.price == Some(at)).map(|it| it.qty).sum())
}

/// The shares paired at a price, and those left to the DMM.
fn pairing(all: &[Interest], at: Price) -> (Qty, Qty) {
    let ((must_buy, buys), (must_sell, sells)) =
        (shares(all, Side::Buy, at), shares(all, Side::Sell, at));
    (buys.min(sells), must_buy.saturating_sub(sells) + must_sell.saturating_sub(buys))
}

fn collar_width(around: Price) -> i64 {
    (around.micros() / 10).max(150_000)
}

fn in_collar(price: Price, around: Price) -> bool {
    (price.micros() - around.micros()).abs() <= collar_width(around)
}

/// An automatic auction keeps to the collar around `centre`.
fn clearing_price(
    all: &[Interest],
    reference: Option<Price>,
    centre: Option<Price>,
) -> Option<Price> {
    let edges =
        centre.into_iter().flat_map(|at| [-1, 1].map(|sign| at.micros() + sign * collar_width(at)));
    let edges = edges.map(|micros| Price::from_micros(micros.max(100)));
    let marks = all.iter().filter_map(|it| it.price).chain(reference).chain(edges);
    let near = marks.flat_map(|at| [Some(at.floor_tick()), at.tick_down(), Some(at.tick_up())]);
    let named = |at: &Price| reference.is_some() || all.iter().any(|it| it.price == Some(*at));
    let allowed = |at: &Price| centre.is_none_or(|centre| in_collar(*at, centre));
    near.flatten().filter(named).filter(allowed).min_by_key(|&at| {
        let (paired, principal) = pairing(all, at);
        let paired = if principal.is_zero() { paired } else { Qty::ZERO };
        (principal, Reverse(paired), reference.map(|last| last.distance(at)), at)
    })
}

impl Book {
    pub fn open(
        &mut self,
        seat: SeatId,
        price: Option<Price>,
        auto: Option<AutoAuction>,
    ) -> Verdict {
        self.may_run_auction(seat, price)?;
        unless(self.status == Status::Open, Reject::AlreadyOpen)?;
        self.auction(false, price, auto)?;
        self.cancel_where(Cancel::AuctionRemainder, |order| order.kind == OnOpen);
        self.status = Status::Open;
        Ok(())
    }

    pub fn close(
        &mut self,
        seat: SeatId,
        price: Option<Price>,
        auto: Option<AutoAuction>,
    ) -> Verdict {
        self.may_run_auction(seat, price)?;
        self.auction(true, price, auto)?;
        self.cancel_where(Cancel::AuctionRemainder, |order| order.kind.is_auction_only());
        self.shut();
        Ok(())
    }

    fn may_run_auction(&self, seat: SeatId, price: Option<Price>) -> Verdict {
        unless(price.is_some_and(|price| price.micros() > 999_999_990_000), Reject::TooHigh)?;
        unless(price.is_some_and(|price| !price.is_on_tick()), Reject::Tick)?;
        unless(self.listing.utp || self.listing.dmm != Some(seat), Reject::NotTheDmm)?;
        unless(self.status == Status::Closed, Reject::AlreadyClosed)?;
        unless(self.session != Session::Core, Reject::BeforeCore)
    }

    fn interest(&self, closing: bool) -> Vec<Interest> {
        let (quotes, mut all) = (self.quotes(), Vec::new());
        for part in &self.parts {
            let order = &self.orders[&part.order];
            let price = match order.kind {
                Market | Limit | DayIso | Alo => order.terms.price,
                OnOpen if !closing => order.terms.price,
                OnClose | ClosingD if closing => order.terms.price,
                Peg | LastPeg | D | DMid if closing && part.working.is_some() => part.working,
                _ => continue,
            };
            let price = self.tested(order, &quotes, price, part.display);
            let shown = match order.terms.show {
                _ if part.reserve => Qty::ZERO,
                Some(show) if part.queued => show.min(part.qty),
                _ => part.qty,
            };
            for (qty, group) in [(shown, Group::Displayed), (part.qty - shown, Group::Reserve)] {
                let group = match order.kind {
                    _ if order.terms.price.is_none() => Group::HeldMarket,
                    _ if order.has(Words::YIELD) => Group::Yielding,
                    OnOpen | OnClose => Group::AuctionOnly,
                    _ => group,
                };
                all.push(Interest { order: order.clone(), part: part.born, group, price, qty });
            }
        }
        all.retain(|it| !it.qty.is_zero());
        all
    }

    fn reference(&self, closing: bool) -> Option<Price> {
        let (sale, bbo) = (self.own_last.or(self.last).filter(|_| closing), self.quotes().bbo);
        let raised = sale.map(|sale| bbo.bid.map_or(sale, |bid| sale.max(bid)));
        raised.map(|sale| bbo.offer.map_or(sale, |offer| sale.min(offer))).or(self.last)
    }

    fn auction(
        &mut self,
        closing: bool,
        named: Option<Price>,
        auto: Option<AutoAuction>,
    ) -> Verdict {
        let (all, reference) =
            (self.interest(closing), self.reference(closing).or(auto.and_then(|it| it.print)));
        let centre = auto.and_then(|auto| auto.print.or(reference));
        let trades = |at: &Price| pairing(&all, *at) != (Qty::ZERO, Qty::ZERO);
        let clearing = clearing_price(&all, reference, None)
            .filter(trades)
            .and(clearing_price(&all, reference, centre));
        if let Some((named, reference)) = named.zip(reference) {
            let between =
                clearing.is_some_and(|at| (at.min(reference)..=at.max(reference)).contains(&named));
            unless(!between && !in_collar(named, reference), Reject::AuctionPrice)?;
        }
        let Some(at) = named.or(clearing) else { return Ok(()) };
        let (paired, wanted) = pairing(&all, at);
        let dmms_side =
            Side::BOTH.into_iter().find(|&side| shares(&all, side, at).1 == paired).unwrap();
        let principal = auto.map_or(wanted, |auto| wanted.min(auto.most[dmms_side]));
        add(&mut self.flows.auctioned, (OrderId::PRINCIPAL, at), principal);
        if principal < wanted {
            self.ration(&all, dmms_side.contra(), at, paired + principal);
        }
        for side in Side::BOTH.into_iter().filter(|&side| principal == wanted || side == dmms_side)
        {
            let ours = || (0..).zip(&all).filter(|(_, it)| it.order.side == side);
            let mut left = paired.saturating_sub(shares(&all, side, at).0);
            ours().filter(|(_, it)| it.is_better(at)).for_each(|(_, it)| self.fill(it, it.qty, at));
            use Group::*;
            for group in [HeldMarket, Displayed, Reserve, AuctionOnly, Yielding] {
                let (mut wheel, mut claims) = (Vec::new(), Vec::new());
                for (key, it) in ours().filter(|(_, it)| it.group == group && it.price == Some(at))
                {
                    // Inside the Book, turns go by time.
                    let on_parity = matches!(group, Displayed | Reserve);
                    let participant =
                        if on_parity { it.order.participant() } else { Participant::Book };
                    claims.push(Claim { key, participant, qty: it.qty });
                    wheel.extend(Some(participant).filter(|who| !wheel.contains(who)));
                }
                for (key, qty) in turn(&mut wheel, &mut claims, left, self.listing.lot, false) {
                    left -= qty;
                    self.fill(&all[key as usize], qty, at);
                }
            }
        }
        if paired + principal >= self.listing.lot {
            self.own_sale(at);
        }
        Ok(())
    }

    /// Fills the heavier side by price and then time, and cancels what is left of it.
    fn ration(&mut self, all: &[Interest], side: Side, at: Price, mut left: Qty) {
        let mut better =
            Vec::from_iter(all.iter().filter(|it| it.order.side == side && it.is_better(at)));
        better.sort_by_key(|it| it.price.map(|price| -price.micros() * side.sign()));
        let mut unfilled = Vec::new();
        for it in better {
            let qty = it.qty.min(left);
            left -= qty;
            self.fill(it, qty, at);
            unfilled.extend((qty < it.qty).then_some(it.order.id));
        }
        unfilled.into_iter().for_each(|id| self.cancel(id, Cancel::PastAuctionLimits));
    }

    fn fill(&mut self, it: &Interest, qty: Qty, at: Price) {
        add(&mut self.flows.auctioned, (it.order.id, at), qty);
        self.take(it.part, qty);
    }
}
