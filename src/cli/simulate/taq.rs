//! Writes a simulated tape as TAQ files, with our floor as venue `N`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use tempfile::NamedTempFile;

use crate::cli::Failure;
use crate::feed::CROWD_VENUES;
use crate::feed::recorded::LOTS_BY_PRICE_FROM;
use crate::floor::ledger::Ledger;
use crate::market::{Auction, BySide, Listing, Price, Qty, Quote, SymbolId, Time, Venue};
use crate::runtime::tape::TapeRow;

const TRADES: &str =
    "DT,EX,SYMBOL,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR,TR_SEQNUM,TR_SOURCE,TR_RF";
const QUOTES: &str = "DT,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,NATBBO_IND,QU_CANCEL,QU_SOURCE,SYMBOL,SYM_SUFFIX";
/// Every row gives this as its source, so that nobody takes it for a real one.
const SOURCE: &str = "SIM";
/// Other tools know only real markets' letters, so the invented venues borrow these.
const LETTERS: [char; CROWD_VENUES.len()] = ['P', 'K', 'Z'];
const OFF_EXCHANGE: char = 'D';

/// A file that appears only once it is whole.
struct TaqFile {
    path: PathBuf,
    out: BufWriter<NamedTempFile>,
    rows: u64,
    error: Option<io::Error>,
}

impl TaqFile {
    fn create(folder: &Path, name: &str, header: &str) -> Result<TaqFile, Failure> {
        let path = folder.join(name);
        if path.exists() && !is_simulated(&path) {
            let cause = "it is not a simulated tape, so it is left alone; choose another --out";
            return Err(Failure::input(format_args!("{}: {cause}", path.display())));
        }
        // Not `with_suffix_in`, which would leave the file readable by its owner alone.
        let file =
            (tempfile::Builder::new().suffix(".part").make_in(folder, |at| File::create_new(at)))
                .map_err(|error| Failure::input(format_args!("{}: {error}", path.display())))?;
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let error = writeln!(out, "{header}").err();
        Ok(TaqFile { path, out, rows: 0, error })
    }

    fn add(&mut self, row: std::fmt::Arguments) {
        self.rows += 1;
        if self.error.is_none() {
            self.error = self.out.write_fmt(row).err();
        }
    }

    fn check(&mut self) -> Result<(), Failure> {
        let error = self.error.take().or_else(|| self.out.flush().err());
        error.map_or(Ok(()), |error| Err(failed(&self.path, &error)))
    }

    fn finish(self) -> Result<(), Failure> {
        let file = self.out.into_parts().0;
        file.persist(&self.path).map(drop).map_err(|fault| failed(&self.path, &fault.error))
    }
}

fn failed(path: &Path, error: &io::Error) -> Failure {
    Failure::run(format_args!("{}: {error}", path.display()))
}

fn is_simulated(path: &Path) -> bool {
    let mut start = String::new();
    let read = File::open(path).and_then(|file| file.take(400).read_to_string(&mut start));
    read.is_ok() && start.contains(&format!(",{SOURCE},"))
}

pub struct TaqFiles {
    trades: TaqFile,
    quotes: TaqFile,
    date: Date,
    listings: Vec<Listing>,
    /// The time of the latest row, and that time as it is written.
    stamp: (Time, String),
}

impl TaqFiles {
    pub fn create(folder: &Path) -> Result<TaqFiles, Failure> {
        fs::create_dir_all(folder).map_err(|error| {
            Failure::input(format_args!("--out takes a folder: {}: {error}", folder.display()))
        })?;
        Ok(TaqFiles {
            trades: TaqFile::create(folder, "trades.csv", TRADES)?,
            quotes: TaqFile::create(folder, "quotes.csv", QUOTES)?,
            date: Date::default(),
            listings: Vec::new(),
            stamp: Default::default(),
        })
    }

    pub fn begin_day(&mut self, ledger: &Ledger) {
        self.listings = ledger.securities.iter().map(|security| security.listing).collect();
        (self.date, self.stamp) = (ledger.date, Default::default());
    }

    pub fn write(&mut self, time: Time, symbol: SymbolId, row: TapeRow) {
        let Some(&listing) = self.listings.get(symbol.index()) else { return };
        if self.stamp.0 != time || self.stamp.1.is_empty() {
            let micros = (time - time.whole_second()).as_micros();
            self.stamp = (time, format!("{} {}.{micros:06}", self.date, time.whole_second()));
        }
        match row {
            TapeRow::Trade { price, qty, auction } => {
                self.trade(&listing, 'N', price, qty, auction)
            }
            TapeRow::AwayTrade { price, routed } => {
                let (venue, qty) =
                    routed.map_or((OFF_EXCHANGE, listing.lot), |(at, qty)| (letter(at), qty));
                self.trade(&listing, venue, price, qty, None);
            }
            TapeRow::Quote(quote) => self.quote(&listing, 'N', quote),
            TapeRow::AwayQuote { venue, quote } => self.quote(&listing, letter(venue), quote),
            TapeRow::National(_) => {}
        }
    }

    fn trade(
        &mut self,
        listing: &Listing,
        venue: char,
        price: Price,
        qty: Qty,
        auction: Option<Auction>,
    ) {
        let condition = match auction {
            Some(Auction::Opening) => "O",
            Some(Auction::Reopening) => "5",
            Some(Auction::Closing) => "6",
            None if qty < listing.lot => "I",
            None => "",
        };
        let (time, ticker, number) = (&self.stamp.1, listing.ticker, self.trades.rows + 1);
        self.trades.add(format_args!(
            "{time},{venue},{ticker},,{condition},{qty},{price},0,{number},{SOURCE},\n"
        ));
    }

    fn quote(&mut self, listing: &Listing, venue: char, quote: BySide<Option<Quote>>) {
        let unit = if self.date < LOTS_BY_PRICE_FROM { listing.lot.get() } else { 1 };
        let [(bid, bid_size), (ask, ask_size)] = [quote.bid, quote.offer]
            .map(|side| side.map_or((Price::ZERO, 0), |it| (it.price, it.qty.get() / unit)));
        let (time, ticker, number) = (&self.stamp.1, listing.ticker, self.quotes.rows + 1);
        self.quotes.add(format_args!(
            "{time},{venue},{bid},{bid_size},{ask},{ask_size},R,{number},,,{SOURCE},{ticker},\n"
        ));
    }

    /// Reports a write that has failed, such as on a full disk.
    pub fn check(&mut self) -> Result<(), Failure> {
        self.trades.check().and_then(|()| self.quotes.check())
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.check()?;
        self.trades.finish().and_then(|()| self.quotes.finish())
    }
}

fn letter(venue: Venue) -> char {
    let place = CROWD_VENUES.iter().position(|&name| name == venue.as_str());
    place.map_or(OFF_EXCHANGE, |place| LETTERS[place])
}
