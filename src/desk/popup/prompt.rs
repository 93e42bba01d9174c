//! The line at the foot of the screen, where a command or a filter is typed.

use std::collections::VecDeque;

use crossterm::event::Event;
use ratatui::layout::{Position, Rect};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use crate::desk::keymap::Keystroke;
use crate::desk::paint::{Canvas, Phrase};
use crate::desk::state::Pane;
use crate::desk::theme::StyleId;
use crate::input;

const LONGEST: usize = 200;

/// One line of text, edited with the usual keys.
#[derive(Debug, Default)]
pub struct LineEditor(Input);

impl LineEditor {
    pub fn holding(text: &str) -> LineEditor {
        LineEditor(Input::new(text.into()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    pub fn type_key(&mut self, key: Keystroke) {
        match to_input_request(&Event::Key(key.into())) {
            Some(InputRequest::InsertChar(c)) => self.insert(c.encode_utf8(&mut [0; 4])),
            Some(InputRequest::Yank) | None => {}
            Some(request) => drop(self.0.handle(request)),
        }
    }

    /// What would overflow the line is left out, and a mark keeps the rest from reading as whole.
    pub fn insert(&mut self, text: &str) {
        let room = (LONGEST + 1).saturating_sub(self.text().chars().count());
        for (n, c) in input::safe(text).chars().take(room).enumerate() {
            self.0.handle(InputRequest::InsertChar(if n + 1 == room { '…' } else { c }));
        }
    }

    /// Draws it after `sign`, scrolled so that the caret is in view.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, sign: &str) {
        let taken = canvas.put(area, Phrase::new(sign, StyleId::Key)).width;
        let Some(width @ 1..) = area.width.checked_sub(taken) else { return };
        let place = Rect { x: area.x + taken, width, height: 1, ..area };
        let scroll = self.0.visual_scroll(usize::from(width) - 1);
        let text = ratatui::widgets::Paragraph::new(self.text()).scroll((0, scroll as u16));
        ratatui::widgets::Widget::render(text, place, canvas.buffer);
        let caret = self.0.visual_cursor().saturating_sub(scroll) as u16;
        canvas.caret = Some(Position::new(place.x + caret, place.y));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    Command,
    Filter(Pane),
}

#[derive(Debug)]
pub struct Prompt {
    pub asking: Asking,
    pub line: LineEditor,
    /// While walking the history: what had been typed, and how many matches back the line is.
    recalled: Option<(String, usize)>,
    /// While stepping through completions: the line that they complete, and which one is in place.
    pub completing: Option<(String, usize)>,
    /// The line was entered and could not be run.
    pub refused: bool,
}

impl Prompt {
    pub fn new(asking: Asking, text: &str) -> Prompt {
        let line = LineEditor::holding(text);
        Prompt { asking, line, recalled: None, completing: None, refused: false }
    }

    pub fn edit(&mut self, edit: impl FnOnce(&mut LineEditor)) {
        edit(&mut self.line);
        (self.recalled, self.completing, self.refused) = (None, None, false);
    }

    /// Walks the earlier lines that begin as the typed one does.
    pub fn recall(&mut self, history: &VecDeque<String>, earlier: bool) {
        let (typed, back) = self.recalled.take().unwrap_or_else(|| (self.line.text().into(), 0));
        let matches = history.iter().rev().filter(|line| line.starts_with(&typed));
        let lines: Vec<&String> = std::iter::once(&typed).chain(matches).collect();
        let back = if earlier { (back + 1).min(lines.len() - 1) } else { back.saturating_sub(1) };
        self.edit(|line| *line = LineEditor::holding(lines[back]));
        self.recalled = Some((typed, back));
    }

    /// The line that completions are for.
    pub fn stem(&self) -> &str {
        self.completing.as_ref().map_or(self.line.text(), |(stem, _)| stem)
    }

    /// Puts the next of `words` in the place of the stem's last word. A sole one is final.
    pub fn complete(&mut self, words: &[String], forward: bool) {
        let (stem, count) = (self.stem().to_string(), words.len());
        let at = match self.completing {
            _ if count == 0 => return,
            Some((_, at)) => (at + if forward { 1 } else { count - 1 }) % count,
            None => usize::from(!forward) * (count - 1),
        };
        let before = stem.trim_end_matches(|c| c != ' ');
        let space = if count == 1 && !words[at].ends_with('=') { " " } else { "" };
        self.edit(|line| *line = LineEditor::holding(&format!("{before}{}{space}", words[at])));
        self.completing = (count > 1).then_some((stem, at));
    }
}
