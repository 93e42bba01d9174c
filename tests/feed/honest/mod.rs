//! A replay gives no fill that nobody could have had, and tells nothing ahead of time.
//!
//! Random orders of every type are played into invented tapes and into recorded days. The judge reads
//! the files for itself, and shares no code with the replay.

mod cases;
mod days;
mod invented;
mod judge;
mod record;
mod traders;

use std::time::Duration;

use floorpost::internals::market::*;

use self::judge::Tally;
use self::record::Record;
use self::traders::{Played, play};
use crate::support::time;

/// More can be asked for with `FLOORPOST_TAPES`.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("FLOORPOST_TAPES").map_or(usual, |count| count.parse().unwrap())
}

/// All that a link was sent, up to ten seconds before the cut, is as it was with the whole record.
fn assert_cut_changes_nothing(record: &Record, whole: &Played, seed: u64, cut: Time) {
    let until = Time::from_nanos(cut.nanos() - Duration::from_secs(10).as_nanos() as u64);
    let short = play(&record.cut_at(cut), seed, whole.pace, until);
    for ((at, sent), (_, expected)) in short.sent.iter().zip(&whole.sent) {
        assert_eq!(sent, expected, "{} seed {seed}, cut at {cut}, sent by {at}", record.name);
    }
    assert_eq!(short.sent.len(), whole.sent.partition_point(|&(at, _)| at <= until));
}

#[test]
fn random_orders_get_no_false_fill_from_an_invented_tape() {
    let mut tally = Tally::default();
    for seed in seeds(24) {
        let (record, pace) = invented::tape(seed, seed % 3 == 0);
        judge::check(&record, &play(&record, seed, pace, time("16:05")), &mut tally);
    }
    tally.assert_covers_everything();
}

#[test]
fn cutting_an_invented_tape_short_changes_nothing_sent_earlier() {
    for seed in seeds(8) {
        let (record, pace) = invented::tape(seed, false);
        let whole = play(&record, seed, pace, time("16:05"));
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..3 {
            let cut = record.rows[rng.usize(150..record.rows.len())].time;
            assert_cut_changes_nothing(&record, &whole, seed, cut);
        }
    }
}

#[test]
fn with_nobody_trading_an_invented_tape_comes_to_its_own_totals() {
    for seed in seeds(40) {
        let (record, _) = invented::tape(seed, seed % 3 == 0);
        let figures = crate::support::Day::of(record.load()).finish().figures();
        assert_eq!((figures.volume, figures.vwap), record.volume_and_vwap(), "seed {seed}");
    }
}

#[test]
#[ignore = "needs recorded market data in FLOORPOST_TEST_DATA"]
fn random_orders_get_no_false_fill_from_a_recorded_day_and_a_cut_changes_nothing() {
    let (mut tally, pace) = (Tally::default(), traders::Pace::WHOLE_DAY);
    for (day, record) in (0..).zip(record::real_days()) {
        for seed in seeds(1).map(|seed| seed * 6 + day) {
            let whole = play(&record, seed, pace, time("16:05"));
            judge::check(&record, &whole, &mut tally);
            // Before most openings, in the morning, and between the bell and the closing print.
            let cuts = ["9:30:55", "10:07:13", if day == 0 { "16:00:40" } else { "9:41" }];
            for cut in cuts {
                assert_cut_changes_nothing(&record, &whole, seed, time(cut));
            }
        }
    }
    println!("{tally:?}");
    tally.assert_covers_everything();
}
