//! Turns commands back into a scenario file that `floorpost run` plays to the same effect.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use super::book::QuoteText;
use super::directive;
use super::expect::{self, Flow, ShareTotals};
use super::order_names::OrderNames;
use crate::input;
use crate::market::{
    AutoAuction, Command, Event, Listing, Phase, Qty, Reason, Seat, SeatId, SymbolId, Ticker, Tier,
};

/// The most orders in one `expect` line, which keeps it well inside the longest line that is read.
const MOST_EXPECTED: usize = 1_000;

/// Orders are named by their ids. A command for an unknown seat or symbol is left out, since the
/// engine would reject it.
#[derive(Debug, Default)]
pub struct Writer {
    text: String,
    seats: HashMap<SeatId, String>,
    names: HashSet<String>,
    tickers: HashMap<SymbolId, Ticker>,
    current: Option<SymbolId>,
    /// Symbols that were listed before their DMM's seat was given.
    awaiting_dmm: HashMap<SeatId, Vec<SymbolId>>,
    left_out: bool,
}

impl Writer {
    pub fn comment(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(format_args!("# {}", input::safe(line))));
    }

    pub fn command(&mut self, command: &Command) {
        self.left_out = self.write(command).is_none();
    }

    /// Follows the command just written with `expect` lines, so that the file checks itself.
    pub fn outcome(&mut self, command: &Command, events: &[Event]) {
        if self.left_out {
            return;
        }
        if let Some(reason) = expect::rejection(events) {
            self.line(format_args!("expect rejected {}", reason.rule()));
        }
        for flow in [Flow::Fills, Flow::Routed, Flow::Cancels] {
            let shares =
                ShareTotals::of(flow, expect::own_order(command), events, &OrderNames::default());
            if (1..=MOST_EXPECTED).contains(&shares.len()) {
                self.line(format_args!("expect {flow} {shares}"));
            }
        }
    }

    /// The text written since this was last called.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    fn line(&mut self, line: impl Display) {
        self.text.extend([&line.to_string(), "\n"]);
    }

    fn write(&mut self, command: &Command) -> Option<()> {
        let name = |seat| self.seats.get(&seat);
        let line = match *command {
            Command::Seat(ref seat) => return self.seat(seat),
            Command::List(ref listing) => return self.list(listing),
            Command::Rules(editions) => format!("rules {editions}"),
            Command::Assign { dmm, .. } => format!("assign {}", name(dmm)?),
            Command::Session(session) => format!("session {session}"),
            Command::Time(time) => format!("time {time}"),
            Command::Bell(bell) => format!("bell {}", bell.time()),
            Command::AutoAuction { terms: AutoAuction { closing, most, print }, .. } => {
                let limit = |key, most: Qty| maybe(key, Some(most).filter(|&it| it != Qty::MAX));
                let settings =
                    limit("buy=", most.bid) + &limit("sell=", most.offer) + &maybe("print=", print);
                format!("auto {}{settings}", if closing { "close" } else { "open" })
            }
            // Only a replay has these, and a replay is never written as a scenario.
            Command::Recorded { .. } => return None,
            Command::NextDay => "nextday".into(),
            Command::Away { venue, quote, manual, .. } => {
                let [bid, offer] = [quote.bid, quote.offer].map(QuoteText::from);
                let named = venue.as_str() != directive::default_venue(manual);
                let rest = maybe("venue=", named.then_some(venue)) + &flag("manual", manual);
                format!("away {bid} {offer}{rest}")
            }
            Command::LastSale { price, .. } => format!("last {price}"),
            Command::Bands { bands, .. } => format!("bands {} {}", bands.lower, bands.upper),
            Command::ShortSalePeriod { on, .. } => format!("ssr {}", if on { "on" } else { "off" }),
            Command::Halt { .. } => "halt".into(),
            Command::Resume { .. } => "resume".into(),
            Command::Order { id, seat, terms, .. } => format!("{} {terms} id={id}", name(seat)?),
            Command::Cancel { id, seat } => format!("{} cancel {id}", name(seat)?),
            Command::Revoke { id } => format!("revoke {id}"),
            Command::Replace { id, seat, qty, price } => {
                format!("{} replace {id}{}{}", name(seat)?, maybe("", qty), maybe("price=", price))
            }
            Command::Open { seat, price, .. } => {
                format!("{} open{}", name(seat)?, maybe("", price))
            }
            Command::Close { seat, price, .. } => {
                format!("{} close{}", name(seat)?, maybe("", price))
            }
            Command::Cross { id, seat, qty, price, .. } => {
                format!("{} cross {qty} {price} id={id}", name(seat)?)
            }
            Command::Print { id, seat } => format!("{} print {id}", name(seat)?),
        };
        if let Some(symbol) = command.symbol().filter(|&symbol| self.current != Some(symbol)) {
            let ticker = *self.tickers.get(&symbol)?;
            self.line(format_args!("use {ticker}"));
            self.current = Some(symbol);
        }
        self.line(line);
        Some(())
    }

    fn seat(&mut self, seat: &Seat) -> Option<()> {
        let name = self.seats.entry(seat.id).or_insert_with(|| {
            let mut name = word(&seat.name);
            while directive::keyword(&name).is_some() || !self.names.insert(name.clone()) {
                name.push('_');
            }
            name
        });
        let own = |key, given: &str| maybe(key, Some(word(given)).filter(|given| given != name));
        let settings = own("mpid=", &seat.mpid)
            + &own("client=", &seat.client)
            + &flag("phase=1", seat.phase == Phase::One);
        let line = format!("seat {name} {}{settings}", seat.role);
        self.line(line);
        (self.awaiting_dmm.remove(&seat.id).into_iter().flatten())
            .try_for_each(|symbol| self.write(&Command::Assign { symbol, dmm: seat.id }))
    }

    fn list(&mut self, listing: &Listing) -> Option<()> {
        if self.tickers.contains_key(&listing.id) {
            return None;
        }
        let dmm = listing.dmm.and_then(|dmm| self.seats.get(&dmm));
        if let (Some(awaited), None) = (listing.dmm, dmm) {
            self.awaiting_dmm.entry(awaited).or_default().push(listing.id);
        }
        let settings = flag("utp", listing.utp)
            + &maybe("dmm=", dmm)
            + &maybe("close=", listing.prior_close)
            + &maybe("lot=", Some(listing.lot).filter(|&lot| lot != Qty::LOT))
            + &maybe("tier=", listing.tier.map(|tier| if tier == Tier::One { 1 } else { 2 }));
        self.line(format_args!("symbol {}{settings}", listing.ticker));
        self.tickers.insert(listing.id, listing.ticker);
        self.current = Some(listing.id);
        Some(())
    }
}

/// A space, `key` and the value; nothing if there is no value.
pub(super) fn maybe(key: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(" {key}{value}")).unwrap_or_default()
}

fn flag(word: &str, set: bool) -> String {
    maybe("", set.then_some(word))
}

/// Escapes a name as one word: `a b#` becomes `a%20b%23`. Different names stay different, so
/// self-trade prevention matches the same orders.
fn word(text: &str) -> String {
    let escape = |c: char| match c.is_whitespace() || c.is_control() || "#%".contains(c) {
        true => format!("%{:02X}", u32::from(c)),
        false => c.into(),
    };
    if text.is_empty() { "%".into() } else { text.chars().map(escape).collect() }
}
