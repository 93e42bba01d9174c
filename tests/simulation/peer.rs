//! With one Participant and plain round lots, parity is price-time, as the `lobster` crate has it.

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    Command, Event, Listing, OrderId, Price, Qty, Role, Seat, SeatId, Side, SymbolId, Terms,
};
use proptest::collection::vec;
use proptest::prelude::*;

/// The order that swept, the one that rested, cents and shares.
type Fill = (u128, u128, u64, u64);

fn ours(engine: &mut Engine, command: Command) -> Vec<Fill> {
    let mut events = Vec::new();
    engine.apply(&command, &mut events);
    let fill = |event| {
        let Event::Trade(trade) = event else { return None };
        let id = |side| trade.party(side).id.0.into();
        let cents = (trade.price.micros() / 10_000).unsigned_abs();
        Some((id(trade.taker?), id(trade.taker?.contra()), cents, trade.qty.get()))
    };
    events.into_iter().filter_map(fill).collect()
}

fn theirs(book: &mut lobster::OrderBook, order: lobster::OrderType) -> Vec<Fill> {
    use lobster::OrderEvent::{Filled, PartiallyFilled};
    let (Filled { fills, .. } | PartiallyFilled { fills, .. }) = book.execute(order) else {
        return Vec::new();
    };
    fills.iter().map(|fill| (fill.order_1, fill.order_2, fill.price, fill.qty)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..Default::default() })]

    #[test]
    fn one_participant_agrees_with_lobster_fill_for_fill(
        tape in vec((any::<bool>(), 995..1005u64, 1..12u64, proptest::option::weighted(0.3, 1..20u64)), 300),
    ) {
        let (seat, symbol) = (SeatId(0), SymbolId(0));
        let (mut engine, mut book) = (Engine::default(), lobster::OrderBook::default());
        ours(&mut engine, Command::Seat(Box::new(Seat::new(seat, "M", Role::Member))));
        ours(&mut engine, Command::List(Box::new(Listing::new(symbol, "XYZ".parse().unwrap()))));
        let mut fills = 0;
        for (id, (buys, price, lots, cancel)) in (1u64..).zip(tape) {
            let (command, order) = if let Some(id) = cancel.and_then(|back| id.checked_sub(back)) {
                (Command::Cancel { id: OrderId(id), seat }, lobster::OrderType::Cancel { id: id.into() })
            } else {
                let (our_side, side) =
                    if buys { (Side::Buy, lobster::Side::Bid) } else { (Side::Sell, lobster::Side::Ask) };
                let terms = Terms::limit(our_side, Qty::LOT * lots, Price::from_cents(price.cast_signed()));
                let order = lobster::OrderType::Limit { id: id.into(), side, qty: lots * 100, price };
                (Command::Order { id: OrderId(id), seat, symbol, terms }, order)
            };
            let expected = theirs(&mut book, order);
            fills += expected.len();
            prop_assert_eq!(ours(&mut engine, command), expected);
        }
        prop_assert!(fills > 0);
    }
}
