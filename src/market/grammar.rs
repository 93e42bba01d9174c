//! The order line without its seat, as scenario files and the workstation's command line write it.
//!
//! Only the form is judged here. A line that is well formed but breaks a rule reads without error,
//! so that the entry check can reject it and name the rule.

use std::fmt::Display;
use std::str::FromStr;

use super::{Direction, Price, Qty, Terms, Ticker, Words};

/// The words that a line may begin with, each with what follows it.
pub const VERBS: [(&str, &str); 10] = [
    ("buy", ORDER_FORM),
    ("sell", ORDER_FORM),
    ("short", ORDER_FORM),
    ("exempt", ORDER_FORM),
    ("cancel", "ID"),
    ("replace", "ID [qty=N|total=N] [price=P]"),
    ("open", "[SYMBOL] [PRICE]"),
    ("close", "[SYMBOL] [PRICE]"),
    ("cross", "QTY [SYMBOL] PRICE [id=NAME]"),
    ("print", "ID"),
];

const ORDER_FORM: &str = "QTY [SYMBOL] PRICE|mkt [WORD...] [id=NAME]";
const ORDER_SETTINGS: [&str; 3] = ["show=", "mts=", "id="];
const REPLACE_SETTINGS: [&str; 3] = ["qty=", "total=", "price="];

/// What a line asks for. Ids are as written, and a missing symbol means the current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction<'a> {
    Order { terms: Terms, symbol: Option<Ticker>, id: Option<&'a str> },
    Cancel { id: &'a str },
    Replace { id: &'a str, qty: Option<Qty>, total: Option<Qty>, price: Option<Price> },
    Open { symbol: Option<Ticker>, price: Option<Price> },
    Close { symbol: Option<Ticker>, price: Option<Price> },
    Cross { qty: Qty, symbol: Option<Ticker>, price: Price, id: Option<&'a str> },
    Print { id: &'a str },
}

/// Why a line could not be read. The user's words are quoted in it with their controls escaped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadLine(pub String);

impl BadLine {
    /// `word` is none of `choices`, which are of the kind `what`. Names the nearest, if one is near.
    pub fn unknown(what: &str, word: &str, choices: impl IntoIterator<Item: Display>) -> BadLine {
        let typed: String = word.to_lowercase().chars().take(QUOTED).collect();
        let nearest = (choices.into_iter().map(|choice| choice.to_string()))
            .map(|choice| (strsim::osa_distance(&typed, &choice.to_lowercase()), choice))
            .filter(|&(edits, _)| edits <= typed.len().div_ceil(3) && edits < typed.len())
            .min_by_key(|&(edits, _)| edits);
        let hint = nearest.map(|(_, choice)| format!("; did you mean {}?", quoted(&choice)));
        BadLine(format!("unknown {what} {}{}", quoted(word), hint.unwrap_or_default()))
    }
}

/// How many characters of a user's word a message repeats.
const QUOTED: usize = 40;

/// A user's word, safe to print and of a length to read.
fn quoted(word: &str) -> String {
    match word.char_indices().nth(QUOTED) {
        Some((cut, _)) => format!("`{}...`", word[..cut].escape_debug()),
        None => format!("`{}`", word.escape_debug()),
    }
}

/// Reads `word` as the value called `what`.
pub fn value<T: FromStr<Err: Display>>(what: &str, word: &str) -> Result<T, BadLine> {
    word.parse().map_err(|cause| BadLine(format!("{what} {}: {cause}", quoted(word))))
}

/// Splits `key=value` into `key=`, in lower case, and the value. A plain word has an empty value.
pub fn setting(word: &str) -> (String, &str) {
    let (key, value) = word.split_at(word.find('=').map_or(word.len(), |at| at + 1));
    (key.to_ascii_lowercase(), value)
}

/// Fills a setting that may be given only once.
pub fn set_once<T>(slot: &mut Option<T>, key: &str, value: T) -> Result<(), BadLine> {
    slot.replace(value).map_or(Ok(()), |_| Err(BadLine(format!("{key} is given twice"))))
}

/// Reads the name of an order, a seat or a firm, which is kept as written.
pub fn name<'a>(what: &str, word: &'a str) -> Result<&'a str, BadLine> {
    match word {
        "" => Err(BadLine(format!("the {what} is empty"))),
        _ if word.contains(char::is_control) => {
            Err(BadLine(format!("{what} {}: it holds a control character", quoted(word))))
        }
        _ => Ok(word),
    }
}

pub fn parse_words<'a>(words: &[&'a str]) -> Result<Instruction<'a>, BadLine> {
    let [first, rest @ ..] = words else {
        return Err(BadLine("an order is missing, such as: buy 500 10.05".into()));
    };
    let (verb, form) = known_verb(first)
        .ok_or_else(|| BadLine::unknown("word", first, VERBS.map(|(verb, _)| verb)))?;
    let misshapen = || BadLine(format!("write it as: {verb} {form}"));
    Ok(match (verb, rest) {
        ("cancel", [id]) => Instruction::Cancel { id: name("id", id)? },
        ("print", [id]) => Instruction::Print { id: name("id", id)? },
        ("replace", [id, settings @ ..]) => replace(id, settings)?,
        ("open", [] | [_] | [_, _]) => {
            auction(rest).map(|(symbol, price)| Instruction::Open { symbol, price })?
        }
        ("close", [] | [_] | [_, _]) => {
            auction(rest).map(|(symbol, price)| Instruction::Close { symbol, price })?
        }
        ("cross", [qty, rest @ ..]) => {
            let (symbol, price, settings) = symbol_and_price(rest).ok_or_else(misshapen)?;
            let id = match settings {
                [] => None,
                [word] if setting(word).0 == "id=" => Some(name("id", setting(word).1)?),
                _ => return Err(misshapen()),
            };
            Instruction::Cross {
                qty: size(qty)?,
                symbol: ticker(symbol)?,
                price: limit(price)?,
                id,
            }
        }
        (_, [qty, rest @ ..]) if let Ok(side) = verb.parse::<Direction>() => {
            let qty = size(qty)?;
            let (symbol, price, words) = symbol_and_price(rest).ok_or_else(misshapen)?;
            let price = if is_mkt(price) { None } else { Some(limit(price)?) };
            order(Terms { price, ..Terms::market(side, qty) }, symbol, words)?
        }
        _ => return Err(misshapen()),
    })
}

