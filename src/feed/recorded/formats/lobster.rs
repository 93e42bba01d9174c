//! LOBSTER's pair of files for a symbol and day: Nasdaq's messages, and the book after each.

use jiff::civil::{Date, date};

use super::super::loader::{FileReader, RowSource};
use super::super::recording::FileContent;
use super::super::row_target::RowTarget;
use super::super::tick::{OrderChange, RecordedId, TickKind};
use super::super::venues::VenueCode;
use super::cells::{by_name, identifier, in_order, scaled_price, shares, since_midnight};
use super::{Recognised, TableFormat};
use crate::feed::Convention;
use crate::input::{Column, Error, FirstRow, TableReader};
use crate::market::{BySide, Price, Qty, Side, Time};

const MESSAGE: [&[&str]; 6] = [
    &["time", "seconds", "timestamp", "time sec"],
    &["type", "event type", "event", "message type"],
    &["order id", "id", "order", "order ref"],
    &["size", "shares", "quantity", "volume"],
    &["price"],
    &["direction", "side", "trade direction"],
];

/// Stands, with either sign, for the price of an empty level.
const NO_LEVEL: i64 = 9_999_999_999;

/// From this day Nasdaq calls every hidden order that trades a buy.
const HIDDEN_SIDES_MASKED_FROM: Date = date(2014, 7, 14);
/// The most messages that are held back while a cross waits for its executions.
const MAX_HELD: usize = 1_000_000;

/// The columns of one level's price and size.
type LevelColumns = BySide<(Column, Column)>;

enum LobsterColumns {
    Messages([Column; 6]),
    Books(Vec<LevelColumns>),
}

pub fn recognise(row: &TableReader) -> Recognised {
    let found = (row.width() >= 4).then(|| LobsterColumns::find(row)).flatten();
    Ok(found.map(|(columns, first_row)| (Box::new(columns) as _, first_row)))
}

impl LobsterColumns {
    fn find(row: &TableReader) -> Option<(LobsterColumns, FirstRow)> {
        let named =
            by_name(row, MESSAGE).map(LobsterColumns::Messages).or_else(|| named_books(row));
        if let Some(columns) = named {
            return Some((columns, FirstRow::Header));
        }
        // The first cell is left out, so that a bad time is reported as such.
        let cells = 1 + (1..row.width()).take_while(|&at| row.is_number(at)).count();
        let number = |at| row.cell(Column { at, name: "" }).number(0).ok();
        if (6..8).contains(&cells) && matches!((number(1), number(5)), (Some(1..=9), Some(-1..=1)))
        {
            return Some((
                LobsterColumns::Messages(in_order(MESSAGE.map(|names| names[0]))),
                FirstRow::Data,
            ));
        }
        let level = |first: usize| {
            let [ask, ask_size, bid, bid_size] = in_order(["ask", "ask size", "bid", "bid size"])
                .map(|column| Column { at: first + column.at, ..column });
            BySide { bid: (bid, bid_size), offer: (ask, ask_size) }
        };
        let whole_row = (cells..row.width()).all(|at| row.text(at).is_empty());
        (cells >= 4 && cells % 4 == 0 && whole_row && number(0) > number(2)).then(|| {
            (LobsterColumns::Books((0..cells).step_by(4).map(level).collect()), FirstRow::Data)
        })
    }
}

impl TableFormat for LobsterColumns {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        let key = (file.date()?, file.symbol(Convention::Nasdaq, None)?);
        let content = match self {
            LobsterColumns::Messages(_) => FileContent::Orders,
            LobsterColumns::Books(_) => FileContent::Books,
        };
        let source = RowSource { content, publisher: Some((0, VenueCode::NASDAQ)) };
        let (mut books, mut crosses) = (BookDiffer::default(), CrossNetter::default());
        while table.advance()?
            && let Some(mut row) = file.row(table.line_number(), source, key)?
        {
            match self {
                LobsterColumns::Messages(columns) => {
                    crosses.add(message(table, *columns, key.0, &mut row)?, &mut row)?;
                }
                LobsterColumns::Books(levels) => books.row(table, levels, &mut row)?,
            }
        }
        if crosses.held.is_empty() {
            return Ok(());
        }
        crosses.release(&mut file.target(0, table.line_number()))
    }
}

/// People name these columns as they like: `BestAsk`, `ask_price_1`, `AskSize1`, `BestBidVolume`.
fn named_books(row: &TableReader) -> Option<LobsterColumns> {
    // Each is the number in a column's name, and its place.
    let mut prices: BySide<Vec<(u32, usize)>> = BySide::default();
    let mut sizes = prices.clone();
    for at in 0..row.width() {
        let name = row.text(at).to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        // With a time or a market, these are TAQ quotes.
        if has(&["time", "date", "exchange"]) || name == "dt" || name == "ex" {
            return None;
        }
        let side = match (has(&["bid"]), has(&["ask", "offer"])) {
            (true, _) => Side::Buy,
            (_, true) => Side::Sell,
            _ => continue,
        };
        let level = name.matches(char::is_numeric).collect::<String>().parse().unwrap_or(0);
        let kind = if has(&["siz", "vol", "qty", "quant"]) { &mut sizes } else { &mut prices };
        kind[side].push((level, at));
    }
    let best_first = |mut found: Vec<(u32, usize)>, name| {
        found.sort();
        found.into_iter().map(move |(_, at)| Column { at, name })
    };
    let bids = best_first(prices.bid, "bid").zip(best_first(sizes.bid, "bid size"));
    let offers = best_first(prices.offer, "ask").zip(best_first(sizes.offer, "ask size"));
    let levels: Vec<LevelColumns> =
        bids.zip(offers).map(|(bid, offer)| BySide { bid, offer }).collect();
    (!levels.is_empty()).then_some(LobsterColumns::Books(levels))
}

