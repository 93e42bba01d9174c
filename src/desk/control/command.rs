//! The `:` line: an order line, the name of an action, or one of a few commands that take a word.

use std::num::NonZeroU16;

use crate::desk::paint::Phrase;
use crate::desk::paint::figures::refusal;
use crate::desk::popup::Choice;
use crate::desk::state::Scene;
use crate::desk::{Action, Context, Desk, ticket};
use crate::input;
use crate::market::grammar::{self, BadLine, Instruction};
use crate::market::{OrderId, Qty, Ticker};
use crate::protocol::{Ask, ExportFormat, Speed};

/// Each with what follows it and what it does.
pub const COMMANDS: [(&str, &str, &str); 10] = [
    ("symbol", "SYMBOL", "Go to a symbol; its name alone will do"),
    ("size", "QTY", "Set the size that tickets begin with"),
    ("why", "ID", "Tell the story of an order, open or finished"),
    ("jump", "HH:MM[:SS]", "Jump forward to that time; one already past is the next day's"),
    ("speed", "N|max", "Run the clock N times as fast as real time"),
    ("drill", "NAME", "Begin a drill"),
    ("theme", "NAME", "Switch to a theme"),
    ("keymap", "NAME", "Switch to a keymap"),
    ("ascii", "", "Switch plain ASCII on or off"),
    (
        "export",
        "csv|jsonl|scenario",
        "Save the day's orders, fills and positions, or the symbol's day as a scenario",
    ),
];

const HISTORY: usize = 100;

#[derive(Debug)]
pub enum Command {
    Trade(Ask),
    Ask(Ask),
    Why(OrderId),
    Size(Qty),
    Choose(Choice),
}

/// How the line that begins with `verb` is written, and what it does if that needs saying.
pub fn form_of(verb: &str) -> Option<(&'static str, &'static str, &'static str)> {
    let orders = grammar::VERBS.into_iter().map(|(verb, form)| (verb, form, ""));
    orders.chain(COMMANDS).find(|(known, ..)| known.eq_ignore_ascii_case(verb))
}

impl From<BadLine> for Phrase {
    fn from(bad: BadLine) -> Phrase {
        refusal(bad)
    }
}

fn desk_action(word: &str) -> Option<Action> {
    let action = if word == "q" { Action::Quit } else { word.replace('-', "_").parse().ok()? };
    action.contexts().contains(&Context::Desk).then_some(action)
}

fn listed(scene: Scene, word: &str) -> Result<Ticker, Phrase> {
    let symbol = word.parse().ok().and_then(|ticker| scene.mirror.symbol(ticker));
    let tickers = scene.mirror.symbols.iter().map(|symbol| symbol.ticker());
    Ok(symbol.ok_or_else(|| BadLine::unknown("symbol", word, tickers))?.ticker())
}

fn order_id(word: &str) -> Result<OrderId, Phrase> {
    let bad = |_| refusal(format_args!("{} is not an order's number", input::quoted(word)));
    word.trim_start_matches('#').parse().map(OrderId).map_err(bad)
}

fn one_of<'a>(
    what: &str,
    word: &str,
    names: impl Iterator<Item = &'a str>,
) -> Result<String, Phrase> {
    let names: Vec<&str> = names.collect();
    let found = names.iter().find(|name| name.eq_ignore_ascii_case(word));
    found.map(|name| name.to_string()).ok_or_else(|| refusal(input::unknown(what, word, &names)))
}

