//! Holds each of the traders' fills to what the record showed at its instant.
//!
//! Rows of one instant have no order that a fill could be placed in, so a fill is good if the record
//! allowed it just before that instant or after any row of it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

use floorpost::internals::floor::entry::{Entry, EntryKind, Origin};
use floorpost::internals::market::*;
use strum::VariantArray;

use super::record::{Fact, NYSE, Record, Row, Sale};
use super::traders::{Played, TRADERS};

/// What has been judged, which shows that the checks had something to bite on.
#[derive(Debug, Default)]
pub struct Tally {
    accepted: HashSet<OrderType>,
    fills: BTreeMap<String, u64>,
}

impl Tally {
    pub fn assert_covers_everything(&self) {
        let missing =
            Vec::from_iter(OrderType::VARIANTS.iter().filter(|it| !self.accepted.contains(it)));
        assert!(missing.is_empty(), "never accepted: {missing:?}");
        for kind in ["Cco", "Discretion", "Displayed", "Undisplayed", "routed", "quote", "print"] {
            assert!(self.fills.get(kind) >= Some(&10), "few fills of {kind}: {:?}", self.fills);
        }
    }
}

/// The shares at one price of one market's quote, since the quote was last behind that price.
#[derive(Default)]
struct Supply {
    /// As last quoted, and that less NYSE's prints since.
    latest: u64,
    size: u64,
    untaken: u64,
    /// The quote has stepped back from it in this instant.
    is_gone: bool,
}

#[derive(Debug)]
struct State {
    national: Touch,
    /// The same, without quotes that prints have used up.
    standing: Touch,
    nyse: Touch,
}

#[derive(Default)]
struct RecordedMarket {
    quotes: BTreeMap<char, Touch>,
    supplies: BTreeMap<(char, Side, Price), Supply>,
    /// Before this instant and after each row of it.
    states: Vec<State>,
    /// NYSE's regular prints of the last second.
    prints: Vec<(Time, Quote)>,
}

impl RecordedMarket {
    fn begin_instant(&mut self, now: Time) {
        self.supplies.retain(|_, supply| !supply.is_gone);
        self.supplies.values_mut().for_each(|it| it.untaken = it.untaken.min(it.latest));
        self.prints.retain(|&(time, _)| now - time <= Duration::from_secs(1));
        self.states.clear();
        self.note_state();
    }

    fn note_state(&mut self) {
        let best = |must_have_shares: bool| {
            BySide::from_fn(|side| {
                let prices = self.quotes.iter().filter_map(|(&venue, quote)| {
                    let has_shares = self.supplies[&(venue, side, quote[side]?)].size > 0;
                    quote[side].filter(|_| has_shares || !must_have_shares)
                });
                prices.max_by_key(|price| price.micros() * side.sign())
            })
        };
        let nyse = self.quotes.get(&NYSE).copied().unwrap_or_default();
        self.states.push(State { national: best(false), standing: best(true), nyse });
    }

    fn hear(&mut self, row: &Row) {
        match row.fact {
            Fact::Quote(venue, quote) => {
                for side in Side::BOTH {
                    self.step_back(Some(venue), side, quote[side].map(|it| it.price));
                    self.quote(venue, side, quote[side]);
                }
            }
            Fact::Best(venue, side, quote) => {
                self.quotes.values_mut().for_each(|quote| quote[side] = None);
                self.step_back(None, side, quote.map(|it| it.price));
                self.quote(venue, side, quote);
            }
            Fact::NysePrint(print, Sale::Regular) => {
                self.prints.push((row.time, print));
                // The next quote at these prices is of new shares.
                for (&(venue, side, price), supply) in &mut self.supplies {
                    if venue == NYSE && price == print.price {
                        supply.size = supply.size.saturating_sub(print.qty.get());
                    }
                    if venue == NYSE && side.betters(price, print.price) {
                        supply.size = 0;
                    }
                }
            }
            Fact::NysePrint(print, Sale::Auction) => {
                // A quote that an auction went through may be taken for an old one.
                for (quote, side) in self
                    .quotes
                    .values_mut()
                    .flat_map(|it| [(&mut it.bid, Side::Buy), (&mut it.offer, Side::Sell)])
                {
                    quote.take_if(|price| side.betters(*price, print.price));
                }
                self.supplies.values_mut().for_each(|supply| supply.size = 0);
            }
            Fact::NysePrint(_, Sale::Irregular) | Fact::Other => return,
        }
        self.note_state();
    }