struct LobsterMessage {
    time: Time,
    kind: TickKind,
    is_cross: bool,
}

fn message(
    table: &TableReader,
    columns: [Column; 6],
    date: Date,
    row: &mut RowTarget,
) -> Result<LobsterMessage, Error> {
    let [time, kind, id, size, price, direction] = columns.map(|column| table.cell(column));
    let (time, kind) = (since_midnight(&time, 9)?, kind.number(0)?);
    // A cross has a negative number that says which auction it is.
    let reference = RecordedId(if (1..=4).contains(&kind) { identifier(&id)? } else { 0 });
    let is_cross = kind == 6;
    let sign = direction.number(0)?;
    let side = Side::BOTH.into_iter().find(|side| side.sign() == sign);
    let trade = scaled_price(&price)?.zip(shares(&size)?.filter(|qty| !qty.is_zero()));
    let order = |change| {
        let ((price, qty), side) = trade.zip(side)?;
        Some(TickKind::Order { change, reference, side, price, qty })
    };
    let kind = match kind {
        1 => order(OrderChange::Add),
        2 => order(OrderChange::Reduce),
        3 => order(OrderChange::Delete),
        4 => order(OrderChange::Execute),
        5 if date >= HIDDEN_SIDES_MASKED_FROM => {
            trade.map(|(price, qty)| TickKind::HiddenPrint { price, qty })
        }
        5 => trade.map(|(price, qty)| TickKind::Print { price, qty, resting: side }),
        6 => trade.map(|(price, qty)| TickKind::Print { price, qty, resting: None }),
        7 => match price.number(0)? {
            -1 => Some(TickKind::Halt),
            0 => Some(TickKind::Nothing),
            1 => Some(TickKind::Resume),
            _ => None,
        },
        _ => None,
    };
    if kind.is_none() {
        row.senseless();
    }
    Ok(LobsterMessage { time, kind: kind.unwrap_or(TickKind::Nothing), is_cross })
}

/// A cross gives an auction's whole volume, and the executions with the same time are a part of it. So
/// a cross of 5,000 beside an execution of 200 is played as 4,800.
#[derive(Default)]
struct CrossNetter {
    time: Time,
    executed: Qty,
    /// A cross and the messages after it, until the time moves on.
    held: Vec<TickKind>,
}

impl CrossNetter {
    #[inline]
    fn add(&mut self, message: LobsterMessage, row: &mut RowTarget) -> Result<(), Error> {
        let LobsterMessage { time, kind, is_cross } = message;
        let is_second = is_cross && !self.held.is_empty();
        if time != self.time || is_second || self.held.len() == MAX_HELD {
            self.release(row)?;
            self.time = time;
        }
        if let Some((_, qty)) = kind.sale()
            && !is_cross
        {
            self.executed += qty;
        }
        if !is_cross && self.held.is_empty() {
            return row.in_sequence(time, kind);
        }
        self.held.push(kind);
        Ok(())
    }

    #[inline]
    fn release(&mut self, row: &mut RowTarget) -> Result<(), Error> {
        let executed = std::mem::take(&mut self.executed);
        if let Some(cross) = self.held.first_mut()
            && let TickKind::Print { price, qty, resting } = *cross
        {
            let rest =
                (qty > executed).then(|| TickKind::Print { price, qty: qty - executed, resting });
            *cross = rest.unwrap_or(TickKind::Nothing);
        }
        // It is played after them, once the orders at its price have left the book.
        if let Some(last) = self.held.iter().rposition(|kind| kind.sale().is_some()) {
            self.held[..=last].rotate_left(1);
        }
        self.held.drain(..).try_for_each(|kind| row.in_sequence(self.time, kind))
    }
}

/// Turns rows of the book into the levels that differ from the row above.
#[derive(Default)]
struct BookDiffer {
    rows: u64,
    above: BySide<Vec<OrderbookRow>>,
}

#[derive(Clone, Copy, PartialEq)]
struct OrderbookRow {
    price: Price,
    qty: Qty,
    /// The price of the level before it.
    after: Option<Price>,
}

impl BookDiffer {
    fn row(
        &mut self,
        table: &TableReader,
        levels: &[LevelColumns],
        row: &mut RowTarget,
    ) -> Result<(), Error> {
        self.rows += 1;
        for side in Side::BOTH {
            let mut shown: Vec<OrderbookRow> = Vec::with_capacity(levels.len());
            for level in levels {
                let (price, size) = (table.cell(level[side].0), table.cell(level[side].1));
                let after = shown.last().map(|level| level.price);
                match (scaled_price(&price)?, shares(&size)?) {
                    (Some(at), Some(qty))
                        if price.number(0)? != NO_LEVEL
                            && after.is_none_or(|after| side.betters(after, at)) =>
                    {
                        shown.push(OrderbookRow { price: at, qty, after });
                    }
                    _ => break,
                }
            }
            let mut above = self.above[side].iter().peekable();
            for level @ &OrderbookRow { price, qty, after } in &shown {
                while above.next_if(|was| side.betters(was.price, price)).is_some() {}
                if above.peek() != Some(&level) {
                    row.in_sequence(
                        Time::from_nanos(self.rows),
                        TickKind::Level { side, price, qty, after },
                    )?;
                }
            }
            self.above[side] = shown;
        }
        Ok(())
    }
}
