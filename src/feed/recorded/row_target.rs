//! Turns one row's quote, print or order into ticks, and keeps them in time order in the spool.

use super::auctions::AuctionPrint;
use super::oddities::Oddity;
use super::recording::{FileContent, FilePart, PriceEvidence};
use super::spool::Spool;
use super::tick::{Tick, TickKind};
use super::venues::VenueCode;
use crate::input::Error;
use crate::market::{Auction, BySide, ClosingBell, Price, Qty, Quote, Side, Time};

/// The most stretches in time order that one file may have for a symbol and day.
const MAX_RUNS: usize = 64;
/// The most auctions in a symbol's day. Further ones are ordinary prints.
const MAX_AUCTIONS: usize = 64;

/// A print on the consolidated tape.
pub struct Sale {
    pub time: Time,
    pub market: VenueCode,
    pub price: Option<Price>,
    pub qty: Option<Qty>,
    pub standing: SaleClass,
}

/// What a print's conditions make of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SaleClass {
    Regular,
    /// An ordinary trade, but too small to set the last sale.
    OddLot,
    /// A trade that was not made at this time or at the market's price, such as a late report or an
    /// average price. It sets no last sale, and meets no order.
    Irregular,
    Auction(Auction),
    /// An official price, said again.
    Repeat,
    Withdrawn,
}

/// Where one row goes.
pub struct RowTarget<'a> {
    /// Counted from 0 in each file. Rows of one source, symbol and day have the same.
    pub place: usize,
    part: &'a mut FilePart,
    spool: &'a mut Spool,
    line: u64,
    /// The market whose rows are filed as the floor's.
    floor: VenueCode,
}

