//! Draws a frame: the bars, the view's panes, and whatever is open over them.

mod hints;
mod layers;
mod layout;
mod status;
mod top_bar;

use ratatui::Frame;
use ratatui::layout::{Rect, Size};

pub use layout::panes;

use super::paint::{Canvas, ClickTarget, PaneBorders, Phrase, line};
use super::pane::{self, Place};
use super::state::View;
use super::{Desk, Layer};

/// Under this the desk shows only that it needs more room, and takes no orders.
const SMALLEST: Size = Size::new(40, 10);
/// From this width a link that holds both seats has both desks side by side.
const BOTH_DESKS: u16 = 180;

impl Desk {
    pub fn draw(&mut self, frame: &mut Frame) {
        self.screen = frame.area().as_size();
        let theme = self.settings.theme();
        let mut canvas =
            Canvas { buffer: frame.buffer_mut(), theme, hits: Vec::new(), caret: None };
        self.paint(&mut canvas);
        theme.finish(canvas.buffer);
        let Canvas { hits, caret, .. } = canvas;
        if let Some(caret) = caret {
            frame.set_cursor_position(caret);
        }
        (self.hits, self.changed) = (hits, false);
    }

    pub(super) fn is_cramped(&self) -> bool {
        self.screen.width < SMALLEST.width || self.screen.height < SMALLEST.height
    }

    pub(super) fn shows_both_desks(&self) -> bool {
        self.screen.width >= BOTH_DESKS
            && View::DESKS.into_iter().all(|desk| self.context_at(desk).is_some())
            && self.mirror.as_ref().is_some_and(|mirror| mirror.drill.is_none())
    }

    /// All but the top bar, the message line and the hint bar.
    fn body(&self) -> Rect {
        Rect::new(0, 1, self.screen.width, self.screen.height.saturating_sub(3))
    }

    /// The part of the body that a view has.
    fn area_of(&self, view: View) -> Rect {
        let (body, half) = (self.body(), self.screen.width / 2);
        match view {
            View::Dmm if self.shows_both_desks() => Rect { width: half, ..body },
            View::Broker if self.shows_both_desks() => {
                Rect { x: half, width: body.width - half, ..body }
            }
            _ => body,
        }
    }

    fn borders(&self) -> PaneBorders {
        if self.screen.height >= 30 && self.screen.width >= 100 {
            PaneBorders::Boxed
        } else {
            PaneBorders::Ruled
        }
    }

    fn paint(&self, canvas: &mut Canvas) {
        let screen = canvas.buffer.area;
        let Some(ctx) = self.ctx().filter(|_| !self.is_cramped()) else {
            let text = match self.is_cramped() {
                true => format!(
                    "floorpost needs {}x{} or more. No order can be sent.",
                    SMALLEST.width, SMALLEST.height
                ),
                false => "Joining the floor…".into(),
            };
            return canvas.put_lines(screen, Phrase::warning(text).wrapped(screen.width.into()));
        };
        let both = self.view.is_desk() && self.shows_both_desks();
        for view in if both { View::DESKS.to_vec() } else { vec![self.view] } {
            self.paint_view(canvas, view);
        }
        self.paint_top_bar(canvas, ctx, line(screen, 0));
        let foot = |up: u16| line(screen, usize::from(screen.height - up));
        if let Some(Layer::Prompt(prompt)) = &self.layer {
            self.paint_prompt(canvas, ctx, prompt, foot(2), foot(1));
        } else {
            self.paint_status(canvas, ctx, foot(2));
            self.paint_layer(canvas, ctx);
            self.paint_hints(canvas, ctx, foot(1));
        }
    }

    fn paint_view(&self, canvas: &mut Canvas, view: View) {
        let Some(ctx) = self.context_at(if view.is_desk() { view } else { self.desk }) else {
            return;
        };
        let (focus, borders) = (self.focus[view as usize], self.borders());
        let under_popup =
            self.layer.as_ref().is_some_and(|layer| !matches!(layer, Layer::Prompt(_)));
        for (pane, area) in layout::arrange(ctx, view, focus, self.area_of(view), borders) {
            canvas.hit(area, ClickTarget::Pane(view, pane));
            let focused = view == self.view && pane == focus && !under_popup;
            pane::draw(canvas, ctx, pane, Place { area, borders, focused });
        }
    }
}
