//! The fixed market that the tests trade in, and the moments of its day that they start from.

use floorpost::internals::desk::settings::Settings;
use floorpost::internals::feed::{Exchange, Feed, NewCustomerOrder, Stock};
use floorpost::internals::floor::{Plan, SeatPlan, SymbolPlan};
use floorpost::internals::input;
use floorpost::internals::market::{
    BySide, Command, Price, Qty, Quote, Role, Side, SymbolId, Time,
};
use floorpost::internals::protocol::SeatName;
use floorpost::internals::runtime::linked::LinkedFloor;
use jiff::civil::{Date, date};

use crate::by_hand::ByHand;
use crate::rig::Rig;

/// Each with its prior close, its last sale and its away quote. DUNE is listed elsewhere.
const SYMBOLS: [[&str; 5]; 6] = [
    ["ACME", "42.00", "42.17", "42.16", "42.20"],
    ["BOLT", "9.97", "8.91", "8.90", "8.93"],
    ["CRUX", "111.70", "117.40", "117.35", "117.48"],
    ["DUNE", "25.10", "25.02", "25.01", "25.03"],
    ["PENY", "0.1200", "0.1234", "0.1233", "0.1240"],
    ["VAST", "699000.00", "700000.00", "699950.00", "700100.00"],
];

const BOOK: [&str; 16] = [
    "M1 buy 600 ACME 42.16",
    "FB2 buy 300 ACME 42.16",
    "M1 buy 2100 ACME 42.15",
    "M1 buy 700 ACME 42.13",
    "M1 buy 1500 ACME 42.11",
    "M1 sell 600 ACME 42.20",
    "FB2 sell 1400 ACME 42.21",
    "M1 sell 900 ACME 42.23",
    "M1 buy 1200 BOLT 8.90",
    "M1 buy 3000 BOLT 8.88",
    "M1 sell 800 BOLT 8.93",
    "M1 sell 2500 BOLT 8.95",
    "M1 buy 200 CRUX 117.35",
    "M1 sell 100 CRUX 117.48",
    "M1 buy 100 VAST 699950.00",
    "M1 sell 100 VAST 700100.00",
];

/// Sends the broker two customer orders, and does nothing else.
struct Customers(Option<Time>);

impl Feed for Customers {
    fn start(&self) -> (Option<Date>, Time) {
        (None, Time::hms(10, 30, 0))
    }

    fn day_after(&self, date: Date) -> Option<Date> {
        date.tomorrow().ok()
    }

    fn begin(&mut self, _: Date, _: Time, _: &mut dyn Exchange) -> Result<(), input::Error> {
        Ok(())
    }

    fn next_time(&self) -> Option<Time> {
        self.0
    }

    fn play(&mut self, exchange: &mut dyn Exchange) -> Result<(), input::Error> {
        self.0 = None;
        for (customer, symbol, side, qty, limit) in [
            ("Alder Pension", 0, Side::Buy, 5_000, "42.22"),
            ("Birch Capital", 2, Side::Sell, 1_200, "117.20"),
        ] {
            let (symbol, qty, limit) = (SymbolId(symbol), Qty::new(qty), price(limit));
            exchange.customer_order(NewCustomerOrder { customer, symbol, side, qty, limit });
        }
        Ok(())
    }

    fn holds_auction(&self, _: SymbolId) -> bool {
        false
    }
}

fn price(text: &str) -> Price {
    text.parse().unwrap()
}

pub fn plan() -> Plan {
    let mut plan = Plan::practice(date(2020, 12, 21));
    plan.seats[0].options.auto_quotes = false;
    let others = [
        ("M1", Role::Member),
        ("M2", Role::Member),
        ("FB2", Role::Broker),
        ("EYE", Role::Observer),
    ];
    plan.seats.extend(others.map(|(name, role)| SeatPlan::new(SeatName::lossy(name), role)));
    plan.symbols.extend(SYMBOLS.map(|[ticker, close, ..]| {
        let stock = Stock::new(ticker.parse().unwrap());
        SymbolPlan::new(
            Stock { prior_close: Some(price(close)), utp: ticker == "DUNE", ..stock },
            None,
        )
    }));
    plan
}

impl Rig {
    fn command(&mut self, ticker: &str, command: impl FnOnce(SymbolId) -> Command) -> &mut Rig {
        let at = SYMBOLS.iter().position(|symbol| symbol[0] == ticker).unwrap();
        self.room.inject(command(SymbolId(at as u16)));
        self.pump()
    }

