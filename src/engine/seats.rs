//! The seats that the engine knows, and which of them are twins.

use super::book::{Owner, StpIdentity};
use crate::market::entry::Trader;
use crate::market::{Listing, Participant, Phase, Reject, Seat, SeatId};

#[derive(Default)]
pub struct SeatTable {
    seats: Vec<Option<(Seat, Owner)>>,
    /// Every identity ever seen, since an order keeps its own when its seat is redefined.
    pub identities: Vec<(Phase, String)>,
}

impl SeatTable {
    pub fn define(&mut self, seat: Seat) {
        let (phase, name) = seat.identity();
        let known = self.identities.iter().position(|known| known.0 == phase && known.1 == name);
        let identity = StpIdentity(known.unwrap_or(self.identities.len()) as u32);
        if known.is_none() {
            self.identities.push((phase, name.into()));
        }
        let participant = Participant::of(seat.id, seat.role);
        let owner = Owner { seat: seat.id, participant, identity, allocation: Default::default() };
        let at = seat.id.index();
        self.seats.resize(self.seats.len().max(at + 1), None);
        self.seats[at] = Some((seat, owner));
    }

    pub fn get(&self, seat: SeatId) -> Option<&Seat> {
        self.seats.get(seat.index())?.as_ref().map(|(seat, _)| seat)
    }

    pub fn all(&self) -> impl Iterator<Item = &Seat> {
        self.seats.iter().flatten().map(|(seat, _)| seat)
    }

    /// How a seat stands when it acts in a symbol.
    #[inline]
    pub fn acting(&self, id: SeatId, listing: &Listing) -> Result<(Owner, Trader), Reject> {
        let (seat, owner) =
            self.seats.get(id.index()).and_then(Option::as_ref).ok_or(Reject::NoSuchSeat)?;
        Ok((
            *owner,
            Trader {
                role: seat.role,
                phase: seat.phase,
                assigned: !listing.utp && listing.dmm == Some(id),
            },
        ))
    }
}
