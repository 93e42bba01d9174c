//! Who enters orders, and how they are grouped on the allocation wheel.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SeatId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[derive(
    Serialize,
    Deserialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::VariantArray
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Role {
    Dmm,
    Broker,
    Member,
    /// Sees everything and cannot trade.
    Observer,
    /// Runs the clock and halts, and cannot trade.
    Admin,
}

impl Role {
    pub const fn trades(self) -> bool {
        matches!(self, Role::Dmm | Role::Broker | Role::Member)
    }
}

/// The Pillar protocol phase that a seat connects with. It decides what makes two orders twins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    One,
    #[default]
    Two,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seat {
    pub id: SeatId,
    pub name: String,
    pub role: Role,
    pub mpid: String,
    pub client: String,
    pub phase: Phase,
}

impl Seat {
    /// A phase II seat whose MPID and Client ID are its name.
    pub fn new(id: SeatId, name: &str, role: Role) -> Seat {
        Seat {
            id,
            name: name.into(),
            role,
            mpid: name.into(),
            client: name.into(),
            phase: Phase::Two,
        }
    }

    /// What self-trade prevention compares (Rule 7.31(i)(2)(F)).
    pub fn identity(&self) -> (Phase, &str) {
        match self.phase {
            Phase::One => (self.phase, &self.client),
            Phase::Two => (self.phase, &self.mpid),
        }
    }
}

/// A place on an allocation wheel (Rule 7.36(a)(5)).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Participant {
    /// All off-floor members together.
    Book,
    Dmm,
    Broker(SeatId),
}

impl Participant {
    pub const fn of(seat: SeatId, role: Role) -> Participant {
        match role {
            Role::Dmm => Participant::Dmm,
            Role::Broker => Participant::Broker(seat),
            _ => Participant::Book,
        }
    }
}
