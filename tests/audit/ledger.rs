//! One symbol as the auditor knows it: every open share, and what is displayed where.

use std::collections::{BTreeMap, HashMap};

use floorpost::internals::market::{
    Bands, BySide, OrderId, OrderView, Party, Phase, Price, Pricing, Qty, Quote, Seat, SeatId,
    Side, Status, Terms, Venue, Words,
};

use super::Audit;
use super::trades::Sweep;

pub struct Order {
    pub terms: Terms,
    pub open: Qty,
    /// Set if it carries an STP modifier.
    pub identity: Option<(Phase, String)>,
    /// Whether it has yet to rest in continuous trading.
    pub arriving: bool,
    /// Whether any part of it has been displayed.
    pub was_shown: bool,
    /// All its open shares work at this price or a more aggressive one.
    pub working: Option<Price>,
    /// Events do not say which part of a Reserve Order they mean, so in the middle of a command
    /// this may hold less than is displayed, but never more.
    pub shown: Vec<(Price, Qty)>,
    /// The other bound: every price at which a part of it may still be displayed.
    pub may_show_at: Vec<Price>,
    /// If it was entered under allocation by time: how many placings came before its latest.
    pub placed: Option<u64>,
}

impl Order {
    pub fn new(terms: Terms, seat: &Seat, by_time: bool) -> Order {
        let name = if seat.phase == Phase::One { &seat.client } else { &seat.mpid };
        let identity = terms.words.intersects(Words::ANY_STP).then(|| (seat.phase, name.clone()));
        Order {
            terms,
            open: terms.qty,
            identity,
            arriving: true,
            was_shown: false,
            working: None,
            shown: Vec::new(),
            may_show_at: Vec::new(),
            placed: by_time.then_some(0),
        }
    }

    pub fn has(&self, words: Words) -> bool {
        self.terms.words.intersects(words)
    }
}

#[derive(Default)]
pub struct Ledger {
    pub lot: Qty,
    pub dmm: Option<SeatId>,
    pub trading: bool,
    pub works_out_bands: bool,
    pub price_test: bool,
    pub bands: Option<Bands>,
    /// Each venue's quote, and whether it is manual.
    pub away: BTreeMap<Venue, (BySide<Option<Quote>>, bool)>,
    pub orders: HashMap<OrderId, Order>,
    pub crosses: HashMap<OrderId, (Qty, Price)>,
    pub sweep: Option<Sweep>,
    /// The price of the auction under way, and the shares that it has yet to trade.
    pub auction: Option<(Price, Qty)>,
    displayed: BySide<BTreeMap<Price, Qty>>,
    placings: u64,
}

/// The most aggressive of some prices on one side.
pub fn best(side: Side, prices: impl Iterator<Item = Price>) -> Option<Price> {
    if side == Side::Buy { prices.max() } else { prices.min() }
}

impl Ledger {
    pub fn order(&self, id: OrderId) -> Result<&Order, String> {
        self.orders.get(&id).ok_or_else(|| format!("order {id} is not open"))
    }

    /// Changes an order, and keeps the displayed totals in step.
    fn change(&mut self, id: OrderId, change: impl FnOnce(&mut Order)) -> Audit {
        let order = self.orders.get_mut(&id).ok_or_else(|| format!("order {id} is not open"))?;
        let displayed = &mut self.displayed[order.terms.side()];
        for (price, qty) in &order.shown {
            let total = displayed.remove(price).unwrap_or_default() - *qty;
            displayed.extend((!total.is_zero()).then_some((*price, total)));
        }
        change(order);
        order.shown.retain(|(_, qty)| !qty.is_zero());
        order.shown.iter().for_each(|&(price, qty)| *displayed.entry(price).or_default() += qty);
        if order.open.is_zero() {
            self.orders.remove(&id);
        }
        Ok(())
    }

    pub fn set_status(&mut self, status: Status) {
        self.trading = status == Status::Open;
        // Bands that are worked out lapse with trading.
        if self.works_out_bands && !self.trading {
            self.bands = None;
        }
    }

    pub fn accept(&mut self, id: OrderId, order: Order) -> Audit {
        ensure!(self.orders.insert(id, order).is_none(), "order {id} is accepted twice");
        Ok(())
    }

    pub fn replace(&mut self, party: Party, price: Option<Price>, kept_place: bool) -> Audit {
        let old = self.order(party.id)?;
        let no_more = party.left <= old.open && price == old.terms.price;
        ensure!(kept_place == no_more, "a replace keeps its place only by taking shares off");
        if kept_place {
            return self.reduce(party, old.open - party.left);
        }
        self.change(party.id, |order| {
            (order.open, order.terms.price, order.arriving) = (party.left, price, true);
            (order.working, order.shown, order.may_show_at) = Default::default();
        })
    }

