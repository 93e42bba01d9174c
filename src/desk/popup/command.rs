//! Parses and completes the `:` line: an order line, an action's name, a symbol or a [`Verb`].

use std::num::NonZeroU16;

use strum::VariantArray;

use crate::desk::prelude::*;
use crate::desk::ticket;
use crate::desk::verb::Verb;
use crate::input;
use crate::market::grammar::{self, BadLine, Instruction};
use crate::market::{OrderId, Qty, Reject, Ticker};
use crate::protocol::{DayChoice, ExportFormat, RequestKind, Speed};

pub fn usage(word: &str) -> Option<Phrase> {
    match word.parse().map(Verb::usage) {
        Ok((form, help)) => Some(Phrase::plain(form).clause(Phrase::muted(help))),
        Err(_) => order_form(word).map(Phrase::plain),
    }
}

/// Without `id=`, which is of no use here.
fn order_form(word: &str) -> Option<String> {
    let (verb, form) =
        grammar::VERBS.into_iter().find(|(verb, _)| verb.eq_ignore_ascii_case(word))?;
    Some(format!("{verb} {}", form.replace(" [id=NAME]", "")))
}

impl From<BadLine> for Phrase {
    fn from(bad: BadLine) -> Phrase {
        refusal(bad)
    }
}

fn desk_action(word: &str) -> Option<Action> {
    let action = if word == "q" { Action::Quit } else { word.replace('-', "_").parse().ok()? };
    action.contexts().contains(&KeyContext::Desk).then_some(action)
}

fn listed(ctx: SeatContext, word: &str) -> Result<Ticker, Phrase> {
    let symbol = word.parse().ok().and_then(|ticker| ctx.mirror.symbol(ticker));
    let tickers = ctx.mirror.symbols.iter().map(|symbol| symbol.ticker());
    Ok(symbol.ok_or_else(|| BadLine::unknown("symbol", word, tickers))?.ticker())
}

fn order_id(word: &str) -> Result<OrderId, Phrase> {
    let bad = |_| refusal(format_args!("{} is not an order's number", input::quoted(word)));
    word.trim_start_matches('#').parse().map(OrderId).map_err(bad)
}

fn speed(word: &str) -> Result<Speed, Phrase> {
    if word.eq_ignore_ascii_case("max") {
        return Ok(Speed::Max);
    }
    let times = word.trim_end_matches(['x', 'X']).parse::<NonZeroU16>();
    times
        .map(|n| Speed::Times(n.get()))
        .map_err(|_| refusal("the speed is from 1 to 65535, or max"))
}

fn texts(items: impl IntoIterator<Item: ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// What a line would do, or why it cannot be run now. An empty line does nothing.
pub fn parse(desk: DeskContext, line: &str) -> Result<Option<Intent>, Phrase> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let Some(&first) = words.first() else { return Ok(None) };
    let action = desk_action(&first.to_ascii_lowercase());
    Ok(Some(match (first.parse::<Verb>().ok(), action, &words[1..]) {
        // `jump` alone would only open this line again.
        (_, Some(action), []) if action != Action::Jump => {
            desk.check(action)?;
            Intent::Perform(action)
        }
        (Some(verb), _, rest) => parse_verb(desk, verb, rest)?,
        _ if order_form(first).is_some() => {
            let request = order_line(desk.ctx, grammar::parse_words(&words)?)?;
            desk.may_trade()?;
            ticket::precheck(desk.ctx, &request).map_err(ticket::rejection)?;
            Intent::Trade(request)
        }
        (_, Some(action), _) => return Err(refusal(format_args!("nothing follows {action}"))),
        (.., []) if let Ok(symbol) = listed(desk.ctx, first) => Intent::GoToSymbol(symbol),
        _ => return Err(BadLine::unknown("command", first, completions(desk, "")).into()),
    }))
}

