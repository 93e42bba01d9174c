//! Puts a floor file and the roster of seats together into a floor that can start.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use toml::Spanned;
use tracing::warn;

use super::floor_file::{self, FeedChoice, FeedTable, FloorFile, read};
use crate::cli::args;
use crate::cli::fees::SELF_TRADES_PAY;
use crate::feed::{self, Crowd, Feed, Recording, Replay, Stock};
use crate::floor::{Plan, SeatPlan, SymbolPlan};
use crate::input::{self, Error, Text};
use crate::market::{Editions, Role, Ticker};
use crate::net::seats::{self, Roster};
use crate::net::{ConnectionLimits, Seating};
use crate::protocol::SeatName;

pub struct Setup {
    pub plan: Plan,
    pub feed: Option<Box<dyn Feed>>,
    pub seating: Seating,
    pub limits: ConnectionLimits,
}

/// A floor file in the course of being read.
struct SetupBuilder<'a> {
    text: &'a Text,
    file: FloorFile,
    /// Paths in the file are relative to this.
    folder: &'a Path,
    roster: &'a Roster,
    seats: Vec<SeatPlan>,
}

/// A symbol, with the DMM that the file names for it.
type StockAndDmm = (Stock, Option<SeatName>);

type SymbolsAndFeed = (Vec<StockAndDmm>, Option<Box<dyn Feed>>);

impl Setup {
    /// With no file, everything has its default.
    pub fn read(path: Option<&Path>, seed: Option<u64>, roster: &Roster) -> Result<Setup, Error> {
        let text = path.map_or(Ok(Text::new("the floor", "")), Text::read)?;
        if path.is_some() && text.as_str().trim().is_empty() {
            return Err(Error::new(text.name(), "the file is empty"));
        }
        Setup::of(&text, path.and_then(Path::parent).unwrap_or(Path::new("")), seed, roster)
    }

    fn of(text: &Text, folder: &Path, seed: Option<u64>, roster: &Roster) -> Result<Setup, Error> {
        let mut reading =
            SetupBuilder { text, file: text.toml()?, folder, roster, seats: Vec::new() };
        reading.seats = reading.seats()?;
        let plan = reading.plan()?;
        let (symbols, feed) = reading.market(seed)?;
        let limits = reading.file.limits;
        let listed = symbols.iter().filter(|(stock, _)| !stock.utp);
        let seating = Seating {
            described: reading.seats,
            symbols: listed.map(|&(stock, dmm)| (stock.ticker, dmm)).collect(),
            open_orders: limits.open_orders,
        };
        let dmms: HashMap<_, _> = seating.assign_symbols(roster).collect();
        let symbols = (symbols.into_iter())
            .map(|(stock, _)| SymbolPlan::new(stock, dmms.get(&stock.ticker).copied().flatten()));
        let seats = (roster.grants().iter().map(|holder| seating.plan(holder)))
            .collect::<Result<_, _>>()
            .map_err(|cause| Error::new(text.name(), cause))?;
        let plan = Plan { symbols: symbols.collect(), seats, ..plan };
        Ok(Setup { plan, feed, seating, limits })
    }
}