    pub fn away(&mut self, ticker: &str, bid: &str, offer: &str) -> &mut Rig {
        let side = |text| Some(Quote { price: price(text), qty: Qty::new(1000) });
        let (venue, quote) =
            ("ARCA".parse().unwrap(), BySide { bid: side(bid), offer: side(offer) });
        self.command(ticker, |symbol| Command::Away { symbol, venue, quote, manual: false })
    }

    pub fn last(&mut self, ticker: &str, last: &str) -> &mut Rig {
        self.command(ticker, |symbol| Command::LastSale { symbol, price: price(last) })
    }

    pub fn halt(&mut self, ticker: &str) -> &mut Rig {
        self.command(ticker, |symbol| Command::Halt { symbol })
    }
}

/// Mid-morning, with full books, BOLT in a Short Sale Period, and nothing of the user's yet.
pub fn quiet_as(plan: Plan, seats: &[&str], settings: Settings) -> Rig {
    let feed = Box::new(Customers(Some(Time::hms(10, 30, 1))));
    let mut rig = Rig::new(LinkedFloor::new(plan, Some(feed)).unwrap(), seats, settings);
    for [ticker, _, last, bid, offer] in SYMBOLS {
        rig.last(ticker, last).away(ticker, bid, offer);
    }
    rig.at("10:30:01").orders(&BOOK).rest();
    rig
}

pub fn quiet() -> Rig {
    quiet_as(plan(), &["DMM1", "FB1"], Settings::default())
}

/// Twelve minutes on, when both seats have orders and fills and CRUX is halted.
pub fn busy_as(seats: &[&str], settings: Settings) -> Rig {
    let mut rig = quiet_as(plan(), seats, settings);
    rig.orders(&["DMM1 buy 300 ACME 42.16", "DMM1 sell 200 ACME 42.20"]);
    let walk = ["42.18", "42.21", "42.25", "42.22", "42.16", "42.12", "42.10", "42.14", "42.19"];
    for (minute, last) in (31..).zip(walk) {
        rig.at(&format!("10:{minute}:10")).last("ACME", last);
    }
    rig.at("10:40:00").orders(&[
        "DMM1 buy 2400 ACME 42.17 cco partial stpn",
        "DMM1 buy 500 ACME 42.15 cco",
        "DMM1 short 800 ACME 42.19 cco",
        "DMM1 short 500 BOLT 8.90 cco",
        "FB1 sell 1000 ACME 42.17 d stpo",
        "FB1 buy 2000 BOLT 8.95 nr show=500",
    ]);
    rig.at("10:41:58").orders(&["FB1 short 1500 ACME 42.18 d", "M2 buy 200 ACME 42.18 ioc"]);
    rig.halt("CRUX")
        .at("10:42:05")
        .orders(&["M2 buy 2500 ACME 42.19 ioc", "M2 sell 400 ACME 42.17 ioc"]);
    rig.orders(&["FB1 buy 1500 ACME 42.19 d", "FB1 sell 700 ACME 42.21"]).at("10:42:07").rest();
    rig.sent.clear();
    rig
}

pub fn busy() -> Rig {
    busy_as(&["DMM1", "FB1"], Settings::default())
}

/// Just after 9:30, with every listed symbol waiting for the DMM to open it.
pub fn opening() -> Rig {
    let plan = Plan { start: Time::hms(9, 20, 0), ..plan() };
    let mut rig =
        Rig::new(LinkedFloor::new(plan, None).unwrap(), &["DMM1", "FB1"], Settings::default());
    rig.orders(&[
        "M1 buy 6000 ACME mkt onopen",
        "M1 buy 1500 ACME 42.06",
        "M2 sell 2000 ACME 41.98",
        "M2 sell 2500 ACME 42.03",
        "FB2 sell 4000 ACME 42.06",
        "FB2 sell 3000 ACME 42.10",
    ]);
    rig.at("09:30:42").rest();
    rig
}

/// At 15:55, with a closing imbalance in ACME.
pub fn closing() -> Rig {
    let mut rig = busy();
    rig.at("15:45:00").orders(&["M1 buy 9000 ACME mkt onclose", "M2 sell 3000 ACME 42.15 onclose"]);
    rig.orders(&["FB1 sell 2000 ACME 42.18 d onclose"]).at("15:55:00").rest();
    rig
}
