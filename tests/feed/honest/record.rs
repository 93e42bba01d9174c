//! A day of one symbol as lines of LEAN or TAQ, and as the rows that the judge reads from them.

use std::fs::File;
use std::io::read_to_string;

use floorpost::internals::feed::Recording;
use floorpost::internals::market::*;

use crate::support::{load, price, recorded_data, time};

pub const NYSE: char = 'N';
pub const TAQ_TRADES: &str = "DT,EX,SYMBOL,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR";
pub const TAQ_QUOTES: &str = "DT,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYMBOL";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sale {
    Regular,
    Irregular,
    Auction,
}

#[derive(Clone, Copy, Debug)]
pub enum Fact {
    /// A market's own quote.
    Quote(char, BySide<Option<Quote>>),
    /// One side of the national quote, and its holder.
    Best(char, Side, Option<Quote>),
    NysePrint(Quote, Sale),
    Other,
}

#[derive(Clone)]
pub struct Row {
    pub time: Time,
    pub fact: Fact,
    is_quote: bool,
    line: String,
}

#[derive(Clone)]
pub struct Record {
    pub name: String,
    /// The names and first lines of the files of trades and of quotes.
    files: [(String, String); 2],
    /// In time order, trades first.
    pub rows: Vec<Row>,
}

impl Record {
    pub fn lean(symbol: &str, date: &str, trades: &str, quotes: &str) -> Record {
        let read = |line: &str| {
            let cells = Vec::from_iter(line.split(','));
            let number = |at: usize| cells[at].parse::<u64>().unwrap();
            let quote = |at| Quote {
                price: Price::from_micros(100 * number(at) as i64),
                qty: Qty::new(number(at + 1)),
            };
            let venue = letter(cells[cells.len() - 3]);
            let bits = u64::from_str_radix(cells[cells.len() - 2], 16).unwrap();
            let fact = match cells.len() {
                _ if cells[cells.len() - 1] != "0" => Fact::Other,
                8 if number(1) > 0 => Fact::Best(venue, Side::Buy, firm(quote(1))),
                8 if number(3) > 0 => Fact::Best(venue, Side::Sell, firm(quote(3))),
                6 if venue == NYSE => match bits {
                    0x40 | 0x80 | 0x100 => Fact::NysePrint(quote(1), Sale::Auction),
                    0x4000 => Fact::NysePrint(quote(1), Sale::Irregular),
                    _ => Fact::NysePrint(quote(1), Sale::Regular),
                },
                _ => Fact::Other,
            };
            let nanos = (cells[0].parse::<f64>().unwrap() * 1e6).round() as u64;
            (Time::from_nanos(nanos), fact)
        };
        let files =
            ["trade", "quote"].map(|kind| (format!("{symbol}/{date}_{kind}.csv"), "".into()));
        Record::new(format!("{symbol} {date}"), files, [trades, quotes], [&read, &read])
    }

    /// Only the lines of `date` count. Each text begins with its header.
    pub fn taq(date: &str, trades: &str, quotes: &str) -> Record {
        let start = |line: &str| {
            let cells = Vec::from_iter(line.split(',').map(String::from));
            (time(&cells[0][11..]), letter(&cells[1]), cells)
        };
        let trade = |line: &str| {
            let (time, venue, cells) = start(line);
            let shares = Quote { price: price(&cells[6]), qty: cells[5].parse().unwrap() };
            let has = |codes: &str| cells[4].chars().any(|code| codes.contains(code));
            let fact = match () {
                () if venue != NYSE || has("QM") || cells[7] != "0" => Fact::Other,
                () if has("O56") => Fact::NysePrint(shares, Sale::Auction),
                () if has("Z4") => Fact::NysePrint(shares, Sale::Irregular),
                () => Fact::NysePrint(shares, Sale::Regular),
            };
            (time, fact)
        };
        let quote = |line: &str| {
            let (time, venue, cells) = start(line);
            let side = |side: Side| {
                let (at, is_firm) = (2 + 2 * side as usize, !"CLNUZ".contains(&cells[6]));
                let lots = cells[at + 1].parse::<u64>().unwrap();
                firm(Quote { price: price(&cells[at]), qty: Qty::LOT * lots }).filter(|_| is_firm)
            };
            (time, Fact::Quote(venue, BySide::from_fn(side)))
        };
        let [trades, quotes] = [trades, quotes].map(|text| text.split_once('\n').unwrap());
        let files = [("trades.csv", trades.0), ("quotes.csv", quotes.0)]
            .map(|(name, header)| (name.into(), format!("{header}\n")));
        let [trades, quotes] = [trades.1, quotes.1]
            .map(|text| Vec::from_iter(text.lines().filter(|it| it.starts_with(date))).join("\n"));
        Record::new(format!("TAQ {date}"), files, [&trades, &quotes], [&trade, &quote])
    }

