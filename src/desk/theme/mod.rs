//! Styles by meaning, fitted to what a terminal can show.

mod ascii;
mod depth;
mod file;
mod ink;
#[cfg(test)]
mod tests;

use std::ops::Index;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};
use strum::EnumCount;

#[cfg(feature = "internals")]
pub use depth::rgb;
pub use depth::{ANSI, Depth};
pub use ink::Ink;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theme {
    styles: [Style; Ink::COUNT],
    ascii: bool,
}

impl Theme {
    /// This theme for a terminal with `depth` colours, drawn in ASCII alone if `ascii`.
    pub fn fitted(&self, depth: Depth, ascii: bool) -> Theme {
        let inks = <Ink as strum::VariantArray>::VARIANTS;
        Theme { styles: std::array::from_fn(|i| depth.fit(inks[i], self.styles[i])), ascii }
    }

    /// The last step of drawing: gives unstyled cells the screen's colours and, for a plain
    /// terminal, swaps each glyph for an ASCII one.
    pub fn finish(&self, buffer: &mut Buffer) {
        let screen = self[Ink::Screen];
        let (fg, bg) = (screen.fg.unwrap_or_default(), screen.bg.unwrap_or_default());
        for cell in &mut buffer.content {
            if cell.fg == Color::Reset {
                cell.fg = fg;
            }
            if cell.bg == Color::Reset {
                cell.bg = bg;
            }
            if self.ascii && !cell.symbol().is_ascii() {
                let glyph = cell.symbol().chars().next().unwrap_or(' ');
                cell.set_char(ascii::stand_in(glyph));
            }
        }
    }
}

impl Index<Ink> for Theme {
    type Output = Style;

    fn index(&self, ink: Ink) -> &Style {
        &self.styles[ink as usize]
    }
}
