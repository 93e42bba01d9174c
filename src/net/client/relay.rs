//! Relays between a desk and a connection, reports when the link is stale, and reconnects.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep, sleep_until, timeout};
use tokio_tungstenite::tungstenite::Message;

use super::dial::{Connection, dial};
use super::incoming::Received;
use super::unanswered::Unanswered;
use super::{LinkError, LinkErrorKind, LinkResult, NO_ANSWER, PING_INTERVAL, Target};
use crate::protocol::{
    FarEnd, LinkEvent, LinkState, Refusal, Rejection, Request, RequestKind, Update,
};

/// With no ping answered for this long, the link is stale. With nothing at all received, we redial.
const STALE: Duration = Duration::from_secs(4);
/// A connection that still brings updates is given this long to answer a ping.
const GIVE_UP: Duration = Duration::from_secs(30);
const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);
/// The most updates that go to the workstation together.
const BATCH: usize = 512;

pub struct Relay {
    target: Target,
    desk: FarEnd,
    unanswered: Unanswered,
    state: LinkState,
}

/// `received` is when anything last came. `answered` is when we sent the last ping that got a pong.
struct Liveness {
    began: Instant,
    received: Instant,
    answered: Instant,
}

impl Relay {
    pub fn new(target: Target, desk: FarEnd) -> Relay {
        Relay { target, desk, unanswered: Unanswered::default(), state: LinkState::Live }
    }

    pub async fn run(mut self, mut connection: Connection, snapshot: Update) {
        // This fails only if the desk has closed, which `relay` will notice.
        let _ = self.send_to_desk(LinkEvent::Updates(vec![snapshot])).await;
        let fault = loop {
            let Err(fault) = self.relay(&mut connection).await;
            if fault.kind != LinkErrorKind::Temporary {
                if fault.kind == LinkErrorKind::DeskClosed {
                    // Nobody is left to hear of a failure.
                    let _ = timeout(GIVE_UP, self.finish(&mut connection)).await;
                }
                // The floor notices the end even if this fails.
                let _ = connection.write(Message::Close(None)).await;
                break fault;
            }
            drop(connection);
            match self.redial(fault).await {
                Ok(dialled) => connection = dialled,
                Err(fault) => break fault,
            }
        };
        self.desk.ending.get_or_init(|| fault.text);
    }

