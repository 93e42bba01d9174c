//! What an auction would do, as it is published and as its DMM sees it (Rule 7.35).

use super::AuctionInterest;
use crate::market::{AuctionRow, AuctionTable, Imbalance, Participant, Price, Qty, Side};

/// On each side of the clearing price, a table has this many ticks and this many further limits.
const TABLE_ROWS: usize = 15;

impl AuctionInterest {
    pub fn imbalance(&self) -> Imbalance {
        let (clearing, counted) = (self.clearing_price(None), self.counted_in_imbalance());
        let price = self.reference.or(clearing).unwrap_or(Price::MIN);
        let (auction, reference) = (self.auction, self.reference);
        Imbalance {
            auction,
            reference,
            paired: counted.paired(price),
            excess: counted.unfilled(price),
            clearing,
        }
    }

    pub fn row(&self, price: Price) -> AuctionRow {
        self.row_given(price, &self.counted_in_imbalance())
    }

    fn row_given(&self, price: Price, counted: &AuctionInterest) -> AuctionRow {
        let dmm = |side| {
            let fills = self.allot(side, price, Qty::MAX).into_iter();
            fills.filter(|fill| fill.0 == Participant::Dmm).map(|fill| fill.2).sum()
        };
        AuctionRow {
            price,
            paired: self.paired(price),
            excess: counted.unfilled(price),
            principal: self.principal(price),
            dmm_buys: dmm(Side::Buy),
            dmm_sells: dmm(Side::Sell),
        }
    }

    pub fn table(&self) -> AuctionTable {
        let (reference, clearing) = (self.reference, self.clearing_price(None));
        let mut limits: Vec<_> = self.limits().collect();
        limits.sort_unstable();
        limits.dedup();
        let mut prices: Vec<_> = reference.map(Price::ceil_tick).into_iter().collect();
        if let Some(centre) = clearing.or(prices.first().copied()).or(limits.first().copied()) {
            for side in Side::BOTH {
                let ticks = std::iter::successors(Some(centre), |price| price.tick_behind(side));
                prices.extend(ticks.take(TABLE_ROWS + 1));
                let edge = prices.last().copied().unwrap_or(centre);
                let mut further: Vec<_> =
                    limits.iter().filter(|&&limit| side.betters(edge, limit)).collect();
                further.sort_unstable_by_key(|limit| limit.distance(edge));
                prices.extend(further.into_iter().take(TABLE_ROWS));
            }
        }
        let (allowed, counted) = (self.allowed_prices(), self.counted_in_imbalance());
        prices.retain(|&price| allowed.is_none_or(|allowed| allowed.contains(price)));
        prices.sort_unstable();
        prices.dedup();
        let rows = prices.into_iter().rev().map(|price| self.row_given(price, &counted)).collect();
        AuctionTable { auction: self.auction, reference, clearing, rows, allowed }
    }
}
