//! What the desk has to say: the passing message, and alerts from symbols that are not selected.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::desk::paint::Phrase;
use crate::market::Ticker;
use crate::protocol::Activity;

const ALERTS: usize = 200;
const SHOWN_FOR: Duration = Duration::from_secs(8);
/// For so long, news does not take the place of the answer to a key.
const UNDISTURBED_FOR: Duration = Duration::from_secs(3);

#[derive(Debug)]
struct Message {
    text: Phrase,
    since: Instant,
    answers_key: bool,
}

#[derive(Debug, Default)]
pub struct Notices {
    message: Option<Message>,
    /// Newest first.
    pub alerts: VecDeque<Activity>,
    /// The symbols with an alert that has not been looked at.
    pub flagged: Vec<Ticker>,
}

impl Notices {
    pub fn message(&self) -> Option<&Phrase> {
        self.message.as_ref().map(|message| &message.text)
    }

    pub fn answer(&mut self, text: Phrase, now: Instant) {
        self.message = Some(Message { text, since: now, answers_key: true });
    }

    pub fn news(&mut self, text: Phrase, now: Instant) {
        let busy = |shown: &Message| shown.answers_key && now < shown.since + UNDISTURBED_FOR;
        if !self.message.as_ref().is_some_and(busy) {
            self.message = Some(Message { text, since: now, answers_key: false });
        }
    }

    /// Keeps an alert, and flags its symbol unless that is `selected`.
    pub fn alert(&mut self, activity: &Activity, selected: Option<Ticker>) {
        self.alerts.truncate(ALERTS - 1);
        self.alerts.push_front(activity.clone());
        let new = |symbol: &Ticker| Some(*symbol) != selected && !self.flagged.contains(symbol);
        self.flagged.extend(activity.symbol.filter(new));
    }

    pub fn dismiss(&mut self) {
        self.message = None;
    }

    /// When the message goes.
    pub fn next_due(&self) -> Option<Instant> {
        self.message.as_ref().map(|message| message.since + SHOWN_FOR)
    }

    pub fn tick(&mut self, now: Instant) {
        if self.next_due().is_some_and(|due| due <= now) {
            self.dismiss();
        }
    }
}
