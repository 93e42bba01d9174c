//! What a trading seat may not be told: anything that gives away another seat's undisplayed
//! interest while it still rests. The tape is public, so what has traded is no secret.

use crate::floor::ledger::Route;
use crate::market::{CcoMiss, Event, OrderView, Qty, SeatId, Step, Terms, Words};
use crate::protocol::Print;

/// Whose eyes something is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// The seat that it happened to.
    Own,
    /// An observer, or the pupil in a drill.
    All,
}

/// Whether everything that trades in this step is on display.
pub const fn is_displayed(step: Step) -> bool {
    matches!(step, Step::Setter | Step::Displayed | Step::Yielding)
}

impl Sight {
    pub fn order(self, mut order: OrderView) -> OrderView {
        if self == Sight::Own {
            order.ineligible = order.ineligible.filter(|&why| why != CcoMiss::UnseenOrder);
            for part in &mut order.parts {
                // The CCOs at a price are all the one DMM's.
                part.place = part.place.filter(|at| is_displayed(at.step) || at.step == Step::Cco);
            }
        }
        order
    }

    /// The step of an order of `owner`, as `seat` is told it: which kind of undisplayed order it
    /// was would say what may be left there.
    pub fn step(self, step: Step, owner: SeatId, seat: SeatId) -> Step {
        let open = self == Sight::All || owner == seat || step.letter().is_none();
        if open || is_displayed(step) { step } else { Step::Undisplayed }
    }

    pub fn route(self, route: Route, seat: SeatId) -> Route {
        match route {
            Route::Took(step, owner) => Route::Took(self.step(step, owner, seat), owner),
            _ => route,
        }
    }

    pub fn print(self, print: Print) -> Print {
        let step = print.step.filter(|step| self == Sight::All || step.letter().is_none());
        Print { step, ..print }
    }
}

/// Why a CCO with these `terms` was passed over, if its DMM may be told at all. `events` are all
/// that followed from the command.
pub fn miss(passed_over: &Event, terms: &Terms, events: &[Event]) -> Option<CcoMiss> {
    let Event::PassedOver { cco, by, wanted, reason, .. } = *passed_over else { return None };
    // The miss tells the price and size of the order that swept, so none of it may rest unseen.
    let mut sweeper = None;
    let mut shown = Qty::ZERO;
    for event in events {
        if let Some(party) = event.parties().find(|party| party.id == by) {
            sweeper = Some(party);
            if let Event::Priced { qty, display: Some(_), .. } = *event {
                shown += qty;
            }
        }
    }
    sweeper.filter(|sweeper| sweeper.seat == cco.seat || sweeper.left <= shown)?;
    match reason {
        // It is told what it would have been told were the unseen order not there, or nothing.
        CcoMiss::UnseenOrder if wanted.is_zero() => Some(CcoMiss::NothingLeft),
        CcoMiss::UnseenOrder => (wanted > cco.left && !terms.words.contains(Words::PARTIAL))
            .then_some(CcoMiss::TooSmall),
        _ => Some(reason),
    }
}
