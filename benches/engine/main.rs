//! How the engine's cost grows with the floor's order types, the book's depth and an order's size.

mod mix;
#[path = "../support/mod.rs"]
mod support;

use floorpost::internals::market::{Command, OrderId, Price, Qty, Side, Terms, Words};
use support::tape::{CENTRE, COMMANDS, DEEPEST, Tape};
use support::{MEMBER, Run, SYMBOL, interleaved, millions_a_second, timed};

fn main() {
    floor_mix();
    idle_quote();
    parity_by_size();
}

fn run((resting, tape): &(Vec<Command>, Vec<Command>)) -> Run {
    let mut engine = support::engine_after(resting);
    timed(|| support::play(&mut engine, tape))
}

fn floor_mix() {
    let (plain, mixed) = (Tape::new(1_000).converted(support::command), mix::commands(1_000));
    let [plain, mixed] =
        interleaved([&|| run(&plain), &|| run(&mixed)]).map(|run| millions_a_second(COMMANDS, run));
    println!(
        "floor mix: {mixed:.1} million commands a second, against {plain:.1} for the plain tape: {:.2} (target: 0.33 or more)",
        mixed / plain
    );
}

/// The away quote changes price, but reaches none of the orders, half of which could follow it.
fn idle_quote() {
    let quote = |n: usize| {
        let ticks = DEEPEST + 5 + n as i64 % 3;
        support::quote("AWAY", CENTRE - ticks, CENTRE + ticks, 500)
    };
    let book = |depth| {
        let mut resting = Tape::new(depth).converted(support::command).0;
        for (command, words) in resting
            .iter_mut()
            .zip([Words::empty(), Words::HIDDEN, Words::NR, Words::MPL].iter().cycle())
        {
            if let Command::Order { terms, .. } = command {
                terms.words = *words;
            }
        }
        (resting, (0..COMMANDS).map(quote).collect())
    };
    let (shallow, deep) = (book(1_000), book(100_000));
    let [shallow, deep] = interleaved([&|| run(&shallow), &|| run(&deep)])
        .map(|run| run.0.as_nanos() as f64 / COMMANDS as f64);
    println!(
        "a quote that moves no order: {deep:.0} ns with 100,000 resting, {shallow:.0} ns with 1,000: {:.2} (target: 2 or less)",
        deep / shallow
    );
}

/// Both sizes trade with the same eight orders, which are entered afresh before they run out.
fn parity_by_size() {
    const SWEEPS: u64 = 32;
    const BOOKS: u64 = 2_000;
    let price = Price::from_cents(CENTRE);
    let sweeps = |shares| {
        let mut ids = (1..).map(OrderId);
        let mut order =
            |seat, terms| Command::Order { id: ids.next().unwrap(), seat, symbol: SYMBOL, terms };
        // An away bid at their price keeps the first from Setter Priority.
        let mut resting = vec![support::quote("AWAY", CENTRE, CENTRE + 5, 100)];
        resting.extend(
            support::seats()
                .map(|seat| order(seat, Terms::limit(Side::Buy, Qty::MAX_ORDER, price))),
        );
        let sell = Terms::limit(Side::Sell, Qty::new(shares), price).with(Words::IOC);
        let book = (resting, (0..SWEEPS).map(|_| order(MEMBER, sell)).collect());
        move || {
            (0..BOOKS)
                .map(|_| run(&book))
                .fold(Run::default(), |sum, run| (sum.0 + run.0, sum.1 + run.1))
        }
    };
    let [small, large] = interleaved([&sweeps(1_000), &sweeps(1_000_000)]);
    assert_eq!((small.1, large.1), (SWEEPS * BOOKS * 1_000, SWEEPS * BOOKS * 1_000_000));
    let [small, large] =
        [small, large].map(|run| run.0.as_nanos() as f64 / (SWEEPS * BOOKS) as f64);
    println!(
        "a parity allocation among eight: {large:.0} ns for 1,000,000 shares, {small:.0} ns for 1,000: {:.2} (target: 2 or less)",
        large / small
    );
}
