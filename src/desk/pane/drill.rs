//! A drill's narration: what the last line did, and what the next one is for.

use ratatui::layout::Margin;

use super::Place;
use crate::desk::Action;
use crate::desk::paint::{Canvas, Phrase, hang};
use crate::desk::state::{Pane, Scene};
use crate::desk::theme::Ink;
use crate::protocol::Drill;

const LABEL: usize = 7;
/// As a scroll: not yet drawn. Where not all fits, it opens at the narration.
pub const UNREAD: usize = usize::MAX;

pub fn draw(canvas: &mut Canvas, scene: Scene, place: Place) {
    let Some(drill) = &scene.mirror.drill else { return };
    let progress = Phrase::of(format_args!("line {} of {}", drill.step, drill.steps), Ink::Muted);
    let title = Phrase::plain(&drill.title).beside(" · ", progress);
    let inside = place.frame(canvas, title.clone());
    let inside = inside.inner(Margin::new(1, 0));
    let lines = lines(scene, inside.width.into());
    let hidden = lines.len().saturating_sub(inside.height.into());
    let top = &scene.post.cursor(Pane::Drill).top;
    if top.get() == UNREAD {
        top.set(played(scene, inside.width.into()).len());
    }
    top.set(top.get().min(hidden));
    canvas.put_lines(inside, lines.into_iter().skip(top.get()));
    let more = [("↑", top.get()), ("↓", hidden - top.get())].into_iter().filter(|more| more.1 > 0);
    let more = more.map(|(way, lines)| Phrase::of(format_args!("{way} {lines} more"), Ink::Key));
    place.frame(canvas, more.fold(title, |title, more| title.beside(" · ", more)));
}

fn row(label: &str, text: Phrase, width: usize) -> Vec<Phrase> {
    hang(Phrase::of(label, Ink::Muted), LABEL, text, width)
}

fn played(scene: Scene, width: usize) -> Vec<Phrase> {
    let Some(Drill { played: Some(line), outcome, .. }) = &scene.mirror.drill else {
        return Vec::new();
    };
    let outcome = outcome.iter().flat_map(|text| row("", Phrase::of(text, Ink::Muted), width));
    row("Played", Phrase::of(line, Ink::Strong), width).into_iter().chain(outcome).collect()
}

pub fn lines(scene: Scene, width: usize) -> Vec<Phrase> {
    let Some(drill) = &scene.mirror.drill else { return Vec::new() };
    let mut lines = played(scene, width);
    lines.extend(
        drill.narration.iter().flat_map(|text| Phrase::of(text, Ink::Accent).wrapped(width)),
    );
    lines.extend(match &drill.next {
        Some(next) => row("Next", Phrase::of(next, Ink::Key), width),
        None => Phrase::plain("The end. ")
            .join(scene.key(Action::LeaveDrill))
            .and(" leaves the drill.")
            .wrapped(width),
    });
    lines
}
