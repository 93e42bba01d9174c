//! One symbol's orders, parts and wheels, and the quotes that follow from them.

use std::collections::BTreeMap;

use floorpost::internals::market::{
    Bands, BySide, Cancel, Editions, Listing, OrderId, OrderType, Participant, Price, Pricing, Qty,
    Quote, Seat, Session, Side, Status, Step, Terms, Touch, Venue, Words,
};

use crate::outcome::{Market, Outcome, Prices, add};

#[derive(Clone)]
pub struct Order {
    /// It was entered under allocation by time.
    pub by_time: bool,
    pub id: OrderId,
    pub seat: Seat,
    pub terms: Terms,
    pub kind: OrderType,
    pub side: Side,
    /// A Market Order has none until it first can trade.
    pub limit: Option<Price>,
    pub peg: Option<Price>,
    pub age: u64,
}

impl Order {
    pub fn new(id: OrderId, seat: &Seat, terms: Terms, by_time: bool) -> Order {
        let (seat, kind, side) = (seat.clone(), terms.order_type(), terms.side());
        Order { id, seat, terms, kind, side, limit: terms.price, peg: None, age: 0, by_time }
    }

    pub fn has(&self, words: Words) -> bool {
        self.terms.words.intersects(words)
    }

    pub fn participant(&self) -> Participant {
        if self.by_time { Participant::Book } else { Participant::of(self.seat.id, self.seat.role) }
    }

    pub fn is_twin(&self, other: &Order) -> bool {
        self.has(Words::ANY_STP)
            && other.has(Words::ANY_STP)
            && self.seat.identity() == other.seat.identity()
    }

    pub fn routes(&self) -> bool {
        matches!(self.kind, OrderType::Market | OrderType::Limit | OrderType::D)
            && !self.has(Words::NR)
    }
}

#[derive(Clone, Copy)]
pub struct Part {
    /// When it was made. No two are made at once, so this names it.
    pub born: u64,
    pub order: OrderId,
    pub side: Side,
    pub qty: Qty,
    pub reserve: bool,
    pub working: Option<Price>,
    pub display: Option<Price>,
    pub pricing: Pricing,
    /// Where it is allocated, unless it waits.
    pub step: Option<Step>,
    /// Its place inside its Participant.
    pub rank: u64,
    pub setter: bool,
    /// Whether it has yet to sweep, and whether it has moved at all in this command.
    pub moved: bool,
    pub stirred: bool,
    /// Whether it has yet to be priced for continuous trading.
    pub queued: bool,
}

#[derive(Clone, Copy)]
pub struct Quotes {
    pub bbo: Touch,
    pub pbbo: Touch,
    pub nbbo: Touch,
}

#[derive(Clone)]
pub struct Book {
    pub listing: Listing,
    pub editions: Editions,
    pub session: Session,
    pub status: Status,
    pub away: BTreeMap<Venue, (BySide<Option<Quote>>, bool)>,
    pub last: Option<Price>,
    pub own_last: Option<Price>,
    pub close: Option<Price>,
    pub bands: Option<Bands>,
    pub short_sale_period: bool,
    /// Whether that period began today, and so lasts through tomorrow.
    pub fell_today: bool,
    /// What has come since a UTP halt.
    pub notice: bool,
    pub new_bands: bool,
    pub orders: BTreeMap<OrderId, Order>,
    /// Always in the order of their times.
    pub parts: Vec<Part>,
    pub wheels: BTreeMap<(Side, Price, Step), Vec<Participant>>,
    pub flows: Outcome,
    /// What each order has traded, as of the last command.
    pub filled: BTreeMap<OrderId, Qty>,
    now: u64,
}

/// The most aggressive of some prices on one side.
pub fn best(side: Side, prices: impl IntoIterator<Item = Price>) -> Option<Price> {
    prices.into_iter().max_by_key(|price| price.micros() * side.sign())
}

pub fn least(side: Side, prices: impl IntoIterator<Item = Option<Price>>) -> Option<Price> {
    best(side.contra(), prices.into_iter().flatten())
}

impl Book {
    pub fn new(listing: Listing, session: Session) -> Book {
        let status = match session {
            Session::Core => Status::Open,
            Session::Early if listing.utp => Status::Open,
            _ => Status::Unopened,
        };
        Book {
            listing,
            editions: Editions::default(),
            session,
            status,
            away: BTreeMap::new(),
            last: listing.prior_close,
            own_last: None,
            close: None,
            bands: None,
            short_sale_period: false,
            fell_today: false,
            notice: false,
            new_bands: false,
            orders: BTreeMap::new(),
            parts: Vec::new(),
            wheels: BTreeMap::new(),
            flows: Outcome::default(),
            filled: BTreeMap::new(),
            now: 0,
        }
    }

