//! What a trading seat may not be told: anything that gives away another seat's undisplayed
//! interest while it still rests. The tape is public, so what has traded is no secret.

use crate::floor::ledger::FillRoute;
use crate::market::{CcoMiss, OrderView, SeatId, Step};
use crate::protocol::Print;

/// How much a link may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// The seat that it happened to.
    Own,
    /// An observer, or the pupil in a drill.
    All,
}

/// Whether everything that trades in this step is on display.
pub const fn is_displayed(step: Step) -> bool {
    matches!(step, Step::Setter | Step::Displayed | Step::Yielding)
}

impl Visibility {
    /// The test for whether an order's place in a step may be told.
    pub fn sees_place(self) -> fn(Step) -> bool {
        match self {
            // The CCOs at a price are all the one DMM's.
            Visibility::Own => |step| is_displayed(step) || step == Step::Cco,
            Visibility::All => |_| true,
        }
    }

    pub fn order(self, mut order: OrderView) -> OrderView {
        if self == Visibility::Own {
            order.ineligible = order.ineligible.filter(|&why| why != CcoMiss::UnseenOrder);
            for part in &mut order.parts {
                part.place = part.place.filter(|at| self.sees_place()(at.step));
            }
        }
        order
    }

    /// The step of an order of `owner`, as `seat` is told it: which kind of undisplayed order it
    /// was would say what may be left there.
    pub fn step(self, step: Step, owner: SeatId, seat: SeatId) -> Step {
        let open = self == Visibility::All || owner == seat || step.letter().is_none();
        if open || is_displayed(step) { step } else { Step::Undisplayed }
    }

    pub fn route(self, route: FillRoute, seat: SeatId) -> FillRoute {
        match route {
            FillRoute::Took(step, owner) => FillRoute::Took(self.step(step, owner, seat), owner),
            _ => route,
        }
    }

    pub fn print(self, print: Print) -> Print {
        let step = print.step.filter(|step| self == Visibility::All || step.letter().is_none());
        Print { step, ..print }
    }
}