    fn step_back(&mut self, venue: Option<char>, side: Side, to: Option<Price>) {
        for (&(at, on, price), supply) in &mut self.supplies {
            if venue.is_none_or(|it| it == at)
                && on == side
                && to.is_none_or(|to| side.betters(price, to))
            {
                (supply.size, supply.is_gone) = (0, true);
            }
        }
    }

    fn quote(&mut self, venue: char, side: Side, quote: Option<Quote>) {
        self.quotes.entry(venue).or_default()[side] = quote.map(|it| it.price);
        let Some(Quote { price, qty }) = quote else { return };
        let supply = self.supplies.entry((venue, side, price)).or_default();
        supply.untaken += qty.get().saturating_sub(supply.size);
        supply.latest = qty.get();
        (supply.size, supply.is_gone) = (qty.get(), false);
        for (&(at, on, other), supply) in &mut self.supplies {
            if (at, on) == (venue, side.contra()) && side.reaches(price, other) {
                supply.size = 0;
            }
        }
    }

    fn take_quoted(&mut self, key: (char, Side, Price), qty: Qty) -> Result<(), String> {
        let supply = self.supplies.get_mut(&key).ok_or(format!("no quote {key:?}"))?;
        let left = supply.untaken.checked_sub(qty.get());
        supply.untaken = left.ok_or(format!("only {} were left of {key:?}", supply.untaken))?;
        Ok(())
    }

    /// A trader on `side` has met a print. Behind a standing quote it can be reached only at NYSE's
    /// own price, where an ISO may trade.
    fn check_printed(&self, side: Side, price: Price, qty: Qty) -> Result<(), String> {
        let is_reached = |state: &State| {
            let is_own = |&(_, print): &(Time, Quote)| state.nyse[side] == Some(print.price);
            state.standing[side].is_none_or(|best| side.reaches(price, best))
                || self.prints.iter().any(is_own)
        };
        let printed = self.prints.iter().filter(|it| side.reaches(price, it.1.price));
        match printed.map(|it| it.1.qty).sum::<Qty>() {
            _ if !self.states.iter().any(is_reached) => {
                Err("it was behind a standing quote".into())
            }
            printed if printed < qty => Err(format!("the prints had only {printed} shares")),
            _ => Ok(()),
        }
    }

    /// Whether the national quote on the other side ever left room for this price.
    fn allows(&self, side: Side, price: Price, is_cco: bool) -> bool {
        self.states.iter().any(|State { national, .. }| {
            let is_inside = |contra| side.betters(contra, price) || !is_cco && contra == price;
            national[side.contra()].is_none_or(is_inside)
                && !(is_cco && national.is_locked_or_crossed())
        })
    }
}

fn letter(venue: Venue) -> char {
    let names = "AMERICAN:A BX:B NATIONAL:C EDGA:J EDGX:K CHICAGO:M ARCA:P NASDAQ:T IEX:V CBOE:W \
                 PSX:X BYX:Y BZX:Z ISE:I FINRA:D";
    let found = names.split(' ').find_map(|it| it.strip_prefix(venue.as_str())?.strip_prefix(':'));
    found.unwrap_or_else(|| panic!("{venue}")).chars().next().unwrap()
}

