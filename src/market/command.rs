//! Everything that can be asked of the engine.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    AutoAuction, Bands, BySide, ClosingBell, Listing, OrderId, Price, Qty, Quote, RecordedFact,
    Seat, SeatId, Session, SymbolId, Terms, Time, Venue,
};

/// What becomes of an ALO Order that would lock displayed interest (Rule 7.31(e)(2)(B)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(Serialize, Deserialize, JsonSchema, strum::Display, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum AloEdition {
    #[default]
    Reprice,
    Cancel,
}

/// How Setter Priority is earned and what it gives (Rule 7.36(h)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(Serialize, Deserialize, JsonSchema, strum::Display, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum SetterEdition {
    #[default]
    Full,
    Fifteen,
}

/// How the orders in one step at one price share a fill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(Serialize, Deserialize, JsonSchema, strum::Display, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum AllocationRule {
    /// On the wheel, as Rule 7.37(b) has it.
    #[default]
    Parity,
    /// Oldest first, with no Setter Priority. It is not NYSE's rule, and is here to compare with.
    Time,
}

/// The editions of the rules in force.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Editions {
    pub alo: AloEdition,
    pub setter: SetterEdition,
    #[serde(default)]
    pub allocation: AllocationRule,
}

impl std::fmt::Display for Editions {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "alo={} setter={}", self.alo, self.setter)?;
        match self.allocation {
            AllocationRule::Parity => Ok(()),
            other => write!(f, " allocation={other}"),
        }
    }
}

/// The size that a replace gives an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NewQty {
    /// The shares that are to be open.
    Open(Qty),
    /// The shares that it is to trade in all, its fills included. A fill that comes while the
    /// replace is on its way then cannot enlarge the order.
    Total(Qty),
}

impl NewQty {
    /// From a request's two fields, of which only one may be given.
    pub fn of(open: Option<Qty>, total: Option<Qty>) -> Option<NewQty> {
        total.map(NewQty::Total).or(open.map(NewQty::Open))
    }
}

/// As an order line writes it: `qty=200`.
impl std::fmt::Display for NewQty {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            NewQty::Open(qty) => write!(f, "qty={qty}"),
            NewQty::Total(qty) => write!(f, "total={qty}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Rules(Editions),
    /// Adds a seat, or redefines the one with that id for its future orders.
    Seat(Box<Seat>),
    /// Adds a symbol. It starts open in the core session and unopened otherwise.
    List(Box<Listing>),
    /// Hands a listed symbol to another DMM, and cancels the last one's CCOs.
    Assign {
        symbol: SymbolId,
        dmm: SeatId,
    },

    /// Changes session whatever the clock says. Leaving `Closed` begins the next trading day.
    Session(Session),
    /// Sets when today's core session ends. The next day's ends at the usual time again.
    Bell(ClosingBell),
    /// Moves the clock forward and fires what falls due. Until the first one there are no cut-offs
    /// or timers. An earlier time is ignored.
    Time(Time),
    /// Ends the day and sets the clock to the midnight that begins the next.
    NextDay,

    /// Replaces a venue's quote. A manual quote is not protected.
    Away {
        symbol: SymbolId,
        venue: Venue,
        quote: BySide<Option<Quote>>,
        manual: bool,
    },
    /// A consolidated print from another market.
    LastSale {
        symbol: SymbolId,
        price: Price,
    },
    Bands {
        symbol: SymbolId,
        bands: Bands,
    },
    ShortSalePeriod {
        symbol: SymbolId,
        on: bool,
    },
    Halt {
        symbol: SymbolId,
    },
    /// The listing market's notice that a UTP symbol may trade again.
    Resume {
        symbol: SymbolId,
    },
    /// Only a replay sends this.
    Recorded {
        symbol: SymbolId,
        fact: RecordedFact,
    },

    Order {
        id: OrderId,
        seat: SeatId,
        symbol: SymbolId,
        terms: Terms,
    },
    /// Cancels an order or a cross.
    Cancel {
        id: OrderId,
        seat: SeatId,
    },
    /// The exchange cancels an order of a seat that it has revoked, even one past its cut-off.
    Revoke {
        id: OrderId,
    },
    Replace {
        id: OrderId,
        seat: SeatId,
        qty: Option<NewQty>,
        price: Option<Price>,
    },

    /// The DMM opens or reopens a symbol, at the clearing price unless it names another.
    Open {
        seat: SeatId,
        symbol: SymbolId,
        price: Option<Price>,
    },
    Close {
        seat: SeatId,
        symbol: SymbolId,
        price: Option<Price>,
    },
    /// Opens or closes a symbol for its DMM, inside the auction collar and the DMM's limit.
    AutoAuction {
        symbol: SymbolId,
        terms: AutoAuction,
    },
    /// A Floor broker proposes both sides of a trade (Rule 76.10).
    Cross {
        id: OrderId,
        seat: SeatId,
        symbol: SymbolId,
        qty: Qty,
        price: Price,
    },
    Print {
        id: OrderId,
        seat: SeatId,
    },
}

impl Command {
    /// The symbol that it names, if any. One that names an order leaves that to the order.
    pub const fn symbol(&self) -> Option<SymbolId> {
        use Command::*;
        match *self {
            List(ref listing) => Some(listing.id),
            Assign { symbol, .. }
            | Away { symbol, .. }
            | LastSale { symbol, .. }
            | Bands { symbol, .. }
            | ShortSalePeriod { symbol, .. }
            | Halt { symbol }
            | Resume { symbol }
            | Recorded { symbol, .. }
            | Order { symbol, .. }
            | Open { symbol, .. }
            | Close { symbol, .. }
            | AutoAuction { symbol, .. }
            | Cross { symbol, .. } => Some(symbol),
            Rules(_) | Seat(_) | Session(_) | Bell(_) | Time(_) | NextDay => None,
            Cancel { .. } | Revoke { .. } | Replace { .. } | Print { .. } => None,
        }
    }

    /// The order or cross that it names, if any.
    pub const fn order_id(&self) -> Option<OrderId> {
        match *self {
            Command::Order { id, .. }
            | Command::Cancel { id, .. }
            | Command::Revoke { id }
            | Command::Replace { id, .. }
            | Command::Cross { id, .. }
            | Command::Print { id, .. } => Some(id),
            _ => None,
        }
    }
}
