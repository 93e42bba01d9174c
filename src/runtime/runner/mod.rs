//! Runs a floor in real time: reads its links, paces its clock, and sends nothing until it is on disk.

mod checkpointer;
mod journal_writer;
mod sender;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::stream::{self, BoxStream, ReadyChunks, SelectAll, StreamExt};
use tokio::sync::mpsc;
use tokio::task::coop::unconstrained;

use super::linked::LinkedFloor;
use super::links::LinkId;
use crate::floor::{FloorError, Join};
use crate::journal::Journal;
use crate::protocol::{FarEnd, Link, Request};
use journal_writer::JournalWriter;
use sender::LinkSender;

/// The most steps of the clock, and the most requests, taken before the other gets its turn.
const STEPS_AT_ONCE: usize = 128;
const REQUESTS_AT_ONCE: usize = 256;
/// Market data goes out this often, for this many symbols in all.
const PUBLISH_EVERY: Duration = Duration::from_millis(50);
const SYMBOLS_AT_ONCE: usize = 200;

/// Something that a handle wants done on the floor's thread.
pub type ControlTask = Box<dyn FnOnce(&mut Runner) + Send>;

/// A link's next request, or with `None` its end.
type LinkRequest = (LinkId, Option<Request>);

pub struct Runner {
    pub linked: LinkedFloor,
    throttled: bool,
    writer: JournalWriter,
    senders: BTreeMap<LinkId, LinkSender>,
    incoming: ReadyChunks<SelectAll<BoxStream<'static, LinkRequest>>>,
    /// The real time up to which the floor's clock has been run, if it is running.
    paced_to: Option<Instant>,
    rest_until: Instant,
    next_publication: Instant,
    /// Why the floor is stopping.
    stopping: Option<String>,
}

impl Runner {
    pub fn new(mut linked: LinkedFloor, journal: Option<Journal>, throttled: bool) -> Runner {
        // One stream that never ends keeps the set alive while there are no links.
        let incoming = stream::select_all([stream::pending().boxed()]);
        Runner {
            writer: JournalWriter::new(journal, &linked.state_mut().sequence),
            linked,
            throttled,
            senders: BTreeMap::new(),
            incoming: incoming.ready_chunks(REQUESTS_AT_ONCE),
            paced_to: None,
            rest_until: Instant::now(),
            next_publication: Instant::now(),
            stopping: None,
        }
    }

    pub fn join(&mut self, join: &Join) -> Result<Link, FloorError> {
        let id = self.linked.join(join)?;
        let (link, FarEnd { mut requests, updates, ending }) = Link::pair();
        let requests = stream::poll_fn(move |context| requests.poll_recv(context))
            .map(Some)
            .chain(stream::iter([None]));
        let (requests, stop_reading) =
            stream::abortable(requests.map(move |request| (id, request)));
        self.incoming.get_mut().push(requests.boxed());
        self.senders.insert(id, LinkSender::new(updates, ending, stop_reading));
        Ok(link)
    }

    pub fn has_journal(&self) -> bool {
        self.writer.has_journal()
    }

    pub fn stop(&mut self) {
        self.stopping.get_or_insert_with(|| "the floor has stopped".into());
    }

    pub async fn run(mut self, mut tasks: mpsc::Receiver<ControlTask>) {
        let mut handled = true;
        while self.stopping.is_none() && (handled || !self.senders.is_empty()) {
            self.publish();
            self.writer.start_work(&mut self.linked);
            self.deliver();
            self.writer.work_on_checkpoint(&mut self.linked);
            let wake = self.next_wake();
            let listening = !self.writer.is_overloaded(&self.linked);
            tokio::select! {
                biased;
                task = tasks.recv(), if handled => match task {
                    Some(task) => task(&mut self),
                    None => handled = false,
                },
                done = self.writer.finished() => {
                    if let Err(error) = self.writer.settle(done, &mut self.linked) {
                        self.stopping = Some(error.to_string());
                    }
                }
                // Tokio's budget would stop it partway round the links, and at the same ones each time.
                Some(requests) = unconstrained(self.incoming.next()), if listening => {
                    self.serve(requests)
                }
                () = sleep_until(wake) => self.pass_time(),
            }
        }
        // A user's last keys can arrive just before the request to stop.
        if let Some(Some(requests)) = unconstrained(self.incoming.next()).now_or_never() {
            self.serve(requests);
        }
        let flushed = self.writer.close(&mut self.linked).await;
        self.deliver();
        let why =
            flushed.err().map(|error| error.to_string()).or(self.stopping).unwrap_or_default();
        self.senders.values().for_each(|sender| sender.end(&why));
    }

