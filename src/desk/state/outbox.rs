//! What the desk has asked of the floor: requests awaiting an answer, and subscriptions.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::DeskState;
use crate::desk::Effect;
use crate::market::Ticker;
use crate::protocol::{Ref, Request, RequestKind, SeatName, Topic};

const MAX_AWAITED: usize = 256;
/// How long an answer may take before the screen says that it is missing.
const LATE_AFTER: Duration = Duration::from_secs(1);

pub struct SentRequest {
    reference: Ref,
    pub seat: Option<SeatName>,
    pub request: RequestKind,
    /// The request in words, for the message line.
    pub text: String,
    at: Instant,
    /// The answer was late, or the link failed while it was awaited.
    pub in_doubt: bool,
    /// How many keys and clicks there had been when it was sent.
    pub presses: u64,
}

#[derive(Default)]
pub struct Outbox {
    pub effects: Vec<Effect>,
    link: u64,
    count: u32,
    awaited: VecDeque<SentRequest>,
    subscribed: FxHashSet<(Ticker, Topic)>,
}

impl DeskState {
    /// Sends a request as the active seat. `text` is shown once the floor accepts it.
    pub fn request(&mut self, request: RequestKind, text: String) {
        self.request_as(self.navigation.selection().seat, request, text);
    }

    pub fn request_as(&mut self, seat: Option<SeatName>, request: RequestKind, text: String) {
        let (outbox, at, presses) = (&mut self.outbox, self.now, self.presses.count);
        outbox.count = outbox.count.wrapping_add(1);
        let reference = Ref::numbered(outbox.link, outbox.count);
        let sent = Request { reference: Some(reference), seat, kind: request.clone() };
        outbox.effects.push(Effect::Send(sent));
        outbox.awaited.drain(..outbox.awaited.len().saturating_sub(MAX_AWAITED - 1));
        let awaited = SentRequest { reference, seat, request, text, at, in_doubt: false, presses };
        outbox.awaited.push_back(awaited);
    }
}

impl Outbox {
    /// A snapshot ends all subscriptions.
    pub fn on_snapshot(&mut self, link: u64) {
        self.link = link;
        self.subscribed.clear();
    }

    pub fn send_untracked(&mut self, kind: RequestKind) {
        self.effects.push(Effect::Send(kind.into()));
    }

    pub fn quit(&mut self, error: Option<String>) {
        self.effects.push(Effect::Quit { error });
    }

    pub fn answered(&mut self, reference: Option<Ref>) -> Option<SentRequest> {
        let at = self.awaited.iter().position(|sent| Some(sent.reference) == reference)?;
        self.awaited.remove(at)
    }

    /// After a reconnect, only trading requests will get an answer.
    pub fn on_link_lost(&mut self) {
        self.awaited.retain(|sent| sent.request.trades());
        self.awaited.iter_mut().for_each(|sent| sent.in_doubt = true);
    }

    pub fn in_doubt(&self) -> impl Iterator<Item = &SentRequest> {
        self.awaited.iter().filter(|sent| sent.in_doubt)
    }

    pub fn awaits_trading(&self) -> bool {
        self.awaited.iter().any(|sent| sent.request.trades())
    }

    /// When the next answer will be late.
    pub fn next_due(&self) -> Option<Instant> {
        let mut waiting =
            self.awaited.iter().filter(|sent| sent.request.trades() && !sent.in_doubt);
        waiting.next().map(|sent| sent.at + LATE_AFTER)
    }

    pub fn tick(&mut self, now: Instant) {
        for sent in self.awaited.iter_mut().filter(|sent| sent.request.trades()) {
            sent.in_doubt |= sent.at + LATE_AFTER <= now;
        }
    }

    /// Sends the differences. Returns the symbols whose market data will stop.
    pub fn subscribe_to(&mut self, wanted: FxHashSet<(Ticker, Topic)>) -> Vec<Ticker> {
        if wanted == self.subscribed {
            return Vec::new();
        }
        let (dropped, added) = (&self.subscribed - &wanted, &wanted - &self.subscribed);
        self.subscribed = wanted;
        let symbols_of = |pairs: &FxHashSet<(Ticker, Topic)>, topic| -> Vec<Ticker> {
            pairs.iter().filter(|pair| pair.1 == topic).map(|pair| pair.0).sorted().collect()
        };
        for topic in Topic::all() {
            let symbols = symbols_of(&dropped, topic);
            if !symbols.is_empty() {
                self.send_untracked(RequestKind::Unsubscribe { symbols, topics: vec![topic] });
            }
            let symbols = symbols_of(&added, topic);
            if !symbols.is_empty() {
                self.send_untracked(RequestKind::Subscribe { symbols, topics: vec![topic] });
            }
        }
        symbols_of(&dropped, Topic::Market)
    }
}
