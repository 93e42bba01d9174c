//! A connection that has logged in: requests go to the floor, and updates come back.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::SplitStream;
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval_at, timeout};
use tokio_tungstenite::tungstenite::Message;

use super::rate_limit::{RateLimit, RateVerdict};
use super::writer::MessageWriter;
use super::{Disconnect, Socket, decode};
use crate::net::ConnectionLimits;
use crate::protocol::wire::{Body, Parting};
use crate::protocol::{Link, LinkEvent, LinkState, Refusal, Rejection, Request, Update, Updates};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// Rejections of our own that wait to be sent. With this many, the client is read no further.
const REJECTIONS: usize = 64;
const UPDATES_A_WRITE: usize = 64;

pub type MessageStream<'a> = SplitStream<Socket<'a>>;

/// Runs until either end stops. The two directions never wait for each other.
pub async fn relay(
    stream: &mut MessageStream<'_>,
    writer: &mut MessageWriter<'_>,
    Link { requests, updates }: Link,
    limits: &ConnectionLimits,
) -> Disconnect {
    let (reject, rejections) = mpsc::channel(REJECTIONS);
    tokio::select! {
        Err(end) = read(stream, requests, reject, limits) => end,
        Err(end) = write(writer, updates, rejections) => end,
    }
}

async fn read(
    stream: &mut MessageStream<'_>,
    floor: mpsc::Sender<Request>,
    reject: mpsc::Sender<Update>,
    limits: &ConnectionLimits,
) -> Result<Infallible, Disconnect> {
    let rate = limits.messages_per_second;
    let too_fast = || format!("this connection may send {rate} messages a second");
    let mut limit = RateLimit::new(rate, Instant::now());
    loop {
        let received = timeout(limits.silence(), stream.next()).await.map_err(|_| {
            let seconds = limits.silence_seconds;
            Parting::Silent.because(format!("nothing came for {seconds} seconds, not even a pong"))
        })?;
        let message = received.ok_or(Disconnect::Left)??;
        let request = match (limit.count(Instant::now()), message) {
            (_, Message::Close(_)) => return Err(Disconnect::Left),
            (RateVerdict::Flooding, _) => return Err(Parting::TooFast.because(too_fast()).into()),
            (RateVerdict::Within, Message::Text(text)) => decode::request(&text),
            (RateVerdict::Over, Message::Text(text)) => Err(Rejection {
                text: too_fast(),
                ..Rejection::new(decode::reference(&text), Refusal::TooFast)
            }),
            (_, Message::Binary(_)) => Err(decode::malformed("", "a request is a text message")),
            _ => Ok(None),
        };
        // A send fails only when the link has ended, and `write` learns why.
        match request {
            Ok(Some(request)) => drop(floor.send(request).await),
            Ok(None) => {}
            Err(rejection) => drop(reject.send(Update::Rejected(rejection)).await),
        }
    }
}

async fn write(
    writer: &mut MessageWriter<'_>,
    mut floor: Updates,
    mut rejections: mpsc::Receiver<Update>,
) -> Result<Infallible, Disconnect> {
    let mut beat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
    beat.set_missed_tick_behavior(MissedTickBehavior::Delay);
    // The snapshot goes before anything of our own.
    let mut event = floor.recv().await;
    loop {
        match event {
            LinkEvent::Updates(mut updates) => {
                // Send whatever else is waiting in the same write. Only updates can be waiting,
                // because a floor reports its end by closing the channel.
                while updates.len() < UPDATES_A_WRITE
                    && let Some(LinkEvent::Updates(more)) = floor.ready()
                {
                    updates.extend(more);
                }
                writer.send(updates.iter().map(Body::Update)).await?
            }
            LinkEvent::State(LinkState::Ended(why)) => {
                return Err(Parting::Unavailable.because(why).into());
            }
            LinkEvent::State(LinkState::Live | LinkState::Stale(_)) => {}
        }
        event = loop {
            tokio::select! {
                event = floor.recv() => break event,
                Some(rejection) = rejections.recv() => break LinkEvent::Updates(vec![rejection]),
                _ = beat.tick() => writer.heartbeat().await?,
            }
        };
    }
}