fn parse_verb(desk: DeskContext, verb: Verb, rest: &[&str]) -> Result<Intent, Phrase> {
    let named = |what, word| {
        let names = choices(desk, verb);
        let found = names.iter().find(|name| name.eq_ignore_ascii_case(word));
        found.cloned().ok_or_else(|| refusal(input::unknown(what, word, &names)))
    };
    let run_floor = |request| desk.may_run_floor().map(|()| Intent::Request(request));
    Ok(match (verb, rest) {
        (Verb::Symbol, [word]) => Intent::GoToSymbol(listed(desk.ctx, word)?),
        (Verb::Size, [word]) => match grammar::value("size", word)? {
            qty if (Qty::new(1)..=Qty::MAX_ORDER).contains(&qty) => Intent::SetOrderSize(qty),
            _ => return Err(ticket::rejection(Reject::Size)),
        },
        (Verb::Why, [word]) => {
            Intent::AskWhy(RequestKind::WhyOrder { id: desk.is_live().and(order_id(word))? })
        }
        (Verb::Jump, [word]) => run_floor(RequestKind::Jump { to: grammar::value("time", word)? })?,
        (Verb::Speed, [word]) => run_floor(RequestKind::Speed { speed: speed(word)? })?,
        (Verb::Drill, [word]) => {
            Intent::Request(RequestKind::Drill { name: named("drill", word)? })
        }
        (Verb::Theme, [word]) => Intent::SetTheme(named("theme", word)?),
        (Verb::Keymap, [word]) => Intent::SetKeymap(named("keymap", word)?),
        (Verb::Ascii, []) => Intent::ToggleAscii,
        (Verb::Export, [word]) => {
            desk.check(Action::Export)?;
            let day = DayChoice::default();
            Intent::Request(match named("format", word)?.as_str() {
                "csv" => RequestKind::Export { format: ExportFormat::Csv, day },
                "jsonl" => RequestKind::Export { format: ExportFormat::Jsonl, day },
                _ => {
                    RequestKind::ExportScenario { symbol: symbol_or_selected(desk.ctx, None)?, day }
                }
            })
        }
        _ => return Err(refusal(format_args!("write it as: {}", verb.usage().0))),
    })
}

/// The words that could finish the last one of `line`.
pub fn completions(desk: DeskContext, line: &str) -> Vec<String> {
    let before = line.trim_end_matches(|c| c != ' ');
    let typed = line[before.len()..].to_lowercase();
    let mut words = grammar::completions(before);
    words.retain(|word| word != "id=");
    match before.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            words.extend(texts(Verb::VARIANTS));
            let allowed = Action::of(KeyContext::Desk).filter(|&action| desk.allows(action));
            words.extend(texts(allowed.filter(|action| usage(action.into()).is_none())));
        }
        ["open" | "close"] => words.extend(choices(desk, Verb::Symbol)),
        ["cancel" | "replace"] => words.extend(choices(desk, Verb::Why)),
        ["print"] => words.extend(texts(desk.ctx.crosses().map(|cross| cross.id))),
        [word] if let Ok(verb) = word.parse() => words.extend(choices(desk, verb)),
        ["buy" | "sell" | "short" | "exempt" | "cross", _] => {
            words.splice(0..0, choices(desk, Verb::Symbol));
        }
        _ => {}
    }
    words.retain(|word| word.to_lowercase().starts_with(&typed));
    words
}

fn choices(desk: DeskContext, verb: Verb) -> Vec<String> {
    let (mirror, settings) = (desk.ctx.mirror, &desk.state.settings);
    match verb {
        Verb::Symbol => texts(mirror.symbols.iter().map(|symbol| symbol.ticker())),
        Verb::Why => texts(
            mirror.orders_of(desk.ctx.seat.name).filter(|order| !order.auto).map(|order| order.id),
        ),
        Verb::Drill => texts(mirror.floor.drills.iter().map(|drill| &drill.name)),
        Verb::Theme => texts(settings.theme_names()),
        Verb::Keymap => texts(settings.keymap_names()),
        Verb::Export => texts(["csv", "jsonl", "scenario"]),
        Verb::Size | Verb::Jump | Verb::Speed | Verb::Ascii => Vec::new(),
    }
}

fn symbol_or_selected(ctx: SeatContext, named: Option<Ticker>) -> Result<Ticker, Phrase> {
    let symbol = named.or(ctx.selection.symbol).ok_or_else(|| refusal("no symbol is selected"))?;
    listed(ctx, symbol.as_str())
}

/// A line's `id=` is ignored, because the floor numbers orders itself.
fn order_line(ctx: SeatContext, instruction: Instruction) -> Result<RequestKind, Phrase> {
    let listed = |named| symbol_or_selected(ctx, named);
    Ok(match instruction {
        Instruction::Order { terms, symbol, .. } => {
            RequestKind::Order { symbol: listed(symbol)?, terms, parent: None }
        }
        Instruction::Cancel { id } => RequestKind::Cancel { id: order_id(id)? },
        Instruction::Replace { id, qty, total, price } => {
            RequestKind::Replace { id: order_id(id)?, qty, total, price }
        }
        Instruction::Open { symbol, price } => RequestKind::Open { symbol: listed(symbol)?, price },
        Instruction::Close { symbol, price } => {
            RequestKind::Close { symbol: listed(symbol)?, price }
        }
        Instruction::Cross { qty, symbol, price, .. } => {
            RequestKind::Cross { symbol: listed(symbol)?, qty, price }
        }
        Instruction::Print { id } => RequestKind::Print { id: order_id(id)? },
    })
}
