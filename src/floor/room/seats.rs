//! Who is on the floor: admitting and revoking seats, assigning symbols, and links that come and go.

use super::Room;
use crate::feed::Stock;
use crate::floor::audience::{LinkId, Viewer};
use crate::floor::entry::{Act, Origin, Purge};
use crate::floor::error::FloorError;
use crate::floor::ledger::{Account, Ledger, Tenant};
use crate::floor::plan::{Join, Plan, SeatPlan};
use crate::floor::sight::Sight;
use crate::floor::state::State;
use crate::market::{Command, Listing, Qty, Role, Seat, SeatId, SymbolId, Ticker};
use crate::protocol::{Options, SeatName};

/// The DMM of every listed symbol that no person has. Its auctions and quotes are automatic.
pub const HOUSE: &str = "HOUSE";
/// Ids are 16 bits wide, and a feed needs a few of its own.
const MOST: usize = 65_000;

impl Room {
    /// Brings the seats and symbols into line with the plan.
    pub(super) fn furnish(&mut self, plan: &Plan) -> Result<(), FloorError> {
        let planned = |account: &&Account| plan.seats.iter().any(|seat| seat.name == account.name);
        let gone: Vec<SeatName> = self
            .state
            .ledger
            .people()
            .filter(|account| !planned(account))
            .map(|account| account.name)
            .collect();
        gone.into_iter().for_each(|name| self.revoke(name));
        plan.seats.iter().try_for_each(|seat| self.admit(seat))?;
        for symbol in &plan.symbols {
            if self.state.ledger.securities.len() >= MOST {
                return Err(FloorError::Full);
            }
            let dmm = symbol.dmm.map(|name| self.dmm_named(name)).transpose()?;
            let listing = self.state.list(&symbol.stock(), dmm, self.shared);
            if let Some(dmm) = dmm.filter(|_| !listing.utp) {
                self.hand_over(listing.id, dmm);
            }
        }
        // No link outlives its floor.
        let people: Vec<SeatId> =
            self.state.ledger.people().map(|account| account.seat.id).collect();
        people.into_iter().for_each(|seat| self.disconnected(seat));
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
            None => self.state.next_seat_id(),
        };
        let (mpid, client) = (plan.mpid.clone(), plan.client.clone());
        let seat = Seat {
            id,
            name: plan.name.to_string(),
            role: plan.role,
            mpid,
            client,
            phase: plan.phase,
        };
        let kept = known
            .filter(|account| account.tenant == Tenant::Person && account.seat.role == plan.role);
        let options = kept.map_or(plan.options, |account| Options {
            cancel_on_disconnect: account.options.cancel_on_disconnect
                || plan.options.cancel_on_disconnect,
            ..account.options
        });
        if kept.is_some_and(|held| {
            (&held.seat, held.limits, held.options) == (&seat, plan.limits, options)
        }) {
            return Ok(());
        }
        if kept.is_none() {
            self.revoke(plan.name);
        }
        self.state.apply(Command::Seat(seat.into()), Origin::Floor);
        self.state.enter(Act::Admitted { seat: id, limits: plan.limits, options });
        self.tell();
        Ok(())
    }

    /// Cancels the seat's orders, gives its symbols to the house and ends its links.
    pub fn revoke(&mut self, name: SeatName) {
        let Ok(seat) = self.person_named(name) else { return };
        self.cancel_all(seat, None, Origin::Purge(Purge::Revoked));
        let ledger = &self.state.ledger;
        let assigned: Vec<SymbolId> =
            ledger.symbols().filter(|&id| ledger.security(id).listing.dmm == Some(seat)).collect();
        for symbol in assigned {
            let house = self.state.crowd_seat(HOUSE, Role::Dmm);
            self.hand_over(symbol, house);
        }
        self.state.enter(Act::Revoked { seat });
        self.tell();
        for viewer in
            self.audience.viewers.values_mut().filter(|viewer| viewer.seats.contains(&seat))
        {
            viewer.ending = Some("this seat has been revoked");
        }
    }

    pub fn assign(&mut self, ticker: Ticker, name: SeatName) -> Result<(), FloorError> {
        let symbol =
            self.state.ledger.symbol_named(ticker).ok_or(FloorError::NoSuchSymbol(ticker))?;
        if self.state.ledger.security(symbol).listing.utp {
            return Err(FloorError::Utp(ticker));
        }
        let dmm = self.dmm_named(name)?;
        self.hand_over(symbol, dmm);
        self.tell();
        Ok(())
    }

    /// A DMM trades its assigned symbols only, so the last one's orders go first.
    fn hand_over(&mut self, symbol: SymbolId, dmm: SeatId) {
        let last = self.state.ledger.security(symbol).listing.dmm;
        if last == Some(dmm) {
            return;
        }
        for order in
            self.state.engine.orders(symbol).into_iter().filter(|order| Some(order.seat) == last)
        {
            self.state.apply(
                Command::Cancel { id: order.id, seat: order.seat },
                Origin::Purge(Purge::Reassigned),
            );
        }
        self.state.apply(Command::Assign { symbol, dmm }, Origin::Floor);
    }

    fn person_named(&self, name: SeatName) -> Result<SeatId, FloorError> {
        let ledger = &self.state.ledger;
        let admitted = |&seat: &SeatId| ledger.account(seat).tenant == Tenant::Person;
        ledger.seat_named(name).filter(admitted).ok_or(FloorError::NoSuchSeat(name))
    }

    fn dmm_named(&self, name: SeatName) -> Result<SeatId, FloorError> {
        let seat = self.person_named(name)?;
        self.has_role(&[seat], Role::Dmm).then_some(seat).ok_or(FloorError::NotDmm(name))
    }

    /// Admissions and revocations stand even when the journal has lost them.
    pub(super) fn carry_seats_from(&mut self, lost: &Ledger) {
        for account in lost.people() {
            let Account { ref seat, name, limits, options, .. } = *account;
            let (mpid, client) = (seat.mpid.clone(), seat.client.clone());
            match account.tenant {
                // It was admitted before under the same name, so it can be again.
                Tenant::Person => drop(self.admit(&SeatPlan {
                    name,
                    role: seat.role,
                    mpid,
                    client,
                    phase: seat.phase,
                    limits,
                    options,
                })),
                _ => self.revoke(name),
            }
        }
    }

    /// Opens a link, whose first update is a snapshot.
    pub fn join(&mut self, join: &Join) -> Result<LinkId, FloorError> {
        self.leave_drill();
        let seats: Vec<SeatId> =
            join.seats.iter().map(|&name| self.person_named(name)).collect::<Result<_, _>>()?;
        if seats.is_empty() {
            return Err(FloorError::NoSeat);
        }
        let link = LinkId(self.state.ledger.next.link);
        let sight = if self.has_role(&seats, Role::Observer) { Sight::All } else { Sight::Own };
        // What one link asked for holds until the seat's last link ends.
        let tethered = |&seat: &SeatId| {
            self.state.ledger.account(seat).tethered && self.audience.is_held(seat)
        };
        let cancel_on_disconnect = join.cancel_on_disconnect || seats.iter().any(tethered);
        self.state.enter(Act::Linked { seats: seats.clone(), cancel_on_disconnect });
        self.audience.add(link, Viewer::new(seats, sight));
        match self.first_lesson.take() {
            Some(lesson) => self.begin_drill(lesson),
            None => self.send_snapshot(link),
        }
        Ok(link)
    }

    pub fn leave(&mut self, link: LinkId) {
        self.leave_drill();
        let Some(viewer) = self.audience.remove(link) else { return };
        self.exports.retain(|(asker, wanted)| *asker != link || wanted.is_none());
        viewer.seats.iter().for_each(|&seat| self.disconnected(seat));
        if self.has_role(&viewer.seats, Role::Dmm) {
            self.review_auctions();
        }
        self.tell();
    }

    fn disconnected(&mut self, seat: SeatId) {
        let account = self.state.ledger.account(seat);
        if (account.options.cancel_on_disconnect || account.tethered)
            && !self.audience.is_held(seat)
        {
            self.cancel_all(seat, None, Origin::Purge(Purge::Disconnected));
        }
    }
}

