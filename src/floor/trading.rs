//! What one seat trades: the floor's checks of its limits and its customers' terms, and then the engine.

use super::FloorState;
use super::entry::{EntryKind, Origin, PurgeReason, RequestDetails, RequestHash};
use super::ledger::{Answer, OpenOrder, OrderClass};
use crate::market::entry::{self, Replacement};
use crate::market::{Command, Event, NewQty, Qty, SeatId, SymbolId, Terms};
use crate::protocol::{
    Cause, CustomerState, Exposure, Options, ParentId, Ref, Refusal, RequestKind,
};

pub(super) fn outcome(events: &[Event]) -> Result<(), Cause> {
    match *events {
        [Event::Rejected { reason, .. }] => Err(reason.into()),
        _ => Ok(()),
    }
}

pub struct SeatTrading<'a> {
    pub(super) state: &'a mut FloorState,
    pub(super) seat: SeatId,
    /// How many orders and replaces in a row it may send without a fill.
    pub(super) unfilled_orders: u32,
}

impl SeatTrading<'_> {
    /// For what the floor does in a seat's name.
    pub(super) fn new(state: &mut FloorState, seat: SeatId) -> SeatTrading<'_> {
        SeatTrading { state, seat, unfilled_orders: u32::MAX }
    }

    /// Carries out a trading request, and has the ledger remember its answer.
    pub fn request(
        &mut self,
        reference: Option<Ref>,
        hash: Option<RequestHash>,
        request: RequestKind,
    ) -> Answer {
        let seat = self.seat;
        self.carry_out(reference, hash, &request).inspect_err(|&cause| {
            self.state.enter_idle(seat, EntryKind::Refused { seat, reference, request, cause })
        })
    }

    fn carry_out(
        &mut self,
        reference: Option<Ref>,
        hash: Option<RequestHash>,
        request: &RequestKind,
    ) -> Answer {
        let (seat, id) = (self.seat, self.state.next_order_id());
        let mut details =
            RequestDetails { hash: hash.map(|hash| (seat, hash)), ..RequestDetails::default() };
        let listed = |ticker| self.state.ledger.listed(ticker);
        let command = match *request {
            RequestKind::Order { symbol, terms, parent } => {
                (details.reference, details.parent) = (reference, parent);
                Command::Order { id, seat, symbol: listed(symbol)?, terms }
            }
            RequestKind::Cross { symbol, qty, price } => {
                details.reference = reference;
                Command::Cross { id, seat, symbol: listed(symbol)?, qty, price }
            }
            RequestKind::Replace { qty: Some(_), total: Some(_), .. } => {
                return Err(Refusal::Malformed.into());
            }
            RequestKind::Replace { id, qty, total, price } => {
                Command::Replace { id, seat, qty: NewQty::of(qty, total), price }
            }
            RequestKind::Cancel { id } => Command::Cancel { id, seat },
            RequestKind::Print { id } => Command::Print { id, seat },
            RequestKind::Open { symbol, price } => {
                Command::Open { seat, symbol: listed(symbol)?, price }
            }
            RequestKind::Close { symbol, price } => {
                Command::Close { seat, symbol: listed(symbol)?, price }
            }
            RequestKind::CancelAll { symbol } => {
                let symbol = symbol.map(listed).transpose()?;
                return self.answer_after(hash, |it| it.cancel_all(symbol));
            }
            RequestKind::Decline { parent } if self.has_open_customer(parent) => {
                return self.answer_after(hash, |it| it.decline(parent));
            }
            RequestKind::Decline { .. } => return Err(Refusal::NoSuchParent.into()),
            // What is left is `resolve`, for a ref that the floor has never seen.
            _ if reference.is_none() => return Err(Refusal::NoRef.into()),
            _ => return Err(Refusal::NeverArrived.into()),
        };
        let id = command.order_id();
        self.submit(command, details).map(|()| id)
    }

    /// For a request that takes any number of commands, none of which is its answer.
    fn answer_after(&mut self, hash: Option<RequestHash>, act: impl FnOnce(&mut Self)) -> Answer {
        let (seat, entries_before) = (self.seat, self.state.sequence.last);
        act(self);
        match hash.map(|hash| EntryKind::Answered { seat, hash }) {
            Some(answer) if self.state.sequence.last == entries_before => {
                self.state.enter_idle(seat, answer)
            }
            Some(answer) => self.state.enter(answer),
            None => {}
        }
        Ok(None)
    }

    /// The one way from a seat to the engine, whether the command came from a link or from a script.
    pub fn submit(&mut self, command: Command, details: RequestDetails) -> Result<(), Cause> {
        self.check(&command, details.parent)?;
        outcome(self.state.apply_for(self.seat, command, Origin::Seat(details)))
    }

    fn check(&self, command: &Command, parent: Option<ParentId>) -> Result<(), Refusal> {
        let (ledger, account) = (&self.state.ledger, self.state.ledger.account(self.seat));
        match *command {
            Command::Order { .. } | Command::Replace { .. } | Command::Cross { .. }
                if account.unfilled_orders >= self.unfilled_orders =>
            {
                Err(Refusal::UnfilledOrderLimit)
            }
            Command::Order { symbol, ref terms, .. } => {
                self.check_order(symbol, terms, parent, None)
            }
            Command::Cross { qty, price, .. } => {
                account.limits.check_cross(qty, price, account.open_orders)
            }
            Command::Replace { id, qty, price, .. } => {
                // An order that is not the seat's is the engine's to reject.
                let order = ledger
                    .orders
                    .get(&id)
                    .filter(|it| it.seat == self.seat && it.kind != OrderClass::Cross);
                let Some(OpenOrder { symbol, terms, open, filled, parent, .. }) =
                    order.map(|it| &**it)
                else {
                    return Ok(());
                };
                match entry::replacement(terms, *open, filled.shares(), qty, price) {
                    Replacement::Reenter(terms) => {
                        self.check_order(*symbol, &terms, *parent, Some(*open))
                    }
                    Replacement::Cancel | Replacement::Reduce(_) => Ok(()),
                }
            }
            Command::Close { symbol, .. }
                if ledger.now < ledger.bell.time()
                    && ledger.security(symbol).listing.dmm == Some(self.seat) =>
            {
                Err(Refusal::BeforeClose)
            }
            _ => Ok(()),
        }
    }

    /// `replaced` is the open size of the order whose place these terms would take.
    pub(super) fn check_order(
        &self,
        symbol: SymbolId,
        terms: &Terms,
        parent: Option<ParentId>,
        replaced: Option<Qty>,
    ) -> Result<(), Refusal> {
        let FloorState { engine, ledger, .. } = &*self.state;
        if let Some(parent) = parent {
            let customer =
                ledger.customers.get(&parent).filter(|customer| customer.seat == self.seat);
            let order = &customer.ok_or(Refusal::NoSuchParent)?.order;
            order.check_child(ledger.ticker(symbol), terms, replaced.unwrap_or_default())?;
        }
        let (account, (shares, open)) =
            (ledger.account(self.seat), ledger.exposure(self.seat, symbol));
        let exposure = Exposure { open_orders: account.open_orders, shares, open };
        account.limits.check_order(terms, replaced, exposure, || engine.conditions(symbol))
    }

    /// Cancelling in every symbol also turns automatic quotes off, or they would come straight back.
    fn cancel_all(&mut self, symbol: Option<SymbolId>) {
        let options = self.state.ledger.account(self.seat).options;
        if symbol.is_none() && options.auto_quotes {
            self.set_options(Options { auto_quotes: false, ..options });
        }
        let origin = Origin::Seat(RequestDetails::default());
        self.cancel_where(origin, |order| symbol.is_none_or(|symbol| symbol == order.symbol));
    }

    /// For a seat whose last link has ended.
    pub fn cancel_if_disconnected(&mut self) {
        let account = self.state.ledger.account(self.seat);
        if account.options.cancel_on_disconnect || account.link_cancels_on_disconnect {
            self.cancel_where(Origin::Purge(PurgeReason::Disconnected), |_| true);
        }
    }

    /// An order that is past its cut-off stays, and the seat's log says why, unless the seat is being
    /// revoked.
    pub(super) fn cancel_where(&mut self, origin: Origin, chosen: impl Fn(&OpenOrder) -> bool) {
        let (seat, ledger) = (self.seat, &self.state.ledger);
        let mut open = Vec::from_iter(ledger.account(seat).orders());
        open.retain(|id| ledger.orders.get(id).is_some_and(|order| chosen(order)));
        for id in open {
            // One cancel can move the book so that the next order trades or is cancelled first.
            let Some(order) = self.state.ledger.orders.get(&id) else { continue };
            let command = match origin == Origin::Purge(PurgeReason::Revoked)
                && order.kind != OrderClass::Cross
            {
                true => Command::Revoke { id },
                false => Command::Cancel { id, seat },
            };
            if let Err(cause) = outcome(self.state.apply_for(seat, command, origin)) {
                let request = RequestKind::Cancel { id };
                self.state
                    .enter_idle(seat, EntryKind::Refused { seat, reference: None, request, cause });
            }
        }
    }

    fn has_open_customer(&self, parent: ParentId) -> bool {
        let customer = self.state.ledger.customers.get(&parent);
        customer.is_some_and(|it| it.seat == self.seat && it.order.state == CustomerState::Open)
    }

    fn decline(&mut self, parent: ParentId) {
        self.cancel_where(Origin::Purge(PurgeReason::Declined), |order| {
            order.parent == Some(parent)
        });
        if self.has_open_customer(parent) {
            self.state.enter(EntryKind::Declined { parent });
        }
    }

    pub fn set_options(&mut self, options: Options) {
        let limits = self.state.ledger.account(self.seat).limits;
        self.state.enter(EntryKind::Admitted { seat: self.seat, limits, options });
        if !options.auto_quotes {
            self.cancel_where(Origin::Floor, |order| order.kind == OrderClass::Auto);
        }
        if options.auto_auctions {
            self.state.ledger.recheck_auctions();
        }
    }
}
