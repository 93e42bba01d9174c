//! The mouse: a click selects what is under it or acts as a hint's key, and the wheel scrolls.

use std::time::Instant;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::keys::Press;
use crate::desk::paint::ClickTarget;
use crate::desk::state::{Move, Pane};
use crate::desk::{Action, Desk, Layer};

impl Desk {
    /// Returns whether the event was of any use.
    pub(in crate::desk) fn point(&mut self, event: MouseEvent, now: Instant) -> bool {
        let at = Position::new(event.column, event.row);
        let under = self.hits.iter().rev().filter(|(area, _)| area.contains(at));
        let under: Vec<ClickTarget> = under.map(|&(_, hit)| hit).collect();
        match event.kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(at, &under, now),
            MouseEventKind::ScrollUp => self.scroll(&under, Action::Up),
            MouseEventKind::ScrollDown => self.scroll(&under, Action::Down),
            _ => return false,
        }
        true
    }

    fn click(&mut self, at: Position, under: &[ClickTarget], now: Instant) {
        let action = match under.first() {
            Some(&ClickTarget::Action(action)) => Some(action),
            _ => None,
        };
        if !self.presses.admit(Press::Click(at), action, now) {
            return;
        }
        let (context, in_popup) = (self.context(), under.contains(&ClickTarget::Popup));
        match (&mut self.layer, under.first().copied()) {
            (_, Some(ClickTarget::Action(action))) if action.contexts().contains(&context) => {
                self.act(action)
            }
            (Some(Layer::Ticket(_)), Some(ClickTarget::Field(field))) => {
                self.edit_ticket(|ticket, ctx| ticket.click(ctx, field));
            }
            (Some(Layer::Picker(picker)), Some(ClickTarget::Row(key))) if in_popup => {
                match picker.select(key) {
                    true => self.act(Action::Confirm),
                    false => self.try_on_theme(),
                }
            }
            (Some(Layer::Picker(_) | Layer::Page(_)), _) if !in_popup => self.close(),
            (None, Some(hit)) => match (self.focus_under(under), hit) {
                (Some(pane), ClickTarget::Row(key)) => self.select(pane, key),
                (Some(_), ClickTarget::Rung(price, side)) => {
                    self.pin(price.round_behind(side), side)
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn scroll(&mut self, under: &[ClickTarget], action: Action) {
        match (&self.layer, Move::of(action)) {
            (Some(Layer::Picker(_) | Layer::Page(_)), _) => self.act(action),
            (None, Some(by)) => {
                if let Some(pane) = self.focus_under(under) {
                    self.go(pane, by);
                }
            }
            _ => {}
        }
    }

    fn focus_under(&mut self, under: &[ClickTarget]) -> Option<Pane> {
        let (view, pane) = under.iter().find_map(|hit| match *hit {
            ClickTarget::Pane(view, pane) => Some((view, pane)),
            _ => None,
        })?;
        self.show_view(view);
        if self.panes().contains(&pane) {
            self.focus[view as usize] = pane;
        }
        Some(pane)
    }
}
