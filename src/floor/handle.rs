//! Starts a floor on a thread of its own, and talks to it.

use std::path::{Path, PathBuf};

use jiff::civil::Date;
use tokio::sync::{mpsc, oneshot, watch};

use super::entry::Act;
use super::error::{FloorError, StartError};
use super::journal::{self, Journal, Shelf};
use super::ledger::{Kind, Ledger};
use super::plan::{Join, Plan, SeatPlan};
use super::priority::Lesser;
use super::room::{Room, feed_kind};
use super::runner::{Errand, Runner};
use super::state::{Keep, Record};
use crate::feed::{Crowd, Feed, invented_stocks, weekday_after};
use crate::market::Ticker;
use crate::protocol::{FeedKind, Link, SeatName};

#[derive(Clone, Debug)]
pub enum Store {
    /// Nothing is kept, and no file is touched.
    Memory,
    /// The floor in this data folder is resumed, unless `fresh` asks for a new day beside it. A
    /// private floor that finds another running there is kept in memory instead.
    Folder { path: PathBuf, fresh: bool },
}

/// A running floor. It stops by itself when every handle and every link is gone.
#[derive(Clone, Debug)]
pub struct Floor {
    errands: mpsc::Sender<Errand>,
    /// Closed once the floor has stopped and let go of its journal.
    running: watch::Receiver<()>,
    kept: bool,
}

impl Floor {
    pub fn start(
        plan: Plan,
        feed: Option<Box<dyn Feed>>,
        store: Store,
    ) -> Result<Floor, StartError> {
        Floor::run(prepare(plan, feed, store)?)
    }

    /// Fails if a shared floor is running in this data folder.
    pub fn check_vacant(folder: &Path) -> Result<(), StartError> {
        journal::lock(folder, Shelf::Shared).map(drop)
    }

    /// Starts a floor with its first link already made, so that no time passes without it.
    pub fn start_linked(
        plan: Plan,
        join: &Join,
        feed: Option<Box<dyn Feed>>,
        store: Store,
    ) -> Result<(Floor, Link), StartError> {
        let mut runner = prepare(plan, feed, store)?;
        let link = runner.join(join)?;
        Ok((Floor::run(runner)?, link))
    }

    fn run(runner: Runner) -> Result<Floor, StartError> {
        let kept = runner.has_journal();
        let (errands, inbox) = mpsc::channel(64);
        let (alive, running) = watch::channel(());
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .thread_name("journal")
            .build()?;
        std::thread::Builder::new().name("floor".into()).spawn(move || {
            if !runner.shared {
                Lesser::PrivateFloor.give_way();
            }
            runtime.block_on(runner.run(inbox));
            drop(alive);
        })?;
        Ok(Floor { errands, running, kept })
    }

    pub fn is_kept(&self) -> bool {
        self.kept
    }

    async fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(&mut Runner) -> Result<T, FloorError> + Send + 'static,
    ) -> Result<T, FloorError> {
        let (reply, answer) = oneshot::channel();
        let errand: Errand = Box::new(|runner| drop(reply.send(errand(runner))));
        self.errands.send(errand).await.map_err(|_| FloorError::Stopped)?;
        answer.await.map_err(|_| FloorError::Stopped)?
    }

    pub async fn join(&self, join: Join) -> Result<Link, FloorError> {
        self.ask(move |runner| runner.join(&join)).await
    }

    /// Adds a seat, or gives the one of that name these terms.
    pub async fn admit(&self, seat: SeatPlan) -> Result<(), FloorError> {
        self.ask(move |runner| runner.room.admit(&seat)).await
    }

    /// Cancels the seat's orders, gives its symbols to the house and ends its links.
    pub async fn revoke(&self, seat: SeatName) -> Result<(), FloorError> {
        self.ask(move |runner| {
            runner.room.revoke(seat);
            Ok(())
        })
        .await
    }

    pub async fn assign(&self, symbol: Ticker, dmm: SeatName) -> Result<(), FloorError> {
        self.ask(move |runner| runner.room.assign(symbol, dmm)).await
    }

    /// Returns once everything is in the journal and every link has been ended.
    pub async fn stop(&self) {
        // A floor that cannot be asked has stopped already.
        let _ = self.errands.send(Box::new(Runner::stop)).await;
        self.stopped().await;
    }

    /// The same, outside an async runtime.
    pub fn stop_blocking(&self) {
        if let Ok(runtime) = tokio::runtime::Builder::new_current_thread().build() {
            runtime.block_on(self.stop());
        }
    }

    pub async fn stopped(&self) {
        // Nothing is ever sent, so this waits for the channel to close.
        let _ = self.running.clone().changed().await;
    }
}

