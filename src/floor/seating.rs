//! Who is on the floor: admitting and revoking seats, and listing and assigning symbols.

use super::entry::{EntryKind, Origin, PurgeReason};
use super::ledger::{Account, Ledger, SeatOwner};
use super::trading::SeatTrading;
use super::{FloorError, FloorState, Plan, SeatPlan};
use crate::feed::Stock;
use crate::market::{Command, Listing, Qty, Role, Seat, SeatId, SymbolId, Ticker};
use crate::protocol::{Options, SeatName};

/// The DMM of every listed symbol that no person has. Its auctions and quotes are automatic.
pub const HOUSE: &str = "HOUSE";

/// The most seats, and the most symbols. Ids are 16 bits wide, and a feed needs a few of its own.
const MOST: usize = 65_000;

pub struct SeatAdmin<'a> {
    pub(super) state: &'a mut FloorState,
    pub(super) shared: bool,
}

impl SeatAdmin<'_> {
    /// Brings the seats and symbols into line with the plan.
    pub(super) fn apply_plan(&mut self, plan: &Plan) -> Result<(), FloorError> {
        let mut gone = Vec::from_iter(self.state.ledger.people().map(|account| account.name));
        gone.retain(|&name| plan.seats.iter().all(|seat| seat.name != name));
        gone.into_iter().for_each(|name| self.revoke(name));
        plan.seats.iter().try_for_each(|seat| self.admit(seat))?;
        for symbol in &plan.symbols {
            if self.state.ledger.securities.len() >= MOST {
                return Err(FloorError::Full);
            }
            let dmm = symbol.dmm.map(|name| self.dmm_named(name)).transpose()?;
            let listing = self.list(&symbol.stock, dmm);
            if let Some(dmm) = dmm.filter(|_| !listing.utp) {
                self.reassign(listing.id, dmm);
            }
        }
        Ok(())
    }

    /// Adds a seat, or gives the one of that name these terms.
    pub fn admit(&mut self, plan: &SeatPlan) -> Result<(), FloorError> {
        let ledger = &self.state.ledger;
        let known = ledger.seat_named(plan.name).map(|seat| ledger.account(seat));
        let id = match known {
            Some(account) if account.is_crowd() => return Err(FloorError::CrowdName(plan.name)),
            Some(account) => account.seat.id,
            None if plan.name.as_str() == HOUSE => return Err(FloorError::CrowdName(plan.name)),
            None if ledger.accounts.len() >= MOST => return Err(FloorError::Full),
            None => self.next_seat_id(),
        };
        let SeatPlan { role, mpid, client, phase, limits, .. } = plan.clone();
        let seat = Seat { id, name: plan.name.to_string(), role, mpid, client, phase };
        let kept =
            known.filter(|account| account.owner == SeatOwner::Person && account.seat.role == role);
        let options = kept.map_or(plan.options, |account| Options {
            cancel_on_disconnect: account.options.cancel_on_disconnect
                || plan.options.cancel_on_disconnect,
            ..account.options
        });
        match kept {
            Some(held) if (&held.seat, held.limits, held.options) == (&seat, limits, options) => {
                return Ok(());
            }
            Some(_) => {}
            None => self.revoke(plan.name),
        }
        self.state.apply(Command::Seat(seat.into()), Origin::Floor);
        self.state.enter(EntryKind::Admitted { seat: id, limits, options });
        Ok(())
    }

    /// Cancels the seat's orders, and gives its symbols to the house.
    pub fn revoke(&mut self, name: SeatName) {
        let Ok(seat) = self.person_named(name) else { return };
        SeatTrading::new(self.state, seat)
            .cancel_where(Origin::Purge(PurgeReason::Revoked), |_| true);
        for symbol in self.state.ledger.symbols() {
            if self.state.ledger.security(symbol).listing.dmm == Some(seat) {
                let house = self.crowd_seat(HOUSE, Role::Dmm);
                self.reassign(symbol, house);
            }
        }
        self.state.enter(EntryKind::Revoked { seat });
    }

    /// Repeats the admissions and revocations of a ledger whose latest entries the journal lost.
    pub fn copy_seats_from(&mut self, lost: &Ledger) {
        for account in lost.people() {
            let Account {
                seat: Seat { role, mpid, client, phase, .. }, name, limits, options, ..
            } = account.clone();
            match account.owner {
                // It was admitted before under the same name, so it can be again.
                SeatOwner::Person => {
                    drop(self.admit(&SeatPlan { name, role, mpid, client, phase, limits, options }))
                }
                _ => self.revoke(name),
            }
        }
    }

    pub fn assign(&mut self, ticker: Ticker, name: SeatName) -> Result<(), FloorError> {
        let symbol =
            self.state.ledger.symbol_named(ticker).ok_or(FloorError::NoSuchSymbol(ticker))?;
        if self.state.ledger.security(symbol).listing.utp {
            return Err(FloorError::Utp(ticker));
        }
        self.reassign(symbol, self.dmm_named(name)?);
        Ok(())
    }

    /// A DMM trades its assigned symbols only, so the last one's orders are cancelled first.
    fn reassign(&mut self, symbol: SymbolId, dmm: SeatId) {
        let last = self.state.ledger.security(symbol).listing.dmm;
        if last == Some(dmm) {
            return;
        }
        for order in
            self.state.engine.orders(symbol).into_iter().filter(|order| Some(order.seat) == last)
        {
            let cancel = Command::Cancel { id: order.id, seat: order.seat };
            self.state.apply(cancel, Origin::Purge(PurgeReason::Reassigned));
        }
        self.state.apply(Command::Assign { symbol, dmm }, Origin::Floor);
    }

    pub fn person_named(&self, name: SeatName) -> Result<SeatId, FloorError> {
        let ledger = &self.state.ledger;
        let admitted = |&seat: &SeatId| ledger.account(seat).owner == SeatOwner::Person;
        ledger.seat_named(name).filter(admitted).ok_or(FloorError::NoSuchSeat(name))
    }

    fn dmm_named(&self, name: SeatName) -> Result<SeatId, FloorError> {
        let seat = self.person_named(name)?;
        self.state
            .ledger
            .has_role(&[seat], Role::Dmm)
            .then_some(seat)
            .ok_or(FloorError::NotDmm(name))
    }

    fn next_seat_id(&self) -> SeatId {
        SeatId(u16::try_from(self.state.ledger.accounts.len()).unwrap_or(u16::MAX))
    }

    /// The crowd's seat of this name. If a person is named `TAPE`, the crowd's is `1-TAPE`.
    pub(super) fn crowd_seat(&mut self, name: &str, role: Role) -> SeatId {
        let (mut name, mut tries) = (SeatName::lossy(name), 1..);
        while let Some(seat) = self.state.ledger.seat_named(name) {
            if !self.state.ledger.is_person(seat) {
                return seat;
            }
            name = SeatName::lossy(&format!("{}-{name}", tries.next().unwrap_or(0)));
        }
        let id = self.next_seat_id();
        self.state.apply(Command::Seat(Seat::new(id, name.as_str(), role).into()), Origin::Floor);
        id
    }

    /// The listing with this ticker. A new one goes to `dmm`, a private floor's DMM or the house.
    pub(super) fn list(&mut self, stock: &Stock, dmm: Option<SeatId>) -> Listing {
        let ledger = &self.state.ledger;
        if let Some(symbol) = ledger.symbol_named(stock.ticker) {
            return ledger.security(symbol).listing;
        }
        let id = SymbolId(u16::try_from(ledger.securities.len()).unwrap_or(u16::MAX));
        let private_dmm =
            ledger.people().find(|account| !self.shared && account.seat.role == Role::Dmm);
        let dmm = dmm.or(private_dmm.map(|account| account.seat.id));
        let dmm = dmm.or_else(|| (!stock.utp).then(|| self.crowd_seat(HOUSE, Role::Dmm)));
        let listing =
            Listing { lot: stock.lot.clamp(Qty::new(1), Qty::MAX_ORDER), ..stock.listing(id, dmm) };
        self.state.apply(Command::List(listing.into()), Origin::Floor);
        listing
    }
}
