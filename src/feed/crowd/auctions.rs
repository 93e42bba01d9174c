//! The orders that gather for an opening, a reopening or the close (Rule 7.35).
//!
//! Funds send Market Orders, which leave an imbalance. Brokers offset about all of it late. Value traders
//! keep limit orders on both sides, so that the rest, or a user's huge order, moves the price only
//! as far as its size warrants.

use std::ops::Range;
use std::time::Duration;

use super::turn::{CrowdOrder, CrowdTurn};
use super::value::on_tick;
use crate::market::{OrderView, SeatId, Side, Status, Terms, Time, Words};

/// How many Market Orders come for one auction, and how many orders offset them.
const MARKET_ORDERS: u32 = 40;
const OFFSETS: u32 = 6;
/// Value traders' limits reach as far as the auction collar.
const FURTHEST: f64 = 0.1;

/// When an auction's orders come, and how large it is.
struct AuctionPlan {
    market_orders: Range<Time>,
    offsets: Range<Time>,
    /// Its shares, as a fraction of those that trade between the open and the close.
    size: f64,
    /// What the Market Orders carry.
    words: Words,
    /// What the other orders carry.
    late_words: Words,
}

impl AuctionPlan {
    fn new(turn: &CrowdTurn) -> AuctionPlan {
        let (bell, before) = (turn.bell, |minutes: u64| turn.bell.less_seconds(minutes * 60));
        let opening = |market_orders, offsets, size| {
            let (words, late_words) = (Words::ONOPEN, Words::ONOPEN);
            AuctionPlan { market_orders, offsets, size, words, late_words }
        };
        match turn.market.status {
            Status::Unopened => {
                let late = Time::hms(9, 28, 0);
                opening(Time::OPENING_IMBALANCES..late, late..Time::hms(9, 29, 50), 0.1)
            }
            _ if is_closing(turn) => AuctionPlan {
                market_orders: before(40)..bell.less_seconds(10 * 60 + 5),
                offsets: bell.closing_d_counted()..bell.less_seconds(15),
                size: 0.26,
                words: Words::ONCLOSE,
                late_words: Words::D | Words::ONCLOSE,
            },
            _ => {
                let after = |s| turn.market.since.unwrap_or(turn.now) + Duration::from_secs(s);
                opening(after(0)..after(70), after(70)..after(110), 0.03)
            }
        }
    }
}

/// A pause in the last ten minutes ends in the close.
fn is_closing(turn: &CrowdTurn) -> bool {
    let is_late = turn.now >= turn.bell.on_close_cutoff();
    turn.market.status == Status::Open || turn.market.status == Status::Paused && is_late
}

/// How many of `all` orders should have come by `now`.
fn due(all: u32, during: &Range<Time>, now: Time) -> u32 {
    let share = (now - during.start).as_secs_f64() / (during.end - during.start).as_secs_f64();
    (f64::from(all) * share.min(1.0)).ceil() as u32
}

/// The crowd's part in one auction.
#[derive(Default)]
struct Gathering {
    market_orders: u32,
    offsets: u32,
    /// The shares that those buy, less those that they sell.
    imbalance: f64,
}

#[derive(Default)]
pub struct AuctionOrders {
    opening: Gathering,
    closing: Gathering,
    /// The value traders' limit orders, and the worth around which they were priced.
    limits: Vec<CrowdOrder>,
    priced_at: Option<f64>,
    was_closing: bool,
}

impl AuctionOrders {
    /// Earlier limit orders will be replaced, offsets among them.
    pub fn adopt(orders: &[OrderView]) -> AuctionOrders {
        let mut adopted = AuctionOrders::default();
        for order in orders.iter().filter(|it| it.terms.order_type().is_auction_only()) {
            let (OrderView { id, seat, .. }, terms) = (order, order.terms);
            let is_close = terms.words.contains(Words::ONCLOSE);
            let gathering = if is_close { &mut adopted.closing } else { &mut adopted.opening };
            match terms.price {
                Some(price) => adopted.limits.push(CrowdOrder { id: *id, seat: *seat, price }),
                None => {
                    gathering.market_orders += 1;
                    gathering.imbalance += terms.qty.get() as f64 * terms.side().sign() as f64;
                }
            }
        }
        adopted
    }

