//! A few minutes of made-up tape around the open or the close, in LEAN's layout or in TAQ's.
//!
//! Three markets quote around a price that jumps about. Their quotes lock and cross, repeat
//! themselves, and lag behind prints, and some prints are late.

use std::fmt::Write;
use std::time::Duration;

use fastrand::Rng;
use floorpost::internals::market::*;

use super::record::{NYSE, Record, TAQ_QUOTES, TAQ_TRADES};
use super::traders::Pace;

const VENUES: [char; 3] = [NYSE, 'P', 'Z'];
const DATE: &str = "2019-03-14";

/// A price in cents, and a size in round lots.
type Level = (i64, u64);

struct TapeWriter {
    rng: Rng,
    is_lean: bool,
    now: Time,
    middle: i64,
    quotes: [BySide<Option<Level>>; 3],
    trade_rows: String,
    quote_rows: String,
}

pub fn tape(seed: u64, halts: bool) -> (Record, Pace) {
    let (is_lean, is_morning) = (seed.is_multiple_of(2), seed % 4 < 2);
    let start = if is_morning { Time::hms(9, 29, 0) } else { Time::hms(15, 57, 0) };
    let at = |seconds| start + Duration::from_secs(seconds);
    let mut tape = TapeWriter {
        rng: Rng::with_seed(seed),
        is_lean,
        now: start,
        middle: 20_00,
        quotes: Default::default(),
        trade_rows: if is_lean { String::new() } else { format!("{TAQ_TRADES}\n") },
        quote_rows: if is_lean { String::new() } else { format!("{TAQ_QUOTES}\n") },
    };
    if is_morning {
        let opens = tape.rng.u64(60..100);
        tape.run(at(opens), false);
        tape.auction("O", 0x40);
    }
    tape.run(at(130), true);
    if halts {
        tape.print(NYSE, tape.middle, 100, ("", 1));
        tape.now = at(132);
        tape.run(at(135), false);
        (tape.now, tape.middle) = (at(155), tape.middle - 30);
        tape.auction("5", 0x100);
    }
    tape.run(at(if is_morning { 240 } else { 180 }), true);
    if !is_morning {
        for second in 181..tape.rng.u64(182..230) {
            tape.now = at(second);
            tape.print('P', tape.middle, 100, ("T", 0x2000));
        }
        tape.auction("6", 0x80);
    }
    let record = match is_lean {
        true => Record::lean("qqz", &DATE.replace('-', ""), &tape.trade_rows, &tape.quote_rows),
        false => Record::taq(DATE, &tape.trade_rows, &tape.quote_rows),
    };
    (record, Pace { from: at(if is_morning { 59 } else { 0 }), to: at(245), mean_millis: 400 })
}

impl TapeWriter {
    fn run(&mut self, until: Time, nyse_trades: bool) {
        loop {
            let millis = if self.rng.u8(..3) == 0 { 0 } else { self.rng.u64(1..400) };
            self.now = until.min(self.now + Duration::from_millis(millis));
            if self.now == until {
                return;
            }
            match self.rng.u8(..20) {
                0 => self.middle += self.rng.i64(-3..=3),
                1 => self.print('P', self.middle, 100, ("", 1)),
                2..7 if nyse_trades => self.nyse_print(),
                _ => {
                    let venue = self.rng.usize(usize::from(!nyse_trades)..3);
                    self.requote(venue)
                }
            }
        }
    }

    fn requote(&mut self, venue: usize) {
        let side = Side::BOTH[self.rng.usize(..2)];
        let level = |tape: &mut Self, side: Side| {
            (tape.middle - side.sign() * tape.rng.i64(1..4), tape.rng.u64(1..6))
        };
        let mut quote = self.quotes[venue];
        quote[side] = match (quote[side], self.rng.u8(..30)) {
            (_, 0) => None,
            (Some((price, _)), 1..8) => Some((price, self.rng.u64(1..6))),
            _ => Some(level(self, side)),
        };
        let is_locked =
            |it: BySide<Option<Level>>| it.bid.zip(it.offer).is_some_and(|(b, o)| b.0 >= o.0);
        if is_locked(quote) || self.rng.u8(..4) == 0 {
            quote = BySide::from_fn(|side| Some(level(self, side)));
        }
        self.quotes[venue] = quote;
        if !self.is_lean {
            let cells = |side: Side| {
                let (cents, lots) = quote[side].unwrap_or_default();
                format!("{},{lots}", Price::from_cents(cents))
            };
            let (now, venue, [bid, offer]) = (self.now, VENUES[venue], Side::BOTH.map(cells));
            return writeln!(self.quote_rows, "{DATE} {now},{venue},{bid},{offer},R,QQZ").unwrap();
        }
        for side in [side, side.contra()] {
            let levels = (0..3).filter_map(|at| Some((self.quotes[at][side]?, VENUES[at])));
            let best = levels.max_by_key(|&((cents, lots), _)| (cents * side.sign(), lots));
            let Some(((cents, lots), venue)) = best else { continue };
            let cells = format!("{},{}", cents * 100, lots * 100);
            let sides =
                if side == Side::Buy { format!("{cells},0,0") } else { format!("0,0,{cells}") };
            let millis = self.now.nanos() / 1_000_000;
            writeln!(self.quote_rows, "{millis},{sides},{venue},1,0").unwrap();
        }
    }

    fn nyse_print(&mut self) {
        let side = Side::BOTH[self.rng.usize(..2)];
        let (cents, lots) = self.quotes[0][side].unwrap_or((self.middle, 1));
        let back = |ticks: i64| cents - side.sign() * ticks;
        let some = self.rng.u64(1..8) * 50;
        match self.rng.u8(..12) {
            0 => self.print(NYSE, back(some as i64 / 50), 500, ("Z", 0x4000)),
            1 => self.print(NYSE, back(some as i64 / 50), 500, ("", 1)),
            2 | 3 => self.print(NYSE, self.middle, some, ("", 1)),
            4 | 5 => {
                self.print(NYSE, cents, lots * 100, ("F", 0x20));
                self.print(NYSE, back(1), some, ("F", 0x20));
                self.middle -= side.sign() * 2;
                (0..3).for_each(|venue| self.requote(venue));
            }
            6..9 => self.print(NYSE, cents, lots * 100, ("", 1)),
            _ => self.print(NYSE, cents, some, ("", 1)),
        }
    }

    fn auction(&mut self, letter: &str, bits: u32) {
        self.print(NYSE, self.middle, 5_000, (letter, bits));
        self.now = self.now + Duration::from_millis(1);
    }

    fn print(&mut self, venue: char, cents: i64, qty: u64, (letters, bits): (&str, u32)) {
        let (now, price, millis) =
            (self.now, Price::from_cents(cents), self.now.nanos() / 1_000_000);
        match self.is_lean {
            true => writeln!(self.trade_rows, "{millis},{},{qty},{venue},{bits:x},0", cents * 100),
            false => {
                writeln!(self.trade_rows, "{DATE} {now},{venue},QQZ,,{letters},{qty},{price},0")
            }
        }
        .unwrap()
    }
}
