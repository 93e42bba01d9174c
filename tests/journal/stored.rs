//! A running floor with a journal in a temporary folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use floorpost::internals::floor::Plan;
use floorpost::internals::market::OrderId;
use floorpost::internals::protocol::{
    Cause, Link, LinkEvent, Rejection, Request, RequestKind, Snapshot, Speed, Update,
};
use floorpost::internals::runtime::handle::StartError;
use floorpost::internals::runtime::{FloorHandle, Storage};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::bench::{answer, name, order, pick, plan};

/// A link, and all that it has been told.
pub struct Seat {
    pub link: Link,
    pub heard: Vec<Update>,
}

impl Seat {
    pub fn new(link: Link) -> Seat {
        Seat { link, heard: Vec::new() }
    }

    /// The first update from place `from` on that `pick` takes.
    pub async fn wait_from<T>(&mut self, from: usize, pick: impl Fn(&Update) -> Option<T>) -> T {
        loop {
            if let Some(found) = self.heard[from..].iter().find_map(&pick) {
                return found;
            }
            match tokio::time::timeout(Duration::from_secs(60), self.link.updates.recv()).await {
                Ok(LinkEvent::Updates(updates)) => self.heard.extend(updates),
                other => panic!("{other:?}"),
            }
        }
    }

    pub async fn ask_for<T>(
        &mut self,
        request: impl Into<Request>,
        pick: impl Fn(&Update) -> Option<T>,
    ) -> T {
        self.link.requests.send(request.into()).await.unwrap();
        self.wait_from(self.heard.len(), pick).await
    }

    pub async fn ask(&mut self, request: impl Into<Request>) -> Result<Option<OrderId>, Cause> {
        self.ask_for(request, answer).await
    }

    /// Sends them without waiting, and then waits for all their answers.
    pub async fn ask_all(&mut self, requests: impl Iterator<Item = Request>) {
        let requests = Vec::from_iter(requests);
        for batch in requests.chunks(100) {
            for request in batch {
                self.link.requests.send(request.clone()).await.unwrap();
            }
            let last = batch[batch.len() - 1].reference;
            let is_last = |update: &Update| match update {
                Update::Accepted { reference, .. }
                | Update::Rejected(Rejection { reference, .. }) => {
                    (*reference == last).then_some(())
                }
                _ => None,
            };
            self.wait_from(self.heard.len(), is_last).await;
        }
    }
}

pub struct Stored {
    pub floor: FloorHandle,
    pub folder: TempDir,
    seats: BTreeMap<&'static str, Seat>,
}

/// The clock stands still, so that two runs can be compared.
pub fn still() -> Plan {
    Plan { paused: true, speed: Speed::REAL, ..plan() }
}

pub fn start(folder: &Path, fresh: bool) -> Result<FloorHandle, StartError> {
    FloorHandle::start(still(), None, Storage::Folder { path: folder.into(), fresh })
}

impl Stored {
    pub fn new() -> Stored {
        Stored::resume(TempDir::new().unwrap())
    }

    pub fn resume(folder: TempDir) -> Stored {
        Stored::of(start(folder.path(), false).unwrap(), folder)
    }

    pub fn of(floor: FloorHandle, folder: TempDir) -> Stored {
        Stored { floor, folder, seats: BTreeMap::new() }
    }

    /// Three Participants on a wheel that has turned, a reserve, a CCO, a position and a rejection.
    pub async fn busy() -> Stored {
        Stored::busy_on(still()).await
    }

    pub async fn busy_on(plan: Plan) -> Stored {
        let folder = TempDir::new().unwrap();
        let store = Storage::Folder { path: folder.path().into(), fresh: false };
        let mut stored = Stored::of(FloorHandle::start(plan, None, store).unwrap(), folder);
        for (seat, line) in [
            ("M1", "buy 500 10.00"),
            ("M1", "buy 500 10.00"),
            ("FB1", "buy 2000 10.00 show=300"),
            ("DMM", "buy 300 10.00"),
            ("DMM", "buy 900 10.00 cco partial"),
            ("M2", "sell 650 10.00"),
        ] {
            stored.enter(seat, line).await;
        }
        assert!(stored.seat("DMM").await.ask(order("buy 100 mkt")).await.is_err());
        stored
    }

    /// The same, and then enough orders for a checkpoint that is too large for one commit.
    pub async fn sliced() -> Stored {
        let mut stored = Stored::busy().await;
        for name in ["M1", "M2", "FB1", "FB2", "DMM"] {
            let seat = stored.seat(name).await;
            for batch in 0..11 {
                let request =
                    |n| with_ref(&format!("{name}-{batch}-{n}"), order("buy 100 9.00 ioc"));
                seat.ask_all((0..100).map(request)).await;
            }
        }
        let journal = Connection::open(stored.journal()).unwrap();
        let sliced =
            || journal.query_one("SELECT length(ledger) = 0 FROM days", [], |row| row.get(0));
        // A checkpoint also waits for a second to pass, and is begun when the floor is next woken.
        let stored_in_time = tokio::time::timeout(Duration::from_secs(60), async {
            while sliced() != Ok(true) {
                stored.seat("M1").await.ask(RequestKind::Activity { on: true }).await.unwrap();
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        });
        stored_in_time.await.expect("no checkpoint was stored in slices");
        stored
    }

    pub fn journal(&self) -> PathBuf {
        self.folder.path().join("shared.db")
    }

    pub async fn seat(&mut self, seat: &'static str) -> &mut Seat {
        if !self.seats.contains_key(seat) {
            self.seats.insert(seat, Seat::new(self.floor.join(name(seat).into()).await.unwrap()));
        }
        self.seats.get_mut(seat).unwrap()
    }

    pub async fn enter(&mut self, seat: &'static str, line: &str) -> OrderId {
        self.seat(seat).await.ask(order(line)).await.unwrap().unwrap()
    }

    /// What an observer who joins now is told, less the number of its link.
    pub async fn observed(&self) -> Snapshot {
        let mut eye = Seat::new(self.floor.join(name("EYE").into()).await.unwrap());
        Snapshot { link: 0, ..*eye.wait_from(0, pick!(Snapshot)).await }
    }

    /// The folder as a kill would leave it now. The floor is idle, so the copy is of one moment.
    pub fn killed(&self) -> TempDir {
        let copy = TempDir::new().unwrap();
        for file in ["shared.db", "shared.db-wal"] {
            fs::copy(self.folder.path().join(file), copy.path().join(file)).unwrap();
        }
        copy
    }

    pub async fn stopped(self) -> TempDir {
        self.floor.stop().await;
        self.folder
    }
}

pub fn with_ref(reference: &str, ask: RequestKind) -> Request {
    Request { reference: reference.parse().ok(), ..ask.into() }
}
