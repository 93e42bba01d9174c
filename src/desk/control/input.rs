//! Routes each key, paste and click to the open popup, or else to an action or a pane.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use crate::desk::popup::CommandLine;
use crate::desk::prelude::*;
use crate::desk::state::Press;
use crate::desk::{Desk, screen};

impl Desk {
    pub(in crate::desk) fn key_context(&self) -> KeyContext {
        self.popup.as_ref().map_or(KeyContext::Desk, |popup| popup.key_context())
    }

    pub(in crate::desk) fn on_key(&mut self, key: Keystroke) {
        let bound = self.settings().keymap().action(self.key_context(), key);
        let action = match (&self.popup, self.context(), bound) {
            (Some(popup), ..) if popup.takes_as_text(key) => None,
            (None, Some(desk), Some(Action::Pause)) if desk.ctx.in_drill() => Some(Action::Step),
            (None, Some(desk), Some(Action::Confirm)) => {
                Some(desk.panes[desk.focus()].confirm_action())
            }
            _ => bound,
        };
        if self.state.presses.admit(Press::Key(key), action, self.state.now) {
            match action {
                Some(action) => self.on_action(action),
                None => self.send_to_popup(PopupEvent::Key(key)),
            }
        }
    }

    /// A paste is never read as keys. With no popup open, it goes to the command line.
    pub(in crate::desk) fn on_paste(&mut self, text: &str) {
        if self.popup.is_none() && self.context().is_some() {
            self.open(CommandLine::new(""));
        }
        self.send_to_popup(PopupEvent::Paste(text));
    }

    fn on_action(&mut self, action: Action) {
        match action {
            Action::Quit => self.state.outbox.quit(None),
            // A window that shows nothing allows only the actions that cannot add risk.
            _ if screen::is_too_small(self.state.navigation.size)
                && !matches!(action, Action::Back | Action::CancelAll) => {}
            _ if self.popup.is_none() => self.perform(action),
            Action::Back => self.close_popup(),
            _ => self.send_to_popup(PopupEvent::Action(action)),
        }
    }

    /// Returns whether it was an event that the desk uses.
    pub(in crate::desk) fn on_mouse(&mut self, event: MouseEvent) -> bool {
        let at = Position::new(event.column, event.row);
        let topmost_first = self.click_targets.iter().rev().filter(|(area, _)| area.contains(at));
        let under: Vec<ClickTarget> = topmost_first.map(|&(_, target)| target).collect();
        match event.kind {
            MouseEventKind::Down(MouseButton::Left) => self.on_click(at, &under),
            MouseEventKind::ScrollUp => self.on_scroll(&under, Move::By(-1)),
            MouseEventKind::ScrollDown => self.on_scroll(&under, Move::By(1)),
            _ => return false,
        }
        true
    }

    fn on_click(&mut self, at: Position, under: &[ClickTarget]) {
        let action = match under.first() {
            Some(&ClickTarget::Action(action)) => Some(action),
            _ => None,
        };
        if !self.state.presses.admit(Press::Click(at), action, self.state.now) {
            return;
        }
        let action = action.filter(|action| action.contexts().contains(&self.key_context()));
        match (action, under.first()) {
            (Some(action), _) => self.on_action(action),
            (_, Some(&top)) if self.popup.is_none() => self.point_at(under, PaneEvent::Click(top)),
            (_, Some(&top)) if under.contains(&ClickTarget::Popup) => {
                self.send_to_popup(PopupEvent::Click(top));
            }
            _ => self.send_to_popup(PopupEvent::ClickOutside),
        }
    }

    fn on_scroll(&mut self, under: &[ClickTarget], by: Move) {
        if self.popup.is_none() {
            self.point_at(under, PaneEvent::Move(by));
        } else if !screen::is_too_small(self.state.navigation.size) {
            self.send_to_popup(PopupEvent::Scroll(by));
        }
    }

    fn point_at(&mut self, under: &[ClickTarget], event: PaneEvent) {
        // Panes are drawn first, so one is always at the bottom.
        let (Some(&ClickTarget::Pane(view, pane)), Some(mirror)) =
            (under.last(), &self.state.mirror)
        else {
            return;
        };
        self.state.navigation.show_view(mirror, view);
        if self.state.tab_order().contains(&pane) {
            self.state.navigation.set_focus(pane);
        }
        self.send_to_pane(pane, event);
    }

    pub(super) fn send_to_pane(&mut self, pane: PaneId, event: PaneEvent) {
        let pane = &mut self.panes[self.state.navigation.active_desk as usize][pane];
        if let Some(intent) = self.state.context().and_then(|ctx| pane.handle(ctx, event)) {
            self.apply(intent);
        }
    }

    pub(super) fn send_to_popup(&mut self, event: PopupEvent) {
        if let Some(popup) = &mut self.popup
            && let Some(desk) = DeskContext::new(&self.state, &self.panes)
        {
            popup.handle(desk, event).into_iter().for_each(|intent| self.apply(intent));
        }
    }

    pub(super) fn open(&mut self, popup: impl Popup) {
        self.popup = Some(Box::new(popup));
    }

    pub(super) fn close_popup(&mut self) {
        if let Some(intent) = self.popup.take().and_then(|popup| popup.on_close()) {
            self.apply(intent);
        }
    }
}
