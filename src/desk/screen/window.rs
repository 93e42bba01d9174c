//! How the window is divided among the bars, the views and a popup.

use ratatui::layout::Size;

use crate::desk::prelude::*;

/// Under this size the desk shows only that it needs more room, and takes no orders.
pub const SMALLEST: Size = Size::new(40, 10);
/// The columns and rows that a popup's border and padding take.
pub const POPUP_MARGINS: Size = Size::new(4, 2);

pub fn is_too_small(size: Size) -> bool {
    size.width < SMALLEST.width || size.height < SMALLEST.height
}

#[derive(Clone, Copy)]
pub struct Window {
    /// All but the top bar, the message line and the hint bar.
    pub body: Rect,
    pub borders: PaneBorders,
    both_desks: bool,
}

impl DeskContext<'_> {
    pub fn window(self) -> Window {
        let Size { width, height } = self.state.navigation.size;
        let roomy = width >= 100 && height >= 30;
        Window {
            body: Rect::new(0, 1, width, height.saturating_sub(3)),
            borders: if roomy { PaneBorders::Boxed } else { PaneBorders::Ruled },
            both_desks: self.state.navigation.shows_both_desks(self.ctx.mirror),
        }
    }
}

impl Window {
    pub fn views(self, view: View) -> Vec<View> {
        if view.is_desk() && self.both_desks { View::DESKS.into() } else { vec![view] }
    }

    pub fn area_of(self, view: View) -> Rect {
        match view {
            View::Dmm if self.both_desks => Rect { width: self.body.width / 2, ..self.body },
            View::Broker if self.both_desks => after_columns(self.body, self.body.width / 2),
            _ => self.body,
        }
    }

    /// The width of the text in a popup whose box is `widest` wide, or as wide as fits.
    pub fn popup_text_width(self, widest: u16) -> usize {
        widest.min(self.body.width).saturating_sub(POPUP_MARGINS.width).into()
    }

    /// The box of a popup with this much text, a little above the middle of the window.
    pub fn centred(self, text_width: usize, lines: usize) -> Rect {
        let (body, width) = (self.body, text_width as u16 + POPUP_MARGINS.width);
        let height = (lines + usize::from(POPUP_MARGINS.height)).min(body.height.into()) as u16;
        Rect::new((body.width - width) / 2, body.y + (body.height - height) / 3, width, height)
    }
}