impl<'a> RowTarget<'a> {
    pub fn new(
        place: usize,
        part: &'a mut FilePart,
        spool: &'a mut Spool,
        line: u64,
        floor: VenueCode,
    ) -> RowTarget<'a> {
        RowTarget { place, part, spool, line, floor }
    }

    pub fn own_market(&self) -> VenueCode {
        self.floor
    }

    /// For a source whose rows turn out to be of another kind than its header said.
    pub fn holds(&mut self, content: FileContent) {
        self.part.content = content;
    }

    pub fn error(&self, cause: &str) -> Error {
        Error::at(&self.part.file, self.line, cause)
    }

    pub fn withdrawn(&self) {
        self.part.oddities.count(Oddity::Withdrawn);
    }

    pub fn senseless(&mut self) {
        self.part.oddities.count(Oddity::Senseless);
        self.part.first_senseless.get_or_insert(self.line);
    }

    /// Says that a market was heard from at this time.
    fn hear(&mut self, time: Time, market: VenueCode) {
        let (first, last) = self.part.span.unwrap_or((time, time));
        self.part.span = Some((first.min(time), last.max(time)));
        self.part.markets |= market.bit();
    }

    /// Keeps the best evidence so far of what the stock costs.
    #[inline]
    fn see_price(&mut self, time: Time, traded: bool, price: Option<Price>) {
        let evidence = match traded {
            true => PriceEvidence::Trade,
            false if time >= Time::OPEN => PriceEvidence::Quote,
            false => PriceEvidence::EarlyQuote,
        };
        if let Some(price) = price
            && self.part.first_price.is_none_or(|(best, ..)| evidence < best)
        {
            self.part.first_price = Some((evidence, time, price));
        }
    }

    /// A market's own quote.
    #[inline]
    pub fn quote(
        &mut self,
        time: Time,
        market: VenueCode,
        quote: BySide<Option<Quote>>,
        manual: BySide<bool>,
    ) -> Result<(), Error> {
        let market = market.seen_from(self.floor);
        self.hear(time, market);
        self.add_quote(time, quote.bid.or(quote.offer), TickKind::Quote { market, quote, manual })
    }

    /// One side of the national quote.
    #[inline]
    pub fn best(
        &mut self,
        time: Time,
        market: VenueCode,
        (side, quote): (Side, Option<Quote>),
        manual: bool,
    ) -> Result<(), Error> {
        let market = market.seen_from(self.floor);
        self.hear(time, market);
        self.add_quote(time, quote, TickKind::Best { market, side, quote, manual })
    }

    /// Both sides of the national quote. An empty side has no market.
    pub fn national(
        &mut self,
        time: Time,
        markets: BySide<Option<VenueCode>>,
        quote: BySide<Option<Quote>>,
        manual: BySide<bool>,
    ) -> Result<(), Error> {
        let seen = BySide::from_fn(|side| markets[side].map(|it| it.seen_from(self.floor)));
        [seen.bid, seen.offer].into_iter().flatten().for_each(|market| self.hear(time, market));
        let markets = BySide::from_fn(|side| seen[side].unwrap_or(VenueCode::OTHER));
        self.add_quote(
            time,
            quote.bid.or(quote.offer),
            TickKind::National { markets, quote, manual },
        )
    }

    #[inline]
    fn add_quote(&mut self, time: Time, shown: Option<Quote>, kind: TickKind) -> Result<(), Error> {
        self.see_price(time, false, shown.map(|quote| quote.price));
        if time < ClosingBell::USUAL.time() { self.sort_in(Tick { time, kind }) } else { Ok(()) }
    }

    pub fn sale(&mut self, Sale { time, market, price, qty, standing }: Sale) -> Result<(), Error> {
        let market = market.seen_from(self.floor);
        self.see_price(time, true, price.filter(|_| standing != SaleClass::Withdrawn));
        self.hear(time, market);
        let (oddities, ours) = (&self.part.oddities, market == VenueCode::NYSE);
        match (standing, price, qty) {
            (SaleClass::Repeat, ..) => {}
            (SaleClass::Withdrawn, ..) => oddities.count(Oddity::Withdrawn),
            (_, None, _) | (_, _, None) => self.senseless(),
            (_, _, Some(Qty::ZERO)) => oddities.count(Oddity::Fractional),
            (SaleClass::Auction(auction), Some(price), Some(qty))
                if ours && self.part.auctions.len() < MAX_AUCTIONS =>
            {
                let quiet_since = self.part.last_print.replace(time);
                self.part.auctions.push(AuctionPrint { auction, time, price, qty, quiet_since });
            }
            _ if ours && time < Time::OPEN => oddities.count(Oddity::NotTrading),
            (SaleClass::Irregular, Some(price), Some(qty)) if ours => {
                return self.sort_in(Tick { time, kind: TickKind::IrregularPrint { price, qty } });
            }
            (_, Some(price), Some(qty)) if ours => {
                self.part.last_print = Some(time);
                return self
                    .sort_in(Tick { time, kind: TickKind::Print { price, qty, resting: None } });
            }
            (SaleClass::OddLot | SaleClass::Irregular, ..) => {}
            _ if time >= ClosingBell::USUAL.time() => {}
            (_, Some(price), _) => {
                return self.sort_in(Tick { time, kind: TickKind::LastSale(price) });
            }
        }
        Ok(())
    }

    /// Adds a tick to the first run that it keeps in time order.
    fn sort_in(&mut self, tick: Tick) -> Result<(), Error> {
        let runs = &mut self.part.runs;
        let at = runs.iter().position(|&(_, last)| last <= tick.time).unwrap_or(runs.len());
        if at == MAX_RUNS {
            return Err(self.error("the rows are not in time order; sort them"));
        }
        if at == runs.len() {
            runs.push((self.spool.new_run(), tick.time));
        }
        if at > 0 {
            self.part.oddities.count(Oddity::OutOfOrder);
        }
        runs[at].1 = tick.time;
        self.spool.append(runs[at].0, &tick)
    }

    /// Adds a tick whose place in the file matters more than its time.
    pub fn in_sequence(&mut self, time: Time, kind: TickKind) -> Result<(), Error> {
        self.hear(time, VenueCode::NYSE);
        match (kind.sale(), kind) {
            (Some((price, _)), _) => self.see_price(time, true, Some(price)),
            (None, TickKind::Order { price, .. }) => self.see_price(time, false, Some(price)),
            _ => {}
        }
        if self.part.runs.is_empty() {
            self.part.runs.push((self.spool.new_run(), time));
        }
        let (run, last) = &mut self.part.runs[0];
        if std::mem::replace(last, time) > time {
            self.part.oddities.count(Oddity::OutOfOrder);
        }
        self.spool.append(*run, &Tick { time, kind })
    }
}
