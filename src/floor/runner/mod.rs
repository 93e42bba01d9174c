//! Runs a room in real time: reads its links, paces its clock, and tells nothing before it is durable.

mod checkpointer;
mod outlet;
mod scribe;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::stream::{self, BoxStream, ReadyChunks, SelectAll, StreamExt};
use tokio::sync::mpsc;
use tokio::task::coop::unconstrained;

use super::audience::LinkId;
use super::error::FloorError;
use super::journal::Journal;
use super::plan::Join;
use super::room::Room;
use crate::protocol::{Link, Request};
use outlet::Outlet;
use scribe::Scribe;

/// The most steps of the clock, and the most requests, taken before the other gets its turn.
const STEPS_AT_ONCE: usize = 128;
const REQUESTS_AT_ONCE: usize = 256;
/// Market data goes out this often, for this many symbols in all.
const BEAT: Duration = Duration::from_millis(50);
const SYMBOLS_A_BEAT: usize = 200;

/// Something that a handle wants done on the floor's thread.
pub type Errand = Box<dyn FnOnce(&mut Runner) + Send>;

/// A link's next request, or with `None` its end.
type Incoming = (LinkId, Option<Request>);

pub struct Runner {
    pub room: Room,
    pub shared: bool,
    thrifty: bool,
    scribe: Scribe,
    outlets: BTreeMap<LinkId, Outlet>,
    incoming: ReadyChunks<SelectAll<BoxStream<'static, Incoming>>>,
    /// The real time up to which the floor's clock has been run, if it is running.
    paced_to: Option<Instant>,
    rest_until: Instant,
    next_beat: Instant,
    /// Why the floor is stopping.
    stopping: Option<String>,
}

impl Runner {
    pub fn new(mut room: Room, journal: Option<Journal>, shared: bool, thrifty: bool) -> Runner {
        // One stream that never ends keeps the set alive while there are no links.
        let incoming = stream::select_all([stream::pending().boxed()]);
        Runner {
            scribe: Scribe::new(journal, &room.floor_mut().record),
            room,
            shared,
            thrifty,
            outlets: BTreeMap::new(),
            incoming: incoming.ready_chunks(REQUESTS_AT_ONCE),
            paced_to: None,
            rest_until: Instant::now(),
            next_beat: Instant::now(),
            stopping: None,
        }
    }

    pub fn join(&mut self, join: &Join) -> Result<Link, FloorError> {
        let id = self.room.join(join)?;
        let (link, far) = Link::pair();
        let mut requests = far.requests;
        let requests = stream::poll_fn(move |context| requests.poll_recv(context))
            .map(Some)
            .chain(stream::iter([None]));
        let (requests, deafen) = stream::abortable(requests.map(move |request| (id, request)));
        self.incoming.get_mut().push(requests.boxed());
        self.outlets.insert(id, Outlet::new(far.updates, far.ending, deafen));
        Ok(link)
    }

    pub fn has_journal(&self) -> bool {
        self.scribe.has_journal()
    }

    pub fn stop(&mut self) {
        self.stopping.get_or_insert_with(|| "the floor has stopped".into());
    }

    pub async fn run(mut self, mut errands: mpsc::Receiver<Errand>) {
        let mut handled = true;
        while self.stopping.is_none() && (handled || !self.outlets.is_empty()) {
            self.publish();
            self.scribe.start_work(&mut self.room);
            self.deliver();
            self.scribe.work_on_checkpoint(&mut self.room);
            let wake = self.next_wake();
            let listening = !self.scribe.is_swamped(&mut self.room);
            tokio::select! {
                biased;
                errand = errands.recv(), if handled => match errand {
                    Some(errand) => errand(&mut self),
                    None => handled = false,
                },
                done = self.scribe.finished() => {
                    if let Err(error) = self.scribe.settle(done, &mut self.room) {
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
        // One person's last keys come just before the word to stop.
        if let Some(Some(requests)) = unconstrained(self.incoming.next()).now_or_never() {
            self.serve(requests);
        }
        let flushed = self.scribe.close(&mut self.room).await;
        self.deliver();
        let why = flushed
            .err()
            .map(|error| error.to_string())
            .or(self.stopping.take())
            .unwrap_or_default();
        self.outlets.values().for_each(|outlet| outlet.end(&why));
    }

    fn serve(&mut self, requests: Vec<Incoming>) {
        self.pass_time();
        for (link, request) in requests {
            match request {
                Some(request) => self.room.request(link, request),
                None => self.drop_link(link),
            }
        }
        if self.may_run() {
            self.paced_to.get_or_insert_with(Instant::now);
        }
        // One person's floor shows what a key did at once.
        if !self.shared {
            self.next_beat = Instant::now();
        }
    }

    /// A private floor waits for its one link. No floor outruns its journal.
    fn may_run(&mut self) -> bool {
        let watched = self.shared || !self.outlets.is_empty() && !self.room.is_backed_up();
        watched && !self.scribe.is_swamped(&mut self.room) && self.room.idle_for().is_some()
    }

    fn pass_time(&mut self) {
        let now = Instant::now();
        if !self.may_run() {
            self.paced_to = None;
        } else if now >= self.rest_until {
            let elapsed = self.paced_to.replace(now).map_or(Duration::ZERO, |then| now - then);
            self.room.pass(elapsed, STEPS_AT_ONCE);
            if self.thrifty {
                self.rest_until = now + now.elapsed() * 10;
            }
        }
    }

    fn publish(&mut self) {
        let now = Instant::now();
        if now >= self.next_beat && self.room.has_unpublished() {
            self.room.publish(SYMBOLS_A_BEAT);
            // However much is subscribed to, orders keep nine tenths of the thread.
            self.next_beat = now + BEAT.max(now.elapsed() * 10);
        }
    }

    fn deliver(&mut self) {
        let durable = if self.room.is_stopped() { u64::MAX } else { self.scribe.durable() };
        let mut gone = Vec::new();
        for (link, viewer) in
            self.room.viewers().filter(|(_, viewer)| viewer.needs_tending(durable))
        {
            if let Some(outlet) = self.outlets.get_mut(&link)
                && !outlet.deliver(viewer, durable, self.shared)
            {
                gone.push(link);
            }
        }
        if !gone.is_empty() {
            gone.into_iter().for_each(|link| self.drop_link(link));
            // Their orders may have been cancelled.
            self.scribe.start_work(&mut self.room);
        }
    }

    fn drop_link(&mut self, link: LinkId) {
        if self.outlets.remove(&link).is_some() {
            self.room.leave(link);
        }
    }

    /// With nothing to do, never.
    fn next_wake(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let clock = self.may_run().then(|| self.room.idle_for()).flatten();
        let clock =
            clock.map(|idle| self.paced_to.map_or(now, |then| then + idle).max(self.rest_until));
        let beat = self.room.has_unpublished().then_some(self.next_beat);
        let retry =
            self.outlets.values().any(Outlet::is_stalled).then(|| now + Duration::from_millis(10));
        [clock, beat, retry, self.scribe.next_wake(&mut self.room)].into_iter().flatten().min()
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
