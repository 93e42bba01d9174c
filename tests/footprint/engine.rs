//! What the engine asks of the allocator.

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    Command, Event, Listing, OrderId, Price, Qty, Role, Seat, SeatId, Side, SymbolId, Terms,
};
use stats_alloc::Region;

use crate::{ALLOCATOR, held};

const SEAT: SeatId = SeatId(0);
const SYMBOL: SymbolId = SymbolId(0);

struct Desk {
    engine: Engine,
    events: Vec<Event>,
}

impl Desk {
    fn new() -> Desk {
        let mut desk = Desk { engine: Engine::default(), events: Vec::with_capacity(16) };
        desk.send(Command::Seat(Box::new(Seat::new(SEAT, "M", Role::Member))));
        desk.send(Command::List(Box::new(Listing::new(SYMBOL, "XYZ".parse().unwrap()))));
        desk
    }

    fn send(&mut self, command: Command) {
        self.events.clear();
        self.engine.apply(&command, &mut self.events);
        assert!(!matches!(self.events[..], [Event::Rejected { .. }]), "{:?}", self.events);
    }

    fn add(&mut self) -> OrderId {
        let id = self.engine.next_order_id();
        let terms =
            Terms::limit(Side::Buy, Qty::LOT, Price::from_cents(1_000 + (id.0 % 50) as i64));
        self.send(Command::Order { id, seat: SEAT, symbol: SYMBOL, terms });
        id
    }

    /// Adds orders, and for each cancels the one that is `depth` older.
    fn churn(&mut self, orders: u64, depth: u64) {
        for _ in 0..orders {
            let id = OrderId(self.add().0 - depth);
            self.send(Command::Cancel { id, seat: SEAT });
        }
    }
}

pub fn resting_orders_are_small_and_adds_and_cancels_allocate_nothing() {
    let mut desk = Desk::new();
    let empty = Region::new(ALLOCATOR);
    let mut most = 0;
    for resting in 1..=150_000 {
        desk.add();
        if resting >= 10_000 {
            most = most.max(held(&empty).div_ceil(resting));
        }
    }
    println!("at most {most} bytes for each resting order");
    assert!(most <= 200, "{most} bytes for each resting order");

    desk.churn(300_000, 150_000);
    let warm = Region::new(ALLOCATOR);
    desk.churn(300_000, 150_000);
    let since = warm.change();
    assert_eq!((since.allocations, since.reallocations), (0, 0));
}
