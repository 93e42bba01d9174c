//! The floor's clock, as a workstation shows it.

use std::fmt;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::market::{ClosingBell, Session, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Clock {
    #[schemars(with = "String")]
    pub date: Date,
    /// To the second. Null in a drill that has no clock.
    pub time: Option<Time>,
    pub session: Session,
    /// When today's core session ends: "16:00:00", or "13:00:00" on a short day.
    #[serde(default)]
    pub bell: ClosingBell,
    pub paused: bool,
    pub speed: Speed,
    /// Where a jump is heading. Until it arrives the floor runs flat out.
    pub jumping_to: Option<Time>,
    /// The last recorded day is over, and the clock will not move again.
    pub finished: bool,
}

/// How fast the floor's time passes against real time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Speed {
    Times(u16),
    /// As fast as the machine goes.
    Max,
}

impl Speed {
    pub const REAL: Speed = Speed::Times(1);
    const STEPS: [u16; 8] = [1, 2, 5, 10, 30, 60, 300, 1000];

    pub fn faster(self) -> Speed {
        Self::STEPS.into_iter().map(Speed::Times).find(|&step| step > self).unwrap_or(Speed::Max)
    }

    pub fn slower(self) -> Speed {
        Self::STEPS.into_iter().map(Speed::Times).rfind(|&step| step < self).unwrap_or(Speed::REAL)
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Speed::Times(times) => f.pad(&format!("{times}x")),
            Speed::Max => f.pad("max"),
        }
    }
}
