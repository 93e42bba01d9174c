//! A made-up day of TAQ data.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use floorpost::internals::market::{ClosingBell, Price, Time};

const QUOTES_A_SYMBOL: u64 = 200_000;

/// Five symbols, sorted as Daily TAQ is. NYSE has a quarter of the quotes, and every quote differs
/// from the last. There is a trade for every ten.
pub fn make_up_a_day(folder: &Path) {
    let create = |name: &str, header: &str| {
        let file = File::create(folder.join(name)).unwrap();
        let mut out = BufWriter::new(GzEncoder::new(file, Compression::fast()));
        writeln!(out, "{header}").unwrap();
        out
    };
    let mut quotes = create(
        "quotes_20201204.gz",
        "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size",
    );
    let mut trades = create(
        "trades_20201204.gz",
        "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price",
    );
    let mut dice = fastrand::Rng::with_seed(1);
    for symbol in ["AAA", "BBB", "CCC", "DDD", "EEE"] {
        let mut cents = 5_000;
        for row in 0..QUOTES_A_SYMBOL {
            let time = Time::OPEN
                + (ClosingBell::USUAL.time() - Time::OPEN) / QUOTES_A_SYMBOL as u32 * row as u32;
            let venue = ["N", "P", "T", "Z"][dice.usize(..4)];
            cents += if dice.u8(..20) == 0 { dice.i64(-1..=1) } else { 0 };
            let [bid, offer] =
                [-1, 1].map(|sign| Price::from_cents(cents + sign * dice.i64(1..=2)));
            writeln!(
                quotes,
                "{time}|{venue}|{symbol}|{bid}|{}|{offer}|{}",
                dice.u8(1..10),
                dice.u8(1..10)
            )
            .unwrap();
            if row % 10 == 0 {
                let price = if dice.bool() { bid } else { offer };
                writeln!(trades, "{time}|{venue}|{symbol}||{}|{price}", dice.u32(1..500)).unwrap();
            }
        }
    }
}