impl SetupBuilder<'_> {
    fn plan(&self) -> Result<Plan, Error> {
        let FloorFile { rules, clock, .. } = &self.file;
        let date = read(self.text, "date", &clock.date, args::date)?;
        let plan = Plan::new(date.unwrap_or_else(args::today));
        let fees = self.file.fees.as_ref().map_or(Ok(plan.fees), |it| it.schedule(self.text))?;
        if fees.pays_for_self_trades() {
            warn!("{SELF_TRADES_PAY}");
        }
        Ok(Plan {
            fees,
            editions: Editions { alo: rules.alo, setter: rules.setter, ..plan.editions },
            start: read(self.text, "start", &clock.start, str::parse)?.unwrap_or(plan.start),
            speed: read(self.text, "speed", &clock.speed, floor_file::speed)?.unwrap_or(plan.speed),
            date_is_given: date.is_some(),
            paused: clock.paused,
            unfilled_orders: self.file.limits.unfilled_orders.get(),
            ..plan
        })
    }

    fn seats(&self) -> Result<Vec<SeatPlan>, Error> {
        let mut names = HashSet::new();
        let plans = self.file.seat.iter().map(|table| {
            let plan = table.plan(self.text)?;
            let (name, role) = (plan.name, plan.role);
            let fault = |cause: String| Err(self.text.error_in(&table.name, cause));
            if !names.insert(name.as_str().to_ascii_lowercase()) {
                return fault(format!("seat {name} is described twice"));
            }
            seats::check_name(name).map_err(|cause| self.text.error_in(&table.name, cause))?;
            match self.roster.by_name(name.as_str()).map(|holder| holder.role) {
                Some(granted) if granted == role => {}
                Some(granted) => return fault(format!("seat {name} was granted as {granted}")),
                None => warn!("no token yet; run `floorpost seat add {name} --role {role}`"),
            }
            Ok(plan)
        });
        plans.collect()
    }

    fn market(&self, seed: Option<u64>) -> Result<SymbolsAndFeed, Error> {
        let Some(spanned) = &self.file.feed else { return self.simulated(seed) };
        let table = spanned.get_ref();
        let fault = |cause| Err(self.text.error_in(spanned, cause));
        if table.paths.is_empty() && table.selects() {
            let idle = "`symbols`, `dates`, `venue`, `quote_sizes` and `date_order` do nothing without `paths`";
            warn!("{}", self.text.error_in(spanned, idle));
        }
        match (table.kind(), table.paths.is_empty()) {
            (FeedChoice::Recorded, false) => self.recorded(table),
            (FeedChoice::Recorded, true) => fault("a recorded feed needs `paths`"),
            (_, false) => fault("`paths` are only for a feed of kind \"recorded\""),
            (FeedChoice::Simulated, true) => {
                self.simulated(seed.or(read(self.text, "seed", &table.seed, str::parse)?))
            }
            (FeedChoice::None, true) => match self.symbols(&[])? {
                symbols if symbols.is_empty() => fault("with no feed, a floor needs a [[symbol]]"),
                symbols => Ok((symbols, None)),
            },
        }
    }

    fn simulated(&self, seed: Option<u64>) -> Result<SymbolsAndFeed, Error> {
        let invented = feed::invented_stocks();
        let mut symbols = self.symbols(&invented)?;
        if symbols.is_empty() {
            symbols = invented.into_iter().map(|stock| (stock, None)).collect();
        }
        let stocks: Vec<Stock> = symbols.iter().map(|&(stock, _)| stock).collect();
        let crowd = Crowd::new(args::seed_or_random(seed), &stocks);
        Ok((symbols, Some(Box::new(crowd))))
    }

    fn recorded(&self, table: &FeedTable) -> Result<SymbolsAndFeed, Error> {
        let paths: Vec<PathBuf> = table.paths.iter().map(|path| self.folder.join(path)).collect();
        let selection = table.selection(self.text)?;
        let recording = Recording::load(&paths, &selection, &std::env::temp_dir(), &mut |_, _| {})?;
        recording.notes().iter().for_each(|note| warn!("{}", input::safe(note)));
        let recorded = recording.stocks();
        let mut symbols = self.symbols(&recorded)?;
        let named: HashSet<Ticker> = symbols.iter().map(|(stock, _)| stock.ticker).collect();
        let unnamed = recorded.into_iter().filter(|stock| !named.contains(&stock.ticker));
        symbols.extend(unnamed.map(|stock| (stock, None)));
        let mut replay = Replay::new(recording);
        for written in &table.splits {
            written.read(self.text, "split", |word| replay.declare(word.parse()?))?;
        }
        Ok((symbols, Some(Box::new(replay))))
    }

    /// The symbols of the file's lists, then those of its tables, which may also amend them.
    fn symbols(&self, known: &[Stock]) -> Result<Vec<StockAndDmm>, Error> {
        let mut symbols: Vec<StockAndDmm> = Vec::new();
        let mut places: HashMap<Ticker, usize> = HashMap::new();
        let mut place_of = |symbols: &mut Vec<StockAndDmm>, stock: Stock, dmm| {
            *places.entry(stock.ticker).or_insert_with(|| {
                symbols.push((stock, dmm));
                symbols.len() - 1
            })
        };
        for list in &self.file.symbol_list {
            let dmm = self.dmm(&list.dmm)?;
            for stock in feed::read_symbol_list(&self.folder.join(list.path.get_ref()))? {
                place_of(&mut symbols, stock, dmm);
            }
        }
        let mut described = HashSet::new();
        for table in &self.file.symbol {
            let ticker = *table.ticker.get_ref();
            if !described.insert(ticker) {
                let cause = format!("{ticker} is described twice");
                return Err(self.text.error_in(&table.ticker, cause));
            }
            let stock = known.iter().copied().find(|stock| stock.ticker == ticker);
            let place = place_of(&mut symbols, stock.unwrap_or(Stock::new(ticker)), None);
            let (stock, dmm) = symbols[place];
            symbols[place] = (table.stock(self.text, stock)?, self.dmm(&table.dmm)?.or(dmm));
        }
        Ok(symbols)
    }

    /// A symbol's DMM is a seat of that role, which the file describes or the roster holds.
    fn dmm(&self, written: &Option<Spanned<SeatName>>) -> Result<Option<SeatName>, Error> {
        let Some(written) = written else { return Ok(None) };
        let name = written.get_ref().as_str();
        let seats = (self.seats.iter().map(|seat| (seat.name.as_str(), seat.role)))
            .chain(self.roster.grants().iter().map(|holder| (holder.name.as_str(), holder.role)));
        let cause = match seats.clone().find(|(seat, _)| seat.eq_ignore_ascii_case(name)) {
            Some((_, Role::Dmm)) => return Ok(Some(*written.get_ref())),
            Some((_, role)) => format!("seat {name} has the role {role}, not dmm"),
            None => input::unknown("seat", name, seats.map(|(seat, _)| seat)),
        };
        Err(self.text.error_in(written, cause))
    }
}

#[cfg(test)]
mod tests;
