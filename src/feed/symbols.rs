//! Symbol lists as people download them, and the several spellings of one symbol.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::Stock;
use crate::input::{self, Column, Error, FirstRow, TableCell, TableReader};
use crate::market::{Price, Qty, Ticker, Tier};

/// The most symbols in a list or a recording.
pub(super) const MAX_SYMBOLS: usize = 30_000;

/// One spelling for a security: `BRK.B` for `BRK B`, `BRK/B` and `BRK-B`; `ABR.PRD` for `ABR PRD`,
/// `ABR$D`, `ABR^D` and `ABRpD`.
pub fn ticker(text: &str) -> Option<Ticker> {
    let text = text.trim();
    let cqs_preferred = text.rfind('p').filter(|&at| {
        let upper = |part: &str| part.bytes().all(|b| b.is_ascii_uppercase());
        at > 0 && upper(&text[..at]) && upper(&text[at + 1..]) && (at > 1 || text.len() == 3)
    });
    let text = match text.find(['$', '^']).or(cqs_preferred) {
        Some(at) => format!("{}.PR{}", &text[..at], &text[at + 1..]),
        None => text.to_owned(),
    };
    let parts: Vec<&str> =
        text.split([' ', '/', '-', '.']).filter(|part| !part.is_empty()).collect();
    parts.join(".").parse().ok()
}

pub(super) fn ticker_in(cell: &TableCell) -> Result<Ticker, Error> {
    cell.read(|text| ticker(text).ok_or("is not a symbol such as IBM or BRK.B"))
}

pub(super) struct ListColumns {
    symbol: Column,
    market: Option<Column>,
    lot: Option<Column>,
    price: Option<Column>,
    test: Option<Column>,
}

impl ListColumns {
    pub(super) fn recognise(row: &TableReader) -> Option<(ListColumns, FirstRow)> {
        let named = row.column(&["symbol", "cqs symbol", "act symbol", "ticker", "nasdaq symbol"]);
        if let Some(symbol) = named {
            let columns = ListColumns {
                symbol,
                market: row.column(&["exchange", "listing exchange", "listing market"]),
                lot: row.column(&["round lot", "round lot size", "lot", "lot size"]),
                price: row.column(&["price", "last sale", "prior close", "close", "last"]),
                test: row.column(&["test issue"]),
            };
            return Some((columns, FirstRow::Header));
        }
        // NYSE's own list: symbol, CQS symbol, index, exchange, listing market, tape, round lot.
        let letter = |at| row.text(at).len() == 1 && !row.is_number(at);
        let at = |at, name| Column { at, name };
        let fits = row.is_number(2) && (3..=5).all(letter) && row.is_number(6) && !row.is_number(0);
        let (market, lot) = (Some(at(4, "listing market")), Some(at(6, "round lot")));
        fits.then_some((
            ListColumns { symbol: at(0, "symbol"), market, lot, price: None, test: None },
            FirstRow::Data,
        ))
    }

    /// Whether it has more than a symbol column to go by.
    pub(super) fn is_unmistakable(&self) -> bool {
        self.lot.is_some() || (self.price.is_some() && self.market.is_none())
    }

    fn stock(&self, row: &TableReader) -> Result<Option<Stock>, Error> {
        let ticker = ticker_in(&row.cell(self.symbol))?;
        let is_test = match self.test {
            Some(_) => ["y", "yes", "true"].contains(&&*row.optional(self.test).to_lowercase()),
            None => is_test_symbol(ticker),
        };
        if is_test {
            return Ok(None);
        }
        let given =
            |column: Option<Column>| column.map(|at| row.cell(at)).filter(|c| !c.is_blank());
        let mut stock = Stock { tier: Some(Tier::Two), ..Stock::new(ticker) };
        if let Some(cell) = given(self.price) {
            let price = Price::from_micros(cell.number(6)?);
            if !(Price::ZERO..=Price::MAX).contains(&price) {
                return Err(cell.error("is not a price"));
            }
            stock.prior_close = Some(price).filter(|&price| price >= Price::MIN);
        }
        if let Some(cell) = given(self.lot) {
            let shares =
                u64::try_from(cell.number(0)?).ok().filter(|lot| (1..=10_000).contains(lot));
            stock.lot = Qty::new(shares.ok_or_else(|| cell.error("is not from 1 to 10,000"))?);
        }
        let is_nyse = |cell: TableCell| ["N", "NYSE", "XNYS"].contains(&&*cell.text.to_uppercase());
        stock.utp = !given(self.market).is_none_or(is_nyse);
        Ok(Some(stock))
    }
}

/// The exchanges' own test symbols, for a list that does not mark them: NTEST, ZVZZT and the like.
fn is_test_symbol(ticker: Ticker) -> bool {
    let root = ticker.as_str().split('.').next().unwrap_or_default();
    matches!(root.as_bytes(), [_, b'T', b'E', b'S', b'T'] | [b'Z', _, b'Z', b'Z', b'T'])
}

/// The stocks of a symbol list, in its order, without test issues and repeats. Those listed on
/// another market are UTP symbols.
pub fn read_symbol_list(path: &Path) -> Result<Vec<Stock>, Error> {
    let (mut stocks, mut seen) = (Vec::new(), FxHashSet::default());
    input::each_member(path, &|_| {}, &super::recorded::is_data_file, &mut |lines| {
        let wanted = "the start of a symbol list, which has a column named Symbol";
        let found = TableReader::find(lines, wanted, |row| Ok(ListColumns::recognise(row)))?;
        let Some((mut table, columns)) = found else { return Ok(()) };
        while table.advance()? {
            stocks.extend(columns.stock(&table)?.filter(|stock| seen.insert(stock.ticker)));
            if stocks.len() > MAX_SYMBOLS {
                return Err(table.error(format_args!("the list has over {MAX_SYMBOLS} symbols")));
            }
        }
        Ok(())
    })?;
    if stocks.is_empty() {
        return Err(Error::new(path.display(), "the list has no symbols"));
    }
    Ok(stocks)
}
