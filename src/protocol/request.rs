//! Everything that a workstation or a bot can ask of a floor.

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{DayNumber, ParentId, Ref, SeatName, Speed, Topic, TradeId};
use crate::market::{OrderId, Price, Qty, Terms, Ticker, Time};

/// Each request gets exactly one `accepted` or `rejected`, in the order sent, before its effects.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Request {
    /// Echoed in the answer. A trading request that is sent again with the same ref acts once, and
    /// gets its first answer again.
    #[serde(rename = "ref", default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Ref>,
    /// Which of the link's seats acts. Without it: the seat that owns the order, the symbol's DMM
    /// for an auction, and otherwise the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seat: Option<SeatName>,
    #[serde(flatten)]
    pub kind: RequestKind,
}

impl From<RequestKind> for Request {
    fn from(kind: RequestKind) -> Request {
        Request { reference: None, seat: None, kind }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum RequestKind {
    /// Enters an order.
    Order {
        symbol: Ticker,
        #[serde(flatten)]
        terms: Terms,
        /// The customer order that it works.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        parent: Option<ParentId>,
    },
    /// Cancels an order or a cross.
    Cancel {
        id: OrderId,
    },
    /// Gives an order a new size, a new price, or both.
    Replace {
        id: OrderId,
        /// The shares that are to be open.
        qty: Option<Qty>,
        /// In place of `qty`: the shares that it is to trade in all, its fills included. If it has
        /// filled that many already, it is cancelled.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        total: Option<Qty>,
        price: Option<Price>,
    },
    /// Cancels every order and cross of the seat, or those in one symbol. Without a symbol it also
    /// switches a DMM's automatic quotes off.
    CancelAll {
        symbol: Option<Ticker>,
    },
    /// The DMM opens or reopens a symbol, at the clearing price unless it names another.
    Open {
        symbol: Ticker,
        price: Option<Price>,
    },
    /// The DMM closes a symbol, from 16:00.
    Close {
        symbol: Ticker,
        price: Option<Price>,
    },
    /// A Floor broker proposes both sides of a trade.
    Cross {
        symbol: Ticker,
        qty: Qty,
        price: Price,
    },
    /// Prints a cross during its alert.
    Print {
        id: OrderId,
    },
    /// Hands what is left of a customer order back, and cancels its child orders.
    Decline {
        parent: ParentId,
    },
    /// Settles a request whose answer was lost; give it that request's ref. The answer is the first
    /// answer again, or `never_arrived`, after which that ref can no longer act.
    Resolve,
    /// Changes the seat's options. Those left out stay as they are.
    Options {
        auto_quotes: Option<bool>,
        auto_auctions: Option<bool>,
        cancel_on_disconnect: Option<bool>,
    },

    /// Adds topics for these symbols. The present state of each is sent at once.
    Subscribe {
        symbols: Vec<Ticker>,
        #[serde(default = "Topic::usual")]
        topics: Vec<Topic>,
    },
    Unsubscribe {
        symbols: Vec<Ticker>,
        #[serde(default = "Topic::all")]
        topics: Vec<Topic>,
    },
    /// Stops or starts the `activity` lines about this link's own orders. They begin on.
    Activity {
        on: bool,
    },
    /// Asks for the `story` of an order, open or finished.
    WhyOrder {
        id: OrderId,
    },
    /// Asks for the `story` of a fill; an observer may name any print on the tape.
    WhyTrade {
        trade: TradeId,
    },
    /// Asks for the `verdict` on the seat's day so far.
    Verdict,
    /// Asks for the `auction_row` at a price that the table does not have.
    AuctionRow {
        symbol: Ticker,
        price: Price,
    },
    /// Asks for a day's orders, fills and positions of the link's seats, as an `export`.
    Export {
        #[serde(default)]
        format: ExportFormat,
        #[serde(flatten)]
        day: DayChoice,
    },
    /// Asks for a symbol's day as a scenario, in an `export`. It holds every seat's orders, so it
    /// needs a private floor or an observer.
    ExportScenario {
        symbol: Ticker,
        #[serde(flatten)]
        day: DayChoice,
    },

    /// Stops the clock. This and the six after it need `runs_floor`.
    Pause,
    /// Starts the clock.
    Play,
    Speed {
        speed: Speed,
    },
    /// Runs flat out to a time, with automatic auctions. A time already past is the next day's.
    Jump {
        to: Time,
    },
    Halt {
        symbol: Ticker,
    },
    /// Ends a halt: a UTP symbol resumes, and a listed one reopens at its clearing price.
    Resume {
        symbol: Ticker,
    },
    ShortSalePeriod {
        symbol: Ticker,
        on: bool,
    },

    /// Moves a backtest's clock. Its `accepted` comes after the updates up to that time, not before.
    Advance {
        to: Time,
        /// Stops sooner, at the first of these.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        until: Vec<EarlyStop>,
    },

    /// Sets the floor aside and begins one of its `drills`, with a new snapshot.
    Drill {
        name: String,
    },
    /// Plays the drill's next line.
    Step,
    /// Takes the drill's last line back, with a new snapshot.
    StepBack,
    /// Returns to the floor, with a new snapshot.
    LeaveDrill,
}

impl RequestKind {
    /// Whether it changes the book or a customer order, so that its ref is remembered.
    pub const fn trades(&self) -> bool {
        matches!(
            self,
            RequestKind::Order { .. }
                | RequestKind::Cancel { .. }
                | RequestKind::Replace { .. }
                | RequestKind::CancelAll { .. }
                | RequestKind::Open { .. }
                | RequestKind::Close { .. }
                | RequestKind::Cross { .. }
                | RequestKind::Print { .. }
                | RequestKind::Decline { .. }
        )
    }
}

/// What may end an `advance` before its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum EarlyStop {
    /// The seat has a fill.
    Fill,
    /// A price of the national quote or of the floor's own changes, in a symbol that is subscribed to.
    /// With no subscription, in any symbol.
    Quote,
}

/// Which stored day to export. With neither field it is the latest on which the seats traded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct DayChoice {
    /// If a date was played twice, this is the later day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub date: Option<Date>,
    /// As `floorpost export --list` shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub day: Option<DayNumber>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(Serialize, Deserialize, JsonSchema, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(ascii_case_insensitive)]
pub enum ExportFormat {
    #[default]
    Csv,
    /// JSON Lines.
    Jsonl,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::{Side, Words};

