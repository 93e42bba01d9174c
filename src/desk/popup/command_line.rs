//! The `:` line, with its history, its completions and a preview of what it would do.

use std::collections::VecDeque;

use super::{LineEditor, command};
use crate::desk::prelude::*;
use crate::desk::ticket;

#[derive(Default)]
pub struct CommandLine {
    line: LineEditor,
    /// While browsing the history: what had been typed, and how many matches back the line is.
    recalled: Option<(String, usize)>,
    /// While cycling through completions: what had been typed, and which completion is shown.
    completing: Option<(String, usize)>,
    /// Enter was pressed, and the line could not be run.
    refused: bool,
}

impl CommandLine {
    pub fn new(text: &str) -> CommandLine {
        CommandLine { line: LineEditor::new(text), ..CommandLine::default() }
    }

    /// Steps through the earlier lines that begin with what was typed.
    fn recall(&mut self, history: &VecDeque<String>, earlier: bool) {
        let (typed, back) = self.recalled.take().unwrap_or_else(|| (self.line.text().into(), 0));
        let matches = history.iter().rev().filter(|line| line.starts_with(&typed));
        let lines: Vec<&String> = std::iter::once(&typed).chain(matches).collect();
        let back = if earlier { (back + 1).min(lines.len() - 1) } else { back.saturating_sub(1) };
        *self = CommandLine::new(lines[back]);
        self.recalled = Some((typed, back));
    }

    /// The line without any completion that is being tried.
    fn typed(&self) -> &str {
        self.completing.as_ref().map_or(self.line.text(), |(typed, _)| typed)
    }

    /// Replaces the last word with the next of `words`. If there is only one, a space follows it.
    fn complete(&mut self, words: &[String], forward: bool) {
        let (typed, count) = (self.typed().to_string(), words.len());
        let at = match self.completing {
            _ if count == 0 => return,
            Some((_, at)) => (at + if forward { 1 } else { count - 1 }) % count,
            None => usize::from(!forward) * (count - 1),
        };
        let before = typed.trim_end_matches(|c| c != ' ');
        let space = if count == 1 && !words[at].ends_with('=') { " " } else { "" };
        *self = CommandLine::new(&format!("{before}{}{space}", words[at]));
        self.completing = (count > 1).then_some((typed, at));
    }

    /// What the line would do, or what is wrong with it, or its usage while it is unfinished.
    fn preview(&self, desk: DeskContext, completions: &[String]) -> Phrase {
        let line = self.line.text();
        let words: Vec<&str> = line.split_whitespace().collect();
        let usage = words.first().and_then(|word| command::usage(word));
        let unfinished = words.len() < 3 || !completions.is_empty() && !line.ends_with(' ');
        match command::parse(desk, line) {
            Ok(Some(Intent::Trade(request))) => (ticket::describe(desk.ctx, &request))
                .fold(Phrase::default(), |all, sentence| all.join_with(" ", sentence)),
            Ok(Some(Intent::Perform(action))) => usage.unwrap_or(Phrase::muted(action.help())),
            Ok(Some(Intent::GoToSymbol(symbol))) => Phrase::plain(format_args!("Go to {symbol}")),
            Err(fault) if self.refused || !unfinished => fault,
            _ => usage.unwrap_or(Phrase::muted(
                "An order line, such as buy 500 42.17 cco, or an action's name.",
            )),
        }
    }
}

impl Popup for CommandLine {
    fn handle(&mut self, desk: DeskContext, event: PopupEvent) -> Vec<Intent> {
        use Action::*;
        match event {
            _ if self.line.edit(event) => {
                (self.recalled, self.completing, self.refused) = (None, None, false);
            }
            PopupEvent::Action(Confirm) => match command::parse(desk, self.line.text()) {
                Ok(Some(intent)) => {
                    let remember = Intent::AddToHistory(self.line.text().trim().into());
                    return vec![Intent::ClosePopup, remember, intent];
                }
                Ok(None) => return vec![Intent::ClosePopup],
                Err(_) => self.refused = true,
            },
            PopupEvent::Action(key @ (Up | Down)) => self.recall(&desk.state.history, key == Up),
            PopupEvent::Action(key @ (Next | Previous)) => {
                self.complete(&command::completions(desk, self.typed()), key == Next);
            }
            _ => {}
        }
        Vec::new()
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: DeskContext) {
        self.line.draw_as_prompt(canvas, " :");
        let words = command::completions(desk, self.typed());
        let above = canvas.put_message(1, self.preview(desk, &words), StyleId::Screen);
        if !words.is_empty() {
            let (row, shown) = (canvas.row_from_bottom(above), self.completing.as_ref());
            canvas.cover(row, StyleId::Bar);
            canvas.put(row, completion_row(&words, shown.map(|it| it.1), row.width.into()));
        }
    }
}

/// The words side by side, scrolled so that the chosen one is in view.
fn completion_row(words: &[String], chosen: Option<usize>, width: usize) -> Phrase {
    let mut used = 2;
    let before = words[..=chosen.unwrap_or(0).min(words.len() - 1)].iter().rposition(|word| {
        used += word.len() + 2;
        used > width
    });
    let shown = words.iter().enumerate().skip(before.map_or(0, |at| at + 1)).take(width / 3);
    shown.fold(Phrase::default(), |row, (n, word)| match chosen == Some(n) {
        true => row.then(format_args!("[{word}]"), StyleId::TabActive),
        false => row.then(format_args!(" {word} "), StyleId::Tab),
    })
}
