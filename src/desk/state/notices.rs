//! The message on the message line, and alerts from symbols that are not selected.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::desk::paint::Phrase;
use crate::market::Ticker;
use crate::protocol::{Activity, TradeId};

const ALERTS: usize = 200;
const SHOWN_FOR: Duration = Duration::from_secs(8);
/// News cannot replace the answer to a key for this long.
const UNDISTURBED_FOR: Duration = Duration::from_secs(3);

struct StatusMessage {
    text: Phrase,
    since: Instant,
    is_answer: bool,
    /// The fill that it announces, and the count of presses when it came.
    fill: Option<(TradeId, u64)>,
}

#[derive(Default)]
pub struct Notices {
    message: Option<StatusMessage>,
    /// Newest first.
    pub alerts: VecDeque<Activity>,
    /// The symbols with an alert that has not been looked at.
    pub flagged: Vec<Ticker>,
}

impl Notices {
    /// An answer is given whole. News is also in the log, so it is clipped to `width`.
    pub fn text(&self, width: usize) -> Option<Phrase> {
        let StatusMessage { text, is_answer, .. } = self.message.as_ref()?;
        Some(if *is_answer { text.clone() } else { text.clone().clipped(width) })
    }

    pub fn answer(&mut self, text: Phrase, now: Instant) {
        self.message = Some(StatusMessage { text, since: now, is_answer: true, fill: None });
    }

    pub fn news(&mut self, text: Phrase, now: Instant) {
        let busy = |shown: &StatusMessage| shown.is_answer && now < shown.since + UNDISTURBED_FOR;
        if !self.message.as_ref().is_some_and(busy) {
            self.message = Some(StatusMessage { text, since: now, is_answer: false, fill: None });
        }
    }

    /// Unlike other news, a fill replaces an answer: it is the outcome of the user's order.
    pub fn fill(&mut self, text: Phrase, now: Instant, trade: TradeId, presses: u64) {
        let fill = Some((trade, presses));
        self.message = Some(StatusMessage { text, since: now, is_answer: false, fill });
    }

    /// The fill on the message line, if the key being handled is the first since it came.
    pub fn fresh_fill(&self, presses: u64) -> Option<TradeId> {
        self.message.as_ref()?.fill.filter(|&(_, then)| presses <= then + 1).map(|(trade, _)| trade)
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

    pub fn next_due(&self) -> Option<Instant> {
        self.message.as_ref().map(|message| message.since + SHOWN_FOR)
    }

    pub fn tick(&mut self, now: Instant) {
        if self.next_due().is_some_and(|due| due <= now) {
            self.dismiss();
        }
    }
}
