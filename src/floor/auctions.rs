//! Runs the auctions that no DMM is there to run, so that a floor never hangs (Rule 7.35).

use std::collections::BTreeSet;
use std::time::Duration;

use super::entry::{EntryKind, Origin};
use super::ledger::Ledger;
use super::{Attendance, DAY_ENDS, FloorState};
use crate::feed::Feed;
use crate::market::{Bands, Command, Price, Status, SymbolId, Time};
use crate::protocol::{Cause, Refusal};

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
        if ledger.now >= Time::CLOSE && !ledger.reported && closed() {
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
        let (Some(due), Some(dmm)) = (security.auction_due(ledger.session), security.listing.dmm)
        else {
            return false;
        };
        let closing = security.status == Status::Closing;
        if ledger.now < due {
            return true;
        } else if ledger.now < DAY_ENDS {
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
        let command = match closing {
            true => Command::Close { seat: dmm, symbol, price: None },
            false => Command::Open { seat: dmm, symbol, price: None },
        };
        state.command(command).is_err()
    }
}

impl FloorState {
    /// Ends a halt for an admin, who acts for the DMM or for the listing market.
    pub fn end_halt(&mut self, symbol: SymbolId) -> Result<(), Cause> {
        let security = self.ledger.security(symbol);
        if !security.status.is_halted() {
            return Err(Refusal::NoHalt.into());
        }
        if let Some(seat) = security.listing.dmm.filter(|_| !security.listing.utp) {
            return self.command(Command::Open { seat, symbol, price: None });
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