impl State {
    fn next_seat_id(&self) -> SeatId {
        SeatId(u16::try_from(self.ledger.accounts.len()).unwrap_or(u16::MAX))
    }

    /// The crowd's seat of this name, or of one like it if a person has the name.
    pub(super) fn crowd_seat(&mut self, name: &str, role: Role) -> SeatId {
        let mut name = SeatName::lossy(name);
        let mut tries = 1..;
        while let Some(seat) = self.ledger.seat_named(name) {
            if !self.ledger.is_person(seat) {
                return seat;
            }
            name = SeatName::lossy(&format!("{}-{name}", tries.next().unwrap_or(0)));
        }
        let id = self.next_seat_id();
        self.apply(Command::Seat(Seat::new(id, name.as_str(), role).into()), Origin::Floor);
        id
    }

    /// The listing with this ticker. A new one goes to `dmm`, a private floor's DMM or the house.
    pub(super) fn list(&mut self, stock: &Stock, dmm: Option<SeatId>, shared: bool) -> Listing {
        if let Some(symbol) = self.ledger.symbol_named(stock.ticker) {
            return self.ledger.security(symbol).listing;
        }
        let resident =
            self.ledger.people().find(|account| !shared && account.seat.role == Role::Dmm);
        let dmm = dmm.or(resident.map(|account| account.seat.id));
        let dmm = dmm.or_else(|| (!stock.utp).then(|| self.crowd_seat(HOUSE, Role::Dmm)));
        let id = SymbolId(u16::try_from(self.ledger.securities.len()).unwrap_or(u16::MAX));
        let listing =
            Listing { lot: stock.lot.clamp(Qty::new(1), Qty::MAX_ORDER), ..stock.listing(id, dmm) };
        self.apply(Command::List(listing.into()), Origin::Floor);
        listing
    }
}
