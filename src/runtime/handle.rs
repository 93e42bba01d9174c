//! Starts a floor on a thread of its own, and talks to it.

use std::path::{Path, PathBuf};

use jiff::civil::Date;
use tokio::sync::{mpsc, oneshot, watch};

use super::linked::{LinkedFloor, feed_kind};
use super::lower_thread_priority;
use super::priority::BackgroundWork;
use super::runner::{ControlTask, Runner};
use crate::feed::{Crowd, Feed, invented_stocks};
use crate::floor::entry::EntryKind;
use crate::floor::ledger::{Ledger, OrderClass};
use crate::floor::{FloorError, Join, Keep, Plan, SeatPlan, SymbolPlan};
use crate::journal::{self, Journal, JournalError, JournalKind, OpenError};
use crate::market::Ticker;
use crate::market::calendar::trading_day_after;
use crate::protocol::{FeedKind, Link, SeatName};

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error(transparent)]
    Journal(#[from] JournalError),
    #[error(transparent)]
    Floor(#[from] FloorError),
    #[error(
"the floor stored in {} is on {day}, which is no day of this recording; --fresh begins the recording, and keeps the stored day for export",
folder.display()
)]
    OtherFeed { folder: PathBuf, day: String },
    #[error("the floor could not start: {0}")]
    System(#[from] std::io::Error),
}

#[derive(Clone, Debug)]
pub enum Storage {
    /// Nothing is kept, and no file is touched.
    Memory,
    /// The floor in this data folder is resumed, unless `fresh` asks for a new day beside it. A
    /// private floor that finds another running there is kept in memory instead.
    Folder { path: PathBuf, fresh: bool },
    /// A new private floor, kept in this data folder as a replay is: for `export`, and never resumed.
    WithReplays(PathBuf),
}

/// A running floor. It stops by itself when every handle and every link is gone.
#[derive(Clone, Debug)]
pub struct FloorHandle {
    tasks: mpsc::Sender<ControlTask>,
    /// Closed once the floor has stopped and let go of its journal.
    running: watch::Receiver<()>,
    kept: bool,
}

impl FloorHandle {
    pub fn start(
        plan: Plan,
        feed: Option<Box<dyn Feed>>,
        store: Storage,
    ) -> Result<FloorHandle, StartError> {
        FloorHandle::run(prepare(plan, feed, store)?)
    }

    /// Fails if a shared floor is running in this data folder.
    pub fn check_vacant(folder: &Path) -> Result<(), StartError> {
        Ok(journal::lock(folder, JournalKind::Shared).map(drop)?)
    }

    /// Starts a floor with its first link already made, so that no time passes without it.
    pub fn start_linked(
        plan: Plan,
        join: &Join,
        feed: Option<Box<dyn Feed>>,
        store: Storage,
    ) -> Result<(FloorHandle, Link), StartError> {
        let mut runner = prepare(plan, feed, store)?;
        let link = runner.join(join)?;
        Ok((FloorHandle::run(runner)?, link))
    }

    fn run(runner: Runner) -> Result<FloorHandle, StartError> {
        let kept = runner.has_journal();
        let (tasks, inbox) = mpsc::channel(64);
        let (alive, running) = watch::channel(());
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .thread_name("journal")
            .build()?;
        std::thread::Builder::new().name("floor".into()).spawn(move || {
            if !runner.linked.floor().shared {
                lower_thread_priority(BackgroundWork::PrivateFloor);
            }
            runtime.block_on(runner.run(inbox));
            drop(alive);
        })?;
        Ok(FloorHandle { tasks, running, kept })
    }

    pub fn is_kept(&self) -> bool {
        self.kept
    }

