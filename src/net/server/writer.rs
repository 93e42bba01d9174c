//! The sending half of a connection: it numbers messages, and gives up on a client that does not read.

use std::io;
use std::time::Duration;

use futures_util::SinkExt;
use futures_util::stream::SplitSink;
use tokio::time::timeout;
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::{Bytes, Message, Utf8Bytes};

use super::{Disconnect, Socket};
use crate::protocol::wire::{Body, Goodbye, Notice, Parting, ServerMessage};

/// In bytes a second. A large snapshot is given the time that it would take at this rate.
const SLOWEST_LINK: usize = 64 << 10;

pub struct MessageWriter<'a> {
    sink: SplitSink<Socket<'a>, Message>,
    sent: u64,
    time_limit: Duration,
}

impl<'a> MessageWriter<'a> {
    pub fn new(sink: SplitSink<Socket<'a>, Message>, time_limit: Duration) -> MessageWriter<'a> {
        MessageWriter { sink, sent: 0, time_limit }
    }

    pub async fn send(&mut self, bodies: impl Iterator<Item = Body<'_>>) -> Result<(), Disconnect> {
        let texts =
            encode(self.sent + 1, bodies).map_err(|why| Parting::Unavailable.because(why))?;
        let bytes: usize = texts.iter().map(|text| text.len()).sum();
        within(self.time_limit + Duration::from_secs((bytes / SLOWEST_LINK) as u64), async {
            for text in texts {
                self.sink.feed(Message::Text(text)).await?;
                self.sent += 1;
            }
            self.sink.flush().await
        })
        .await
    }

    pub async fn notify(&mut self, notice: Notice) -> Result<(), Disconnect> {
        self.send([Body::Notice(&notice)].into_iter()).await
    }

    /// Websocket libraries answer the ping by themselves, so a bot need do nothing to stay.
    pub async fn heartbeat(&mut self) -> Result<(), Disconnect> {
        within(self.time_limit, self.sink.feed(Message::Ping(Bytes::new()))).await?;
        self.notify(Notice::Heartbeat).await
    }

    pub async fn close(mut self, end: Disconnect) -> Result<(), Disconnect> {
        if let Disconnect::Dropped(goodbye) = end {
            let frame = close_frame(&goodbye);
            self.notify(Notice::Goodbye(goodbye)).await?;
            self.sink.feed(Message::Close(Some(frame))).await?;
        }
        Ok(self.sink.close().await?)
    }
}

/// Numbers the messages from `first`. They share one buffer, to save allocations.
fn encode<'a>(first: u64, bodies: impl Iterator<Item = Body<'a>>) -> io::Result<Vec<Utf8Bytes>> {
    let expected = bodies.size_hint().0;
    let (mut buffer, mut lengths) =
        (Vec::with_capacity(320 * expected), Vec::with_capacity(expected));
    for (seq, body) in (first..).zip(bodies) {
        let start = buffer.len();
        serde_json::to_writer(&mut buffer, &ServerMessage { seq, body })?;
        lengths.push(buffer.len() - start);
    }
    let mut rest = Bytes::from(buffer);
    let text = |length| rest.split_to(length).try_into().map_err(io::Error::other);
    lengths.into_iter().map(text).collect()
}

async fn within<E: Into<Disconnect>>(
    time_limit: Duration,
    write: impl Future<Output = Result<(), E>>,
) -> Result<(), Disconnect> {
    match timeout(time_limit, write).await {
        Ok(written) => written.map_err(Into::into),
        Err(_) => Err(Parting::TooSlow
            .because(format!("the client read nothing for {} seconds", time_limit.as_secs()))
            .into()),
    }
}

fn close_frame(goodbye: &Goodbye) -> CloseFrame {
    let code = match goodbye.reason {
        Parting::Shutdown => CloseCode::Away,
        Parting::TooLarge => CloseCode::Size,
        Parting::TooManyConnections | Parting::Unavailable => CloseCode::Again,
        _ => CloseCode::Policy,
    };
    // A control frame holds 125 bytes, two of which are the code.
    CloseFrame { code, reason: goodbye.text[..goodbye.text.floor_char_boundary(123)].into() }
}