/// The keywords that may follow `before`, which is a line up to the word being typed. One that ends
/// in `=` wants a value. Symbols and ids are the caller's to add.
pub fn completions(before: &str) -> Vec<String> {
    let words: Vec<&str> = before.split_whitespace().collect();
    let Some(first) = words.first() else {
        return VERBS.map(|(verb, _)| verb.into()).into();
    };
    let all: Vec<String> = match (known_verb(first), parse_words(&words)) {
        (_, Ok(Instruction::Order { .. })) => order_words().collect(),
        (_, Ok(Instruction::Replace { .. })) => REPLACE_SETTINGS.map(String::from).into(),
        (_, Ok(Instruction::Cross { .. })) => vec!["id=".into()],
        (Some((_, ORDER_FORM)), _) if matches!(words.len(), 2 | 3) => return vec!["mkt".into()],
        _ => Vec::new(),
    };
    let mut used: Vec<String> = words.iter().skip(2).map(|word| setting(word).0).collect();
    let sizes = ["qty=", "total="].map(String::from);
    if sizes.iter().any(|size| used.contains(size)) {
        used.extend(sizes);
    }
    all.into_iter().filter(|word| !used.contains(word)).collect()
}

fn known_verb(word: &str) -> Option<(&'static str, &'static str)> {
    VERBS.into_iter().find(|(verb, _)| verb.eq_ignore_ascii_case(word))
}

fn order_words() -> impl Iterator<Item = String> {
    Words::all().names().chain(ORDER_SETTINGS.map(String::from))
}

fn is_mkt(word: &str) -> bool {
    word.eq_ignore_ascii_case("mkt")
}

/// Whether a word is meant as a number, well formed or not.
fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || "$.-+".contains(c))
}

