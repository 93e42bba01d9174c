//! The workstation. A [`Desk`] is a value: input and the floor's updates go in with the time,
//! effects and frames come out, and it has no clock or I/O of its own.
//!
//! Each pane and popup owns its state, its keys and its drawing. It reads the rest of the desk
//! through a context, and changes it only by returning an [`Intent`].

mod action;
mod control;
mod intent;
pub mod keymap;
mod paint;
mod pane;
mod popup;
mod prelude;
mod screen;
pub mod settings;
mod state;
pub mod terminal;
pub mod theme;
mod ticket;
pub mod verb;

use std::time::Instant;

use crossterm::event::MouseEvent;
use ratatui::layout::Size;

pub use action::{Action, ActionGroup, KeyContext};
pub use paint::figures::four_places;
pub use state::LeftOpen;

use crate::protocol::{ExportFile, LinkEvent, Request};
use prelude::*;
use settings::Settings;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// A press, or a repeat of a held key.
    Key(Keystroke),
    Paste(String),
    Mouse(MouseEvent),
    /// Columns and rows.
    Resize(u16, u16),
}

/// What a desk needs its host to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Send(Request),
    /// Save these, then call [`Desk::show_outcome`].
    Save(Vec<ExportFile>),
    Quit {
        error: Option<String>,
    },
}

pub struct Desk {
    state: DeskState,
    /// The DMM's and the broker's, so that each keeps its own filters and scrolling.
    panes: [Panes; 2],
    /// While one is open, it takes the keys.
    popup: Option<Box<dyn Popup>>,
    click_targets: Vec<(Rect, ClickTarget)>,
    changed: bool,
}

impl Desk {
    pub fn new(settings: Settings, now: Instant) -> Desk {
        Desk {
            state: DeskState::new(settings, now),
            panes: Default::default(),
            popup: None,
            click_targets: Vec::new(),
            changed: true,
        }
    }

    pub fn forbid_saving(&mut self) {
        self.state.can_save = false;
    }

    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub fn input(&mut self, input: Input, now: Instant) {
        self.state.now = now;
        match input {
            Input::Key(key) => self.on_key(key),
            Input::Paste(text) => self.on_paste(&text),
            Input::Mouse(event) if !self.on_mouse(event) => return,
            Input::Mouse(_) => {}
            Input::Resize(width, height) => self.state.navigation.size = Size { width, height },
        }
        self.finish_event();
    }

    pub fn receive(&mut self, event: LinkEvent, now: Instant) {
        self.state.now = now;
        match event {
            LinkEvent::Updates(updates) => updates.into_iter().for_each(|it| self.on_update(it)),
            LinkEvent::State(state) => self.on_link_state(state),
        }
        self.finish_event();
    }

    fn finish_event(&mut self) {
        self.state.repair_selections();
        control::update_subscriptions(&mut self.state, &self.panes);
        self.changed = true;
    }

    /// Shows a warning until the user's first key or click.
    pub fn warn_first(&mut self, text: &str) {
        self.state.greeting = Some(Phrase::warning(text));
    }

    pub fn show_outcome(&mut self, outcome: Result<String, String>, now: Instant) {
        let text = outcome.map_or_else(figures::refusal, |text| Phrase::new(text, StyleId::Good));
        self.state.notices.answer(text, now);
        self.changed = true;
    }

    /// When [`Desk::tick`] next has something to do. An idle desk needs no waking.
    pub fn next_wake(&self) -> Option<Instant> {
        self.state.notices.next_due().into_iter().chain(self.state.outbox.next_due()).min()
    }

    pub fn tick(&mut self, now: Instant) {
        if self.next_wake().is_some_and(|due| due <= now) {
            self.state.notices.tick(now);
            self.state.outbox.tick(now);
            self.changed = true;
        }
    }

    /// Whether the next frame may differ from the last.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// The host must carry them out in order.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.state.outbox.effects)
    }

    pub fn left_open(&self) -> Option<LeftOpen> {
        LeftOpen::count(&self.state)
    }

    fn context(&self) -> Option<DeskContext<'_>> {
        DeskContext::new(&self.state, &self.panes)
    }
}
