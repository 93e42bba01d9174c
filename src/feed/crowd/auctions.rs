//! The orders that gather for an opening, a reopening or the close (Rule 7.35).

use super::dice::Dice;
use super::symbol::CrowdTurn;
use super::value::{behind, moved};
use crate::market::{OrderView, Side, Status, Terms, Words};

/// The most auction-only orders that the crowd enters for one auction, and after the cut-off.
const MOST: usize = 60;
const MOST_LATE: usize = 30;

pub struct AuctionOrders {
    entered: usize,
    status: Status,
    /// How often a market order is a buy today, which is what makes an imbalance.
    buy_chance: u64,
}

impl AuctionOrders {
    pub fn adopt(orders: &[OrderView], status: Status, fate: &mut Dice) -> AuctionOrders {
        let entered = orders.iter().filter(|o| o.terms.order_type().is_auction_only()).count();
        AuctionOrders { entered, status, buy_chance: fate.between(35, 65) }
    }

    pub fn gather(&mut self, turn: &mut CrowdTurn) {
        if std::mem::replace(&mut self.status, turn.market.status) != self.status {
            self.entered = 0;
        }
        match self.status {
            Status::Open if turn.now < turn.bell.less_seconds(40 * 60) => {}
            Status::Open if turn.now < turn.bell.on_close_cutoff() => {
                self.arrive(turn, 130, 90, Words::ONCLOSE);
            }
            Status::Open => self.offset(turn),
            Status::Unopened => self.arrive(turn, 45, 30, Words::ONOPEN),
            _ => self.arrive(turn, 16, 25, Words::ONOPEN),
        }
    }

    /// At one turn in `rarity`, an order of up to `most_lots`. Market orders lean one way; limit
    /// orders lean the other, mostly a little behind the price, and hold the auction near it.
    fn arrive(&mut self, turn: &mut CrowdTurn, rarity: u64, most_lots: u64, auction: Words) {
        if self.entered >= MOST || !turn.dice.one_in(rarity) {
            return;
        }
        let terms = if turn.dice.one_in(2) {
            Terms::market(turn.dice.side(self.buy_chance), turn.lots(most_lots))
        } else {
            let (side, away) =
                (turn.dice.side(100 - self.buy_chance), turn.dice.mostly_small(5_000));
            limit(turn, side, away as i64 - 1_000, 2 * most_lots)
        };
        let seat = turn.member();
        turn.enter(seat, terms.with(auction));
        self.entered += 1;
    }

    /// In the last minutes brokers answer the published imbalance with Closing D Orders.
    fn offset(&mut self, turn: &mut CrowdTurn) {
        let late = (turn.bell.less_seconds(6 * 60)..turn.bell.d_cutoff()).contains(&turn.now);
        if late
            && self.entered < MOST + MOST_LATE
            && turn.dice.one_in(90)
            && let Some(excess) = turn.market.imbalance.and_then(|published| published.excess)
        {
            let (seat, terms) = (turn.broker(), limit(turn, excess.side.contra(), -300, 1));
            let lots =
                (excess.qty / turn.market.lot * turn.dice.between(5, 25) / 100).clamp(1, 500);
            let terms = Terms { qty: turn.market.lot * lots, ..terms };
            turn.enter(seat, terms.with(Words::D | Words::ONCLOSE));
            self.entered += 1;
        }
    }
}

/// An order priced `away` parts per million behind what the stock is worth.
fn limit(turn: &mut CrowdTurn, side: Side, away: i64, most_lots: u64) -> Terms {
    let price = behind(moved(turn.value.price, -away * side.sign()), side, 0);
    Terms::limit(side, turn.lots(most_lots), price)
}