/// No order word is a price, so a word is a symbol exactly when a price follows it. That lets
/// symbols be called `D`, `MKT` or `IOC`.
fn symbol_and_price<'w, 'a>(
    words: &'w [&'a str],
) -> Option<(Option<&'a str>, &'a str, &'w [&'a str])> {
    match words {
        [symbol, price, rest @ ..]
            if (is_numeric(price) || is_mkt(price))
                && !(is_numeric(symbol) && symbol.contains('.')) =>
        {
            Some((Some(symbol), price, rest))
        }
        [price, rest @ ..] if is_numeric(price) || is_mkt(price) => Some((None, price, rest)),
        _ => None,
    }
}

fn ticker(word: Option<&str>) -> Result<Option<Ticker>, BadLine> {
    word.map(|word| value("symbol", word)).transpose()
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

/// A number too large to hold is still a size, and one that the entry check rejects.
fn size(word: &str) -> Result<Qty, BadLine> {
    value("quantity", word).or_else(|bad| is_digits(word).then_some(Qty::new(u64::MAX)).ok_or(bad))
}

/// A decimal too fine or too high to hold is still a price. It is read as an off-tick one nearby,
/// which the entry check rejects.
fn limit(word: &str) -> Result<Price, BadLine> {
    value("price", word).or_else(|bad| {
        let (whole, fraction) = word.split_once('.').unwrap_or((word, "0"));
        if !is_digits(whole) || !is_digits(fraction) {
            return Err(bad);
        }
        let near = format!("{whole}.{fraction:.6}").parse().map_or(i64::MAX, Price::micros);
        Ok(Price::from_micros(near.min(Price::MAX.micros() - 1) | 1))
    })
}

fn order<'a>(
    mut terms: Terms,
    symbol: Option<&str>,
    words: &[&'a str],
) -> Result<Instruction<'a>, BadLine> {
    let mut id = None;
    for word in words {
        let (key, given) = setting(word);
        match key.as_str() {
            "show=" => set_once(&mut terms.show, &key, size(given)?)?,
            "mts=" => set_once(&mut terms.mts, &key, size(given)?)?,
            "id=" => set_once(&mut id, &key, name("id", given)?)?,
            _ => {
                let unknown = || BadLine::unknown("order word", &key, order_words());
                terms.words |= Words::named(word).ok_or_else(unknown)?;
            }
        }
    }
    Ok(Instruction::Order { terms, symbol: ticker(symbol)?, id })
}

fn replace<'a>(id: &'a str, settings: &[&str]) -> Result<Instruction<'a>, BadLine> {
    let (mut qty, mut total, mut price) = (None, None, None);
    for word in settings {
        let (key, given) = setting(word);
        match key.as_str() {
            "qty=" => set_once(&mut qty, &key, size(given)?)?,
            "total=" => set_once(&mut total, &key, size(given)?)?,
            "price=" => set_once(&mut price, &key, limit(given)?)?,
            _ => {
                return Err(BadLine(format!(
                    "a replace takes qty=, total= and price=, not {}",
                    quoted(word)
                )));
            }
        }
    }
    if qty.is_some() && total.is_some() {
        return Err(BadLine("a replace takes qty= or total=, not both".into()));
    }
    Ok(Instruction::Replace { id: name("id", id)?, qty, total, price })
}

