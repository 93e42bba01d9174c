//! Files in a scratch folder, and a feed on a headless floor.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Output;

use floorpost::internals::feed::recorded::oddities::Oddity;
use floorpost::internals::feed::{Feed, Recording, Replay, Selection};
use floorpost::internals::floor::{Floor, Keep, Plan};
use floorpost::internals::input::Error;
use floorpost::internals::market::*;
use floorpost::internals::protocol::Totals;
use jiff::civil::Date;
use tempfile::TempDir;

use crate::spy::{Seen, Spy};

pub const SYMBOL: SymbolId = SymbolId(0);

pub fn price(text: &str) -> Price {
    text.parse().unwrap()
}

pub fn time(text: &str) -> Time {
    text.parse().unwrap()
}

pub fn folder<T: AsRef<[u8]>>(files: &[(&str, T)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

pub fn load_with(path: &Path, selection: &Selection) -> Result<Recording, Error> {
    Recording::load(&[path.into()], selection, &std::env::temp_dir(), &mut |_, _| {})
}

pub fn load<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Result<Recording, Error> {
    load_with(folder(files).path(), &Selection::default())
}

/// Runs `floorpost replay` in a folder.
pub fn replay(folder: &Path, args: &str) -> Output {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_floorpost"));
    command.current_dir(folder).arg("replay").args(args.split(' ')).output().unwrap()
}

/// What a headless replay of made-up files in `tests/feed/inputs` prints, with its notes, and with
/// single blanks between words.
pub fn replay_input(args: &str) -> String {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/feed/inputs");
    let output = replay(&inputs, &format!("{args} --headless"));
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

/// Why the files are refused, from the file's own name on.
pub fn fault<T: AsRef<[u8]>>(files: &[(&str, T)]) -> String {
    let folder = folder(files);
    let error = load_with(folder.path(), &Selection::default()).err().expect("it was read");
    error.to_string().replace(&format!("{}/", folder.path().display()), "")
}

pub fn zip<T: AsRef<[u8]>>(members: &[(&str, T)]) -> Vec<u8> {
    let mut packer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        packer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        packer.write_all(bytes.as_ref()).unwrap();
    }
    packer.finish().unwrap().into_inner()
}

pub fn zst(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 0).unwrap()
}

pub fn only(symbol: &str) -> Selection {
    Selection { symbols: vec![symbol.parse().unwrap()], ..Selection::default() }
}

pub fn at_venue(venue: &str) -> Selection {
    Selection { venue: Some(venue.parse().unwrap()), ..Selection::default() }
}

pub fn recorded_data(name: &str) -> PathBuf {
    let data = std::env::var_os("FLOORPOST_TEST_DATA").expect("FLOORPOST_TEST_DATA is not set");
    Path::new(&data).join(name)
}

/// A headless floor with a DMM and a broker of the user's.
pub struct Day<F> {
    pub floor: Floor,
    pub spy: Spy<F>,
    pub date: Date,
    pub dmm: SeatId,
    pub broker: SeatId,
}

impl Day<Replay> {
    pub fn of(recording: Recording) -> Day<Replay> {
        let replay = Replay::new(recording);
        let (_, now) = replay.start();
        Day::begin_at(replay, now)
    }

    /// The same on a floor that keeps every entry, as one with a script does.
    pub fn watched(recording: Recording) -> Day<Replay> {
        Day::begin_keeping(Replay::new(recording), Time::PRE_SESSION, Keep::Everything)
    }

    /// The counts of odd rows in the day's first symbol.
    pub fn counts(&self) -> Vec<(Oddity, u64)> {
        self.spy.feed.symbols_on(self.date)[0].oddities.iter().collect()
    }
}

impl<F: Feed> Day<F> {
    pub fn begin_at(feed: F, start: Time) -> Day<F> {
        Day::begin_keeping(feed, start, Keep::Nothing)
    }

    pub fn begin_keeping(feed: F, start: Time, keep: Keep) -> Day<F> {
        let mut plan = Plan { start, ..Plan::practice(jiff::civil::date(2020, 12, 4)) };
        plan.seats[0].options.auto_quotes = false;
        let mut spy = Spy { feed, seen: Seen::default() };
        let floor = Floor::headless(&plan, keep, &mut spy).unwrap();
        Day { date: floor.state.ledger.date, floor, spy, dmm: SeatId(0), broker: SeatId(1) }
    }

    /// Swaps in a feed that knows nothing of the day so far.
    pub fn restart(&mut self, feed: F) {
        self.spy.feed = feed;
        self.floor.begin_feed(&mut self.spy).unwrap();
    }

    pub fn until(&mut self, time: Time) -> &mut Self {
        self.floor.run_until(time, &mut self.spy).unwrap();
        self
    }

    pub fn finish(&mut self) -> &mut Self {
        self.until(Time::hms(23, 0, 0))
    }

    pub fn next_day(&mut self) -> Option<Date> {
        self.date = self.spy.day_after(self.date)?;
        self.floor.begin_day(self.date, &mut self.spy).unwrap();
        Some(self.date)
    }

    pub fn market(&self) -> Conditions {
        self.floor.state.engine.conditions(SYMBOL).unwrap()
    }

    pub fn figures(&self) -> Totals {
        self.floor.state.ledger.security(SYMBOL).totals()
    }

    pub fn enter(&mut self, seat: SeatId, terms: Terms) -> OrderId {
        let id = self.floor.state.next_order_id();
        let order = Command::Order { id, seat, symbol: SYMBOL, terms };
        assert_eq!(self.floor.trading(seat).submit(order, Default::default()), Ok(()), "{terms}");
        id
    }

    /// The displayed book, as `100@10.00 200@9.99 | 300@10.01`.
    pub fn book(&self) -> String {
        let side = |side| {
            let levels = self.floor.state.engine.depth(SYMBOL, side);
            levels
                .map(|level| format!("{}@{}", level.qty, level.price))
                .collect::<Vec<_>>()
                .join(" ")
        };
        format!("{} | {}", side(Side::Buy), side(Side::Sell))
    }

    /// The other markets' protected quote and the national quote, as `9.99-10.01 10.00-10.01`.
    pub fn quotes(&self) -> String {
        let Conditions { away, nbbo, .. } = self.market();
        let [a, b, c, d] = [away.bid, away.offer, nbbo.bid, nbbo.offer]
            .map(|price| price.map_or(String::new(), |price| price.to_string()));
        format!("{a}-{b} {c}-{d}")
    }

    /// What the feed's orders have traded with this one.
    pub fn fills(&self, id: OrderId) -> Vec<(u64, Price, Step)> {
        let trades = self.spy.seen.trades.iter().filter(|t| t.buy.id == id || t.sell.id == id);
        trades.map(|trade| (trade.qty.get(), trade.price, trade.step)).collect()
    }
}

/// A line for each symbol and day: symbol, date, open, close, volume and VWAP.
pub fn summary(recording: Recording) -> Vec<String> {
    let (mut day, mut lines) = (Day::of(recording), Vec::new());
    loop {
        day.finish();
        for of in day.spy.feed.symbols_on(day.date) {
            let ledger = &day.floor.state.ledger;
            let figures = ledger.security(ledger.listed(of.ticker).unwrap()).totals();
            let [open, close, vwap] = [figures.open, figures.close, figures.vwap]
                .map(|price| price.map_or("-".into(), |price| price.to_string()));
            lines.push(format!(
                "{} {} {open} {close} {} {vwap}",
                of.ticker, of.date, figures.volume
            ));
        }
        if day.next_day().is_none() {
            return lines;
        }
    }
}
