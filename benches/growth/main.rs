//! Whether any type of order makes the floor slow as such orders pile up.
//!
//! For each type, N orders rest and are then cancelled, taken, moved or auctioned. The time for
//! 10,000 is set against the time for 1,000, through the bare engine and through a floor.
//! `cargo bench --bench growth -- cco` runs only the types whose names hold that word.

#[path = "../../tests/floor/by_hand.rs"]
mod by_hand;
mod venue;

use std::process::ExitCode;
use std::time::Instant;

use floorpost::internals::market::Price;
use venue::{BROKER, BareEngine, DMM, MEMBER, TAKER, Venue, WholeFloor};

/// The program's own allocator. The system's gives large lists back at once, and pays to get them again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FEW: u64 = 1_000;
const MANY: u64 = 10_000;
const TARGET: f64 = 15.0;
const RUNS: usize = 5;

/// A seat, and its order line with `P` for the price.
const TYPES: [(&str, &str); 24] = [
    (MEMBER, "buy 100 P"),
    (DMM, "buy 100 P nr"),
    (MEMBER, "buy 300 P show=100"),
    (BROKER, "buy 100 P yield"),
    (MEMBER, "buy 100 P iso"),
    (MEMBER, "buy 100 P alo"),
    (MEMBER, "buy 100 mkt"),
    (MEMBER, "buy 100 P hidden"),
    (DMM, "buy 100 P hidden stpo"),
    (MEMBER, "buy 100 P mpl"),
    (MEMBER, "buy 100 P mpl mts=100"),
    (BROKER, "buy 100 P peg"),
    (BROKER, "buy 300 P peg show=100"),
    (BROKER, "buy 100 P darkpeg"),
    (MEMBER, "buy 100 P lastpeg"),
    (BROKER, "buy 100 P d"),
    (BROKER, "buy 100 P dmid"),
    (DMM, "buy 100 P cco"),
    (DMM, "buy 100 P cco partial"),
    (MEMBER, "buy 100 P rpi"),
    (MEMBER, "buy 100 P onopen"),
    (MEMBER, "buy 100 P onclose"),
    (BROKER, "buy 100 P d onclose"),
    (BROKER, "cross 100 P"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Then {
    EachIsCancelled,
    OneOrderTakesAll,
    /// By IOCs, or for RPIs by Retail Orders, so those two types are measured here.
    EachIsTaken,
    TheQuoteMoves,
    AnAuctionRuns,
}

fn play(
    venue: &mut impl Venue,
    (seat, line): (&str, &str),
    one_price: bool,
    then: Then,
    orders: u64,
) {
    let (on_open, is_cross) = (line.contains("onopen"), line.starts_with("cross"));
    if on_open {
        venue.halt();
    }
    // A Market Order rests only while a Price Band holds it, and a cross while it is outside them.
    venue.upper_band(if line.contains("mkt") || is_cross { "50000" } else { "60000" });
    let ids = Vec::from_iter((0..orders).map(|n| {
        let cents = 5_010_000 - if one_price { 0 } else { n.cast_signed() };
        venue.send(seat, &line.replace('P', &Price::from_cents(cents).to_string()))
    }));
    let taker = if line.contains("rpi") {
        "retail"
    } else if on_open {
        "nr"
    } else {
        "ioc"
    };
    match then {
        Then::EachIsCancelled => {
            ids.iter().for_each(|id| _ = venue.send(seat, &format!("cancel {id}")))
        }
        Then::OneOrderTakesAll => {
            _ = venue.send(TAKER, &format!("sell {} 49800 {taker}", 200 * orders))
        }
        Then::EachIsTaken => {
            (0..orders).for_each(|_| _ = venue.send(TAKER, &format!("sell 100 49800 {taker}")))
        }
        Then::TheQuoteMoves => {
            ["49801", "49800"].repeat(2).iter().for_each(|bid| venue.away_bid(bid))
        }
        Then::AnAuctionRuns => {
            venue.halt();
            venue.send(TAKER, &format!("sell {} 49800", 50 * orders));
            venue.reopen();
            venue.send(TAKER, &format!("sell {} 49800 onclose", 25 * orders));
            venue.close();
        }
    }
}

/// The time for many orders over the time for few: the median of several rounds. In a round the few
/// are played ten times, so that both figures are as open to the machine's changes of speed.
fn growth<V: Venue>(kind: (&str, &str), one_price: bool, then: Then) -> f64 {
    let time = |orders| {
        let (mut venue, began) = (V::new(), Instant::now());
        play(&mut venue, kind, one_price, then, orders);
        began.elapsed().as_secs_f64()
    };
    let mut ratios = [(); RUNS].map(|()| {
        let few: f64 = (0..MANY / FEW).map(|_| time(FEW)).sum();
        time(MANY) / (few / (MANY / FEW) as f64)
    });
    ratios.sort_by(f64::total_cmp);
    ratios[RUNS / 2]
}

fn worst<V: Venue>(kind: (&str, &str)) -> (f64, String) {
    use Then::*;
    let thens = [EachIsCancelled, OneOrderTakesAll, EachIsTaken, TheQuoteMoves, AnAuctionRuns];
    let cases = thens.into_iter().flat_map(|then| [(then, true), (then, false)]);
    let measured = cases.map(|(then, one_price)| {
        let prices = if one_price { "one price" } else { "many prices" };
        (growth::<V>(kind, one_price, then), format!("{then:?}, {prices}"))
    });
    measured.max_by(|one, other| one.0.total_cmp(&other.0)).expect("there are cases")
}

fn main() -> ExitCode {
    let only = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    println!(
        "Ten times the orders take this many times as long, at worst. The target is {TARGET} or less.\n"
    );
    println!("{:<32} {:<37} floor", "order", "engine");
    let mut highest = 0f64;
    for kind in TYPES.into_iter().filter(|kind| kind.1.contains(&only)) {
        let (engine, floor) = (worst::<BareEngine>(kind), worst::<WholeFloor>(kind));
        let order = format!("{} {}", kind.0, kind.1);
        println!("{order:<32} {:5.1} {:<31} {:5.1} {}", engine.0, engine.1, floor.0, floor.1);
        highest = highest.max(engine.0).max(floor.0);
    }
    println!("\nThe worst is {highest:.1}.");
    if highest <= TARGET { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