    pub fn price(
        &mut self,
        party: Party,
        qty: Qty,
        working: Option<Price>,
        display: Option<Price>,
    ) -> Audit {
        ensure!(self.order(party.id)?.open == party.left, "shares are not conserved");
        self.placings += 1;
        let placing = self.placings;
        self.change(party.id, |order| order.placed = order.placed.and(Some(placing)))?;
        let trading = self.trading;
        self.change(party.id, |order| {
            let (whole, side) = (qty == order.open, order.terms.side());
            let least = || best(side.contra(), [order.working?, working?].into_iter());
            order.working = if whole { working } else { least() };
            order.shown = Vec::from_iter(display.map(|price| (price, qty)));
            order.may_show_at.retain(|_| !whole);
            order.may_show_at.extend(display);
            order.arriving = false;
            order.was_shown |= trading && display.is_some();
        })
    }

    pub fn cancel(&mut self, party: Party, qty: Qty) -> Audit {
        if let Some((size, _)) = self.crosses.remove(&party.id) {
            ensure!(size == qty, "a cross is cancelled whole");
            return Ok(());
        }
        self.reduce(party, qty)
    }

    /// Shares leave an order, which must then have what the event says.
    pub fn reduce(&mut self, party: Party, qty: Qty) -> Audit {
        let open = self.order(party.id)?.open;
        ensure!(
            open == party.left + qty,
            "shares are not conserved: order {} had {open}",
            party.id
        );
        if let Some(sweep) = self.sweep.as_mut().filter(|sweep| sweep.order == party.id) {
            sweep.left = sweep.left.saturating_sub(qty);
        }
        self.change(party.id, |order| {
            order.open = party.left;
            order.shown.iter_mut().for_each(|(_, shown)| *shown = shown.saturating_sub(qty));
        })
    }

    /// When a command has ended, an order's parts must hold its open shares and respect its limit.
    pub fn reconcile(&mut self, id: OrderId, view: Option<OrderView>) -> Audit {
        let parts = view.map(|view| view.parts).unwrap_or_default();
        let resting: Qty = parts.iter().map(|part| part.qty).sum();
        let open = self.orders.get(&id).map(|order| order.open).unwrap_or_default();
        ensure!(resting == open, "order {id} should have {open} shares, but {resting} rest");
        let Some(order) = self.orders.get(&id) else { return Ok(()) };
        ensure!(!order.has(Words::IOC | Words::RETAIL), "immediate-or-cancel order {id} rests");
        let side = order.terms.side();
        for price in parts.iter().flat_map(|part| [part.working, part.display]).flatten() {
            let within = order.terms.price.is_none_or(|limit| side.reaches(limit, price));
            ensure!(within, "order {id} rests at {price}, past its limit");
        }
        let queued = parts.iter().any(|part| part.pricing == Pricing::Queued);
        self.change(id, |order| {
            let working: Option<Vec<Price>> = parts.iter().map(|part| part.working).collect();
            order.working = working.and_then(|all| best(side.contra(), all.into_iter()));
            order.shown = parts.iter().filter_map(|part| Some((part.display?, part.qty))).collect();
            order.arriving = queued;
            if queued {
                (order.working, order.shown) = Default::default();
            }
            order.may_show_at = order.shown.iter().map(|&(price, _)| price).collect();
        })
    }

    /// What must hold between commands.
    pub fn at_rest(&mut self) -> Audit {
        self.sweep = None;
        let unfinished = self.auction.take().filter(|(_, left)| !left.is_zero());
        ensure!(unfinished.is_none(), "an auction's trades fall short of its volume");
        let bid = self.displayed.bid.keys().next_back();
        if let Some((bid, offer)) = bid.zip(self.displayed.offer.keys().next()) {
            ensure!(
                !self.trading || bid < offer,
                "we display a bid of {bid} and an offer of {offer}"
            );
        }
        Ok(())
    }

    pub fn away_price(&self, side: Side, with_manual: bool) -> Option<Price> {
        let quotes = self.away.values().filter(|(_, manual)| with_manual || !manual);
        best(side, quotes.filter_map(|(quote, _)| Some(quote[side]?.price)))
    }

    /// The national best price on a side, without one order's displayed shares.
    pub fn national(&self, side: Side, without: OrderId) -> Option<Price> {
        let own = self.orders.get(&without).filter(|order| order.terms.side() == side);
        let mut total = Qty::ZERO;
        let mut makes_a_lot = |&(&price, &qty): &(&Price, &Qty)| {
            let shown = own.iter().flat_map(|order| &order.shown);
            total += qty - shown.filter(|(at, _)| *at == price).map(|(_, qty)| *qty).sum();
            total >= self.lot
        };
        let ours = match side {
            Side::Buy => self.displayed.bid.iter().rfind(&mut makes_a_lot),
            Side::Sell => self.displayed.offer.iter().find(&mut makes_a_lot),
        };
        best(side, ours.map(|(&price, _)| price).into_iter().chain(self.away_price(side, true)))
    }
}