    async fn request<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Runner) -> Result<T, FloorError> + Send + 'static,
    ) -> Result<T, FloorError> {
        let (reply, answer) = oneshot::channel();
        let task: ControlTask = Box::new(|runner| drop(reply.send(task(runner))));
        self.tasks.send(task).await.map_err(|_| FloorError::Stopped)?;
        answer.await.map_err(|_| FloorError::Stopped)?
    }

    pub async fn join(&self, join: Join) -> Result<Link, FloorError> {
        self.request(move |runner| runner.join(&join)).await
    }

    /// Adds a seat, or gives the one of that name these terms.
    pub async fn admit(&self, seat: SeatPlan) -> Result<(), FloorError> {
        self.request(move |runner| runner.linked.edit(|floor| floor.seating().admit(&seat))).await
    }

    /// Cancels the seat's orders, gives its symbols to the house and ends its links.
    pub async fn revoke(&self, seat: SeatName) -> Result<(), FloorError> {
        self.request(move |runner| {
            runner.linked.edit(|floor| floor.seating().revoke(seat));
            Ok(())
        })
        .await
    }

    pub async fn assign(&self, symbol: Ticker, dmm: SeatName) -> Result<(), FloorError> {
        self.request(move |runner| runner.linked.edit(|floor| floor.seating().assign(symbol, dmm)))
            .await
    }

    /// Returns once everything is in the journal and every link has been ended.
    pub async fn stop(&self) {
        // A floor that cannot be asked has stopped already.
        let _ = self.tasks.send(Box::new(Runner::stop)).await;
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
    let plan = Plan { throttled: true, ..Plan::practice(date) };
    let (join, crowd) = (plan.all_seats(), Crowd::new(seed, &invented_stocks()));
    FloorHandle::start_linked(plan, &join, Some(Box::new(crowd)), Storage::Memory)
        .map(|(_, link)| link)
}

fn prepare(
    mut plan: Plan,
    feed: Option<Box<dyn Feed>>,
    store: Storage,
) -> Result<Runner, StartError> {
    let (shared, throttled) = (plan.shared, plan.throttled);
    let is_replay = matches!(store, Storage::WithReplays(_));
    let (path, fresh) = match store {
        Storage::Memory => return Ok(Runner::new(LinkedFloor::new(plan, feed)?, None, throttled)),
        Storage::Folder { path, fresh } => (path, fresh),
        Storage::WithReplays(path) => (path, true),
    };
    let (kind, keep) = match feed_kind(feed.as_deref()) {
        _ if shared => (JournalKind::Shared, Keep::Everything),
        kind if is_replay || kind == FeedKind::Recorded => (JournalKind::Replay, Keep::People),
        _ => (JournalKind::Practice, Keep::Everything),
    };
    let mut journal = match Journal::open(&path, kind) {
        Err(OpenError::InUse(_)) if !shared => return prepare(plan, feed, Storage::Memory),
        opened => opened?,
    };
    let stored = if fresh || kind == JournalKind::Replay { None } else { journal.recover(keep)? };
    let linked = match stored {
        Some(state) if shared => {
            check_resumable(&plan, feed.as_deref(), &state.ledger, &path)?;
            plan.paused = state.ledger.paused.unwrap_or(plan.paused);
            plan.speed = state.ledger.speed.unwrap_or(plan.speed);
            LinkedFloor::resume(plan, feed, state)?
        }
        // It is back at real time, since a day at top speed would be over before anyone had looked.
        Some(mut state) => {
            plan.paused |= state.ledger.paused == Some(true);
            let open =
                state.ledger.orders.values().filter(|order| order.kind != OrderClass::Auto).count();
            state
                .enter(EntryKind::Notice(format!("resumed where it stopped; open orders: {open}")));
            LinkedFloor::resume(plan, feed, state)?
        }
        None => {
            let sequence = journal.next_sequence(keep)?;
            let next = sequence.days.last().and_then(|day| trading_day_after(day.date));
            if let Some(next) = next.filter(|_| !plan.date_is_given) {
                plan.date = plan.date.max(next);
            }
            let mut linked = LinkedFloor::begin(plan, feed, sequence)?;
            // From here on there is always a day to fall back to.
            linked.state_mut().queue_checkpoint();
            journal.commit(&std::mem::take(&mut linked.state_mut().sequence.pending))?;
            linked
        }
    };
    Ok(Runner::new(linked, Some(journal), throttled))
}

/// Refuses a recording that could not go on with the stored day. Warns of the plan's changes that
/// cannot apply to a stored floor.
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
    for SymbolPlan { stock: symbol, .. } in &plan.symbols {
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
