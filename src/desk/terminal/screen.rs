//! Frames as the escape sequences that turn one into the next.
//!
//! ratatui's crossterm backend will not do: it reads `NO_COLOR` from this process, which over SSH is
//! not the visitor's, and it writes the sixteen basic colours in a form that needs 256.

use std::convert::Infallible;
use std::fmt::{self, Write};

use ratatui::backend::{Backend, ClearType, WindowSize};
use ratatui::buffer::Cell;
use ratatui::layout::{Position, Size};
use ratatui::style::{Color, Modifier};
use ratatui::{Frame, Terminal};
use unicode_width::UnicodeWidthStr;

use crate::desk::theme::ANSI;

/// Takes the terminal over: the alternate screen, no cursor, no wrapping, bracketed paste, and
/// clicks and the wheel if `mouse`.
pub fn enter(mouse: bool) -> &'static str {
    const ALL: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h\x1b[?1000h\x1b[?1006h";
    if mouse { ALL } else { ALL.trim_end_matches("\x1b[?1000h\x1b[?1006h") }
}

/// Undoes [`enter`], and whatever a frame has left set.
pub const LEAVE: &str =
    "\x1b[?2026l\x1b[0m\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[?1049l\x1b[?25h";

const MODIFIERS: [(Modifier, u8); 5] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::ITALIC, 3),
    (Modifier::UNDERLINED, 4),
    (Modifier::REVERSED, 7),
];

/// What the terminal is showing.
pub struct Screen(Terminal<EscapeWriter>);

impl Screen {
    /// Knows nothing of what is there, so its first frame is drawn whole.
    pub fn new(size: Size) -> Screen {
        let mut sequences = EscapeWriter { size, ..EscapeWriter::default() };
        let Ok(()) = sequences.clear();
        sequences.text.push_str("\x1b[?25l");
        let Ok(terminal) = Terminal::new(sequences);
        Screen(terminal)
    }

    /// The bytes that show what `draw` draws; none if it is there already.
    pub fn frame(&mut self, draw: impl FnOnce(&mut Frame)) -> Vec<u8> {
        let Ok(_) = self.0.draw(draw);
        match std::mem::take(&mut self.0.backend_mut().text) {
            text if text.is_empty() => Vec::new(),
            // Terminals that know this pair show the frame all at once.
            text => format!("\x1b[?2026h{text}\x1b[?2026l").into_bytes(),
        }
    }
}

#[derive(Default)]
struct EscapeWriter {
    text: String,
    size: Size,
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
        for (modifier, code) in MODIFIERS {
            if (cell.modifier - self.modifier).contains(modifier) {
                self.put(format_args!(";{code}"));
            }
        }
        self.modifier = cell.modifier;
        let inkless = cell.symbol() == " " && cell.modifier.is_empty();
        if cell.fg != self.fg && !inkless {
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

    fn set_cursor_shown(&mut self, shown: bool) -> Result<(), Infallible> {
        if std::mem::replace(&mut self.cursor_shown, shown) != shown {
            self.text.push_str(if shown { "\x1b[?25h" } else { "\x1b[?25l" });
        }
        Ok(())
    }
}

impl Backend for EscapeWriter {
    type Error = Infallible;

    fn draw<'a, I>(&mut self, cells: I) -> Result<(), Infallible>
    where
        I: Iterator<Item = (u16, u16, &'a Cell)>,
    {
        for (x, y, cell) in cells {
            self.move_to(Position { x, y });
            self.restyle(cell);
            let symbol = cell.symbol();
            self.text.push_str(if symbol.contains(char::is_control) { "?" } else { symbol });
            // Terminals disagree on how far anything but a narrow character moves the cursor.
            let narrow = symbol.len() == 1 || symbol.len() <= 3 && symbol.width() == 1;
            self.cursor = (narrow && x + 1 < self.size.width).then_some(Position { x: x + 1, y });
        }
        Ok(())
    }

    fn hide_cursor(&mut self) -> Result<(), Infallible> {
        self.set_cursor_shown(false)
    }

    fn show_cursor(&mut self) -> Result<(), Infallible> {
        self.set_cursor_shown(true)
    }

    fn get_cursor_position(&mut self) -> Result<Position, Infallible> {
        Ok(self.cursor.unwrap_or_default())
    }

    fn set_cursor_position<P: Into<Position>>(&mut self, to: P) -> Result<(), Infallible> {
        self.move_to(to.into());
        Ok(())
    }

    fn clear(&mut self) -> Result<(), Infallible> {
        (self.fg, self.bg, self.modifier) = Default::default();
        self.text.push_str("\x1b[0m\x1b[2J");
        Ok(())
    }

    /// A terminal that fills the window only ever clears all of it.
    fn clear_region(&mut self, _: ClearType) -> Result<(), Infallible> {
        self.clear()
    }

    fn size(&self) -> Result<Size, Infallible> {
        Ok(self.size)
    }

    fn window_size(&mut self) -> Result<WindowSize, Infallible> {
        Ok(WindowSize { columns_rows: self.size, pixels: Size::ZERO })
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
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
        let draw = |frame: &mut Frame| {
            frame.buffer_mut().set_string(0, 0, "hi", Style::new().green().on_dark_gray());
            frame.set_cursor_position((2, 0));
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
                terminal.process(&screen.frame(|frame| {
                    for (x, y, text, style) in strokes {
                        frame.buffer_mut().set_string(x, y, text, style);
                    }
                    drawn = frame.buffer_mut().content.clone();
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
