//! Requests that trade: each acts once, within its seat's limits and its customer's terms.

use super::Room;
use crate::floor::audience::{Held, LinkId};
use crate::floor::entry::{Act, Memo, Origin, Purge};
use crate::floor::ledger::{Answer, Kind, Working};
use crate::floor::state::State;
use crate::market::{
    Command, OrderId, Price, Qty, Reject, SeatId, Side, SymbolId, Terms, Ticker, Time, entry,
};
use crate::protocol::{
    Ask, Cause, CustomerState, Limits, Options, ParentId, Ref, Refusal, Rejection, Update,
};

pub(super) fn answer_update(reference: Option<Ref>, answer: Answer, repeat: bool) -> Update {
    match answer {
        Ok(id) => Update::Accepted { reference, id, repeat },
        Err(cause) => Update::Rejected(Rejection { repeat, ..Rejection::new(reference, cause) }),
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
    pub(super) fn trade(&mut self, link: LinkId, seat: SeatId, reference: Option<Ref>, ask: Ask) {
        let memo = reference.map(|reference| Memo::of(reference, &ask));
        if let Some((memo, (first, answer))) =
            memo.and_then(|memo| Some((memo, self.recall(link, memo)?)))
        {
            let void = answer == Err(Refusal::NeverArrived.into());
            let repeat = first == memo || ask == Ask::Resolve || void;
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
        let answer = self.carry_out(seat, reference, &ask);
        match (answer, memo) {
            (Ok(id), Some(memo)) => self.state.enter(Act::Answered { seat, memo, id }),
            (Ok(_), None) => {}
            (Err(cause), _) => self.state.enter(Act::Refused { seat, reference, ask, cause }),
        }
        self.answer(link, answer_update(reference, answer, false), true);
    }

    fn recall(&self, link: LinkId, memo: Memo) -> Option<(Memo, Answer)> {
        let seats = &self.audience.viewers.get(&link)?.seats;
        seats.iter().find_map(|&seat| self.state.ledger.account(seat).answers.recall(memo))
    }

    fn carry_out(&mut self, seat: SeatId, reference: Option<Ref>, ask: &Ask) -> Answer {
        let origin = |parent| Origin::Seat { reference, parent };
        let new_id = self.state.next_order_id();
        let (command, id) = match *ask {
            Ask::Order { symbol, terms, parent } => {
                let symbol = self.symbol(symbol)?;
                self.state.check_child(seat, parent, symbol, &terms, Qty::ZERO)?;
                self.state.check_limits(seat, symbol, &terms, None)?;
                self.command(Command::Order { id: new_id, seat, symbol, terms }, origin(parent))?;
                return Ok(Some(new_id));
            }
            Ask::Cancel { id } => (Command::Cancel { id, seat }, Some(id)),
            Ask::Replace { id, qty, price } => {
                self.state.check_replacement(seat, id, qty, price)?;
                (Command::Replace { id, seat, qty, price }, Some(id))
            }
            Ask::CancelAll { symbol } => {
                let symbol = symbol.map(|ticker| self.symbol(ticker)).transpose()?;
                let options = self.state.ledger.account(seat).options;
                if symbol.is_none() && options.auto_quotes {
                    self.set_options(seat, Options { auto_quotes: false, ..options });
                }
                self.cancel_all(seat, symbol, origin(None));
                return Ok(None);
            }
            Ask::Open { symbol, price } => {
                (Command::Open { seat, symbol: self.symbol(symbol)?, price }, None)
            }
            Ask::Close { symbol, price } => {
                let symbol = self.symbol(symbol)?;
                let ledger = &self.state.ledger;
                if ledger.now < Time::CLOSE && ledger.security(symbol).listing.dmm == Some(seat) {
                    return Err(Refusal::BeforeClose.into());
                }
                (Command::Close { seat, symbol, price }, None)
            }
            Ask::Cross { symbol, qty, price } => {
                self.state.check_room(seat)?;
                // A cross leaves the position as it was.
                let limits = Limits { position: None, ..self.state.ledger.account(seat).limits };
                limits.check(&Terms::limit(Side::Buy, qty, price), None, 0, Qty::ZERO)?;
                (
                    Command::Cross { id: new_id, seat, symbol: self.symbol(symbol)?, qty, price },
                    Some(new_id),
                )
            }
            Ask::Print { id } => (Command::Print { id, seat }, Some(id)),
            Ask::Decline { parent } => return self.decline(seat, parent).map(|()| None),
            _ if reference.is_none() => return Err(Refusal::NoRef.into()),
            _ => return Err(Refusal::NeverArrived.into()),
        };
        self.command(command, origin(None)).map(|()| id)
    }

    pub(super) fn symbol(&self, ticker: Ticker) -> Result<SymbolId, Cause> {
        self.state.ledger.symbol_named(ticker).ok_or(Reject::NoSuchSymbol.into())
    }

    pub(super) fn cancel_all(&mut self, seat: SeatId, symbol: Option<SymbolId>, origin: Origin) {
        self.cancel_where(seat, origin, |order| symbol.is_none_or(|symbol| symbol == order.symbol));
    }

    /// An order that is past its cut-off stays, and the seat's log says why.
    fn cancel_where(&mut self, seat: SeatId, origin: Origin, chosen: impl Fn(&Working) -> bool) {
        let ledger = &self.state.ledger;
        let open =
            ledger.account(seat).orders().filter(|id| ledger.orders.get(id).is_some_and(&chosen));
        for id in open.collect::<Vec<_>>() {
            // One cancel can move the book so that the next order trades or is cancelled first.
            if self.state.ledger.orders.contains_key(&id)
                && let Err(cause) = self.command(Command::Cancel { id, seat }, origin)
            {
                self.state.enter(Act::Refused {
                    seat,
                    reference: None,
                    ask: Ask::Cancel { id },
                    cause,
                });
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

impl State {
    fn check_room(&self, seat: SeatId) -> Result<(), Refusal> {
        let account = self.ledger.account(seat);
        match account.limits.open_orders {
            Some(most) if account.open_orders >= most => Err(Refusal::OpenOrderLimit),
            _ => Ok(()),
        }
    }

    /// `replaced` is the open size of the order whose place these terms would take.
    pub(super) fn check_limits(
        &self,
        seat: SeatId,
        symbol: SymbolId,
        terms: &Terms,
        replaced: Option<Qty>,
    ) -> Result<(), Refusal> {
        if replaced.is_none() {
            self.check_room(seat)?;
        }
        let market = terms.price.is_none().then(|| self.engine.conditions(symbol)).flatten();
        let mark = market.and_then(|market| market.nbbo[terms.side().contra()].or(market.last));
        let (shares, open) = self.ledger.exposure(seat, symbol);
        let others = open[terms.side()].saturating_sub(replaced.unwrap_or_default());
        self.ledger.account(seat).limits.check(terms, mark, shares, others)
    }

    fn check_child(
        &self,
        seat: SeatId,
        parent: Option<ParentId>,
        symbol: SymbolId,
        terms: &Terms,
        replaced: Qty,
    ) -> Result<(), Refusal> {
        let Some(parent) = parent else { return Ok(()) };
        let customer = self.ledger.customers.get(&parent).filter(|customer| customer.seat == seat);
        customer.ok_or(Refusal::NoSuchParent)?.order.check_child(
            self.ledger.ticker(symbol),
            terms,
            replaced,
        )
    }

    /// Taking shares off is always allowed. An order that is not the seat's is the engine's to reject.
    fn check_replacement(
        &self,
        seat: SeatId,
        id: OrderId,
        qty: Option<Qty>,
        price: Option<Price>,
    ) -> Result<(), Refusal> {
        let order = self
            .ledger
            .orders
            .get(&id)
            .filter(|order| order.seat == seat && order.kind != Kind::Cross);
        let Some(&Working { symbol, ref terms, open, parent, .. }) = order else { return Ok(()) };
        let Some(terms) = entry::replacement(terms, open, qty, price) else { return Ok(()) };
        self.check_child(seat, parent, symbol, &terms, open)?;
        self.check_limits(seat, symbol, &terms, Some(open))
    }
}