impl Desk {
    /// What a line would do, or why it cannot be run now.
    pub(in crate::desk) fn read(&self, scene: Scene, line: &str) -> Result<Command, Phrase> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some(&first) = words.first() else { return Ok(Command::Choose(Choice::Nothing)) };
        let verb = first.to_ascii_lowercase();
        // `jump` alone would only open this line again.
        if let (1, Some(action)) = (words.len(), desk_action(&verb).filter(|&a| a != Action::Jump))
        {
            self.legal(action)?;
            return Ok(Command::Choose(Choice::Action(action)));
        }
        match (form_of(&verb), &words[1..]) {
            (Some((.., "")), _) => {
                let ask = order_line(scene, grammar::parse_words(&words)?)?;
                self.may_trade(scene)?;
                ticket::judge(scene, &ask).map_err(ticket::fault)?;
                Ok(Command::Trade(ask))
            }
            (Some((_, "", _)), []) => Ok(Command::Choose(Choice::Ascii)),
            (Some((verb, form, _)), [word]) if !form.is_empty() => {
                self.read_command(scene, verb, word)
            }
            (Some((verb, form, _)), _) => Err(refusal(format_args!("write it as: {verb} {form}"))),
            (None, []) if let Ok(symbol) = listed(scene, first) => {
                Ok(Command::Choose(Choice::Symbol(symbol)))
            }
            (None, _) if desk_action(&verb).is_some() => {
                Err(refusal(format_args!("nothing follows {verb}")))
            }
            (None, _) => Err(BadLine::unknown("command", first, self.completions("")).into()),
        }
    }

    fn read_command(&self, scene: Scene, verb: &str, word: &str) -> Result<Command, Phrase> {
        let named =
            |what| one_of(what, word, self.arguments(scene, verb).iter().map(String::as_str));
        let run = |ask| self.may_run_floor(scene).map(|()| Command::Ask(ask));
        match verb {
            "symbol" => Ok(Command::Choose(Choice::Symbol(listed(scene, word)?))),
            "size" => match grammar::value("size", word)? {
                qty if (Qty::new(1)..=Qty::MAX_ORDER).contains(&qty) => Ok(Command::Size(qty)),
                _ => Err(ticket::fault(crate::market::Reject::Size.into())),
            },
            "why" => self.is_live().and(order_id(word)).map(Command::Why),
            "jump" => run(Ask::Jump { to: grammar::value("time", word)? }),
            "speed" if word.eq_ignore_ascii_case("max") => run(Ask::Speed { speed: Speed::Max }),
            "speed" => {
                let times = word.trim_end_matches(['x', 'X']).parse::<NonZeroU16>();
                let times = times.map_err(|_| refusal("the speed is from 1 to 65535, or max"))?;
                run(Ask::Speed { speed: Speed::Times(times.get()) })
            }
            "drill" => Ok(Command::Choose(Choice::Drill(named("drill")?))),
            "theme" => Ok(Command::Choose(Choice::Theme(named("theme")?))),
            "keymap" => Ok(Command::Choose(Choice::Keymap(named("keymap")?))),
            _ => {
                self.may_export(scene)?;
                Ok(Command::Ask(match named("format")?.as_str() {
                    "csv" => Ask::Export { format: ExportFormat::Csv },
                    "jsonl" => Ask::Export { format: ExportFormat::Jsonl },
                    _ => Ask::ExportScenario { symbol: symbol_or_selected(scene, None)? },
                }))
            }
        }
    }

    /// Runs a line, and returns whether it could be.
    pub(super) fn enter(&mut self, line: &str) -> bool {
        let Some(Ok(command)) = self.scene().map(|scene| self.read(scene, line)) else {
            return false;
        };
        let line = line.trim();
        if !line.is_empty() {
            self.history.retain(|earlier| earlier != line);
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push_back(line.into());
        }
        match command {
            Command::Trade(ask) => self.trade(ask),
            Command::Ask(ask) => self.request(ask, ""),
            Command::Why(id) => self.ask_why(Ask::WhyOrder { id }),
            Command::Size(qty) => self.size = qty,
            Command::Choose(choice) => self.choose(choice),
        }
        true
    }

    /// The words that could finish the last one of `line`.
    pub(in crate::desk) fn completions(&self, line: &str) -> Vec<String> {
        let Some(scene) = self.scene() else { return Vec::new() };
        let before = line.trim_end_matches(|c| c != ' ');
        let typed = line[before.len()..].to_lowercase();
        let mut words = grammar::completions(before);
        words.retain(|word| word != "id=");
        match before.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            [] => {
                words.extend(COMMANDS.map(|(verb, ..)| verb.to_string()));
                let legal = Action::of(Context::Desk).filter(|&action| self.legal(action).is_ok());
                words.extend(
                    legal.map(|action| action.to_string()).filter(|name| form_of(name).is_none()),
                );
            }
            [verb] => words.extend(self.arguments(scene, verb)),
            ["buy" | "sell" | "short" | "exempt" | "cross", _] => {
                words.splice(0..0, self.arguments(scene, "symbol"));
            }
            _ => {}
        }
        words.retain(|word| word.to_lowercase().starts_with(&typed));
        words
    }

    /// The words that may come straight after `verb`.
    fn arguments(&self, scene: Scene, verb: &str) -> Vec<String> {
        fn words(items: impl IntoIterator<Item: ToString>) -> Vec<String> {
            items.into_iter().map(|item| item.to_string()).collect()
        }
        let orders =
            scene.mirror.symbols.iter().flat_map(|symbol| symbol.orders_of(scene.seat.name));
        match verb {
            "symbol" | "open" | "close" => words(scene.mirror.symbols.iter().map(|s| s.ticker())),
            "cancel" | "replace" | "why" => words(orders.filter(|order| !order.auto).map(|o| o.id)),
            "print" => words(scene.crosses().map(|cross| cross.id)),
            "drill" => words(scene.mirror.floor.drills.iter().map(|drill| &drill.name)),
            "theme" => words(self.settings.theme_names()),
            "keymap" => words(self.settings.keymap_names()),
            "export" => words(["csv", "jsonl", "scenario"]),
            _ => Vec::new(),
        }
    }
}

fn symbol_or_selected(scene: Scene, named: Option<Ticker>) -> Result<Ticker, Phrase> {
    let symbol = named.or(scene.post.symbol).ok_or_else(|| refusal("no symbol is selected"))?;
    listed(scene, symbol.as_str())
}

/// The floor numbers orders itself, so a line's `id=` is read and let go.
fn order_line(scene: Scene, instruction: Instruction) -> Result<Ask, Phrase> {
    let listed = |named| symbol_or_selected(scene, named);
    Ok(match instruction {
        Instruction::Order { terms, symbol, .. } => {
            Ask::Order { symbol: listed(symbol)?, terms, parent: None }
        }
        Instruction::Cancel { id } => Ask::Cancel { id: order_id(id)? },
        Instruction::Replace { id, qty, price } => Ask::Replace { id: order_id(id)?, qty, price },
        Instruction::Open { symbol, price } => Ask::Open { symbol: listed(symbol)?, price },
        Instruction::Close { symbol, price } => Ask::Close { symbol: listed(symbol)?, price },
        Instruction::Cross { qty, symbol, price, .. } => {
            Ask::Cross { symbol: listed(symbol)?, qty, price }
        }
        Instruction::Print { id } => Ask::Print { id: order_id(id)? },
    })
}
