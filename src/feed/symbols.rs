//! Symbol lists as people download them.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::{Convention, Stock, VenueCode};
use crate::input::{self, Column, Error, FirstRow, TableCell, TableReader};
use crate::market::{Price, Qty, Ticker, Tier};

/// The most symbols in a list or a recording.
pub(super) const MAX_SYMBOLS: usize = 30_000;

pub(super) fn ticker_in(cell: &TableCell, convention: Convention) -> Result<Ticker, Error> {
    cell.read(|text| convention.ticker(text).ok_or("is not a symbol such as IBM or BRK.B"))
}

pub(super) struct ListColumns {
    symbol: Column,
    convention: Convention,
    market: Option<Column>,
    lot: Option<Column>,
    price: Option<Column>,
    test: Option<Column>,
}

impl ListColumns {
    pub(super) fn recognise(row: &TableReader) -> Option<(ListColumns, FirstRow)> {
        let is_screener = row.column(&["last sale"]).is_some();
        let plain = if is_screener { Convention::Screener } else { Convention::Unknown };
        // ACT's convention comes last, since it spells warrants as it does class W.
        let columns = [
            ("nasdaq symbol", Convention::Nasdaq),
            ("symbol", plain),
            ("cqs symbol", Convention::Cqs),
            ("ticker", plain),
            ("act symbol", plain),
        ];
        let named =
            columns.into_iter().find_map(|(name, spelt)| Some((row.column(&[name])?, spelt)));
        if let Some((symbol, convention)) = named {
            let columns = ListColumns {
                symbol: Column { name: "symbol", ..symbol },
                convention,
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
        let (symbol, convention) = (at(0, "symbol"), Convention::Unknown);
        fits.then_some((
            ListColumns { symbol, convention, market, lot, price: None, test: None },
            FirstRow::Data,
        ))
    }

    /// Whether it has more than a symbol column to go by.
    pub(super) fn is_unmistakable(&self) -> bool {
        self.lot.is_some() || (self.price.is_some() && self.market.is_none())
    }

    pub(super) fn has_lots(&self) -> bool {
        self.lot.is_some()
    }

    pub(super) fn ticker(&self, row: &TableReader) -> Result<Ticker, Error> {
        ticker_in(&row.cell(self.symbol), self.convention)
    }

    /// `None` for a test issue.
    pub(super) fn stock(&self, row: &TableReader) -> Result<Option<Stock>, Error> {
        let ticker = self.ticker(row)?;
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
        let is_nyse = |cell: TableCell| VenueCode::named(cell.text) == VenueCode::NYSE;
        stock.utp = !given(self.market).is_none_or(is_nyse);
        Ok(Some(stock))
    }
}

/// The exchanges' own test symbols, for a list that does not mark them: NTEST, ZVZZT and the like.
fn is_test_symbol(ticker: Ticker) -> bool {
    let (root, suffix) = ticker.as_str().split_once('.').unwrap_or((ticker.as_str(), ""));
    suffix == "TEST"
        || matches!(root.as_bytes(), [_, b'T', b'E', b'S', b'T'] | [b'Z', _, b'Z', b'Z', b'T'])
}

/// The stocks of a symbol list, in its order, without test issues and repeats. Those listed on
/// another market are UTP symbols.
pub fn read_symbol_list(path: &Path) -> Result<Vec<Stock>, Error> {
    let (mut stocks, mut seen) = (Vec::new(), FxHashSet::default());
    input::each_member(path, &|_| {}, &super::recorded::is_data_file, &mut |file| {
        let lines = file.into_lines()?;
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
