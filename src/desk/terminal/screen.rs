//! Frames as the escape sequences that turn one into the next.
//!
//! ratatui's crossterm backend will not do: it reads `NO_COLOR` from this process, which over SSH is
//! not the visitor's, and it writes the sixteen basic colours in a form that needs 256.

use std::fmt::{self, Write};

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect, Size};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use crate::desk::theme::depth::{ANSI, MODIFIERS};

/// Takes the terminal over: the alternate screen, no cursor, no wrapping, bracketed paste, and
/// clicks and the wheel if `mouse`.
pub fn enter(mouse: bool) -> &'static str {
    const ALL: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h\x1b[?1000h\x1b[?1006h";
    if mouse { ALL } else { ALL.trim_end_matches("\x1b[?1000h\x1b[?1006h") }
}

/// Undoes [`enter`], and whatever a frame has left set.
pub const LEAVE: &str =
    "\x1b[?2026l\x1b[0m\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[?1049l\x1b[?25h";

pub struct Screen {
    shown: Buffer,
    next: Buffer,
    writer: EscapeWriter,
}

impl Screen {
    /// Its first frame clears the terminal and hides the cursor.
    pub fn new(size: Size) -> Screen {
        let blank = Buffer::empty(Rect::new(0, 0, size.width, size.height));
        let writer = EscapeWriter { text: "\x1b[0m\x1b[2J\x1b[?25l".into(), ..Default::default() };
        Screen { shown: blank.clone(), next: blank, writer }
    }

    /// The bytes that make the terminal show what `draw` draws, with the cursor where it says.
    /// Empty if nothing has changed.
    pub fn frame(&mut self, draw: impl FnOnce(&mut Buffer) -> Option<Position>) -> Vec<u8> {
        self.next.reset();
        let caret = draw(&mut self.next);
        for (x, y, cell) in self.shown.diff_iter(&self.next) {
            self.writer.put_cell(Position { x, y }, cell, self.next.area.width);
        }
        self.writer.show_cursor(caret);
        std::mem::swap(&mut self.shown, &mut self.next);
        match std::mem::take(&mut self.writer.text) {
            text if text.is_empty() => Vec::new(),
            // Synchronised output: a terminal that supports it shows the frame all at once.
            text => format!("\x1b[?2026h{text}\x1b[?2026l").into_bytes(),
        }
    }
}

#[derive(Default)]
struct EscapeWriter {
    text: String,
    cursor: Option<Position>,
    cursor_shown: bool,
    fg: Color,
    bg: Color,
    modifier: Modifier,
}

impl EscapeWriter {
    fn put(&mut self, text: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.text.write_fmt(text);
    }

    fn move_to(&mut self, to: Position) {
        match self.cursor.replace(to) {
            Some(from) if from == to => {}
            Some(from) if from.y == to.y && from.x < to.x => {
                self.put(format_args!("\x1b[{}C", to.x - from.x));
            }
            _ => self.put(format_args!("\x1b[{};{}H", to.y + 1, to.x + 1)),
        }
    }

    fn restyle(&mut self, cell: &Cell) {
        let start = self.text.len();
        if !cell.modifier.contains(self.modifier) {
            self.text.push_str(";0");
            (self.fg, self.bg, self.modifier) = Default::default();
        }
        for (_, modifier, code) in MODIFIERS {
            if (cell.modifier - self.modifier).contains(modifier) {
                self.put(format_args!(";{code}"));
            }
        }
        self.modifier = cell.modifier;
        let invisible = cell.symbol() == " " && cell.modifier.is_empty();
        if cell.fg != self.fg && !invisible {
            self.fg = cell.fg;
            self.colour(30, cell.fg);
        }
        if cell.bg != self.bg {
            self.bg = cell.bg;
            self.colour(40, cell.bg);
        }
        if self.text.len() > start {
            self.text.replace_range(start..=start, "\x1b[");
            self.text.push('m');
        }
    }

    /// `base` is 30 for text and 40 for its background.
    fn colour(&mut self, base: usize, colour: Color) {
        match (colour, ANSI.iter().position(|own| own.1 == colour)) {
            (Color::Rgb(r, g, b), _) => self.put(format_args!(";{};2;{r};{g};{b}", base + 8)),
            (Color::Indexed(n), _) => self.put(format_args!(";{};5;{n}", base + 8)),
            (_, Some(n)) => self.put(format_args!(";{}", base + n % 8 + n / 8 * 60)),
            (_, None) => self.put(format_args!(";{}", base + 9)),
        }
    }

    fn show_cursor(&mut self, at: Option<Position>) {
        if std::mem::replace(&mut self.cursor_shown, at.is_some()) != at.is_some() {
            self.text.push_str(if at.is_some() { "\x1b[?25h" } else { "\x1b[?25l" });
        }
        at.into_iter().for_each(|at| self.move_to(at));
    }

    fn put_cell(&mut self, at: Position, cell: &Cell, screen_width: u16) {
        self.move_to(at);
        self.restyle(cell);
        let symbol = cell.symbol();
        self.text.push_str(if symbol.contains(char::is_control) { "?" } else { symbol });
        // Terminals disagree on how far anything but a narrow character moves the cursor.
        let narrow = symbol.len() == 1 || symbol.len() <= 3 && symbol.width() == 1;
        self.cursor = (narrow && at.x + 1 < screen_width).then_some(Position { x: at.x + 1, ..at });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use ratatui::style::Style;

    use super::*;

    const SIZE: Size = Size { width: 12, height: 3 };

    const COLOURS: [(Color, vt100::Color); 5] = [
        (Color::Reset, vt100::Color::Default),
        (Color::Red, vt100::Color::Idx(1)),
        (Color::LightCyan, vt100::Color::Idx(14)),
        (Color::Indexed(208), vt100::Color::Idx(208)),
        (Color::Rgb(1, 2, 3), vt100::Color::Rgb(1, 2, 3)),
    ];

    fn shown(colour: Color) -> vt100::Color {
        COLOURS.iter().find(|pair| pair.0 == colour).unwrap().1
    }

    #[test]
    fn an_unchanged_frame_costs_nothing_and_basic_colours_have_basic_codes() {
        let mut screen = Screen::new(SIZE);
        let draw = |buffer: &mut Buffer| {
            buffer.set_string(0, 0, "hi", Style::new().green().on_dark_gray());
            Some(Position::new(2, 0))
        };
        assert!(String::from_utf8(screen.frame(draw)).unwrap().contains("\x1b[32;100mhi"));
        assert_eq!(screen.frame(draw), b"");
    }

    fn stroke() -> impl Strategy<Value = (u16, u16, String, Style)> {
        let colour = || prop::sample::select(COLOURS.map(|pair| pair.0).to_vec());
        let style = (colour(), colour(), any::<[bool; 2]>()).prop_map(|(fg, bg, [bold, flip])| {
            let mut style = Style::new().fg(fg).bg(bg);
            style.add_modifier.set(Modifier::BOLD, bold);
            style.add_modifier.set(Modifier::REVERSED, flip);
            style
        });
        (0..SIZE.width, 0..SIZE.height, "[a-c ─]{1,6}", style)
    }

    proptest! {
        #[test]
        fn a_terminal_ends_up_showing_each_frame(
            frames in prop::collection::vec(prop::collection::vec(stroke(), 0..6), 1..5),
        ) {
            let mut screen = Screen::new(SIZE);
            let [rows, columns] = [SIZE.height, SIZE.width].map(|n| n.try_into().unwrap());
            let mut terminal = vt100::Parser::new(rows, columns, 0);
            for strokes in frames {
                let mut drawn = Vec::new();
                terminal.process(&screen.frame(|buffer| {
                    for (x, y, text, style) in strokes {
                        buffer.set_string(x, y, text, style);
                    }
                    drawn = buffer.content.clone();
                    None
                }));
                for (i, cell) in (0..).zip(drawn) {
                    let seen = terminal.screen().cell(i / SIZE.width, i % SIZE.width).unwrap();
                    prop_assert_eq!(seen.contents().trim(), cell.symbol().trim());
                    prop_assert_eq!(seen.bgcolor(), shown(cell.bg));
                    prop_assert_eq!(seen.bold(), cell.modifier.contains(Modifier::BOLD));
                    prop_assert_eq!(seen.inverse(), cell.modifier.contains(Modifier::REVERSED));
                    if cell.symbol() != " " || seen.inverse() {
                        prop_assert_eq!(seen.fgcolor(), shown(cell.fg));
                    }
                }
            }
        }
    }
}
