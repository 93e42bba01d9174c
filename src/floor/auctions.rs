//! Runs the auctions that no DMM is there to run, so that a floor never hangs (Rule 7.35).

use std::collections::BTreeSet;
use std::time::Duration;

use super::entry::{EntryKind, Origin};
use super::ledger::Ledger;
use super::{Attendance, FloorState};
use crate::feed::Feed;
use crate::market::{
    AutoAuction, Bands, BySide, Command, Money, Price, Qty, SeatId, Side, Status, SymbolId, Time,
};
use crate::protocol::{Cause, Refusal};

/// The largest position, at the last sale, that automatic auctions give the house in a symbol, or any
/// other DMM that has no position limit of its own.
const DEFAULT_POSITION_LIMIT: Money = Money::from_dollars(10_000_000);

#[derive(Default)]
pub struct AuctionSchedule {
    /// Symbols whose automatic auction is held up, and the second in which they were last looked at.
    waiting: BTreeSet<SymbolId>,
    checked: Time,
    /// Symbols whose closing auction is left to their DMM, though it is not linked.
    pub manual_closes: BTreeSet<SymbolId>,
}

impl AuctionSchedule {
    #[inline]
    pub(super) fn next_check(&self, ledger: &Ledger) -> Option<Time> {
        match ledger.changes.waiting.is_empty() {
            true => (!self.waiting.is_empty())
                .then(|| ledger.now.whole_second() + Duration::from_secs(1)),
            false => Some(ledger.now),
        }
    }

    /// Looks at the symbols that have just changed, and once a second at all that are waiting.
    #[inline]
    pub(super) fn run(&mut self, state: &mut FloorState, attendance: &Attendance, feed: &dyn Feed) {
        let second = state.ledger.now.whole_second();
        if state.ledger.changes.waiting.is_empty() && second == self.checked {
            return;
        }
        let mut symbols = std::mem::take(&mut state.ledger.changes.waiting);
        if std::mem::replace(&mut self.checked, second) != second {
            symbols.append(&mut self.waiting);
        }
        symbols.retain(|&symbol| self.try_auction(state, symbol, attendance, feed));
        self.waiting.extend(symbols);
        let ledger = &state.ledger;
        let closed = || ledger.securities.iter().all(|security| security.status != Status::Closing);
        if ledger.now >= ledger.bell.time() && !ledger.reported && closed() {
            state.enter(EntryKind::Reported);
        }
    }

    /// Runs the symbol's auction if that is the floor's to do now. Says whether to try again later.
    fn try_auction(
        &self,
        state: &mut FloorState,
        symbol: SymbolId,
        attendance: &Attendance,
        feed: &dyn Feed,
    ) -> bool {
        let (ledger, security) = (&state.ledger, state.ledger.security(symbol));
        let (Some(due), Some(dmm)) = (ledger.auction_due(symbol), security.listing.dmm) else {
            return false;
        };
        let closing = security.status == Status::Closing;
        if ledger.now < due {
            return true;
        } else if ledger.now < ledger.bell.day_ends() {
            if attendance.is_present(dmm, ledger.now) && !ledger.account(dmm).options.auto_auctions
            {
                // Its links are told that it is waiting for them.
                state.ledger.touch(symbol);
                return false;
            }
            let halted_by_hand =
                security.halted_by_hand && ledger.now < security.since + Status::PAUSE;
            if halted_by_hand
                || feed.holds_auction(symbol)
                || closing && self.manual_closes.contains(&symbol)
            {
                return true;
            }
        }
        let stands_aside = !closing && !feed.knows_opening_price(symbol) && !ledger.is_person(dmm);
        let terms = AutoAuction {
            closing,
            most: if stands_aside { BySide::default() } else { dmm_room(state, symbol, dmm) },
            print: feed.auction_print(symbol),
        };
        state.command(Command::AutoAuction { symbol, terms }).is_err()
    }
}

/// How many shares the DMM may buy, and sell, before its position in the symbol would pass its limit.
fn dmm_room(state: &FloorState, symbol: SymbolId, dmm: SeatId) -> BySide<Qty> {
    let (ledger, security) = (&state.ledger, state.ledger.security(symbol));
    let table = || state.engine.auction_table(symbol)?.clearing;
    let by_value =
        || security.last.or_else(table).map(|price| DEFAULT_POSITION_LIMIT.shares_at(price));
    let limit = ledger.account(dmm).limits.position.or_else(by_value).unwrap_or_default();
    let (shares, open) = ledger.exposure(dmm, symbol);
    BySide::from_fn(|side: Side| {
        Qty::new(
            limit.saturating_sub(open[side]).get().saturating_add_signed(-shares * side.sign()),
        )
    })
}

impl FloorState {
    /// Ends a halt for an admin, who acts for the DMM or for the listing market.
    pub fn end_halt(&mut self, symbol: SymbolId) -> Result<(), Cause> {
        let security = self.ledger.security(symbol);
        if !security.status.is_halted() {
            return Err(Refusal::NoHalt.into());
        }
        if let Some(dmm) = security.listing.dmm.filter(|_| !security.listing.utp) {
            let terms =
                AutoAuction { closing: false, most: dmm_room(self, symbol, dmm), print: None };
            return self.command(Command::AutoAuction { symbol, terms });
        }
        self.command(Command::Resume { symbol })?;
        if self.ledger.security(symbol).status.is_halted() {
            // Rule 7.18(a): it also takes a first Price Band, and none is computed for this symbol.
            let bands = self.engine.conditions(symbol).and_then(|market| market.bands);
            let bands = bands.unwrap_or(Bands { lower: Price::MIN, upper: Price::MAX });
            self.command(Command::Bands { symbol, bands })?;
        }
        Ok(())
    }

    /// Applies a command of the floor's own, or of an admin's.
    pub fn command(&mut self, command: Command) -> Result<(), Cause> {
        super::trading::outcome(self.apply(command, Origin::Floor))
    }
}
