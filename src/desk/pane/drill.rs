//! A drill's narration: what the last line did, and what the next one is for.

use ratatui::layout::Margin;

use super::Place;
use crate::desk::Action;
use crate::desk::paint::{Canvas, Phrase, hanging_indent};
use crate::desk::state::{Pane, SeatContext};
use crate::desk::theme::StyleId;
use crate::protocol::Drill;

const LABEL: usize = 7;
/// As a scroll: not yet drawn. Where not all fits, it opens at the narration.
pub const UNREAD: usize = usize::MAX;

pub fn draw(canvas: &mut Canvas, ctx: SeatContext, place: Place) {
    let Some(drill) = &ctx.mirror.drill else { return };
    let progress = Phrase::muted(format_args!("line {} of {}", drill.step, drill.steps));
    let title = Phrase::plain(&drill.title).join_with(" · ", progress);
    let inside = place.frame(canvas, title.clone());
    let inside = inside.inner(Margin::new(1, 0));
    let lines = lines(ctx, inside.width.into());
    let hidden = lines.len().saturating_sub(inside.height.into());
    let top = &ctx.post.cursor(Pane::Drill).top;
    if top.get() == UNREAD {
        top.set(played(ctx, inside.width.into()).len());
    }
    top.set(top.get().min(hidden));
    canvas.put_lines(inside, lines.into_iter().skip(top.get()));
    let more = [("↑", top.get()), ("↓", hidden - top.get())].into_iter().filter(|more| more.1 > 0);
    let more =
        more.map(|(way, lines)| Phrase::new(format_args!("{way} {lines} more"), StyleId::Key));
    place.frame(canvas, more.fold(title, |title, more| title.join_with(" · ", more)));
}

fn row(label: &str, text: Phrase, width: usize) -> Vec<Phrase> {
    hanging_indent(Phrase::muted(label), LABEL, text, width)
}

fn played(ctx: SeatContext, width: usize) -> Vec<Phrase> {
    let Some(Drill { played: Some(line), outcome, .. }) = &ctx.mirror.drill else {
        return Vec::new();
    };
    let outcome = outcome.iter().flat_map(|text| row("", Phrase::muted(text), width));
    row("Played", Phrase::strong(line), width).into_iter().chain(outcome).collect()
}

pub fn lines(ctx: SeatContext, width: usize) -> Vec<Phrase> {
    let Some(drill) = &ctx.mirror.drill else { return Vec::new() };
    let mut lines = played(ctx, width);
    lines.extend(
        drill.narration.iter().flat_map(|text| Phrase::new(text, StyleId::Accent).wrapped(width)),
    );
    lines.extend(match &drill.next {
        Some(next) => row("Next", Phrase::new(next, StyleId::Key), width),
        None => Phrase::plain("The end. ")
            .join(ctx.key(Action::LeaveDrill))
            .and(" leaves the drill.")
            .wrapped(width),
    });
    lines
}
