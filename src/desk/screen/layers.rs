//! Places and draws what is open over the views: a ticket, a menu, a page or the prompt.

use ratatui::layout::{Rect, Size};

use super::layout;
use super::status::rise;
use crate::desk::control::{Command, usage};
use crate::desk::paint::{Canvas, Phrase, figures};
use crate::desk::popup::{Asking, Choice, Prompt};
use crate::desk::state::{Pane, SeatContext};
use crate::desk::theme::StyleId;
use crate::desk::ticket::{self, Form, Ticket};
use crate::desk::{Desk, Layer};

/// What a popup's edges and margins take.
const CHROME: Size = Size::new(4, 2);
const TICKET_WIDTH: u16 = 66;
const NARROWEST_TICKET: u16 = 46;

/// A box of at most `width` columns around `lines`, in the middle of `room`.
fn centred(room: Rect, width: u16, lines: usize) -> Rect {
    let height = (lines + usize::from(CHROME.height)).min(room.height.into()) as u16;
    Rect::new(room.x + (room.width - width) / 2, room.y + (room.height - height) / 3, width, height)
}

impl Desk {
    /// A ticket's form and where it goes, or why it cannot be shown whole.
    pub(in crate::desk) fn placed_ticket(
        &self,
        ticket: &Ticket,
        ctx: SeatContext,
    ) -> Result<(Form, Rect), Phrase> {
        let room = self.area_of(self.view);
        let (width, most) =
            (TICKET_WIDTH.min(room.width), room.height.saturating_sub(CHROME.height).into());
        let form = (width >= NARROWEST_TICKET)
            .then(|| ticket.form(ctx, (width - CHROME.width).into(), most));
        let too_big =
            || figures::refusal("the window is too small to show the ticket, so it cannot be sent");
        let form = form.filter(|form| form.fits(most)).ok_or_else(too_big)?;

        // It stands beside the ladder where it can, with its top still as its lines come and go.
        let panes = self.panes_in_view(ctx);
        let orders =
            panes.into_iter().find(|&(pane, _)| pane == Pane::Orders).map(|(_, area)| area);
        let mut height = form.height() as u16 + CHROME.height;
        let (x, y) = match orders.filter(|orders| orders.x > room.x && orders.width + 6 >= width) {
            Some(orders) => {
                // A sliver of the pane left showing would look like part of the ticket.
                if (height..height + 4).contains(&orders.height) {
                    height = orders.height;
                }
                (orders.x.min(room.right() - width), orders.y)
            }
            None => (room.x + (room.width - width) / 2, room.y + 1),
        };
        Ok((form, Rect::new(x, y.min(room.bottom() - height), width, height)))
    }

    fn panes_in_view(&self, ctx: SeatContext) -> Vec<(Pane, Rect)> {
        layout::arrange(ctx, self.view, self.pane(), self.area_of(self.view), self.borders())
    }

    pub(super) fn paint_layer(&self, canvas: &mut Canvas, ctx: SeatContext) {
        let room = self.body();
        let width = |most: u16| most.min(room.width);
        let inside = |most: u16| usize::from(width(most) - CHROME.width);
        match &self.layer {
            Some(Layer::Ticket(ticket)) => match self.placed_ticket(ticket, ctx) {
                Ok((form, area)) => {
                    // The ladder stays bright, since the ticket's price is chosen by it.
                    for (pane, area) in self.panes_in_view(ctx) {
                        if pane != Pane::Ladder {
                            canvas.dim(area);
                        }
                    }
                    form.draw(canvas, area);
                }
                Err(why) => {
                    let lines = why.wrapped(inside(50));
                    let inside = canvas
                        .popup(centred(room, width(50), lines.len()), Phrase::plain("Ticket"));
                    canvas.put_lines(inside, lines);
                }
            },
            Some(Layer::Picker(picker)) => {
                if picker.theme_before.is_none() {
                    canvas.dim(room);
                }
                let (wanted, lines) = picker.size(inside(104));
                picker.draw(canvas, centred(room, width(wanted as u16 + CHROME.width), lines));
            }
            Some(Layer::Page(page)) => {
                canvas.dim(room);
                let most = if page.is_report() { 116 } else { 92 };
                let lines = page.lines(inside(most));
                page.draw(canvas, centred(room, width(most), lines.len()), lines);
            }
            Some(Layer::Prompt(_)) | None => {}
        }
    }

    /// The line takes the hint bar's place, under what it would do and how it could go on.
    pub(super) fn paint_prompt(
        &self,
        canvas: &mut Canvas,
        ctx: SeatContext,
        prompt: &Prompt,
        status: Rect,
        bar: Rect,
    ) {
        canvas.cover(bar, StyleId::Bar);
        if let Asking::Filter(_) = prompt.asking {
            let how = "Rows with every word stay, and a word after ! drops them.";
            rise(canvas, status, Phrase::muted(how), StyleId::Screen);
            return prompt.line.draw(canvas, bar, " /");
        }
        prompt.line.draw(canvas, bar, " :");
        let words = self.completions(prompt.stem());
        let top = rise(canvas, status, self.preview(ctx, prompt, &words), StyleId::Screen);
        if !words.is_empty() {
            let row = Rect { y: top - 1, ..status };
            canvas.cover(row, StyleId::Bar);
            canvas.put(
                row,
                completions(&words, prompt.completing.as_ref().map(|c| c.1), row.width.into()),
            );
        }
    }

    /// An order read back; or its fault; or, while it is still being written, its form.
    fn preview(&self, ctx: SeatContext, prompt: &Prompt, completions: &[String]) -> Phrase {
        let line = prompt.line.text();
        let words: Vec<&str> = line.split_whitespace().collect();
        let usage = words.first().and_then(|word| usage(word));
        let unfinished = words.len() < 3 || !completions.is_empty() && !line.ends_with(' ');
        match self.read(ctx, line) {
            Ok(Command::Trade(request)) => {
                let order = Phrase::strong(ticket::read_back(ctx.mirror, &request) + ".");
                ticket::forecast(ctx, &request)
                    .into_iter()
                    .fold(order, |all, note| all.join_with(" ", note))
            }
            Ok(Command::Choose(Choice::Action(action))) => {
                usage.unwrap_or(Phrase::muted(action.help()))
            }
            Ok(Command::Choose(Choice::Symbol(symbol))) => {
                Phrase::plain(format_args!("Go to {symbol}"))
            }
            Err(fault) if prompt.refused || !unfinished => fault,
            _ => usage.unwrap_or(Phrase::muted(
                "An order line, such as buy 500 42.17 cco, or an action's name.",
            )),
        }
    }
}

/// The words in a row, scrolled so that the one in place is seen.
fn completions(words: &[String], chosen: Option<usize>, width: usize) -> Phrase {
    let mut used = 2;
    let before = words[..=chosen.unwrap_or(0).min(words.len() - 1)].iter().rposition(|word| {
        used += word.len() + 2;
        used > width
    });
    let shown = words.iter().enumerate().skip(before.map_or(0, |at| at + 1)).take(width / 3);
    shown.fold(Phrase::default(), |row, (n, word)| match chosen == Some(n) {
        true => row.then(format_args!("[{word}]"), StyleId::TabActive),
        false => row.then(format_args!(" {word} "), StyleId::Tab),
    })
}
