//! A ticket as lines of text, and where they go on the screen.

use ratatui::layout::Rect;

use crate::desk::paint::figures::refusal;
use crate::desk::paint::{Canvas, ClickTarget, Phrase, StyleId, figures, line};
use crate::desk::pane;
use crate::desk::pane::PaneId;
use crate::desk::screen::POPUP_MARGINS;
use crate::desk::state::{DeskContext, SeatContext, SymbolState};
use crate::protocol::RequestKind;

const WIDTH: u16 = 66;
const NARROWEST: u16 = 46;

/// What the order ticket and the auction ticket have in common.
pub trait Ticket {
    /// What it would send. `None` if something in it is wrong.
    fn valid_request(&self, ctx: SeatContext) -> Option<RequestKind>;

    /// Laid out `width` wide, and in `height` lines if that is possible.
    fn form(&self, ctx: SeatContext, width: usize, height: usize) -> Form;

    /// What Enter would send. A ticket that the user cannot see whole is never sent.
    fn sendable(&self, desk: DeskContext) -> Result<RequestKind, Phrase> {
        desk.may_trade()?;
        self.fitted_form(desk)?;
        let invalid = || Phrase::new("Not sent: the ticket says why.", StyleId::Error);
        self.valid_request(desk.ctx).ok_or_else(invalid)
    }

    fn fitted_form(&self, desk: DeskContext) -> Result<Form, Phrase> {
        let room = desk.window().area_of(desk.view());
        let (width, height) =
            (WIDTH.min(room.width), room.height.saturating_sub(POPUP_MARGINS.height));
        (width >= NARROWEST)
            .then(|| self.form(desk.ctx, (width - POPUP_MARGINS.width).into(), height.into()))
            .and_then(|form| form.fitted(height.into()))
            .ok_or_else(|| {
                refusal("the window is too small to show the ticket, so it cannot be sent")
            })
    }

    fn draw_ticket(&self, canvas: &mut Canvas, desk: DeskContext) {
        match self.fitted_form(desk) {
            Ok(form) => form.draw(canvas, desk),
            Err(why) => {
                let width = desk.window().popup_text_width(50);
                let lines = why.wrapped(width);
                let area = desk.window().centred(width, lines.len());
                let inside = canvas.popup(area, Phrase::plain("Ticket"));
                canvas.put_lines(inside, lines);
            }
        }
    }
}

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
    pub fn new(
        title: Phrase,
        ctx: SeatContext,
        symbol: Option<&SymbolState>,
        width: usize,
    ) -> Form {
        let mut form = Form { title, width, lines: Vec::new() };
        if let Some(symbol) = symbol {
            let label = |text| Phrase::muted(text);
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

    /// A blank line, which goes if room is short.
    pub fn gap(&mut self) {
        self.lines.push(FormLine::default());
    }

    pub fn rule(&mut self) {
        self.say(Phrase::new("─".repeat(self.width), StyleId::Border));
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// Drops the blank lines if it must. `None` if it still cannot be shown whole.
    fn fitted(mut self, height: usize) -> Option<Form> {
        if self.height() > height {
            self.lines.retain(|line| !line.text.is_empty());
        }
        let narrow = self.lines.iter().all(|line| line.text.width() <= self.width);
        (narrow && self.height() <= height).then_some(self)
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

    fn draw(self, canvas: &mut Canvas, desk: DeskContext) {
        let panes = desk.window().arrange(desk.ctx, desk.view(), desk.focus());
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
