//! Our engine beside price-time engines that do far less, on one tape in one process.

#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;

use floorpost::internals::market::Side;
use support::bare::Bare;
use support::tape::{COMMANDS, Op, Tape};
use support::{Run, interleaved, millions_a_second, timed};

fn main() {
    println!(
        "million commands a second, median of {} interleaved runs of {COMMANDS}",
        support::RUNS
    );
    println!(
        "{:>8} {:>10} {:>10} {:>10} {:>10} {:>14}  adds/cancels/IOCs",
        "resting", "floorpost", "matchcore", "lobster", "bare book", "shares traded"
    );
    let [shallow, deep] = [1_000, 100_000].map(race);
    println!("vs matchcore {shallow:.2} {deep:.2}");
}

/// Prints one row, and returns our throughput as a multiple of matchcore's.
fn race(depth: usize) -> f64 {
    let tape = Tape::new(depth);
    let ours = tape.converted(support::command);
    let mut sequence = 0..;
    let theirs = tape.converted(|op| for_matchcore(op, sequence.next().unwrap()));
    let lobsters = tape.converted(for_lobster);

    let runs = interleaved([
        &|| {
            let mut engine = support::engine_after(&ours.0);
            timed(|| support::play(&mut engine, &ours.1))
        },
        &|| run(matchcore::OrderBook::new("XYZ"), (&theirs.0, &theirs.1), on_matchcore),
        &|| run(lobster::OrderBook::default(), (&lobsters.0, &lobsters.1), on_lobster),
        &|| {
            run(Bare::new(depth + COMMANDS), (&tape.resting, &tape.timed), |book, op| {
                book.apply(op, drop)
            })
        },
    ]);
    let volume = runs[0].1;
    assert!(
        runs.iter().all(|run| run.1 == volume),
        "the engines traded different volumes: {runs:?}"
    );

    let [ours, matchcore, lobster, bare] = runs.map(|run| millions_a_second(COMMANDS, run));
    let percent = |is: fn(&&Op) -> bool| {
        tape.timed.iter().filter(is).count() as f64 * 100.0 / COMMANDS as f64
    };
    let adds = percent(|op| matches!(op, Op::Add { .. }));
    let iocs = percent(|op| matches!(op, Op::Ioc { .. }));
    println!(
        "{depth:>8} {ours:>10.1} {matchcore:>10.1} {lobster:>10.1} {bare:>10.1} {volume:>14}  {adds:.0}/{:.0}/{iocs:.0}%",
        100.0 - adds - iocs
    );
    ours / matchcore
}

fn run<B, C>(mut book: B, (resting, tape): (&[C], &[C]), apply: impl Fn(&mut B, &C) -> u64) -> Run {
    let mut play = |commands: &[C]| commands.iter().map(|command| apply(&mut book, command)).sum();
    play(resting);
    timed(|| play(tape))
}

fn for_matchcore(op: &Op, sequence: u64) -> matchcore::Command {
    use matchcore::*;
    let submit = |side, cents: i64, shares: u32, time_in_force| {
        let side =
            if side == floorpost::internals::market::Side::Buy { Side::Buy } else { Side::Sell };
        let quantity = QuantityPolicy::Standard { quantity: Quantity(shares.into()) };
        let order = LimitOrder::new(
            Price(cents as u64),
            quantity,
            OrderFlags::new(side, false, time_in_force),
        );
        CommandKind::Submit(SubmitCmd { order: NewOrder::Limit(order) })
    };
    let kind = match *op {
        Op::Add { side, cents, shares, .. } => submit(side, cents, shares, TimeInForce::Gtc),
        Op::Ioc { side, cents, shares, .. } => submit(side, cents, shares, TimeInForce::Ioc),
        Op::Cancel { id } => CommandKind::Cancel(CancelCmd {
            order_id: OrderId(id.into()),
            order_kind: OrderKind::Limit,
        }),
    };
    Command {
        meta: CommandMeta { sequence_number: SequenceNumber(sequence), timestamp: Timestamp(0) },
        kind,
    }
}

fn on_matchcore(book: &mut matchcore::OrderBook, command: &matchcore::Command) -> u64 {
    use matchcore::{CommandOutcome, CommandReport};
    match black_box(&book.execute(command)) {
        CommandOutcome::Applied(CommandReport::Submit(effects)) => {
            effects.target_order().match_result().map_or(0, |result| result.executed_quantity().0)
        }
        CommandOutcome::Applied(_) => 0,
        CommandOutcome::Rejected(failure) => panic!("matchcore rejected {command:?}: {failure:?}"),
    }
}

/// lobster has no IOC, but the tape's always fill, so a limit order does the same.
fn for_lobster(op: &Op) -> lobster::OrderType {
    match *op {
        Op::Add { id, side, cents, shares } | Op::Ioc { id, side, cents, shares } => {
            let side = if side == Side::Buy { lobster::Side::Bid } else { lobster::Side::Ask };
            lobster::OrderType::Limit {
                id: id.into(),
                side,
                qty: shares.into(),
                price: cents as u64,
            }
        }
        Op::Cancel { id } => lobster::OrderType::Cancel { id: id.into() },
    }
}

fn on_lobster(book: &mut lobster::OrderBook, order: &lobster::OrderType) -> u64 {
    use lobster::OrderEvent::{Filled, PartiallyFilled};
    match *black_box(&book.execute(*order)) {
        Filled { filled_qty, .. } | PartiallyFilled { filled_qty, .. } => filled_qty,
        _ => 0,
    }
}
