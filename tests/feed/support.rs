//! Files in a scratch folder, and a feed on a headless floor.

use std::path::{Path, PathBuf};
use std::process::Output;

use floorpost::internals::feed::{Exchange, Feed, Oddity, Recording, Replay, Selection};
use floorpost::internals::floor::{Figures, Headless};
use floorpost::internals::input::Error;
use floorpost::internals::market::*;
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

pub fn recorded_data(name: &str) -> PathBuf {
    let data = std::env::var_os("FLOORPOST_TEST_DATA").expect("FLOORPOST_TEST_DATA is not set");
    Path::new(&data).join(name)
}

/// A floor with a DMM and a broker of the user's.
pub struct Day<F> {
    pub floor: Headless,
    pub spy: Spy<F>,
    pub date: Date,
    pub dmm: SeatId,
    pub broker: SeatId,
}

impl Day<Replay> {
    pub fn of(recording: Recording) -> Day<Replay> {
        let tickers = recording.tickers();
        let replay = Replay::new(recording);
        let (_, now) = replay.start();
        Day::begin_at(replay, &tickers, now)
    }

    /// The counts of odd rows in the day's first symbol.
    pub fn counts(&self) -> Vec<(Oddity, u64)> {
        self.spy.feed.symbols_on(self.date)[0].tally.iter().collect()
    }
}

impl<F: Feed> Day<F> {
    pub fn begin_at(feed: F, tickers: &[Ticker], now: Time) -> Day<F> {
        let mut floor = Headless::default();
        let [dmm, broker] = [("DMM1", Role::Dmm), ("FB1", Role::Broker)]
            .map(|(name, role)| floor.admit(Seat::new(SeatId(0), name, role)));
        tickers.iter().for_each(|&ticker| floor.promise(ticker, dmm));
        let date = feed.start().0.unwrap_or(jiff::civil::date(2020, 12, 4));
        let mut spy = Spy { feed, seen: Seen::default() };
        floor.begin_day(&mut spy, date, now).unwrap();
        Day { floor, spy, date, dmm, broker }
    }

    /// Swaps in a feed that knows nothing of the day so far.
    pub fn restart(&mut self, feed: F) {
        self.spy.feed = feed;
        self.spy.begin(self.date, self.floor.now(), &mut self.floor).unwrap();
    }

    pub fn until(&mut self, time: Time) -> &mut Self {
        self.floor.play_until(time, &mut self.spy).unwrap();
        self
    }

    pub fn finish(&mut self) -> &mut Self {
        self.until(Time::hms(23, 0, 0))
    }

    pub fn next_day(&mut self) -> Option<Date> {
        self.date = self.spy.day_after(self.date)?;
        self.floor.begin_day(&mut self.spy, self.date, Time::MIDNIGHT).unwrap();
        Some(self.date)
    }

    pub fn market(&self) -> Conditions {
        self.floor.conditions(SYMBOL).unwrap()
    }

    pub fn figures(&self) -> Figures {
        self.floor.figures(self.floor.engine().listing(SYMBOL).unwrap().ticker)
    }

    pub fn enter(&mut self, seat: SeatId, terms: Terms) -> OrderId {
        let id = self.floor.next_order_id();
        let events = self.floor.apply(Command::Order { id, seat, symbol: SYMBOL, terms });
        assert!(matches!(events[0], Event::Accepted { .. }), "{terms}: {events:?}");
        id
    }

    /// The displayed book, as `100@10.00 200@9.99 | 300@10.01`.
    pub fn book(&self) -> String {
        let side = |side| {
            let levels = self.floor.engine().depth(SYMBOL, side);
            levels
                .map(|level| format!("{}@{}", level.qty, level.price))
                .collect::<Vec<_>>()
                .join(" ")
        };
        format!("{} | {}", side(Side::Buy), side(Side::Sell))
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
            let figures = day.floor.figures(of.ticker);
            let [open, close, vwap] = [figures.open, figures.close, figures.vwap()]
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