/// A visitor's private floor, with the crowd, both seats and the drills. It touches no file, and
/// ends with the link.
pub fn practice(seed: u64, date: Date) -> Result<Link, StartError> {
    let plan = Plan { thrifty: true, ..Plan::practice(date) };
    let (join, crowd) = (plan.all_seats(), Crowd::new(seed, &invented_stocks()));
    Floor::start_linked(plan, &join, Some(Box::new(crowd)), Store::Memory).map(|(_, link)| link)
}

fn prepare(
    mut plan: Plan,
    feed: Option<Box<dyn Feed>>,
    store: Store,
) -> Result<Runner, StartError> {
    let (shared, thrifty) = (plan.shared, plan.thrifty);
    let Store::Folder { path, fresh } = store else {
        return Ok(Runner::new(Room::new(plan, feed)?, None, shared, thrifty));
    };
    let (shelf, keep) = match feed_kind(feed.as_deref()) {
        _ if shared => (Shelf::Shared, Keep::Everything),
        FeedKind::Recorded => (Shelf::Replay, Keep::People),
        _ => (Shelf::Practice, Keep::Everything),
    };
    let mut journal = match Journal::open(&path, shelf) {
        Err(StartError::InUse(_)) if !shared => return prepare(plan, feed, Store::Memory),
        opened => opened?,
    };
    let stored = if fresh || shelf == Shelf::Replay { None } else { journal.recover(keep)? };
    let room = match stored {
        Some(state) if shared => {
            check_resumable(&plan, feed.as_deref(), &state.ledger, &path)?;
            plan.paused = state.ledger.paused.unwrap_or(plan.paused);
            plan.speed = state.ledger.speed.unwrap_or(plan.speed);
            Room::resume(plan, feed, state)?
        }
        // It is back at real time, since a day at top speed would be over before anyone had looked.
        Some(mut state) => {
            plan.paused |= state.ledger.paused == Some(true);
            let open =
                state.ledger.orders.values().filter(|order| order.kind != Kind::Auto).count();
            state.enter(Act::Notice(format!("resumed where it stopped; open orders: {open}")));
            Room::resume(plan, feed, state)?
        }
        None => {
            let days = journal.reader().days()?;
            let next = days.last().and_then(|day| weekday_after(day.name.date));
            if let Some(next) = next.filter(|_| !plan.date_is_given) {
                plan.date = plan.date.max(next);
            }
            let last = days.last().map_or(0, |day| day.last);
            let days = days.iter().map(|day| day.name).collect();
            let mut room =
                Room::begin(plan, feed, Record { keep, last, days, ..Record::default() })?;
            // From here on there is always a day to fall back to.
            room.floor_mut().mark();
            journal.commit(&std::mem::take(&mut room.floor_mut().record.pending))?;
            room
        }
    };
    Ok(Runner::new(room, Some(journal), shared, thrifty))
}

/// Refuses a recording that could not go on with the stored day, and warns of what the plan changes
/// in vain.
fn check_resumable(
    plan: &Plan,
    feed: Option<&dyn Feed>,
    stored: &Ledger,
    folder: &Path,
) -> Result<(), StartError> {
    if let Some(feed) = feed.filter(|_| feed_kind(feed) == FeedKind::Recorded) {
        let mut days = std::iter::successors(feed.start().0, |&day| feed.day_after(day));
        let day = match stored.feed {
            Some(FeedKind::Simulated) => Some(format!("a simulated {}", stored.date)),
            Some(FeedKind::None) => Some(format!("{} with no feed", stored.date)),
            _ => (!days.any(|day| day == stored.date)).then(|| stored.date.to_string()),
        };
        day.map_or(Ok(()), |day| Err(StartError::OtherFeed { folder: folder.into(), day }))?;
    }
    for symbol in &plan.symbols {
        let Some(id) = stored.symbol_named(symbol.ticker) else { continue };
        let kept = stored.security(id).listing;
        let changes = [
            ("lot", symbol.lot != kept.lot),
            ("utp", symbol.utp != kept.utp),
            ("tier", symbol.tier != kept.tier),
        ];
        for (key, _) in changes.into_iter().filter(|&(_, changed)| changed) {
            let ticker = symbol.ticker;
            tracing::warn!(
                "{ticker}'s new `{key}` is ignored while the stored floor goes on; --fresh applies it"
            );
        }
    }
    Ok(())
}
