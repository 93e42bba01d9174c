//! The other markets' quotes and prints.

use super::symbol::CrowdTurn;
use super::value::behind;
use crate::market::{BySide, Command, Price, Quote, Side};

/// Invented, like the symbols.
const VENUES: [&str; 3] = ["EAST", "LAKE", "WEST"];

#[derive(Default)]
pub struct AwayMarkets {
    /// What each venue last quoted, if it has since the crowd took up the day.
    quoted: [Option<BySide<Price>>; VENUES.len()],
}

impl AwayMarkets {
    pub fn requote(&mut self, turn: &mut CrowdTurn) {
        let value = turn.value;
        for (venue, quoted) in VENUES.into_iter().zip(&mut self.quoted) {
            let stale = |prices: BySide<Price>, side: Side| {
                let far_back = behind(value.quote(side), side, 2 + 2 * value.reach());
                value.is_generous(side, prices[side])
                    || side.betters(far_back, prices[side])
                    || turn.market.away[side].is_none()
            };
            let fresh = quoted.is_some_and(|was| !Side::BOTH.iter().any(|&side| stale(was, side)));
            if fresh && !turn.dice.one_in(40) {
                continue;
            }
            let prices = BySide::from_fn(|side| {
                let back = turn.dice.between(0, value.reach());
                turn.passive(side, behind(value.quote(side), side, back))
            });
            let quote =
                BySide::from_fn(|side| Some(Quote { price: prices[side], qty: turn.lots(8) }));
            publish(turn, venue, quote);
            *quoted = Some(prices);
        }
        if turn.dice.one_in(30)
            && let Some(price) = turn.market.nbbo[turn.dice.side(50)]
        {
            turn.exchange.apply(Command::LastSale { symbol: turn.symbol, price });
        }
    }

    /// Nobody quotes a symbol that is not trading.
    pub fn withdraw(&mut self, turn: &mut CrowdTurn) {
        if turn.market.away != BySide::default() {
            VENUES.into_iter().for_each(|venue| publish(turn, venue, BySide::default()));
        }
        *self = AwayMarkets::default();
    }
}

fn publish(turn: &mut CrowdTurn, venue: &str, quote: BySide<Option<Quote>>) {
    if let Ok(venue) = venue.parse() {
        turn.exchange.apply(Command::Away { symbol: turn.symbol, venue, quote, manual: false });
    }
}