    /// How far the worth has moved since the limit orders were priced, which ends at the cut-off.
    pub fn staleness(&self, worth: f64) -> f64 {
        self.priced_at.map_or(0.0, |was| (was - worth).abs())
    }

    pub fn gather(&mut self, turn: &mut CrowdTurn) {
        let closing = is_closing(turn);
        if std::mem::replace(&mut self.was_closing, closing) != closing {
            self.priced_at = None;
        }
        if turn.market.status == Status::Open {
            self.opening = Gathering::default();
            if turn.now < turn.bell.less_seconds(40 * 60) {
                return;
            }
        }
        if turn.now >= turn.bell.d_cutoff() {
            return;
        }
        let plan = AuctionPlan::new(turn);
        let gathering = if closing { &mut self.closing } else { &mut self.opening };
        gathering.add_market_order(turn, &plan);
        gathering.add_offset(turn, &plan);
        let (worth, is_near) = (turn.value.worth(), turn.now >= turn.bell.less_seconds(11 * 60));
        let has_moved = self.priced_at.is_none_or(|was| (was - worth).abs() > turn.half_spread());
        if has_moved && (is_near || !closing) {
            self.limits.drain(..).for_each(|order| turn.cancel(order));
            self.enter_limits(turn, &plan);
            self.priced_at = Some(worth);
        }
    }

    /// Each limit is twice as far from the worth as the last. It is for the further shares that would
    /// push the price out to there.
    fn enter_limits(&mut self, turn: &mut CrowdTurn, plan: &AuctionPlan) {
        let (worth, impact) = (turn.value.worth(), turn.value.impact.in_auction());
        let nearest = turn.half_spread() / worth;
        let distances = std::iter::successors(Some(nearest), |distance| Some(distance * 2.0));
        let mut nearer = 0.0;
        for distance in distances.take_while(|&distance| distance < FURTHEST) {
            let shares = impact.shares_for(distance);
            let qty = turn.in_lots(shares - std::mem::replace(&mut nearer, shares));
            for side in Side::BOTH {
                let price = on_tick(worth * (1.0 - distance * side.sign() as f64), side);
                let (seat, terms) = (turn.broker(), Terms::limit(side, qty, price));
                self.limits.extend(turn.rest(seat, terms.with(plan.late_words)));
            }
        }
    }
}

impl Gathering {
    fn add_market_order(&mut self, turn: &mut CrowdTurn, plan: &AuctionPlan) {
        let is_too_late = plan.words == Words::ONCLOSE && turn.now >= turn.bell.on_close_cutoff();
        if self.market_orders >= due(MARKET_ORDERS, &plan.market_orders, turn.now) || is_too_late {
            return;
        }
        let usual = 1.7 * plan.size * turn.profile.volume() / f64::from(MARKET_ORDERS);
        let (side, shares) = (turn.dice.side(), usual * turn.dice.factor(0.7));
        let (seat, qty) = (turn.member(), turn.in_lots(shares));
        self.enter(turn, seat, Terms::market(side, qty).with(plan.words));
        self.market_orders += 1;
    }

    fn add_offset(&mut self, turn: &mut CrowdTurn, plan: &AuctionPlan) {
        if self.offsets >= due(OFFSETS, &plan.offsets, turn.now) {
            return;
        }
        // They overshoot as often as they fall short, or an early imbalance would foretell the price.
        let fraction = turn.dice.factor(0.25) / f64::from(OFFSETS - self.offsets);
        let side = if self.imbalance > 0.0 { Side::Sell } else { Side::Buy };
        let qty = turn.in_lots(self.imbalance.abs() * fraction);
        let limit = turn.price(side, -0.02 * turn.centre);
        let seat = turn.broker();
        self.enter(turn, seat, Terms::limit(side, qty, limit).with(plan.late_words));
        self.offsets += 1;
    }

    fn enter(&mut self, turn: &mut CrowdTurn, seat: SeatId, terms: Terms) {
        turn.exchange.enter(seat, turn.symbol, terms);
        self.imbalance += terms.qty.get() as f64 * terms.side().sign() as f64;
    }
}
