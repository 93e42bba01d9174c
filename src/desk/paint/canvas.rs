//! The frame being drawn, and what a click would hit in each part of it.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Borders, Clear, Widget};

use crate::desk::prelude::*;
use crate::desk::theme::Theme;
use crate::market::{Price, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClickTarget {
    Action(Action),
    Pane(View, PaneId),
    Row(RowKey),
    Rung(Price, Side),
    /// A ticket's field, by index.
    Field(usize),
    Popup,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneBorders {
    Boxed,
    /// Only a line above, and one on the left if a pane is there. It saves room.
    Ruled,
}

impl PaneBorders {
    pub const fn rows(self) -> u16 {
        match self {
            PaneBorders::Boxed => 2,
            PaneBorders::Ruled => 1,
        }
    }
}

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    /// Later ones lie on top.
    pub click_targets: Vec<(Rect, ClickTarget)>,
    pub caret: Option<Position>,
}

/// The `n`th line of `area`; empty if it has no such line.
pub fn line(area: Rect, n: usize) -> Rect {
    match u16::try_from(n) {
        Ok(n) if n < area.height => Rect { y: area.y + n, height: 1, ..area },
        _ => Rect::ZERO,
    }
}

/// `area` without its first `columns`.
pub fn after_columns(area: Rect, columns: u16) -> Rect {
    Rect { x: area.x + columns, width: area.width.saturating_sub(columns), ..area }
}

/// `area` without its first and last columns.
pub fn padded(area: Rect) -> Rect {
    Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area }
}

fn is_border(symbol: &str) -> bool {
    symbol.starts_with(|c| ('─'..='╰').contains(&c))
}