fn auction(words: &[&str]) -> Result<(Option<Ticker>, Option<Price>), BadLine> {
    let (symbol, price) = match *words {
        [symbol, price] => (Some(symbol), Some(price)),
        [price] if is_numeric(price) => (None, Some(price)),
        _ => (words.first().copied(), None),
    };
    Ok((ticker(symbol)?, price.map(limit).transpose()?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(line: &str) -> Result<Instruction<'_>, BadLine> {
        parse_words(&Vec::from_iter(line.split_whitespace()))
    }

    fn order(line: &str) -> (String, Option<String>) {
        let Ok(Instruction::Order { terms, symbol, .. }) = parse(line) else { panic!("{line}") };
        (terms.to_string(), symbol.map(|symbol| symbol.to_string()))
    }

    #[test]
    fn symbols_may_look_like_keywords() {
        for (line, terms, symbol) in [
            ("BUY 5k $10.05 Partial CCO", "buy 5000 10.05 cco partial", None),
            ("buy 100 d 10.05 d", "buy 100 10.05 d", Some("D")),
            ("buy 100 mkt d", "buy 100 mkt d", None),
            ("sell 100 MKT 10.05", "sell 100 10.05", Some("MKT")),
            ("short 100 mkt mkt", "short 100 mkt", Some("MKT")),
            ("exempt 1,000 NA 1 SHOW=100", "exempt 1000 1.00 show=100", Some("NA")),
            ("buy 100 7203 10.05", "buy 100 10.05", Some("7203")),
        ] {
            assert_eq!(order(line), (terms.into(), symbol.map(String::from)), "{line}");
        }
    }

    #[test]
    fn the_other_verbs_read() {
        let (price, qty) = (Price::from_cents(10_05), Qty::new(200));
        let symbol = "D".parse().ok();
        for (line, read) in [
            ("Cancel aB", Instruction::Cancel { id: "aB" }),
            (
                "replace a QTY=200",
                Instruction::Replace { id: "a", qty: Some(qty), total: None, price: None },
            ),
            (
                "replace a total=200",
                Instruction::Replace { id: "a", qty: None, total: Some(qty), price: None },
            ),
            ("open", Instruction::Open { symbol: None, price: None }),
            ("open d", Instruction::Open { symbol, price: None }),
            ("close 10.05", Instruction::Close { symbol: None, price: Some(price) }),
            ("cross 200 d 10.05 id=X", Instruction::Cross { qty, symbol, price, id: Some("X") }),
            ("print X", Instruction::Print { id: "X" }),
        ] {
            assert_eq!(parse(line), Ok(read));
        }
    }

    #[test]
    fn numbers_that_break_a_rule_are_left_to_the_entry_check() {
        for price in ["0", "10.001", "10.0000001", "99999999999999999999"] {
            let line = format!("buy 99999999999999999999 {price}");
            let Ok(Instruction::Order { terms, .. }) = parse(&line) else { panic!("{line}") };
            assert!(terms.qty > Qty::MAX_ORDER && !terms.price.unwrap().is_on_tick(), "{line}");
        }
    }

    #[test]
    fn errors_name_the_word_and_the_nearest_good_one() {
        for (line, message) in [
            ("byu 100 10", "unknown word `byu`; did you mean `buy`?"),
            ("buy 100 10 hiden", "unknown order word `hiden`; did you mean `hidden`?"),
            ("buy 100 10 show", "unknown order word `show`; did you mean `show=`?"),
            ("buy 100 10 \x1b[2J", r"unknown order word `\u{1b}[2j`"),
            ("buy 1o0 10", "quantity `1o0`: not a number"),
            ("buy 100 10,05", "price `10,05`: a comma may only separate thousands"),
            ("buy 100 10 mts=1 mts=2", "mts= is given twice"),
            ("buy 100 ACME", "write it as: buy QTY [SYMBOL] PRICE|mkt [WORD...] [id=NAME]"),
            ("cancel a b", "write it as: cancel ID"),
            ("replace a qty=1 total=2", "a replace takes qty= or total=, not both"),
        ] {
            assert_eq!(parse(line).unwrap_err().0, message);
        }
    }

    #[test]
    fn completion_offers_what_may_come_next() {
        assert!(completions("").contains(&"replace".into()));
        assert_eq!(completions("buy 100 "), ["mkt"]);
        assert_eq!(completions("replace 7 qty=1 "), ["price="]);
        let words = completions("buy 100 10.05 cco ");
        assert!(words.contains(&"partial".into()) && !words.contains(&"cco".into()));
    }

    proptest! {
        #[test]
        fn any_line_reads_or_gets_a_printable_message(
            line in "(buy|replace|cross|open|.)( (mkt|id=.?|qty=.?|[0-9.,$k]{1,24}|(?s:.{1,5}))){0,5}",
        ) {
            completions(&line);
            if let Err(bad) = parse(&line) {
                prop_assert!(!bad.0.contains(char::is_control));
            }
        }
    }
}
