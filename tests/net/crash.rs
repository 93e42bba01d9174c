//! `kill -9` under load. After each restart the floor must equal an engine that was never stopped
//! and was given exactly the requests that the floor acknowledged.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    Command, Event, Listing, NewQty, OrderId, Price, Role, Seat, SeatId, SymbolId,
};
use floorpost::internals::protocol::{Request, RequestKind};
use serde_json::{Value, json};

use crate::support::{Bot, Home, PATIENCE, Server, order};

const SEATS: [(&str, Role); 4] =
    [("ann", Role::Dmm), ("bob", Role::Broker), ("bea", Role::Broker), ("cat", Role::Member)];
const SYMBOL: SymbolId = SymbolId(0);

/// The load on one symbol. Its seats take turns to send a burst, so the order of its requests is known.
struct Lane {
    symbol: &'static str,
    dice: Rng,
    sent: usize,
    unanswered: Vec<(usize, Value)>,
    engine: Engine,
    /// The engine's fills, as order, shares and price.
    fills: Vec<Value>,
    positions: [i64; SEATS.len()],
}

impl Lane {
    fn new(symbol: &'static str, seed: u64) -> Lane {
        let mut engine = Engine::default();
        for (id, (name, role)) in (0..).zip(SEATS) {
            engine.apply(&Command::Seat(Seat::new(SeatId(id), name, role).into()), &mut Vec::new());
        }
        let listing = Listing {
            dmm: Some(SeatId(0)),
            prior_close: Some(Price::from_cents(1000)),
            ..Listing::new(SYMBOL, symbol.parse().unwrap())
        };
        engine.apply(&Command::List(listing.into()), &mut Vec::new());
        let (unanswered, fills, positions) = Default::default();
        Lane { symbol, dice: Rng::with_seed(seed), sent: 0, unanswered, engine, fills, positions }
    }

    fn invent(&mut self, seat: usize) -> Value {
        let mut own = self.engine.orders(SYMBOL);
        own.retain(|order| order.seat.index() == seat);
        let dice = &mut self.dice;
        let (side, cents) = match (dice.bool(), dice.i64(-1..3)) {
            (true, behind) => ("buy", 1000 - behind),
            (false, behind) => ("sell", 1000 + behind),
        };
        let (qty, price) = (dice.u64(2..9) * 100, Price::from_cents(cents));
        let words = match dice.u8(..8) {
            0 => " show=100",
            1 if seat == 0 => " cco partial",
            1 => " hidden",
            _ => "",
        };
        let mut request = match own.get(dice.usize(..own.len().max(24))) {
            Some(open) if dice.u8(..4) == 0 => {
                json!({"type": "replace", "id": open.id, "qty": qty})
            }
            Some(open) => json!({"type": "cancel", "id": open.id}),
            None => order(&format!("{side} {qty} {} {price}{words}", self.symbol)),
        };
        self.sent += 1;
        request["ref"] = json!(format!("{}-{}", self.symbol, self.sent));
        request
    }

    /// Gives the engine the oldest unanswered request, if the floor carried it out.
    fn settle(&mut self, answer: &Value) {
        let (seat, request) = self.unanswered.remove(0);
        assert_eq!(answer["ref"], request["ref"]);
        let Some(id) = answer["id"].as_u64().map(OrderId) else { return };
        let seat = SeatId(seat as u16);
        let command = match serde_json::from_value::<Request>(request).unwrap().kind {
            RequestKind::Order { terms, .. } => Command::Order { id, seat, symbol: SYMBOL, terms },
            RequestKind::Replace { qty, total, price, .. } => {
                Command::Replace { id, seat, qty: NewQty::of(qty, total), price }
            }
            _ => Command::Cancel { id, seat },
        };
        let mut events = Vec::new();
        self.engine.apply(&command, &mut events);
        for event in events {
            assert!(!matches!(event, Event::Rejected { .. }), "{command:?} gave {event:?}");
            let Event::Trade(trade) = event else { continue };
            for (party, sign) in [(trade.buy, 1), (trade.sell, -1)] {
                self.fills.push(json!([party.id, trade.qty, trade.price]));
                self.positions[party.seat.index()] += sign * trade.qty.get() as i64;
            }
        }
    }

    /// Sends bursts until the server dies.
    fn load(&mut self, bots: &mut [Bot], answered: &AtomicUsize) {
        loop {
            let seat = self.dice.usize(..SEATS.len());
            for _ in 0..self.dice.usize(1..8) {
                let request = self.invent(seat);
                bots[seat].send(&request);
                self.unanswered.push((seat, request));
            }
            while !self.unanswered.is_empty() {
                let Some(answer) = bots[seat].answer() else { return };
                self.settle(&answer);
                answered.fetch_add(1, Relaxed);
            }
        }
    }

    /// Learns what became of the requests that the kill cut off, and how many had been carried out.
    fn resolve(&mut self, bots: &mut [Bot]) -> usize {
        let mut arrived = Vec::new();
        while let Some((seat, request)) = self.unanswered.first() {
            let answer = bots[*seat].ask(json!({"type": "resolve", "ref": request["ref"]}));
            arrived.push(answer["reason"] != "never_arrived");
            self.settle(&answer);
        }
        assert!(arrived.is_sorted_by(|earlier, later| earlier >= later), "a gap: {arrived:?}");
        arrived.iter().filter(|&&arrived| arrived).count()
    }

