//! Databento's records as ticks, whether they came as CSV or in its binary encoding, DBN.
//!
//! The `mbo` schema has every order. `mbp-1` has each trade and each change in the best quote, `tbbo`
//! each trade and the quote just before it, and `trades` the trades alone. Each record names its
//! publisher, which is one feed of one market, and each publisher's records are filed apart.

pub mod binary;
pub mod csv;
mod symbology;

use dbn::{FlagSet, Publisher};

pub use self::symbology::{SymbologyCache, describes_a_batch};
use super::super::loader::{DayKey, FileReader, RowSource};
use super::super::recording::FileContent;
use super::super::row_target::{RowTarget, Sale, SaleClass};
use super::super::tick::{OrderChange, RecordedId, TickKind};
use super::super::venues::VenueCode;
use crate::input::Error;
use crate::market::{BySide, Price, Qty, Quote, Side, Time};

/// How many fills are remembered while their cancels are awaited.
const MAX_FILLS: usize = 1_000;
/// Databento has numbered under 200 so far.
const MAX_PUBLISHER: u16 = 1_000;

struct DatabentoRecord {
    time: Time,
    /// `A`dd, `C`ancel, `M`odify, `R` to clear the book, `T`rade, `F`ill or `N`one.
    action: u8,
    side: Option<Side>,
    price: Option<Price>,
    qty: Option<Qty>,
    flags: FlagSet,
    detail: SchemaDetail,
}

/// What a record has in one schema only.
#[derive(Clone, Copy)]
enum SchemaDetail {
    Order(RecordedId),
    TopOfBook(BySide<Option<Quote>>),
    Trade,
}

fn side(letter: u8) -> Option<Side> {
    match letter.to_ascii_uppercase() {
        b'B' => Some(Side::Buy),
        b'A' => Some(Side::Sell),
        _ => None,
    }
}

fn quote(price: Option<Price>, qty: Option<Qty>) -> Option<Quote> {
    Some(Quote { price: price?, qty: qty.filter(|qty| !qty.is_zero())? })
}

/// Files the records of one file.
#[derive(Default)]
struct RecordFiler {
    /// By [`RowTarget::place`].
    streams: Vec<PublisherStream>,
    /// The last publisher and its market, since the next record mostly has the same.
    last: Option<(u16, VenueCode)>,
    has_gap: bool,
    /// Whether any quote came with a trade, and whether any came without one.
    quotes_at_trades: bool,
    quotes_between_trades: bool,
}

impl RecordFiler {
    /// Where a record goes, if its day is selected.
    fn row<'a>(
        &mut self,
        file: &'a mut FileReader,
        (line, key): (u64, DayKey),
        content: FileContent,
        publisher: Option<u16>,
    ) -> Result<Option<RowTarget<'a>>, Error> {
        if publisher > Some(MAX_PUBLISHER) {
            return Err(Error::at(&file.name, line, "the publisher_id is not one of Databento's"));
        }
        let publisher = publisher.map(|id| match self.last {
            Some(last) if last.0 == id => last,
            _ => {
                let mic = Publisher::try_from(id).map_or("", |it| it.venue().as_str());
                *self.last.insert((id, VenueCode::named(mic)))
            }
        });
        file.row(line, RowSource { content, publisher }, key)
    }

    fn add(&mut self, row: &mut RowTarget, record: &DatabentoRecord) -> Result<(), Error> {
        self.has_gap |= record.flags.is_maybe_bad_book();
        match record.detail {
            SchemaDetail::Order(reference) => {
                if self.streams.len() <= row.place {
                    self.streams.resize_with(row.place + 1, PublisherStream::default);
                }
                self.streams[row.place].add(row, record, reference)
            }
            // A trade's record has the quote from before it.
            SchemaDetail::TopOfBook(quote) => {
                self.quotes_at_trades |= record.action == b'T';
                self.quotes_between_trades |= record.action != b'T';
                row.quote(record.time, row.own_market(), quote, BySide::default())?;
                if record.action == b'T' { record.sale(row) } else { Ok(()) }
            }
            SchemaDetail::Trade => record.sale(row),
        }
    }

    fn finish(self, file: &mut FileReader, line: u64) -> Result<(), Error> {
        for (place, mut stream) in self.streams.into_iter().enumerate() {
            stream.flush(&mut file.target(place, line))?;
        }
        if self.has_gap {
            file.note("Databento flags a gap in this data, after which the book may be wrong");
        }
        if self.quotes_at_trades && !self.quotes_between_trades {
            file.note("it has the quote only at each trade, so you may fill at one that had gone");
        }
        Ok(())
    }
}

impl DatabentoRecord {
    fn sale(&self, row: &mut RowTarget) -> Result<(), Error> {
        let DatabentoRecord { time, price, qty, .. } = *self;
        row.sale(Sale { time, market: row.own_market(), price, qty, standing: SaleClass::Regular })
    }
}

