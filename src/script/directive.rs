//! The lines that begin with a keyword: the floor's set-up and what the rest of the market does.

use std::str::FromStr;

use strum::VariantArray;

use super::book::QuoteText;
use super::expect::Expectation;
use super::scenario::Statement;
use super::scope::Scope;
use crate::input::{self, one_of};
use crate::market::grammar::{BadLine, name, set_once, setting, value};
use crate::market::{
    AutoAuction, Bands, BySide, ClosingBell, Command, Listing, OrderId, Phase, Price, Qty, Quote,
    Role, Seat, SymbolId, Tier,
};

/// Each keyword, with what follows it.
pub const KEYWORDS: [(&str, &str); 20] = [
    ("scenario", " NAME"),
    ("rules", " [alo=reprice|cancel] [setter=full|fifteen] [allocation=parity|time]"),
    ("symbol", " XYZ [utp] [dmm=SEAT] [close=PRICE] [lot=N] [tier=1|2]"),
    ("use", " XYZ"),
    ("seat", " NAME dmm|broker|member [mpid=M] [client=C] [phase=1|2]"),
    ("assign", " SEAT"),
    ("session", " pre|early|core|closed"),
    ("time", " HH:MM:SS"),
    ("bell", " HH:MM"),
    ("nextday", ""),
    ("away", " BID OFFER [venue=V] [manual]"),
    ("last", " PRICE"),
    ("bands", " LOW HIGH"),
    ("ssr", " on|off"),
    ("halt", ""),
    ("resume", ""),
    ("auto", " open|close [buy=N] [sell=N] [print=PRICE]"),
    ("revoke", " ID"),
    ("book", ""),
    ("expect", " fills|routed|cancels|rejected|rests|gone|bbo ..."),
];

const AWAY_SIZE: Qty = Qty::new(1_000);

pub fn keyword(word: &str) -> Option<(&'static str, &'static str)> {
    KEYWORDS.into_iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word))
}

pub fn default_venue(manual: bool) -> &'static str {
    if manual { "MANUAL" } else { "AWAY" }
}

pub fn parse(
    (keyword, form): (&str, &str),
    words: &[&str],

    scope: &mut Scope,
) -> Result<Statement, BadLine> {
    let command = match (keyword, words) {
        ("scenario", _) => return Ok(Statement::NewScenario),
        ("use", [ticker]) => return Ok(Statement::Select(scope.select(value("symbol", ticker)?)?)),
        ("book", []) => return Ok(Statement::Book(scope.symbol(None)?)),
        ("expect", [what, rest @ ..]) => {
            return Ok(Statement::Expect(Expectation::parse(what, rest, scope)?));
        }
        ("revoke", [id]) => {
            let (command, order) = (Command::Revoke { id: OrderId::FIRST }, name("id", id)?.into());
            return Ok(Statement::Send { command, order: Some(order) });
        }
        ("rules", _) => rules(words, scope)?,
        ("symbol", [ticker, rest @ ..]) => symbol(ticker, rest, scope)?,
        ("seat", [called, role, rest @ ..]) => seat(called, role, rest, scope)?,
        ("assign", [dmm]) => {
            let dmm = scope.seat(dmm).ok_or_else(|| scope.no_such_seat(dmm))?;
            Command::Assign { symbol: scope.symbol(None)?, dmm }
        }
        ("session", [session]) => {
            Command::Session(named("session", session, ["pre", "early", "core", "closed"])?)
        }
        ("time", [time]) => Command::Time(value("time", time)?),
        ("bell", [time]) => {
            let bell = ClosingBell::at(value("time", time)?);
            Command::Bell(bell.ok_or_else(|| BadLine("the bell rings from 10:00 to 16:00".into()))?)
        }
        ("auto", [auction, rest @ ..]) => auto_auction(auction, rest, scope.symbol(None)?)?,
        ("nextday", []) => Command::NextDay,
        ("away", [bid, offer, rest @ ..]) => away(bid, offer, rest, scope.symbol(None)?)?,
        ("last", [last]) => Command::LastSale { symbol: scope.symbol(None)?, price: price(last)? },
        ("bands", [lower, upper]) => {
            let bands = Bands { lower: value("price", lower)?, upper: value("price", upper)? };
            Command::Bands { symbol: scope.symbol(None)?, bands }
        }
        ("ssr", [state]) => {
            let on = one_of("state", state, [("on", true), ("off", false)]).map_err(BadLine)?;
            Command::ShortSalePeriod { symbol: scope.symbol(None)?, on }
        }
        ("halt", []) => Command::Halt { symbol: scope.symbol(None)? },
        ("resume", []) => Command::Resume { symbol: scope.symbol(None)? },
        _ => return Err(BadLine(format!("write it as: {keyword}{form}"))),
    };
    Ok(command.into())
}

/// `names` are only for the error.
fn named<T: FromStr>(
    what: &str,
    word: &str,
    names: impl IntoIterator<Item: AsRef<str>>,
) -> Result<T, BadLine> {
    word.parse().map_err(|_| BadLine(input::unknown(what, word, names)))
}

