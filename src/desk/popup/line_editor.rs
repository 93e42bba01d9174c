//! One line of text, edited with the usual keys.

use crossterm::event::Event;
use ratatui::layout::Position;
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use crate::desk::prelude::*;
use crate::input;

const LONGEST: usize = 200;

#[derive(Default)]
pub struct LineEditor(Input);

impl LineEditor {
    pub fn new(text: &str) -> LineEditor {
        LineEditor(Input::new(text.into()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    /// Takes a typed key or a paste. Returns whether `event` was either.
    pub fn edit(&mut self, event: PopupEvent) -> bool {
        match event {
            PopupEvent::Key(key) => match to_input_request(&Event::Key(key.into())) {
                Some(InputRequest::InsertChar(c)) => self.insert(c.encode_utf8(&mut [0; 4])),
                Some(InputRequest::Yank) | None => {}
                Some(request) => drop(self.0.handle(request)),
            },
            PopupEvent::Paste(text) => self.insert(text.trim_end()),
            _ => return false,
        }
        true
    }

    /// Text that does not fit is cut, and ends in `…` so that the line cannot pass for complete.
    fn insert(&mut self, text: &str) {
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

    pub fn draw_as_prompt(&self, canvas: &mut Canvas, sign: &str) {
        let bar = canvas.row_from_bottom(0);
        canvas.cover(bar, StyleId::Bar);
        self.draw(canvas, bar, sign);
    }
}
