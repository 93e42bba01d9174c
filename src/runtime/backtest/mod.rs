//! One bot's day on a floor of its own, whose clock only the bot moves.
//!
//! Latency needs no queue of updates. The floor simply runs that far behind the bot's clock, so the
//! bot hears of everything late. With 5 ms, when the bot is at 10:00:00.000 the floor is at
//! 09:59:59.995, and an order sent then is held until the floor reaches 10:00:00.005.

mod watch;

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::linked::LinkedFloor;
use super::links::{LinkId, answer_update};
use crate::feed::Feed;
use crate::floor::{FloorError, Keep, Plan, Progress};
use crate::input;
use crate::journal::{Journal, JournalError};
use crate::market::Time;
use crate::protocol::{EarlyStop, Ref, Refusal, Request, RequestKind, TradeId, Update};
use watch::Watch;

/// The most requests that may be on their way to the floor.
const MOST_IN_FLIGHT: usize = 100_000;
/// A tape holds only its latest prints, so market data goes out after this many even in mid-advance.
const PRINTS_UNSENT: u64 = 32;
const ENTRIES_A_COMMIT: usize = 20_000;

#[derive(Debug, thiserror::Error)]
pub enum BacktestError {
    #[error(transparent)]
    Floor(#[from] FloorError),
    #[error(transparent)]
    Feed(#[from] input::Error),
    #[error(transparent)]
    Journal(#[from] JournalError),
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Where the bot's updates go.
pub trait UpdateSink {
    fn send(&mut self, update: &Update) -> io::Result<()>;
}

pub struct Backtest<S> {
    linked: LinkedFloor,
    link: LinkId,
    latency: Duration,
    /// Each with the floor's time at which it arrives.
    in_flight: VecDeque<(Time, Request)>,
    journal: Option<Journal>,
    /// The first trade since market data was last sent.
    unpublished: TradeId,
    pub sink: S,
}

impl<S: UpdateSink> Backtest<S> {
    /// The bot holds the plan's seats. It is sent its snapshot.
    pub fn begin(
        plan: Plan,
        feed: Box<dyn Feed>,
        latency: Duration,
        journal: Option<Journal>,
        sink: S,
    ) -> Result<Self, BacktestError> {
        let sequence = journal.as_ref().map(|it| it.next_sequence(Keep::People)).transpose()?;
        let join = plan.all_seats();
        let plan = Plan { shared: false, drills: false, paused: true, ..plan };
        let mut linked = LinkedFloor::begin(plan, Some(feed), sequence.unwrap_or_default())?;
        linked.is_backtest = true;
        let link = linked.join(&join)?;
        let (in_flight, unpublished) = (VecDeque::new(), linked.floor().state.ledger.next.trade);
        let mut backtest =
            Backtest { linked, link, latency, in_flight, journal, unpublished, sink };
        backtest.checkpoint()?;
        backtest.publish()?;
        Ok(backtest)
    }

    fn floor_time(&self) -> Time {
        self.linked.floor().state.ledger.now
    }

    pub fn request(&mut self, request: Request) -> Result<(), BacktestError> {
        match request.kind {
            RequestKind::Advance { to, ref until } => self.advance(request.reference, to, until),
            _ if self.latency.is_zero() => {
                self.linked.request(self.link, request);
                self.publish()
            }
            _ if self.in_flight.len() >= MOST_IN_FLIGHT => {
                self.refuse(request.reference, Refusal::TooFast)
            }
            _ => {
                self.in_flight.push_back((self.floor_time() + 2 * self.latency, request));
                Ok(())
            }
        }
    }

    fn refuse(&mut self, reference: Option<Ref>, why: Refusal) -> Result<(), BacktestError> {
        Ok(self.sink.send(&answer_update(reference, Err(why.into()), false))?)
    }

    fn advance(
        &mut self,
        reference: Option<Ref>,
        to: Time,
        until: &[EarlyStop],
    ) -> Result<(), BacktestError> {
        let now = self.floor_time();
        if to < now + self.latency {
            return self.refuse(reference, Refusal::TimePast);
        }
        let target = now + (to - (now + self.latency));
        let subscriber = &self.linked.links.subscribers[&self.link];
        let watch = Watch::new(until, &self.linked.floor().state, subscriber);
        let mut stop = target;
        loop {
            let acted = self.step(stop)?;
            // The rest of that moment is played first, or the bot could act inside one recorded sweep.
            // A quote may be back as it was by then, and the advance goes on.
            match watch.has_seen(&self.linked.floor().state) {
                true if acted => stop = self.floor_time(),
                false if !acted && stop < target => stop = target,
                _ if !acted => break,
                _ => {}
            }
            self.pass_on()?;
        }
        self.publish()?;
        let time = Some(self.floor_time() + self.latency);
        Ok(self.sink.send(&Update::Accepted { reference, id: None, repeat: false, time })?)
    }

    /// Does the next thing that is due by `target`, and says whether there was one. A request arrives
    /// after all else that happens at its time.
    fn step(&mut self, target: Time) -> Result<bool, BacktestError> {
        let arrival = self.in_flight.front().map(|&(time, _)| time).filter(|&time| time <= target);
        let until = arrival.unwrap_or(target);
        let progress = self.linked.paced.try_step(until)?;
        if progress == Progress::DayEnded {
            // The clock may run on past the day's end, so that every request gets its answer.
            self.linked.state_mut().advance(until);
        }
        self.linked.send_changes();
        if progress == Progress::Acted {
            return Ok(true);
        }
        let arrived = self.in_flight.pop_front_if(|_| arrival.is_some());
        Ok(arrived.map(|(_, request)| self.linked.request(self.link, request)).is_some())
    }

    /// Keeps what waits in memory small during a long advance.
    fn pass_on(&mut self) -> Result<(), BacktestError> {
        match self.linked.floor().state.ledger.next.trade.0 - self.unpublished.0 {
            PRINTS_UNSENT.. => self.publish(),
            _ => self.flush(),
        }
    }

    fn publish(&mut self) -> Result<(), BacktestError> {
        self.unpublished = self.linked.floor().state.ledger.next.trade;
        self.linked.publish(usize::MAX);
        self.flush()
    }

    fn flush(&mut self) -> Result<(), BacktestError> {
        if self.linked.floor().state.sequence.pending.entries.len() >= ENTRIES_A_COMMIT {
            self.commit()?;
        }
        for subscriber in self.linked.links.subscribers.values_mut() {
            subscriber.outbox.drain(..).try_for_each(|pending| self.sink.send(&pending.update))?;
        }
        Ok(())
    }

    fn commit(&mut self) -> Result<(), JournalError> {
        let pending = std::mem::take(&mut self.linked.state_mut().sequence.pending);
        self.journal.iter_mut().try_for_each(|journal| journal.commit(&pending))
    }

    fn checkpoint(&mut self) -> Result<(), JournalError> {
        self.linked.state_mut().queue_checkpoint();
        self.commit()
    }

    /// The bot has no more to say. Plays out the day with its orders left as they are, and unless
    /// the report has gone already, ends with it.
    pub fn finish(mut self) -> Result<S, BacktestError> {
        while let Some(&(last, _)) = self.in_flight.back() {
            self.step(last)?;
            self.pass_on()?;
        }
        // A DMM that ran its own auctions is not there to run any more.
        self.linked.edit(|floor| {
            floor.attendance.linked.clear();
            floor.state.ledger.recheck_auctions();
        });
        let day_ends = self.linked.floor().state.ledger.bell.day_ends();
        while !self.linked.floor().state.ledger.reported {
            self.pass_on()?;
            if !self.step(day_ends)? {
                break;
            }
        }
        // Kept first, so that a bot which has its report may export the day.
        self.linked.publish(usize::MAX);
        self.checkpoint()?;
        for subscriber in self.linked.links.subscribers.values_mut() {
            let updates = subscriber.outbox.make_contiguous();
            updates.sort_by_key(|pending| matches!(pending.update, Update::Report(_)));
        }
        self.flush()?;
        Ok(self.sink)
    }
}
