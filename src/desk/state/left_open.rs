//! The orders that a user leaves open on quitting, for a line printed after the screen closes.

use std::fmt;

use super::DeskState;
use crate::protocol::{FeedKind, LinkState};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LeftOpen {
    orders: usize,
    pub cancel_on_disconnect: bool,
}

impl LeftOpen {
    /// Automatic quotes do not count. `None` if there are no orders, if the count may be out of
    /// date, or in a drill or a replay, which cannot be resumed.
    pub(in crate::desk) fn count(state: &DeskState) -> Option<LeftOpen> {
        let mirror = state.mirror.as_ref()?;
        let sure = state.link == LinkState::Live && !state.outbox.awaits_trading();
        let replay = mirror.floor.feed == FeedKind::Recorded && !mirror.floor.shared;
        let all = mirror.symbols.iter().flat_map(|symbol| &symbol.orders);
        let orders = all.filter(|order| !order.auto && mirror.seat(order.seat).is_some()).count();
        let cancel_on_disconnect =
            mirror.seats.iter().any(|seat| seat.options.cancel_on_disconnect);
        (orders > 0 && sure && !replay && mirror.drill.is_none())
            .then_some(LeftOpen { orders, cancel_on_disconnect })
    }
}

impl fmt::Display for LeftOpen {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (orders, them) = if self.orders == 1 { ("order", "it") } else { ("orders", "them") };
        write!(f, "You left {} {orders} open.", self.orders)?;
        if self.cancel_on_disconnect {
            write!(f, " The floor cancels {them} when the seat's last connection ends.")?;
        }
        Ok(())
    }
}