impl Canvas<'_> {
    /// Writes on the first line of `area`, and returns the part that it took.
    pub fn put(&mut self, area: Rect, phrase: Phrase) -> Rect {
        let area = area.intersection(self.buffer.area);
        if area.is_empty() {
            return Rect::ZERO;
        }
        let mut x = area.x;
        for (text, id) in phrase.clipped(area.width.into()).pieces() {
            let room = area.right() - x;
            if id.is_none() && text.bytes().all(|byte| byte == b' ') {
                x += room.min(text.len() as u16);
                continue;
            }
            let style = id.map(|id| self.theme[id]).unwrap_or_default();
            x = self.buffer.set_stringn(x, area.y, text, room.into(), style).0;
        }
        Rect { width: x - area.x, height: 1, ..area }
    }

    /// Writes against the right edge, and returns what is left of the line.
    pub fn put_right(&mut self, area: Rect, phrase: Phrase) -> Rect {
        let Some(left) = usize::from(area.width).checked_sub(phrase.width()) else { return area };
        let width = left as u16;
        let place = after_columns(area, width);
        for position in place.intersection(self.buffer.area).positions() {
            self.buffer[position].set_char(' ');
        }
        self.put(place, phrase);
        Rect { width, ..area }
    }

    pub fn put_lines(&mut self, area: Rect, lines: impl IntoIterator<Item = Phrase>) {
        for (n, phrase) in lines.into_iter().take(area.height.into()).enumerate() {
            self.put(line(area, n), phrase);
        }
    }

    pub fn row_from_bottom(&self, above: u16) -> Rect {
        let screen = self.buffer.area;
        line(screen, screen.height.saturating_sub(above + 1).into())
    }

    /// Writes a message that ends `above` rows above the last row and grows upward, to four lines.
    /// Returns the `above` for a message to go on top of it.
    pub fn put_message(&mut self, above: u16, text: Phrase, background: StyleId) -> u16 {
        let row = self.row_from_bottom(above);
        let lines = text.wrapped(padded(row).width.into());
        let height = (lines.len().min(4) as u16).min(row.y);
        let area = Rect { y: row.y + 1 - height, height, ..row };
        self.cover(area, background);
        self.put_lines(padded(area), lines);
        above + height
    }

    pub fn shade(&mut self, area: Rect, id: StyleId) {
        self.buffer.set_style(area, self.theme[id]);
    }

    /// Erases `area` and fills it.
    pub fn cover(&mut self, area: Rect, id: StyleId) {
        Clear.render(area.intersection(self.buffer.area), self.buffer);
        self.shade(area, id);
    }

    pub fn on_click(&mut self, area: Rect, hit: ClickTarget) {
        self.click_targets.push((area, hit));
    }

    /// Draws a border and title, and returns the area inside.
    pub fn frame(
        &mut self,
        area: Rect,
        borders: PaneBorders,
        focused: bool,
        title: Phrase,
    ) -> Rect {
        let borders = match borders {
            PaneBorders::Boxed => Borders::ALL,
            PaneBorders::Ruled if area.x > 0 => Borders::TOP | Borders::LEFT,
            PaneBorders::Ruled => Borders::TOP,
        };
        let (border, heading) = match focused {
            true => (StyleId::BorderFocus, StyleId::TitleFocus),
            false => (StyleId::Border, StyleId::Title),
        };
        let block = (Block::new().borders(borders).border_type(BorderType::Rounded))
            .border_style(self.theme[border]);
        let inside = block.inner(area);
        block.render(area, self.buffer);
        if borders == Borders::TOP | Borders::LEFT {
            let is =
                |x, y, line| self.buffer.cell((x, y)).is_some_and(|cell| cell.symbol() == line);
            let joint =
                match (is(area.x, area.y.saturating_sub(1), "│"), is(area.x - 1, area.y, "─")) {
                    (true, true) => "┼",
                    (true, false) => "├",
                    (false, _) => "┬",
                };
            self.put(area, Phrase::new(joint, border));
        }

        let mark = if focused { " ◆ " } else { " " };
        let title = (title.pieces()).fold(Phrase::new(mark, heading), |all, (text, id)| {
            all.then(text, id.unwrap_or(heading))
        });
        self.put(padded(line(area, 0)), title.then(" ", heading));
        inside
    }

    /// The first row of `area` that ends in `width` columns of border with no text on them.
    pub fn free_border(&self, area: Rect, width: usize) -> Option<Rect> {
        area.intersection(self.buffer.area).rows().find(|row| {
            let from_right = (row.x..row.right()).rev().map(|x| self.buffer[(x, row.y)].symbol());
            from_right.take_while(|&symbol| symbol == "─").count() >= width
        })
    }

    /// Erases the words that a popup over `area` would cut in two, and any strip beside it that is
    /// too thin to read.
    fn clear_around(&mut self, area: Rect) {
        const THIN: u16 = 10;
        let screen = self.buffer.area;
        for y in area.intersection(screen).rows().map(|row| row.y) {
            let sides: [Vec<u16>; 2] =
                [(0..area.x).rev().collect(), (area.right()..screen.width).collect()];
            for side in sides {
                let thin = side.len() < THIN.into();
                for x in side {
                    let cell = &mut self.buffer[(x, y)];
                    if !thin && (cell.symbol() == " " || is_border(cell.symbol())) {
                        break;
                    }
                    cell.reset();
                }
            }
        }
    }

    pub fn dim(&mut self, area: Rect) {
        for position in area.intersection(self.buffer.area).positions() {
            let cell = &mut self.buffer[position];
            let id = if is_border(cell.symbol()) { StyleId::Border } else { StyleId::Faint };
            cell.set_style(Style::reset().patch(self.theme[id]));
        }
    }

    /// Draws a popup's box, and returns the area for its text.
    pub fn popup(&mut self, area: Rect, title: Phrase) -> Rect {
        self.clear_around(area);
        self.cover(area, StyleId::Popup);
        self.on_click(area, ClickTarget::Popup);
        padded(self.frame(area, PaneBorders::Boxed, true, title))
    }
}
