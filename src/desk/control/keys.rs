//! Takes each key to the layer on top, and keeps a held key or a paste from sending anything.

use std::time::{Duration, Instant};

use ratatui::layout::Position;

use crate::desk::keymap::Keystroke;
use crate::desk::popup::{Asking, Choice, LineEditor, Picker, Prompt};
use crate::desk::state::{Move, Pane, SeatContext};
use crate::desk::ticket::Ticket;
use crate::desk::{Action, Desk, Layer};

/// Most terminals send a held key as more presses, the first of them after as long as this.
const REPEAT_DELAY: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Press {
    Key(Keystroke),
    Click(Position),
}

#[derive(Clone, Copy, Debug)]
struct LastPress {
    press: Press,
    at: Instant,
    /// It has confirmed something since it went down.
    spent: bool,
}

#[derive(Debug, Default)]
pub struct Presses {
    last: Option<LastPress>,
    pub count: u64,
}

impl Presses {
    /// Whether a press may act. A held key or a double click may move and step, but it sends,
    /// cancels or switches only as it first goes down, and after confirming it does nothing more.
    pub fn admit(&mut self, press: Press, action: Option<Action>, now: Instant) -> bool {
        let held = self.last.filter(|last| last.press == press && now < last.at + REPEAT_DELAY);
        let spent = held.map_or(action == Some(Action::Confirm), |held| held.spent);
        self.last = Some(LastPress { press, at: now, spent });
        self.count += 1;
        held.is_none() || !spent && action.is_none_or(may_repeat)
    }
}

fn may_repeat(action: Action) -> bool {
    use Action::*;
    let sends =
        matches!(action, Confirm | Cancel | CancelSymbol | CancelAll | Decline | Print | Export);
    let switches =
        matches!(action, AutoQuote | AutoAuction | Halt | ShortSalePeriod | ToOpen | ToClose);
    !sends && !switches
}

impl Desk {
    pub(in crate::desk) fn press(&mut self, key: Keystroke, now: Instant) {
        let action = self.settings.keymap().action(self.context(), key).map(|a| self.meaning(a));
        // The last letter of `mkt` is also the key that changes a ticket's type.
        let spelt =
            matches!(&self.layer, Some(Layer::Ticket(Ticket::Order(t))) if t.spells_market(key));
        let action = action.filter(|_| !spelt);
        if !self.presses.admit(Press::Key(key), action, now) {
            return;
        }
        match action {
            Some(action) => self.act(action),
            None => self.write(|ticket, ctx| ticket.type_key(ctx, key), |line| line.type_key(key)),
        }
    }

    /// What the keys for "go on" stand for where they are pressed.
    fn meaning(&self, action: Action) -> Action {
        let in_drill = self.mirror.as_ref().is_some_and(|mirror| mirror.drill.is_some());
        match (action, self.pane()) {
            _ if self.layer.is_some() => action,
            (Action::Pause, _) if in_drill => Action::Step,
            (Action::Confirm, Pane::Drill) => Action::Step,
            (Action::Confirm, Pane::Customers) => Action::Work,
            (Action::Confirm, pane) if !pane.lists_symbols() => Action::Why,
            _ => action,
        }
    }

    /// A paste is only ever text. Where none is being typed, it goes to the command line.
    pub(in crate::desk) fn paste(&mut self, text: &str) {
        if self.layer.is_none() && self.ctx().is_some() {
            self.layer = Some(Layer::Prompt(Prompt::new(Asking::Command, "")));
        }
        self.write(|ticket, ctx| ticket.paste(ctx, text), |line| line.insert(text.trim_end()));
    }

    fn write(
        &mut self,
        in_ticket: impl FnOnce(&mut Ticket, SeatContext),
        in_line: impl FnOnce(&mut LineEditor),
    ) {
        match &mut self.layer {
            Some(Layer::Ticket(_)) => self.edit_ticket(in_ticket),
            Some(Layer::Prompt(prompt)) => {
                prompt.edit(in_line);
                if let Asking::Filter(pane) = prompt.asking {
                    let filter = prompt.line.text().to_string();
                    self.post().cursor_mut(pane).filter = filter;
                }
            }
            Some(Layer::Picker(picker)) => {
                picker.edit(in_line);
                self.try_on_theme();
            }
            Some(Layer::Page(_)) | None => {}
        }
    }

    pub(super) fn edit_ticket(&mut self, edit: impl FnOnce(&mut Ticket, SeatContext)) {
        let mut layer = self.layer.take();
        if let (Some(Layer::Ticket(ticket)), Some(ctx)) = (&mut layer, self.ctx()) {
            edit(ticket, ctx);
        }
        self.layer = layer;
        self.ask_auction_row();
    }

    /// Does what `action` means to the layer on top.
    pub(super) fn act(&mut self, action: Action) {
        let blind = self.is_cramped() && !matches!(action, Action::Back | Action::CancelAll);
        match (&mut self.layer, action) {
            (_, Action::Quit) => self.quit(None),
            _ if blind => {}
            (None, _) => self.perform(action),
            (Some(_), Action::Back) => self.close(),
            (Some(Layer::Ticket(_)), Action::Confirm) => self.send_ticket(),
            (Some(Layer::Ticket(_)), _) => self.perform_in_ticket(action),
            (Some(Layer::Prompt(_)), _) => self.perform_in_prompt(action),
            (Some(Layer::Picker(picker)), Action::Confirm) => {
                if let Some(choice) = picker.choice().cloned() {
                    self.choose(choice);
                }
            }
            (Some(Layer::Picker(picker)), _) => {
                picker.go(Move::of(action).unwrap_or(Move::By(0)));
                self.try_on_theme();
            }
            (Some(Layer::Page(_)), Action::Confirm) => self.close(),
            (Some(Layer::Page(page)), _) => page.go(Move::of(action).unwrap_or(Move::By(0))),
        }
    }

    /// Closes the layer, and undoes what it was only trying out.
    pub(super) fn close(&mut self) {
        match self.layer.take() {
            Some(Layer::Prompt(Prompt { asking: Asking::Filter(pane), .. })) => {
                self.post().cursor_mut(pane).filter.clear();
            }
            Some(Layer::Picker(Picker { theme_before: Some(theme), .. })) => {
                let _ = self.settings.set_theme(&theme);
            }
            _ => {}
        }
    }

    pub(super) fn try_on_theme(&mut self) {
        if let Some(Layer::Picker(picker)) = &self.layer
            && let Some(before) = &picker.theme_before
        {
            let _ = self.settings.set_theme(match picker.choice() {
                Some(Choice::Theme(name)) => name,
                _ => before,
            });
        }
    }

    fn perform_in_prompt(&mut self, action: Action) {
        let Some(Layer::Prompt(mut prompt)) = self.layer.take() else { return };
        match (prompt.asking, action) {
            (Asking::Filter(pane), Action::Confirm) => return self.select_some_row(pane),
            (Asking::Filter(pane), _) => {
                if let Some(by) = Move::of(action) {
                    self.go(pane, by);
                }
            }
            (_, Action::Confirm) if self.enter(prompt.line.text()) => return,
            (_, Action::Confirm) => prompt.refused = true,
            (_, Action::Up | Action::Down) => prompt.recall(&self.history, action == Action::Up),
            (_, Action::Next | Action::Previous) => {
                prompt.complete(&self.completions(prompt.stem()), action == Action::Next);
            }
            _ => {}
        }
        self.layer = Some(Layer::Prompt(prompt));
    }
}
