//! The trading requests that have no answer yet. They are remembered across reconnects.

use crate::protocol::{Cause, Ref, Refusal, Request, RequestKind, SeatName, Update};

/// At this many, no more requests are taken from the desk.
const MOST: usize = 256;

#[derive(Default)]
pub struct Unanswered(Vec<PendingRequest>);

struct PendingRequest {
    reference: Ref,
    seat: Option<SeatName>,
    /// Its connection was lost, so only `resolve` can tell what became of it.
    in_doubt: bool,
}

impl Unanswered {
    pub fn has_room(&self) -> bool {
        self.0.len() < MOST
    }

    /// On the current connection.
    pub fn any_in_flight(&self) -> bool {
        self.0.iter().any(|sent| !sent.in_doubt)
    }

    /// Call it before sending, since a send that fails may still arrive.
    pub fn track(&mut self, request: &Request) {
        let in_doubt = request.kind == RequestKind::Resolve;
        if let Some(reference) = request.reference.filter(|_| in_doubt || request.kind.trades()) {
            self.0.retain(|sent| sent.reference != reference);
            self.0.push(PendingRequest { reference, seat: request.seat, in_doubt });
        }
    }

    /// Returns whether to pass the update to the desk. A `resolve` refused as too fast is held
    /// back, because it would look like the order's own rejection.
    pub fn settle(&mut self, update: &Update) -> bool {
        let (reference, too_fast) = match update {
            Update::Accepted { reference, .. } => (*reference, false),
            Update::Rejected(rejection) => {
                (rejection.reference, rejection.reason == Cause::Floor(Refusal::TooFast))
            }
            _ => return true,
        };
        match self.0.iter().position(|sent| Some(sent.reference) == reference) {
            Some(place) if too_fast && self.0[place].in_doubt => return false,
            Some(place) => _ = self.0.remove(place),
            None => {}
        }
        true
    }

    pub fn lose_connection(&mut self) {
        self.0.iter_mut().for_each(|sent| sent.in_doubt = true);
    }

    /// An order in doubt is asked about, never sent again, because the market has moved.
    pub fn resolve_requests(&self) -> impl Iterator<Item = Request> {
        (self.0.iter().filter(|sent| sent.in_doubt)).map(|sent| Request {
            reference: Some(sent.reference),
            seat: sent.seat,
            kind: RequestKind::Resolve,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Rejection;

    #[test]
    fn a_resolve_that_was_too_fast_leaves_the_order_in_doubt() {
        let reference = "a1".parse().ok();
        let rejected = |why: Refusal| Update::Rejected(Rejection::new(reference, why));
        let mut unanswered = Unanswered::default();
        unanswered.track(&Request { reference, ..RequestKind::CancelAll { symbol: None }.into() });
        assert_eq!(unanswered.resolve_requests().next(), None);
        unanswered.lose_connection();
        assert!(!unanswered.settle(&rejected(Refusal::TooFast)));
        assert_eq!(
            unanswered.resolve_requests().next(),
            Some(Request { reference, ..RequestKind::Resolve.into() })
        );
        assert!(unanswered.settle(&rejected(Refusal::NeverArrived)));
        assert_eq!(unanswered.resolve_requests().next(), None);
    }
}
