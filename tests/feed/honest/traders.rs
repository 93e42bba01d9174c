//! A DMM, a broker and a member who send random orders of every type into a replay.

use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::feed::Replay;
use floorpost::internals::floor::entry::Entry;
use floorpost::internals::floor::{Plan, SeatPlan};
use floorpost::internals::market::*;
use floorpost::internals::protocol::{RequestKind, SeatName, Topic, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use strum::VariantArray;

use super::record::Record;
use crate::by_hand::ByHand;
use crate::support::SYMBOL;

/// The seats with lower ids than this are the traders'.
pub const TRADERS: usize = 3;

/// When they trade, and how often.
#[derive(Clone, Copy)]
pub struct Pace {
    pub from: Time,
    pub to: Time,
    pub mean_millis: u64,
}

impl Pace {
    pub const WHOLE_DAY: Pace =
        Pace { from: Time::hms(9, 29, 59), to: Time::hms(16, 3, 0), mean_millis: 2_000 };
}

pub struct Played {
    pub seed: u64,
    pub pace: Pace,
    /// Those that accept an order, trade or cancel.
    pub entries: Vec<Entry>,
    /// What the traders' link had been sent by each time.
    pub sent: Vec<(Time, Vec<Update>)>,
}

pub fn play(record: &Record, seed: u64, pace: Pace, until: Time) -> Played {
    let recording = record.load();
    let (date, symbol) = (recording.days()[0].date, recording.days()[0].ticker);
    let mut plan = Plan::practice(date);
    plan.seats.push(SeatPlan::new(SeatName::lossy("M1"), Role::Member));
    (plan.seats[0].options.auto_quotes, plan.seats[0].options.auto_auctions) = (false, true);
    let join = plan.all_seats();
    let mut room = LinkedFloor::recorded(plan, Some(Box::new(Replay::new(recording)))).unwrap();
    let link = room.join(&join).unwrap();
    room.request(
        link,
        RequestKind::Subscribe { symbols: vec![symbol], topics: Topic::all() }.into(),
    );
    room.run_until(pace.from);
    let (auto_quotes, auto_auctions, cancel_on_disconnect) = (Some(seed % 5 < 2), None, None);
    room.request(
        link,
        RequestKind::Options { auto_quotes, auto_auctions, cancel_on_disconnect }.into(),
    );

    let mut played = Played { seed, pace, entries: Vec::new(), sent: Vec::new() };
    let (mut rng, mut open, mut now) = (Rng::with_seed(seed), Vec::new(), pace.from);
    while now <= until.min(pace.to) {
        room.run_until(now);
        let engine = &room.floor().state.engine;
        engine.check_invariants().unwrap();
        open.retain(|&(id, _)| engine.open_qty(id).is_some());
        let (id, market) = (room.next_order_id(), engine.conditions(SYMBOL).unwrap());
        let (seat, request) = if rng.usize(..40) < open.len() {
            let (id, seat) = open[rng.usize(..open.len())];
            let price = market.last.filter(|_| rng.u8(..4) == 0).map(Price::floor_tick);
            match price {
                Some(_) => (seat, RequestKind::Replace { id, qty: None, total: None, price }),
                None => (seat, RequestKind::Cancel { id }),
            }
        } else {
            let (seat, terms) = random_order(&mut rng, &market);
            open.push((id, seat));
            (seat, RequestKind::Order { symbol, terms, parent: None })
        };
        // Many are refused, as a type is at the wrong time of day.
        let _ = room.edit(|floor| floor.trading(seat).request(None, None, request));
        let matters = |event: &Event| {
            event.is_fill() || matches!(event, Event::Accepted { .. } | Event::Cancelled { .. })
        };
        played.entries.extend(room.entries().filter(|entry| entry.events.iter().any(matters)));
        played.sent.push((now, room.updates(link)));
        // Off the rows' own times, which are whole microseconds.
        now = now + Duration::from_nanos(rng.u64(..2 * pace.mean_millis) * 1_000_000);
        now = Time::from_nanos(now.nanos() | 1);
    }
    played
}

fn random_order(rng: &mut Rng, market: &Conditions) -> (SeatId, Terms) {
    let kinds = [OrderType::VARIANTS, &[OrderType::Cco, OrderType::D, OrderType::Limit].repeat(2)];
    let kind = *rng.choice(&kinds.concat()).unwrap();
    let seat = match kind {
        OrderType::Cco => 0,
        OrderType::D | OrderType::DMid | OrderType::ClosingD | OrderType::LastPeg => 1,
        _ => rng.u16(..TRADERS as u16),
    };
    let side = Side::BOTH[rng.usize(..2)];
    let near = market.nbbo[side].or(market.last).unwrap_or(Price::from_cents(20_00)).floor_tick();
    let price = Price::from_micros(near.micros() + side.sign() * 10_000 * rng.i64(-6..8));
    let qty = Qty::LOT * *rng.choice(&[1, 1, 2, 3, 5, 20]).unwrap();
    let mut terms = Terms::limit(side, qty, price).with(kind.words());
    let may_carry = kind.properties().may_carry;
    terms.words |= may_carry.iter().filter(|&it| it != Words::EACH && rng.u8(..4) == 0).collect();
    match (kind, rng.u8(..4)) {
        (OrderType::Market, _) | (OrderType::OnOpen | OrderType::OnClose, 0) => terms.price = None,
        (OrderType::Limit, 0) if qty > Qty::LOT => terms.show = Some(Qty::LOT),
        (OrderType::Mpl, 0) => terms.mts = Some(Qty::LOT),
        _ => {}
    }
    (SeatId(seat), terms)
}
