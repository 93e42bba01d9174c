//! A ticket as lines of text, ready to be measured against the screen and drawn.

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, ClickTarget, Phrase, figures, line};
use crate::desk::pane;
use crate::desk::state::{SeatContext, SymbolState};
use crate::desk::theme::StyleId;

#[derive(Debug)]
pub struct Form {
    title: Phrase,
    width: usize,
    lines: Vec<FormLine>,
}

#[derive(Debug, Default)]
struct FormLine {
    text: Phrase,
    /// The field that a click on it goes to.
    index: Option<usize>,
    selected: bool,
}

impl Form {
    /// Begins with the symbol's market as it is now.
    pub fn new(
        title: Phrase,
        ctx: SeatContext,
        symbol: Option<&SymbolState>,
        width: usize,
    ) -> Form {
        let mut form = Form { title, width, lines: Vec::new() };
        if let Some(symbol) = symbol {
            let label = |text| Phrase::muted(text);
            let nbbo = symbol.conditions().map(|conditions| conditions.nbbo).unwrap_or_default();
            let quote =
                pane::state(ctx, symbol).join(label("  NBBO ")).join(figures::touch(nbbo, 0));
            let last = label("  last ").join(figures::price(symbol.last()));
            let held = label("  position ").join(figures::position(symbol.shares(ctx.seat.name)));
            let fits = quote.width() + last.width() + held.width() <= width;
            form.say(quote.join(if fits { last } else { Phrase::default() }).join(held));
        }
        form
    }

    pub fn say(&mut self, text: Phrase) {
        self.add(text.wrapped(self.width), None, false);
    }

    pub fn add(&mut self, lines: Vec<Phrase>, index: Option<usize>, selected: bool) {
        self.lines.extend(lines.into_iter().map(|text| FormLine { text, index, selected }));
    }

    /// A blank line, which goes if room is short.
    pub fn gap(&mut self) {
        self.lines.push(FormLine::default());
    }

    pub fn rule(&mut self) {
        self.say(Phrase::new("─".repeat(self.width), StyleId::Border));
    }

    pub(super) fn squeezed(mut self, height: usize) -> Form {
        if self.lines.len() > height {
            self.lines.retain(|line| !line.text.is_empty());
        }
        self
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// Whether every line can be shown whole.
    pub fn fits(&self, height: usize) -> bool {
        self.height() <= height && self.lines.iter().all(|line| line.text.width() <= self.width)
    }

    pub fn draw(self, canvas: &mut Canvas, area: Rect) {
        let inside = canvas.popup(area, self.title);
        for (n, FormLine { text, index, selected }) in self.lines.into_iter().enumerate() {
            let place = line(inside, n);
            if selected {
                canvas.shade(place, StyleId::Selection);
            }
            if let Some(index) = index {
                canvas.hit(place, ClickTarget::Field(index));
            }
            canvas.put(place, text);
        }
    }
}
