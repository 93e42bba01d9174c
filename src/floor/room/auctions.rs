//! Runs the auctions that no DMM is there to run, so that a floor never hangs (Rule 7.35).

use super::Room;
use super::clock::DAY_ENDS;
use crate::floor::entry::{Act, Origin};

use crate::market::{Bands, Command, Price, Status, SymbolId, Time};
use crate::protocol::{Cause, Refusal};

impl Room {
    /// Has every symbol looked at again, after a change in who runs auctions.
    pub(super) fn review_auctions(&mut self) {
        let ledger = &self.state.ledger;
        let is_due =
            |&symbol: &SymbolId| ledger.security(symbol).auction_due(ledger.session).is_some();
        let due: Vec<SymbolId> = ledger.symbols().filter(is_due).collect();
        self.state.ledger.changes.waiting.extend(due);
    }

    /// Looks at the symbols that have just changed, and once a second at all that are waiting.
    pub(super) fn run_auctions(&mut self) {
        let second = self.state.ledger.now.whole_second();
        let changed = &mut self.state.ledger.changes.waiting;
        if self.drill.is_some()
            || self.stopped.is_some()
            || changed.is_empty() && second == self.reviewed
        {
            return;
        }
        let mut symbols = std::mem::take(changed);
        if std::mem::replace(&mut self.reviewed, second) != second {
            symbols.append(&mut self.waiting);
        }
        symbols.retain(|&symbol| self.still_waits(symbol));
        self.waiting.extend(symbols);

        let ledger = &self.state.ledger;
        let closed = || ledger.securities.iter().all(|security| security.status != Status::Closing);
        if ledger.now >= Time::CLOSE && !ledger.reported && closed() {
            self.state.enter(Act::Reported);
        }
    }

    /// Runs the symbol's auction if that is the floor's to do now, and says whether it may be later.
    fn still_waits(&mut self, symbol: SymbolId) -> bool {
        let ledger = &self.state.ledger;
        let security = ledger.security(symbol);
        let (Some(due), Some(dmm)) = (security.auction_due(ledger.session), security.listing.dmm)
        else {
            return false;
        };
        if ledger.now < due {
            return true;
        }
        let overdue = ledger.now >= DAY_ENDS;
        let attended = self.audience.is_held(dmm) && !ledger.account(dmm).options.auto_auctions;
        if attended && !overdue && !self.is_jumping() {
            self.audience.touch(symbol);
            return false;
        }
        let by_hand = security.halted_by_hand && ledger.now < security.since + Status::PAUSE;
        if !overdue
            && (by_hand || self.feed.as_ref().is_some_and(|feed| feed.holds_auction(symbol)))
        {
            return true;
        }
        let command = match security.status {
            Status::Closing => Command::Close { seat: dmm, symbol, price: None },
            _ => Command::Open { seat: dmm, symbol, price: None },
        };
        self.command(command, Origin::Floor).is_err()
    }

    /// Ends a halt for an admin, who stands in for the DMM or for the listing market.
    pub(super) fn end_halt(&mut self, symbol: SymbolId) -> Result<(), Cause> {
        let security = self.state.ledger.security(symbol);
        let listing = security.listing;
        if !security.status.is_halted() {
            return Err(Refusal::NoHalt.into());
        }
        if let Some(seat) = listing.dmm.filter(|_| !listing.utp) {
            return self.command(Command::Open { seat, symbol, price: None }, Origin::Floor);
        }
        self.command(Command::Resume { symbol }, Origin::Floor)?;
        if self.state.ledger.security(symbol).status.is_halted() {
            // Rule 7.18(a): it also takes a first Price Band, and this symbol has none worked out.
            let bands = self.state.engine.conditions(symbol).and_then(|market| market.bands);
            let bands = bands.unwrap_or(Bands { lower: Price::MIN, upper: Price::MAX });
            self.command(Command::Bands { symbol, bands }, Origin::Floor)?;
        }
        Ok(())
    }

    pub(super) fn command(&mut self, command: Command, origin: Origin) -> Result<(), Cause> {
        super::trading::outcome(self.state.apply(command, origin))
    }
}
