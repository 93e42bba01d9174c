//! What a floor starts from: its rules, clock, symbols and seats.

use jiff::civil::Date;

use super::Lesson;
use crate::feed::Stock;
use crate::market::calendar::trading_day_from;
use crate::market::{Editions, Phase, Role, Time};
use crate::protocol::{FeeSchedule, Limits, Options, SeatName, Speed};

#[derive(Clone, Debug)]
pub struct Plan {
    pub editions: Editions,
    pub fees: FeeSchedule,
    /// Where a new floor's clock starts. A recorded feed brings its own date and time.
    pub date: Date,
    /// Whether the date was asked for. If not, a new floor begins after the journal's last day.
    pub date_is_given: bool,
    pub start: Time,
    pub speed: Speed,
    pub paused: bool,
    /// A floor that is not shared belongs to one person, who runs it and is never dropped from it.
    pub shared: bool,
    /// The feed lists its own symbols besides these.
    pub symbols: Vec<SymbolPlan>,
    pub seats: Vec<SeatPlan>,
    /// How many orders and replaces in a row a seat may send in a day without a fill.
    pub unfilled_orders: u32,
    /// Whether the built-in drills are on offer, which they can be only on a private floor.
    pub drills: bool,
    /// A scenario that a private floor opens with, as a drill.
    pub lesson: Option<Lesson>,
    /// It takes no more than about a tenth of a core, so that many can share a machine.
    pub throttled: bool,
}

impl Plan {
    /// A shared floor with nothing on it, in mid-morning on the first weekday from `date`.
    pub fn new(date: Date) -> Plan {
        Plan {
            editions: Editions::default(),
            fees: FeeSchedule::ILLUSTRATIVE,
            date: trading_day_from(date),
            date_is_given: false,
            start: Time::hms(10, 30, 0),
            speed: Speed::REAL,
            paused: false,
            shared: true,
            symbols: Vec::new(),
            seats: Vec::new(),
            unfilled_orders: u32::MAX,
            drills: false,
            lesson: None,
            throttled: false,
        }
    }

    /// A private floor with a DMM, who is given every listed symbol, and a Floor broker.
    pub fn practice(date: Date) -> Plan {
        let mut dmm = SeatPlan::new(SeatName::lossy("DMM1"), Role::Dmm);
        dmm.options.auto_quotes = true;
        let seats = vec![dmm, SeatPlan::new(SeatName::lossy("FB1"), Role::Broker)];
        Plan { shared: false, seats, drills: true, ..Plan::new(date) }
    }

    /// Joins as all of the plan's seats.
    pub fn all_seats(&self) -> Join {
        Join {
            seats: self.seats.iter().map(|seat| seat.name).collect(),
            cancel_on_disconnect: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SymbolPlan {
    pub stock: Stock,
    /// Without one, a listed symbol goes to a private floor's DMM, or else to the house.
    pub dmm: Option<SeatName>,
}

impl SymbolPlan {
    pub const fn new(stock: Stock, dmm: Option<SeatName>) -> SymbolPlan {
        SymbolPlan { stock, dmm }
    }
}

/// A seat that a person or a bot may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SeatPlan {
    pub name: SeatName,
    pub role: Role,
    pub mpid: String,
    pub client: String,
    pub phase: Phase,
    pub limits: Limits,
    /// What a new seat starts with; from then on they are the seat's own to change.
    pub options: Options,
}

impl SeatPlan {
    /// A phase II seat with no limits, whose MPID and Client ID are its name.
    pub fn new(name: SeatName, role: Role) -> SeatPlan {
        SeatPlan {
            name,
            role,
            mpid: name.to_string(),
            client: name.to_string(),
            phase: Phase::Two,
            limits: Limits::default(),
            options: Options::default(),
        }
    }
}

/// The seats that a new link is to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Join {
    pub seats: Vec<SeatName>,
    /// Cancel their orders when their last link ends, whatever their own option says.
    pub cancel_on_disconnect: bool,
}

impl From<SeatName> for Join {
    fn from(seat: SeatName) -> Join {
        Join { seats: vec![seat], cancel_on_disconnect: false }
    }
}