    pub fn tick(&mut self) -> u64 {
        self.now += 1;
        self.now
    }

    pub fn is_trading(&self) -> bool {
        self.status == Status::Open
    }

    pub fn part(&self, born: u64) -> Option<Part> {
        self.parts.iter().find(|part| part.born == born).copied()
    }

    pub fn part_mut(&mut self, born: u64) -> &mut Part {
        self.parts.iter_mut().find(|part| part.born == born).expect("a part on the book")
    }

    pub fn parts_where(&self, test: impl Fn(&Part, &Order) -> bool) -> Vec<Part> {
        self.parts.iter().filter(|part| test(part, &self.orders[&part.order])).copied().collect()
    }

    pub fn orders_where(&self, test: impl Fn(&Order) -> bool) -> Vec<Order> {
        let mut orders: Vec<Order> = self.orders.values().filter(|it| test(it)).cloned().collect();
        orders.sort_by_key(|order| order.age);
        orders
    }

    pub fn open_shares(&self, id: OrderId) -> Qty {
        self.parts.iter().filter(|part| part.order == id).map(|part| part.qty).sum()
    }

    /// A part that is not yet on the book.
    pub fn new_part(&mut self, order: &Order, qty: Qty, reserve: bool) -> Part {
        let born = self.tick();
        Part {
            born,
            order: order.id,
            side: order.side,
            qty,
            reserve,
            working: None,
            display: None,
            pricing: Pricing::Queued,
            step: None,
            rank: born,
            setter: false,
            moved: false,
            stirred: false,
            queued: false,
        }
    }

    /// Puts a part at the back at these prices.
    pub fn place(&mut self, part: Part, (working, display, pricing): Prices) {
        self.parts.retain(|other| other.born != part.born);
        self.tidy_wheels();
        let (time, order) = (self.tick(), &self.orders[&part.order]);
        let step = working.map(|_| match order.kind {
            OrderType::Market => Step::Market,
            OrderType::Cco => Step::Cco,
            OrderType::Rpi => Step::Rpi,
            OrderType::Mpl if order.terms.mts.is_some() => Step::MplMinimum,
            _ if order.has(Words::YIELD) && working == display => Step::Yielding,
            _ if order.has(Words::YIELD) => Step::YieldingUndisplayed,
            _ if working == display => Step::Displayed,
            _ => Step::Undisplayed,
        });
        if let Some((price, step)) = working.zip(step) {
            let wheel = self.wheels.entry((part.side, price, step)).or_default();
            if !wheel.contains(&order.participant()) {
                wheel.push(order.participant());
            }
        }
        self.parts.push(Part {
            working,
            display,
            pricing,
            step,
            rank: time,
            setter: false,
            ..part
        });
    }

    /// Participants leave a wheel with their last part.
    pub fn tidy_wheels(&mut self) {
        self.parts.retain(|part| !part.qty.is_zero());
        self.wheels.retain(|&(side, price, step), wheel| {
            wheel.retain(|&participant| {
                self.parts.iter().any(|part| {
                    (part.side, part.working, part.step) == (side, Some(price), Some(step))
                        && self.orders[&part.order].participant() == participant
                })
            });
            !wheel.is_empty()
        });
    }

    pub fn take(&mut self, born: u64, qty: Qty) {
        self.part_mut(born).qty -= qty;
        self.tidy_wheels();
    }

    /// Takes shares from the reserve first, then from the newest part.
    pub fn shrink(&mut self, id: OrderId, qty: Qty) {
        self.shrink_among(self.parts_where(|part, _| part.order == id), qty);
    }

    pub fn shrink_among(&mut self, mut parts: Vec<Part>, mut qty: Qty) {
        parts.sort_by_key(|part| (part.reserve, part.born));
        for part in parts.iter().rev() {
            let taken = qty.min(part.qty);
            qty -= taken;
            self.take(part.born, taken);
        }
    }

    pub fn remove(&mut self, id: OrderId) {
        self.parts.retain(|part| part.order != id);
        self.tidy_wheels();
    }

