//! A drill's narration: what the last line did, and what the next one is for.

use ratatui::layout::Margin;

use super::Place;
use crate::desk::Action;
use crate::desk::paint::{Canvas, Phrase, hang};
use crate::desk::state::{Pane, Scene};
use crate::desk::theme::Ink;

const LABEL: usize = 7;

pub fn draw(canvas: &mut Canvas, scene: Scene, place: Place) {
    let Some(drill) = &scene.mirror.drill else { return };
    let progress = Phrase::of(format_args!("line {} of {}", drill.step, drill.steps), Ink::Muted);
    let title = Phrase::plain(&drill.title).beside(" · ", progress);
    let inside = place.frame(canvas, title.clone());
    let inside = inside.inner(Margin::new(1, 0));
    let lines = lines(scene, inside.width.into());
    let hidden = lines.len().saturating_sub(inside.height.into());
    let top = &scene.post.cursor(Pane::Drill).top;
    top.set(top.get().min(hidden));
    canvas.put_lines(inside, lines.into_iter().skip(top.get()));
    if hidden > top.get() {
        let more = Phrase::of(format_args!("↓ {} more", hidden - top.get()), Ink::Key);
        place.frame(canvas, title.beside(" · ", more));
    }
}

pub fn lines(scene: Scene, width: usize) -> Vec<Phrase> {
    let Some(drill) = &scene.mirror.drill else { return Vec::new() };
    let row = |label: &str, text| hang(Phrase::of(label, Ink::Muted), LABEL, text, width);
    let mut lines = Vec::new();
    if let Some(played) = &drill.played {
        lines.extend(row("Played", Phrase::of(played, Ink::Strong)));
        lines.extend(drill.outcome.iter().flat_map(|text| row("", Phrase::of(text, Ink::Muted))));
    }
    lines.extend(
        drill.narration.iter().flat_map(|text| Phrase::of(text, Ink::Accent).wrapped(width)),
    );
    lines.extend(match &drill.next {
        Some(next) => row("Next", Phrase::of(next, Ink::Key)),
        None => row(
            "",
            Phrase::plain("The end. ")
                .join(scene.key(Action::LeaveDrill))
                .and(" leaves the drill."),
        ),
    });
    lines
}
