//! A link that folds its updates always holds what a new snapshot would give it.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::feed::{Crowd, invented_stocks};
use floorpost::internals::floor::Plan;
use floorpost::internals::market::{
    Direction, OrderId, OrderType, Price, Qty, SecondSize, Stp, Terms, Ticker, Time, Words,
};
use floorpost::internals::protocol::{
    Cross, CustomerOrder, Order, ParentId, Position, Request, RequestKind, SeatName, Snapshot,
    Topic, Update,
};
use floorpost::internals::runtime::linked::LinkedFloor;
use strum::VariantArray;

use crate::bench::{answer, pick, plan};
use crate::by_hand::ByHand;

#[derive(Debug, Default, PartialEq)]
struct Mirror {
    orders: BTreeMap<OrderId, Order>,
    crosses: BTreeMap<OrderId, Cross>,
    positions: BTreeMap<(SeatName, Ticker), Position>,
    customers: BTreeMap<ParentId, CustomerOrder>,
}

impl Mirror {
    fn of(snapshot: Snapshot) -> Mirror {
        let Snapshot { orders, crosses, positions, customer_orders, .. } = snapshot;
        let mut mirror = Mirror::default();
        (orders.into_iter().map(Update::Order))
            .chain(crosses.into_iter().map(Update::Cross))
            .chain(positions.into_iter().map(Update::Position))
            .chain(customer_orders.into_iter().map(Update::CustomerOrder))
            .for_each(|update| mirror.fold(update));
        mirror
    }

    fn fold(&mut self, update: Update) {
        match update {
            Update::Snapshot(snapshot) => *self = Mirror::of(*snapshot),
            Update::Order(order) => self.orders.extend([(order.id, order)]),
            Update::Cross(cross) => self.crosses.extend([(cross.id, cross)]),
            Update::Ended(ended) => {
                self.orders.remove(&ended.id);
                self.crosses.remove(&ended.id);
            }
            Update::Orders { symbol, orders } => {
                self.orders.retain(|_, order| order.symbol != symbol);
                self.orders.extend(orders.into_iter().map(|order| (order.id, order)));
            }
            Update::Position(held) => {
                // A flat position is not marked again.
                let mark = held.mark.filter(|_| held.shares != 0);
                self.positions.insert((held.seat, held.symbol), Position { mark, ..held });
            }
            Update::CustomerOrder(order) => self.customers.extend([(order.id, order)]),
            _ => {}
        }
    }
}

fn any_ask(dice: &mut Rng, mirror: &Mirror, symbol: Ticker, last: Price) -> RequestKind {
    let price =
        Price::from_micros(last.floor_tick().micros() + last.tick().micros() * dice.i64(-4..=4));
    let qty = Qty::new(*dice.choice(&[37, 100, 300, 1_000, 12_000]).unwrap());
    let open: Vec<OrderId> = mirror.orders.keys().chain(mirror.crosses.keys()).copied().collect();
    let id = dice.choice(open).unwrap_or(OrderId(dice.u64(..9)));
    let customer = dice.choice(mirror.customers.values());
    match (dice.u8(..100), customer) {
        (..10, _) => RequestKind::Cancel { id },
        (..22, _) => RequestKind::Replace {
            id,
            qty: dice.bool().then_some(qty),
            total: dice.bool().then_some(qty),
            price: dice.bool().then_some(price),
        },
        (..25, _) => RequestKind::Cross { symbol, qty, price },
        (..30, _) => {
            RequestKind::Print { id: dice.choice(mirror.crosses.keys()).copied().unwrap_or(id) }
        }
        (..40, _) => RequestKind::WhyOrder { id },
        (..41, _) => RequestKind::CancelAll { symbol: dice.bool().then_some(symbol) },
        (..42, _) => RequestKind::Halt { symbol },
        (..43, _) => RequestKind::ShortSalePeriod { symbol, on: dice.bool() },
        (..49, _) => RequestKind::Open { symbol, price: dice.bool().then_some(price) },
        (..50, _) => RequestKind::Close { symbol, price: Some(price) },
        (..52, _) => RequestKind::Options {
            auto_quotes: Some(true),
            auto_auctions: Some(dice.bool()),
            cancel_on_disconnect: None,
        },
        (..53, Some(customer)) => RequestKind::Decline { parent: customer.id },
        (..60, Some(customer)) => RequestKind::Order {
            symbol: customer.symbol,
            terms: Terms::limit(customer.side, qty, customer.limit),
            parent: Some(customer.id),
        },
        _ => {
            let (kind, side) = (
                *dice.choice(OrderType::VARIANTS).unwrap(),
                *dice.choice(Direction::VARIANTS).unwrap(),
            );
            let allowed = kind.properties();
            let stp = dice
                .choice(Stp::VARIANTS)
                .filter(|_| dice.bool())
                .map_or(Words::empty(), |stp| stp.word());
            let words =
                kind.words() | stp | allowed.may_carry & Words::from_bits_truncate(dice.u32(..));
            let (price, show) = (
                (kind != OrderType::Market).then_some(price),
                (allowed.second_size == SecondSize::Shown && dice.bool()).then_some(Qty::LOT),
            );
            RequestKind::Order {
                symbol,
                terms: Terms { side, qty, price, words, show, mts: None },
                parent: None,
            }
        }
    }
}

