//! Applies a recorded day's facts to the totals, the prior close and the positions.

use super::{Change, Ledger};
use crate::market::{Price, Qty, RecordedFact, SymbolId};

impl Ledger {
    pub(super) fn apply_recorded(&mut self, symbol: SymbolId, fact: RecordedFact) {
        let security = &mut self.securities[symbol.index()];
        match fact {
            RecordedFact::Trade { qty, price, regular: true } => self.printed(symbol, qty, price),
            RecordedFact::Trade { qty, price, .. } => security.turnover.add(qty, price),
            RecordedFact::NoPriorClose => {
                security.prior_volume = Qty::ZERO;
                self.set_prior_close(symbol, None);
            }
            RecordedFact::Split(ratio) => {
                let close = security.listing.prior_close.and_then(|close| ratio.adjust(close));
                for account in &mut self.accounts {
                    if let Some(holding) = account.holdings.get_mut(&symbol) {
                        let before = holding.inventory.shares;
                        holding.inventory.split(ratio, close);
                        self.securities[symbol.index()].held += holding.inventory.shares - before;
                    }
                }
                self.set_prior_close(symbol, close);
            }
            RecordedFact::RoundLot(lot) => {
                security.listing.lot = lot;
                self.note(Change::Symbol(symbol));
            }
            RecordedFact::ClosingOrder { terms, .. } => {
                security.recorded_close = terms.price.or(security.recorded_close);
            }
            RecordedFact::SpentQuote(_)
            | RecordedFact::HoldAuction(_)
            | RecordedFact::DataEnded => {}
        }
    }

    fn set_prior_close(&mut self, symbol: SymbolId, close: Option<Price>) {
        let security = &mut self.securities[symbol.index()];
        (security.listing.prior_close, security.last) = (close, close);
        self.note(Change::Symbol(symbol));
        let holders = self.people().filter(|account| account.holdings.contains_key(&symbol));
        for seat in Vec::from_iter(holders.map(|account| account.seat.id)) {
            self.note(Change::Position(seat, symbol));
        }
    }
}
