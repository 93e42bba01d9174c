//! A day of order-by-order data in one symbol: its halts, and its rows from outside the core session.
//!
//! Our market trades only in the core session. If nobody is watching, the other rows are played at the
//! open and just before the close, so that the book passes through every recorded state. With a seat
//! on the floor, that would offer it the prices of 07:00 at 09:30, and those of 19:00 at 16:00. So then
//! the early rows only build the opening book, and the trades of both count in the totals alone.

use super::actor::SymbolActor;
use super::auctions::last_moment;
use super::cues::{BEFORE_OPEN, Cue};
use super::oddities::Oddity;
use super::order_flow::OrderFlow;
use super::tick::{OrderChange, Tick, TickKind};
use crate::market::{ClosingBell, RecordedFact, Time, Touch};

pub struct OrderDay {
    pub flow: OrderFlow,
    /// Whether the recorded market is unopened or halted.
    pub held: bool,
    is_watched: bool,
    /// Whether the Book has the recorded orders yet.
    is_entered: bool,
}

impl OrderDay {
    pub fn new(is_watched: bool) -> OrderDay {
        OrderDay { flow: OrderFlow::default(), held: true, is_watched, is_entered: false }
    }

    /// The first and last times at which a row is played.
    pub fn hours(&self, bell: ClosingBell) -> (Time, Time) {
        match self.is_watched {
            true => (BEFORE_OPEN, Time::from_nanos(bell.day_ends().nanos() - 1)),
            false => (Time::OPEN, last_moment(bell)),
        }
    }

    pub fn cue(&mut self, actor: Option<&mut SymbolActor>, cue: Cue) {
        match cue {
            Cue::Release => {
                self.held = false;
                actor.into_iter().for_each(|actor| actor.tell(RecordedFact::HoldAuction(false)));
            }
            Cue::EnterBook => {
                self.is_entered = true;
                actor.into_iter().for_each(|actor| self.flow.adopt(&[], actor));
            }
            _ => {}
        }
    }

    pub fn is_entered(&self) -> bool {
        self.is_entered
    }

    /// Plays a row, and the rows of the published book that follow it.
    pub fn tick(
        &mut self,
        mut actor: Option<&mut SymbolActor>,
        tick: Tick,
        levels: &[TickKind],
        bell: ClosingBell,
    ) {
        let in_session = (Time::OPEN..bell.time()).contains(&tick.time);
        if let Some(actor) = actor.as_mut().filter(|_| !in_session) {
            actor.oddities.count(Oddity::OutOfHours);
        }
        if self.is_watched && (!self.is_entered || tick.time >= bell.time()) {
            if let (Some(actor), Some((price, qty))) = (actor.take(), tick.kind.sale())
                && tick.time < bell.day_ends()
            {
                actor.report_off_book(price, qty, true);
            }
        } else if matches!(tick.kind, TickKind::Halt | TickKind::Resume) {
            self.held = tick.kind == TickKind::Halt;
            match &mut actor {
                Some(actor) if self.held => actor.halt(),
                Some(actor) => actor.tell(RecordedFact::HoldAuction(false)),
                None => {}
            }
        }
        // A row may empty a price, and only its published book then shows the next. The old quote
        // stands in between, or pegs and CCOs would see a side with none.
        let is_add = matches!(tick.kind, TickKind::Order { change: OrderChange::Add, .. });
        let bridges = self.is_watched && !levels.is_empty() && !is_add;
        if let Some(actor) = actor.as_mut().filter(|_| bridges) {
            actor.tell(RecordedFact::SpentQuote(self.flow.best()));
        }
        for &kind in [tick.kind].iter().chain(levels) {
            self.flow.play(kind, &mut actor);
        }
        if let Some(actor) = actor.filter(|_| bridges) {
            actor.tell(RecordedFact::SpentQuote(Touch::default()));
        }
    }
}