    fn new(
        name: String,
        files: [(String, String); 2],
        texts: [&str; 2],
        read: [Read; 2],
    ) -> Record {
        let mut rows = Vec::new();
        for (at, text) in texts.into_iter().enumerate() {
            rows.extend(text.lines().map(|line| {
                let (time, fact) = read[at](line);
                Row { time, fact, is_quote: at == 1, line: line.into() }
            }));
        }
        rows.sort_by_key(|row| row.time);
        Record { name, files, rows }
    }

    pub fn cut_at(&self, cut: Time) -> Record {
        let rows = self.rows.iter().take_while(|row| row.time <= cut).cloned().collect();
        Record { name: self.name.clone(), files: self.files.clone(), rows }
    }

    pub fn load(&self) -> Recording {
        let mut files = self.files.clone();
        for row in &self.rows {
            files[usize::from(row.is_quote)].1.extend([&row.line, "\n"]);
        }
        load(&files.each_ref().map(|(name, text)| (name.as_str(), text))).unwrap()
    }

    pub fn volume_and_vwap(&self) -> (Qty, Option<Price>) {
        let (mut volume, mut value) = (Qty::ZERO, Money::ZERO);
        for row in &self.rows {
            if let Fact::NysePrint(Quote { price, qty }, _) = row.fact {
                (volume, value) = (volume + qty, value + price * qty);
            }
        }
        (volume, value.per_share(volume))
    }
}

type Read<'a> = &'a dyn Fn(&str) -> (Time, Fact);

/// Nasdaq has two.
fn letter(cell: &str) -> char {
    cell.replace('Q', "T").chars().next().unwrap()
}

fn firm(quote: Quote) -> Option<Quote> {
    (quote.price > Price::ZERO && !quote.qty.is_zero()).then_some(quote)
}

pub fn real_days() -> impl Iterator<Item = Record> {
    let open = |name: &str| File::open(recorded_data(name)).unwrap();
    let lean = [("ibm", "20131007"), ("ibm", "20131008"), ("aig", "20131007"), ("bac", "20131007")];
    let lean = lean.into_iter().map(move |(symbol, date)| {
        let [trades, quotes] = ["trade", "quote"].map(|kind| {
            let mut zip = zip::ZipArchive::new(open(&format!("lean/{symbol}/{date}_{kind}.zip")));
            read_to_string(zip.as_mut().unwrap().by_index(0).unwrap()).unwrap()
        });
        Record::lean(symbol, date, &trades, &quotes)
    });
    lean.chain(["2018-01-02", "2018-01-03"].into_iter().map(move |date| {
        let [trades, quotes] = ["trades", "quotes"].map(|kind| {
            let file = open(&format!("taq/XXX_2018-01-02_03_{kind}.csv.gz"));
            read_to_string(flate2::read::GzDecoder::new(file)).unwrap()
        });
        Record::taq(date, &trades, &quotes)
    }))
}
