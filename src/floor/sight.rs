//! What a trading seat may not be told: anything that gives away another seat's undisplayed
//! interest while it still rests. The tape is public, so what has traded is no secret.

use std::collections::BTreeMap;

use crate::floor::ledger::Route;
use crate::market::{CcoMiss, Event, OrderId, OrderView, Party, Quote, SeatId, Step, Terms, Words};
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
    /// The test for whether an order's place in a step may be told.
    pub fn sees_place(self) -> fn(Step) -> bool {
        match self {
            // The CCOs at a price are all the one DMM's.
            Sight::Own => |step| is_displayed(step) || step == Step::Cco,
            Sight::All => |_| true,
        }
    }

    pub fn order(self, mut order: OrderView) -> OrderView {
        if self == Sight::Own {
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

/// The orders that passed CCOs over in one command: each as the command left it, with the shares
/// that it displayed and their prices.
pub struct Sweepers(BTreeMap<OrderId, Option<(Party, Vec<Quote>)>>);

impl Sweepers {
    pub fn of(events: &[Event]) -> Sweepers {
        let by = |event: &Event| match *event {
            Event::PassedOver { by, .. } => Some((by, None)),
            _ => None,
        };
        let mut sweepers = BTreeMap::new();
        sweepers.extend(events.iter().filter_map(by));
        if sweepers.is_empty() {
            return Sweepers(sweepers);
        }
        for event in events {
            for party in event.parties() {
                if let Some(known) = sweepers.get_mut(&party.id) {
                    let (latest, shown) = known.get_or_insert((party, Vec::new()));
                    *latest = party;
                    if let Event::Priced { qty, display: Some(price), .. } = *event {
                        shown.push(Quote { price, qty });
                    }
                }
            }
        }
        Sweepers(sweepers)
    }

    /// Why a CCO with these `terms` was passed over, if its DMM may be told at all.
    pub fn miss(&self, passed_over: &Event, terms: &Terms) -> Option<CcoMiss> {
        let Event::PassedOver { cco, price, by, wanted, reason, .. } = *passed_over else {
            return None;
        };
        // The miss tells the size of the order that swept and how far it reached, so all that rests of
        // it must be displayed that far. A D Order, for one, sweeps to a limit that it never shows.
        let (sweeper, shown) = self.0.get(&by)?.as_ref()?;
        let shown = shown.iter().filter(|part| sweeper.side.side().reaches(part.price, price));
        if sweeper.seat != cco.seat && sweeper.left > shown.map(|part| part.qty).sum() {
            return None;
        }
        match reason {
            // It is told what it would have been told were the unseen order not there, or nothing.
            CcoMiss::UnseenOrder if wanted.is_zero() => Some(CcoMiss::NothingLeft),
            CcoMiss::UnseenOrder => (wanted > cco.left && !terms.words.contains(Words::PARTIAL))
                .then_some(CcoMiss::TooSmall),
            _ => Some(reason),
        }
    }
}
