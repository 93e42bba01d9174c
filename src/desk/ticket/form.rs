//! A ticket as lines of text, and where they go on the screen.

use super::Ticket;
use crate::desk::prelude::*;
use crate::desk::screen::{POPUP_MARGINS, arrange};
use crate::market::Ticker;

const WIDTH: u16 = 66;
const NARROWEST: u16 = 46;

pub struct Form {
    title: Phrase,
    width: usize,
    lines: Vec<FormLine>,
}

#[derive(Default)]
struct FormLine {
    text: Phrase,
    /// The field that a click on it goes to.
    index: Option<usize>,
    selected: bool,
}

impl Form {
    /// Begins with the symbol's market as it is now.
    pub fn new(title: Phrase, ctx: SeatContext, symbol: Ticker, width: usize) -> Form {
        let mut form = Form { title, width, lines: Vec::new() };
        if let Some(symbol) = ctx.mirror.symbol(symbol) {
            let label = Phrase::muted;
            let quote = pane::status(ctx, symbol)
                .join(label("  NBBO "))
                .join(figures::touch(symbol.nbbo(), 0));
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

    pub fn gap(&mut self) {
        self.lines.push(FormLine::default());
    }

    pub fn rule(&mut self) {
        self.say(Phrase::new("─".repeat(self.width), StyleId::Border));
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// The ticket's form, without its blank lines if need be. `None` if it cannot be shown whole.
    pub fn fitted(ticket: &impl Ticket, desk: DeskContext) -> Option<Form> {
        let room = desk.window().area_of(desk.view());
        let width = Some(WIDTH.min(room.width)).filter(|&width| width >= NARROWEST)?;
        let height = room.height.saturating_sub(POPUP_MARGINS.height).into();
        let mut form = ticket.form(desk.ctx, (width - POPUP_MARGINS.width).into(), height);
        if form.height() > height {
            form.lines.retain(|line| !line.text.is_empty());
        }
        let narrow = form.lines.iter().all(|line| line.text.width() <= form.width);
        (narrow && form.height() <= height).then_some(form)
    }

    /// Over the orders pane if that is wide enough, so that the ladder stays in view. Its top is
    /// fixed, so the fields stay still as lines come and go below them.
    fn area(&self, room: Rect, orders: Option<Rect>) -> Rect {
        let width = self.width as u16 + POPUP_MARGINS.width;
        let mut height = self.height() as u16 + POPUP_MARGINS.height;
        let (x, y) = match orders.filter(|orders| orders.x > room.x && orders.width + 6 >= width) {
            Some(orders) => {
                // A few rows of the pane left showing would look like part of the ticket.
                if (height..height + 4).contains(&orders.height) {
                    height = orders.height;
                }
                (orders.x.min(room.right() - width), orders.y)
            }
            None => (room.x + (room.width - width) / 2, room.y + 1),
        };
        Rect::new(x, y.min(room.bottom() - height), width, height)
    }

    pub fn draw(self, canvas: &mut Canvas, desk: DeskContext) {
        let panes = arrange(desk.window(), desk.ctx, desk.view(), desk.focus());
        // The ladder stays bright, because the user reads prices from it.
        panes.iter().filter(|pane| pane.0 != PaneId::Ladder).for_each(|pane| canvas.dim(pane.1));
        let orders = panes.iter().find(|pane| pane.0 == PaneId::Orders).map(|pane| pane.1);
        let inside =
            canvas.popup(self.area(desk.window().area_of(desk.view()), orders), self.title);
        for (n, FormLine { text, index, selected }) in self.lines.into_iter().enumerate() {
            let place = line(inside, n);
            if selected {
                canvas.shade(place, StyleId::Selection);
            }
            if let Some(index) = index {
                canvas.on_click(place, ClickTarget::Field(index));
            }
            canvas.put(place, text);
        }
    }
}