    #[test]
    fn an_order_is_one_flat_object() {
        let text = r#"{"ref":"a1","type":"order","symbol":"ACME","side":"buy","qty":500,"price":"10.05","words":["cco"]}"#;
        let terms =
            Terms::limit(Side::Buy, Qty::new(500), Price::from_cents(1005)).with(Words::CCO);
        let request = Request {
            reference: "a1".parse().ok(),
            seat: None,
            kind: RequestKind::Order { symbol: "ACME".parse().unwrap(), terms, parent: None },
        };
        assert_eq!(serde_json::from_str::<Request>(text).unwrap(), request);
        assert_eq!(serde_json::to_string(&request).unwrap(), text);
    }

    #[test]
    fn a_misspelt_field_is_an_error_not_another_order() {
        for (fields, named) in [
            (r#""type":"order","symbol":"A","side":"buy","qty":5,"prise":"1.00""#, "price"),
            (r#""type":"order","symbol":"A","side":"buy","qty":5,"price":"1","word":[]"#, "word"),
            (r#""type":"cancel_all","ref":"r","seat":"S","simbol":"A""#, "simbol"),
        ] {
            let error = serde_json::from_str::<Request>(&format!("{{{fields}}}")).unwrap_err();
            assert!(error.to_string().contains(named), "{error}");
        }
    }
}
