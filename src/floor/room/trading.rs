//! Requests that trade: each acts once, and is answered once.

use super::Room;
use crate::floor::audience::{Held, LinkId};
use crate::floor::entry::{Act, Asked, Memo, Origin, Purge};
use crate::floor::ledger::{Answer, Kind, Working};
use crate::floor::state::State;
use crate::market::{Command, Event, NewQty, Qty, Reject, SeatId, SymbolId, Ticker, Time};
use crate::protocol::{
    Cause, CustomerState, Options, ParentId, Ref, Refusal, Rejection, RequestKind, Update,
};

pub(super) fn answer_update(reference: Option<Ref>, answer: Answer, repeat: bool) -> Update {
    match answer {
        Ok(id) => Update::Accepted { reference, id, repeat },
        Err(cause) => Update::Rejected(Rejection { repeat, ..Rejection::new(reference, cause) }),
    }
}

pub(super) fn outcome(events: &[Event]) -> Result<(), Cause> {
    match *events {
        [Event::Rejected { reason, .. }] => Err(reason.into()),
        _ => Ok(()),
    }
}

/// What is still to be sent of an update once every entry after `durable` is lost. Only answers
/// are, since a new snapshot follows.
pub(super) fn after_loss(held: Held, durable: u64) -> Option<Held> {
    let update = match held.update {
        update if held.gate <= durable => update,
        Update::Accepted { reference, .. } | Update::Rejected(Rejection { reference, .. })
            if held.binding =>
        {
            answer_update(reference, Err(Refusal::EntryStopped.into()), false)
        }
        update @ (Update::Accepted { .. } | Update::Rejected(_)) => update,
        _ => return None,
    };
    Some(Held { gate: 0, update, binding: false })
}

impl Room {
    /// Answers a trading request or a `resolve`, as `seat`.
    pub(super) fn trade(
        &mut self,
        link: LinkId,
        seat: SeatId,
        reference: Option<Ref>,
        ask: RequestKind,
    ) {
        let memo = reference.map(|reference| Memo::of(reference, &ask));
        if let Some((memo, (first, answer))) =
            memo.and_then(|memo| Some((memo, self.recall(link, memo)?)))
        {
            let void = answer == Err(Refusal::NeverArrived.into());
            let repeat = first == memo || ask == RequestKind::Resolve || void;
            let answer = if repeat { answer } else { Err(Refusal::RefUsed.into()) };
            return self.answer(link, answer_update(reference, answer, repeat), true);
        }
        if self.stopped.is_some() {
            return self.answer(
                link,
                answer_update(reference, Err(Refusal::EntryStopped.into()), false),
                false,
            );
        }
        let answer = self.carry_out(seat, reference, memo, &ask);
        if let Err(cause) = answer {
            self.state.enter_idle(seat, Act::Refused { seat, reference, ask, cause });
        }
        self.answer(link, answer_update(reference, answer, false), true);
    }

    fn recall(&self, link: LinkId, memo: Memo) -> Option<(Memo, Answer)> {
        let seats = &self.audience.viewers.get(&link)?.seats;
        seats.iter().find_map(|&seat| self.state.ledger.account(seat).answers.recall(memo))
    }

