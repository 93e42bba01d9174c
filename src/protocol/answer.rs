//! Why a request had no effect: a rule rejected it, or the floor refused it.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Ref;
use crate::market::{Field, Reason, Reject, Rule};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Rejection {
    #[serde(rename = "ref")]
    pub reference: Option<Ref>,
    pub reason: Cause,
    /// Null when the floor refused it for a reason of its own.
    pub rule: Option<Cow<'static, str>>,
    /// The reason as a clause for people.
    pub text: String,
    /// This ref was answered before.
    pub repeat: bool,
}

impl Rejection {
    pub fn new(reference: Option<Ref>, reason: impl Into<Cause>) -> Rejection {
        let reason = reason.into();
        let rule = reason.rule().map(|rule| rule.as_str().into());
        Rejection { reference, reason, rule, text: reason.to_string(), repeat: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[derive(derive_more::Display, derive_more::From)]
#[serde(untagged)]
pub enum Cause {
    Rule(Reject),
    Floor(Refusal),
}

/// The floor's own reasons are tried first, since any word that is left reads as a rule's.
impl<'de> Deserialize<'de> for Cause {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Cause, D::Error> {
        let word = serde_json::Value::deserialize(from)?;
        let refusal = Refusal::deserialize(&word).map(Cause::Floor);
        refusal
            .or_else(|_| Reject::deserialize(&word).map(Cause::Rule))
            .map_err(serde::de::Error::custom)
    }
}

impl Cause {
    pub fn rule(self) -> Option<Rule> {
        match self {
            Cause::Rule(reject) => Some(reject.rule()),
            Cause::Floor(Refusal::BeforeClose) => Some(Rule::AUCTIONS),
            Cause::Floor(_) => None,
        }
    }

    /// The field of a ticket that is at fault.
    pub const fn field(self) -> Field {
        use Refusal::*;
        match self {
            Cause::Rule(reject) => reject.field(),
            Cause::Floor(OrderSizeLimit | OrderValueLimit | PositionLimit | ParentSize) => {
                Field::Qty
            }
            Cause::Floor(ParentLimit | NoValue) => Field::Price,
            Cause::Floor(ParentTerms) => Field::Side,
            Cause::Floor(_) => Field::Type,
        }
    }
}

macro_rules! refusals {
    ($($variant:ident $sentence:literal,)+) => {
        /// A reason of the floor's own, which no exchange rule states.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[derive(strum::Display)]
        #[serde(rename_all = "snake_case")]
        pub enum Refusal {
            $(#[doc = $sentence] #[strum(to_string = $sentence)] $variant,)+
        }
    };
}

refusals! {
    Malformed "the message is not a request of this protocol",
    TooFast "this link is sending more messages a second than it may",
    NotYourSeat "a link acts only as its own seats",
    NotAdmin "only an admin runs the clock, halts and Short Sale Periods",
    RefUsed "that ref was already used for a different request",
    NoRef "resolve needs the ref of the request to settle",
    NeverArrived "it never reached the floor, and now will not",
    OrderSizeLimit "the size is over this seat's limit for one order",
    OrderValueLimit "the value is over this seat's limit for one order",
    PositionLimit "with its open orders, it could take this seat past its position limit",
    OpenOrderLimit "this seat has as many open orders as it may",
    UnfilledOrderLimit "this seat has sent as many orders without a fill as it may today",
    NoValue "there is no price to hold a Market Order to this seat's value limit",
    NoSuchParent "this seat has no open customer order with that number",
    ParentTerms "a child order has its customer order's symbol and side",
    ParentSize "that is more than the customer order has left to work",
    ParentLimit "a child order needs a limit no worse than the customer's",
    BeforeClose "the closing auction is not run before the closing bell",
    NotTrading "the symbol is not trading",
    NoHalt "the symbol is not halted",
    NoAuction "the symbol has no auction to come",
    NoStory "the floor holds no story of that for this seat",
    BadSpeed "the speed must be 1 or more",
    DaysOver "there is no later day to go to",
    NoBacktest "only a backtest's clock is moved by advance",
    TimePast "that time has passed, and a backtest is one day",
    NoSuchDrill "there is no such drill on this floor",
    NoDrill "no drill is running",
    InDrill "a drill plays its own orders; leave it to trade",
    DrillOver "the drill has no more lines that way",
    NoExport "this floor keeps no record to export",
    ExportPrivate "a scenario holds every seat's orders, so only an observer may export one",
    ExportBusy "this link has too many exports waiting",
    NoSuchDay "the journal has no such day",
    EntryStopped "order entry is stopped, because the journal cannot be written",
}
