//! A floor with one symbol, no crowd and a link for each seat, driven by order lines.

use std::collections::BTreeMap;

use floorpost::internals::feed::{Feed, Stock};
use floorpost::internals::floor::{Plan, SeatPlan, SymbolPlan};
use floorpost::internals::market::{
    BySide, Command, Direction, OrderId, Price, Qty, Quote, Role, SymbolId, Terms, Ticker, Words,
};
use floorpost::internals::protocol::{
    Cause, Fill, Market, Order, Position, Request, RequestKind, SeatName, Snapshot, Story, Topic,
    Update,
};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;

use crate::by_hand::ByHand;

pub const SEATS: [(&str, Role); 7] = [
    ("DMM", Role::Dmm),
    ("FB1", Role::Broker),
    ("FB2", Role::Broker),
    ("M1", Role::Member),
    ("M2", Role::Member),
    ("EYE", Role::Observer),
    ("BOSS", Role::Admin),
];

pub fn name(seat: &str) -> SeatName {
    seat.parse().unwrap()
}

pub fn xyz() -> Ticker {
    "XYZ".parse().unwrap()
}

pub fn price(text: &str) -> Price {
    text.parse().unwrap()
}

/// A shared floor at 10:30 on Monday 21 December 2020.
pub fn plan() -> Plan {
    let stock = Stock { prior_close: Some(price("10.00")), ..Stock::new(xyz()) };
    Plan {
        symbols: vec![SymbolPlan::new(stock, Some(name("DMM")))],
        seats: SEATS.map(|(seat, role)| SeatPlan::new(name(seat), role)).into(),
        ..Plan::new(jiff::civil::date(2020, 12, 21))
    }
}

/// `buy 500 10.02 cco partial`.
pub fn terms(line: &str) -> Terms {
    let words: Vec<&str> = line.split(' ').collect();
    let side: Direction = words[0].parse().unwrap();
    let plain =
        Terms { price: words[2].parse().ok(), ..Terms::market(side, words[1].parse().unwrap()) };
    words[3..].iter().fold(plain, |terms, word| match word.split_once('=') {
        Some(("show", show)) => Terms { show: show.parse().ok(), ..terms },
        Some((_, mts)) => Terms { mts: mts.parse().ok(), ..terms },
        None => terms.with(Words::named(word).unwrap()),
    })
}

pub fn order(line: &str) -> RequestKind {
    RequestKind::Order { symbol: xyz(), terms: terms(line), parent: None }
}

pub fn answer(update: &Update) -> Option<Result<Option<OrderId>, Cause>> {
    match update {
        Update::Accepted { id, .. } => Some(Ok(*id)),
        Update::Rejected(rejection) => Some(Err(rejection.reason)),
        _ => None,
    }
}

pub struct Bench {
    pub room: LinkedFloor,
    pub links: BTreeMap<&'static str, LinkId>,
    heard: BTreeMap<&'static str, Vec<Update>>,
}

impl Bench {
    /// With the away market at 9.95 by 10.10.
    pub fn new() -> Bench {
        Bench::on(plan(), None)
    }

    pub fn on(plan: Plan, feed: Option<Box<dyn Feed>>) -> Bench {
        let room = LinkedFloor::new(plan, feed).unwrap();
        let mut bench = Bench { room, links: BTreeMap::new(), heard: BTreeMap::new() };
        SEATS.iter().for_each(|(seat, _)| bench.join(seat));
        bench.away("9.95", "10.10");
        bench
    }

    pub fn join(&mut self, seat: &'static str) {
        self.links.insert(seat, self.room.join(&name(seat).into()).unwrap());
        self.ask(seat, RequestKind::Subscribe { symbols: vec![xyz()], topics: Topic::all() })
            .unwrap();
    }

    pub fn leave(&mut self, seat: &str) {
        self.room.leave(self.links.remove(seat).unwrap());
    }

    pub fn away(&mut self, bid: &str, offer: &str) {
        let side = |text: &str| Some(Quote { price: price(text), qty: Qty::new(1_000) });
        let (venue, quote) =
            ("AWAY".parse().unwrap(), BySide { bid: side(bid), offer: side(offer) });
        self.room.inject(Command::Away { symbol: SymbolId(0), venue, quote, manual: false });
    }

    pub fn until(&mut self, time: &str) {
        self.room.run_until(time.parse().unwrap());
    }

    /// All that the seat has been told.
    pub fn heard(&mut self, seat: &str) -> &[Update] {
        for (seat, &link) in &self.links {
            self.heard.entry(seat).or_default().extend(self.room.updates(link));
        }
        &self.heard[seat]
    }

    pub fn ask(
        &mut self,
        seat: &str,
        request: impl Into<Request>,
    ) -> Result<Option<OrderId>, Cause> {
        let before = self.heard(seat).len();
        self.room.request(self.links[seat], request.into());
        let after = &self.heard(seat)[before..];
        assert_eq!(after.iter().filter_map(answer).count(), 1, "one answer for each request");
        answer(&after[0]).expect("the answer comes before the effects")
    }

    pub fn enter(&mut self, seat: &str, line: &str) -> OrderId {
        self.ask(seat, order(line)).unwrap().unwrap()
    }

    pub fn all<T>(&mut self, seat: &str, pick: impl Fn(&Update) -> Option<T>) -> Vec<T> {
        self.heard(seat).iter().filter_map(pick).collect()
    }

    pub fn last<T>(&mut self, seat: &str, pick: impl Fn(&Update) -> Option<T>) -> T {
        self.all(seat, pick).pop().expect("the seat was told no such thing")
    }

    pub fn fills(&mut self, seat: &str) -> Vec<Fill> {
        self.all(seat, pick!(Fill))
    }

    pub fn position(&mut self, seat: &str) -> Position {
        self.last(seat, pick!(Position))
    }

    pub fn market(&mut self) -> Market {
        *self.last("EYE", pick!(Market))
    }

    pub fn orders(&mut self, seat: &str) -> Vec<Order> {
        self.last(seat, |update| {
            if let Update::Orders { orders, .. } = update { Some(orders.clone()) } else { None }
        })
    }

    /// What a second link to the seat would begin with.
    pub fn snapshot(&mut self, seat: &str) -> Snapshot {
        let link = self.room.join(&name(seat).into()).unwrap();
        let snapshot = self.room.updates(link).iter().find_map(pick!(Snapshot)).unwrap();
        self.room.leave(link);
        *snapshot
    }

    pub fn log(&mut self, seat: &str) -> String {
        let lines: Vec<String> =
            self.all(seat, pick!(Activity)).into_iter().map(|line| line.text).collect();
        lines.join("\n")
    }

    pub fn why(&mut self, seat: &str, ask: RequestKind) -> String {
        self.ask(seat, ask).unwrap();
        let Story { title, sections } = self.last(seat, pick!(Story));
        let mut text = title + "\n";
        for section in sections {
            text += &format!("\n{}\n", section.heading);
            for line in section.lines {
                let rule = line.rule.map(|rule| format!(" [{rule}]")).unwrap_or_default();
                text += &format!("{} {}{rule}\n", if line.own { ">" } else { " " }, line.text);
            }
        }
        text
    }
}

/// Takes the payload out of one kind of update.
macro_rules! pick {
    ($kind:ident) => {
        |update: &floorpost::internals::protocol::Update| match update {
            floorpost::internals::protocol::Update::$kind(payload) => Some(Clone::clone(payload)),
            _ => None,
        }
    };
}
pub(crate) use pick;
