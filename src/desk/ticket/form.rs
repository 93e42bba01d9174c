//! A ticket as lines of text, ready to be measured against the screen and drawn.

use ratatui::layout::Rect;

use crate::desk::paint::{Canvas, Hit, Phrase, figures, line};
use crate::desk::pane;
use crate::desk::state::{Scene, Symbol};
use crate::desk::theme::Ink;

#[derive(Debug)]
pub struct Form {
    title: Phrase,
    width: usize,
    lines: Vec<Line>,
}

#[derive(Debug, Default)]
struct Line {
    text: Phrase,
    /// The field that a click on it goes to.
    field: Option<usize>,
    selected: bool,
}

impl Form {
    /// Begins with the symbol's market as it is now.
    pub fn new(title: Phrase, scene: Scene, symbol: Option<&Symbol>, width: usize) -> Form {
        let mut form = Form { title, width, lines: Vec::new() };
        if let Some(symbol) = symbol {
            let label = |text| Phrase::of(text, Ink::Muted);
            let nbbo = symbol.conditions().map(|conditions| conditions.nbbo).unwrap_or_default();
            let quote =
                pane::state(scene, symbol).join(label("  NBBO ")).join(figures::touch(nbbo, 0));
            let last = label("  last ").join(figures::price(symbol.last()));
            let held = label("  position ").join(figures::position(symbol.shares(scene.seat.name)));
            let fits = quote.width() + last.width() + held.width() <= width;
            form.say(quote.join(if fits { last } else { Phrase::default() }).join(held));
        }
        form
    }

    pub fn say(&mut self, text: Phrase) {
        self.add(text.wrapped(self.width), None, false);
    }

    pub fn add(&mut self, lines: Vec<Phrase>, field: Option<usize>, selected: bool) {
        self.lines.extend(lines.into_iter().map(|text| Line { text, field, selected }));
    }

    /// A blank line, which goes if room is short.
    pub fn gap(&mut self) {
        self.lines.push(Line::default());
    }

    pub fn rule(&mut self) {
        self.say(Phrase::of("─".repeat(self.width), Ink::Border));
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
        for (n, Line { text, field, selected }) in self.lines.into_iter().enumerate() {
            let place = line(inside, n);
            if selected {
                canvas.shade(place, Ink::Selection);
            }
            if let Some(field) = field {
                canvas.hit(place, Hit::Field(field));
            }
            canvas.put(place, text);
        }
    }
}