    pub fn cancel(&mut self, id: OrderId, why: Cancel) {
        let open = self.open_shares(id);
        add(&mut self.flows.cancels, (id, why), open);
        self.remove(id);
    }

    pub fn cancel_where(&mut self, why: Cancel, test: impl Fn(&Order) -> bool) {
        self.orders_where(test).iter().for_each(|order| self.cancel(order.id, why));
    }

    pub fn cancel_if_below_minimum(&mut self, id: OrderId) {
        if self.orders[&id].terms.mts.is_some_and(|mts| self.open_shares(id) < mts) {
            self.cancel(id, Cancel::BelowMinimum);
        }
    }

    pub fn own_sale(&mut self, price: Price) {
        self.own_last = Some(price);
        self.sale(price);
    }

    pub fn sale(&mut self, price: Price) {
        self.last = Some(price);
        let fell = |close: Price| price.micros() * 10 <= close.micros() * 9;
        if !self.listing.utp && self.listing.prior_close.is_some_and(fell) {
            self.set_short_sale_period(true);
        }
    }

    pub fn set_short_sale_period(&mut self, on: bool) {
        (self.short_sale_period, self.fell_today) = (on, on);
    }

    /// The best away price on a side, among manual or among protected quotes.
    pub fn away_price(&self, side: Side, manual: bool) -> Option<Price> {
        let quotes = self.away.values().filter(|(_, is_manual)| *is_manual == manual);
        best(side, quotes.filter_map(|(quote, _)| Some(quote[side]?.price)))
    }

    fn own_quote(&self, side: Side, counts: &impl Fn(&Part) -> bool) -> Option<Quote> {
        let shown = || self.parts.iter().filter(|part| part.side == side && counts(part));
        let down_to = |price: Price| -> Qty {
            let reached = shown().filter(|it| it.display.is_some_and(|at| side.reaches(at, price)));
            reached.map(|part| part.qty).sum()
        };
        let prices = shown().filter_map(|part| part.display).filter(|_| self.is_trading());
        let price = best(side, prices.filter(|&price| down_to(price) >= self.listing.lot))?;
        Some(Quote { price, qty: down_to(price) })
    }

    pub fn quotes(&self) -> Quotes {
        self.quotes_of(|_| true)
    }

    /// The quotes as they would be with only the parts that `counts`.
    pub fn quotes_of(&self, counts: impl Fn(&Part) -> bool) -> Quotes {
        let bbo = Touch::from_fn(|side| self.own_quote(side, &counts).map(|quote| quote.price));
        let with = |ours: Touch, manual| {
            Touch::from_fn(|side| {
                best(side, ours[side].into_iter().chain(self.away_price(side, manual)))
            })
        };
        let pbbo = with(bbo, false);
        Quotes { bbo, pbbo, nbbo: with(pbbo, true) }
    }

    /// Hands over what this command did, and how the book now stands.
    pub fn report(&mut self, outcome: &mut Outcome) {
        self.orders.retain(|&id, _| self.parts.iter().any(|part| part.order == id));
        self.parts.iter_mut().for_each(|part| part.stirred = false);
        let mut flows = std::mem::take(&mut self.flows);
        for (&(taker, maker, ..), &qty) in &flows.trades {
            [taker, maker].into_iter().for_each(|id| add(&mut self.filled, id, qty));
        }
        flows.auctioned.iter().for_each(|(&(id, _), &qty)| add(&mut self.filled, id, qty));
        flows.routes.iter().for_each(|(&(id, ..), &qty)| add(&mut self.filled, id, qty));
        for cco in self.orders.values().filter(|order| order.kind == OrderType::Cco) {
            let why = self.ineligibility(cco, &self.quotes(), cco.id);
            outcome.ineligible.extend(why.map(|why| (cco.id, why)));
        }
        outcome.passed_over.append(&mut flows.passed_over);
        outcome.trades.append(&mut flows.trades);
        outcome.auctioned.append(&mut flows.auctioned);
        outcome.routes.append(&mut flows.routes);
        outcome.cancels.append(&mut flows.cancels);
        for part in &self.parts {
            let prices = (part.working, part.display, part.pricing);
            outcome.rests(part.order, part.qty, self.is_trading().then_some(prices), part.setter);
        }
        let bbo = BySide::from_fn(|side| self.own_quote(side, &|_| true));
        let Book { last, short_sale_period, .. } = *self;
        outcome.markets.push(Market { trading: self.is_trading(), bbo, last, short_sale_period });
    }
}
