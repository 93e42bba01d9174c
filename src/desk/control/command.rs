//! The `:` line: an order line, the name of an action, or one of a few commands that take a word.

use std::num::NonZeroU16;

use strum::VariantArray;

use super::verb::Verb;
use crate::desk::paint::Phrase;
use crate::desk::paint::figures::refusal;
use crate::desk::popup::Choice;
use crate::desk::state::SeatContext;
use crate::desk::{Action, Desk, KeyContext, ticket};
use crate::input;
use crate::market::grammar::{self, BadLine, Instruction};
use crate::market::{OrderId, Qty, Reject, Ticker};
use crate::protocol::{DayChoice, ExportFormat, RequestKind, Speed};

const HISTORY: usize = 100;

#[derive(Debug)]
pub enum Command {
    Trade(RequestKind),
    Ask(RequestKind),
    Why(OrderId),
    Size(Qty),
    Choose(Choice),
}

/// How the line that begins with `word` is written, and what it does if that needs saying.
pub fn usage(word: &str) -> Option<Phrase> {
    match word.parse::<Verb>() {
        Ok(verb) => Some(Phrase::plain(verb.form()).join_with(" · ", Phrase::muted(verb.help()))),
        Err(_) => order_form(word).map(Phrase::plain),
    }
}

/// The form of the order line that begins with `word`, without the `id=` that is of no use here.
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

fn one_of(what: &str, word: &str, names: Vec<String>) -> Result<String, Phrase> {
    let found = names.iter().find(|name| name.eq_ignore_ascii_case(word));
    found.cloned().ok_or_else(|| refusal(input::unknown(what, word, &names)))
}