    fn carry_out(
        &mut self,
        seat: SeatId,
        reference: Option<Ref>,
        memo: Option<Memo>,
        ask: &RequestKind,
    ) -> Answer {
        let mut asked = Asked { memo: memo.map(|memo| (seat, memo)), ..Asked::default() };
        let (id, entries_before) = (self.state.next_order_id(), self.state.record.last);
        let command = match *ask {
            RequestKind::Order { .. } | RequestKind::Replace { .. } | RequestKind::Cross { .. }
                if self.state.ledger.account(seat).unfilled_orders >= self.unfilled_orders =>
            {
                return Err(Refusal::UnfilledOrderLimit.into());
            }
            RequestKind::Order { symbol, terms, parent } => {
                let symbol = self.symbol(symbol)?;
                self.state.check_child(seat, parent, symbol, &terms, Qty::ZERO)?;
                self.state.check_limits(seat, symbol, &terms, None)?;
                (asked.reference, asked.parent) = (reference, parent);
                Some(Command::Order { id, seat, symbol, terms })
            }
            RequestKind::Cancel { id } => Some(Command::Cancel { id, seat }),
            RequestKind::Replace { qty: Some(_), total: Some(_), .. } => {
                return Err(Refusal::Malformed.into());
            }
            RequestKind::Replace { id, qty, total, price } => {
                let qty = NewQty::of(qty, total);
                self.state.check_replacement(seat, id, qty, price)?;
                Some(Command::Replace { id, seat, qty, price })
            }
            RequestKind::Open { symbol, price } => {
                Some(Command::Open { seat, symbol: self.symbol(symbol)?, price })
            }
            RequestKind::Close { symbol, price } => {
                let symbol = self.symbol(symbol)?;
                let ledger = &self.state.ledger;
                if ledger.now < Time::CLOSE && ledger.security(symbol).listing.dmm == Some(seat) {
                    return Err(Refusal::BeforeClose.into());
                }
                Some(Command::Close { seat, symbol, price })
            }
            RequestKind::Cross { symbol, qty, price } => {
                self.state.check_cross(seat, qty, price)?;
                asked.reference = reference;
                Some(Command::Cross { id, seat, symbol: self.symbol(symbol)?, qty, price })
            }
            RequestKind::Print { id } => Some(Command::Print { id, seat }),
            RequestKind::CancelAll { symbol } => {
                let symbol = symbol.map(|ticker| self.symbol(ticker)).transpose()?;
                let options = self.state.ledger.account(seat).options;
                if symbol.is_none() && options.auto_quotes {
                    self.set_options(seat, Options { auto_quotes: false, ..options });
                }
                self.cancel_all(seat, symbol, Origin::Seat(Asked::default()));
                None
            }
            RequestKind::Decline { parent } => self.decline(seat, parent).map(|()| None)?,
            _ if reference.is_none() => return Err(Refusal::NoRef.into()),
            _ => return Err(Refusal::NeverArrived.into()),
        };
        let id = command.as_ref().and_then(Command::order_id);
        match (command, memo) {
            (Some(command), _) => {
                outcome(self.state.apply_for(seat, command, Origin::Seat(asked)))?
            }
            (None, Some(memo)) if self.state.record.last == entries_before => {
                self.state.enter_idle(seat, Act::Answered { seat, memo })
            }
            (None, Some(memo)) => self.state.enter(Act::Answered { seat, memo }),
            (None, None) => {}
        }
        Ok(id)
    }

    pub(super) fn symbol(&self, ticker: Ticker) -> Result<SymbolId, Cause> {
        self.state.ledger.symbol_named(ticker).ok_or(Reject::NoSuchSymbol.into())
    }

    pub(super) fn cancel_all(&mut self, seat: SeatId, symbol: Option<SymbolId>, origin: Origin) {
        self.cancel_where(seat, origin, |order| symbol.is_none_or(|symbol| symbol == order.symbol));
    }

    /// An order that is past its cut-off stays, and the seat's log says why, unless the seat is being
    /// revoked.
    fn cancel_where(&mut self, seat: SeatId, origin: Origin, chosen: impl Fn(&Working) -> bool) {
        let ledger = &self.state.ledger;
        let open = ledger
            .account(seat)
            .orders()
            .filter(|id| ledger.orders.get(id).is_some_and(|order| chosen(order)));
        for id in open.collect::<Vec<_>>() {
            // One cancel can move the book so that the next order trades or is cancelled first.
            let Some(order) = self.state.ledger.orders.get(&id) else { continue };
            let command = match origin == Origin::Purge(Purge::Revoked) && order.kind != Kind::Cross
            {
                true => Command::Revoke { id },
                false => Command::Cancel { id, seat },
            };
            if let Err(cause) = outcome(self.state.apply_for(seat, command, origin)) {
                self.state.enter_idle(
                    seat,
                    Act::Refused { seat, reference: None, ask: RequestKind::Cancel { id }, cause },
                );
            }
        }
    }

    fn decline(&mut self, seat: SeatId, parent: ParentId) -> Result<(), Cause> {
        let is_open = |state: &State| {
            state
                .ledger
                .customers
                .get(&parent)
                .is_some_and(|c| c.seat == seat && c.order.state == CustomerState::Open)
        };
        if !is_open(&self.state) {
            return Err(Refusal::NoSuchParent.into());
        }
        self.cancel_where(seat, Origin::Purge(Purge::Declined), |order| {
            order.parent == Some(parent)
        });
        if is_open(&self.state) {
            self.state.enter(Act::Declined { parent });
        }
        Ok(())
    }

    pub(super) fn set_options(&mut self, seat: SeatId, options: Options) {
        let limits = self.state.ledger.account(seat).limits;
        self.state.enter(Act::Admitted { seat, limits, options });
        if !options.auto_quotes {
            self.cancel_where(seat, Origin::Floor, |order| order.kind == Kind::Auto);
        }
        if options.auto_auctions {
            self.review_auctions();
        }
    }
}
