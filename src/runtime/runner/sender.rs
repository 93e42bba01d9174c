//! The floor's end of a link. It never waits: a slow reader is conflated, and then dropped.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use futures_util::stream::AbortHandle;
use tokio::sync::mpsc;

use crate::protocol::{LinkEvent, Update};
use crate::runtime::links::Subscriber;

/// With this many updates unread in its channel, a link is sent no more.
const MOST_UNREAD: usize = 2_000;
/// With this many more waiting behind them, or after this long, it is dropped from a shared floor.
const MOST_WAITING: usize = 10_000;
const LONGEST_STALL: Duration = Duration::from_secs(20);

pub struct LinkSender {
    updates: mpsc::Sender<LinkEvent>,
    ending: Arc<OnceLock<String>>,
    stop_reading: AbortHandle,
    /// The weights of the batches that may still be in the channel, newest last.
    sent: VecDeque<usize>,
    stalled_since: Option<Instant>,
}

/// Roughly how many ordinary updates' worth of memory it takes.
fn weight(update: &Update) -> usize {
    match update {
        Update::Export { .. } => MOST_UNREAD,
        Update::Snapshot(snapshot) => 1 + snapshot.orders.len() / 4,
        Update::Orders { orders, .. } => 1 + orders.len(),
        _ => 1,
    }
}

impl LinkSender {
    pub fn new(
        updates: mpsc::Sender<LinkEvent>,
        ending: Arc<OnceLock<String>>,
        stop_reading: AbortHandle,
    ) -> LinkSender {
        LinkSender { updates, ending, stop_reading, sent: VecDeque::new(), stalled_since: None }
    }

    pub fn is_stalled(&self) -> bool {
        self.stalled_since.is_some()
    }

    pub fn end(&self, why: &str) {
        self.ending.get_or_init(|| why.into());
    }

    /// Sends what is durable, if there is room, and says whether the link goes on.
    pub fn deliver(&mut self, subscriber: &mut Subscriber, durable: u64, shared: bool) -> bool {
        if self.updates.is_closed() {
            // Nobody is reading, but what was sent before leaving is still to be carried out.
            subscriber.outbox.clear();
            (subscriber.congested, self.stalled_since) = (false, None);
            return subscriber.ending.is_none();
        }
        let unread = self.updates.max_capacity() - self.updates.capacity();
        self.sent.drain(..self.sent.len().saturating_sub(unread));
        subscriber.congested =
            self.updates.capacity() == 0 || self.sent.iter().sum::<usize>() >= MOST_UNREAD;
        if subscriber.congested {
            let stalled = self.stalled_since.get_or_insert_with(Instant::now).elapsed();
            // A private floor stops its clock instead, so only unanswered requests can add up.
            let too_slow = match shared {
                true => subscriber.outbox.len() > MOST_WAITING || stalled > LONGEST_STALL,
                false => subscriber.outbox.len() > 10 * MOST_WAITING,
            };
            let why =
                subscriber.ending.or(too_slow.then_some("this link fell too far behind the floor"));
            return why.inspect(|why| self.end(why)).is_none();
        }
        self.stalled_since = None;
        let batch = subscriber.release(durable);
        if !batch.is_empty() {
            self.sent.push_back(batch.iter().map(weight).sum());
            // There is room, so this fails only if the reader has just gone.
            let _ = self.updates.try_send(LinkEvent::Updates(batch));
        }
        subscriber
            .ending
            .filter(|_| subscriber.outbox.is_empty())
            .inspect(|why| self.end(why))
            .is_none()
    }
}

impl Drop for LinkSender {
    fn drop(&mut self) {
        self.stop_reading.abort();
    }
}
