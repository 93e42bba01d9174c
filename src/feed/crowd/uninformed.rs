//! Traders who know nothing of the price's future: retail orders, and large orders worked in slices.

use super::turn::CrowdTurn;
use crate::market::{BySide, Command, Direction, Price, Qty, Session, Side, Terms, Words};

/// How many retail orders and slices there are, for each of the day's orders. Some trade elsewhere.
const RETAIL_RATE: f64 = 0.4;
const SLICE_RATE: f64 = 0.55;
/// A large order is worked for about this many seconds.
const WORKING_SECONDS: f64 = 150.0;
/// How often a second a large order looks for undisplayed shares.
const LOOKS_A_SECOND: f64 = 1.2;

/// Retail orders are small. Half of them follow the last order that they saw on the tape.
pub fn retail(turn: &mut CrowdTurn) {
    for _ in 0..turn.arrivals(RETAIL_RATE) {
        let side = if turn.demand.chance(0.5) { turn.last_taker } else { turn.demand.side() };
        let (lot, usual) = (turn.market.lot.get(), turn.profile.order_size.get() as f64);
        let odd_lot = Qty::new(turn.demand.between(1, lot));
        let shares = 0.5 * usual * turn.demand.factor(0.6);
        let qty = if turn.demand.one_in(4) { odd_lot } else { turn.in_lots(shares) };
        cross_the_spread(turn, side, qty);
    }
}

/// One large buyer and one large seller at a time. The more urgent of the two sets the run of the tape.
pub struct LargeOrders(BySide<LargeOrder>);

struct LargeOrder {
    /// How fast it sends slices, where the mean is 1.
    urgency: f64,
    seconds_left: f64,
    slice: Qty,
    /// The shares that it has found undisplayed, which come off its next slices.
    found: Qty,
}

impl LargeOrders {
    pub fn new() -> LargeOrders {
        let ended =
            |_| LargeOrder { urgency: 0.0, seconds_left: 0.0, slice: Qty::ZERO, found: Qty::ZERO };
        LargeOrders(BySide::from_fn(ended))
    }

    pub fn act(&mut self, turn: &mut CrowdTurn) {
        let first = turn.demand.side();
        for side in [first, first.contra()] {
            let order = &mut self.0[side];
            order.seconds_left -= turn.seconds;
            if order.seconds_left <= 0.0 {
                order.urgency = turn.demand.factor(1.35).min(12.0);
                order.seconds_left = WORKING_SECONDS * turn.demand.factor(0.8);
            }
            if order.slice.is_zero() {
                order.slice = slice(turn);
            }
            for _ in 0..turn.arrivals(order.urgency * SLICE_RATE / 2.0) {
                let rest = order.slice.saturating_sub(order.found);
                order.found = order.found.saturating_sub(order.slice);
                if !rest.is_zero() {
                    cross_the_spread(turn, side, rest);
                }
                order.slice = slice(turn);
            }
            let may_look = order.found < order.slice * 2 && turn.market.session == Session::Core;
            if may_look && turn.shared.dice.chance(LOOKS_A_SECOND * turn.seconds) {
                let found = look_for_undisplayed(turn, side, order.slice);
                if !found.is_zero() {
                    order.found += found;
                    turn.press(side, found);
                }
            }
        }
    }
}

fn slice(turn: &mut CrowdTurn) -> Qty {
    let shares = 0.7 * turn.profile.order_size.get() as f64 * turn.demand.factor(0.7);
    turn.in_lots(shares)
}

/// Nobody pays a quote that is well past its usual distance.
fn most_paid(turn: &CrowdTurn, side: Side) -> Price {
    turn.price(side, -(1.5 * turn.half_spread() + turn.tick() / 2.0))
}

/// Pays the quote. If another market has the better
/// price, the order trades there.
fn cross_the_spread(turn: &mut CrowdTurn, side: Side, qty: Qty) {
    let limit = most_paid(turn, side);
    turn.press(side, qty);
    let Some(quote) = turn.market.pbbo[side.contra()].filter(|&it| side.reaches(limit, it)) else {
        return;
    };
    if stays_away(turn, side) {
        return;
    }
    let is_short = side == Side::Sell && turn.dice.one_in(6);
    let direction = if is_short { Direction::Short } else { side.into() };
    let is_away_too = turn.market.away[side.contra()] == Some(quote);
    let terms = Terms::limit(direction, qty, limit).with(Words::IOC);
    if turn.take(terms).is_zero() && is_away_too && qty >= turn.market.lot {
        turn.exchange.apply(Command::LastSale { symbol: turn.symbol, price: quote });
    }
}

/// Sends orders that trade only if they meet undisplayed shares. This is the flow that CCOs and
/// D Orders' discretion live on. Finding some only brings slices forward, so there is no more of it
/// for an order that is always there.
fn look_for_undisplayed(turn: &mut CrowdTurn, side: Side, qty: Qty) -> Qty {
    let most = most_paid(turn, side);
    if stays_away(turn, side) {
        return Qty::ZERO;
    }
    let looks = [inside_the_spread(turn, side, qty, most), behind_the_quote(turn, side, qty, most)];
    let mut found = looks.into_iter().flatten().map(|terms| turn.take(terms));
    found.find(|shares| !shares.is_zero()).unwrap_or_default()
}

/// Goes to a tick short of our quote, or failing room, to the midpoint.
fn inside_the_spread(turn: &CrowdTurn, side: Side, qty: Qty, most: Price) -> Option<Terms> {
    let (quote, midpoint) = (turn.market.pbbo[side.contra()]?, turn.market.pbbo.midpoint()?);
    let is_shown_here = turn.market.bbo[side.contra()].is_some_and(|ours| ours.price == quote);
    let inside = if is_shown_here { quote.tick_behind(side)? } else { quote };
    let limit = if side.betters(inside, most) { most } else { inside };
    match side.reaches(limit, midpoint) {
        true => Some(Terms::limit(side, qty, limit).with(Words::IOC)),
        false => (side.reaches(most, midpoint))
            .then(|| Terms::limit(side, qty, quote).with(Words::IOC | Words::MPL)),
    }
}

/// Has a minimum trade size of more than is shown. Against an offer of 300 it bids for 500 with a
/// minimum of 400, and so trades nothing unless there is more behind the offer.
fn behind_the_quote(turn: &CrowdTurn, side: Side, qty: Qty, most: Price) -> Option<Terms> {
    let (shown, lot) = (turn.market.bbo[side.contra()]?, turn.market.lot);
    let is_best = Some(shown.price) == turn.market.pbbo[side.contra()];
    let mts = lot * (shown.qty / lot + 1);
    let terms = Terms::limit(side, mts + qty.saturating_sub(lot), shown.price).with(Words::IOC);
    (is_best && side.reaches(most, shown.price) && mts <= turn.profile.order_size * 4)
        .then_some(Terms { mts: Some(mts), ..terms })
}

/// While a huge order on its own side has made the other side back off, it mostly waits.
fn stays_away(turn: &mut CrowdTurn, side: Side) -> bool {
    let backed_off = turn.holding_out[side.contra()];
    let chance = backed_off / (backed_off + turn.half_spread());
    backed_off > 0.0 && turn.dice.chance(chance)
}
