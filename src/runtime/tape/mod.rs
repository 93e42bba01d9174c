//! The trades and quotes of a floor that runs flat out, as a consolidated tape would carry them.

mod measures;

pub use measures::Measures;

use self::measures::TapeMeter;

use crate::feed::Feed;
use crate::floor::entry::{Entry, EntryKind};
use crate::floor::{Floor, Progress};
use crate::input;
use crate::market::{
    Auction, BySide, Command, Event, Price, Qty, Quote, RecordedFact, Step, SymbolId, Ticker, Time,
    Touch, Venue,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TapeRow {
    Trade {
        price: Price,
        qty: Qty,
        auction: Option<Auction>,
    },
    /// A trade on another market. The floor hears of most without their venue or size.
    AwayTrade {
        price: Price,
        routed: Option<(Venue, Qty)>,
    },
    AwayQuote {
        venue: Venue,
        quote: BySide<Option<Quote>>,
    },
    /// Our own quote has changed.
    Quote(BySide<Option<Quote>>),
    /// The national quote has changed. It follows the rows that changed it.
    National(Touch),
}

/// Plays the rest of the day on a floor that keeps every entry. It tells `hear` of each row in order,
/// and returns each symbol's measures.
pub fn measure_day(
    floor: &mut Floor,
    feed: &mut dyn Feed,
    hear: &mut impl FnMut(Time, SymbolId, TapeRow),
) -> Result<Vec<(Ticker, Option<Measures>)>, input::Error> {
    let ledger = &floor.state.ledger;
    let mut meters = Vec::from_iter(ledger.symbols().map(|_| TapeMeter::new(ledger.bell)));
    play_day(floor, feed, &mut |time, symbol, row| {
        meters.get_mut(symbol.index()).into_iter().for_each(|meter| meter.hear(time, row));
        hear(time, symbol, row);
    })?;
    let tickers = floor.state.ledger.securities.iter().map(|security| security.listing.ticker);
    Ok(tickers.zip(meters.into_iter().map(TapeMeter::finish)).collect())
}

fn play_day(
    floor: &mut Floor,
    feed: &mut dyn Feed,
    hear: &mut impl FnMut(Time, SymbolId, TapeRow),
) -> Result<(), input::Error> {
    let (mut quotes, mut touched) = (Vec::new(), Vec::new());
    loop {
        let progress = floor.step(floor.state.ledger.bell.day_ends(), feed)?;
        for (.., entry) in floor.state.sequence.pending.entries.drain(..) {
            rows_of(&entry, &mut touched, &mut |symbol, row| hear(entry.time, symbol, row));
        }
        let now = floor.state.ledger.now;
        quotes.resize(floor.state.ledger.securities.len(), Default::default());
        // Only the outcome of a step is told, since nobody could have traded part-way through it.
        for symbol in touched.drain(..) {
            let Some(market) = floor.state.engine.conditions(symbol) else { continue };
            let (bbo, nbbo) = &mut quotes[symbol.index()];
            if std::mem::replace(bbo, market.bbo) != market.bbo {
                hear(now, symbol, TapeRow::Quote(market.bbo));
            }
            if std::mem::replace(nbbo, market.nbbo) != market.nbbo {
                hear(now, symbol, TapeRow::National(market.nbbo));
            }
        }
        if progress != Progress::Acted {
            return Ok(());
        }
    }
}

fn rows_of(entry: &Entry, touched: &mut Vec<SymbolId>, hear: &mut impl FnMut(SymbolId, TapeRow)) {
    let EntryKind::Command(command, _) = &entry.kind else { return };
    for symbol in command.symbol().into_iter().chain(entry.events.iter().filter_map(Event::symbol))
    {
        if touched.last() != Some(&symbol) {
            touched.push(symbol);
        }
    }
    match *command {
        Command::Away { symbol, venue, quote, .. } => {
            hear(symbol, TapeRow::AwayQuote { venue, quote })
        }
        Command::Recorded { symbol, fact: RecordedFact::Trade { qty, price, .. } } => {
            hear(symbol, TapeRow::Trade { price, qty, auction: None })
        }
        Command::LastSale { symbol, price } => {
            hear(symbol, TapeRow::AwayTrade { price, routed: None })
        }
        _ => {}
    }
    for event in &entry.events {
        match *event {
            Event::Auctioned { symbol, auction, price: Some(price), qty } => {
                hear(symbol, TapeRow::Trade { price, qty, auction: Some(auction) })
            }
            Event::Trade(it)
                if !matches!(it.step, Step::Opening | Step::Reopening | Step::Closing) =>
            {
                hear(it.symbol, TapeRow::Trade { price: it.price, qty: it.qty, auction: None })
            }
            Event::Routed { symbol, qty, price, venue, .. } => {
                hear(symbol, TapeRow::AwayTrade { price, routed: Some((venue, qty)) })
            }
            _ => {}
        }
    }
}
