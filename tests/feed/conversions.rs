//! Recorded days, rewritten in the layouts of which we have no real file.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use floorpost::internals::market::Price;

use crate::support::*;

/// The rows of a recorded TAQ file, without its header.
fn taq(kind: &str) -> Vec<Vec<String>> {
    let path = recorded_data(&format!("taq/XXX_2018-01-02_03_{kind}.csv.gz"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

/// New York was five hours behind in January.
fn instant(local: &str) -> jiff::Timestamp {
    format!("{local}-05:00").parse().unwrap()
}

/// Each change in the national quote: its time, and each side's price, size and market.
fn national_quotes() -> Vec<(jiff::Timestamp, [[String; 3]; 2])> {
    let (mut markets, mut day) = (BTreeMap::new(), String::new());
    let mut changes: Vec<(_, [[String; 3]; 2])> = Vec::new();
    for row in taq("quotes") {
        if day != row[0][..10] {
            (markets, day) = (BTreeMap::new(), row[0][..10].to_owned());
        }
        let side = |at: usize| {
            let price =
                row[at].parse::<Price>().ok().filter(|&price| price > Price::ZERO && row[6] != "C");
            price.map(|price| (price, row[at + 1].parse::<u64>().unwrap()))
        };
        markets.insert(row[1].clone(), [side(2), side(4)]);
        let best = [(0, 1), (1, -1)].map(|(side, sign)| {
            let quotes = markets.iter().filter_map(|(market, sides)| Some((sides[side]?, market)));
            match quotes.max_by_key(|((price, size), _)| (price.micros() * sign, *size)) {
                Some(((price, size), market)) => {
                    [price.to_string(), size.to_string(), market.clone()]
                }
                None => ["0", "0", ""].map(String::from),
            }
        });
        if changes.last().is_none_or(|last| last.1 != best) {
            changes.push((instant(&row[0]), best));
        }
    }
    changes
}

pub fn taq_as_alpaca() -> [(&'static str, String); 2] {
    let stamp = |at: jiff::Timestamp| at.strftime("%F %T%.6f+00:00").to_string();
    let mut trades = String::from("symbol,timestamp,exchange,price,size,id,conditions,tape\n");
    for row in taq("trades").iter().filter(|row| ["0", "1"].contains(&&*row[7])) {
        let conditions = Vec::from_iter(format!(" {}", row[4]).chars().map(|it| format!("'{it}'")));
        let (at, conditions) = (stamp(instant(&row[0])), conditions.join(", "));
        trades += &format!(
            "XXX,{at},{},{},{}.0,{},\"[{conditions}]\",A\n",
            row[1], row[6], row[5], row[8]
        );
    }
    let mut quotes = String::from(
        "symbol,timestamp,bid_price,bid_size,bid_exchange,ask_price,ask_size,ask_exchange,conditions,tape\n",
    );
    for (at, [bid, offer]) in national_quotes() {
        quotes += &format!("XXX,{},{},{},['R'],A\n", stamp(at), bid.join(","), offer.join(","));
    }
    [("trades.csv", trades), ("quotes.csv", quotes)]
}

pub fn taq_as_polygon() -> [(&'static str, String); 2] {
    let number = |table: &str, letter: char| -> String {
        let found = table.split(' ').find_map(|pair| pair.strip_prefix(letter)?.strip_prefix('='));
        found.unwrap_or_else(|| panic!("no number for {letter}")).into()
    };
    let exchange = |letter: &str| {
        let table = "A=1 B=2 C=3 D=4 J=7 K=8 M=9 N=10 P=11 T=12 V=15 X=17 Y=18 Z=19";
        letter.chars().next().map_or("0".into(), |letter| number(table, letter))
    };
    let condition =
        "B=2 C=7 6=8 4=10 T=12 U=13 F=14 M=15 Q=16 O=17 N=20 P=22 R=29 Z=32 I=37 V=52 7=53";
    let mut trades =
        String::from("ticker,conditions,correction,exchange,id,price,sip_timestamp,size,tape\n");
    for row in taq("trades") {
        let numbers =
            Vec::from_iter(row[4].replace(' ', "").chars().map(|it| number(condition, it)));
        let (numbers, at) = (numbers.join(","), instant(&row[0]).as_nanosecond());
        trades += &format!(
            "XXX,\"{numbers}\",{},{},{},{},{at},{},1\n",
            row[7],
            exchange(&row[1]),
            row[8],
            row[6],
            row[5]
        );
    }
    let mut quotes = String::from(
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,conditions,sip_timestamp\n",
    );
    for (at, sides) in national_quotes() {
        let [bid, offer] =
            sides.map(|[price, size, market]| format!("{},{price},{size}", exchange(&market)));
        quotes += &format!("XXX,{offer},{bid},\"1,81\",{}\n", at.as_nanosecond());
    }
    [("trades.csv", trades), ("quotes.csv", quotes)]
}

/// The ARL day as DBN, written by Databento's own Python package.
pub fn arl_as_dbn() -> Vec<u8> {
    let python =
        std::env::var_os("FLOORPOST_TEST_PYTHON").expect("FLOORPOST_TEST_PYTHON is not set");
    let (script, out) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/feed/to_dbn.py"),
        tempfile::tempdir().unwrap(),
    );
    let target = out.path().join("arl.dbn");
    let ran =
        Command::new(python).args([&script, &recorded_data("databento/mbo.csv"), &target]).status();
    assert!(ran.unwrap().success());
    std::fs::read(target).unwrap()
}