    fn check(&self, bots: &[Bot], observer: &mut Bot, reported: &[Value]) {
        observer
            .send(&json!({"type": "subscribe", "symbols": [self.symbol], "topics": ["orders"]}));
        let book = observer
            .hear_until(|update| update["type"] == "orders" && update["symbol"] == self.symbol);
        // An order's parts hold its place in its queue, its turn on the wheel and any Setter Priority.
        let found: Vec<_> = (book.unwrap()["orders"].as_array().unwrap().iter())
            .map(|order| json!([order["id"], order["open"], order["parts"]]))
            .collect();
        let expected: Vec<_> = (self.engine.orders(SYMBOL).into_iter())
            .map(|order| json!([order.id, order.open, order.parts]))
            .collect();
        assert_eq!(found, expected);

        let here = |item: &&Value| item["symbol"] == self.symbol;
        for (bot, shares) in bots.iter().zip(self.positions) {
            let position = bot.snapshot()["positions"].as_array().unwrap().iter().find(here);
            assert_eq!(position.map_or(json!(0), |position| position["shares"].clone()), shares);
        }
        let kept: BTreeMap<_, _> = (bots.iter())
            .flat_map(|bot| bot.snapshot()["fills"].as_array().unwrap())
            .map(|fill| ((fill["trade"].as_u64(), fill["side"].as_str()), fill))
            .collect();
        for fill in reported.iter().filter(here) {
            let terms = |fill: &Value| json!([fill["id"], fill["qty"], fill["price"]]);
            assert!(self.fills.contains(&terms(fill)), "{fill} was reported and never happened");
            // A snapshot has only the latest fills, but none may come back changed.
            let same = kept.get(&(fill["trade"].as_u64(), fill["side"].as_str()));
            assert!(same.is_none_or(|same| terms(same) == terms(fill)), "{fill} became {same:?}");
        }
    }
}

/// Loads the server, kills it after a number of answers and a moment more, and returns the fills reported.
fn load_and_kill(
    server: Server,
    lanes: &mut [Lane],
    bots: &mut [Vec<Bot>],
    enough: usize,
) -> Vec<Value> {
    let answered = &AtomicUsize::new(0);
    thread::scope(|scope| {
        for (lane, bots) in lanes.iter_mut().zip(&mut *bots) {
            scope.spawn(move || lane.load(bots, answered));
        }
        let began = std::time::Instant::now();
        while answered.load(Relaxed) < enough && began.elapsed() < PATIENCE {
            thread::sleep(Duration::from_micros(fastrand::u64(..2_000)));
        }
        drop(server);
    });
    let bots = bots.iter_mut().flatten();
    bots.flat_map(|bot| {
        while bot.hear().is_some() {}
        bot.all("fill").cloned()
    })
    .collect()
}

#[test]
fn ten_kills_lose_no_acknowledged_order_fill_place_or_wheel() {
    survive(10, 80);
}

/// It is long enough to pass several checkpoints.
#[test]
#[ignore = "takes minutes unless built with --release"]
fn a_hundred_kills_lose_no_acknowledged_order_fill_place_or_wheel() {
    survive(100, 400);
}

/// Each kill comes after at most `longest` answers.
fn survive(kills: usize, longest: usize) {
    let home = Home::new();
    let tokens = SEATS.map(|(name, role)| home.grant(name, &role.to_string()));
    let observer = home.grant("eve", "observer");
    let mut lanes = [Lane::new("XYZ", 1), Lane::new("ABC", 2)];
    let (mut dice, mut reported, mut cut_off) = (Rng::with_seed(3), Vec::new(), 0);
    for kill in 0..=kills {
        let server = home.serve_quiet("limits = { silence_seconds = 600 }");
        let mut observer = server.sit(&observer);
        let mut bots =
            [(); 2].map(|()| Vec::from_iter(tokens.iter().map(|token| server.sit(token))));
        for (lane, bots) in lanes.iter_mut().zip(&mut bots) {
            cut_off += lane.resolve(bots);
            lane.check(bots, &mut observer, &reported);
        }
        if kill < kills {
            reported = load_and_kill(server, &mut lanes, &mut bots, dice.usize(1..longest));
        }
        if kill % 10 == 5 {
            // And one in the middle of recovering.
            let _starting = home.launch("--floor floor.toml");
            thread::sleep(Duration::from_millis(dice.u64(..40)));
        }
    }
    let (sent, fills): (usize, usize) =
        (lanes.iter().map(|lane| lane.sent).sum(), lanes.iter().map(|lane| lane.fills.len()).sum());
    println!(
        "{sent} requests, {fills} fills, {cut_off} carried out but not yet answered at a kill"
    );
    assert!(
        sent > kills * longest / 4 && fills > sent / 10,
        "too light a load: {sent} requests, {fills} fills"
    );
}