/// With keys `utp`, `dmm=` and `lot=`, the words `lot=10 utp` give `""`, `None` and `"10"`.
fn settings<'a, const N: usize>(
    words: &[&'a str],
    keys: [&str; N],
) -> Result<[Option<&'a str>; N], BadLine> {
    let mut found = [None; N];
    for word in words {
        let (key, given) = setting(word);
        let at = keys.iter().position(|&known| known == key);
        let at = at.ok_or_else(|| BadLine(input::unknown("word", &key, keys)))?;
        set_once(&mut found[at], &key, given)?;
    }
    Ok(found)
}

/// A price that another market has quoted or traded at.
fn price(word: &str) -> Result<Price, BadLine> {
    (Some(value("price", word)?).filter(|&price| price > Price::ZERO))
        .ok_or_else(|| BadLine("a price must be above zero".into()))
}

pub fn quote(word: &str) -> Result<QuoteText, BadLine> {
    Ok(QuoteText(match word.split_once(['x', 'X']) {
        None if word == "-" => None,
        None => Some((price(word)?, None)),
        Some((at, qty)) => Some((price(at)?, Some(value("quantity", qty)?))),
    }))
}

fn rules(words: &[&str], scope: &mut Scope) -> Result<Command, BadLine> {
    let [alo, setter, allocation] = settings(words, ["alo=", "setter=", "allocation="])?;
    if let Some(alo) = alo {
        scope.editions.alo = named("edition", alo, ["reprice", "cancel"])?;
    }
    if let Some(setter) = setter {
        scope.editions.setter = named("edition", setter, ["full", "fifteen"])?;
    }
    if let Some(allocation) = allocation {
        scope.editions.allocation = named("allocation", allocation, ["parity", "time"])?;
    }
    Ok(Command::Rules(scope.editions))
}

fn symbol(ticker: &str, words: &[&str], scope: &mut Scope) -> Result<Command, BadLine> {
    let [utp, dmm, close, lot, tier] = settings(words, ["utp", "dmm=", "close=", "lot=", "tier="])?;
    let lot = lot.map_or(Ok(Qty::LOT), |lot| value("round lot", lot))?;
    if lot.is_zero() || lot > Qty::MAX_ORDER {
        let most = Qty::MAX_ORDER.grouped();
        return Err(BadLine(format!("a round lot must be from 1 to {most} shares")));
    }
    let tier = tier.map(|tier| one_of("tier", tier, [("1", Tier::One), ("2", Tier::Two)]));
    let ticker = value("symbol", ticker)?;
    Ok(Command::List(Box::new(Listing {
        id: scope.add_symbol(ticker)?,
        ticker,
        utp: utp.is_some(),
        dmm: dmm.map(|dmm| scope.refer_to_seat(dmm)).transpose()?,
        prior_close: close.map(price).transpose()?,
        lot,
        tier: tier.transpose().map_err(BadLine)?,
    })))
}

fn seat(called: &str, role: &str, words: &[&str], scope: &mut Scope) -> Result<Command, BadLine> {
    let role = named("role", role, Role::VARIANTS.iter().map(Role::to_string))?;
    let [mpid, client, phase] = settings(words, ["mpid=", "client=", "phase="])?;
    let phases = [("1", Phase::One), ("2", Phase::Two)];
    Ok(Command::Seat(Box::new(Seat {
        mpid: name("MPID", mpid.unwrap_or(called))?.into(),
        client: name("Client ID", client.unwrap_or(called))?.into(),
        phase: one_of("phase", phase.unwrap_or("2"), phases).map_err(BadLine)?,
        ..Seat::new(scope.add_seat(name("seat", called)?)?, called, role)
    })))
}

fn auto_auction(auction: &str, words: &[&str], symbol: SymbolId) -> Result<Command, BadLine> {
    let [buy, sell, print] = settings(words, ["buy=", "sell=", "print="])?;
    let most = |word: Option<&str>| word.map_or(Ok(Qty::MAX), |word| value("quantity", word));
    let terms = AutoAuction {
        closing: one_of("auction", auction, [("open", false), ("close", true)]).map_err(BadLine)?,
        most: BySide { bid: most(buy)?, offer: most(sell)? },
        print: print.map(price).transpose()?,
    };
    Ok(Command::AutoAuction { symbol, terms })
}

fn away(bid: &str, offer: &str, words: &[&str], symbol: SymbolId) -> Result<Command, BadLine> {
    let side = |word| {
        Ok(quote(word)?.0.map(|(price, qty)| Quote { price, qty: qty.unwrap_or(AWAY_SIZE) }))
    };
    let quote = BySide { bid: side(bid)?, offer: side(offer)? };
    let [venue, manual] = settings(words, ["venue=", "manual"])?;
    let manual = manual.is_some();
    let venue = value("venue", venue.unwrap_or(default_venue(manual)))?;
    Ok(Command::Away { symbol, venue, quote, manual })
}