fn trade_at_random(seed: u64) -> usize {
    let (mut dice, stocks) = (Rng::with_seed(seed), &invented_stocks()[..2]);
    let plan = Plan { start: Time::hms(15, 20, 0), ..Plan::practice(plan().date) };
    let join = plan.all_seats();
    let mut room = LinkedFloor::new(plan, Some(Box::new(Crowd::new(seed, stocks)))).unwrap();
    let link = room.join(&join).unwrap();
    let symbols = stocks.iter().map(|stock| stock.ticker).collect();
    room.request(link, RequestKind::Subscribe { symbols, topics: Topic::all() }.into());

    let (mut mirror, mut last, mut fills) = (Mirror::default(), BTreeMap::new(), 0);
    for turn in 0..2_000 {
        let symbol = dice.choice(stocks).unwrap().ticker;
        let ask = any_ask(
            &mut dice,
            &mirror,
            symbol,
            last.get(&symbol).copied().unwrap_or(Price::ONE_DOLLAR),
        );
        room.request(link, Request { seat: dice.choice(&join.seats).copied(), ..ask.into() });
        room.pass(Duration::from_secs(2), usize::MAX);
        let updates = room.updates(link);
        assert_eq!(updates.iter().filter_map(answer).count(), 1 + usize::from(turn == 0));
        last.extend(
            updates
                .iter()
                .filter_map(pick!(Market))
                .filter_map(|market| Some((market.symbol, market.conditions.last?))),
        );
        if let Some(fill) = updates.iter().rev().find_map(pick!(Fill)) {
            fills += 1;
            room.request(link, RequestKind::WhyTrade { trade: fill.trade }.into());
            let told = room.updates(link).iter().find_map(pick!(Story));
            assert!(
                told.is_some() || updates.iter().any(|update| pick!(Snapshot)(update).is_some()),
                "seed {seed}: {fill:?}"
            );
        }
        updates.into_iter().for_each(|update| mirror.fold(update));

        for customer in mirror.customers.values() {
            let children = mirror.orders.values().filter(|order| order.parent == Some(customer.id));
            assert_eq!(customer.working, children.map(|order| order.open).sum(), "seed {seed}");
            assert!(
                customer.filled + customer.working <= customer.qty,
                "seed {seed}: {customer:?}"
            );
        }
        if turn % 50 == 49 {
            let second = room.join(&join).unwrap();
            let snapshot = room.updates(second).iter().find_map(pick!(Snapshot)).unwrap();
            room.leave(second);
            assert_eq!(mirror, Mirror::of(*snapshot), "seed {seed}, turn {turn}");
        }
    }
    assert!(room.clock().date > crate::bench::plan().date);
    fills
}

#[test]
fn through_random_trading_halts_the_close_and_the_next_open() {
    assert!(trade_at_random(1) > 100);
}

#[test]
#[ignore = "takes minutes unless built with --release"]
fn through_the_same_with_many_seeds() {
    assert!((2..22).map(trade_at_random).all(|fills| fills > 100));
}
