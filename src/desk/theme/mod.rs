//! Styles by meaning, fitted to what a terminal can show.

mod ascii;
pub mod depth;
mod file;
mod style_id;
#[cfg(test)]
mod tests;

use std::ops::Index;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};
use strum::EnumCount;

pub use depth::ColourDepth;
pub use style_id::StyleId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theme {
    styles: [Style; StyleId::COUNT],
    ascii: bool,
}

impl Theme {
    pub fn fitted(&self, depth: ColourDepth, ascii: bool) -> Theme {
        let ids = <StyleId as strum::VariantArray>::VARIANTS;
        Theme { styles: std::array::from_fn(|i| depth.fit(ids[i], self.styles[i])), ascii }
    }

    /// The last step of drawing: gives unstyled cells the screen's colours and, for a plain
    /// terminal, swaps each glyph for an ASCII one.
    pub fn finish(&self, buffer: &mut Buffer) {
        let screen = self[StyleId::Screen];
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
                cell.set_char(ascii::substitute(glyph));
            }
        }
    }
}

impl Index<StyleId> for Theme {
    type Output = Style;

    fn index(&self, id: StyleId) -> &Style {
        &self.styles[id as usize]
    }
}
