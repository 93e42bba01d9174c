//! Parses a file's structure: comments, the set-up, scenarios, and lines that begin with a seat.

use std::path::Path;
use std::sync::Arc;

use compact_str::{CompactString, format_compact};

use super::directive;
use super::scenario::{Scenario, ScenarioLine, Statement};
use super::scope::Scope;
use crate::input::{self, Text};
use crate::market::grammar::{self, BadLine, Instruction, VERBS};
use crate::market::{Command, NewQty, OrderId, SeatId};

pub fn read(path: &Path) -> Result<Vec<Scenario>, input::Error> {
    scenarios(&Text::read(path)?)
}

pub fn parse(file: &str, text: &str) -> Result<Vec<Scenario>, input::Error> {
    scenarios(&Text::new(file, text))
}

pub fn scenarios(text: &Text) -> Result<Vec<Scenario>, input::Error> {
    let (file, mut lines) = (Arc::<str>::from(text.name()), text.lines());
    let mut scope = Scope::default();
    let (set_up, mut heading) = section(text, &mut lines, &mut scope)?;
    if heading.is_none() {
        scope.check_seats_exist(text)?;
        let Some(first) = set_up.first() else { return Ok(Vec::new()) };
        let (text, narration) = (String::new(), String::new());
        let (number, statement) = (first.number, Statement::NewScenario);
        let heading = Arc::new(ScenarioLine { number, text, narration, statement });
        let name = String::new();
        return Ok(vec![Scenario { file, name, heading, set_up: [].into(), body: set_up }]);
    }
    let (set_up, mut all) = (Arc::<[_]>::from(set_up), Vec::new());
    while let Some(opening) = heading {
        let mut scope = scope.clone();
        let body;
        (body, heading) = section(text, &mut lines, &mut scope)?;
        scope.check_seats_exist(text)?;
        let name = opening.text.split_once(char::is_whitespace).map_or("", |(_, name)| name.trim());
        let (file, name, set_up) = (file.clone(), name.into(), set_up.clone());
        all.push(Scenario { file, name, heading: opening, set_up, body });
    }
    Ok(all)
}

/// The lines up to a `scenario` line, and that line if there is one.
type ParsedSection = (Vec<Arc<ScenarioLine>>, Option<Arc<ScenarioLine>>);

pub(super) fn section<'a>(
    file: &Text,
    lines: &mut impl Iterator<Item = (u64, &'a str)>,
    scope: &mut Scope,
) -> Result<ParsedSection, input::Error> {
    let (mut section, mut narration) = (Vec::new(), Narration::default());
    for (number, whole) in lines {
        let (text, comment) = whole.split_once('#').unwrap_or((whole, ""));
        let words: Vec<&str> = text.split_whitespace().collect();
        narration.add(comment);
        let [first, rest @ ..] = &words[..] else { continue };
        scope.line = number;
        let statement = statement(first, rest, scope).map_err(|bad| file.error(number, bad))?;
        let text = input::safe(text.trim()).into_owned();
        let narration = std::mem::take(&mut narration).text;
        let line = Arc::new(ScenarioLine { number, text, narration, statement });
        match line.statement {
            Statement::NewScenario => return Ok((section, Some(line))),
            _ => section.push(line),
        }
    }
    Ok((section, None))
}

/// Comments gathered into paragraphs, which an empty line or an empty comment ends.
#[derive(Default)]
struct Narration {
    text: String,
    paused: bool,
}

impl Narration {
    fn add(&mut self, comment: &str) {
        let comment = comment.trim_start_matches('#').trim();
        if !comment.is_empty() && !self.text.is_empty() {
            self.text.push(if self.paused { '\n' } else { ' ' });
        }
        self.text.push_str(&input::safe(comment));
        self.paused = comment.is_empty();
    }
}

fn statement(first: &str, rest: &[&str], scope: &mut Scope) -> Result<Statement, BadLine> {
    let is_verb = |word: &str| VERBS.iter().any(|(verb, _)| verb.eq_ignore_ascii_case(word));
    let verb_follows = rest.first().is_some_and(|word| is_verb(word));
    // A seat may share its name with a keyword; the verb after it tells them apart.
    match (scope.seat(first), directive::keyword(first)) {
        (Some(seat), keyword) if verb_follows || keyword.is_none() => {
            order(seat, grammar::parse_words(rest)?, scope)
        }
        (_, Some(keyword)) => directive::parse(keyword, rest, scope),
        _ if verb_follows => Err(scope.no_such_seat(first)),
        _ if is_verb(first) => Err(BadLine("an order line begins with its seat's name".into())),
        _ => {
            let known = directive::KEYWORDS.map(|(keyword, _)| keyword);
            Err(BadLine(input::unknown("word", first, known.into_iter().chain(scope.seat_names()))))
        }
    }
}

fn order(seat: SeatId, instruction: Instruction, scope: &mut Scope) -> Result<Statement, BadLine> {
    let line = scope.line;
    // No id in a file holds `#`, which begins a comment, so these names are never taken.
    let or_line = |id: Option<&str>| id.map_or_else(|| format_compact!("#{line}"), Into::into);
    let id = OrderId::FIRST;
    let (command, name): (Command, CompactString) = match instruction {
        Instruction::Order { terms, symbol, id: name } => {
            (Command::Order { id, seat, symbol: scope.symbol(symbol)?, terms }, or_line(name))
        }
        Instruction::Cross { qty, symbol, price, id: name } => {
            (Command::Cross { id, seat, symbol: scope.symbol(symbol)?, qty, price }, or_line(name))
        }
        Instruction::Cancel { id: name } => (Command::Cancel { id, seat }, name.into()),
        Instruction::Print { id: name } => (Command::Print { id, seat }, name.into()),
        Instruction::Replace { id: name, qty, total, price } => {
            (Command::Replace { id, seat, qty: NewQty::of(qty, total), price }, name.into())
        }
        Instruction::Open { symbol, price } => {
            return Ok(Command::Open { seat, symbol: scope.symbol(symbol)?, price }.into());
        }
        Instruction::Close { symbol, price } => {
            return Ok(Command::Close { seat, symbol: scope.symbol(symbol)?, price }.into());
        }
    };
    Ok(Statement::Send { command, order: Some(name) })
}
