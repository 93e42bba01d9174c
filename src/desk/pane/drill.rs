//! A drill's narration: what the last line did, and what the next one is for.

use crate::desk::prelude::*;
use crate::protocol::Drill;

const LABEL: usize = 7;

#[derive(Default)]
pub struct DrillPane {
    /// The first line in view. `None` until a new step is drawn, which opens at its narration.
    top: Option<usize>,
}

impl Pane for DrillPane {
    fn handle(&mut self, _: SeatContext, event: PaneEvent) -> Option<Intent> {
        if let PaneEvent::Move(by) = event {
            // `draw` limits it to the last line.
            self.top = Some(by.apply(self.top.unwrap_or(usize::MAX), usize::MAX));
        }
        None
    }

    fn confirm_action(&self) -> Action {
        Action::Step
    }

    fn rewind(&mut self) {
        self.top = None;
    }

    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea) {
        let Some(drill) = &ctx.mirror.drill else { return };
        let progress = Phrase::muted(format_args!("line {} of {}", drill.step, drill.steps));
        let title = Phrase::plain(&drill.title).clause(progress);
        let inside = padded(place.frame(canvas, title.clone()));
        let lines = lines(ctx, inside.width.into());
        let hidden = lines.len().saturating_sub(inside.height.into());
        let top = self.top.unwrap_or_else(|| played(ctx, inside.width.into()).len()).min(hidden);
        self.top = Some(top);
        canvas.put_lines(inside, lines.into_iter().skip(top));
        let more = [("↑", top), ("↓", hidden - top)].into_iter().filter(|more| more.1 > 0);
        let more =
            more.map(|(way, lines)| Phrase::new(format_args!("{way} {lines} more"), StyleId::Key));
        place.frame(canvas, more.fold(title, |title, more| title.clause(more)));
    }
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