fn texts(items: impl IntoIterator<Item: ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

impl Desk {
    /// What a line would do, or why it cannot be run now.
    pub(in crate::desk) fn read(&self, ctx: SeatContext, line: &str) -> Result<Command, Phrase> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some(&first) = words.first() else { return Ok(Command::Choose(Choice::Nothing)) };
        let action = desk_action(&first.to_ascii_lowercase());
        match (first.parse::<Verb>().ok(), action, &words[1..]) {
            // `jump` alone would only open this line again.
            (_, Some(action), []) if action != Action::Jump => {
                self.legal(action)?;
                Ok(Command::Choose(Choice::Action(action)))
            }
            (Some(verb), _, rest) => self.read_command(ctx, verb, rest),
            _ if order_form(first).is_some() => {
                let request = order_line(ctx, grammar::parse_words(&words)?)?;
                self.may_trade(ctx)?;
                ticket::precheck(ctx, &request).map_err(ticket::fault)?;
                Ok(Command::Trade(request))
            }
            (_, Some(action), _) => Err(refusal(format_args!("nothing follows {action}"))),
            (.., []) if let Ok(symbol) = listed(ctx, first) => {
                Ok(Command::Choose(Choice::Symbol(symbol)))
            }
            _ => Err(BadLine::unknown("command", first, self.completions("")).into()),
        }
    }

    fn read_command(&self, ctx: SeatContext, verb: Verb, rest: &[&str]) -> Result<Command, Phrase> {
        let named = |what, word| one_of(what, word, self.choices(ctx, verb));
        let run = |request| self.may_run_floor(ctx).map(|()| Command::Ask(request));
        let choose = |choice| Ok(Command::Choose(choice));
        match (verb, rest) {
            (Verb::Symbol, [word]) => choose(Choice::Symbol(listed(ctx, word)?)),
            (Verb::Size, [word]) => match grammar::value("size", word)? {
                qty if (Qty::new(1)..=Qty::MAX_ORDER).contains(&qty) => Ok(Command::Size(qty)),
                _ => Err(ticket::fault(Reject::Size.into())),
            },
            (Verb::Why, [word]) => self.is_live().and(order_id(word)).map(Command::Why),
            (Verb::Jump, [word]) => run(RequestKind::Jump { to: grammar::value("time", word)? }),
            (Verb::Speed, [word]) => run(RequestKind::Speed { speed: speed(word)? }),
            (Verb::Drill, [word]) => choose(Choice::Drill(named("drill", word)?)),
            (Verb::Theme, [word]) => choose(Choice::Theme(named("theme", word)?)),
            (Verb::Keymap, [word]) => choose(Choice::Keymap(named("keymap", word)?)),
            (Verb::Ascii, []) => choose(Choice::Ascii),
            (Verb::Export, [word]) => {
                self.may_export(ctx)?;
                let day = DayChoice::default();
                Ok(Command::Ask(match named("format", word)?.as_str() {
                    "csv" => RequestKind::Export { format: ExportFormat::Csv, day },
                    "jsonl" => RequestKind::Export { format: ExportFormat::Jsonl, day },
                    _ => {
                        RequestKind::ExportScenario { symbol: symbol_or_selected(ctx, None)?, day }
                    }
                }))
            }
            _ => Err(refusal(format_args!("write it as: {}", verb.form()))),
        }
    }

    /// Runs a line, and returns whether it could be.
    pub(super) fn enter(&mut self, line: &str) -> bool {
        let Some(Ok(command)) = self.ctx().map(|ctx| self.read(ctx, line)) else {
            return false;
        };
        let line = line.trim();
        if !line.is_empty() {
            self.history.retain(|earlier| earlier != line);
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push_back(line.into());
        }
        match command {
            Command::Trade(request) => self.trade(request),
            Command::Ask(request) => self.request(request, ""),
            Command::Why(id) => self.ask_why(RequestKind::WhyOrder { id }),
            Command::Size(qty) => self.size = qty,
            Command::Choose(choice) => self.choose(choice),
        }
        true
    }

    /// The words that could finish the last one of `line`.
    pub(in crate::desk) fn completions(&self, line: &str) -> Vec<String> {
        let Some(ctx) = self.ctx() else { return Vec::new() };
        let before = line.trim_end_matches(|c| c != ' ');
        let typed = line[before.len()..].to_lowercase();
        let mut words = grammar::completions(before);
        words.retain(|word| word != "id=");
        match before.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            [] => {
                words.extend(texts(Verb::VARIANTS));
                let legal =
                    Action::of(KeyContext::Desk).filter(|&action| self.legal(action).is_ok());
                words.extend(texts(legal.filter(|action| usage(action.name()).is_none())));
            }
            ["open" | "close"] => words.extend(self.choices(ctx, Verb::Symbol)),
            ["cancel" | "replace"] => words.extend(self.choices(ctx, Verb::Why)),
            ["print"] => words.extend(texts(ctx.crosses().map(|cross| cross.id))),
            [word] if let Ok(verb) = word.parse() => words.extend(self.choices(ctx, verb)),
            ["buy" | "sell" | "short" | "exempt" | "cross", _] => {
                words.splice(0..0, self.choices(ctx, Verb::Symbol));
            }
            _ => {}
        }
        words.retain(|word| word.to_lowercase().starts_with(&typed));
        words
    }

    /// The words that may follow `verb`, where they can be listed.
    fn choices(&self, ctx: SeatContext, verb: Verb) -> Vec<String> {
        let symbols = ctx.mirror.symbols.iter();
        match verb {
            Verb::Symbol => texts(symbols.map(|symbol| symbol.ticker())),
            Verb::Why => {
                let orders = symbols.flat_map(|symbol| symbol.orders_of(ctx.seat.name));
                texts(orders.filter(|order| !order.auto).map(|order| order.id))
            }
            Verb::Drill => texts(ctx.mirror.floor.drills.iter().map(|drill| &drill.name)),
            Verb::Theme => texts(self.settings.theme_names()),
            Verb::Keymap => texts(self.settings.keymap_names()),
            Verb::Export => texts(["csv", "jsonl", "scenario"]),
            Verb::Size | Verb::Jump | Verb::Speed | Verb::Ascii => Vec::new(),
        }
    }
}

fn symbol_or_selected(ctx: SeatContext, named: Option<Ticker>) -> Result<Ticker, Phrase> {
    let symbol = named.or(ctx.post.symbol).ok_or_else(|| refusal("no symbol is selected"))?;
    listed(ctx, symbol.as_str())
}

/// The floor numbers orders itself, so a line's `id=` is read and let go.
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