    async fn relay(&mut self, connection: &mut Connection) -> LinkResult<Infallible> {
        let now = Instant::now();
        let mut liveness = Liveness { began: now, received: now, answered: now };
        let mut pings = interval(PING_INTERVAL);
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let live = self.state == LinkState::Live;
            tokio::select! {
                received = connection.receive() => self.deliver(connection, received, &mut liveness).await?,
                request = self.desk.requests.recv(), if self.unanswered.has_room() => {
                    self.send(connection, request.ok_or_else(desk_closed)?).await?;
                }
                _ = pings.tick() => {
                    connection.write(liveness.ping()).await?;
                    for request in self.unanswered.resolve_requests() {
                        connection.send(&request).await?;
                    }
                }
                () = sleep_until(liveness.answered + STALE), if live => {}
                () = sleep_until((liveness.received + STALE).min(liveness.answered + GIVE_UP)) => {
                    return Err(LinkError::temporary(NO_ANSWER));
                }
            }
            let late = liveness.answered.elapsed() >= STALE;
            self.report(if late { LinkState::Stale(NO_ANSWER.into()) } else { LinkState::Live })
                .await?;
        }
    }

    async fn send(&mut self, connection: &mut Connection, request: Request) -> LinkResult {
        self.unanswered.track(&request);
        connection.send(&request).await
    }

    /// Sends the desk's last requests and waits for their answers: the key before Quit may have
    /// been a cancel.
    async fn finish(&mut self, connection: &mut Connection) -> LinkResult {
        while let Ok(request) = self.desk.requests.try_recv() {
            self.send(connection, request).await?;
        }
        while self.unanswered.any_in_flight() {
            if let Received::Update(update) = connection.receive().await? {
                self.unanswered.settle(&update);
            }
        }
        Ok(())
    }

    async fn resume(&mut self, snapshot: Update) -> LinkResult {
        // Requests made before the desk knew of the break must not be sent late.
        while let Ok(request) = self.desk.requests.try_recv() {
            self.refuse(request).await?;
        }
        self.report(LinkState::Live).await?;
        self.send_to_desk(LinkEvent::Updates(vec![snapshot])).await
    }

    /// Passes on `first` and whatever else is ready, including the updates before an error.
    async fn deliver(
        &mut self,
        connection: &mut Connection,
        first: LinkResult<Received>,
        liveness: &mut Liveness,
    ) -> LinkResult {
        let more = std::iter::from_fn(|| connection.receive().now_or_never());
        let mut updates = Vec::new();
        let outcome = std::iter::once(first).chain(more).take(BATCH).try_for_each(|received| {
            match received? {
                Received::Update(update) if self.unanswered.settle(&update) => {
                    updates.push(*update)
                }
                Received::Pong(payload) => liveness.pong(&payload),
                _ => {}
            }
            Ok(())
        });
        if !updates.is_empty() {
            self.send_to_desk(LinkEvent::Updates(updates)).await?;
        }
        liveness.received = Instant::now();
        outcome
    }

    async fn redial(&mut self, mut fault: LinkError) -> LinkResult<Connection> {
        self.unanswered.lose_connection();
        let (target, mut wait) = (self.target.clone(), FIRST_RETRY);
        while fault.kind == LinkErrorKind::Temporary {
            self.report(LinkState::Stale(fault.text)).await?;
            // The jitter stops a whole class from reconnecting at the same moment.
            let pause = wait + wait * fastrand::u32(..50) / 100;
            let mut attempt = Box::pin(sleep(pause).then(|()| dial(&target)));
            fault = loop {
                tokio::select! {
                    dialled = &mut attempt => match dialled {
                        Ok((connection, snapshot)) => {
                            return self.resume(snapshot).await.map(|()| connection);
                        }
                        Err(fault) => break fault,
                    },
                    request = self.desk.requests.recv() => {
                        self.refuse(request.ok_or_else(desk_closed)?).await?;
                    }
                }
            };
            wait = (wait * 2).min(SLOWEST_RETRY);
        }
        Err(fault)
    }

    /// Answers a request that was made while the floor was out of reach.
    async fn refuse(&mut self, request: Request) -> LinkResult {
        match request.kind {
            RequestKind::Resolve => self.unanswered.track(&request),
            // The workstation subscribes afresh after the snapshot that is to come.
            RequestKind::Subscribe { .. } | RequestKind::Unsubscribe { .. } => {}
            _ => {
                let rejection = Rejection::new(request.reference, Refusal::NeverArrived);
                self.send_to_desk(LinkEvent::Updates(vec![Update::Rejected(rejection)])).await?;
            }
        }
        Ok(())
    }

    async fn report(&mut self, state: LinkState) -> LinkResult {
        if self.state != state {
            self.state = state.clone();
            self.send_to_desk(LinkEvent::State(state)).await?;
        }
        Ok(())
    }

    async fn send_to_desk(&self, event: LinkEvent) -> LinkResult {
        self.desk.updates.send(event).await.map_err(|_| desk_closed())
    }
}

fn desk_closed() -> LinkError {
    LinkError { text: "the workstation has closed".into(), kind: LinkErrorKind::DeskClosed }
}

impl Liveness {
    /// A ping carries the time it was sent, so that a pong delayed by a backlog counts as late.
    fn ping(&self) -> Message {
        let millis = self.began.elapsed().as_millis() as u64;
        Message::Ping(millis.to_be_bytes().to_vec().into())
    }

    fn pong(&mut self, payload: &[u8]) {
        if let Ok(millis) = payload.try_into().map(u64::from_be_bytes) {
            self.answered = self.began + Duration::from_millis(millis).min(self.began.elapsed());
        }
    }
}