/// One publisher's `mbo` records for one symbol and day.
///
/// An execution is a `T` record, then an `F` and a `C` for each displayed order that it met. So a `T`
/// of 100 with one `F` of 40 is played as an execution of 40 and a hidden trade of 60, and the `C` of
/// 40 takes nothing more off.
#[derive(Default)]
struct PublisherStream {
    /// The part of the last trade that no fill has accounted for yet.
    trade: Option<(Time, Price, Qty, Option<Side>)>,
    /// The shares of fills that had no trade before them. An auction's trade comes after its fills.
    filled_early: Qty,
    fills: Vec<(RecordedId, Qty)>,
    has_orders: bool,
    /// The quote of a publisher that has only the top of its book, and gives it as flagged adds.
    top: Option<BySide<Option<Quote>>>,
}

impl PublisherStream {
    fn add(
        &mut self,
        row: &mut RowTarget,
        record: &DatabentoRecord,
        reference: RecordedId,
    ) -> Result<(), Error> {
        let DatabentoRecord { time, action, side, flags, .. } = *record;
        let same_trade =
            action == b'F' || action == b'C' && self.trade.is_some_and(|trade| trade.0 == time);
        if !same_trade {
            self.flush(row)?;
        }
        let changes_book = matches!(action, b'A' | b'C' | b'M');
        if changes_book && flags.is_mbp() && !flags.is_tob() {
            return Err(row
                .error("this is flagged as a price level and not an order, and cannot be played"));
        }
        if changes_book && if flags.is_tob() { self.has_orders } else { self.top.is_some() } {
            return Err(row.error("this publisher has both orders and rows flagged top-of-book"));
        }
        if self.top.is_some() || changes_book && flags.is_tob() {
            return self.top_of_book(row, record);
        }
        self.has_orders |= changes_book;
        let filled_early = match action {
            b'F' | b'C' => Qty::ZERO,
            _ => std::mem::take(&mut self.filled_early),
        };
        let order = |change| {
            let (Quote { price, qty }, side) = quote(record.price, record.qty).zip(side)?;
            Some(TickKind::Order { change, reference, side, price, qty })
        };
        let kind = match (action, record.price.zip(record.qty)) {
            (b'T', Some((price, qty))) => {
                let qty = if side.is_none() { qty.saturating_sub(filled_early) } else { qty };
                // A trade's side is the aggressor's.
                self.trade = Some((time, price, qty, side.map(Side::contra)));
                self.fills.clear();
                return Ok(());
            }
            (b'A', _) => order(OrderChange::Add),
            (b'C', _) => order(OrderChange::Reduce),
            (b'M', _) => order(OrderChange::Modify),
            (b'F', _) => order(OrderChange::Execute),
            (b'R', _) => Some(TickKind::Clear),
            (b'N', _) => Some(TickKind::Nothing),
            _ => None,
        };
        match kind {
            Some(kind) => row.in_sequence(time, self.net(kind)),
            None => {
                row.senseless();
                Ok(())
            }
        }
    }

    fn flush(&mut self, row: &mut RowTarget) -> Result<(), Error> {
        match self.trade.take() {
            Some((time, price, qty, resting)) if !qty.is_zero() => {
                row.in_sequence(time, TickKind::Print { price, qty, resting })
            }
            _ => Ok(()),
        }
    }

    /// What is left of a record once the shares that a fill has taken are not taken a second time.
    fn net(&mut self, kind: TickKind) -> TickKind {
        let TickKind::Order { change, reference, side, price, qty } = kind else { return kind };
        if change == OrderChange::Execute {
            match &mut self.trade {
                Some((_, _, left, _)) => *left = left.saturating_sub(qty),
                None => self.filled_early += qty,
            }
            if self.fills.len() < MAX_FILLS {
                self.fills.push((reference, qty));
            }
        }
        let filled = self.fills.iter().position(|&(order, _)| order == reference);
        match filled.filter(|_| change == OrderChange::Reduce).map(|at| self.fills.remove(at).1) {
            Some(filled) if filled >= qty => TickKind::Nothing,
            Some(filled) => TickKind::Order { change, reference, side, price, qty: qty - filled },
            None => kind,
        }
    }

    /// A flagged add replaces its side, or empties it if it has no price.
    fn top_of_book(&mut self, row: &mut RowTarget, record: &DatabentoRecord) -> Result<(), Error> {
        let top = self.top.get_or_insert_default();
        row.holds(FileContent::TradesAndQuotes);
        match (record.action, record.side) {
            (b'T', _) => return record.sale(row),
            (b'F' | b'N', _) => return Ok(()),
            (b'R', _) => *top = BySide::default(),
            (b'C', Some(side)) => top[side] = None,
            (b'A' | b'M', Some(side)) => {
                top[side] = quote(record.price, record.qty);
                // The other side's new price is in the next record.
                if let Some(new) = top[side] {
                    top[side.contra()].take_if(|old| side.reaches(new.price, old.price));
                }
            }
            _ => {
                row.senseless();
                return Ok(());
            }
        }
        row.quote(record.time, row.own_market(), *top, BySide::default())
    }
}
