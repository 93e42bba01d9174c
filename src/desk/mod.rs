//! The workstation. A [`Desk`] is a value: input and the floor's updates go in with the time,
//! effects and frames come out, and it has no clock or I/O of its own.

mod action;
mod control;
pub mod keymap;
#[cfg(feature = "internals")]
mod manual;
mod paint;
mod pane;
mod parting;
mod popup;
mod screen;
pub mod settings;
mod state;
pub mod terminal;
pub mod theme;
mod ticket;

use std::collections::VecDeque;
use std::time::Instant;

use crossterm::event::MouseEvent;
use ratatui::layout::{Rect, Size};

pub use action::{Action, ActionGroup, KeyContext};
#[cfg(feature = "internals")]
pub use manual::keys_page;
pub use parting::LeftOpen;

use crate::market::Qty;
use crate::protocol::{ExportFile, LinkEvent, LinkState, Request};
use keymap::Keystroke;
use paint::{ClickTarget, Phrase};
use popup::{Page, Picker, Prompt};
use settings::Settings;
use state::{Mirror, Notices, Outbox, Pane, Post, SeatContext, View};
use theme::StyleId;
use ticket::Ticket;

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
    /// Save these, and tell the outcome to [`Desk::say`].
    Save(Vec<ExportFile>),
    Quit {
        error: Option<String>,
    },
}

/// What lies over the views and takes the keys.
#[derive(Debug)]
enum Layer {
    Ticket(Ticket),
    Prompt(Prompt),
    Picker(Picker),
    Page(Page),
}

#[derive(Debug)]
pub struct Desk {
    settings: Settings,
    has_files: bool,
    screen: Size,
    /// The time of whatever is being handled.
    now: Option<Instant>,
    changed: bool,

    /// None until the floor's first snapshot.
    mirror: Option<Mirror>,
    link: LinkState,
    outbox: Outbox,
    notices: Notices,
    first_warning: Option<Phrase>,

    view: View,
    /// The desk last sat at, whose seat acts in the other views too.
    desk: View,
    /// By [`View::DESKS`].
    posts: [Post; 2],
    /// By view.
    focus: [Pane; 4],
    layer: Option<Layer>,
    size: Qty,
    history: VecDeque<String>,
    /// The user has read a story, and needs no more coaching.
    coached: bool,
    presses: control::Presses,
    /// What the last frame has under the mouse.
    hits: Vec<(Rect, ClickTarget)>,
}

impl Desk {
    const FIRST_FOCUS: [Pane; 4] = [Pane::Ladder, Pane::Ladder, Pane::Tape, Pane::Accounts];

    pub fn new(settings: Settings) -> Desk {
        Desk {
            size: settings.sizes()[1],
            settings,
            has_files: true,
            screen: Size::ZERO,
            now: None,
            changed: true,
            mirror: None,
            link: LinkState::Live,
            outbox: Outbox::default(),
            notices: Notices::default(),
            first_warning: None,
            view: View::Dmm,
            desk: View::Dmm,
            posts: Default::default(),
            focus: Desk::FIRST_FOCUS,
            layer: None,
            history: VecDeque::new(),
            coached: false,
            presses: control::Presses::default(),
            hits: Vec::new(),
        }
    }

    /// For a host that has nowhere to save an export.
    pub fn without_files(&mut self) {
        self.has_files = false;
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn input(&mut self, input: Input, now: Instant) {
        self.now = Some(now);
        match input {
            Input::Key(key) => self.press(key, now),
            Input::Paste(text) => self.paste(&text),
            Input::Mouse(event) if !self.point(event, now) => return,
            Input::Mouse(_) => {}
            Input::Resize(width, height) => self.screen = Size { width, height },
        }
        self.changed = true;
        self.settle();
    }

    pub fn receive(&mut self, event: LinkEvent, now: Instant) {
        self.now = Some(now);
        self.changed = true;
        match event {
            LinkEvent::Updates(updates) => updates.into_iter().for_each(|update| self.hear(update)),
            LinkEvent::State(state) => self.link_changed(state),
        }
        self.settle();
    }

    /// Shows a warning until the user's first key or click.
    pub fn warn_first(&mut self, text: &str) {
        self.first_warning = Some(Phrase::warning(text));
    }

    /// Shows how an effect came out.
    pub fn say(&mut self, outcome: Result<String, String>, now: Instant) {
        self.now = Some(now);
        self.changed = true;
        match outcome {
            Ok(text) => self.answer(Phrase::new(text, StyleId::Good)),
            Err(text) => self.refuse(text),
        }
    }

    /// When [`Desk::tick`] next has something to do. An idle desk needs no waking.
    pub fn next_wake(&self) -> Option<Instant> {
        self.notices.next_due().into_iter().chain(self.outbox.next_due()).min()
    }

    pub fn tick(&mut self, now: Instant) {
        if self.next_wake().is_some_and(|due| due <= now) {
            self.notices.tick(now);
            self.outbox.tick(now);
            self.changed = true;
        }
    }

    /// Whether the next frame may differ from the last.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// Takes what the host must do, in order.
    pub fn effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.outbox.effects)
    }

    fn context(&self) -> KeyContext {
        match self.layer {
            None => KeyContext::Desk,
            Some(Layer::Ticket(_)) => KeyContext::Ticket,
            Some(Layer::Prompt(_) | Layer::Picker(_)) => KeyContext::Prompt,
            Some(Layer::Page(_)) => KeyContext::Popup,
        }
    }

    /// None if the link holds no seat for that desk.
    fn context_at(&self, desk: View) -> Option<SeatContext<'_>> {
        let (mirror, post) = (self.mirror.as_ref()?, self.posts.get(desk as usize)?);
        let (keymap, flagged) = (self.settings.keymap(), &self.notices.flagged);
        Some(SeatContext {
            mirror,
            post,
            seat: mirror.seat(post.seat?)?,
            keymap,
            flagged,
            size: self.size,
        })
    }

    fn ctx(&self) -> Option<SeatContext<'_>> {
        self.context_at(self.desk)
    }

    fn post(&mut self) -> &mut Post {
        &mut self.posts[self.desk as usize]
    }

    /// The focused pane of the view.
    fn pane(&self) -> Pane {
        self.focus[self.view as usize]
    }

    /// Shows the answer to a key.
    fn answer(&mut self, text: Phrase) {
        if let Some(now) = self.now {
            self.notices.answer(text, now);
        }
    }

    fn refuse(&mut self, why: impl std::fmt::Display) {
        self.answer(paint::figures::refusal(why));
    }
}
