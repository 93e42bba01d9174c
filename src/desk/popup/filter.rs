//! The `/` line, which filters a list as it is typed.

use super::LineEditor;
use crate::desk::prelude::*;

pub struct FilterLine {
    pane: PaneId,
    line: LineEditor,
    confirmed: bool,
}

impl FilterLine {
    pub fn new(desk: DeskContext, pane: PaneId) -> FilterLine {
        let filter = desk.panes[pane].as_list().map_or("", |list| &list.filter);
        FilterLine { pane, line: LineEditor::new(filter), confirmed: false }
    }
}

impl Popup for FilterLine {
    fn handle(&mut self, _: DeskContext, event: PopupEvent) -> Vec<Intent> {
        let to_pane = |event| Intent::ToPane(self.pane, event);
        match event {
            _ if self.line.edit(event) => {
                vec![to_pane(PaneEvent::SetFilter(self.line.text().into()))]
            }
            PopupEvent::Action(Action::Confirm) => {
                self.confirmed = true;
                vec![Intent::ClosePopup, to_pane(PaneEvent::FilterConfirmed)]
            }
            PopupEvent::Action(action) if let Some(by) = Move::of(action) => {
                vec![to_pane(PaneEvent::Move(by))]
            }
            _ => Vec::new(),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, _: DeskContext) {
        self.line.draw_as_prompt(canvas, " /");
        let how = Phrase::muted("Rows with every word stay, and a word after ! drops them.");
        canvas.put_message(1, how, StyleId::Screen);
    }

    fn on_close(&self) -> Option<Intent> {
        (!self.confirmed).then(|| Intent::ToPane(self.pane, PaneEvent::SetFilter(String::new())))
    }
}
