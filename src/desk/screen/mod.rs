//! Draws a frame: the view's panes, the bars, and the popup over them.

mod coaching;
mod hints;
mod layout;
mod status;
mod top_bar;
mod window;

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

pub use hints::Hint;
pub use layout::{arrange, tab_order};
use window::SMALLEST;
pub use window::{POPUP_MARGINS, is_too_small};

use super::Desk;
use crate::desk::prelude::*;

impl Desk {
    /// Draws on a blank buffer. Returns where the text cursor goes, if it is to be shown.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        self.state.navigation.size = buffer.area.as_size();
        let theme = self.state.settings.theme();
        let mut canvas = Canvas { buffer, theme, click_targets: Vec::new(), caret: None };
        draw_all(&mut canvas, &self.state, &mut self.panes, self.popup.as_deref_mut());
        theme.finish(canvas.buffer);
        (self.click_targets, self.changed) = (canvas.click_targets, false);
        canvas.caret
    }
}

fn draw_all(
    canvas: &mut Canvas,
    state: &DeskState,
    panes: &mut [Panes; 2],
    popup: Option<&mut dyn Popup>,
) {
    let (screen, navigation) = (canvas.buffer.area, &state.navigation);
    let too_small = is_too_small(navigation.size);
    let Some(desk) = DeskContext::new(state, panes).filter(|_| !too_small) else {
        let (width, height) = (SMALLEST.width, SMALLEST.height);
        let text = match too_small {
            true => format!("floorpost needs {width}x{height} or more. No order can be sent."),
            false => "Joining the floor…".into(),
        };
        return canvas.put_lines(screen, Phrase::warning(text).wrapped(screen.width.into()));
    };
    let (window, popup_hints) = (desk.window(), popup.as_ref().and_then(|popup| popup.hints(desk)));
    for view in window.views(navigation.view) {
        let Some(ctx) = state.context_in(view) else { continue };
        let focus = navigation.focus_in(view);
        for (id, area) in arrange(window, ctx, view, focus) {
            canvas.on_click(area, ClickTarget::Pane(view, id));
            let focused = view == navigation.view && id == focus && popup_hints.is_none();
            let place = PaneArea { area, borders: window.borders, focused };
            panes[navigation.desk_index(view)][id].draw(canvas, ctx, place);
        }
    }
    let Some(desk) = DeskContext::new(state, panes) else { return };
    top_bar::draw(canvas, desk);
    match (popup, popup_hints) {
        (None, _) => {
            status::draw(canvas, desk, || coaching::tip(desk));
            hints::draw_for_panes(canvas, desk);
        }
        (Some(popup), Some(hints)) => {
            status::draw(canvas, desk, || None);
            popup.draw(canvas, desk);
            hints::draw(canvas, desk.ctx.keymap, popup.key_context(), &hints, &[]);
        }
        (Some(prompt), None) => prompt.draw(canvas, desk),
    }
}
