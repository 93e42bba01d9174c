//! The members and Floor brokers who post and cancel, and so keep the book full but bounded.

use super::symbol::CrowdTurn;
use super::value::behind;
use crate::market::{
    BySide, OrderId, OrderType, OrderView, Price, SeatId, Session, Side, Terms, Words,
};

/// How many orders the crowd likes to have on a side. It never has more than `MOST`.
const FULL: usize = 28;
const MOST: usize = 36;
/// How many ticks deep it posts, besides a part that grows with the spread.
const DEPTH: u64 = 12;

#[derive(Clone, Copy)]
struct CrowdOrder {
    id: OrderId,
    seat: SeatId,
    /// `None` for an order that follows the market by itself.
    price: Option<Price>,
}

impl CrowdOrder {
    fn new(id: OrderId, seat: SeatId, terms: &Terms) -> CrowdOrder {
        let kind = terms.order_type();
        let follows = kind.is_pegged() || kind == OrderType::Mpl;
        CrowdOrder { id, seat, price: terms.price.filter(|_| !follows) }
    }

    fn cancel(self, turn: &mut CrowdTurn) {
        if self.price.is_some() || turn.now < turn.bell.d_cutoff() {
            turn.exchange.cancel(self.id, self.seat);
        }
    }
}

/// Oldest first. Some may have traded since they were last looked at.
pub struct RestingOrders(BySide<Vec<CrowdOrder>>);

impl RestingOrders {
    pub fn adopt(orders: &[OrderView]) -> RestingOrders {
        RestingOrders(BySide::from_fn(|side| {
            (orders.iter())
                .filter(|o| o.terms.side() == side && !o.terms.order_type().is_auction_only())
                .map(|order| CrowdOrder::new(order.id, order.seat, &order.terms))
                .collect()
        }))
    }

    /// Builds a book as if the crowd had been here all morning: every near price has orders.
    pub fn fill(&mut self, turn: &mut CrowdTurn) {
        for place in 0..FULL as u64 {
            for side in Side::BOTH {
                let back = place.saturating_sub(1) * (DEPTH + turn.value.reach()) / FULL as u64;
                let seat = if place % 4 == 1 { turn.broker() } else { turn.member() };
                let price = turn.passive(side, behind(turn.value.quote(side), side, back));
                let terms = Terms::limit(side, turn.lots(4 + back), price);
                self.enter(turn, seat, terms);
            }
        }
    }

    /// Orders that the price has moved through are cancelled before they are picked off.
    pub fn withdraw_generous(&mut self, turn: &mut CrowdTurn) {
        for side in Side::BOTH {
            let (value, edge) = (turn.value, turn.value.quote(side));
            let generous = |price| side.betters(price, edge) && value.is_generous(side, price);
            for order in self.0[side].extract_if(.., |order| order.price.is_some_and(generous)) {
                order.cancel(turn);
            }
        }
    }

    pub fn post_and_cancel(&mut self, turn: &mut CrowdTurn) {
        for side in Side::BOTH {
            let edge = turn.value.quote(side);
            let gap = turn.market.bbo[side].is_none_or(|best| side.betters(edge, best.price));
            if turn.dice.percent(if gap { 30 } else { 5 }) {
                self.post(turn, side, 0);
            }
            if turn.dice.percent(if self.0[side].len() < FULL { 25 } else { 4 }) {
                let back = turn.dice.between(1, DEPTH + turn.value.reach());
                self.post(turn, side, back);
            }
        }
    }

    /// While the symbol is not trading, plain orders gather for the auction.
    pub fn queue(&mut self, turn: &mut CrowdTurn) {
        let side = turn.dice.side(50);
        if turn.dice.percent(if self.0[side].len() < FULL { 40 } else { 2 }) {
            let back = turn.dice.mostly_small(DEPTH + 2 * turn.value.reach());
            let (seat, price) = (turn.member(), behind(turn.value.quote(side), side, back));
            let terms = Terms::limit(side, turn.lots(4 + back), price);
            self.enter(turn, seat, terms);
        }
    }

    /// Posts one order, `back` ticks behind the best price.
    fn post(&mut self, turn: &mut CrowdTurn, side: Side, back: u64) {
        let price = turn.passive(side, behind(turn.value.quote(side), side, back));
        let (direction, lot) = (turn.marked(side), turn.market.lot);
        let plain = Terms::limit(direction, turn.shares(4 + back.min(DEPTH)), price);
        let round = Terms { qty: turn.lots(3), ..plain };
        let across = Terms { price: Some(turn.value.quote(side.contra())), ..round };
        let may_peg = turn.market.session == Session::Core
            && turn.market.pbbo.midpoint().is_some()
            && turn.now < turn.bell.less_seconds(600);
        let (seat, terms) = match turn.dice.between(1, 100) {
            1..=6 if back == 0 && may_peg => (turn.broker(), across.with(Words::D)),
            7..=8 if back == 0 && may_peg => (turn.member(), across.with(Words::MPL)),
            9..=13 => (turn.member(), round.with(Words::HIDDEN)),
            14..=16 => {
                (turn.broker(), Terms { qty: round.qty + lot * 3, show: Some(lot), ..plain })
            }
            17..=40 => (turn.broker(), round),
            41..=50 => (turn.member(), plain.with(Words::ALO)),
            _ => (turn.member(), plain),
        };
        self.enter(turn, seat, terms);
    }

    fn enter(&mut self, turn: &mut CrowdTurn, seat: SeatId, terms: Terms) {
        let side = terms.side();
        let orders = &mut self.0[side];
        orders.retain(|order| turn.exchange.open_qty(order.id).is_some());
        if orders.len() >= MOST || (orders.len() >= FULL && turn.dice.one_in(2)) {
            // The oldest order gives up, or now and then the one left furthest behind.
            let keenness = |at: &usize| orders[*at].price.map(|p| p.micros() * side.sign());
            let furthest = (0..orders.len()).min_by_key(keenness).filter(|_| turn.dice.percent(25));
            orders.remove(furthest.unwrap_or(0)).cancel(turn);
        }
        orders.extend(turn.enter(seat, terms).map(|id| CrowdOrder::new(id, seat, &terms)));
    }
}