pub fn check(record: &Record, played: &Played, tally: &mut Tally) {
    let (mut market, mut orders) = (RecordedMarket::default(), HashMap::new());
    let mut rows = record.rows.chunk_by(|a, b| a.time == b.time).peekable();
    for entries in played.entries.chunk_by(|a, b| a.time == b.time) {
        let now = entries[0].time;
        while let Some(instant) = rows.next_if(|rows| rows[0].time <= now) {
            market.begin_instant(instant[0].time);
            instant.iter().for_each(|row| market.hear(row));
            if instant[0].time < now && rows.peek().is_none_or(|rows| rows[0].time > now) {
                market.begin_instant(now);
            }
        }
        for (entry, event) in entries.iter().flat_map(|it| it.events.iter().map(move |e| (it, e))) {
            if let Err(fault) = judge(&mut market, &mut orders, entry, event, tally) {
                let (name, seed) = (&record.name, played.seed);
                let states = Vec::from_iter(
                    market.states.iter().map(|it| (it.national.bid, it.national.offer)),
                );
                panic!(
                    "{name} seed {seed} at {now}: {fault}\n{event:?}\n{:?}\n{states:?}",
                    entry.kind
                );
            }
        }
        market.begin_instant(now);
    }
}

fn judge(
    market: &mut RecordedMarket,
    orders: &mut HashMap<OrderId, Terms>,
    entry: &Entry,
    event: &Event,
    tally: &mut Tally,
) -> Result<(), String> {
    let is_trader = |seat: SeatId| seat.index() < TRADERS;
    let by_replay = matches!(entry.kind, EntryKind::Command(_, Origin::Feed));
    let mut count = |kind: &str| *tally.fills.entry(kind.into()).or_default() += 1;
    match *event {
        Event::Accepted { id, seat, terms, .. } => {
            orders.insert(id, terms);
            tally.accepted.extend(is_trader(seat).then(|| terms.order_type()));
        }
        Event::Cancelled { order, reason: Cancel::DNoPeg | Cancel::NoPeg, .. } if by_replay => {
            let side = order.side.side();
            // A trader's own order may take the last quoted shares as the replay changes another quote.
            let takes_quote = |event: &Event| match *event {
                Event::Routed { order, .. } => order.side.side() != side,
                Event::Trade(trade) => {
                    let (theirs, own) = (trade.party(side), trade.party(side.contra()));
                    is_trader(own.seat)
                        && !is_trader(theirs.seat)
                        && orders[&theirs.id].order_type() == OrderType::DayIso
                }
                _ => false,
            };
            if !entry.events.iter().any(takes_quote)
                && market.states.iter().all(|state| state.national[side].is_some())
            {
                return Err("it lost its peg while the record had one".into());
            }
        }
        Event::Routed { order, qty, price, venue, .. } => {
            count("routed");
            market.take_quoted((letter(venue), order.side.side().contra(), price), qty)?;
        }
        Event::Trade(trade) if is_trader(trade.buy.seat) != is_trader(trade.sell.seat) => {
            let Some(taker) = trade.taker else { return Ok(()) };
            let side = if is_trader(trade.buy.seat) { Side::Buy } else { Side::Sell };
            let (own, theirs) =
                (orders[&trade.party(side).id], orders[&trade.party(side.contra()).id]);
            count(&format!("{:?}", trade.step));
            if theirs.order_type() == OrderType::DayIso {
                count("quote");
                market.take_quoted((NYSE, side.contra(), theirs.price.unwrap()), trade.qty)?;
            } else {
                count("print");
                market.check_printed(side, trade.price, trade.qty)?;
            }
            // A displayed order may stand its ground, and an arriving one may follow its own routes.
            let kind = own.order_type();
            let is_bound =
                taker != side && (!kind.is_displayed() || trade.step == Step::Discretion);
            if is_bound && !market.allows(side, trade.price, kind == OrderType::Cco) {
                return Err(format!("the national quote barred {own}"));
            }
        }
        _ => {}
    }
    Ok(())
}