    fn serve(&mut self, requests: Vec<LinkRequest>) {
        self.pass_time();
        for (link, request) in requests {
            match request {
                Some(request) => self.linked.request(link, request),
                None => self.drop_link(link),
            }
        }
        if self.may_run() {
            self.paced_to.get_or_insert_with(Instant::now);
        }
        // One person's floor shows what a key did at once.
        if !self.linked.floor().shared {
            self.next_publication = Instant::now();
        }
    }

    /// A private floor waits for its one link. No floor outruns its journal.
    fn may_run(&self) -> bool {
        let watched = self.linked.floor().shared
            || !self.senders.is_empty() && !self.linked.links.is_backed_up();
        watched && !self.writer.is_overloaded(&self.linked) && self.linked.idle_for().is_some()
    }

    fn pass_time(&mut self) {
        let now = Instant::now();
        if !self.may_run() {
            self.paced_to = None;
        } else if now >= self.rest_until {
            let elapsed = self.paced_to.replace(now).map_or(Duration::ZERO, |then| now - then);
            self.linked.pass(elapsed, STEPS_AT_ONCE);
            if self.throttled {
                self.rest_until = now + now.elapsed() * 10;
            }
        }
    }

    fn publish(&mut self) {
        let now = Instant::now();
        if now >= self.next_publication && self.linked.links.has_unpublished(self.linked.clock()) {
            self.linked.publish(SYMBOLS_AT_ONCE);
            // However much is subscribed to, orders keep nine tenths of the thread.
            self.next_publication = now + PUBLISH_EVERY.max(now.elapsed() * 10);
        }
    }

    fn deliver(&mut self) {
        let durable = self.writer.durable(&self.linked);
        let (mut gone, shared) = (Vec::new(), self.linked.floor().shared);
        for (&link, subscriber) in &mut self.linked.links.subscribers {
            if subscriber.needs_attention(durable)
                && let Some(sender) = self.senders.get_mut(&link)
                && !sender.deliver(subscriber, durable, shared)
            {
                gone.push(link);
            }
        }
        if !gone.is_empty() {
            gone.into_iter().for_each(|link| self.drop_link(link));
            // Their orders may have been cancelled.
            self.writer.start_work(&mut self.linked);
        }
    }

    fn drop_link(&mut self, link: LinkId) {
        if self.senders.remove(&link).is_some() {
            self.linked.leave(link);
        }
    }

    /// With nothing to do, never.
    fn next_wake(&self) -> Option<Instant> {
        let now = Instant::now();
        let clock = self.may_run().then(|| self.linked.idle_for()).flatten();
        let clock =
            clock.map(|idle| self.paced_to.map_or(now, |then| then + idle).max(self.rest_until));
        let publication =
            self.linked.links.has_unpublished(self.linked.clock()).then_some(self.next_publication);
        let stalled = self.senders.values().any(LinkSender::is_stalled);
        let retry = stalled.then(|| now + Duration::from_millis(10));
        [clock, publication, retry, self.writer.next_wake(&self.linked)].into_iter().flatten().min()
    }
}

async fn sleep_until(wake: Option<Instant>) {
    match wake {
        // The timer would round this up to a millisecond.
        Some(wake) if wake <= Instant::now() => tokio::task::yield_now().await,
        Some(wake) => tokio::time::sleep_until(wake.into()).await,
        None => std::future::pending().await,
    }
}

#[cfg(test)]
mod tests;
